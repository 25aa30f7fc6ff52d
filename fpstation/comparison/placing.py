"""Where on a finger a mark can lie, and which parts of its finger a print shows.

Each is judged on its own, by laying its flow on the atlas. The flow is that of the minutiae, and
also that of the image where the model weighs images. Lengths are pixels at 500 ppi.
"""

import hashlib
from functools import cached_property
from threading import Lock
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache, cached

from fpstation.comparison.strays import in_company
from fpstation.core import Confidence, Configuration, Impression, LandmarkKind
from fpstation.core.impression import to_plane
from fpstation.imaging.ridge_match.cutout import PicturedConfiguration
from fpstation.models.flow_atlas import CELL, PLACES, Flow, cells_of, shipped_atlas

_ALL_TURNS = np.exp(2j * np.pi * np.arange(20) / 20)
_UPRIGHT = np.exp(1j * np.radians([-30, -15, 0, 15, 30]))
_MARK_PLACINGS, _PRINT_PLACINGS = 200, 16
#: The flow of a mark counts in full up to so many minutiae, and beyond that as their square root,
#: since its departures from the atlas are not independent. A print's counts for less still.
_COUNTED_IN_FULL, _WORTH_OF_MARK, _WORTH_OF_PRINT = 15, 1.2, 0.6
#: A finger's flow fits the atlas by at least this much a minutia. The most possible is 1.57.
_LEAST_FIT = 0.7
#: Directions that agree this well are parallel ridges, which may lie anywhere.
_PARALLEL = 0.9
#: Nine in ten minutiae of one finger's impression lie this near to their middle.
_LARGEST = 430.0
#: A print shows a place in full if the minutiae round it, smoothed over this length, are this
#: dense. The usual density is twice that.
_SMOOTHING, _DENSE = 26.0, 1 / 3800
#: A lone minutia, with no two others this near, is most likely on the card's text.
_LONE = 90.0
#: A cell of clear ridges in an image counts as this many minutiae. Readability runs from 0 to 1.
_WORTH_OF_CELL, _READABLE = 0.4, 0.35
_KEPT = 4096


class Skin:
    """What is asked of a mark or a print here. It keeps no more, since a list holds thousands."""

    def __init__(self, impression: Impression, configuration: Configuration) -> None:
        self.configuration, self.analysis = configuration, impression.analysis
        self.in_doubt = bool(impression.doubts)
        self.unchecked = np.array([m.unchecked for m in impression.minutiae])
        self.doubted = np.array([m.confidence is Confidence.RED for m in impression.minutiae])
        self._scales = np.diag(to_plane(impression))
        self.landmarks = [
            (each.kind, complex(*(self._scales * (each.x, each.y))))
            for each in impression.landmarks
        ]

    def in_pixels(self, place: complex) -> tuple[float, float]:
        x, y = ((place.real, place.imag) / self._scales).round(1).tolist()
        return x, y

    @cached_property
    def is_too_large(self) -> bool:
        r = self.configuration.r
        return bool(np.quantile(np.abs(r - r.mean()), 0.9) > _LARGEST)

    @cached_property
    def key(self) -> bytes:
        """A hash of all that its placing depends on."""
        own = self.configuration
        digest = hashlib.sha256(repr((self.landmarks, self.analysis.pattern)).encode())
        for array in (own.r, own.s, self.unchecked, self.doubted):
            digest.update(array.tobytes())
        return digest.digest() + getattr(own, "digest", b"")


class Placing(NamedTuple):
    """A point z of an impression lies at `turn` × z + `shift` on a finger of that `kind`."""

    kind: int
    turn: complex
    shift: complex

    def on_finger(self, place: complex) -> complex:
        return self.turn * place + self.shift

    def on_impression(self, place: complex) -> complex:
        return (place - self.shift) / self.turn


class PlacedMark(NamedTuple):
    """`cells` has a row for each of many equally likely placings, and a column a clear minutia.

    If the flow is no finger's, `best` is None and `cells` is empty.
    """

    clear: np.ndarray
    best: Placing | None
    cells: np.ndarray


class PlacedPrint(NamedTuple):
    """`shown` is, for each cell of the atlas, from 0 to 1, how surely the print shows it."""

    best: Placing | None
    shown: np.ndarray


def is_parallel(mark: Skin) -> bool:
    """A quick test, which spares most small marks the atlas."""
    return not mark.landmarks and abs((mark.configuration.s**2).mean()) > _PARALLEL


@cached(LRUCache(_KEPT), key=lambda mark: mark.key, lock=Lock())
def placed_mark(mark: Skin) -> PlacedMark:
    ridges = _Ridges(mark.configuration)
    r = mark.configuration.r
    clear = ~mark.unchecked & ~mark.doubted & ridges.readable_at(r)
    # Starting from its farthest minutia makes the result the same however the mark is turned.
    farthest = (r - r.mean())[np.abs(r - r.mean()).argmax()]
    turns = _ALL_TURNS * abs(farthest) / farthest
    found = _placings(mark, ~mark.unchecked, ridges, turns, _WORTH_OF_MARK, _MARK_PLACINGS)
    if found is None:
        return PlacedMark(clear, None, np.zeros((0, 0), np.int16))
    best, turned, shifts = found
    return PlacedMark(clear, best, cells_of(turned * r[clear] + shifts).astype(np.int16))


