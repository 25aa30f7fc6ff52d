"""Lays the mark on the print by some pairs of minutiae, and refines that warp on the ridges.

Where the ridges are the same, the phase lag between mark and print is the wave vector times the
warp's error. Gauss-Newton steps first level the lag between neighbouring sites, which does not
depend on which ridge is which, and then bring the lag itself to nothing. Reversed tones add half
a turn to every lag, so the tones are taken to be whichever way round fits better.
"""

import math
from typing import NamedTuple

import numpy as np

from fpstation.inference.arithmetic import norm, unit
from fpstation.inference.jit import inline, kernel, lean
from fpstation.inference.ridges.prepared import TURN, TURN_MODE, Lattice, PrintRidges
from fpstation.inference.ridges.waves import closeness, facing, in_step, wave_at, wrapped

_LEVELLING_STEPS, _LOCKING_STEPS = 4, 2
_PAIR_ERROR = 3.5  # pixels
#: What a fully readable edge and site tell, per square radian, and an edge's usual worst lag.
_EDGE_PRECISION, _SITE_PRECISION, _EDGE_WIDTH = 6.0, 1.0, 0.6
_DIRECTION_ARM = 25.0  # a pair's directions fix the turn as firmly as a pair this far away


class Warp(NamedTuple):
    """The mark as it lies on the print. Its arrays are reused from one alignment to the next."""

    weights: np.ndarray  # of the lattice's modes
    places: np.ndarray  # of the sites, and then of the mark's minutiae
    lags: np.ndarray  # at each site, the mark's phase less the print's
    shared: np.ndarray  # at each site, the product of the two sides' readability
    moves: np.ndarray  # scratch: [x or y, point]
    terms: np.ndarray  # scratch: [precision, residual or product, edge or site]
    system: np.ndarray  # scratch: the normal equations, with the right-hand side as the last row


@kernel
def blank_warp(mark: Lattice) -> Warp:
    _, modes, points = mark.modes.shape
    return Warp(
        np.zeros(modes),
        np.zeros(points, np.complex128),
        np.zeros(len(mark.sites)),
        np.zeros(len(mark.sites)),
        np.zeros((2, points), np.float32),
        np.zeros((3, max(points, len(mark.edges))), np.float32),
        np.zeros((modes + 1, modes)),
    )


@lean
def refine(print: PrintRidges, mark: Lattice, matching: np.ndarray, warp: Warp) -> complex:
    """Fit `warp`, starting from a matching of at least one pair. Returns the mark's turn."""
    turn, shift = _rigid(print, mark, matching)
    warp.weights[:] = 0.0
    tones = 0.0
    for step in range(1 + _LEVELLING_STEPS + _LOCKING_STEPS):
        _place(print, mark, turn, shift, tones, warp)
        if step == 1 + _LEVELLING_STEPS and _reversed_tones(warp):
            tones = math.pi
            _place(print, mark, turn, shift, tones, warp)
        _begin(print, mark, matching, turn, warp)
        if step > 0:
            _add_edges(mark, warp)
        if step > _LEVELLING_STEPS:
            _add_sites(mark, warp)
        _solve(warp.system, warp.weights)
    _place(print, mark, turn, shift, tones, warp)
    return turn * unit(1 + 1j * TURN * warp.weights[TURN_MODE])


@inline
def _rigid(print: PrintRidges, mark: Lattice, matching: np.ndarray) -> tuple[complex, complex]:
    count, x, y, cross = 0, 0j, 0j, 0j
    for b, a in enumerate(matching):
        if a >= 0:
            count, x, y = count + 1, x + print.minutiae[a], y + mark.minutiae[b]
            cross += print.minutiae[a] * mark.minutiae[b].conjugate()
            cross += _DIRECTION_ARM**2 * print.directions[a] * mark.directions[b].conjugate()
    turn = unit(cross - x * y.conjugate() * (1 / count))
    return turn, (x - turn * y) * (1 / count)


