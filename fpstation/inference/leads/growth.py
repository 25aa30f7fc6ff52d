"""Grows a match from one pair of minutiae across the photograph, a cell at a time.

The stretch so far predicts where each new cell lies on the print. It is corrected by the lag
between the two sides' ridges there, and by a pair of minutiae if there is one. Each cell gets a
belief that it still belongs to the match, and hands that on to its neighbours. So the match ends by
itself at the edge of the mark, and what lies beyond costs it nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from fpstation.core.configuration import MAX_PRINT_MINUTIAE
from fpstation.inference.arithmetic import dot, norm, scaled, unit
from fpstation.inference.jit import inline, lean
from fpstation.inference.leads.layout import (
    CELL,
    SITE_STEP,
    PhotographLayout,
    PrintLayout,
    cell_of,
    wave_at,
)
from fpstation.inference.leads.stretch import (
    REACH,
    Stretch,
    blank_stretch,
    correct,
    forget,
    moved,
    predict,
)

#: What a match adds up over its cells.
SUMS = np.dtype(
    [
        ("area", "f8"),  # the cells, each by its belief and by how readable both sides are
        ("curved_area", "f8"),  # those that fitted, by how much the photograph's flow curves
        ("ridges", "f8"),  # the log ratio of the ridges keeping step, against a random lag
        ("curved_ridges", "f8"),
        ("flow", "f8"),  # the print's flow is nearer to the photograph's than to a smoothed one
        ("irregularities", "f8"),  # both sides bend and crowd at the same places
        ("pairs", "f8"),
        ("minutiae", "f8"),  # the log ratio of the minutiae
    ]
)

#: The share of its neighbours' belief that a cell starts with, and the least that spreads.
_HANDED_ON, _LEAST_BELIEF = 0.92, 0.12
_UNSEEN, _QUEUED = -1.0, -2.0
_STEPS = np.array([(0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (-1, -1), (1, -1), (-1, 1)])
#: The variance of a mate's lag, in square radians: where both sides are clear, and more if not.
_CLEAR_LAG, _FAINT_LAG = 0.25, 0.8
#: The relative misfit of two wave vectors that counts half, and the closeness that chance gives.
_FLOW_WIDTH, _CHANCE_FLOW = 0.15, 0.4
#: The errors of a minutia along its ridge and across it, and the concentration of its direction.
_ALONG, _ACROSS, _KAPPA = 4.5, 3.2, 25.0
#: The print's minutiae within this distance tell how easily chance finds a partner.
_NEIGHBOURHOOD = 45.0
#: A match that has gained less than the first, in nats, is given up when it has lost the second.
_PROMISING, _HOPELESS = 3.0, 6.0


class Space(NamedTuple):
    """Working memory. Cells are counted from a corner REACH + 1 cells before the first."""

    stretch: Stretch
    beliefs: np.ndarray
    queue: np.ndarray
    taken: np.ndarray  # for each print minutia, whether it has a partner


class _Cell(NamedTuple):
    """A cell as it is predicted to lie on the print."""

    row: int  # in the photograph
    column: int
    i: int  # of its first site, in the stretch's table
    j: int
    middle: complex  # on the print
    turn: complex  # of the whole match
    right: complex  # where a step of one pixel along x takes it, before that turn
    up: complex


def blank_space(modes: int) -> Space:
    side = 2 * REACH + 3
    queue, taken = np.zeros((side * side, 2), np.int64), np.zeros(MAX_PRINT_MINUTIAE, bool)
    return Space(blank_stretch(modes), np.zeros((side, side)), queue, taken)


@lean
def grow(
    print: PrintLayout,
    photograph: PhotographLayout,
    start: np.ndarray,
    most_cells: int,
    space: Space,
    sums: np.record,
) -> None:
    """`start` is a print minutia, an anchor, and 1 for reversed tones. `sums` must be 0."""
    a, b, tone = start[0], start[1], math.pi * start[2]
    first = cell_of(photograph.places[b], photograph.in_cell)
    turn = print.directions[a] * photograph.directions[b].conjugate()
    shift = print.places[a] - turn * photograph.places[b]
    _begin(space, len(print.places), a)
    done, queued, best = 0, 1, 0.0
    while done < min(queued, most_cells):
        u, v = space.queue[done, 0], space.queue[done, 1]
        cell = _laid(space.stretch, first, u, v, turn, shift)
        belief = _handed_on(space.beliefs, u, v) if done else _HANDED_ON
        belief, shown = _follow_ridges(print, photograph, cell, tone, belief, space, sums)
        minutia = photograph.in_cell[cell.row, cell.column]
        if minutia >= 0 and minutia != b:
            belief = _pair(print, photograph, cell, minutia, belief, shown, space, sums)
        space.beliefs[u, v], done = belief, done + 1
        if belief > _LEAST_BELIEF:
            queued = _spread(space, queued, u, v, cell, photograph.in_cell)
        gained = sums.ridges + sums.minutiae
        best = max(best, gained)
        if gained < min(_PROMISING, best - _HOPELESS):
            break


@inline
def _begin(space: Space, minutiae: int, first: int) -> None:
    forget(space.stretch)
    for u in range(len(space.beliefs)):
        for v in range(len(space.beliefs)):
            space.beliefs[u, v] = _UNSEEN
    for a in range(minutiae):
        space.taken[a] = a == first
    space.queue[0, 0] = space.queue[0, 1] = REACH + 1


@inline
def _laid(
    stretch: Stretch, first: tuple[int, int], u: int, v: int, turn: complex, shift: complex
) -> _Cell:
    row, column, i, j = first[0] + u - REACH - 1, first[1] + v - REACH - 1, 2 * u - 2, 2 * v - 2
    low_left, low_right = moved(stretch, i, j), moved(stretch, i, j + 1)
    top_left, top_right = moved(stretch, i + 1, j), moved(stretch, i + 1, j + 1)
    right = 1 + scaled(0.5 / SITE_STEP, low_right - low_left + top_right - top_left)
    up = 1j + scaled(0.5 / SITE_STEP, top_left - low_left + top_right - low_right)
    middle = _middle(row, column) + scaled(0.5, low_left + top_right)
    return _Cell(row, column, i, j, shift + turn * middle, turn, right, up)


@inline
def _middle(row: int, column: int) -> complex:
    return complex(CELL * column + SITE_STEP / 2, CELL * row + SITE_STEP / 2)


@inline
def _carried(cell: _Cell, step: complex) -> complex:
    """A short step in the photograph, as one on the print."""
    return cell.turn * (scaled(step.real, cell.right) + scaled(step.imag, cell.up))


@inline
def _handed_on(beliefs: np.ndarray, u: int, v: int) -> float:
    """Halfway between the mean of the neighbours' beliefs and the greatest."""
    total = count = most = 0.0
    for step in range(len(_STEPS)):
        belief = beliefs[u + _STEPS[step, 0], v + _STEPS[step, 1]]
        if belief >= 0:
            total, count, most = total + belief, count + 1, max(most, belief)
    return _HANDED_ON * 0.5 * (total / count + most)


