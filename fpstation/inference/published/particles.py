"""Sums f(ξ) over matchings: visit each mark minutia, extend every particle, and thin."""

import cmath
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fpstation.inference.arithmetic import EXPONENT_BIAS, FRACTION_BITS, dot, norm, scaled
from fpstation.inference.engine import UNMATCHED, Particles
from fpstation.inference.jit import inline, lean
from fpstation.inference.published.closed_form import (
    SUMS_FIELDS,
    Sums,
    better_precision,
    log_geometry,
    misfit_of,
    rotation_resultant,
    store,
    stored,
    terms_of,
    with_pair,
)
from fpstation.inference.published.problem import Model, Problem, near
from fpstation.inference.streams import uniform
from fpstation.inference.thinning import thin
from fpstation.models.published.counts import log_count_factors
from fpstation.models.published.parameters import PublishedParameters

# The plan sets the variance of the estimate, and not its mean.

#: What a future pair is expected to be worth. Its mean is 1, but most particles get far less.
_HOPE = 0.1
#: A handicap on each early pair, in log weight, so that alignments found late still get a chance.
_HANDICAP = 1.0
#: The caution of these two fades out over this range of the share paired, and of the pairs.
_TRUSTED_RATES, _TRUSTED_PAIRS = (0.3, 0.6), (8, 16)
#: How far from the mark's centroid a replicate may start, as a share of the mark's spread.
_START_WITHIN = 0.7


class SearchPlan(NamedTuple):
    """`log_counts[j, k]` stands in for log C(k) once the first j minutiae of `order` are decided.

    Its last row is exact. Likewise `rough_terms` stands in for the exact `terms`.
    """

    order: np.ndarray
    log_counts: np.ndarray
    rough_terms: np.ndarray
    terms: np.ndarray


def plan_of(model: Model, parameters: PublishedParameters) -> SearchPlan:
    return SearchPlan(np.arange(model.n_mark), *_tables(model, parameters))


def reordered(plan: SearchPlan, places: np.ndarray, state: np.ndarray) -> SearchPlan:
    """Visit the mark outward from a random point.

    With one order for all, a cluster of false minutiae at its start would mislead every replicate
    alike, and their agreement would pass for precision.
    """
    spread = math.sqrt(np.vdot(places, places).real / len(places))
    distance = _START_WITHIN * spread * math.sqrt(uniform(state))
    start = cmath.rect(distance, math.tau * uniform(state))
    return plan._replace(order=np.abs(places - start).argsort(kind="stable"))


@lru_cache(maxsize=8)
def _tables(model: Model, parameters: PublishedParameters) -> tuple[np.ndarray, ...]:
    # The model expects both centroids at the finger's centre. A real mark lies off it, and the
    # first pair would pay the whole price before later pairs can repay it. These spread it.
    pairs = np.arange(min(model.n_print, model.n_mark) + 1)
    rough_terms = terms_of(model, anchors=np.minimum(model.n_mark, 2 * pairs + 2))
    return _rough_log_counts(model.n_print, model.n_mark, parameters), rough_terms, terms_of(model)


def _rough_log_counts(n_print: int, n_mark: int, parameters: PublishedParameters) -> np.ndarray:
    """Built from what one more pair is worth, at each step and each number of pairs."""
    exact = log_count_factors(n_print, n_mark, parameters)
    pairs = np.arange(len(exact) - 1)
    rates = pairs / np.arange(n_mark).clip(min=1)[:, None]
    # A particle that has paired most minutiae, and many, has found the finger and will go on so.
    trust = np.interp(rates, _TRUSTED_RATES, (0, 1)) * np.interp(pairs, _TRUSTED_PAIRS, (0, 1))
    sustained = np.interp(rates * n_mark, pairs, np.diff(exact))
    worth = trust * sustained + (1 - trust) * _cautious_worth(exact, n_print, n_mark)
    return np.vstack([np.column_stack([np.zeros(n_mark), worth.cumsum(axis=1)]), exact])


