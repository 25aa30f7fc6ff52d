"""One print, one mark and the parameters, laid out for the kernels."""

import math
from typing import NamedTuple

import numpy as np

from fpstation.core import Configuration
from fpstation.inference.arithmetic import dot, norm, scaled
from fpstation.inference.elastic.outline import EDGE_WIDTH, Raster, beyond, outline_of, raster_of
from fpstation.inference.elastic.tables import tables
from fpstation.inference.jit import kernel, lean
from fpstation.models.elastic.parameters import ElasticParameters

#: A look-alike lies within about this distance, and points the same way with this concentration.
LOOK_ALIKE_REACH, LOOK_ALIKE_KAPPA = 45.0, 8.0
#: Two minutiae within about this distance are twins, such as the ends of a break in a ridge.
_TWIN_REACH = 12.0
#: Pixels added to the mark's spread in each direction, so that its ellipse is never flat.
_LEAST_WIDTH = 10.0
#: The print is searched this many minutiae at a time.
BLOCK = 32

#: Centred position, direction, type, log(1 + look-alikes), and the log density that a pair is
#: divided by: λ for a print minutia, and twice the share of its type for a mark minutia.
#: From 0 to 1, `edge` is a print minutia's nearness to the outline, and `twin` a mark minutia's to
#: another.
MINUTIA = np.dtype(
    [("r", "c16"), ("s", "c16"), ("t", "i8")]
    + [(name, "f8") for name in ("log_density", "crowding", "edge", "twin")]
)
_Side = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]  # r, s, t, and the rows in order


class Problem(NamedTuple):
    """The print is sorted from left to right, and the mark from its centre outwards."""

    print: np.ndarray
    mark: np.ndarray
    blocks: np.ndarray  # [block, (Re r, Im r, Re s, Im s), i]: the print, for vector searches
    outline: np.ndarray
    raster: Raster
    covariance: np.ndarray  # [regime, i, j]: K over the mark's minutiae
    slope: np.ndarray  # [regime, i, j]: its derivative along the direction of minutia i
    regimes: np.ndarray
    constants: np.ndarray
    log_mean_density: float
    mean_print_crowding: float
    mean_mark_crowding: float
    #: The squared Mahalanobis distance of z from the mark's centre is round·|z|² − Re(oval·z̄²).
    mark_round: float
    mark_oval: complex


def lay_out(
    print: Configuration, mark: Configuration, parameters: ElasticParameters
) -> tuple[Problem, np.ndarray, np.ndarray]:
    """The problem, and the original row of each of its print and mark minutiae."""
    print_rows = print.r.argsort()
    mark_rows = np.abs(mark.r - mark.r.sum() / len(mark)).argsort()
    sides = (print.r, print.s, print.t, print_rows), (mark.r, mark.s, mark.t, mark_rows)
    return _problem(*sides, *tables(parameters)), print_rows, mark_rows


@kernel
def _problem(print: _Side, mark: _Side, constants: np.ndarray, regimes: np.ndarray) -> Problem:
    a, b = _minutiae(*print), _minutiae(*mark)
    outline = outline_of(a)
    for minutia in a:
        minutia.edge = 1 + beyond(outline, minutia.r) / EDGE_WIDTH
    _add_type_shares(b, constants[0].type_rarity)
    _add_twins(b)
    covariance, slope = _covariance(b, regimes)
    tabled = a, b, _blocks(a), outline, raster_of(a, outline), covariance, slope, regimes, constants
    means = _add_density(a, constants[0].bandwidth), _add_crowding(a), _add_crowding(b)
    return Problem(*(tabled + means + _ellipse(b)))


@kernel
def under(problem: Problem, regimes: np.ndarray) -> Problem:
    """The same minutiae under other regimes."""
    covariance, slope = _covariance(problem.mark, regimes)
    changed = covariance, slope, regimes
    return Problem(*(problem[:5] + changed + problem[8:]))


