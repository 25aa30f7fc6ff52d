"""Finds starting matchings, tries each on the ridges, and keeps the different alignments."""

import math
from typing import NamedTuple

import numpy as np

from fpstation.imaging.ridge_match.field import RidgeField
from fpstation.inference.arithmetic import dot, greatest, norm, unit
from fpstation.inference.jit import inline, kernel
from fpstation.inference.ridges.agreement import SUMS, measure
from fpstation.inference.ridges.prepared import PROBES, Lattice, PrintRidges, Probes
from fpstation.inference.ridges.warp import blank_warp, refine
from fpstation.inference.ridges.waves import closeness, facing, wave_at


@kernel
def by_flow(print: PrintRidges, mark: Lattice, probes: Probes, count: int) -> np.ndarray:
    """The matchings round the `count` single pairs under which flow and minutiae fit best."""
    size, (anchors, sites, nearest) = len(print.minutiae), probes
    scores, turns = np.empty(len(anchors) * size), np.empty(len(anchors) * size, np.complex128)
    matching = np.empty(len(mark.minutiae), np.int16)
    ratios = np.empty((PROBES, 2), np.complex128)
    for n in range(len(scores)):
        row, a = divmod(n, size)
        scores[n], turns[n] = _flow_fit(print, mark, a, anchors[row], sites[row], ratios)
        if scores[n] > 0:
            scores[n] += _support(print, mark, a, anchors[row], turns[n], nearest[row], matching)
    matchings = np.full((min(count, len(scores)), len(mark.minutiae)), -1, np.int16)
    for matching in matchings:
        n = greatest(scores)
        row, a = divmod(n, size)
        _support(print, mark, a, anchors[row], turns[n], nearest[row], matching)
        scores[n] = -np.inf
    return matchings


@inline
def _flow_fit(
    print: PrintRidges, mark: Lattice, a: int, b: int, probes: np.ndarray, ratios: np.ndarray
) -> tuple[float, complex]:
    """How well the flow fits round a pair, and the turn that the flow suggests."""
    turn, mean, count = print.directions[a] * mark.directions[b].conjugate(), 2.0 + 0j, 0
    for i in probes:
        if i >= 0:
            site = mark.sites[i]
            wave = wave_at(print.field, print.minutiae[a] + turn * (site.r - mark.minutiae[b]))
            across = turn * site.across
            ratio = facing(wave, across).across * across.conjugate() * (1 / (norm(across) + 1e-9))
            weight = min(2 * wave.readable * site.readable, 1.0)
            ratios[count, 0], ratios[count, 1] = ratio, weight
            mean, count = mean + weight * ratio, count + 1
    correction, score = unit(mean), 0.0
    for n in range(count):
        misfit = math.sqrt(norm(ratios[n, 0] - correction))
        score += ratios[n, 1].real * (closeness(misfit, 0.2) - 0.4)
    return 0.5 * score - (correction.imag / 0.2) ** 2 + 1.0, turn * correction


@inline
def _support(
    print: PrintRidges,
    mark: Lattice,
    a: int,
    b: int,
    turn: complex,
    nearest: np.ndarray,
    matching: np.ndarray,
) -> float:
    """Pair a with b, and b's neighbours with what lies under them. Returns how well they fit."""
    matching[:] = -1
    matching[b], total = a, 0.0
    for other in nearest:
        arm = turn * (mark.minutiae[other] - mark.minutiae[b])
        reach = 8.0 + 0.08 * math.sqrt(norm(arm))
        place, direction = print.minutiae[a] + arm, turn * mark.directions[other]
        total += 2.0 * pair_up(print, place, direction, reach, other, matching)
    return total


@inline
def pair_up(
    print: PrintRidges,
    place: complex,
    direction: complex,
    reach: float,
    b: int,
    matching: np.ndarray,
) -> float:
    """Give mark minutia b the best free partner within reach. Returns their fit, from 0 to 1."""
    best = 0.0
    for a in range(len(print.minutiae)):
        gap = norm(print.minutiae[a] - place) / reach**2
        if gap < 1:
            fit = (1 - gap) * (1 - (1 - dot(print.directions[a], direction)) / 0.15)
            if fit > best and not _taken(matching, a):
                best, matching[b] = fit, a
    return best


@inline
def _taken(matching: np.ndarray, a: int) -> bool:
    for partner in matching:  # noqa: SIM110 (Numba cannot compile a generator here)
        if partner == a:
            return True
    return False


@kernel
def distinct(matchings: np.ndarray, count: int) -> np.ndarray:
    """The first `count` rows that have two pairs or more, and do not repeat an earlier one."""
    kept, found = np.empty((count, matchings.shape[1]), np.int16), 0
    for matching in matchings:
        pairs = 0
        for partner in matching:
            pairs += partner >= 0
        if found < count and pairs >= 2 and not repeats(matching, kept[:found]):
            for b, partner in enumerate(matching):
                kept[found, b] = partner
            found += 1
    return kept[:found]


@inline
def repeats(matching: np.ndarray, earlier: np.ndarray) -> bool:
    """Whether an earlier row holds at least two of the matching's pairs, or its only one."""
    for other in earlier:
        pairs = common = 0
        for b in range(len(matching)):
            pairs += matching[b] >= 0
            common += matching[b] >= 0 and matching[b] == other[b]
        if common >= min(pairs, 2):
            return True
    return False


# Trying the starts on the ridges.

#: A matching of more pairs is taken as it is: a pair more or less changes no finding.
SETTLED_PAIRS = 12
_PAIRING_REACH = 12.0  # pixels


class Trials(NamedTuple):
    """A row for each alignment. The last two have a column for each mark minutia."""

    matchings: np.ndarray
    sums: np.ndarray
    places: np.ndarray  # where the minutia falls on the print
    print_shows: np.ndarray  # how readable the print is there, from 0 to 1


@kernel
def try_starts(
    print: PrintRidges, mark: Lattice, mark_field: RidgeField, starts: np.ndarray, most: int
) -> Trials:
    """Refine at most `most` of the starts, in their order."""
    warp, shape, sites = blank_warp(mark), (most, starts.shape[1]), len(mark.sites)
    matchings, sums = np.empty(shape, np.int16), np.zeros(most, SUMS)
    places, shows = np.empty(shape, np.complex128), np.empty(shape)
    found = tried = 0
    for start in starts:
        if tried == most or repeats(start, matchings[:found]):
            continue
        tried += 1
        turn, matching, pairs = refine(print, mark, start, warp), matchings[found], 0
        for b, a in enumerate(start):
            matching[b], places[found, b], pairs = a, warp.places[sites + b], pairs + (a >= 0)
        for b, place in enumerate(places[found]):
            shows[found, b] = _shown_at(print.field, place)
            if start[b] < 0 and pairs <= SETTLED_PAIRS:
                pair_up(print, place, turn * mark.directions[b], _PAIRING_REACH, b, matching)
        if not repeats(matching, matchings[:found]):
            measure(print, mark, mark_field, matching, turn, warp, sums[found])
            found += 1
    return Trials(matchings[:found], sums[:found], places[:found], shows[:found])


@inline
def _shown_at(field: RidgeField, place: complex) -> float:
    """A minutia itself disturbs the wave, so its surroundings count. Half clear is enough."""
    total = 0.0
    for offset in (0j, 8 + 0j, -8 + 0j, 8j, -8j):
        total += wave_at(field, place + offset).readable / 5
    return min(2 * total, 1.0)
