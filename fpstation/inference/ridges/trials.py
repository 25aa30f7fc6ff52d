"""Tries each starting matching on the ridges, and keeps those that end as different alignments."""

from typing import NamedTuple

import numpy as np

from fpstation.imaging.ridge_match.field import RidgeField
from fpstation.inference.jit import inner, kernel
from fpstation.inference.ridges.lattice import Lattice
from fpstation.inference.ridges.measures import SUMS, measure
from fpstation.inference.ridges.starts import pair_up, repeats
from fpstation.inference.ridges.warp import PrintRidges, blank_warp, refine
from fpstation.inference.ridges.waves import wave_at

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


@inner
def _shown_at(field: RidgeField, place: complex) -> float:
    """A minutia itself disturbs the wave, so its surroundings count. Half clear is enough."""
    total = 0.0
    for offset in (0j, 8 + 0j, -8 + 0j, 8j, -8j):
        total += wave_at(field, place + offset).readable / 5
    return min(2 * total, 1.0)
