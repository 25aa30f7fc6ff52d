"""Measures how well the ridges agree under a warp, and maps where they do.

Each place counts by the geometric mean of the two sides' readability. An agreement runs from 0 to
1, and is taken less a value between what chance gives and what a mate gives.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import gaussian_filter

from fpstation.core import STANDARD_PPI, Impression
from fpstation.core.impression import MM_PER_INCH, to_plane
from fpstation.core.ridge_evidence import OUTSIDE, UNREADABLE, RidgeEvidence
from fpstation.imaging.ridge_match.field import RidgeField
from fpstation.inference.arithmetic import dot, norm
from fpstation.inference.jit import inline, lean
from fpstation.inference.ridges.prepared import (
    SITE_STEP,
    Lattice,
    PreparedMark,
    PreparedPrint,
    PrintRidges,
)
from fpstation.inference.ridges.warp import Warp, blank_warp, edge_lag, refine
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
        ("irregularities", "f8"),  # both sides bend and crowd at the same places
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


@inline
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
            sums.irregularities += shared * dot(site.irregularity, wave.irregularity)


@inline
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


# The map that shows the examiner where the ridges agree, under one alignment.

_LEAST_READABLE = 0.08
#: How well the ridges round a cell keep step, for the lowest digit and for the highest.
#: Different ridges keep step for a stretch by chance, so the middle lies well above 0.
_SCALE = (0.47, 1.0)
_MAP_REACH = 4  # cells


def with_map(
    evidence: RidgeEvidence,
    print: PreparedPrint,
    mark: PreparedMark,
    matching: np.ndarray,
    impression: Impression,
) -> RidgeEvidence:
    """Refine the warp of `matching`, and map it in the pixels of the mark's `impression`."""
    if not len(mark.cells):
        return evidence
    warp = blank_warp(mark.lattice)
    refine(print.ridges, mark.lattice, matching, warp)
    cells = tuple((mark.cells - mark.cells.min(axis=0)).T)
    shared, lags = np.zeros((2, *(np.ptp(mark.cells, axis=0) + 1)))
    across = np.zeros(shared.shape, complex)
    shared[cells] = warp.shared * min(print.trust.at_all, mark.trust.at_all)
    lags[cells], across[cells] = warp.lags, mark.lattice.sites["across"]
    readable = gaussian_filter(shared, 0.75)[cells] >= _LEAST_READABLE
    digits = np.interp(_keeping_step(shared, lags, across)[cells], _SCALE, (0, 9))
    letters = np.full(shared.shape, OUTSIDE)
    letters[cells] = np.where(readable, np.rint(digits).astype(int).astype("U1"), UNREADABLE)

    # The lattice lies in the configuration's plane, where y runs upward and nothing is mirrored.
    scales, places = np.diag(to_plane(impression)), mark.lattice.sites["r"]
    cell = float(SITE_STEP / abs(scales[0]))
    left, top = (places.real / scales[0]).min(), (places.imag / scales[1]).min()
    upright = letters[::-1, :: -1 if impression.mirrored else 1]
    return replace(
        evidence,
        origin=(float(left - cell / 2), float(top - cell / 2)),
        cell=cell,
        cell_area=(SITE_STEP * MM_PER_INCH / STANDARD_PPI) ** 2,
        rows=tuple("".join(row).rstrip(OUTSIDE) for row in upright),
    )


def _keeping_step(shared: np.ndarray, lags: np.ndarray, across: np.ndarray) -> np.ndarray:
    """The modulus of the local complex correlation: 1 where the lag is steady, whatever it is."""
    window = (2 * _MAP_REACH + 1,) * 2
    near_shared, near_lags, near_across = (
        sliding_window_view(np.pad(each, _MAP_REACH), window) for each in (shared, lags, across)
    )
    taper = np.hanning(window[0] + 2)[1:-1]
    weights = near_shared * np.outer(taper, taper)
    signs = np.sign((near_across * across[..., None, None].conj()).real)
    total = (weights * np.exp(1j * signs * near_lags)).sum(axis=(2, 3))
    return np.abs(total) / (weights.sum(axis=(2, 3)) + 1e-9)
