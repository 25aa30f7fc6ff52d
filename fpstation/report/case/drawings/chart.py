"""The comparison chart: the mark beside the print at one scale, with the pairs numbered."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from fpstation.case import Item
from fpstation.core import Alignment
from fpstation.core.alignment import own_alignment
from fpstation.core.wording import minutiae
from fpstation.imaging.adjustments import Adjustments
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

#: Two such frames, each with a ring of numbers, fill a sheet of A4 or Letter on its side.
FRAME, _RING = (111.0, 119.0), 7.0
#: More leader lines than this hide the ridges, so further pairs go on another sheet.
_MOST_ON_A_SHEET = 50
_STRAY = 1.3


@dataclass(frozen=True)
class Chart:
    """`rows` gives the print's row by the mark's row, and `by` says who paired them.

    `by` is "examiner", "model", "both" or "nobody". With an `alignment`, the mark is turned to
    match the print, and the corresponding area of each is shown.
    """

    pair: ReportedPair
    by: str
    rows: dict[int, int]
    alignment: Alignment | None = None

    @classmethod
    def of_model(cls, pair: ReportedPair) -> "Chart":
        by = "both" if pair.own_rows and pair.own_rows == pair.model_rows else "model"
        alignment = pair.result.alignment if pair.result and pair.aligned else None
        return cls(pair, by, pair.model_rows, alignment)

    @classmethod
    def of_examiner(cls, pair: ReportedPair) -> "Chart":
        print, mark = (pair.case.impression(item.id) for item in (pair.print, pair.mark))
        alignment = own_alignment(print, mark, ((p, m) for m, p in pair.own_rows.items()))
        return cls(pair, "examiner" if pair.own_rows else "nobody", pair.own_rows, alignment)

    def content(self, assets: Assets) -> dict[str, Any]:
        count = max(1, math.ceil(len(self.rows) / _MOST_ON_A_SHEET))
        shares = [share.tolist() for share in np.array_split(sorted(self.rows), count)]
        named = self.pair.mark.numbers
        return {
            "by": self.by,
            "count": len(self.rows),
            "supported": self.pair.aligned,
            "scale": f"{self.views[0].scale:g}",
            "sides": [self._caption(side) for side in range(2)],
            "sheets": [
                {
                    "files": [assets.add(self._drawn(side, rows)) for side in range(2)],
                    "pairs": [named[row] for row in rows[:1] + rows[-1:]],
                }
                for rows in shares
            ],
        }

    @property
    def _items(self) -> tuple[Item, Item]:
        return self.pair.mark, self.pair.print

    @property
    def _rotations(self) -> tuple[float, float]:
        """The print stands as the examiner turned it, and a mark that fits is turned to match."""
        mark, print = (item.adjustments.rotation for item in self._items)
        return print + self.alignment.rotation if self.alignment else mark, print

    @cached_property
    def views(self) -> list[View]:
        mark, print = self._items
        points = [places(item) if len(item.minutiae) > 1 else outline(item) for item in self._items]
        area = self.alignment.to_print(points[0]) if self.alignment else _bulk(points[1])
        points[1] = np.concatenate([area, places(print)[list(self.rows.values())]])
        points[0] = np.concatenate([points[0], places(mark)])
        matrices = [upright(*both) for both in zip(self._items, self._rotations, strict=True)]
        areas = [extent(p @ matrix.T) for p, matrix in zip(points, matrices, strict=True)]
        scale = round_scale(FRAME, np.maximum(areas[0][1], areas[1][1]))
        return [View(m, area[0], scale, FRAME) for m, area in zip(matrices, areas, strict=True)]

    def _drawn(self, side: int, mark_rows: list[int]) -> bytes:
        item, view = self._items[side], self.views[side]
        width, height = view.size
        sketch = Sketch(width + 2 * _RING, height + 2 * _RING + 2, _RING)
        sketch.frame(view.size, view.adjusted(self.pair.case, item))
        sketch.scale_bar(0, height + _RING + 0.6, view.scale)
        points, ahead = view.of(places(item)), view.of(tips(item))
        radius = float(np.clip(view.scale / 7, 0.6, 1.1))
        paired = set(self.rows.values() if side else self.rows)
        for row in np.flatnonzero(view.shows(points)).tolist():
            if row not in paired:
                sketch.minutia(points[row], ahead[row], BLUE, square=True, size=0.75 * radius)
        rows = [self.rows[row] for row in mark_rows] if side else mark_rows
        ends, outward = leaders(points[rows], view.size)
        named, features = self.pair.mark.numbers, list(item.minutiae.values())
        for mark_row, row, end, out in zip(mark_rows, rows, ends, outward, strict=True):
            sketch.minutia(points[row], ahead[row], RED, size=radius)
            along = (end - points[row]) / np.hypot(*(end - points[row]))
            sketch.line([points[row] + radius * along, end, end + out], RED, 0.18)
            star = "*" * features[row].on_reconstruction
            sketch.label(end + out * (4.0, 3.0), f"{named[mark_row]}{star}", 3.0 - 0.3 * len(star))
        return sketch.svg()

    def _caption(self, side: int) -> dict[str, str]:
        """An item's label, and all that was done to show it."""
        item = self._items[side]
        view, turn = self.views[side], round(math.remainder(self._rotations[side], 360))
        hidden = np.count_nonzero(~view.shows(view.of(places(item))))
        tones = replace(item.adjustments, rotation=0.0)
        drawn = sum(each.on_reconstruction for each in item.minutiae.values())
        phrases = (
            (drawn, f"{minutiae(drawn)} (* if paired) marked on a reconstruction, not this image"),
            (tones.notches, "a periodic background removed"),
            (item.ppi_from_match, "scale estimated from a match"),
            (not item.picture, "no image"),
            (item.ppi is None, "taken as 500 ppi"),
            (item.mirrored, "reversed left to right"),
            (turn, f"turned {abs(turn)}° {'counter-' if turn > 0 else ''}clockwise"),
            (hidden, f"{hidden} of its minutiae outside the frame"),
        )
        return {
            "label": item.label,
            "shown": "; ".join(phrase for applies, phrase in phrases if applies),
            "adjusted": tones.describe() if item.picture and tones != Adjustments() else "",
        }


