"""Grows one matching outwards from a pair, and rates it roughly as the elastic model would.

Each mark minutia in turn takes its best partner, or none. The pairs so far predict where the next
partner lies, by kriging. The tolerances are those of a distorted mark made by hand, and a matching
that turns out tighter is given credit at the end.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fpstation.inference.arithmetic import dot, norm, scaled, unit
from fpstation.inference.jit import inline
from fpstation.inference.screening.prints import COS, RARITY, SIN, TYPE, X, Y

#: A matching reaches at most this many mark minutiae, counting its anchor.
EXTENT = 24
_ERROR, _AMPLITUDE, _LENGTH, _STRAIN = 4.2, 9.0, 100.0, 0.16
_KAPPA = 45.0
#: What types that agree add, and types that differ take away, in nats.
_TYPES = 0.5
#: The share of the mark's minutiae that have a partner follows Beta(_ALPHA, _BETA).
_ALPHA, _BETA = 3.0, 1.3
#: In a tight matching the variances of places and of directions are these shares of the usual.
_TIGHT_PLACES, _TIGHT_DIRECTIONS = 0.3, 0.25
#: A minutia with no print minutia within this distance is off the print, and costs only this share.
_OFF_PRINT, _OFF_PRINT_SHARE = 45.0, 0.3
#: Growth stops once it has fallen this many nats below its best.
_HOPELESS = 6.0
#: A cost and a column are packed into one integer, whose minimum the compiler can vectorise.
_COLUMNS, _STEPS_A_NAT, _LARGEST_COST = 1024, 64, 1000.0


class MarkLayout(NamedTuple):
    """A row of `neighbours` holds an anchor, then the minutiae nearest to it."""

    r: np.ndarray
    s: np.ndarray
    t: np.ndarray
    neighbours: np.ndarray
    covariance: np.ndarray  # [anchor, i, j]: of the neighbours' displacements less the anchor's
    log_chances: np.ndarray  # [pairs, unpaired, (of a pair next, of none)]


class GrowthSpace(NamedTuple):
    """For each pair so far: its neighbour, its row of the Cholesky factor and its innovations."""

    paired: np.ndarray
    factor: np.ndarray
    on_print: np.ndarray
    on_mark: np.ndarray
    rarity: np.ndarray  # of each print minutia; hugely negative once it is taken
    taken: np.ndarray


def mark_layout(r: np.ndarray, s: np.ndarray, t: np.ndarray, anchors: np.ndarray) -> MarkLayout:
    distances = np.abs(r[anchors, None] - r)
    distances[np.arange(len(anchors)), anchors] = -1
    neighbours = np.ascontiguousarray(distances.argsort(axis=1)[:, :EXTENT])
    y = r[neighbours] - r[anchors, None]
    first, second = y[:, :, None], y[:, None, :]
    k = _AMPLITUDE**2 * np.exp(-(np.abs(first - second) ** 2) / (2 * _LENGTH**2))
    k += _STRAIN**2 * (first * second.conj()).real + _ERROR**2 * np.eye(y.shape[1])
    k = k - k[:, :1] - k[:, :, :1] + k[:, :1, :1]
    pairs, unpaired = np.indices((EXTENT + 1, EXTENT + 1))
    share = (_ALPHA + pairs) / (_ALPHA + _BETA + pairs + unpaired)
    return MarkLayout(r, s, t, neighbours, k, np.log(np.stack([share, 1 - share], axis=-1)))


def growth_space(most_minutiae: int) -> GrowthSpace:
    return GrowthSpace(
        np.zeros(EXTENT, np.int64),
        np.zeros((EXTENT, EXTENT)),
        np.zeros(EXTENT, complex),
        np.zeros(EXTENT, complex),
        np.zeros(most_minutiae, np.float32),
        np.zeros(EXTENT, np.int64),
    )


@inline
def grow(print: np.ndarray, mark: MarkLayout, a: int, anchor: int, space: GrowthSpace) -> float:
    """The rough log weight of a matching in which print minutia a is the anchor's partner."""
    b = mark.neighbours[anchor, 0]
    origin = complex(print[X, a], print[Y, a])
    resultant = scaled(_KAPPA, complex(print[COS, a], print[SIN, a]) * mark.s[b].conjugate())
    total = best = print[RARITY, a] + _TYPES * print[TYPE, a] * mark.t[b]
    k, unpaired, places, directions = 0, 0, 0.0, 0.0
    _take(space, k, a)
    for i in range(1, mark.neighbours.shape[1]):
        j = mark.neighbours[anchor, i]
        own, along, arm = _predict(mark.covariance[anchor], i, mark.r[j] - mark.r[b], k, space)
        turn, slack = unit(resultant), 1 / math.sqrt(norm(resultant))
        place, heading = origin + along + turn * arm, turn * mark.s[j]
        variance, kappa = own + 1.5 * slack * norm(arm), 1 / (1 / _KAPPA + slack)
        partner, cost, gap = _best_partner(print, space, place, variance, heading, kappa, mark.t[j])
        gain = 0.5 * math.log(2 * kappa / (math.pi * variance**2)) - cost
        if_paired, if_not = mark.log_chances[k, unpaired, 0], mark.log_chances[k, unpaired, 1]
        if gain + if_paired > if_not:
            found = complex(print[X, partner], print[Y, partner])
            direction = complex(print[COS, partner], print[SIN, partner])
            places += norm(found - place) / variance
            directions += kappa * (1 - dot(direction, heading))
            resultant += _condition(space, k, i, own, found - origin - along, arm)
            resultant += scaled(_KAPPA, direction * mark.s[j].conjugate())
            total, k = total + gain + if_paired, k + 1
            best = max(best, total)
            _take(space, k, partner)
        elif gap > _OFF_PRINT**2:
            total += _OFF_PRINT_SHARE * if_not
        else:
            total, unpaired = total + if_not, unpaired + 1
            if total < best - _HOPELESS:
                break
    for i in range(k + 1):
        space.rarity[space.taken[i]] = print[RARITY, space.taken[i]]
    return total + _credit(k, places, _TIGHT_PLACES) + _credit(k / 2, directions, _TIGHT_DIRECTIONS)


