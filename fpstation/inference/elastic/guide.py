"""Grows a partial matching by one mark minutia, with approximate weights.

The particles and the chain both correct for the approximation with the exact f(ξ).
"""

import math

import numpy as np

from fpstation.inference.arithmetic import dot, norm, scaled, signed, unit
from fpstation.inference.elastic.extent import NARROW
from fpstation.inference.elastic.outline import roughly_inside
from fpstation.inference.elastic.problem import BLOCK, Problem
from fpstation.inference.elastic.special import rough_log
from fpstation.inference.jit import inner

#: A pair is plausible while its misfit, in nats, is within the gate. That opens by up to this much
#: for a particle that is strong or favoured, where one poor pair may yet prove true.
_OPENING = 10.0


@inner
def _near(blocks: np.ndarray, block: int, aim: np.record) -> int:
    """A bit for each minutia of the block that lies and points nearly as aimed."""
    z, s, reach, cos = aim.place, aim.way, aim.reach, aim.cosine
    x, y, c, d = np.float32(z.real), np.float32(z.imag), np.float32(s.real), np.float32(s.imag)
    bits = np.uint32(0)
    for i in range(BLOCK):
        dx, dy = blocks[block, 0, i] - x, blocks[block, 1, i] - y
        close = dx * dx + dy * dy < np.float32(reach)
        along = blocks[block, 2, i] * c + blocks[block, 3, i] * d > np.float32(cos)
        bits |= np.uint32(close & along) << np.uint32(i)
    return signed(bits)


@inner
def _lowest(bits: int) -> int:
    return signed(np.float64(bits & -bits).view(np.int64) >> 52) - 1023


@inner
def is_free(row: np.ndarray, a: int) -> bool:
    taken = False
    for j in range(len(row)):
        taken |= row[j] == a
    return not taken


@inner
def _log_own(problem: Problem, regime: np.record, a: int, b: int) -> float:
    """The factors of a pair that depend on its print minutia, other than by its place and way."""
    x, c = problem.print[a], problem.constants[0]
    both = x.t * problem.mark[b].t
    log_types = regime.log_agree * (both > 0) + regime.log_differ * (both < 0)
    discount = c.print_crowding + c.shared_crowding * problem.mark[b].crowding
    traits = 0.5 * c.ending_cost * (x.t + problem.mark[b].t) - c.edge_cost * x.edge
    return log_types - x.log_density - discount * x.crowding + traits


@inner
def _miss(problem: Problem, b: int, place: complex) -> float:
    """What b counts among the unpaired minutiae, if it falls at that place."""
    c, y, on_print = problem.constants[0], problem.mark[b], roughly_inside(problem.raster, place)
    more = c.crowded_miss * y.crowding - c.twin_excuse * y.twin
    return 1 - c.overlap * (1 - on_print) + more * on_print


@inner
def take_aim(
    problem: Problem, parent: np.record, b: int, gate: float, ahead: np.record, aim: np.record
) -> None:
    """Fill `aim` from the forecast and the parent's rotation."""
    c, regime, y = problem.constants[0], problem.regimes[parent.regime], problem.mark[b]
    aim.firmness = size = math.sqrt(norm(parent.pull)) + 1e-3
    turn, lever = scaled(1 / size, parent.pull), 2 * norm(ahead.arm)
    aim.place = ahead.origin + turn * ahead.arm
    aim.heading = unit(ahead.heading + turn.conjugate() * ahead.bend)
    aim.way = turn * aim.heading
    strength = parent.score - parent.boost
    aim.gate = gate + min(max(strength, _OPENING * parent.favoured), _OPENING)
    aim.reach = aim.gate * (1 / ahead.precision + lever / size)
    variance = 1 / ahead.kappa + 1 / size
    aim.tailing = regime.tail / variance
    # The first terms of the series for the misfit at which a heavy tail reaches the gate.
    growth = aim.gate * regime.tail / (1 + regime.tail / 2)
    aim.cosine = 1 - aim.gate * (1 + growth * (0.5 + growth / 6)) * variance

    seen = 1 / (regime.alpha + regime.beta + parent.pairs + parent.missed)
    aim.miss = _miss(problem, b, aim.place)
    aim.unpaired = aim.miss * rough_log((regime.beta + parent.missed) * seen)
    peak = ((regime.alpha + parent.pairs) * seen * ahead.precision) ** 2 * ahead.kappa * size
    narrowing = rough_log(size + ahead.kappa + lever * ahead.precision)
    own = c.gamma + c.mark_crowding * y.crowding + y.log_density
    aim.paired = 0.5 * (rough_log(2 / math.pi * peak) - narrowing) - own + regime.log_peak
    share, step = 1 / (parent.pairs + 1), y.r - parent.centre
    aim.centre = parent.centre + scaled(share, step)
    aim.variance = (1 - share) * (parent.variance + share * norm(step))
    aim.paired += c.breadth * rough_log((NARROW**2 + aim.variance) / (NARROW**2 + parent.variance))


@inner
def expand(
    problem: Problem,
    parent: np.record,
    row: np.ndarray,
    b: int,
    ahead: np.record,
    aim: np.record,
    children: np.ndarray,
    n: int,
) -> int:
    """From `children[n]`, write b unpaired, then b with each plausible free a. Returns the end."""
    regime = problem.regimes[parent.regime]
    children[n] = parent
    children[n].score, children[n].missed = parent.score + aim.unpaired, parent.missed + aim.miss
    children[n].partner = -1
    n += 1
    for block in range(len(problem.blocks)):
        bits = _near(problem.blocks, block, aim)
        while bits:
            a = block * BLOCK + _lowest(bits)
            bits &= bits - 1
            x = problem.print[a]
            gap = x.r - ahead.origin
            pull = parent.pull + scaled(2 * ahead.precision, gap * ahead.arm.conjugate())
            kappa = ahead.kappa
            if regime.tail > 0:
                # This lower concentration costs what the heavy tail does at this direction.
                excess = aim.tailing * (1 - dot(x.s, aim.way)) + 0.05
                kappa *= (1 + regime.tail / 2) * rough_log(1 + excess) / excess
            pull += scaled(kappa, x.s * aim.heading.conjugate())
            squares = (norm(gap) + norm(ahead.arm)) * ahead.precision
            misfit = squares + kappa + aim.firmness - math.sqrt(norm(pull))
            # Written in any case and kept by counting, since a branch here cannot be predicted.
            children[n] = parent
            children[n].score = parent.score + aim.paired + _log_own(problem, regime, a, b) - misfit
            children[n].pull, children[n].partner, children[n].pairs = pull, a, parent.pairs + 1
            children[n].centre, children[n].variance = aim.centre, aim.variance
            n += (misfit < aim.gate) & is_free(row, a)
    return n


@inner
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
            child.pull, child.favoured, child.expected = scaled(regime.guide_kappa, turn), 0, 0.0
            child.centre, child.variance = y.r, 0.0
            child.parent, child.partner, child.pairs, child.regime = 0, a, 1, r
    return n + partners * len(problem.regimes)


@inner
def _log_first(regime: np.record, missed: float) -> float:
    """Nearly log(share · Beta(α + 1, β + missed) / Beta(α, β)), by Stirling's formula."""
    low = regime.beta + missed
    high = low + regime.alpha + 1
    ratio = (low - 0.5) * rough_log(low / high) - (regime.alpha + 1) * (rough_log(high) - 1)
    return regime.log_first + ratio
