"""Extends a partial matching by one mark minutia, with approximate weights.

1. `predict` says where the minutia lies on the print, and how it points, from the nearest pairs.
   While all pairs serve as anchors, that is the closed form's own recursion. After that it is
   Vecchia's approximation.
2. `set_window` bounds the places and directions in which a partner is plausible.
3. `expand` writes a child for no partner, and one for each free print minutia in the window.

`begin` makes the first pair. Particles and chains both correct the weights by the exact f(ξ).
"""

import math
from typing import NamedTuple

import numpy as np

from fpstation.inference.arithmetic import (
    dot,
    lowest_bit,
    norm,
    rough_log,
    scaled,
    signed,
    unit,
)
from fpstation.inference.elastic.closed_form import NARROW
from fpstation.inference.elastic.problem import BLOCK, Problem, roughly_inside
from fpstation.inference.elastic.stretch import factorise, krige
from fpstation.inference.jit import inline, kernel, lean

#: A prediction rests on at most this many of the nearest pairs.
ANCHORS = 8
_SLOT_BITS = 8

#: A partial matching under one regime. The whole fills one cache line.
PARTICLE = np.dtype(
    [
        ("score", "f8"),  # the approximate log weight, which includes `boost`
        ("boost", "f8"),  # −log of the chance that it survived the thinnings
        ("resultant", "c16"),  # of the rotation: see `streams.von_mises`
        ("missed", "f8"),  # what its unpaired minutiae count
        ("centre", "c8"),  # of its paired mark minutiae
        ("variance", "f4"),  # of the same
        ("credit", "f4"),  # what the search expects of it, beyond its score
        ("parent", "i2"),  # so there is room for 32,767 particles
        ("partner", "i2"),  # of the latest minutia
        ("pairs", "i2"),
        ("regime", "i2"),
    ]
)
#: Under the rotation ψ, a partner lies at origin + ψ·arm, and points along bend + ψ·heading.
PREDICTION = np.dtype(
    [(name, "c16") for name in ("origin", "arm", "bend", "heading")]
    + [("precision", "f8"), ("kappa", "f8")]
)
#: What the anchors decide, whoever their partners are.
_PLAN = np.dtype(
    [("key", "u8"), ("arm", "c16"), ("heading", "c16"), ("precision", "f8"), ("kappa", "f8")]
)
#: Where one particle looks for the next minutia's partner, and what its children then gain.
WINDOW = np.dtype(
    [
        ("place", "c16"),  # where the partner should lie
        ("way", "c16"),  # how it should point
        ("heading", "c16"),  # the same, before the mark is turned
        ("centre", "c16"),  # the particle's, once it has that partner
        ("gate", "f8"),  # the most misfit allowed, in nats
        ("reach", "f8"),  # the squared distance from `place` at which the gate is reached
        ("cosine", "f8"),  # of the angle from `way` at which it is reached
        ("rotation_kappa", "f8"),  # the concentration of the particle's rotation
        ("tail_times_kappa", "f8"),  # the regime's tail × the concentration about `way`
        ("miss", "f8"),  # what the minutia counts if it stays unpaired
        ("unpaired", "f8"),  # what the score then gains
        ("paired", "f8"),  # what it gains with a partner, less that partner's misfit
        ("variance", "f8"),  # the particle's, once it has that partner
    ]
)


class Plans(NamedTuple):
    """Many particles share their anchors, so plans are remembered in slots, by a hash of those."""

    anchors: np.ndarray
    factor: np.ndarray
    slots: np.ndarray
    weights: np.ndarray  # [slot, (for the position, for the direction), anchor]


@kernel
def no_plans() -> Plans:
    return Plans(
        np.empty(ANCHORS, np.uint64),
        np.empty((ANCHORS, ANCHORS)),
        np.zeros(2**_SLOT_BITS, _PLAN),
        np.empty((2**_SLOT_BITS, 2, ANCHORS)),
    )


@lean
def sort_by_distance(mark: np.ndarray, place: complex, rows: np.ndarray) -> None:
    """Put these rows of the mark in order, the nearest to `place` first."""
    for n in range(1, len(rows)):
        i, row = n, rows[n]
        distance = norm(mark[row].r - place)
        while i > 0 and norm(mark[rows[i - 1]].r - place) > distance:
            rows[i] = rows[i - 1]
            i -= 1
        rows[i] = row