def _cautious_worth(exact: np.ndarray, n_print: int, n_mark: int) -> np.ndarray:
    """From C(k) summed over the ways to pair the minutiae not yet visited."""
    sums = np.tile(exact, (n_mark + 1, 1))
    choices = np.log(_HOPE * (n_print - np.arange(len(exact) - 1)))
    for step in range(n_mark - 1, -1, -1):
        later = sums[step + 1]
        np.logaddexp(later[:-1], later[1:] + choices, out=sums[step, :-1])
    return np.diff(sums[:-1]) - np.linspace(_HANDICAP, 0.0, n_mark, endpoint=False)[:, None]


# The children of a particle leave the next mark minutia unpaired, or give it a plausible partner.
# Their weights only decide the thinning, so they are approximate: σ stays at the parent's best
# value, and ψ is integrated by Laplace's method.

#: `boost` is −log of the chance that it survived the thinnings. `fit` approximates log f(ξ)/C(k).
#: `precision` is its best σ⁻², and `level` is the part of `fit` that depends on that alone.
PARTICLE = np.dtype(
    [*SUMS_FIELDS, ("boost", "f8"), ("fit", "f8"), ("precision", "f8"), ("level", "f8")], align=True
)
CHILD = np.dtype([("parent", "i4"), ("partner", "i4"), ("boost", "f8")], align=True)

# The plausibility gate, in log weight. A partner is dropped when it is both far less probable than
# no partner and far from the place and direction expected. The gate is wider for the first pairs.
_BELOW_UNPAIRED = 7.0
_BELOW_IDEAL = 10.0
_EARLY_ALLOWANCE = 8.0


class Brood(NamedTuple):
    """The children of one step, with their approximate log weights. `passed` is scratch space."""

    children: np.ndarray
    log_weights: np.ndarray
    passed: np.ndarray


class Prediction(NamedTuple):
    """Where a mark minutia's partner should lie: at `pivot` + ψ·`arm`, with precision `stiffness`.

    `resultant` gives the von Mises law of ψ so far, and `ideal` the exponent of a perfect partner.
    """

    pivot: complex
    arm: complex
    stiffness: float
    resultant: complex
    concentration: float
    ideal: float


@inline
def settle(model: Model, term: np.record, particle: np.record, sums: Sums) -> None:
    """Give a particle new sums, and bring its precision and fit up to date."""
    store(particle, sums)
    misfit = misfit_of(model, term, sums)
    u = better_precision(model, misfit, sums, particle.precision)
    length = math.sqrt(norm(rotation_resultant(model, misfit, sums, u)))
    particle.precision = u
    particle.level = (model.n_print + model.n_mark) * (1.0 + math.log(u))
    exponent = particle.level - u * misfit.level + length
    particle.fit = term.log_scale + sums.log_types + exponent - _log_width(length)


@inline
def add_child(brood: Brood, at: int, parent: int, partner: int, boost: float, rest: float) -> int:
    child = brood.children[at]
    child.parent, child.partner, child.boost = parent, partner, boost
    brood.log_weights[at] = boost + rest
    return at + 1


@inline
def add_paired_children(
    problem: Problem,
    term: np.record,
    particle: np.record,
    parent: int,
    taken: np.ndarray,
    b: int,
    log_counts: tuple[float, float],
    brood: Brood,
    count: int,
) -> int:
    """Append the children that pair b. `log_counts` is log C(k), without a pair and with one."""
    model, members = problem.model, problem.grid.members
    expected = _predict(model, term, particle, problem.mark.r[b])
    ideal = log_counts[1] + term.log_scale + particle.log_types + expected.ideal
    gate = _gate(model, particle.pairs, ideal - log_counts[0] - particle.fit)
    spread = 1.0 / expected.concentration
    centre = expected.pivot + scaled(spread, expected.resultant) * expected.arm
    variance = 1.0 / expected.stiffness + 2.0 * spread * norm(expected.arm)
    first, last = near(problem.grid, centre, math.sqrt(gate * variance))

    by_place = scaled(2.0 * expected.stiffness, expected.arm.conjugate())
    by_direction = scaled(model.kappa, problem.mark.s[b].conjugate())
    longest = expected.concentration + model.kappa + expected.stiffness * norm(expected.arm)
    # Most candidates fail, unpredictably, so this loop has no branch.
    passes = np.uint64(0)
    for i in range(first, last):
        offset = members[i].r - expected.pivot
        squared = norm(expected.resultant + by_place * offset + by_direction * members[i].s)
        least = longest - gate + expected.stiffness * norm(offset)
        brood.passed[passes] = i
        passes += np.uint64(squared >= least * abs(least))
    for j in range(passes):
        i = brood.passed[j]
        a, log_type = members[i].row, problem.log_types[members[i].t + 1, problem.mark.t[b] + 1]
        if log_type == -np.inf or taken[parent, a >> 6] >> (a & 63) & 1:
            continue
        offset = members[i].r - expected.pivot
        resultant = expected.resultant + by_place * offset + by_direction * members[i].s
        length = math.sqrt(norm(resultant))
        perfect = longest + expected.stiffness * norm(offset)
        rest = ideal + log_type + length - perfect - _log_width(length)
        count = add_child(brood, count, parent, a, particle.boost, rest)
    return count


