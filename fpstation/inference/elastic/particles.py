"""Sums f(ξ) over matchings: visit each mark minutia, expand every particle, and thin.

A particle is a partial matching under one regime. Particle 0 is the empty matching, which stands
for all regimes and is always kept.

The order of the minutiae and the priorities for thinning change only the variance of the estimate.
The gate is different: a pair that fits worse than it allows is never tried, and its weight is lost.
"""

import math
from typing import NamedTuple

import numpy as np

from fpstation.inference.arithmetic import log_add, signed
from fpstation.inference.elastic import partners
from fpstation.inference.elastic.closed_form import log_f_under
from fpstation.inference.elastic.partners import PARTICLE, PREDICTION, WINDOW, sort_by_distance
from fpstation.inference.elastic.problem import Problem
from fpstation.inference.elastic.stretch import Workspace, workspace
from fpstation.inference.jit import as_written, inline, kernel
from fpstation.inference.streams import below
from fpstation.inference.thinning import thin

# These gave the least variance for the time, on real marks.
_INWARDS = 0.3  # a search starts this far from the centre towards a mark minutia
SHARPNESS = 1.4  # a child survives in proportion to its weight to the power of half this
_TAPER = 0.6  # the share of the particles given up by the last minutia

#: A first pair's support is credited at this rate, and so much of that is left after each step.
_SUPPORT_RATE, _SUPPORT_LEFT = 0.7, 0.8
#: The gate opens by up to so many nats for a strong particle, where one poor pair may yet be true.
MOST_OPENING = 10.0
#: A stratum with a root has few rivals for each pair, so it can afford a wide gate. A true mate
#: may well begin with a pair that fits badly.
ROOTED_GATE = 12.0
#: In place of a root's number: the stratum of the matchings with no root.
REST = -1
_LANES = 16  # rows are padded to whole vectors, to be copied and searched at once


class Focus(NamedTuple):
    """Which particles deserve to survive, beyond their weight so far. Either table may be empty.

    A strong matching may begin with poor pairs, which thinning would lose. So a particle also
    survives by its `log_chances`: for each mark minutia, of having no partner and then each print
    minutia, as earlier runs found them. Without those, a young particle is credited by its first
    pair's `support`.
    """

    log_chances: np.ndarray = np.empty((0, 0))
    support: np.ndarray = np.empty((0, 0), np.float32)


class Stratum(NamedTuple):
    """The matchings that hold the pair (`print`, `mark`), and none of the pairs in `barred`.

    With `print` and `mark` at −1, no pair is required. `barred` has a row (print, mark) a pair.
    """

    print: int
    mark: int
    barred: np.ndarray


class Pool(NamedTuple):
    """The particles of one run, and what is worked out for each at each step."""

    particles: np.ndarray
    rows: np.ndarray  # [step % 2, particle, mark minutia]: their matchings before that step
    gates: np.ndarray
    predictions: np.ndarray
    windows: np.ndarray
    kept: np.ndarray  # which child each was
    boosts: np.ndarray  # and what its last thinning added to its log weight
    plans: partners.Plans


class Sample(NamedTuple):
    """Weighted matchings in the order of the problem, each under one regime."""

    matchings: np.ndarray
    log_weights: np.ndarray
    regimes: np.ndarray


def gate_for(count: int) -> float:
    """The misfit, in nats, that a pair may have: 7 leaves out 0.3% of its weight, and 10 0.02%."""
    return min(max(1.5 * math.log(count), 7.0), 12.0)


def central_starts(problem: Problem) -> np.ndarray:
    """A run with no root works outward from one of these, so that runs do not all miss alike."""
    return _INWARDS * problem.mark["r"]


@kernel
def sample_strata(
    problem: Problem,
    starts: np.ndarray,
    focuses: tuple[Focus, Focus],
    roots: np.ndarray,
    plan: np.ndarray,
    gates: tuple[float, float],
    state: np.ndarray,
) -> Sample:
    """Matchings whose weights sum to an estimate of Σ f(ξ) over several strata.

    A row of `plan` has a root's number or REST, the count of particles, and the focus to use.
    `gates` are those of the rest and of the others.
    """
    room = n = 0
    for run in range(len(plan)):
        room += plan[run, 1] + 2
    found, work = new_sample(room, len(problem.mark)), workspace(len(problem.mark))
    for run in range(len(plan)):
        j, count, focus = plan[run, 0], plan[run, 1], focuses[plan[run, 2]]
        stratum, gate = Stratum(-1, -1, roots), gates[0]
        if j != REST:
            stratum, gate = Stratum(roots[j, 0], roots[j, 1], roots[:j]), gates[1]
        order = visiting_order(problem.mark, starts, stratum.mark, state)
        pool, alive = _grow(problem, order, focus, stratum, count, gate, state)
        n = weigh_exactly(problem, pool, alive, j == REST, work, found, n)
    return Sample(found.matchings[:n], found.log_weights[:n], found.regimes[:n])


