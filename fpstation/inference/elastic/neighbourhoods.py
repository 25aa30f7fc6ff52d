"""Rates every possible pair by how well the minutiae around its two ends agree.

A pair fixes a pose. Its *support* is a rough log likelihood ratio of the nearest mark minutiae
under that pose. Nothing here is random, and the support only decides where to look.
"""

import math

import numpy as np

from fpstation.inference.arithmetic import norm
from fpstation.inference.elastic.problem import Problem
from fpstation.inference.jit import inner, kernel

_MARK_NEIGHBOURS, _PRINT_NEIGHBOURS = 10, 24
#: A neighbour's position may be off by this many pixels, and by this share of its distance.
_ERROR, _STRETCH = 6.0, 0.16
#: The concentration of a neighbour's direction, which holds the errors of two minutiae.
_KAPPA = 25.0
#: What types that agree add, and types that differ take away, in nats.
_TYPES = 0.4


@kernel
def support_of(problem: Problem) -> np.ndarray:
    """A row for each mark minutia, and a column for each print minutia."""
    c = problem.constants[0]
    crowding = c.print_crowding + c.shared_crowding * problem.mean_mark_crowding
    around_print = _neighbours(problem.print, _PRINT_NEIGHBOURS, crowding)
    around_mark = _neighbours(problem.mark, _MARK_NEIGHBOURS, c.mark_crowding)
    support = np.zeros((len(problem.mark), len(problem.print)), np.float32)
    best = np.empty(len(problem.print), np.float32)
    for b, y in enumerate(problem.mark):
        for j in range(len(around_mark)):
            _best_gains(around_print, around_mark, j, b, best)
            for a in range(len(best)):
                support[b, a] += best[a]
        for a, x in enumerate(problem.print):
            support[b, a] += _TYPES * x.t * y.t - x.log_density - crowding * x.crowding
    return support


@inner
def _best_gains(print: np.ndarray, mark: np.ndarray, j: int, b: int, best: np.ndarray) -> None:
    """For each print minutia as b's partner, what b's j-th neighbour gains by its best partner."""
    x, y, cos, sin = mark[j, 0, b], mark[j, 1, b], mark[j, 2, b], mark[j, 3, b]
    variance = _ERROR**2 + _STRETCH**2 * (x * x + y * y)
    peak = 0.5 * math.log(2 * _KAPPA / math.pi) - math.log(variance) - _KAPPA
    level, kind = np.float32(peak + mark[j, 4, b]), np.float32(_TYPES * mark[j, 5, b])
    precision, kappa = np.float32(1 / variance), np.float32(_KAPPA)
    for a in range(len(best)):
        best[a] = 0
    for i in range(len(print)):
        for a in range(len(best)):
            dx, dy = print[i, 0, a] - x, print[i, 1, a] - y
            gain = level + print[i, 4, a] + kind * print[i, 5, a] - precision * (dx * dx + dy * dy)
            gain += kappa * (print[i, 2, a] * cos + print[i, 3, a] * sin)
            best[a] = gain if gain > best[a] else best[a]


@kernel
def _neighbours(minutiae: np.ndarray, most: int, crowding: float) -> np.ndarray:
    """[neighbour, (x, y, cos, sin, log rarity, type), minutia], as seen from that minutia."""
    count = min(most, len(minutiae) - 1)
    found = np.empty((count, 6, len(minutiae)), np.float32)
    rows, distances = np.empty(count + 1, np.int64), np.empty(count + 1)
    for a, centre in enumerate(minutiae):
        _find_nearest(minutiae, a, rows, distances)
        for i in range(count):
            other = minutiae[rows[i]]
            r, s = (other.r - centre.r) * centre.s.conjugate(), other.s * centre.s.conjugate()
            found[i, 0, a], found[i, 1, a] = r.real, r.imag
            found[i, 2, a], found[i, 3, a] = s.real, s.imag
            found[i, 4, a], found[i, 5, a] = -other.log_density - crowding * other.crowding, other.t
    return found


@inner
def _find_nearest(minutiae: np.ndarray, a: int, rows: np.ndarray, distances: np.ndarray) -> None:
    """Fill `rows`, but for its spare last place, with the minutiae nearest to a.

    Rows close to a's are tried first: in a sorted print they are the likeliest to stay.
    """
    filled = 0
    for step in range(2, 2 * len(minutiae)):
        other = a + (step >> 1) * (1 - 2 * (step & 1))
        if 0 <= other < len(minutiae):
            i, distance = filled, norm(minutiae[other].r - minutiae[a].r)
            while i > 0 and distances[i - 1] > distance:
                rows[i], distances[i] = rows[i - 1], distances[i - 1]
                i -= 1
            rows[i], distances[i] = other, distance
            filled = min(filled + 1, len(rows) - 1)
