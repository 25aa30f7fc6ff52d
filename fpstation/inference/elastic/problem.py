"""One print, one mark and the parameters, laid out for the kernels."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fpstation.core import Configuration
from fpstation.inference.arithmetic import dot, norm, scaled, unit
from fpstation.inference.jit import inline, kernel, lean
from fpstation.models.elastic.parameters import ElasticParameters, Regime

#: A look-alike lies within about this distance, and points the same way with this concentration.
LOOK_ALIKE_REACH, LOOK_ALIKE_KAPPA = 45.0, 8.0
#: Two minutiae within about this distance are twins, such as the ends of a break in a ridge.
_TWIN_REACH = 12.0
#: Pixels added to the mark's spread in each direction, so that its ellipse is never flat.
_LEAST_WIDTH = 10.0
#: The print is searched this many minutiae at a time.
BLOCK = 32
#: The width of the outline's soft edge, in pixels, and the cells to a side of its raster.
EDGE_WIDTH, _CELLS = 50.0, 32

#: Centred position, direction, type, log(1 + look-alikes), and the log density that a pair is
#: divided by: λ for a print minutia, and twice the share of its type for a mark minutia.
#: From 0 to 1, `edge` is a print minutia's nearness to the outline, and `twin` a mark minutia's to
#: another.
MINUTIA = np.dtype(
    [("r", "c16"), ("s", "c16"), ("t", "i8")]
    + [(name, "f8") for name in ("log_density", "crowding", "edge", "twin")]
)
_Side = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]  # r, s, t, and the rows in order


class Raster(NamedTuple):
    """`inside` on a square grid centred on 0."""

    values: np.ndarray
    cells_a_pixel: float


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


def blank_problem() -> Problem:
    """Empty, but of the types that `lay_out` gives. Kernels can be compiled for it beforehand."""
    minutiae, cube = np.empty(0, MINUTIA), np.empty((0, 0, 0))
    raster = Raster(np.empty((0, 0), np.float32), 0.0)
    print = cube.astype(np.float32), np.empty((0, 0)), raster
    parameters = np.empty(0, REGIME), np.empty(0, CONSTANTS)
    return Problem(minutiae, minutiae, *print, cube, cube, *parameters, 0.0, 0.0, 0.0, 0.0, 0j)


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


# The parameters as records, which reach a kernel far sooner than so many arguments.

_SHARED = (
    "gamma",
    "bandwidth",
    "turning",
    "print_crowding",
    "mark_crowding",
    "shared_crowding",
    "type_rarity",
    "ending_cost",
    "edge_cost",
    "breadth",
    "overlap",
    "twin_excuse",
    "crowded_miss",
    "apart",
    "pose_cost",
)
CONSTANTS = np.dtype([(name, "f8") for name in _SHARED])
_DERIVED = ("log_prior", "log_first", "marginal_kappa", "log_peak", "log_agree", "log_differ")
REGIME = np.dtype([(name, "f8") for name in (*Regime._fields, *_DERIVED)])
_ANGLES = np.linspace(-np.pi, np.pi, 2048, endpoint=False)


@lru_cache(maxsize=8)
def tables(parameters: ElasticParameters) -> tuple[np.ndarray, np.ndarray]:
    """The constants, as an array of one record, and the regimes."""
    constants = tuple(getattr(parameters, name) for name in _SHARED)
    regimes = [
        (
            *regime,
            _log_prior(regime),
            _log_first(regime),
            _marginal_kappa(regime, parameters.turning),
            _log_peak(regime.kappa, regime.tail),
            *_log_types(regime, parameters.type_agreement),
        )
        for regime in parameters.regimes()
    ]
    return np.array([constants], CONSTANTS), np.array(regimes, REGIME)


def _log_prior(regime: Regime) -> float:
    """log(share / Beta(α, β))."""
    alpha, beta = regime.alpha, regime.beta
    return (
        math.log(regime.share) + math.lgamma(alpha + beta) - math.lgamma(alpha) - math.lgamma(beta)
    )


def _log_first(regime: Regime) -> float:
    """log(share · Γ(α + 1) / Beta(α, β))."""
    return _log_prior(regime) + math.lgamma(regime.alpha + 1)


@lru_cache(maxsize=32)
def _log_peak(kappa: float, tail: float) -> float:
    """How much denser a direction's error is at 0, in logs, than it would be without the tail."""
    if tail == 0:
        return 0.0
    misfit = kappa * (1 - np.cos(_ANGLES))
    heavy = np.exp(-(1 / tail + 0.5) * np.log1p(tail * misfit))
    return math.log(np.exp(-misfit).sum() / heavy.sum())