@kernel
def _grow(
    problem: Problem,
    order: np.ndarray,
    focus: Focus,
    stratum: Stratum,
    count: int,
    gate: float,
    state: np.ndarray,
) -> tuple[Pool, int]:
    """The particles after the last minutia, and how many they are."""
    pool, children = new_pool(problem, count)
    priorities, alive = np.empty((2, len(children))), 1
    for step in range(len(order)):
        b = signed(order[step])
        for p in range(1, alive):
            pool.gates[p] = gate + opening(pool.particles[p])
        set_windows(problem, pool, alive, order, step)
        done = n = 1
        if stratum.mark < 0 or step == 0:
            n = partners.begin(problem, order, step, stratum.print, children, n)
        while True:
            done, n = expand_some(problem, pool, alive, done, step, b, children, n)
            if done == alive:
                break
            children = doubled(children)
            priorities = np.empty((2, len(children)))
        n = _without_barred(children, n, b, stratum.barred)
        _prioritise(children[:n], focus, b, priorities[0])
        alive = survive(pool, children[:n], priorities, count, order, step, state)
    return pool, alive


@kernel
def new_sample(room: int, size: int) -> Sample:
    return Sample(np.empty((room, size), np.int16), np.empty(room), np.empty(room, np.int64))


@kernel
def new_pool(problem: Problem, count: int) -> tuple[Pool, np.ndarray]:
    """A pool of the empty matching alone, and room for children, with that as the first."""
    most, width = count + 2, (len(problem.mark) + _LANES - 1) // _LANES * _LANES
    pool = Pool(
        np.zeros(most, PARTICLE),
        np.full((2, most, width), -1, np.int16),
        np.empty(most),
        np.empty(most, PREDICTION),
        np.empty(most, WINDOW),
        np.empty(most, np.int64),
        np.empty(most),
        partners.no_plans(),
    )
    children = np.empty(4 * count + (len(problem.regimes) + 1) * (len(problem.print) + 1), PARTICLE)
    children[0] = pool.particles[0]
    children[0].partner = -1
    return pool, children


@kernel
def visiting_order(
    mark: np.ndarray, starts: np.ndarray, root: int, state: np.ndarray
) -> np.ndarray:
    """The rows of the mark, outward from `root` if that is 0 or more, else from a random start."""
    order = np.empty(len(mark), np.uint64)
    for b in range(len(mark)):
        order[b] = b
    if root < 0:
        sort_by_distance(mark, starts[below(state, len(starts))], order)
    else:
        order[0], order[root] = root, 0
        sort_by_distance(mark, mark[root].r, order[1:])
    return order


@inline
def opening(particle: np.record) -> float:
    return min(max(particle.score - particle.boost, 0.0), MOST_OPENING)


@inline
def set_windows(problem: Problem, pool: Pool, alive: int, order: np.ndarray, step: int) -> None:
    """Find where each particle should look for the partner of this step's minutia."""
    b, visited, rows = signed(order[step]), order[:step], pool.rows[step % 2]
    sort_by_distance(problem.mark, problem.mark[b].r, visited)
    particles, predicted = pool.particles, pool.predictions
    # A loop of its own for each stage lets the processor overlap the particles.
    for p in range(1, alive):
        partners.predict(problem, particles[p], rows[p], b, visited, pool.plans, predicted[p])
    for p in range(1, alive):
        partners.set_window(problem, particles[p], b, pool.gates[p], predicted[p], pool.windows[p])


