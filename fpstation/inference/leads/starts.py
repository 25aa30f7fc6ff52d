"""Picks the pairs of minutiae from which a match is grown.

The flow round a pair counts first, and then the minutiae round it. So one real minutia in a mark
is enough to find its place.
"""

import numpy as np

from fpstation.inference.arithmetic import norm, scaled
from fpstation.inference.jit import inline, kernel
from fpstation.inference.leads.layout import (
    PROBES,
    SITE_STEP,
    PhotographLayout,
    PrintLayout,
    wave_at,
)

#: For each start wanted, the minutiae round so many pairs are looked at.
_PAIRS_A_START = 8
#: The squared misfit of two flows that counts half, and the closeness that counts for nothing.
_FLOW_WIDTH, _FLOW_CHANCE = 0.08, 0.33
_NEIGHBOUR_WEIGHT = 3.0


@kernel
def anchor_flows(photograph: PhotographLayout) -> np.ndarray:
    """[probe, x or y or weight, anchor]: the flow round each anchor, as seen along it."""
    sites = photograph.sites
    flows = np.zeros((len(PROBES), 3, len(photograph.neighbours)), np.float32)
    for b in range(flows.shape[2]):
        for probe in range(len(PROBES)):
            place = (photograph.places[b] + photograph.directions[b] * PROBES[probe]) / SITE_STEP
            i, j = round(place.imag), round(place.real)
            if 0 <= i < sites.shape[0] and 0 <= j < sites.shape[1]:
                across = sites[i, j].across * photograph.directions[b].conjugate()
                flows[probe, 0, b], flows[probe, 1, b] = _doubled(across)
                flows[probe, 2, b] = sites[i, j].trust
    return flows


@kernel
def best_starts(
    print: PrintLayout, photograph: PhotographLayout, flows: np.ndarray, count: int
) -> np.ndarray:
    """Rows of a print minutia and an anchor, the likeliest first."""
    anchors = flows.shape[2]
    fits = np.zeros((len(print.places), anchors), np.float32)
    for a in range(len(fits)):
        _add_flow_fits(print, a, flows, fits[a])
    scores = fits.ravel()
    passed = np.flatnonzero(scores >= _nth_best(scores, _PAIRS_A_START * count))
    table = np.empty((4, len(fits)), np.float32)
    for a, place in enumerate(print.places):
        table[0, a], table[1, a] = place.real, place.imag
        table[2, a], table[3, a] = print.directions[a].real, print.directions[a].imag
    totals = np.empty(len(passed), np.float32)
    for n, pair in enumerate(passed):
        support = _support(print, table, photograph, pair // anchors, pair % anchors)
        totals[n] = scores[pair] + _NEIGHBOUR_WEIGHT * support
    starts = np.empty((min(count, len(passed)), 2), np.int64)
    for start in starts:
        best = totals.argmax()
        start[0], start[1] = divmod(passed[best], anchors)
        totals[best] = -np.inf
    return starts


@inline
def _nth_best(scores: np.ndarray, n: int) -> np.float32:
    """Nearly the greatest value that at least n scores reach."""
    low, high = np.float32(-32), np.float32(32)
    for _ in range(10):
        middle, count = (low + high) * np.float32(0.5), 0
        for i in range(len(scores)):
            count += scores[i] >= middle
        low, high = (middle, high) if count >= n else (low, middle)
    return low


@inline
def _doubled(across: complex) -> tuple[np.float32, np.float32]:
    """With its angle doubled, a wave vector is the same whichever way it points."""
    doubled = scaled(1 / np.sqrt(norm(across) + 1e-9), across * across)
    return np.float32(doubled.real), np.float32(doubled.imag)


@inline
def _add_flow_fits(print: PrintLayout, a: int, flows: np.ndarray, fits: np.ndarray) -> None:
    width, chance = np.float32(_FLOW_WIDTH), np.float32(_FLOW_CHANCE)
    for probe in range(len(PROBES)):
        place = print.places[a] + print.directions[a] * PROBES[probe]
        _, across, readable = wave_at(print.waves, place)
        x, y = _doubled(across * print.directions[a].conjugate())
        weight = np.float32(readable)
        for b in range(len(fits)):
            dx, dy = flows[probe, 0, b] - x, flows[probe, 1, b] - y
            fits[b] += weight * flows[probe, 2, b] * (width / (width + dx * dx + dy * dy) - chance)


@inline
def _support(
    print: PrintLayout, table: np.ndarray, photograph: PhotographLayout, a: int, b: int
) -> float:
    """How many of the anchor's neighbours find a partner, each counted by its fit and chance."""
    turn, total = print.directions[a] * photograph.directions[b].conjugate(), 0.0
    for other in photograph.neighbours[b]:
        arm = turn * (photograph.places[other] - photograph.places[b])
        place, heading = print.places[a] + arm, turn * photograph.directions[other]
        x, y = np.float32(place.real), np.float32(place.imag)
        cos, sin = np.float32(heading.real), np.float32(heading.imag)
        precision, least = np.float32(1 / (12.0**2 + 0.15**2 * norm(arm))), np.int32(1024)
        for i in range(table.shape[1]):
            dx, dy = table[0, i] - x, table[1, i] - y
            turned = np.float32(1) - cos * table[2, i] - sin * table[3, i]
            misfit = precision * (dx * dx + dy * dy) + np.float32(6) * turned
            least = min(least, np.int32(np.float32(1024) * misfit))
        total += photograph.chances[other] * (0.8 - least / 1024)
    return total
