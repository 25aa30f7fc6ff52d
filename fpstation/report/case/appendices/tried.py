"""Appendix E: the runs of a mark, so that no choice among prints, seeds or mark-ups is hidden."""

from collections.abc import Collection
from typing import Any

from fpstation.case import Case, Item, Run
from fpstation.core.wording import calibrated_figure, raw_figure, signed

#: Of the runs against prints that the report does not cover, this many of the highest are listed.
_MOST_OTHERS = 20


def tried(case: Case, mark: Item, reported: Collection[Run]) -> dict[str, Any]:
    runs = [run for run in case.runs.values() if run.inputs.mark.id == mark.id]
    runs.sort(key=lambda run: -run.result.log10_lr)
    covered = {run.inputs.print.id for run in reported}
    unlisted = [run for run in runs if run.inputs.print.id not in covered][_MOST_OTHERS:]
    left_out, shown = ({run.number for run in each} for each in (unlisted, reported))
    return {
        "prints": case.prints_tried(mark.id),
        "runs": [
            {"reported": run.number in shown, "cells": _cells(case, run, run.number in shown)}
            for run in runs
            if run.number not in left_out
        ],
        "unlisted": len(unlisted),
        "highest_unlisted": signed(unlisted[0].result.log10_lr) if unlisted else None,
    }


def _cells(case: Case, run: Run, reported: bool) -> list[str]:
    calibrated, print = run.result.calibrated, run.inputs.print
    now = case.items.get(print.id)
    return [
        str(run.number),
        (now if now and now.serial == print.serial else print).label,
        run.result.model,
        raw_figure(run.result),
        calibrated_figure(calibrated) if calibrated else "none",
        "this report" if reported else _standing(case, run),
    ]


def _standing(case: Case, run: Run) -> str:
    mark, print = run.inputs.mark, run.inputs.print
    if print.id not in case.items or case.items[print.id].serial != print.serial:
        return "print removed"
    if mark.serial != case.item(mark.id).serial:
        return "mark replaced"
    if case.out_of_date(run):
        return "earlier mark-up"
    return "" if run is case.latest_run(mark.id, print.id) else "repeated later"