@inline
def expand_some(
    problem: Problem,
    pool: Pool,
    alive: int,
    first: int,
    step: int,
    b: int,
    children: np.ndarray,
    n: int,
) -> tuple[int, int]:
    """Expand particles while their children surely fit. Returns the next particle and child."""
    rows = pool.rows[step % 2]
    for p in range(first, alive):
        if n + len(problem.print) >= len(children):
            return p, n
        parent, predicted, window = pool.particles[p], pool.predictions[p], pool.windows[p]
        parent.parent = p
        n = partners.expand(problem, parent, rows[p], b, predicted, window, children, n)
    return alive, n


@kernel
def doubled(children: np.ndarray) -> np.ndarray:
    more = np.empty(2 * len(children), PARTICLE)
    for i in range(len(children)):
        more[i] = children[i]
    return more


@inline
def _without_barred(children: np.ndarray, n: int, b: int, barred: np.ndarray) -> int:
    """Drop the children that give b a barred partner. Returns how many are left."""
    for pair in range(len(barred)):
        if barred[pair, 1] == b:
            left = 1
            for i in range(1, n):
                children[left] = children[i]
                left += children[i].partner != barred[pair, 0]
            n = left
    return n


@inline
def _prioritise(children: np.ndarray, focus: Focus, b: int, out: np.ndarray) -> None:
    """Write the log weights by which to thin."""
    for i, child in enumerate(children):
        out[i] = SHARPNESS * child.score
    if len(focus.log_chances):
        _favour_expected(children, focus.log_chances[b], out)
    elif len(focus.support):
        _favour_supported(children, focus.support[b], out)


@inline
def _favour_supported(children: np.ndarray, support: np.ndarray, out: np.ndarray) -> None:
    for i in range(1, len(children)):
        child = children[i]
        first = child.pairs == 1 and child.partner >= 0
        child.credit = support[child.partner] if first else _SUPPORT_LEFT * child.credit
        out[i] += SHARPNESS * _SUPPORT_RATE * child.credit


@inline
def _favour_expected(children: np.ndarray, log_chances: np.ndarray, out: np.ndarray) -> None:
    """Judge each child by its weight so far or by its chance, whichever sets it nearer the best."""
    best_score = best_chance = -np.inf
    for i in range(1, len(children)):
        child = children[i]
        child.credit += log_chances[child.partner + 1]
        best_score = max(best_score, child.score)
        best_chance = max(best_chance, child.credit + child.boost)
    for i, child in enumerate(children):
        chance = child.credit + child.boost - best_chance
        out[i] = SHARPNESS * max(child.score - best_score, chance)


@inline
def survive(
    pool: Pool,
    children: np.ndarray,
    priorities: np.ndarray,
    count: int,
    order: np.ndarray,
    step: int,
    state: np.ndarray,
) -> int:
    """Thin the children, and make the survivors the pool's particles. Returns their number."""
    particles, kept, boosts = pool.particles, pool.kept, pool.boosts
    old_rows, new_rows, b = pool.rows[step % 2], pool.rows[(step + 1) % 2], order[step]
    target = _survivors(count, step, len(order))
    alive = thin(priorities[0, : len(children)], target, state, kept, boosts, priorities[1])
    for i in range(alive):
        child = children[np.uint64(kept[i])]
        particles[i] = child
        particles[i].score, particles[i].boost = child.score + boosts[i], child.boost + boosts[i]
        for j in range(old_rows.shape[1]):
            new_rows[i, j] = old_rows[np.uint64(child.parent), j]
        new_rows[i, b] = child.partner
    return alive


@as_written
def _survivors(count: int, step: int, steps: int) -> int:
    """The product is often a whole number, so the last bit of it decides."""
    return int(count * (1 - (_TAPER * step) * (1 / steps)))


@inline
def weigh_exactly(
    problem: Problem, pool: Pool, alive: int, with_empty: bool, work: Workspace, out: Sample, n: int
) -> int:
    """Write the last particles from row n of `out`, with f(ξ) for their scores. Returns the end."""
    size = len(problem.mark)
    for i in range(0 if with_empty else 1, alive):
        particle, matching = pool.particles[i], out.matchings[n]
        for b in range(size):
            matching[b] = pool.rows[size % 2, i, b]
        out.regimes[n] = particle.regime
        log_weight = particle.boost + log_f_under(problem, matching, out.regimes[n], work)
        if i == 0:
            for r in range(1, len(problem.regimes)):
                log_weight = log_add(log_weight, log_f_under(problem, matching, r, work))
        out.log_weights[n] = log_weight
        n += 1
    return n