def _log_types(regime: Regime, agreement: float) -> tuple[float, float]:
    """log T for types that agree, and for types that differ."""
    q = agreement - regime.type_doubt * (agreement - 0.5)
    return math.log(2 * q), math.log(2 - 2 * q)


def _marginal_kappa(regime: Regime, turning: float) -> float:
    """The concentration of directions while the turn that the stretch gives them is unknown."""
    turn_variance = ((regime.amplitude / regime.length) ** 2 + regime.strain**2) / 2
    return 1 / (1 / regime.kappa + turning**2 * turn_variance)


# The area that the print shows: the convex hull of its minutiae, with a soft edge.


@kernel
def outline_of(print: np.ndarray) -> np.ndarray:
    """Rows of outward normals (x, y) and their offsets, for minutiae sorted from left to right.

    Andrew's monotone chain: along the bottom, then back along the top.
    """
    n = len(print)
    corners, count = np.empty(2 * n, np.complex128), 0
    for sense in (1, -1):
        least = max(count, 1)
        for i in range(0 if sense == 1 else 1, n):
            r = print[i if sense == 1 else n - 1 - i].r
            while count > least and _no_left_turn(corners[count - 2], corners[count - 1], r):
                count -= 1
            corners[count] = r
            count += 1
    outline = np.empty((3, count - 1))
    for i in range(count - 1):
        normal = -1j * unit(corners[i + 1] - corners[i])
        outline[0, i], outline[1, i] = normal.real, normal.imag
        outline[2, i] = dot(normal, corners[i])
    return outline


@inline
def _no_left_turn(first: complex, second: complex, third: complex) -> bool:
    return dot(1j * (second - first), third - second) <= 1e-12 * norm(third - first)


@inline
def inside(outline: np.ndarray, z: complex) -> float:
    """1 well inside the print, ½ on its outline, and 0 well outside."""
    return min(max(0.5 - beyond(outline, z) / EDGE_WIDTH, 0.0), 1.0)


@inline
def beyond(outline: np.ndarray, z: complex) -> float:
    """How far z lies outside. Inside, that is negative, but never less than −EDGE_WIDTH."""
    most = -EDGE_WIDTH
    for i in range(outline.shape[1]):
        most = max(most, outline[0, i] * z.real + outline[1, i] * z.imag - outline[2, i])
    return most


@kernel
def raster_of(print: np.ndarray, outline: np.ndarray) -> Raster:
    extent = 0.0
    for minutia in print:
        extent = max(extent, abs(minutia.r.real), abs(minutia.r.imag))
    cell = 2 * (extent + EDGE_WIDTH) / _CELLS
    values = np.ones((_CELLS, _CELLS), np.float32)
    for edge in range(outline.shape[1]):
        across, up = outline[0, edge] * cell / EDGE_WIDTH, outline[1, edge] * cell / EDGE_WIDTH
        corner = 0.5 + outline[2, edge] / EDGE_WIDTH + (across + up) * (_CELLS - 1) / 2
        for i in range(_CELLS):
            for j in range(_CELLS):
                value = np.float32(corner - across * i) - np.float32(up) * np.float32(j)
                values[i, j] = min(values[i, j], max(value, np.float32(0)))
    return Raster(values, 1 / cell)


@inline
def roughly_inside(raster: Raster, z: complex) -> float:
    i = min(max(z.real * raster.cells_a_pixel + _CELLS / 2, 0.0), _CELLS - 1.0)
    j = min(max(z.imag * raster.cells_a_pixel + _CELLS / 2, 0.0), _CELLS - 1.0)
    return raster.values[np.uint64(int(i)), np.uint64(int(j))]
