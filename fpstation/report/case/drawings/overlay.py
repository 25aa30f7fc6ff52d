"""The mark's minutiae laid on the print, with the stretch of the skin as a grid."""

import math
from typing import Any

import numpy as np

from fpstation.core import STANDARD_PPI, Alignment
from fpstation.report.case.assets import Assets
from fpstation.report.case.drawings.sketch import BLUE, RED, Sketch
from fpstation.report.case.drawings.view import (
    MM_PER_INCH,
    View,
    extent,
    places,
    round_scale,
    tips,
    upright,
)
from fpstation.report.case.reported import ReportedPair

_WIDTH, _HEIGHT = 116.0, 92.0
_GRID_MM, _MOST_GRID_LINES = 2.0, 40
_LEAST_LINK = 0.1
_MOST_UNPAIRED_NUMBERED = 25
#: Where a minutia's number may stand, in the order of preference.
_AROUND = np.array([(1, -1), (1, 1), (-1, -1), (-1, 1), (0, -1.3), (0, 1.3)]) * (2.2, 1.7)


def overlay(pair: ReportedPair, assets: Assets) -> dict[str, Any] | None:
    mark, print, result = pair.mark, pair.print, pair.result
    if result is None or (alignment := result.alignment) is None:
        return None
    matrix = upright(print, print.adjustments.rotation)
    laid = alignment.to_print(places(mark))
    middle, needed = extent(laid @ matrix.T)
    view = View(matrix, middle, round_scale((_WIDTH, _HEIGHT), needed), (_WIDTH, _HEIGHT))

    sketch = Sketch(_WIDTH + 0.4, _HEIGHT + 6, 0.2)
    picture = view.adjusted(pair.case, print)
    pale = None if picture is None else picture.point(lambda v: 165 + v * 90 // 255)
    sketch.frame(view.size, pale)
    sketch.scale_bar(0, _HEIGHT + 3.6, view.scale)
    stretched = bool(alignment.anchors) and pair.aligned
    if stretched:
        _draw_grid(sketch, view, alignment, places(mark), mark.ppi or STANDARD_PPI)
    prints, marks = view.of(places(print)), view.of(laid)
    visible = view.shows(prints)
    for at, ahead in zip(prints[visible], view.of(tips(print))[visible], strict=True):
        sketch.minutia(at, ahead, BLUE, size=0.95)
    for link in result.pairs:
        if link.probability >= _LEAST_LINK and visible[link.print]:
            sketch.line([marks[link.mark], prints[link.print]], "black", 0.5 * link.probability)
    for at, ahead in zip(marks, view.of(alignment.to_print(tips(mark))), strict=True):
        sketch.minutia(at, ahead, RED, filled=True, size=0.45)
    named = len(marks) - len(pair.model_rows) <= _MOST_UNPAIRED_NUMBERED
    labels = {
        row: str(number) if row in pair.model_rows else f"({number})"
        for row, number in enumerate(mark.numbers)
        if named or row in pair.model_rows
    }
    _label(sketch, marks, prints[visible], labels)
    return {
        "file": assets.add(sketch.svg()),
        "aligned": pair.aligned,
        "scale": f"{view.scale:g}",
        "grid": f"{_GRID_MM:g}" if stretched else None,
        "named": named,
    }


def _draw_grid(
    sketch: Sketch, view: View, alignment: Alignment, points: np.ndarray, ppi: float
) -> None:
    """Lines that are straight and evenly spaced on the mark, as they fall on the print."""
    step = _GRID_MM * ppi / MM_PER_INCH
    low, high = points.min(axis=0), points.max(axis=0)
    counts = [min(math.ceil(side / step), _MOST_GRID_LINES) for side in high - low]
    axes = [
        middle + step * np.linspace(-count / 2, count / 2, 8 * count + 1)
        for middle, count in zip((low + high) / 2, counts, strict=True)
    ]
    mesh = view.of(alignment.to_print(np.stack(np.meshgrid(*axes), axis=-1)))
    for line in (*mesh[::8], *mesh.transpose(1, 0, 2)[::8]):
        if np.count_nonzero(inside := view.shows(line)) > 1:
            sketch.line(line[inside], "#707070", 0.1, halo=False)


def _label(sketch: Sketch, marks: np.ndarray, prints: np.ndarray, labels: dict[int, str]) -> None:
    """Put each mark minutia's label where it has most room."""
    taken = np.concatenate([marks, prints])
    for row, label in labels.items():
        candidates, others = marks[row] + _AROUND, np.delete(taken, row, axis=0)
        room = np.linalg.norm(candidates[:, None] - others, axis=-1).min(axis=1)
        place = candidates[np.minimum(room, 3.0).argmax()]
        sketch.label(place, label, 2.0)
        taken = np.vstack([taken, place])