@cached(LRUCache(_KEPT), key=lambda print: print.key, lock=Lock())
def placed_print(print: Skin) -> PlacedPrint:
    ridges, r = _Ridges(print.configuration), print.configuration.r
    own = in_company(r, _LONE)
    for turns in (_UPRIGHT, _ALL_TURNS) if own.any() else ():
        if found := _placings(print, own, ridges, turns, _WORTH_OF_PRINT, _PRINT_PLACINGS):
            best, turned, shifts = found
            places = (PLACES.ravel() - shifts) / turned
            shown = _crowding(r[own], places).clip(max=1) * ridges.readable_at(places)
            return PlacedPrint(best, shown.mean(axis=0).astype(np.float16))
    return PlacedPrint(None, np.zeros(0))


def _placings(
    skin: Skin, rows: np.ndarray, ridges: "_Ridges", turns: np.ndarray, worth: float, count: int
) -> tuple[Placing, np.ndarray, np.ndarray] | None:
    """The best placing, and columns of the turns and shifts of `count` that stand for them all."""
    minutiae, atlas = skin.configuration.take(rows), shipped_atlas()
    middle = minutiae.r.mean()
    flow = Flow(
        np.append(minutiae.r, ridges.places) - middle,
        np.append(minutiae.s**2, ridges.directions),
        np.append(np.ones(len(minutiae)), ridges.weights),
        [(kind, place - middle) for kind, place in skin.landmarks],
        skin.analysis.pattern,
    )
    fits, total = atlas.fits(flow, turns), flow.weights.sum()
    if fits.max() < _LEAST_FIT * total:
        return None
    fits *= np.float32(worth * min(1, np.sqrt(_COUNTED_IN_FULL / total)))
    fits -= atlas.objections(flow, turns)
    likely = np.flatnonzero(fits > fits.max() - 14)
    chances = np.exp(fits.ravel()[likely] - fits.max(), dtype=float).cumsum()
    drawn = likely[chances.searchsorted((np.arange(count) + 0.5) / count * chances[-1])]
    turn, kind, row, column = np.unravel_index(np.append(drawn, fits.argmax()), fits.shape)
    turned, shifts = turns[turn], PLACES[row, column] - turns[turn] * middle
    return Placing(int(kind[-1]), turned[-1], shifts[-1]), turned[:-1, None], shifts[:-1, None]


def _crowding(minutiae: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The density of the minutiae at each place, as a share of what shows a place in full."""
    step, middle = CELL / 2, minutiae.mean()
    line = step * np.arange(-48, 49)
    across, up = (
        np.exp(-0.5 * ((line[:, None] - part(minutiae - middle)) / _SMOOTHING) ** 2)
        for part in (np.real, np.imag)
    )
    density = up @ across.T / (2 * np.pi * _SMOOTHING**2 * _DENSE)
    return _looked_up(density, (places - middle) / step + 48 + 48j)


def _looked_up(grid: np.ndarray, at: np.ndarray) -> np.ndarray:
    """The nearest element to each column + i × row, or 0 beyond the grid."""
    rows, columns = (
        np.rint(part + 1).astype(int).clip(0, side + 1)
        for part, side in zip((at.imag, at.real), grid.shape, strict=True)
    )
    return np.pad(grid, 1)[rows, columns]


class _Ridges:
    """The flow in an image, cell by cell. With no image, every place passes for readable."""

    def __init__(self, configuration: Configuration) -> None:
        self.places = self.directions = self.weights = np.zeros(0)
        self._readable: np.ndarray | None = None
        if not isinstance(configuration, PicturedConfiguration):
            return
        from scipy.ndimage import uniform_filter  # Minutiae alone need no image filters.

        from fpstation.imaging import wave_map as waves

        grey, counts, self._origin = configuration.cutout
        self._step, side = waves.STEP, round(CELL / waves.STEP)
        counts = counts[:: waves.STEP, :: waves.STEP]
        nodes = waves.wave_map(grey, self._origin).nodes.astype(np.float32)
        readable = nodes[..., waves.READABLE] * waves.READABLE_UNIT * counts
        across = np.angle(nodes[..., waves.ACROSS_X] + 1j * nodes[..., waves.ACROSS_Y])
        self._readable = uniform_filter(readable, side)
        flow = uniform_filter(-readable * np.exp(2j * across), side)
        rows, columns = np.indices(flow.shape)[:, side // 2 :: side, side // 2 :: side]
        clear = np.abs(flow[rows, columns]) > _READABLE
        rows, columns = rows[clear], columns[clear]
        self.places = self._origin + waves.STEP * (columns + 1j * rows)
        self.directions = np.exp(1j * np.angle(flow[rows, columns]))
        self.weights = _WORTH_OF_CELL * np.abs(flow[rows, columns])

    def readable_at(self, places: np.ndarray) -> np.ndarray:
        if self._readable is None:
            return np.ones(places.shape, bool)
        return _looked_up(self._readable, (places - self._origin) / self._step) > _READABLE


def landmark_near(
    skin: Skin, placing: Placing, kind: LandmarkKind, places: np.ndarray, within: float
) -> complex | None:
    """A core or delta near these places: the examiner's, or else the atlas's.

    Of two, it is the one nearer the tip, so that a whorl is always shown by its upper core.
    """
    marked = [place for own, place in skin.landmarks if own is kind]
    usual = [*map(placing.on_impression, shipped_atlas().landmarks[kind][placing.kind])]
    for known in (marked, usual):
        if near := [place for place in known if np.abs(places - place).min() <= within]:
            return max(near, key=lambda place: placing.on_finger(place).imag)
    return None
