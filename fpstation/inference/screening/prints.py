"""Prints, laid out for the screen."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fpstation.core import Configuration
from fpstation.core.configuration import MAX_MINUTIAE
from fpstation.inference.arithmetic import norm, quick_exp, scaled
from fpstation.inference.jit import kernel
from fpstation.inference.tiles import tiles_of

#: The rows of a print. ANGLE is in turns. RARITY is minus the log of the density, per square
#: pixel, at which a different finger would offer a minutia like this one.
X, Y, COS, SIN, ANGLE, TYPE, RARITY = range(7)
FIELDS = 7
_MOST_BYTES = MAX_MINUTIAE * FIELDS * np.float32().itemsize  # of one piece

_BANDWIDTH = 35.0
#: A look-alike lies within about this distance, and points the same way with this concentration.
_LOOK_ALIKE_REACH, _LOOK_ALIKE_KAPPA = 45.0, 8.0
_CROWDING = 0.8
_FAR = 1_000.0  # pixels; a greater distance counts as this, which keeps `quick_exp` in its range


class PrintSet(NamedTuple):
    """The rows of several prints, one piece after another. Piece i starts at `starts[i]`.

    A finger is one piece, and a palm is several tiles. Print i begins with piece `firsts[i]`.
    `shares` are the pieces' shares of their prints' minutiae.
    """

    values: np.ndarray
    starts: np.ndarray
    firsts: np.ndarray
    shares: np.ndarray

    @classmethod
    def of(cls, prints: Iterable[Configuration]) -> "PrintSet":
        return cls.joined([print_rows(print).tobytes() for print in prints])

    @classmethod
    def joined(cls, rows: Sequence[bytes]) -> "PrintSet":
        """From the bytes of each print's `print_rows`."""
        by_print = [_pieces(each) for each in rows]
        pieces, counts = [piece for each in by_print for piece in each], [*map(len, by_print)]
        sizes = [*map(len, pieces)]
        starts = np.cumsum([0, *sizes]) // np.float32().itemsize
        shares = np.divide(sizes, np.repeat([*map(len, rows)], counts) if rows else 1)
        firsts = np.cumsum([0, *counts])[:-1]
        return cls(np.frombuffer(b"".join(pieces), np.float32), starts, firsts, shares)


def _pieces(rows: bytes) -> list[bytes]:
    if len(rows) <= _MOST_BYTES:
        return [rows]
    table = np.frombuffer(rows, np.float32).reshape(FIELDS, -1)
    return [table[:, tile.rows].tobytes() for tile in tiles_of(table[X] + 1j * table[Y])]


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