@inline
def predict(
    problem: Problem,
    particle: np.record,
    row: np.ndarray,
    b: int,
    order: np.ndarray,
    plans: Plans,
    out: np.record,
) -> None:
    """Fill `out` for minutia b. `order` must hold every paired minutia of `row`, nearest first."""
    wanted, count = min(particle.pairs, ANCHORS), 0
    key = np.uint64(4 * b + particle.regime + 1) << np.uint64(32)
    for j in order:
        paired = row[j] >= 0
        plans.anchors[count] = j
        count += paired
        key = (
            ((key ^ (key >> np.uint64(29))) + j) * np.uint64(0x9E3779B97F4A7C15) if paired else key
        )
        if count == wanted:
            break
    slot = signed(key >> np.uint64(64 - _SLOT_BITS))
    plan = plans.slots[slot]
    if plan.key != key:
        plan.key = key
        _make_plan(problem, signed(particle.regime), b, count, plans, slot)
    base = bend = 0j
    for i in range(np.uint64(count)):
        x = problem.print[np.uint64(row[plans.anchors[i]])].r
        base += scaled(plans.weights[slot, 0, i], x)
        bend += scaled(plans.weights[slot, 1, i], x)
    out.origin, out.arm, out.precision = base, plan.arm, plan.precision
    out.bend, out.heading, out.kappa = bend, plan.heading, plan.kappa


@inline
def _make_plan(problem: Problem, r: int, b: int, count: int, plans: Plans, slot: int) -> None:
    covariance, regime, plan = problem.covariance[r], problem.regimes[r], plans.slots[slot]
    anchors, factor, k = plans.anchors, plans.factor, count - 1
    place, turn = plans.weights[slot, 0], plans.weights[slot, 1]
    factorise(covariance, anchors, k, factor)
    explained = krige(covariance, covariance[b], anchors, k, factor, 1.0, place)
    plan.precision = 1 / (covariance[b, b] - explained)
    explained = krige(covariance, problem.slope[r, b], anchors, k, factor, 0.0, turn)
    turning = problem.constants[0].turning
    plan.kappa = 1 / (1 / regime.marginal_kappa - turning**2 * explained / 2)
    plan.arm, plan.heading = problem.mark[b].r, problem.mark[b].s
    for i in range(count):
        turn[i] *= turning
        plan.arm -= scaled(place[i], problem.mark[anchors[i]].r)
        plan.heading -= scaled(turn[i], problem.mark[anchors[i]].r)


@inline
def _near(blocks: np.ndarray, block: int, window: np.record) -> int:
    """A bit for each minutia of the block that lies and points within the window."""
    z, s, reach, cos = window.place, window.way, window.reach, window.cosine
    x, y, c, d = np.float32(z.real), np.float32(z.imag), np.float32(s.real), np.float32(s.imag)
    bits = np.uint32(0)
    for i in range(BLOCK):
        dx, dy = blocks[block, 0, i] - x, blocks[block, 1, i] - y
        close = dx * dx + dy * dy < np.float32(reach)
        along = blocks[block, 2, i] * c + blocks[block, 3, i] * d > np.float32(cos)
        bits |= np.uint32(close & along) << np.uint32(i)
    return signed(bits)


@inline
def is_free(row: np.ndarray, a: int) -> bool:
    taken = False
    for j in range(len(row)):
        taken |= row[j] == a
    return not taken


@inline
def _log_own(problem: Problem, regime: np.record, a: int, b: int) -> float:
    """The factors of a pair that depend on its print minutia, other than by its place and way."""
    x, c = problem.print[a], problem.constants[0]
    both = x.t * problem.mark[b].t
    log_types = regime.log_agree * (both > 0) + regime.log_differ * (both < 0)
    discount = c.print_crowding + c.shared_crowding * problem.mark[b].crowding
    traits = 0.5 * c.ending_cost * (x.t + problem.mark[b].t) - c.edge_cost * x.edge
    return log_types - x.log_density - discount * x.crowding + traits


@inline
def _miss(problem: Problem, b: int, place: complex) -> float:
    """What b counts among the unpaired minutiae, if it falls at that place."""
    c, y, on_print = problem.constants[0], problem.mark[b], roughly_inside(problem.raster, place)
    more = c.crowded_miss * y.crowding - c.twin_excuse * y.twin
    return 1 - c.overlap * (1 - on_print) + more * on_print


@inline
def set_window(
    problem: Problem,
    parent: np.record,
    b: int,
    gate: float,
    predicted: np.record,
    window: np.record,
) -> None:
    """Fill `window` from the prediction and the parent's rotation."""
    c, regime, y = problem.constants[0], problem.regimes[parent.regime], problem.mark[b]
    rotation_kappa = math.sqrt(norm(parent.resultant)) + 1e-3
    turn = scaled(1 / rotation_kappa, parent.resultant)
    # An error in the rotation moves the place by a variance of this over the concentration.
    swing = 2 * norm(predicted.arm)
    window.place = predicted.origin + turn * predicted.arm
    window.heading = unit(predicted.heading + turn.conjugate() * predicted.bend)
    window.way = turn * window.heading
    window.gate, window.rotation_kappa = gate, rotation_kappa
    window.reach = window.gate * (1 / predicted.precision + swing / rotation_kappa)
    variance = 1 / predicted.kappa + 1 / rotation_kappa
    window.tail_times_kappa = regime.tail / variance
    # The first terms of the series for the misfit at which a heavy tail reaches the gate.
    growth = window.gate * regime.tail / (1 + regime.tail / 2)
    window.cosine = 1 - window.gate * (1 + growth * (0.5 + growth / 6)) * variance

    seen = 1 / (regime.alpha + regime.beta + parent.pairs + parent.missed)
    window.miss = _miss(problem, b, window.place)
    window.unpaired = window.miss * rough_log((regime.beta + parent.missed) * seen)
    height = (regime.alpha + parent.pairs) * seen * predicted.precision
    peak = height**2 * predicted.kappa * rotation_kappa
    narrowing = rough_log(rotation_kappa + predicted.kappa + swing * predicted.precision)
    own = c.gamma + c.mark_crowding * y.crowding + y.log_density
    window.paired = 0.5 * (rough_log(2 / math.pi * peak) - narrowing) - own + regime.log_peak
    share, step = 1 / (parent.pairs + 1), y.r - parent.centre
    window.centre = parent.centre + scaled(share, step)
    window.variance = (1 - share) * (parent.variance + share * norm(step))
    broadening = (NARROW**2 + window.variance) / (NARROW**2 + parent.variance)
    window.paired += c.breadth * rough_log(broadening)