@lean
def _place(
    print: PrintRidges, mark: Lattice, turn: complex, shift: complex, tones: float, warp: Warp
) -> None:
    moves, sites = warp.moves, len(mark.sites)
    moves[:] = 0
    for axis in range(2):
        for mode in range(len(warp.weights)):
            weight = np.float32(warp.weights[mode])
            for i in range(moves.shape[1]):
                moves[axis, i] += weight * mark.modes[axis, mode, i]
    for i in range(moves.shape[1]):
        start = mark.sites[i].r if i < sites else mark.minutiae[i - sites]
        warp.places[i] = turn * (start + complex(moves[0, i], moves[1, i])) + shift
    for i in range(sites):
        site = mark.sites[i]
        wave = facing(wave_at(print.field, warp.places[i]), turn * site.across)
        warp.lags[i] = wrapped(site.phase - wave.phase + tones)
        warp.shared[i] = site.readable * wave.readable


@inline
def _reversed_tones(warp: Warp) -> bool:
    total = 0.0
    for i in range(len(warp.lags)):
        total += warp.shared[i] * (in_step(warp.lags[i]) - 0.5)
    return total < 0


@inline
def _begin(
    print: PrintRidges, mark: Lattice, matching: np.ndarray, turn: complex, warp: Warp
) -> None:
    """Start the normal equations with the modes' prior, and the gaps between the partners."""
    system, modes = warp.system, mark.modes
    system[:] = 0.0
    for i in range(len(warp.weights)):
        system[i, i], system[-1, i] = 1.0, -warp.weights[i]
    for b, a in enumerate(matching):
        if a >= 0:
            point = len(mark.sites) + b
            gap = (print.minutiae[a] - warp.places[point]) * turn.conjugate()
            precision = closeness(math.sqrt(norm(gap)), 3 * _PAIR_ERROR) / _PAIR_ERROR**2
            for i in range(len(warp.weights)):
                x, y = precision * modes[0, i, point], precision * modes[1, i, point]
                system[-1, i] += x * gap.real + y * gap.imag
                for j in range(i + 1):
                    system[i, j] += x * modes[0, j, point] + y * modes[1, j, point]


@inline
def edge_lag(mark: Lattice, warp: Warp, edge: int) -> tuple[float, float]:
    """How much the lag changes along an edge, and how readable both sides are there."""
    i, j = mark.edges[edge, 0], mark.edges[edge, 1]
    change = wrapped(warp.lags[i] - mark.signs[edge] * warp.lags[j])
    return change, min(warp.shared[i], warp.shared[j])


@inline
def _add_edges(mark: Lattice, warp: Warp) -> None:
    for edge in range(len(mark.edges)):
        change, shared = edge_lag(mark, warp, edge)
        warp.terms[0, edge] = _EDGE_PRECISION * shared * closeness(change, _EDGE_WIDTH)
        warp.terms[1, edge] = change
    _add(mark.edge_lags, warp.terms, warp.system)


@inline
def _add_sites(mark: Lattice, warp: Warp) -> None:
    for i in range(len(mark.sites)):
        warp.terms[0, i] = _SITE_PRECISION * warp.shared[i] * in_step(warp.lags[i]) ** 2
        warp.terms[1, i] = warp.lags[i]
    _add(mark.site_lags, warp.terms, warp.system)


@lean
def _add(slopes: np.ndarray, terms: np.ndarray, system: np.ndarray) -> None:
    """Add weighted least-squares terms to the lower triangle of the normal equations."""
    modes, count = slopes.shape
    for i in range(modes):
        total = np.float32(0)
        for n in range(count):
            terms[2, n] = terms[0, n] * slopes[i, n]
            total += terms[2, n] * terms[1, n]
        system[modes, i] += total
        for j in range(i + 1):
            total = np.float32(0)
            for n in range(count):
                total += terms[2, n] * slopes[j, n]
            system[i, j] += total


@lean
def _solve(system: np.ndarray, weights: np.ndarray) -> None:
    """Add the solution to `weights`, by Cholesky's method in place."""
    n = len(weights)
    for i in range(n + 1):
        for j in range(min(i + 1, n)):
            value = system[i, j]
            for k in range(j):
                value -= system[i, k] * system[j, k]
            # The prior keeps every pivot at 1 or more, but for rounding.
            system[i, j] = math.sqrt(max(value, 1.0)) if i == j else value / system[j, j]
    for i in range(n - 1, -1, -1):
        for k in range(i + 1, n):
            system[n, i] -= system[k, i] * system[n, k]
        system[n, i] /= system[i, i]
        weights[i] += system[n, i]