@inline
def _predict(model: Model, term: np.record, particle: np.record, y: complex) -> Prediction:
    """Completes the square in the partner's position. `term` is for one pair more."""
    old, u = stored(particle), particle.precision
    sums = Sums(old.pairs, old.x, old.y + y, old.cross, old.turn, old.squares + norm(y), 0.0)
    misfit = misfit_of(model, term, sums)
    slope = model.excess - term.xx
    pivot = scaled(term.xx / slope, sums.x)
    arm = scaled(model.coupling / slope, y) + scaled(term.xy / slope, sums.y)
    stiffness = u * slope
    resultant = rotation_resultant(model, misfit, sums, u)
    resultant += scaled(2.0 * stiffness, pivot * arm.conjugate())
    concentration = math.sqrt(dot(resultant, resultant)) + 1e-100
    gain = stiffness * (norm(pivot) + norm(arm)) + concentration + model.kappa
    ideal = particle.level - u * misfit.level + gain
    return Prediction(pivot, arm, stiffness, resultant, concentration, ideal)


@inline
def _gate(model: Model, pairs: int, ideal_gain: float) -> float:
    """How much worse than the ideal partner a candidate may be."""
    if pairs == 0:
        return 1e100
    # The width of ψ, which `ideal_gain` leaves out, costs about 4.
    gate = max(ideal_gain - 4.0 + _BELOW_UNPAIRED, _BELOW_IDEAL) + _EARLY_ALLOWANCE / pairs
    # With few minutiae σ gives way to a poor pair, so that the tails are those of Student's t.
    share = gate / (model.n_print + model.n_mark)
    return gate * (1.0 + share * (0.5 + 0.5 * share))


@inline
def _log_width(length: float) -> float:
    """z − log I0(z) ≈ ½·log(1 + 2πz), with a logarithm that is good to 0.06."""
    # Read as one number, a float's exponent and fraction are nearly its log₂, plus the bias.
    bits = np.float64(1.0 + 2.0 * math.pi * length).view(np.int64)
    return 0.5 * math.log(2.0) * (float(bits) * 2.0**-FRACTION_BITS - EXPONENT_BIAS)


# One replicate.

#: Particles times mark minutiae. It keeps one replicate within about 150 MB.
_MOST_STEPS = 16_000_000
_CHILDREN_A_PARTICLE = 6


class Pool(NamedTuple):
    """Particles, and for each a bit for every print minutia that it has paired."""

    particles: np.ndarray
    taken: np.ndarray


class Scratch(NamedTuple):
    """Space for `thin`."""

    kept: np.ndarray
    log_boosts: np.ndarray
    roots: np.ndarray


class Lineage(NamedTuple):
    """Each particle's parent and newest partner, a row a step."""

    parents: np.ndarray
    partners: np.ndarray


