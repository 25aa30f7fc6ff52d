"""Follows a ridge along a rough stroke, and counts the ridges between two points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy.ndimage import gaussian_filter, gaussian_filter1d, map_coordinates

from fpstation.core import STANDARD_PPI
from fpstation.imaging.levels import channel_of

Point = tuple[float, float]

# All lengths are pixels at 500 ppi, where ridges lie about 9 apart. Points are x + iy.
_MARGIN = 40
_TO_FURROW = 4.5
#: How far to either side of a stroke its ridge may lie, in steps of half a pixel.
_OFFSETS = np.arange(-24, 25) / 2
#: What a pixel of a trace costs: for lying off the stroke, and for each step to the side.
_STRAYING, _SWERVING = 0.006, 0.12
#: The least length of a trace.
_SHORTEST = 12
#: A ridge that comes this near to a minutia is the minutia's own.
_OWN = 4.0
#: Darkness must pass this on each side of 0, so that a pore does not split a ridge in two.
_HYSTERESIS = 0.15
#: A count is sure only if the ridges have at least this much of one direction all along its line.
_LEAST_COHERENCE = 0.15


class RidgeCount(NamedTuple):
    """It is not `sure` where the ridges are unclear, or where a line close by counts otherwise."""

    crossings: tuple[Point, ...]
    sure: bool

    @property
    def ridges(self) -> int:
        return len(self.crossings)


@dataclass(frozen=True, eq=False)
class RidgeReader:
    """Reads a uint8 picture of an impression. Points and `ppi` are the impression's.

    Pixel (0, 0) of the picture is centred on `origin`, and each is `step` pixels wide.
    """

    pixels: np.ndarray
    ppi: float
    origin: Point = (0.0, 0.0)
    step: float = 1.0
    light_ridges: bool = False

    def snapped(self, stroke: Sequence[Point]) -> tuple[Point, ...]:
        """The middle of the one ridge that the stroke follows best, or () if there is none.

        Of a stroke that goes on across the ridges, only the longest part on one ridge is kept.
        """
        patch = _Patch(self, stroke)
        line = _evenly(patch.points)
        if len(line) <= _SHORTEST:
            return ()
        line = _evenly(_smoothed(line, 6))
        sideways = 1j * np.exp(1j * np.angle(np.gradient(line)))
        lanes = line[:, None] + sideways[:, None] * _OFFSETS
        chosen = _cheapest_lanes(_STRAYING * _OFFSETS**2 - patch.darkness(lanes).clip(-1.2, 1.2))
        ridge = _smoothed(lanes[np.arange(len(line)), chosen], 2)
        ridge = max(np.split(ridge, np.flatnonzero(patch.leaves_ridge(ridge))), key=len)
        return patch.in_image(_evenly(ridge, 3)) if len(ridge) > _SHORTEST else ()

    def count(self, start: Point, end: Point) -> RidgeCount:
        """The ridges that cross the straight line, less those on which its ends lie."""
        patch = _Patch(self, (start, end))
        line = _evenly(patch.points, 0.5)
        along = np.abs(line - line[0])
        sideways = 1j * np.exp(1j * np.angle(line[-1] - line[0]))
        bow = sideways * np.minimum(np.minimum(along, along[-1] - along) / 6, 2)
        straight, *bowed = (_crossings(patch.darkness(line + n * bow), along) for n in (0, 1, -1))
        steady = all(len(other) == len(straight) for other in bowed)
        clear = patch.coherence(line).min() >= _LEAST_COHERENCE
        ends = np.subtract((start, end), self.origin) / self.step
        seen = ((ends > -1) & (ends < self.pixels.shape[1::-1])).all()
        return RidgeCount(patch.in_image(line[straight]), bool(steady and clear and seen))


class _Patch:
    """The picture around some points, at 500 ppi, with even contrast."""

    def __init__(self, reader: RidgeReader, points: Sequence[Point]) -> None:
        self._step = reader.ppi / STANDARD_PPI
        places = np.array([complex(x, y) for x, y in points]) / self._step
        corner = complex(places.real.min() - _MARGIN, places.imag.min() - _MARGIN)
        self._corner, self.points = corner, places - corner
        size = [math.ceil(part.max()) + _MARGIN for part in (self.points.real, self.points.imag)]
        grey = self._resampled(reader, size)
        detail = gaussian_filter(grey, 6) - gaussian_filter(grey, 1)
        strength = np.sqrt(gaussian_filter(detail**2, 8) + 0.02 * detail.var() + 0.1)
        self._darkness = detail / strength * (-1 if reader.light_ridges else 1)
        down, right = np.gradient(self._darkness)
        squares = (right + 1j * down) ** 2
        # Ridges run across the gradient, which is the opposite sign in doubled angles.
        self._flow = -gaussian_filter(squares, 5) / (gaussian_filter(np.abs(squares), 5) + 0.05)

    def _resampled(self, reader: RidgeReader, size: list[int]) -> np.ndarray:
        scale = self._step / reader.step
        first = (self._corner * self._step - complex(*reader.origin)) / reader.step
        edges = np.array([first.real, first.imag]) - scale / 2 + 0.5
        low = np.floor(edges).astype(int)
        high = np.ceil(edges + scale * np.array(size)).astype(int) + 1
        height, width = reader.pixels.shape[:2]
        rows, columns = np.arange(low[1], high[1]), np.arange(low[0], high[0])
        crop = reader.pixels[np.ix_(rows.clip(0, height - 1), columns.clip(0, width - 1))]
        left, top = edges - low
        box = left, top, left + scale * size[0], top + scale * size[1]
        image = Image.fromarray(channel_of(crop, "grey"))
        return np.asarray(image.resize((size[0], size[1]), Image.Resampling.BICUBIC, box), float)

    def darkness(self, points: np.ndarray) -> np.ndarray:
        """About 1 on a ridge and -1 in a furrow. A short stretch along the flow is compared with
        the stretches beside it, which bridges pores and ignores specks.
        """
        along = np.exp(0.5j * np.angle(_at(self._flow, points)))
        middle, left, right = (
            np.mean(
                [_at(self._darkness, points + (n + side) * along) for n in range(-4, 5)], axis=0
            )
            for side in (0, 1j * _TO_FURROW, -1j * _TO_FURROW)
        )
        return middle / 2 - (left + right) / 4

    def leaves_ridge(self, line: np.ndarray) -> np.ndarray:
        """Where a line crosses a furrow. A mere gap in a ridge is passed along the flow."""
        across = -(_at(self._flow, line) * np.exp(-2j * np.angle(np.gradient(line)))).real
        return (self.darkness(line) < -_HYSTERESIS) & (across > 0.1)

    def coherence(self, points: np.ndarray) -> np.ndarray:
        return np.abs(_at(self._flow, points))

    def in_image(self, points: np.ndarray) -> tuple[Point, ...]:
        places = np.round((points + self._corner) * self._step, 1).tolist()
        return tuple((place.real, place.imag) for place in places)


def _at(plane: np.ndarray, points: np.ndarray) -> np.ndarray:
    return map_coordinates(plane, (points.imag, points.real), order=1, mode="nearest")


def _evenly(line: np.ndarray, spacing: float = 1.0) -> np.ndarray:
    along = np.concatenate([[0], np.cumsum(np.abs(np.diff(line)))])
    return np.interp(np.linspace(0, along[-1], math.ceil(along[-1] / spacing) + 1), along, line)


def _smoothed(line: np.ndarray, reach: int) -> np.ndarray:
    """The line is first carried on beyond its ends, so that they stay where they are."""
    longer = np.pad(line, 4 * reach, mode="reflect", reflect_type="odd")
    return gaussian_filter1d(longer, reach)[4 * reach : -4 * reach]


def _cheapest_lanes(costs: np.ndarray) -> list[int]:
    """Viterbi's path through the rows, moving at most two lanes from each row to the next."""
    lanes = np.arange(costs.shape[1])
    moves = np.abs(lanes[:, None] - lanes)
    swerving = np.where(moves <= 2, _SWERVING * moves**2, np.inf)
    total, came_from = costs[0], []
    for row in costs[1:]:
        came_from.append((total + swerving).argmin(axis=1))
        total = (total + swerving).min(axis=1) + row
    path = [int(total.argmin())]
    for earlier in reversed(came_from):
        path.append(int(earlier[path[-1]]))
    return path[::-1]


def _crossings(darkness: np.ndarray, along: np.ndarray) -> list[int]:
    """The darkest place of each dark run that touches neither end."""
    decided = np.flatnonzero(np.abs(darkness) > _HYSTERESIS)
    runs = np.split(decided, np.flatnonzero(np.diff(darkness[decided] > 0)) + 1)
    return [
        int(run[darkness[run].argmax()])
        for run in runs
        if len(run)
        and darkness[run[0]] > 0
        and _OWN < along[run[0]] <= along[run[-1]] < along[-1] - _OWN
    ]
