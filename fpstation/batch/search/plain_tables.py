"""A short cut for the commonest file in a collection: a native table with nothing unusual in it.

It is some five times quicker than the general reader, and gives exactly the same minutiae. Whatever
that reader or the checks of plausibility might question is left to them.
"""

import re
from pathlib import Path

import numpy as np

from fpstation.core import STANDARD_PPI, Configuration
from fpstation.core.configuration import MAX_MINUTIAE, TYPE_CODES
from fpstation.core.impression import MM_PER_INCH

_NUMBER = rb"\d{1,5}+(?:\.\d++)?+"
_ROW = rb"\n%b,%b,%b,(?:ending|bifurcation|unknown)" % (_NUMBER, _NUMBER, _NUMBER)
#: Each pattern, with its number of columns. Its group holds the rows, each after a line feed.
_TABLES = (
    (re.compile(rb"x,y,angle,type((?:%b)++)\n?" % _ROW), 4),
    (re.compile(rb"x,y,angle,type,quality((?:%b,(?:100|\d\d?))++)\n?" % _ROW), 5),
)
_MOST_BYTES, _FEWEST_MINUTIAE = 100_000, 15
#: Angles that all stay below this might be radians.
_SURELY_DEGREES = 10
#: The median distance to the third nearest minutia raises no doubt within these bounds, in mm.
#: The upper one gains the last number over the root of the count.
_LEAST_SPACING, _MOST_SPACING, _SPARSE_BY_CHANCE = 1.25, 2.6, 4.5


def plain_table(path: Path, ppi: float | None) -> Configuration | None:
    """The print in that file, or None if it needs the general reader."""
    if (columns := _columns(path)) is None:
        return None
    x, y, angle, types = columns[:4]
    count, scale = len(x), STANDARD_PPI / (ppi or STANDARD_PPI)
    if not (_FEWEST_MINUTIAE <= count <= MAX_MINUTIAE and _SURELY_DEGREES < angle.max() < 360):
        return None
    # Positions that lie closer together might be row numbers, or lengths.
    if np.ptp(x) < max(2 * count, 6 * count**0.5):
        return None
    squares = np.sort((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2)
    thirds = np.sort(squares[:, 3])[[(count - 1) // 2, count // 2]]
    lower, upper = np.sqrt(thirds) * scale / STANDARD_PPI * MM_PER_INCH
    usual = lower > _LEAST_SPACING and upper < _MOST_SPACING + _SPARSE_BY_CHANCE / count**0.5
    if not usual or squares[:, 1].min() < 1:
        return None
    return Configuration(scale * x - 1j * (scale * y), np.exp(1j * np.radians(angle)), types)


def _columns(path: Path) -> np.ndarray | None:
    try:
        with path.open("rb") as file:
            text = file.read(_MOST_BYTES)
    except (OSError, ValueError):
        return None
    for pattern, width in _TABLES if len(text) < _MOST_BYTES else ():
        if found := pattern.fullmatch(text.replace(b"\r\n", b"\n")):
            cells = found[1][1:].replace(b"\n", b",")
            for kind, code in TYPE_CODES.items():
                cells = cells.replace(kind.encode(), b"%d" % code)
            return np.fromstring(cells, sep=",").reshape(-1, width).T
    return None
