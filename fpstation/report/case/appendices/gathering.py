"""Gathers the appendices, which have the same letters in every report."""

from collections.abc import Sequence
from typing import Any

from fpstation.case import Case, Item
from fpstation.report.case.appendices.items import described
from fpstation.report.case.appendices.lock import lock
from fpstation.report.case.appendices.recomputing import recomputing, setup
from fpstation.report.case.appendices.sensitivity import sensitivity
from fpstation.report.case.appendices.statistics import calibration_of, statistics
from fpstation.report.case.appendices.trail import trail
from fpstation.report.case.appendices.tried import tried
from fpstation.report.case.assets import Assets
from fpstation.report.case.reported import ReportedPair


def appendices(
    case: Case, marks: Sequence[Item], pairs: Sequence[ReportedPair], assets: Assets, *, whole: bool
) -> dict[str, Any]:
    """The report of a `whole` case names each mark and comparison, and leaves out their plots."""
    weighed = [(pair, pair.run) for pair in pairs if pair.run]
    plots = None if whole else assets
    only = None if whole else pairs[0].result
    calibrations = {each.digest: each for pair in pairs if (each := pair.calibration)}
    setups = [setup(run) for _, run in weighed]
    distinct = [each for index, each in enumerate(setups) if each not in setups[:index]]
    prints = {pair.print.id: pair.print for pair in pairs}
    return {
        "whole": whole,
        "filed": all(pair.filed for pair in pairs),
        "models": list(dict.fromkeys(r.model for _, run in weighed for r in run.results)),
        "weighed": [
            {
                "title": f"M{pair.name[1:]}" if whole else None,
                **statistics(run, plots),
                "sensitivity": sensitivity(pair, run, plots),
                "recomputing": recomputing(run),
                "setup": distinct.index(its_setup),
            }
            for (pair, run), its_setup in zip(weighed, setups, strict=True)
        ],
        "setups": distinct,
        "calibrations": [calibration_of(each, only, assets) for each in calibrations.values()],
        "marks": [
            {
                "title": f"M{mark.name[1:]}" if whole else None,
                "label": mark.label,
                "tried": tried(case, mark, [run for p, run in weighed if p.mark.id == mark.id]),
                "lock": lock(case, mark),
            }
            for mark in marks
        ],
        "items": [described(item) for item in (*marks, *prints.values())],
        "trail": trail(case),
    }
