"""Appendix E: the runs of a mark, so that no choice among prints, seeds or mark-ups is hidden."""

from collections.abc import Collection
from typing import Any

from fpstation.case import Case, Item, Run
from fpstation.core.wording import calibrated_figure, counted, raw_figure, signed
from fpstation.report.case.reported import ReportedPair
from fpstation.report.case.words import shortened

_MOST_HITS = 5


def tried(
    case: Case, mark: Item, pairs: Collection[ReportedPair], most_others: int
) -> dict[str, Any]:
    """Every run of the `pairs` is listed, and the highest `most_others` of the rest."""
    numbers = (number for each in case.history.runs.get(mark.id, {}).values() for number in each)
    runs = sorted((case.runs[number] for number in numbers), key=lambda run: -run.result.log10_lr)
    covered = {pair.print.id for pair in pairs}
    unlisted = [run for run in runs if run.inputs.print.id not in covered][most_others:]
    left_out = {run.number for run in unlisted}
    shown = {pair.run.number for pair in pairs if pair.run}
    return {
        "prints": counted(case.prints_tried(mark.id), "print"),
        "fingers": counted(case.fingers_tried(mark.id), "finger"),
        "searches": [
            {
                "collection": search.collection,
                "searched": counted(search.searched, "print"),
                "hits": [(hit.name, signed(hit.log10_lr)) for hit in search.hits[:_MOST_HITS]],
            }
            for search in case.searches.values()
            if search.mark == mark.serial
        ],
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
        shortened((now if now and now.serial == print.serial else print).label),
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
    return "" if run is case.latest_run(mark.id, print.id) else "repeated"