def run_particles(problem: Problem, plan: SearchPlan, count: int, state: np.ndarray) -> Particles:
    """All memory is claimed here; the kernels allocate nothing."""
    n_print, n_mark = problem.model.n_print, problem.model.n_mark
    count = min(count, _MOST_STEPS // n_mark)
    rows, room = count + 2, _CHILDREN_A_PARTICLE * count + 2 * n_print + 4
    words = (n_print + 63) // 64
    pool = Pool(np.zeros(rows, PARTICLE), np.zeros((rows, words), np.int64))
    spare = Pool(np.empty_like(pool.particles), np.empty_like(pool.taken))
    brood = Brood(np.empty(room, CHILD), np.empty(room), np.empty(n_print, np.uint32))
    scratch = Scratch(np.empty(room, np.int64), np.empty(room), np.empty(room))
    lineage = Lineage(np.empty((n_mark, rows), np.int32), np.empty((n_mark, rows), np.int16))
    found = Particles(np.empty((rows, n_mark), np.int16), np.empty(rows))
    plan = reordered(plan, problem.mark.r, state)
    size = _run(problem, plan, count, state, pool, spare, brood, scratch, lineage, found)
    return Particles(found.matchings[:size], found.log_weights[:size])


@lean
def _run(
    problem: Problem,
    plan: SearchPlan,
    target: int,
    state: np.ndarray,
    pool: Pool,
    spare: Pool,
    brood: Brood,
    scratch: Scratch,
    lineage: Lineage,
    found: Particles,
) -> int:
    model, size = problem.model, 1
    settle(model, plan.rough_terms[0], pool.particles[0], stored(pool.particles[0]))
    for step in range(len(plan.order)):
        size = _breed(problem, plan, step, pool, size, target, state, brood, scratch)
        _raise_children(problem, plan, step, brood, size, pool, spare, lineage)
        pool, spare = spare, pool
    for i in range(size):
        sums = stored(pool.particles[i])
        geometry = log_geometry(model, plan.terms[sums.pairs], sums)
        found.log_weights[i] = pool.particles[i].boost + plan.log_counts[-1, sums.pairs] + geometry
        scratch.kept[i] = i
    for step in range(len(plan.order) - 1, -1, -1):
        for i in range(size):
            found.matchings[i, plan.order[step]] = lineage.partners[step, scratch.kept[i]]
            scratch.kept[i] = lineage.parents[step, scratch.kept[i]]
    return size


@lean
def _breed(
    problem: Problem,
    plan: SearchPlan,
    step: int,
    pool: Pool,
    size: int,
    target: int,
    state: np.ndarray,
    brood: Brood,
    scratch: Scratch,
) -> int:
    """Fill the brood with about `target` children of the pool, the empty matching first."""
    b, n_print, count = plan.order[step], problem.model.n_print, 0
    for parent in range(size):
        if count + n_print >= len(brood.children):
            count = _thin_brood(brood, count, 2 * target, state, scratch)
        particle = pool.particles[parent]
        k = particle.pairs
        unpaired = plan.log_counts[step + 1, k]
        count = add_child(brood, count, parent, UNMATCHED, particle.boost, particle.fit + unpaired)
        if k < n_print:
            term, log_counts = plan.rough_terms[k + 1], (unpaired, plan.log_counts[step + 1, k + 1])
            count = add_paired_children(
                problem, term, particle, parent, pool.taken, b, log_counts, brood, count
            )
    return _thin_brood(brood, count, target, state, scratch)


@lean
def _thin_brood(brood: Brood, count: int, target: int, state: np.ndarray, scratch: Scratch) -> int:
    kept, log_boosts, roots = scratch
    survivors = thin(brood.log_weights[:count], target, state, kept, log_boosts, roots)
    for i in range(survivors):
        brood.children[i] = brood.children[kept[i]]
        brood.children[i].boost += log_boosts[i]
        brood.log_weights[i] = brood.log_weights[kept[i]] + log_boosts[i]
    return survivors


@lean
def _raise_children(
    problem: Problem,
    plan: SearchPlan,
    step: int,
    brood: Brood,
    size: int,
    old: Pool,
    new: Pool,
    lineage: Lineage,
) -> None:
    """Make the surviving children the particles of the next step."""
    for i in range(size):
        parent, a = brood.children[i].parent, brood.children[i].partner
        lineage.parents[step, i], lineage.partners[step, i] = parent, a
        new.particles[i] = old.particles[parent]
        for word in range(old.taken.shape[1]):
            new.taken[i, word] = old.taken[parent, word]
        particle = new.particles[i]
        particle.boost = brood.children[i].boost
        if a != UNMATCHED:
            new.taken[i, a >> 6] |= 1 << (a & 63)
            sums = with_pair(problem, stored(particle), a, plan.order[step])
            settle(problem.model, plan.rough_terms[sums.pairs], particle, sums)
