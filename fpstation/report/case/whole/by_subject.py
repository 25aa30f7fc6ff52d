"""One mark against each subject: the best print, its figure, and the conclusions."""

import math
from collections.abc import Sequence
from typing import Any

from fpstation.case import Case, Cell, Item, MarkRow
from fpstation.case.cautioning.words import weight
from fpstation.report.case.whole.outcomes import Stated, figure
from fpstation.report.case.words import finger_of, shortened

#: After so many lines, the subjects that nothing links to the mark share a line.
_SINGLE_LINES = 4


def by_subject(case: Case, row: MarkRow, stated: Sequence[Stated]) -> list[dict[str, Any]]:
    """The highest figure comes first. A subject that was never compared has no line."""
    groups: dict[object, list[tuple[Cell, list[dict[str, str]]]]] = {}
    for cell in sorted(row.cells, key=lambda c: -c.run.result.log10_lr if c.run else math.inf):
        ids = {cell.column.id, *(print.id for print in cell.column.prints)}
        own = [each for each in stated if each.about.id in ids]
        if not (cell.run or own):
            continue
        said = [_conclusion(cell, each) for each in own]
        linked = any(each.verdict and each.verdict.direction > 0 for each in own)
        supported = cell.run and (weight(cell.run.result) > 0 or cell.reading_pending)
        single = len(groups) < _SINGLE_LINES or linked or supported
        alike = repr(said), cell.run is None, cell.out_of_date
        groups.setdefault(cell.column.id if single else alike, []).append((cell, said))
    return [_line(case, [cell for cell, _ in group], group[0][1]) for group in groups.values()]


def _line(case: Case, cells: list[Cell], said: list[dict[str, str]]) -> dict[str, Any]:
    best = cells[0]
    finger = "the highest of these" if cells[1:] else best.best and _finger(best, best.best)
    return {
        "subjects": [shortened(cell.column.name) for cell in cells],
        "tried": f"{sum(c.fingers_tried for c in cells)} of {sum(c.fingers for c in cells)}",
        "best": finger if best.best else "",
        "figure": figure(case, best.run) if best.run else "not computed",
        "conclusions": said,
    }


def _conclusion(cell: Cell, stated: Stated) -> dict[str, str]:
    verified = stated.verified or "none"
    return {
        "verdict": stated.verdict.capitalize() if stated.verdict else "None",
        "about": _finger(cell, stated.about) if isinstance(stated.about, Item) else "",
        "verifier": ("the same" if verified == stated.verdict else verified)
        + ", blind" * stated.blind,
    }


def _finger(cell: Cell, print: Item) -> str:
    """Nothing for a print that has no subject, since its line already bears its label."""
    return "" if print.id == cell.column.id else finger_of(print)
