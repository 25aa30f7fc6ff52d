"""One side of a chart: a mark or a print in its frame, and all that is drawn on it."""

import copy
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from PIL import Image

from fpstation.case import Case, Item
from fpstation.core.analysis import TonalReversal
from fpstation.core.wording import minutiae
from fpstation.imaging.adjustments import Adjustments, render
from fpstation.imaging.ridge_reader import RidgeReader
from fpstation.report.case.drawings import leaders
from fpstation.report.case.drawings.leaders import ENDS, FRAME, OUTWARD, Targets, as_complex
from fpstation.report.case.drawings.sketch import BLUE, RED, Sketch
from fpstation.report.case.drawings.view import View, places, tips, upright

#: Millimetres round the frame, in which the numbers stand.
RING = 7.0
_GREEN = "#00753a"
#: The length of a minutia's tail, and how far a leader keeps from the middle of a discrepancy.
_TAIL, _ROUND_DISCREPANCY = 1.5, 4.2
#: The flow is read in so many cells across the frame, each of so many dots.
_FLOW_CELLS, _CELL_DOTS = 18, 24
#: Where along its line a ridge count may stand, in the order of preference.
_ALONG = np.array([0.5, 0.42, 0.58, 0.34, 0.66])


def number_spot(place: int) -> tuple[float, float]:
    """The middle of the number that stands at one of the places round the frame."""
    end, out = ENDS[place], OUTWARD[place]
    return end.real + 4.0 * out.real, end.imag + 3.0 * out.imag


class Ground(NamedTuple):
    """A picture in its frame, with its scale bar, and the flow of its ridges."""

    sketch: Sketch
    flow: np.ndarray


class Side:
    """An item as it is turned for a chart. It keeps what is slow to make, for the next layout."""

    def __init__(self, case: Case, item: Item, rotation: float) -> None:
        self._case, self.item, self.rotation = case, item, rotation
        self.matrix, self.places = upright(item, rotation), places(item)
        self._counts: dict[tuple[int, int], int | None] = {}
        self._ground: tuple[object, Ground] | None = None

    @cached_property
    def pixels(self) -> np.ndarray | None:
        """The image as the examiner adjusted it."""
        if (picture := self.item.picture) is None:
            return None
        return render(picture.pixels(self._case.contents), self.item.adjustments)

    def ridges_between(self, one: int, other: int) -> int | None:
        """The count between the minutiae in two rows, or None where the image is not clear."""
        item = self.item
        if self.pixels is None or item.ppi is None:
            return None
        if (one, other) not in self._counts:
            light = item.analysis.tonal_reversal is TonalReversal.WHOLE
            reader = RidgeReader(
                self.pixels, item.ppi, light_ridges=light and not item.adjustments.invert
            )
            count = reader.count(*map(tuple, self.places[[one, other]]))
            self._counts[one, other] = count.ridges if count.sure else None
        return self._counts[one, other]

    def ground(self, view: View) -> Ground:
        key = view.scale, *view.middle
        if self._ground is None or self._ground[0] != key:
            picture = None if self.pixels is None else view.resampled(self.pixels)
            sketch = Sketch(FRAME[0] + 2 * RING, FRAME[1] + 2 * RING + 2, RING)
            sketch.frame(FRAME, picture)
            sketch.scale_bar(0, FRAME[1] + RING + 0.6, view.scale)
            self._ground = key, Ground(sketch, _flow(picture))
        return self._ground[1]


def _flow(picture: Image.Image | None) -> np.ndarray:
    """The flow of the ridges as `Targets` takes it. They run across the picture's gradient."""
    if picture is None:
        return np.zeros((1, 1), complex)
    side = _FLOW_CELLS * _CELL_DOTS
    down, right = np.gradient(np.asarray(picture.convert("L").resize((side, side)), np.float32))
    squares = ((right + 1j * down) ** 2).reshape(_FLOW_CELLS, _CELL_DOTS, _FLOW_CELLS, _CELL_DOTS)
    return -squares.mean(axis=(1, 3)) / (np.abs(squares).mean(axis=(1, 3)) + 1)