@inline
def expand(
    problem: Problem,
    parent: np.record,
    row: np.ndarray,
    b: int,
    predicted: np.record,
    window: np.record,
    children: np.ndarray,
    n: int,
) -> int:
    """From `children[n]`, write b unpaired, then b with each plausible free a. Returns the end."""
    regime = problem.regimes[parent.regime]
    children[n] = parent
    children[n].score = parent.score + window.unpaired
    children[n].missed, children[n].partner = parent.missed + window.miss, -1
    n += 1
    for block in range(len(problem.blocks)):
        bits = _near(problem.blocks, block, window)
        while bits:
            a = block * BLOCK + lowest_bit(bits)
            bits &= bits - 1
            x = problem.print[a]
            gap = x.r - predicted.origin
            by_place = scaled(2 * predicted.precision, gap * predicted.arm.conjugate())
            resultant = parent.resultant + by_place
            kappa = predicted.kappa
            if regime.tail > 0:
                # This lower concentration costs what the heavy tail does at this direction.
                excess = window.tail_times_kappa * (1 - dot(x.s, window.way)) + 0.05
                kappa *= (1 + regime.tail / 2) * rough_log(1 + excess) / excess
            resultant += scaled(kappa, x.s * window.heading.conjugate())
            squares = (norm(gap) + norm(predicted.arm)) * predicted.precision
            misfit = squares + kappa + window.rotation_kappa - math.sqrt(norm(resultant))
            # Written in any case and kept by counting, since a branch here cannot be predicted.
            children[n] = parent
            child = children[n]
            child.score = parent.score + window.paired + _log_own(problem, regime, a, b) - misfit
            child.resultant, child.partner, child.pairs = resultant, a, parent.pairs + 1
            child.centre, child.variance = window.centre, window.variance
            n += (misfit < window.gate) & is_free(row, a)
    return n


@inline
def begin(
    problem: Problem, order: np.ndarray, step: int, only: int, children: np.ndarray, n: int
) -> int:
    """From `children[n]`, write `order[step]` as the first pair, in every regime.

    Its partner is the print minutia `only`, or each in turn if that is negative.
    The pair alone gives a pose, and so says which of the minutiae passed over lie off the print.
    """
    b, c, count = signed(order[step]), problem.constants[0], len(problem.print)
    y = problem.mark[b]
    shared = problem.log_mean_density - math.log(count) - y.log_density
    shared += c.print_crowding * problem.mean_print_crowding
    shared += c.mark_crowding * (problem.mean_mark_crowding - y.crowding)
    shared += c.shared_crowding * problem.mean_print_crowding * problem.mean_mark_crowding
    first, partners = (0, count) if only < 0 else (only, 1)
    for a in range(first, first + partners):
        x = problem.print[a]
        turn = x.s * y.s.conjugate()
        shift, missed = x.r - turn * y.r, 0.0
        for j in order[:step]:
            missed += _miss(problem, signed(j), shift + turn * problem.mark[j].r)
        for r, regime in enumerate(problem.regimes):
            child = children[n + r * partners + a - first]
            score = shared + _log_own(problem, regime, a, b)
            child.score, child.boost, child.missed = score + _log_first(regime, missed), 0.0, missed
            child.resultant, child.credit = scaled(regime.marginal_kappa, turn), 0.0
            child.centre, child.variance = y.r, 0.0
            child.parent, child.partner, child.pairs, child.regime = 0, a, 1, r
    return n + partners * len(problem.regimes)


@inline
def _log_first(regime: np.record, missed: float) -> float:
    """Nearly log(share · Beta(α + 1, β + missed) / Beta(α, β)), by Stirling's formula."""
    low = regime.beta + missed
    high = low + regime.alpha + 1
    ratio = (low - 0.5) * rough_log(low / high) - (regime.alpha + 1) * (rough_log(high) - 1)
    return regime.log_first + ratio
