"""A short cut for the commonest file in a collection: a native table with nothing unusual in it.

It is some thirty times quicker than the general reader, and gives exactly the same minutiae.
Whatever that reader or the checks of plausibility might question is left to them.
"""

import math
import re

import numpy as np

from fpstation.core import STANDARD_PPI, Configuration
from fpstation.core.configuration import COINCIDENT
from fpstation.core.impression import MM_PER_INCH
from fpstation.imaging.plausibility import spacing_bounds
from fpstation.inference.jit import kernel

#: With at most 15 digits, the digits divided by a power of ten round as `float` would.
_NUMBER = rb"\d{1,5}+(?:\.\d{1,10}+)?+"
_ROW = rb"\n%b,%b,%b,(?:ending|bifurcation|unknown)" % (_NUMBER, _NUMBER, _NUMBER)
_TABLE = re.compile(rb"x,y,angle,type(?:(?:%b)++|,quality(?:%b,(?:100|\d\d?))++)" % (_ROW, _ROW))
_NEW_LINE, _COMMA, _POINT, _ZERO, _ENDING, _BIFURCATION = b"\n,.0eb"
_MOST_BYTES = 50_000
#: Of more minutiae than this, the general check of the spacing takes only a sample.
_FEWEST_MINUTIAE, _MOST_MINUTIAE = 15, 299
#: Angles that all stay below this might be radians.
_SURELY_DEGREES = 10
#: The spacing must clear its bounds by this factor, lest rounding decide.
_MARGIN = 1.001


def plain_table(path: str, ppi: float | None) -> Configuration | None:
    """The print in that file, or None if it needs the general reader."""
    try:
        with open(path, "rb", buffering=0) as file:  # noqa: PTH123 (a Path costs more than this)
            text = file.read(_MOST_BYTES)
            whole = not file.read(1)
    except (OSError, ValueError):
        return None
    text = text.replace(b"\r\n", b"\n").removesuffix(b"\n")
    count = text.count(b"\n")
    if not (whole and _FEWEST_MINUTIAE <= count <= _MOST_MINUTIAE and _TABLE.fullmatch(text)):
        return None
    digits, divisors, types = _parsed(np.frombuffer(text, np.uint8), count)
    x, y, angle = columns = digits / divisors
    right, _, widest = columns.max(axis=1).tolist()
    # Positions that lie closer together might be row numbers, or lengths.
    if right - x.min() < max(2 * count, 6 * count**0.5) or not _SURELY_DEGREES < widest <= 360:
        return None
    scale = STANDARD_PPI / (ppi or STANDARD_PPI)
    x, y = scale * x, scale * y
    if not _usually_spaced(x, y):
        return None
    return Configuration(x - 1j * y, np.exp(1j * np.radians(angle % 360)), types)


def _usually_spaced(x: np.ndarray, y: np.ndarray) -> bool:
    """Whether no two minutiae coincide, and their spacing fits 500 ppi."""
    squares, count = _nearest(x, y), len(x)
    thirds = np.sort(squares[3])
    pixels = (math.sqrt(thirds[(count - 1) // 2]) + math.sqrt(thirds[count // 2])) / 2
    least, most = spacing_bounds(count)
    usual = least * _MARGIN < pixels / STANDARD_PPI * MM_PER_INCH < most / _MARGIN
    return usual and squares[1].min() > _MARGIN * COINCIDENT**2


@kernel
def _parsed(text: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The digits and the divisor of each x, y and angle, and the types, of a well-formed table."""
    digits, divisors, types = np.empty((3, count)), np.empty((3, count)), np.empty(count, np.int8)
    at = 0
    for row in range(count):
        while text[at] != _NEW_LINE:
            at += 1
        for column in range(3):
            at, value, divisor, step = at + 1, 0, 1, 1
            while text[at] != _COMMA:
                if text[at] == _POINT:
                    step = 10
                else:
                    value, divisor = 10 * value + text[at] - _ZERO, step * divisor
                at += 1
            digits[column, row], divisors[column, row] = value, divisor
        types[row] = (text[at + 1] == _BIFURCATION) - (text[at + 1] == _ENDING)
    return digits, divisors, types


@kernel
def _nearest(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """[rank, minutia]: its four least squared distances, of which the first is to itself."""
    least = np.full((4, len(x)), np.inf)
    for j in range(len(x)):
        for i in range(len(x)):
            square = (x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2
            for rank in range(4):
                held = least[rank, i]
                least[rank, i] = square if square < held else held
                square = held if square < held else square
    return least
