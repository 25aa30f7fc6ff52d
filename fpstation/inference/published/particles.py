"""Sums f(ξ) over matchings, visiting the mark's minutiae in turn and thinning at each."""

from typing import NamedTuple

import numpy as np

from fpstation.inference.arithmetic import variable
from fpstation.inference.engine import UNMATCHED, Particles
from fpstation.inference.jit import lean
from fpstation.inference.published.children import (
    CHILD,
    PARTICLE,
    Brood,
    add_child,
    add_paired_children,
    settle,
)
from fpstation.inference.published.closed_form import log_geometry
from fpstation.inference.published.plan import SearchPlan, reordered
from fpstation.inference.published.problem import Problem
from fpstation.inference.published.sums import stored, with_pair
from fpstation.inference.thinning import thin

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
    """One replicate. All memory is claimed here; the kernels allocate nothing."""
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
    model, size = problem.model, variable(1)
    settle(model, plan.guide[0], pool.particles[0], stored(pool.particles[0]))
    for step in range(len(plan.order)):
        size = _breed(problem, plan, step, pool, size, target, state, brood, scratch)
        _raise_children(problem, plan, step, brood, size, pool, spare, lineage)
        pool, spare = spare, pool
    for i in range(size):
        sums = stored(pool.particles[i])
        geometry = log_geometry(model, plan.terms[sums.pairs], sums)
        found.log_weights[i] = pool.particles[i].boost + plan.outlook[-1, sums.pairs] + geometry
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
    b, n_print, count = plan.order[step], problem.model.n_print, variable(0)
    for parent in range(size):
        if count + n_print >= len(brood.children):
            count = _thin_brood(brood, count, 2 * target, state, scratch)
        particle = pool.particles[parent]
        k = particle.pairs
        unpaired = plan.outlook[step + 1, k]
        count = add_child(brood, count, parent, UNMATCHED, particle.boost, particle.fit + unpaired)
        if k < n_print:
            outlook = unpaired, plan.outlook[step + 1, k + 1]
            count = add_paired_children(
                problem, plan.guide[k + 1], particle, parent, pool.taken, b, outlook, brood, count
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
            settle(problem.model, plan.guide[sums.pairs], particle, sums)
