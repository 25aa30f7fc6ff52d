"""The page of an exclusion: the mark beside the print, the discrepancies, and the grounds."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fpstation.case import Discrepancy, Item, Opinion
from fpstation.case.held import not_held
from fpstation.core.mismatch import Mismatch
from fpstation.imaging.adjustments import Adjustments, render
from fpstation.report.case.drawings.sketch import BLUE, RED, Assets, Sketch
from fpstation.report.case.drawings.view import (
    View,
    extent,
    outline,
    places,
    round_scale,
    tips,
    upright,
)
from fpstation.report.case.reported import ReportedPair

#: Millimetres of paper. Two such frames fill the width of a page.
_FRAME, _LEAST_HEIGHT = (82.0, 104.0), 50.0
#: A close-up shows about twelve ridges across.
_CLOSE_UP, _CLOSE_SCALE = (42.0, 32.0), 7.0
#: Millimetres of skin. Of a longer print, such as a palm's, only the part that matters is shown.
_LONGEST_WHOLE, _SURROUND = 45.0, 8.0


def reasoned(pair: ReportedPair, opinion: Opinion) -> bool:
    """Whether a verdict has reasons to show beside the images of this comparison."""
    grounds = opinion.excludes and opinion.grounds.rows
    return opinion.stands and bool(grounds or _marked(pair, opinion))


def grounds(pair: ReportedPair, assets: Assets) -> list[dict[str, Any]]:
    """A section for each person who gave reasons. Each has their own discrepancies.

    The software has one too, where its support for different fingers is earned.
    """
    ours, own = pair.account.conclusion(pair.print.id), pair.comparison.discrepancies
    sections = []
    if own or (ours and reasoned(pair, ours)):
        person = "verifier" if pair.case.is_blind_copy else "examiner"
        sections.append(_section(pair, person, ours) | _pictures(pair, own, assets))
    for theirs in pair.account.verifications(pair.print.id):
        if reasoned(pair, theirs):
            marked = _marked(pair, theirs)
            shown = _pictures(pair, marked, assets) if marked or not sections else {}
            sections.append(_section(pair, "verifier", theirs) | shown)
    if (run := pair.run) and (found := run.result.anchored) and not pair.case.doubt(run):
        title, rows = "Where the software found disagreement", [("Its grounds", found.reason)]
        sections.append({"title": title, "rows": rows} | _pictures(pair, (), assets, found))
    return sections


def _marked(pair: ReportedPair, opinion: Opinion) -> list[Discrepancy]:
    return [each for print, each in opinion.discrepancies if print == pair.print.id]


def _section(pair: ReportedPair, person: str, stated: Opinion | None) -> dict[str, Any]:
    rows = [("Conclusion", "None is recorded")]
    if stated:
        by = f" ({stated.name})" if stated.name else ""
        covered = pair.account.prints_covered(stated)
        whole = stated.excludes and stated.about in pair.case.subjects
        about = f"The prints held of {stated.what}, of which this is one. {not_held(covered)}"
        rows = [
            ("Conclusion", stated.verdict.capitalize() + by),
            *[("It covers", about if whole else "This print only")] * stated.excludes,
            *stated.grounds.rows,
        ]
    subject = "grounds" if stated and stated.excludes else "discrepancies"
    return {
        "title": f"The {person}’s {subject}",
        "rows": rows,
        "sides": [],
        "discrepancies": [],
    }


def _pictures(
    pair: ReportedPair, marked: Sequence[Discrepancy], assets: Assets, found: Mismatch | None = None
) -> dict[str, Any]:
    """Both at one scale, each turned as the examiner has it. No alignment is implied."""
    items = pair.mark, pair.print
    matrices = [upright(item, item.adjustments.rotation) for item in items]
    areas = [
        extent(found.ring(item.role, item.ppi) @ matrix.T, _SURROUND / 2)
        if found
        else _area(item, matrix, marked)
        for item, matrix in zip(items, matrices, strict=True)
    ]
    needed = np.maximum(areas[0][1], areas[1][1])
    scale = round_scale(_FRAME, needed)
    size = _FRAME[0], max(float(needed[1]) * scale, _LEAST_HEIGHT)
    sides, close_ups = [], []
    for item, matrix, (middle, _) in zip(items, matrices, areas, strict=True):
        pixels = item.picture.pixels(pair.case.contents) if item.picture else None
        image = None if pixels is None else render(pixels, item.adjustments)
        view = View(matrix, middle, scale, size)
        sketch = _drawn(item, image, view, room_below=6)
        sketch.scale_bar(0, size[1] + 3.6, scale)
        for each in marked:
            if place := each.place(item.role):
                sketch.discrepancy(view.of(np.array(place)), each.letter, size)
        if found:
            ring = view.of(found.ring(item.role, item.ppi))
            sketch.line(ring, RED, 0.4)
        file = assets.add(sketch.svg())
        sides.append({"label": item.label, "file": file, "shown": _shown(item, view)})
        close_ups.append([_close_up(item, image, matrix, each, assets) for each in marked])
    return {
        "sides": sides,
        "ringed": found is not None,
        "scale": f"{scale:g}",
        "close_scale": f"{_CLOSE_SCALE:g}",
        "discrepancies": [
            {"letter": each.letter, "note": each.note, "files": files}
            for each, *files in zip(marked, *close_ups, strict=True)
        ],
    }


def _area(
    item: Item, matrix: np.ndarray, marked: Sequence[Discrepancy]
) -> tuple[np.ndarray, np.ndarray]:
    """The middle and the size of what is shown of an item, in millimetres of skin."""
    rings = np.array([at for each in marked if (at := each.place(item.role))]).reshape(-1, 2)
    middle, size = extent(
        np.concatenate([outline(item), rings]) @ matrix.T, margin=0.05 if item.picture else 1.0
    )
    if size.max() > _LONGEST_WHOLE and len(rings):
        middle, near = extent(rings @ matrix.T, _SURROUND)
        return middle, np.maximum(near, 3 * _SURROUND)
    return middle, size


def _close_up(
    item: Item, image: np.ndarray | None, matrix: np.ndarray, marked: Discrepancy, assets: Assets
) -> str | None:
    if (place := marked.place(item.role)) is None:
        return None
    view = View(matrix, matrix @ place, _CLOSE_SCALE, _CLOSE_UP)
    sketch = _drawn(item, image, view)
    sketch.discrepancy(view.of(np.array(place)), "", view.size)
    return assets.add(sketch.svg())


def _drawn(item: Item, image: np.ndarray | None, view: View, room_below: float = 0.4) -> Sketch:
    """Minutiae would hide the ridges that are in question, so they only stand in for an image."""
    sketch = Sketch(view.size[0] + 0.4, view.size[1] + room_below, 0.2)
    sketch.frame(view.size, None if image is None else view.resampled(image))
    if image is None:
        points, ahead = view.of(places(item)), view.of(tips(item))
        for row in np.flatnonzero(view.shows(points)):
            sketch.minutia(points[row], ahead[row], BLUE)
    return sketch


def _shown(item: Item, view: View) -> str:
    """All that was done to show an item."""
    turn, tones = round(item.adjustments.rotation), replace(item.adjustments, rotation=0.0)
    phrases = (
        (not item.picture, "no image, so its minutiae are drawn"),
        (not view.shows(view.of(outline(item))).all(), "only a part is shown"),
        (item.ppi is None, "taken as 500 ppi"),
        (item.ppi_from_match, "scale estimated from a match"),
        (item.mirrored, "reversed left to right"),
        (turn, f"turned {abs(turn)}° {'counter-' if turn > 0 else ''}clockwise"),
        (item.picture and tones != Adjustments(), "image adjusted in the steps of Appendix G"),
    )
    return "; ".join(phrase for applies, phrase in phrases if applies)
