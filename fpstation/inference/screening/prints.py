"""Prints, laid out for the screen."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fpstation.core import Configuration
from fpstation.inference.arithmetic import norm, quick_exp, scaled
from fpstation.inference.jit import kernel

#: The rows of a print. ANGLE is in turns. RARITY is minus the log of the density, per square
#: pixel, at which a different finger would offer a minutia like this one.
X, Y, COS, SIN, ANGLE, TYPE, RARITY = range(7)
FIELDS = 7

_BANDWIDTH = 35.0
#: A look-alike lies within about this distance, and points the same way with this concentration.
_LOOK_ALIKE_REACH, _LOOK_ALIKE_KAPPA = 45.0, 8.0
_CROWDING = 0.8
_FAR = 1_000.0  # pixels; a greater distance counts as this, which keeps `quick_exp` in its range


class PrintSet(NamedTuple):
    """The rows of several prints, one print after another. Print i starts at `starts[i]`."""

    values: np.ndarray
    starts: np.ndarray

    @classmethod
    def of(cls, prints: Iterable[Configuration]) -> "PrintSet":
        return cls.joined([print_rows(print).tobytes() for print in prints])

    @classmethod
    def joined(cls, rows: Sequence[bytes]) -> "PrintSet":
        """From the bytes of each print's `print_rows`."""
        starts = np.cumsum([0, *map(len, rows)]) // np.float32().itemsize
        return cls(np.frombuffer(b"".join(rows), np.float32), starts)


def print_rows(print: Configuration) -> np.ndarray:
    """A row for each field, and a column for each minutia."""
    return _rows(print.r, print.s, print.t)


@kernel
def _rows(r: np.ndarray, s: np.ndarray, t: np.ndarray) -> np.ndarray:
    rows, centre = np.empty((FIELDS, len(r)), np.float32), 0j
    for place in r:
        centre += scaled(1 / len(r), place)
    spread = 1.0
    for i in range(len(r)):
        place, turns = r[i] - centre, math.atan2(s[i].imag, s[i].real) / math.tau
        rows[X, i], rows[Y, i] = place.real, place.imag
        rows[COS, i], rows[SIN, i] = s[i].real, s[i].imag
        rows[ANGLE, i], rows[TYPE, i] = turns + (turns < 0), t[i]
        spread += norm(place) / len(r)
    near, alike = _company(rows)
    for i in range(len(r)):
        # A minutia among many others, or among look-alikes, is common.
        density = (len(r) / spread + near[i] / _BANDWIDTH**2) / (4 * math.pi)
        rows[RARITY, i] = -math.log(density) - _CROWDING * math.log(alike[i])
    return rows


@kernel
def _company(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Soft counts of the minutiae near each minutia and of its look-alikes, itself among both."""
    near, alike = np.empty(rows.shape[1]), np.empty(rows.shape[1])
    for i in range(len(near)):
        x, y, cos, sin = rows[X, i], rows[Y, i], rows[COS, i], rows[SIN, i]
        own_near = own_alike = 1.0
        # Each couple is met once, and counts for both.
        for j in range(np.uint64(i)):
            dx, dy = rows[X, j] - x, rows[Y, j] - y
            gap, turn = min(dx * dx + dy * dy, _FAR**2), 1 - rows[COS, j] * cos - rows[SIN, j] * sin
            nearness = quick_exp(-0.5 / _BANDWIDTH**2 * gap)
            likeness = quick_exp(-0.5 / _LOOK_ALIKE_REACH**2 * gap - _LOOK_ALIKE_KAPPA * turn)
            own_near, own_alike = own_near + nearness, own_alike + likeness
            near[j] += nearness
            alike[j] += likeness
        near[i], alike[i] = own_near, own_alike
    return near, alike
