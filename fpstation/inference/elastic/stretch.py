"""Lays the mark on the print under one matching and one regime.

The stretch is a Gaussian process, beside an unknown shift. Differences from one paired minutia, the
origin, are free of that shift. Their covariance stands in for the projection P of the closed form,
and has the same determinant.
"""

import math
from typing import NamedTuple

import numpy as np

from fpstation.inference.arithmetic import norm, scaled, signed, unit
from fpstation.inference.elastic.problem import Problem
from fpstation.inference.jit import inline, kernel

#: Indices known not to be negative spare Numba's wrap-around test, so that loops vectorise.
index = np.uint64


class Workspace(NamedTuple):
    rows: np.ndarray  # the paired mark minutiae
    factor: np.ndarray
    vectors: np.ndarray  # Re x, Im x, Re y, Im y; the first two end as the weights P(x − ψy)


class Fit(NamedTuple):
    """The closed form's sums over the positions of k ≥ 1 pairs, and the pose that they give."""

    k: int
    log_gauss: float  # −x*Px − y*Py − log(π^(k−1) · det K · 1ᵀK⁻¹1)
    cross: complex  # 2 Σ Pij xi ȳj
    turn: complex
    shift: complex


@kernel
def workspace(n: int) -> Workspace:
    return Workspace(np.empty(n, np.uint64), np.empty((n, n)), np.empty((4, n)))


@inline
def fit_stretch(problem: Problem, matching: np.ndarray, r: int, work: Workspace) -> Fit:
    """Leaves the pairs and their weights in `work`, for `weighted`."""
    k, turns = 0, 0j
    for b in range(len(matching)):
        if matching[b] >= 0:
            work.rows[k] = b
            k += 1
            turns += problem.print[matching[b]].s * problem.mark[b].s.conjugate()
    log_gauss, cross = _whiten(problem, matching, r, k - 1, work)
    turn = unit(cross + scaled(problem.regimes[r].marginal_kappa, turns))
    _solve_weights(turn, k - 1, work)
    b = signed(work.rows[0])
    # With the error's variance on the diagonal, the weights reproduce a pair exactly.
    shift = problem.print[matching[b]].r - turn * problem.mark[b].r
    return Fit(k, log_gauss, cross, turn, shift - weighted(problem.covariance, r, b, k, work))


@inline
def weighted(table: np.ndarray, r: int, b: int, k: int, work: Workspace) -> complex:
    """The mean stretch at b if `table` is the covariance, and its derivative if it is the slope."""
    real = imag = 0.0
    for i in range(index(k)):
        entry = table[index(r), index(b), work.rows[i]]
        real += entry * work.vectors[0, i]
        imag += entry * work.vectors[1, i]
    return complex(real, imag)


@inline
def _whiten(
    problem: Problem, matching: np.ndarray, r: int, last: int, work: Workspace
) -> tuple[float, complex]:
    rows, v = work.rows, work.vectors
    factorise(problem.covariance[r], rows, last, work.factor)
    for i in range(last):
        x = problem.print[matching[rows[i]]].r - problem.print[matching[rows[last]]].r
        y = problem.mark[rows[i]].r - problem.mark[rows[last]].r
        v[0, i], v[1, i], v[2, i], v[3, i] = x.real, x.imag, y.real, y.imag
    for part in range(4):
        forward(work.factor, v[part], last)
    log_gauss, product, cross = 0.0, 1.0, 0j
    for i in range(last):
        x, y = complex(v[0, i], v[1, i]), complex(v[2, i], v[3, i])
        log_gauss -= norm(x) + norm(y)
        cross += (x + x) * y.conjugate()
        product *= work.factor[i, i] ** 2 / math.pi
        if product < 1e-200:
            log_gauss, product = log_gauss + math.log(product), 1.0
    return log_gauss + math.log(product), cross


@inline
def _solve_weights(turn: complex, last: int, work: Workspace) -> None:
    v = work.vectors
    for i in range(last):
        turned = turn * complex(v[2, i], v[3, i])
        v[0, i] -= turned.real
        v[1, i] -= turned.imag
    for part in range(2):
        backward(work.factor, v[part], last)
        v[part, last] = 0.0
        for i in range(last):
            v[part, last] -= v[part, i]


# The linear algebra of the Gaussian process.


@inline
def forward(factor: np.ndarray, vector: np.ndarray, k: int) -> None:
    """Replace `vector` by L⁻¹·vector. The diagonal of `factor` holds reciprocals."""
    for i in range(index(k)):
        total = vector[i]
        for j in range(i):
            total -= factor[i, j] * vector[j]
        vector[i] = total * factor[i, i]


@inline
def backward(factor: np.ndarray, vector: np.ndarray, k: int) -> None:
    """Replace `vector` by L⁻ᵀ·vector."""
    for done in range(k):
        i = index(k - 1 - done)
        value = vector[i] = vector[i] * factor[i, i]
        for j in range(i):
            vector[j] -= factor[i, j] * value


@inline
def factorise(covariance: np.ndarray, rows: np.ndarray, k: int, factor: np.ndarray) -> None:
    """The Cholesky factor L for the differences of `rows[:k]` from the origin `rows[k]`."""
    origin = rows[k]
    for i in range(index(k)):
        offset = covariance[origin, origin] - covariance[rows[i], origin]
        squares = 0.0
        for j in range(i):
            total = covariance[rows[i], rows[j]] - covariance[origin, rows[j]] + offset
            for n in range(j):
                total -= factor[i, n] * factor[j, n]
            factor[i, j] = total * factor[j, j]
            squares += factor[i, j] ** 2
        own = covariance[rows[i], rows[i]] - covariance[origin, rows[i]] + offset
        factor[i, i] = 1.0 / math.sqrt(own - squares)


@inline
def krige(
    covariance: np.ndarray,
    target: np.ndarray,
    anchors: np.ndarray,
    k: int,
    factor: np.ndarray,
    total: float,
    weights: np.ndarray,
) -> float:
    """Write the weights by which `anchors[:k + 1]`, already factorised, predict a quantity.

    `target` is its covariance with each mark minutia. The weights sum to `total`: 1 for the
    stretch at a point, and 0 for its slope. Returns by how much its variance falls.
    """
    origin = anchors[k]
    for i in range(k):
        shared = covariance[anchors[i], origin] - covariance[origin, origin]
        weights[i] = target[anchors[i]] - target[origin] - total * shared
    forward(factor, weights, k)
    explained = total * (2 * target[origin] - covariance[origin, origin])
    for i in range(k):
        explained += weights[i] ** 2
    backward(factor, weights, k)
    weights[k] = total
    for i in range(k):
        weights[k] -= weights[i]
    return explained
