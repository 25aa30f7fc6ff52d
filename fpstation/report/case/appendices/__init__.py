"""Gathers the appendices, which have the same letters in every report."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from fpstation.case import Case, Caution, Item, cautions
from fpstation.core.models import model_named
from fpstation.report.case.appendices.record import (
    after_result,
    blind,
    described,
    lock,
    trail,
    tried,
    with_print,
)
from fpstation.report.case.appendices.statistics import (
    calibration_of,
    command,
    raw_figures,
    recomputing,
    sensitivity,
)
from fpstation.report.case.drawings.sketch import Assets
from fpstation.report.case.reported import ReportedPair
from fpstation.report.case.words import shortened

#: How many runs of a mark against other prints are listed, in each kind of report.
_OTHER_RUNS_OF_PAIR, _OTHER_RUNS_OF_CASE = 20, 4


def appendices(
    case: Case, marks: Sequence[Item], pairs: Sequence[ReportedPair], assets: Assets, *, whole: bool
) -> dict[str, Any]:
    """The report of a `whole` case names each mark and comparison, and leaves out their plots."""
    weighed = [(pair, pair.run) for pair in pairs if pair.run]
    names = dict.fromkeys(result.model for _, run in weighed for result in run.results)
    models = [model_named(name) for name in names]
    plots = None if whole else assets
    only = None if whole else pairs[0].result
    calibrations = {each.digest: each for pair in pairs if (each := pair.basis)}
    prints = {pair.print.id: pair.print for pair in pairs}
    return {
        "whole": whole,
        "filed": all(pair.filed for pair in pairs),
        "models": [(model.name, model.summary) for model in models],
        "images_weighed": any(model.needs_images for model in models),
        "weighed": [
            {
                "title": pair.title if whole else None,
                **raw_figures(run, plots),
                "sensitivity": sensitivity(pair, run, plots),
            }
            for pair, run in weighed
        ],
        "recomputing": recomputing([(pair.title if whole else None, run) for pair, run in weighed]),
        "command": command(only.settings) if only else None,
        "by_old_rule": any(pair.by_old_rule for pair in pairs),
        "calibrations": [
            calibration_of(each, pairs, only, assets) for each in calibrations.values()
        ],
        "marks": [_mark(case, mark, pairs, whole) for mark in marks],
        "items": [described(case, item) for item in (*marks, *prints.values())],
        "blind": [blind(case, key, {mark.id for mark in marks}) for key in case.returned],
        "trail": trail(case),
        "notes": [each for each in _notes(case, marks, pairs, whole) if each[1]],
    }


def _mark(case: Case, mark: Item, pairs: Sequence[ReportedPair], whole: bool) -> dict[str, Any]:
    own = [pair for pair in pairs if pair.mark.id == mark.id]
    return {
        "title": shortened(mark.label) if whole else None,
        "tried": tried(case, mark, own, _OTHER_RUNS_OF_CASE if whole else _OTHER_RUNS_OF_PAIR),
        "lock": lock(case, mark),
        "with_print": with_print(case, mark),
        "after_result": after_result(case, mark, (pair.print for pair in own)),
    }


def _notes(
    case: Case, marks: Sequence[Item], pairs: Sequence[ReportedPair], whole: bool
) -> Iterator[tuple[str | None, list[str]]]:
    """Appendix K: under a title, the plain notes, and the particulars of amber cautions."""

    def lines(found: Iterable[Caution], *items: Item) -> list[str]:
        in_appendix_g = tuple(note for item in items for note in item.notes)
        return [
            each.in_full
            for each in found
            if (each.particulars or not each.amber) and not each.message.endswith(in_appendix_g)
        ]

    for mark in marks:
        if whole:
            yield shortened(mark.label), lines(cautions(case, mark.id))
        for pair in (each for each in pairs if each.mark.id == mark.id):
            own = (each for each in pair.cautions if not (whole and each.of_mark))
            yield pair.title if whole else None, lines(own, pair.mark, pair.print)