def charts(pair: ReportedPair) -> list[Chart]:
    """The examiner's chart and the model's, or one of them where it says all."""
    if pair.detailed is None:
        return [Chart.of_examiner(pair)]
    if not pair.own_rows or (pair.own_rows == pair.model_rows and pair.aligned):
        return [Chart.of_model(pair)]
    return [Chart.of_examiner(pair), *([Chart.of_model(pair)] if pair.model_rows else [])]


def _bulk(points: np.ndarray) -> np.ndarray:
    """The points less any strays, which would shrink both pictures."""
    distances = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    return points[distances <= _STRAY * np.quantile(distances, 0.9, method="higher")]


#: Millimetres between neighbouring numbers, enough for three digits.
_PITCH = 5.8


class Leaders(NamedTuple):
    """For each point: where its line meets the frame, and the way out from there."""

    ends: np.ndarray
    outward: np.ndarray


def leaders(points: np.ndarray, size: tuple[float, float]) -> Leaders:
    """Join each point to a place of its own on the frame, by the least total length.

    No two such lines cross: if they did, exchanging their ends would shorten them.
    """
    ends, outward = _slots(*size)
    lengths = np.linalg.norm(points[:, None] - ends, axis=-1)
    _, chosen = linear_sum_assignment(lengths)
    return Leaders(ends[chosen], outward[chosen])


def _slots(width: float, height: float) -> tuple[np.ndarray, np.ndarray]:
    """Places round the frame, clockwise from its top left."""
    corners = np.array([(0, 0), (width, 0), (width, height), (0, height), (0, 0)])
    ends, outward = [], []
    for side, normal in enumerate(((0, -1), (1, 0), (0, 1), (-1, 0))):
        count = int((height if side % 2 else width) // _PITCH)
        shares = (np.arange(count)[:, None] + 0.5) / count
        ends.append(corners[side] + shares * (corners[side + 1] - corners[side]))
        outward.append(np.tile(normal, (count, 1)))
    return np.concatenate(ends), np.concatenate(outward)