@inline
def _take(space: GrowthSpace, k: int, a: int) -> None:
    space.taken[k], space.rarity[a] = a, -_LARGEST_COST


@inline
def _predict(
    covariance: np.ndarray, i: int, offset: complex, k: int, space: GrowthSpace
) -> tuple[float, complex, complex]:
    """Neighbour i's variance, and its place from the anchor's partner: `along` + turn · `arm`."""
    variance, along, arm = covariance[i, i], 0j, offset
    for p in range(k):
        weight = covariance[i, space.paired[p]]
        for q in range(p):
            weight -= space.factor[k, q] * space.factor[p, q]
        weight *= space.factor[p, p]
        space.factor[k, p] = weight
        variance -= weight * weight
        along += scaled(weight, space.on_print[p])
        arm -= scaled(weight, space.on_mark[p])
    return variance, along, arm


@inline
def _condition(
    space: GrowthSpace, k: int, i: int, variance: float, on_print: complex, on_mark: complex
) -> complex:
    """Add the pair that was just predicted, and return its part of the rotation's resultant."""
    scale = 1 / math.sqrt(variance)
    space.paired[k], space.factor[k, k] = i, scale
    space.on_print[k], space.on_mark[k] = scaled(scale, on_print), scaled(scale, on_mark)
    return scaled(2 / variance, on_print * on_mark.conjugate())


@inline
def _best_partner(
    print: np.ndarray,
    space: GrowthSpace,
    place: complex,
    variance: float,
    heading: complex,
    kappa: float,
    kind: int,
) -> tuple[Any, Any, Any]:
    """The print minutia of least cost, that cost, and the squared distance to the nearest one."""
    x, y, precision = np.float32(place.real), np.float32(place.imag), np.float32(1 / variance)
    cos, sin = np.float32(kappa * heading.real), np.float32(kappa * heading.imag)
    level, types, most = np.float32(kappa), np.float32(_TYPES * kind), np.float32(_LARGEST_COST)
    least = nearest = np.int32(2**31 - 1)
    for a in range(print.shape[1]):
        dx, dy = print[X, a] - x, print[Y, a] - y
        gap = dx * dx + dy * dy
        cost = precision * gap + level - cos * print[COS, a] - sin * print[SIN, a]
        cost -= space.rarity[a] + types * print[TYPE, a]
        steps = np.int32((cost if cost < most else most) * np.float32(_STEPS_A_NAT))
        least = min(least, np.int32(steps * _COLUMNS + a))
        nearest = min(nearest, np.float32(gap).view(np.int32))
    gap = np.int32(nearest).view(np.float32)
    return least & (_COLUMNS - 1), (least // _COLUMNS) / _STEPS_A_NAT, gap


@inline
def _credit(degrees: float, squares: float, share: float) -> float:
    """What it adds to allow, at even odds, that the variances are only `share` of the usual."""
    tight = -degrees * math.log(share) - squares * (1 / share - 1)
    return max(tight, 0.0) + math.log(0.5 + 0.5 * math.exp(-abs(tight)))