@inline
def _spread(space: Space, queued: int, u: int, v: int, cell: _Cell, cells: np.ndarray) -> int:
    """Queue the cell's new neighbours, and return the length of the queue."""
    for step in range(len(_STEPS)):
        du, dv = _STEPS[step, 0], _STEPS[step, 1]
        near = (u + du - REACH - 1) ** 2 + (v + dv - REACH - 1) ** 2 <= REACH**2
        within = 0 <= cell.row + du < cells.shape[0] and 0 <= cell.column + dv < cells.shape[1]
        if near and within and space.beliefs[u + du, v + dv] == _UNSEEN:
            space.beliefs[u + du, v + dv] = _QUEUED
            space.queue[queued, 0], space.queue[queued, 1] = u + du, v + dv
            queued += 1
    return queued


@inline
def _follow_ridges(
    print: PrintLayout,
    photograph: PhotographLayout,
    cell: _Cell,
    tone: float,
    belief: float,
    space: Space,
    sums: np.record,
) -> tuple[float, float]:
    """The belief after the cell's ridges, and how readable the print is there."""
    first = photograph.sites[2 * cell.row, 2 * cell.column]
    lags, way, shown, shared, flow, usual, irregularities = 0j, 0j, 0.0, 0.0, 0.0, 0.0, 0.0
    for n in range(4):
        site = photograph.sites[2 * cell.row + n // 2, 2 * cell.column + n % 2]
        step = complex(SITE_STEP * (n % 2 - 0.5), SITE_STEP * (n // 2 - 0.5))
        phase, across, readable = wave_at(print.waves, cell.middle + _carried(cell, step))
        shown += readable / 4
        weight = readable * site.trust / 4
        if weight > 0:
            across *= cell.turn.conjugate()
            across = complex(dot(across, cell.right), dot(across, cell.up))
            if dot(across, site.across) < 0:
                phase, across = -phase, -across
            sign = 1.0 if dot(site.across, first.usual) >= 0 else -1.0
            lag = np.float32(sign * (site.phase - phase) + tone)
            lags += scaled(weight, complex(math.cos(lag), math.sin(lag)))
            way, shared = way + scaled(sign * weight, across), shared + weight
            # Each side's wave, as it differs from what is usual round this place of the photograph.
            inverse = scaled(1 / norm(site.usual), site.usual.conjugate())
            own, other = site.across * inverse - 1, across * inverse - 1
            flow += weight * _closeness(own - other)
            usual += weight * _closeness(other)
            irregularities += (
                weight * dot(own, other) / math.sqrt((norm(own) + 0.01) * (norm(other) + 0.01))
            )
    if shared < 0.03:
        return belief, shown
    error = math.atan2(lags.imag, lags.real)
    variance = predict(space.stretch, cell.i, cell.j, scaled(1 / shared, way))
    variance += _CLEAR_LAG + _FAINT_LAG * (1 - shared) ** 2
    fit = _wrapped_normal(error, variance) * min(flow / shared / _CHANCE_FLOW, 2.0) ** 1.5
    gain, after, sure = _weighed(belief, 0.95 * math.sqrt(shared), fit)
    correct(space.stretch, error, sure / variance)
    sums.area += belief * shared
    sums.curved_area += after * shared * first.curved
    sums.ridges += gain
    sums.curved_ridges += gain * first.curved
    sums.flow += belief * (flow - usual)
    sums.irregularities += belief * irregularities
    return after, shown


@inline
def _pair(
    print: PrintLayout,
    photograph: PhotographLayout,
    cell: _Cell,
    b: int,
    belief: float,
    shown: float,
    space: Space,
    sums: np.record,
) -> float:
    """Look for the partner of minutia b. Returns the belief after that."""
    way = photograph.directions[b]
    place = cell.middle + _carried(cell, photograph.places[b] - _middle(cell.row, cell.column))
    heading, back = unit(_carried(cell, way)), (cell.turn * way).conjugate()
    along = predict(space.stretch, cell.i, cell.j, way) + _ALONG**2
    across = predict(space.stretch, cell.i, cell.j, 1j * way) + _ACROSS**2
    least, partner, near, alike = 1e3, 0, 0, 0
    for a in range(len(print.places)):
        gap = (print.places[a] - place) * back
        if norm(gap) < _NEIGHBOURHOOD**2:
            agreement = dot(print.directions[a], heading)
            near, alike = near + 1, alike + (agreement > 0.7)
            cost = 0.5 * (gap.real**2 / along + gap.imag**2 / across) + _KAPPA * (1 - agreement)
            if cost < least and not space.taken[a]:
                least, partner = cost, a
    fit = math.exp(-least) * _NEIGHBOURHOOD**2 / (math.sqrt(along * across) * (alike + 2))
    # Where no ridges have been compared, a direction that agrees is news too.
    fit *= 3 - 2 * shown
    chance = photograph.chances[b] * (1.0 if near else 0.3 + 0.7 * shown)
    gain, after, sure = _weighed(belief, chance, fit)
    if sure > 0.3:
        space.taken[partner] = True
        gap = (print.places[partner] - place) * back
        correct(space.stretch, gap.imag, sure / across)
        along = predict(space.stretch, cell.i, cell.j, way) + _ALONG**2
        correct(space.stretch, gap.real, sure / along)
    sums.minutiae += gain
    sums.pairs += sure
    return after


@inline
def _weighed(belief: float, chance: float, fit: float) -> tuple[float, float, float]:
    """Weigh something that is real by some `chance`, and has the likelihood ratio `fit` if so.

    Returns the log ratio, the new belief in the match, and the belief that it is real as well.
    """
    if_matched = 1 - chance + chance * fit
    ratio = 1 - belief + belief * if_matched
    return math.log(ratio), belief * if_matched / ratio, belief * chance * fit / ratio


@inline
def _wrapped_normal(lag: float, variance: float) -> float:
    """The density of a lag, over that of a uniform one."""
    near, far = lag**2 / variance, (math.tau - abs(lag)) ** 2 / variance
    return math.sqrt(math.tau / variance) * (math.exp(-0.5 * near) + math.exp(-0.5 * far))


@inline
def _closeness(misfit: complex) -> float:
    return _FLOW_WIDTH**2 / (_FLOW_WIDTH**2 + norm(misfit))