class Frame:
    """A side in one view. `rows` are those of the pairs in it, and `paired` those of all pairs.

    `discrepancies` gives the pixel of each by its letter. A pair is known by its index in `rows`.
    """

    def __init__(
        self,
        side: Side,
        view: View,
        rows: Sequence[int],
        paired: Iterable[int],
        discrepancies: dict[str, tuple[float, float]],
    ) -> None:
        self.side, self.view, self.rows = side, view, list(rows)
        self.points, self._ahead = view.of(side.places), view.of(tips(side.item))
        self.radius = float(np.clip(view.scale / 7, 0.6, 1.1))
        self._unpaired = sorted(set(np.flatnonzero(view.shows(self.points)).tolist()) - {*paired})
        spots = {letter: view.of(np.array(pixel)) for letter, pixel in discrepancies.items()}
        self.discrepancies = {letter: at for letter, at in spots.items() if view.shows(at)}

    @cached_property
    def targets(self) -> Targets:
        points, ahead = as_complex(self.points[self.rows]), as_complex(self._ahead[self.rows])
        tails = points + (self.radius + _TAIL) * np.exp(1j * np.angle(ahead - points))
        unpaired = as_complex(self.points[self._unpaired])
        obstacles = as_complex(list(self.discrepancies.values()))
        flow = self.side.ground(self.view).flow
        return Targets(points, tails, self.radius, unpaired, obstacles, _ROUND_DISCREPANCY, flow)

    def drawn(
        self,
        numbers: Sequence[int],
        places: leaders.Places,
        counts: Sequence[tuple[int, int]],
        with_traces: bool,
    ) -> bytes:
        """The SVG of the pairs in `places`. `counts` are the pairs to count ridges between."""
        sketch = copy.deepcopy(self.side.ground(self.view).sketch)
        if with_traces:
            self._draw_traces(sketch)
        for row in self._unpaired:
            at, ahead = self.points[row], self._ahead[row]
            sketch.minutia(at, ahead, BLUE, square=True, size=0.75 * self.radius)
        features = list(self.side.item.minutiae.values())
        for pair, place in sorted(places.items()):
            row, end = self.rows[pair], ENDS[place]
            sketch.minutia(self.points[row], self._ahead[row], RED, size=self.radius)
            point = self.targets.points[pair]
            start = point + self.radius * (end - point) / abs(end - point)
            sketch.line([_xy(each) for each in (start, end, end + OUTWARD[place])], RED, 0.25)
            star = "*" * features[row].on_reconstruction
            sketch.label(number_spot(place), f"{numbers[pair]}{star}", 3.0 - 0.3 * len(star))
        for one, other in counts:
            self._draw_count(sketch, one, other, places)
        for letter, at in self.discrepancies.items():
            sketch.discrepancy(at, letter, FRAME)
        return sketch.svg()

    def _draw_traces(self, sketch: Sketch) -> None:
        for trace in self.side.item.ridge_traces.values():
            line = self.view.of(np.array(trace.points))
            inside = self.view.shows(line)
            for run in np.split(np.arange(len(line)), np.flatnonzero(np.diff(inside)) + 1):
                if inside[run[0]] and len(run) > 1:
                    sketch.line(line[run], _GREEN, 0.4, dashed=trace.on_reconstruction)

    def _draw_count(self, sketch: Sketch, one: int, other: int, places: leaders.Places) -> None:
        start, end = self.targets.points[[one, other]]
        ring = self.radius * np.exp(1j * np.angle(end - start))
        sketch.line([_xy(start + ring), _xy(end - ring)], "black", 0.15, dashed=True)
        count = self.side.ridges_between(self.rows[one], self.rows[other])
        # The count stands at the first spot that is clear of all else, or at the clearest.
        spots = start + _ALONG * (end - start)
        lines = self.targets.points[list(places)], ENDS[list(places.values())]
        room = leaders.distance(spots[:, None], *lines).min(axis=1, initial=2.0)
        for at in self.targets.obstacles:
            room = np.minimum(room, np.abs(spots - at) - _ROUND_DISCREPANCY)
        sketch.tag(_xy(spots[room.argmax()]), str(count), "black", 2.1)

    def caption(self) -> dict[str, str]:
        """The item's label, and all that was done to show it."""
        item, turn = self.side.item, round(math.remainder(self.side.rotation, 360))
        hidden = np.count_nonzero(~self.view.shows(self.points))
        tones = replace(item.adjustments, rotation=0.0)
        drawn = sum(each.on_reconstruction for each in item.minutiae.values())
        phrases = (
            (drawn, f"{minutiae(drawn)} (* if paired) marked on a reconstruction, not this image"),
            (tones.notches, "a periodic background removed"),
            (item.ppi_from_match, "scale estimated from a match"),
            (item.perspective, "corrected for perspective"),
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


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag
