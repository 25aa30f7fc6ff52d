"""The table of pairs: every minutia of the mark, and every one of the print, paired or not."""

from typing import Any

import numpy as np
from scipy.spatial import Delaunay, QhullError

from fpstation.case import Item
from fpstation.core import Confidence, Minutia, MinutiaType, Result
from fpstation.core.wording import signed
from fpstation.report.case.drawings.view import places
from fpstation.report.case.reported import ReportedPair
from fpstation.report.case.words import probability, ranges

_TYPES = {MinutiaType.ENDING: "E", MinutiaType.BIFURCATION: "B", MinutiaType.UNKNOWN: "?"}
_NO_PARTNER = ["–", "", ""]


def pair_table(pair: ReportedPair) -> dict[str, Any]:
    """The pairs are the model's if it was run, and otherwise the examiner's own."""
    mark, print, result, own = pair.mark, pair.print, pair.detailed, pair.own_rows
    rows = pair.model_rows if result else own
    flags = pair.case.flags(mark.id)
    marks, prints = _described(mark, set(flags)), _described(print, set())
    if result:
        partners = _weighed(pair, result, prints)
    else:
        partners = [prints[own[row]] if row in own else _NO_PARTNER for row in range(len(marks))]
    cells = [[*ours, *theirs] for ours, theirs in zip(marks, partners, strict=True)]
    unpaired = set(range(len(prints))) - set(rows.values())
    within, named = unpaired & _under_the_mark(pair), print.numbers
    every = [*mark.minutiae.values(), *print.minutiae.values()]
    return {
        "weighed": result is not None,
        "paired": [cells[row] for row in rows],
        "unpaired": [each for row, each in enumerate(cells) if row not in rows],
        "within": [prints[row] for row in sorted(within)],
        "others": ranges(named[row] for row in unpaired - within),
        "other_count": len(unpaired - within),
        "own": len(own),
        "agreed": len(own.items() & pair.model_rows.items()),
        "flagged": any(key in flags for key in mark.ids),
        "doubted": any(each.confidence is not Confidence.GREEN for each in every),
        "reconstructed": any(each.on_reconstruction for each in every),
        "unchecked": any(each.unchecked for each in every),
    }


def _weighed(pair: ReportedPair, result: Result, prints: list[list[str]]) -> list[list[str]]:
    """For each mark minutia, its most probable partner and what the model makes of the two."""
    # The pairs come most probable first, so the last written for a row is its best.
    best = {link.mark: link for link in reversed(result.pairs)}
    named = pair.print.numbers

    def own(row: int) -> str:
        if (partner := pair.own_rows.get(row)) is None:
            return ""
        return "same" if partner == pair.model_rows.get(row) else f"print {named[partner]}"

    def cells(row: int) -> list[str]:
        link = best.get(row)
        contribution = link.contribution if link and row in pair.model_rows else None
        return [
            *(prints[link.print] if link else _NO_PARTNER),
            probability(link.probability) if link else "",
            "" if contribution is None else signed(contribution),
            signed(result.leave_one_out[row]) if result.leave_one_out else "",
            *([own(row)] if pair.own_rows else []),
        ]

    return [cells(row) for row in range(result.mark_count)]


def _described(item: Item, flagged: set[int]) -> list[list[str]]:
    return [
        [_signs(minutia, key in flagged) + str(number), _kind(minutia), _place(minutia)]
        for number, (key, minutia) in zip(item.numbers, item.minutiae.items(), strict=True)
    ]


def _signs(minutia: Minutia, changed: bool) -> str:
    return "*" * minutia.on_reconstruction + "†" * changed + "‡" * minutia.unchecked


def _kind(minutia: Minutia) -> str:
    doubt = "" if minutia.confidence is Confidence.GREEN else f" ({minutia.confidence[0]})"
    return _TYPES[minutia.type] + doubt


def _place(minutia: Minutia) -> str:
    return f"{signed(minutia.x, 0)}, {signed(minutia.y, 0)}, {round(minutia.angle) % 360}°"


def _under_the_mark(pair: ReportedPair) -> set[int]:
    """The print rows within the outline of the mark's minutiae, where the mark has a place."""
    if not (pair.aligned and pair.result and pair.result.alignment):
        return set()
    try:
        outline = Delaunay(pair.result.alignment.to_print(places(pair.mark)))
    except QhullError:  # The minutiae lie in a line, and cover no area.
        return set()
    return set(np.flatnonzero(outline.find_simplex(places(pair.print)) >= 0).tolist())
