"""Prints, laid out for the screen."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fpstation.core import Configuration
from fpstation.inference.jit import kernel

#: The rows of a print. ANGLE is in turns. RARITY is minus the log of the density, per square
#: pixel, at which a different finger would offer a minutia like this one.
X, Y, COS, SIN, ANGLE, TYPE, RARITY = range(7)
FIELDS = 7

_BANDWIDTH = 35.0
#: A look-alike lies within about this distance, and points the same way with this concentration.
_LOOK_ALIKE_REACH, _LOOK_ALIKE_KAPPA = 45.0, 8.0
_CROWDING = 0.8
#: Beyond this distance a minutia adds nothing to another's density.
_FARTHEST = 135.0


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
    """A row for each field, and a column for each minutia, from left to right."""
    order = print.r.real.argsort()
    r, s = print.r[order] - print.r.mean(), print.s[order]
    turns = np.angle(s) / math.tau % 1
    fields = r.real, r.imag, s.real, s.imag, turns, print.t[order], rarities(r, s)
    return np.array(fields, np.float32)


@kernel
def rarities(r: np.ndarray, s: np.ndarray) -> np.ndarray:
    """The RARITY of centred minutiae. One among many others, or among look-alikes, is common."""
    n, spread = len(r), 1.0
    near, alike = np.ones(n), np.ones(n)
    for i in range(n):
        spread += (r[i].real ** 2 + r[i].imag ** 2) / n
        for j in range(i):
            gap = (r[i].real - r[j].real) ** 2 + (r[i].imag - r[j].imag) ** 2
            if gap < _FARTHEST**2:
                turn = 1 - (s[i] * s[j].conjugate()).real
                weight = math.exp(-gap / (2 * _BANDWIDTH**2))
                likeness = math.exp(-gap / (2 * _LOOK_ALIKE_REACH**2) - _LOOK_ALIKE_KAPPA * turn)
                near[i] += weight
                near[j] += weight
                alike[i] += likeness
                alike[j] += likeness
    for i in range(n):
        density = (n / spread + near[i] / _BANDWIDTH**2) / (4 * math.pi)
        near[i] = -math.log(density) - _CROWDING * math.log(alike[i])
    return near
