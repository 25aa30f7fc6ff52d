"""Measures how well the ridges agree under a warp.

Each place counts by the geometric mean of the two sides' readability. An agreement runs from 0 to
1, and is taken less a value between what chance gives and what a mate gives.
"""

import math

import numpy as np

from fpstation.imaging.ridge_match.field import RidgeField
from fpstation.inference.arithmetic import dot, norm
from fpstation.inference.jit import inner, lean
from fpstation.inference.ridges.lattice import Lattice
from fpstation.inference.ridges.warp import PrintRidges, Warp, edge_lag
from fpstation.inference.ridges.waves import closeness, facing, wave_at

#: The first are sums over sites or edges, so they grow with the area that both sides show.
SUMS = np.dtype(
    [
        ("area", "f8"),
        ("clear_area", "f8"),  # weighted by readability twice over
        ("phase", "f8"),  # ridge lies on ridge
        ("level", "f8"),  # the lag stays the same from one site to the next
        ("flow", "f8"),
        ("spacing", "f8"),
        ("quirks", "f8"),  # both sides bend and crowd at the same places
        ("effort", "f8"),  # the warp's squared weights
        ("miscounts", "f8"),  # neighbouring pairs with different counts of ridges between them
    ]
)
_COUNTING_STEP = 3.0  # pixels


@lean
def measure(
    print: PrintRidges,
    mark: Lattice,
    mark_field: RidgeField,
    matching: np.ndarray,
    turn: complex,
    warp: Warp,
    sums: np.record,
) -> None:
    """Add to `sums`, which start at 0."""
    _add_sites(print, mark, turn, warp, sums)
    for edge in range(len(mark.edges)):
        change, shared = edge_lag(mark, warp, edge)
        sums.level += math.sqrt(shared) * (closeness(change, 0.4) - 0.6)
    for weight in warp.weights:
        sums.effort += weight * weight
    sums.miscounts = _miscounts(print, mark, mark_field, matching)


@inner
def _add_sites(
    print: PrintRidges, mark: Lattice, turn: complex, warp: Warp, sums: np.record
) -> None:
    # Flow and spacing are compared less their mean difference, which a turn or a scale explains.
    cross, size = 1e-9 * turn, 1e-9
    for i in range(len(mark.sites)):
        across = mark.sites[i].across
        wave = facing(wave_at(print.field, warp.places[i]), turn * across)
        cross += warp.shared[i] * wave.across * across.conjugate()
        size += warp.shared[i] * norm(across)
    similarity = cross * (1 / size)
    for i in range(len(mark.sites)):
        site, shared, lag = mark.sites[i], math.sqrt(warp.shared[i]), warp.lags[i]
        if shared > 0:
            wave, expected = wave_at(print.field, warp.places[i]), similarity * site.across
            seen, due = norm(wave.across) + 1e-9, norm(expected) + 1e-9
            sine = (wave.across * expected.conjugate()).imag / math.sqrt(seen * due)
            sums.area += shared
            sums.clear_area += shared * shared
            sums.phase += shared * (closeness(lag, 0.4) - 0.5)
            sums.flow += shared * (closeness(sine, 0.08) - 0.5)
            sums.spacing += shared * (closeness((seen - due) / (seen + due), 0.08) - 0.5)
            sums.quirks += shared * dot(site.quirk, wave.quirk)


@inner
def _miscounts(
    print: PrintRidges, mark: Lattice, mark_field: RidgeField, matching: np.ndarray
) -> float:
    """Count the ridges from each pair to its nearest, on both sides, and sum the misfits."""
    total = 0.0
    for b, a in enumerate(matching):
        nearest, least = -1, np.inf
        for other in range(len(matching)):
            distance = norm(mark.minutiae[other] - mark.minutiae[b])
            if a >= 0 and other != b and matching[other] >= 0 and distance < least:
                nearest, least = other, distance
        if nearest >= 0:
            here, seen_here = count_ridges(mark_field, mark.minutiae[b], mark.minutiae[nearest])
            ends = print.minutiae[a], print.minutiae[matching[nearest]]
            there, seen_there = count_ridges(print.field, ends[0], ends[1])
            total += seen_here * seen_there * (1 - closeness(here - there, 1.0))
    return total


@lean
def count_ridges(field: RidgeField, start: complex, end: complex) -> tuple[float, float]:
    """The ridges that a straight line crosses, with fractions, and its mean readability."""
    steps = int(math.sqrt(norm(end - start)) / _COUNTING_STEP) + 1
    step, phase, readable = (end - start) * (1 / steps), 0.0, 0.0
    for i in range(steps):
        wave = wave_at(field, start + (i + 0.5) * step)
        phase += abs(dot(wave.across, step))
        readable += wave.readable
    return phase / (2 * math.pi), readable / steps
