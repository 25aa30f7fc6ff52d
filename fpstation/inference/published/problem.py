"""One print and one mark as the kernels see them.

Both are centred on their means and scaled alike, so that S = Σ|r|² equals N, the number of
minutiae. Then σ is near 1 whatever the resolution.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import i0e

from fpstation.core import Configuration
from fpstation.inference.jit import inline
from fpstation.models.published.parameters import PublishedParameters

# The grid finds the print's minutiae near a point, as one run of an array. Each row of square cells
# starts a band of `_BAND` rows, stored from left to right. Bands overlap, so any small disc lies
# within one of them. A last band holds the whole print, for large discs.

_BAND = 5
_MOST_CELLS_A_SIDE = 64

MEMBER = np.dtype([("r", "c16"), ("s", "c16"), ("t", "i4"), ("row", "i4")], align=True)


class Grid(NamedTuple):
    """`starts[band, column]` is where that cell's minutiae begin in `members`."""

    corner: complex
    cells_per_unit: float
    starts: np.ndarray
    members: np.ndarray


def grid_of(r: np.ndarray, s: np.ndarray, t: np.ndarray, reach: float) -> Grid:
    """A grid that is quickest for discs of radius up to `reach`."""
    corner = complex(r.real.min(), r.imag.min())
    places = (r - corner).view(np.float64).reshape(-1, 2)
    cell = max(2 * reach / (_BAND - 1), places.max() / _MOST_CELLS_A_SIDE)
    columns, rows = (places * (1 / cell)).astype(np.int64).T
    width, height = columns.max() + 2, rows.max() + 1
    bands = rows - np.arange(_BAND + 1)[:, None]
    bands[_BAND] = height
    inside = bands >= 0
    cells = (bands * width + columns + 1)[inside]
    order = np.nonzero(inside)[1][np.argsort(cells, kind="stable")]
    members = np.empty(len(order), MEMBER)
    members["r"], members["s"], members["t"], members["row"] = r[order], s[order], t[order], order
    starts = np.bincount(cells, minlength=(height + 1) * width).cumsum().reshape(-1, width)
    return Grid(corner, 1 / cell, starts.astype(np.uint32), members)


@inline
def near(grid: Grid, centre: complex, radius: float) -> tuple[int, int]:
    """The run of `grid.members` that includes, once each, all minutiae within the disc."""
    place = centre - grid.corner
    whole, end = grid.starts.shape[0] - 1, grid.starts.shape[1] - 1
    low = _cell((place.imag - radius) * grid.cells_per_unit, whole - 1)
    high = _cell((place.imag + radius) * grid.cells_per_unit, whole - 1)
    band = low if high - low < _BAND else whole
    left = _cell((place.real - radius) * grid.cells_per_unit, end)
    right = _cell((place.real + radius) * grid.cells_per_unit + 1.0, end)
    return grid.starts[band, left], grid.starts[band, right]


@inline
def _cell(place: float, last: int) -> int:
    return int(min(place, float(last))) if place > 0.0 else 0


#: The usual reach of a search for partners, in units of the position error.
_REACH = 4.8


class Model(NamedTuple):
    """The numbers that the geometry depends on. With c = 1/(1+ω²), g is 1/(1−c²)."""

    n_print: int
    n_mark: int
    excess: float  # g − 1
    coupling: float  # g·c
    kappa: float
    log_pair: float  # log g/I0(κ)


class Points(NamedTuple):
    r: np.ndarray
    s: np.ndarray
    t: np.ndarray


class Problem(NamedTuple):
    """`log_types[ta + 1, tb + 1]` is log T. `unit` is the unit of length, in pixels."""

    model: Model
    print: Points
    mark: Points
    log_types: np.ndarray
    grid: Grid
    unit: float


def model_of(n_print: int, n_mark: int, parameters: PublishedParameters) -> Model:
    c, kappa = 1 / (1 + parameters.omega**2), parameters.kappa
    g = 1 / (1 - c * c)
    return Model(n_print, n_mark, g - 1, g * c, kappa, math.log(g / i0e(kappa)) - kappa)


def problem_of(
    print: Configuration, mark: Configuration, parameters: PublishedParameters
) -> Problem:
    model = model_of(len(print), len(mark), parameters)
    x, y = print.r - print.r.mean(), mark.r - mark.r.mean()
    unit = math.sqrt((np.vdot(x, x) + np.vdot(y, y)).real / (len(x) + len(y)))
    prints, marks = Points(x / unit, print.s, print.t), Points(y / unit, mark.s, mark.t)
    endings, forks = -math.log1p(-parameters.chi), -math.log(parameters.chi)
    log_types = np.array([[endings, 0.0, -np.inf], [0.0, 0.0, 0.0], [-np.inf, 0.0, forks]])
    grid = grid_of(*prints, reach=_REACH / math.sqrt(model.excess))
    return Problem(model, prints, marks, log_types, grid, unit)
