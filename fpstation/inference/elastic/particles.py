"""Sums f(ξ) over matchings: visit each mark minutia, expand every particle, and thin.

A particle is a partial matching under one regime. Particle 0 is the empty matching, which stands
for all regimes and is always kept.
"""

from typing import NamedTuple

import numpy as np

from fpstation.inference.arithmetic import signed, variable
from fpstation.inference.elastic import forecast, guide, steering
from fpstation.inference.elastic.closed_form import log_f_under
from fpstation.inference.elastic.forecast import FORECAST
from fpstation.inference.elastic.problem import Problem
from fpstation.inference.elastic.records import AIM, PARTICLE
from fpstation.inference.elastic.special import log_add
from fpstation.inference.elastic.stretch import workspace
from fpstation.inference.jit import inner, kernel
from fpstation.inference.thinning import thin

_LANES = 16  # rows are padded to whole vectors, to be copied and searched at once


class Stratum(NamedTuple):
    """The matchings that hold the pair (`print`, `mark`), and none of the pairs in `barred`.

    With `print` and `mark` at −1, no pair is required. `barred` has a row (print, mark) a pair.
    """

    print: int
    mark: int
    barred: np.ndarray


EVERY_MATCHING = Stratum(-1, -1, np.empty((0, 2), np.int64))


@kernel
def sample(
    problem: Problem,
    focus: steering.Focus,
    stratum: Stratum,
    count: int,
    gate: float,
    state: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Matchings whose weights sum to an estimate of the stratum's Σ f(ξ), with their regimes."""
    rows, particles = _grow(problem, focus, stratum, count, gate, state)
    log_weights, regimes = _exact_weights(problem, rows, particles)
    first = int(stratum.mark >= 0)  # a stratum that requires a pair has no empty matching
    return rows[first:], log_weights[first:], regimes[first:]


@kernel
def _grow(
    problem: Problem,
    focus: steering.Focus,
    stratum: Stratum,
    count: int,
    gate: float,
    state: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    size, most = len(problem.mark), count + 2
    room = 4 * count + (len(problem.regimes) + 1) * (len(problem.print) + 1)
    particles, children = np.zeros(most, PARTICLE), np.empty(room, PARTICLE)
    shape = most, (size + _LANES - 1) // _LANES * _LANES
    rows, spare = np.full(shape, -1, np.int16), np.empty(shape, np.int16)
    aheads, aims, pad = np.empty(most, FORECAST), np.empty(most, AIM), forecast.scratch()
    kept, boosts, priorities = np.empty(most, np.int64), np.empty(most), np.empty((2, room))
    order, to_come = steering.visiting_order(problem.mark, focus, stratum.mark, state)
    children[0] = particles[0]
    children[0].partner = -1
    alive = 1
    for step in range(size):
        b, visited = signed(order[step]), order[:step]
        forecast.sort_by_distance(problem.mark, problem.mark[b].r, visited)
        # A loop of its own for each stage lets the processor overlap the particles.
        for p in range(1, alive):
            forecast.forecast(problem, particles[p], rows[p], b, visited, pad, aheads[p])
        for p in range(1, alive):
            guide.take_aim(problem, particles[p], b, gate, aheads[p], aims[p])
        done = n = variable(1)
        if stratum.mark < 0 or step == 0:
            n = guide.begin(problem, order, step, stratum.print, children, n)
        while True:
            done, n = _expand(problem, particles[:alive], done, rows, b, aheads, aims, children, n)
            if done == alive:
                break
            children = _doubled(children)
            priorities = np.empty((2, len(children)))
        n = _without_barred(children, n, b, stratum.barred)
        to_come -= focus.matching[b] >= 0
        steering.prioritise(children[:n], focus, b, to_come, priorities[0])
        target = steering.survivors(count, step / size)
        alive = thin(priorities[0, :n], target, state, kept, boosts, priorities[1])
        _adopt(children, kept[:alive], boosts, rows, b, particles, spare)
        rows, spare = spare, rows
    return rows[:alive, :size].copy(), particles[:alive]


@inner
def _expand(
    problem: Problem,
    particles: np.ndarray,
    first: int,
    rows: np.ndarray,
    b: int,
    aheads: np.ndarray,
    aims: np.ndarray,
    children: np.ndarray,
    n: int,
) -> tuple[int, int]:
    """Expand particles while their children surely fit. Returns the next particle and child."""
    for p in range(first, len(particles)):
        if n + len(problem.print) >= len(children):
            return p, n
        particles[p].parent = p
        n = guide.expand(problem, particles[p], rows[p], b, aheads[p], aims[p], children, n)
    return len(particles), n


@inner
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


@kernel
def _doubled(children: np.ndarray) -> np.ndarray:
    more = np.empty(2 * len(children), PARTICLE)
    for i in range(len(children)):
        more[i] = children[i]
    return more


@inner
def _adopt(
    children: np.ndarray,
    kept: np.ndarray,
    boosts: np.ndarray,
    rows: np.ndarray,
    b: int,
    particles: np.ndarray,
    new_rows: np.ndarray,
) -> None:
    for i in range(len(kept)):
        child = children[np.uint64(kept[i])]
        particles[i] = child
        particles[i].score, particles[i].boost = child.score + boosts[i], child.boost + boosts[i]
        for j in range(rows.shape[1]):
            new_rows[i, j] = rows[np.uint64(child.parent), j]
        new_rows[i, b] = child.partner


@kernel
def _exact_weights(
    problem: Problem, rows: np.ndarray, particles: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The log weights, with f(ξ) in place of the guide's score, and the regimes."""
    work = workspace(len(problem.mark))
    log_weights, regimes = np.empty(len(particles)), np.empty(len(particles), np.int64)
    for i, particle in enumerate(particles):
        regimes[i] = particle.regime
        log_weights[i] = particle.boost + log_f_under(problem, rows[i], regimes[i], work)
    for r in range(1, len(problem.regimes)):
        log_weights[0] = log_add(log_weights[0], log_f_under(problem, rows[0], r, work))
    return log_weights, regimes