@kernel
def _minutiae(r: np.ndarray, s: np.ndarray, t: np.ndarray, rows: np.ndarray) -> np.ndarray:
    centre = 0j
    for row in rows:
        centre += r[row] * (1 / len(rows))
    minutiae = np.zeros(len(rows), MINUTIA)
    for i, row in enumerate(rows):
        minutiae[i].r, minutiae[i].s, minutiae[i].t = r[row] - centre, s[row], t[row]
    return minutiae


@kernel
def _blocks(print: np.ndarray) -> np.ndarray:
    blocks = np.full(((len(print) + BLOCK - 1) // BLOCK, 4, BLOCK), 1e18, np.float32)
    for a, minutia in enumerate(print):
        block, i = divmod(a, BLOCK)
        blocks[block, 0, i], blocks[block, 1, i] = minutia.r.real, minutia.r.imag
        blocks[block, 2, i], blocks[block, 3, i] = minutia.s.real, minutia.s.imag
    return blocks


@kernel
def _add_density(print: np.ndarray, bandwidth: float) -> float:
    """Set each log λ, and return the log of the mean of λ."""
    n, spread = len(print), 0.0
    near = np.ones(n)
    for i in range(n):
        spread += norm(print[i].r) / n
        for j in range(i):
            weight = math.exp(-norm(print[i].r - print[j].r) / (2 * bandwidth**2))
            near[i] += weight
            near[j] += weight
    total = 0.0
    for i in range(n):
        density = (n / spread + near[i] / bandwidth**2) / (4 * math.pi)
        print[i].log_density = math.log(density)
        total += density
    return math.log(total / n)


@lean
def _add_type_shares(mark: np.ndarray, weight: float) -> None:
    typed = excess = 0
    for minutia in mark:
        typed += minutia.t != 0
        excess += minutia.t
    for minutia in mark:
        # As if two more of each type had been seen.
        minutia.log_density = weight * math.log(1 + minutia.t * excess / (typed + 4))


@lean
def _add_crowding(minutiae: np.ndarray) -> float:
    """Set each minutia's crowding, and return the mean."""
    for i, first in enumerate(minutiae):
        for j in range(i):
            second = minutiae[j]
            unlike = norm(first.r - second.r) / (2 * LOOK_ALIKE_REACH**2)
            unlike += LOOK_ALIKE_KAPPA * (1 - dot(first.s, second.s))
            weight = math.exp(-unlike)
            first.crowding += weight
            second.crowding += weight
    total = 0.0
    for minutia in minutiae:
        minutia.crowding = math.log(1 + minutia.crowding)
        total += minutia.crowding
    return total / len(minutiae)


@lean
def _add_twins(mark: np.ndarray) -> None:
    for i, first in enumerate(mark):
        for j in range(i):
            nearness = math.exp(-norm(first.r - mark[j].r) / (2 * _TWIN_REACH**2))
            first.twin, mark[j].twin = max(first.twin, nearness), max(mark[j].twin, nearness)


@lean
def _ellipse(mark: np.ndarray) -> tuple[float, complex]:
    spread, skew = 2 * _LEAST_WIDTH**2, 0j
    for minutia in mark:
        spread += norm(minutia.r) / len(mark)
        skew += scaled(1 / len(mark), minutia.r * minutia.r)
    factor = 2 / (spread**2 - norm(skew))
    return factor * spread, scaled(factor, skew)


@kernel
def _covariance(mark: np.ndarray, regimes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    shape = len(regimes), len(mark), len(mark)
    covariance, slope = np.empty(shape), np.empty(shape)
    for r, regime in enumerate(regimes):
        linear, curve = regime.strain**2, 1 / regime.length**2
        for i, first in enumerate(mark):
            for j in range(i + 1):
                second = mark[j]
                gap = first.r - second.r
                local = regime.amplitude**2 * math.exp(-0.5 * curve * norm(gap))
                covariance[r, i, j] = covariance[r, j, i] = local + linear * dot(first.r, second.r)
                slope[r, i, j] = dot(first.s, linear * second.r - local * curve * gap)
                slope[r, j, i] = dot(second.s, linear * first.r + local * curve * gap)
            covariance[r, i, i] += regime.error**2
    return covariance, slope
