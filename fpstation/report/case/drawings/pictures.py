"""The pictures of a mark: on its lift, as it came, laid on the print, and by its ridges."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from PIL import Image

from fpstation.case import Case, Item
from fpstation.core import STANDARD_PPI, Alignment
from fpstation.core.impression import MM_PER_INCH
from fpstation.core.ridge_evidence import LEGEND, RidgeEvidence
from fpstation.core.wording import signed
from fpstation.imaging.adjustments import Adjustments, render
from fpstation.imaging.levels import white_level
from fpstation.report.case.drawings.chart import Chart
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
from fpstation.report.case.words import whence

#: Millimetres of paper.
_LIFT_ROOM, _ROOM, _SCALE_BAR = (116.0, 90.0), (116.0, 100.0), 45.0
#: Millimetres of the lift that are shown round a mark's outline.
_SURROUND = 3.0
#: No printer shows more than this, so a larger image is reduced.
_MOST_DOTS_PER_MM = 24.0
_FRAME, _LOCATOR_ROOM = (116.0, 92.0), (36.0, 36.0)
_GRID_MM, _MOST_GRID_LINES = 2.0, 40
_LEAST_LINK = 0.1
_MOST_UNPAIRED_NUMBERED = 25
#: Where a minutia's number may stand, in the order of preference.
_AROUND = np.array([(1, -1), (1, 1), (-1, -1), (-1, 1), (0, -1.3), (0, 1.3)]) * (2.2, 1.7)


def _framed(
    size: tuple[float, float], picture: Image.Image | None, scale: float, bar: bool = True
) -> Sketch:
    """A picture in its frame, with a scale bar beneath."""
    sketch = Sketch(max(size[0], _SCALE_BAR) + 0.4, size[1] + 6, 0.2)
    sketch.frame(size, picture)
    if bar:
        sketch.scale_bar(0, size[1] + 3.6, scale)
    return sketch


def lift(case: Case, sheet: Item, marks: Sequence[Item], assets: Assets) -> dict[str, Any]:
    """The marks are lettered from a, since their labels may not fit on the picture."""
    matrix = upright(sheet, sheet.adjustments.rotation)
    middle, skin = extent(outline(sheet, whole=True) @ matrix.T, margin=0.0)
    scale = round_scale(_LIFT_ROOM, skin)
    width, height = skin * scale
    view = View(matrix, middle, scale, (width, height))
    sketch = _framed(view.size, view.adjusted(case, sheet), scale)
    corrected = ["corrected for perspective"] * bool(sheet.perspective)
    letters = [chr(ord("a") + n % 26) * (n // 26 + 1) for n in range(len(marks))]
    for letter, mark in zip(letters, marks, strict=True):
        corners = view.of(np.array(mark.outline_on_sheet))
        sketch.line([*corners, corners[0]], RED, 0.3)
        sketch.tag(np.clip(corners[corners.sum(axis=1).argmin()], 2.4, skin * scale - 2.4), letter)
    return {
        "label": sheet.label,
        "description": sheet.description,
        "whence": whence(case, sheet),
        "file": assets.add(sketch.svg()),
        "scale": f"{scale:g}",
        "assumed": sheet.ppi is None,
        "mirrored": sheet.mirrored,
        "adjusted": ", ".join(corrected + sheet.adjustments.steps()) or "none",
        "marks": [(letter, mark.label) for letter, mark in zip(letters, marks, strict=True)],
    }


def original(case: Case, mark: Item, assets: Assets) -> dict[str, Any] | None:
    if mark.picture is None:
        return None
    shown, corners = mark, np.empty((0, 2))
    if mark.perspective:
        rectangle = mark.perspective.rectangle
        shown = replace(mark.carried_to(mark.picture.uncorrected), ppi=rectangle.finest_ppi)
        corners = np.array(rectangle.corners)
    assert shown.picture is not None
    pixels = shown.picture.pixels(case.contents)
    mm_per_pixel = MM_PER_INCH / (shown.ppi or STANDARD_PPI)
    part, start = _around_the_mark(shown, corners, pixels, _SURROUND / mm_per_pixel)
    skin = np.array(part.shape[1::-1]) * mm_per_pixel
    scale = round_scale(_ROOM, skin)
    width, height = skin * scale
    # White is that of the whole image, so that a dark part of it is not brightened.
    white = white_level(pixels)
    picture = Image.fromarray((part * np.float32(255 / white) + 0.5).astype(np.uint8))
    shrink = math.ceil(picture.width / width / _MOST_DOTS_PER_MM)
    sketch = _framed((width, height), picture.reduce(shrink), scale, bar=not mark.perspective)
    if mark.perspective:
        drawn = (corners - start + 0.5) * mm_per_pixel * scale
        sketch.line([*drawn, drawn[0]], RED, 0.2)
    return {
        "file": assets.add(sketch.svg()),
        "scale": f"{scale:g}",
        "assumed": mark.ppi is None,
        "estimated": mark.ppi_from_match,
        "rectangle": f"{rectangle.width:g} × {rectangle.height:g} mm" if mark.perspective else None,
        "cut": part.shape != shown.picture.shape,
        "reduced": shrink if shrink > 1 else None,
    }


def _around_the_mark(
    mark: Item, also: np.ndarray, pixels: np.ndarray, surround: float
) -> tuple[np.ndarray, tuple[int, int]]:
    """The part of the image that holds the outline, every minutia and `also`, and where it starts.

    With no outline, that is all of it.
    """
    if not mark.region:
        return pixels, (0, 0)
    points = np.concatenate([np.array(mark.region), places(mark), also])
    left, top = np.maximum(points.min(axis=0) - surround, 0).astype(int)
    right, bottom = np.maximum(points.max(axis=0) + surround, 0).astype(int)
    part = pixels[top : bottom + 1, left : right + 1]
    return (part, (left, top)) if part.size else (pixels, (0, 0))


def overlay(pair: ReportedPair, assets: Assets) -> dict[str, Any] | None:
    mark, print, result = pair.mark, pair.print, pair.result
    if result is None or (alignment := result.alignment) is None:
        return None
    matrix = upright(print, print.adjustments.rotation)
    laid = alignment.to_print(places(mark))
    middle, needed = extent(laid @ matrix.T)
    view = View(matrix, middle, round_scale(_FRAME, needed), _FRAME)

    on_palm = print.palm_sized or print.analysis.of_palm
    pixels = pair.case.impression(print.id).image
    shown = None if pixels is None else render(pixels, print.adjustments)
    picture = None if shown is None else view.resampled(shown)
    pale = None if picture is None else picture.point(lambda v: 165 + v * 90 // 255)
    sketch = _framed(view.size, pale, view.scale)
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
        "where": assets.add(_on_palm(print, view, shown)) if on_palm else None,
    }


def _on_palm(print: Item, part: View, image: np.ndarray | None) -> bytes:
    """The whole print in small, with the frame of `part` drawn on it."""
    middle, skin = extent(outline(print, whole=True) @ part.matrix.T, margin=0.0)
    scale = float(np.min(_LOCATOR_ROOM / np.maximum(skin, 1)))
    width, height = skin * scale
    view = View(part.matrix, middle, scale, (width, height))
    sketch = Sketch(width + 0.4, height + 0.4, 0.2)
    sketch.frame(view.size, None if image is None else view.resampled(image))
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) * part.size / 2
    on_skin = part.middle + corners / part.scale
    sketch.line(np.clip((on_skin - middle + skin / 2) * scale, 0, view.size), RED, 0.35)
    return sketch.svg()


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
    mesh = np.stack(np.meshgrid(*axes), axis=-1)
    for straight in (*mesh[::8], *mesh.transpose(1, 0, 2)[::8]):
        line = view.of(alignment.to_print(straight))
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


def ridge_map(pair: ReportedPair, assets: Assets) -> dict[str, Any] | None:
    """The mark is turned as in the model's chart, and not adjusted, since the model saw it so."""
    ridges = pair.result.ridges if pair.result else None
    if ridges is None or not ridges.rows or pair.mark.picture is None:
        return None
    left, top, width, height = ridges.box
    corners = np.add([(0, 0), (width, 0), (width, height), (0, height)], (left, top))
    matrix = Chart.of_model(pair).views[0].matrix
    middle, needed = extent(corners @ matrix.T, margin=0.0)
    view = View(matrix, middle, round_scale(_FRAME, needed), _FRAME)
    picture = view.resampled(render(pair.mark.picture.pixels(pair.case.contents), Adjustments()))
    tinted = picture.convert("L").convert("RGBA")
    tinted.alpha_composite(_tint(ridges, view, picture.size))
    sketch = _framed(_FRAME, tinted.convert("RGB"), view.scale)
    return {
        "file": assets.add(sketch.svg()),
        "scale": f"{view.scale:g}",
        "aligned": pair.aligned,
        "minutiae": signed(ridges.minutiae_log10_lr),
        "added": signed(ridges.added),
        "legend": [(name, LEGEND[name], f"{area:.0f}") for name, area in ridges.areas().items()],
    }


def _tint(ridges: RidgeEvidence, view: View, dots: tuple[int, int]) -> Image.Image:
    """The map's cells as they fall on the frame."""
    to_cells = np.linalg.inv(view.matrix * view.scale) / ridges.cell
    corner = to_cells @ -view.of(np.array(ridges.origin))
    step = to_cells * np.divide(view.size, dots)
    affine = np.column_stack([step, corner]).ravel().tolist()
    cells = Image.fromarray(ridges.overlay())
    return cells.transform(dots, Image.Transform.AFFINE, affine, Image.Resampling.BILINEAR)
