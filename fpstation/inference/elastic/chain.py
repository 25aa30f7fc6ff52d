"""A Markov chain over matchings and regimes; stretch, shift and rotation are integrated out."""

import math
from typing import NamedTuple

import numpy as np

from fpstation.inference.arithmetic import log_add, norm, scaled
from fpstation.inference.elastic import partners
from fpstation.inference.elastic.closed_form import log_f_under, terms_of
from fpstation.inference.elastic.partners import PARTICLE, PREDICTION, WINDOW
from fpstation.inference.elastic.problem import Problem
from fpstation.inference.elastic.stretch import Workspace, workspace
from fpstation.inference.jit import inline, kernel
from fpstation.inference.streams import below, uniform, von_mises

TRACED = ("log_posterior", "pairs", "rotation", "stretch")

#: A sweep makes a proposal for each mark minutia, but no more than this.
_MOST_PROPOSALS = 48
#: The share of proposals made blindly, so that every matching can be reached and left.
_BLIND = 0.01
_GATE = 15.0
_SWAP_NEIGHBOURS = 3


class Tools(NamedTuple):
    neighbours: np.ndarray  # [b]: the other mark minutiae, nearest first
    options: np.ndarray  # particles: the rest of the matching, then its children
    chances: np.ndarray  # of proposing no partner, then each print minutia
    predicted: np.ndarray
    window: np.ndarray
    plans: partners.Plans
    work: Workspace


@kernel
def tools_for(problem: Problem) -> Tools:
    size, choices = len(problem.mark), len(problem.print) + 1
    neighbours = np.empty((size, size - 1), np.uint64)
    for b in range(size):
        for i in range(size - 1):
            neighbours[b, i] = i + (i >= b)
        partners.sort_by_distance(problem.mark, problem.mark[b].r, neighbours[b])
    options = np.zeros(choices + 1, PARTICLE)
    predicted, window, plans = np.empty(1, PREDICTION), np.empty(1, WINDOW), partners.no_plans()
    return Tools(neighbours, options, np.empty(choices), predicted, window, plans, workspace(size))


@kernel
def advance(
    problem: Problem, matching: np.ndarray, tools: Tools, sweeps: int, state: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The traced values, a column a sweep, and the matchings, a row a sweep."""
    traces, visited = np.empty((len(TRACED), sweeps)), np.empty((sweeps, len(matching)), np.int16)
    for sweep in range(sweeps):
        r, current, log_f = _draw_regime(problem, matching, tools, state)
        terms, resultant = terms_of(problem, matching, r, tools.work)
        turn = von_mises(state, resultant)
        angle = math.atan2(turn.imag, turn.real)
        traces[0, sweep], traces[1, sweep] = log_f, terms.pairs
        traces[2, sweep], traces[3, sweep] = math.degrees(angle), _stretch(problem, matching, turn)
        for b in range(len(matching)):
            visited[sweep, b] = matching[b]
        for _ in range(min(len(matching), _MOST_PROPOSALS)):
            current = repartner(problem, matching, r, current, tools, state)
        swap(problem, matching, r, current, tools, state)
    return traces, visited


@inline
def _draw_regime(
    problem: Problem, matching: np.ndarray, tools: Tools, state: np.ndarray
) -> tuple[int, float, float]:
    """A Gibbs step. Returns the regime, log f under it, and log f over all regimes."""
    chosen, under, total = 0, 0.0, -np.inf
    for r in range(len(problem.regimes)):
        term = log_f_under(problem, matching, r, tools.work)
        total = log_add(total, term)
        if uniform(state) < math.exp(term - total):
            chosen, under = r, term
    return chosen, under, total


@inline
def _stretch(problem: Problem, matching: np.ndarray, turn: complex) -> float:
    """The root mean square distance between partners after that turn and the best shift."""
    k, total, squares = 0, 0j, 0.0
    for b in range(len(matching)):
        if matching[b] >= 0:
            gap = problem.print[matching[b]].r - turn * problem.mark[b].r
            k, total, squares = k + 1, total + gap, squares + norm(gap)
    return math.sqrt(max(squares / k - norm(total) / k**2, 0.0)) if k > 1 else 0.0


# Metropolis–Hastings moves under one regime. Each takes log f of the matching, changes the matching
# in place, and returns the new log f.


@inline
def repartner(
    problem: Problem, matching: np.ndarray, r: int, current: float, tools: Tools, state: np.ndarray
) -> float:
    """Propose a partner, or none, for one mark minutia, from the other pairs alone."""
    b = below(state, len(matching))
    before, matching[b] = matching[b], -1
    chances = tools.chances
    _set_chances(problem, matching, r, b, tools)
    choice, left = 0, uniform(state) - chances[0]
    while left > 0 and choice < len(chances) - 1:
        choice += 1
        left -= chances[choice]
    if choice - 1 != before and (choice == 0 or partners.is_free(matching, choice - 1)):
        matching[b] = choice - 1
        proposed = log_f_under(problem, matching, r, tools.work)
        if uniform(state) * chances[choice] < math.exp(proposed - current) * chances[before + 1]:
            return proposed
    matching[b] = before
    return current


@inline
def _set_chances(problem: Problem, rest: np.ndarray, r: int, b: int, tools: Tools) -> None:
    options, chances = tools.options, tools.chances
    for i in range(len(chances)):
        chances[i] = (0.5 if i == 0 else 0.5 / len(problem.print)) * _BLIND
    _summarise(problem, rest, r, options[0])
    if options[0].pairs == 0:
        for i in range(len(chances)):
            chances[i] /= _BLIND
        return
    predicted, window = tools.predicted[0], tools.window[0]
    partners.predict(problem, options[0], rest, b, tools.neighbours[b], tools.plans, predicted)
    partners.set_window(problem, options[0], b, _GATE, predicted, window)
    n = partners.expand(problem, options[0], rest, b, predicted, window, options, 1)
    total = 0.0
    for i in range(1, n):
        total += math.exp(options[i].score)
    for i in range(1, n):
        chances[options[i].partner + 1] += (1 - _BLIND) * math.exp(options[i].score) / total


@inline
def _summarise(problem: Problem, rest: np.ndarray, r: int, particle: np.record) -> None:
    """Describe the other pairs as a particle, taking their rotation from their directions."""
    pairs, turns = 0, 0j
    for b in range(len(rest)):
        if rest[b] >= 0:
            pairs += 1
            turns += problem.print[rest[b]].s * problem.mark[b].s.conjugate()
    particle.score, particle.regime = 0.0, r
    particle.pairs, particle.missed = pairs, len(rest) - 1 - pairs
    particle.resultant = scaled(problem.regimes[r].marginal_kappa, turns)


@inline
def swap(
    problem: Problem, matching: np.ndarray, r: int, current: float, tools: Tools, state: np.ndarray
) -> float:
    """Propose that two neighbouring mark minutiae exchange their partners."""
    b = below(state, len(matching))
    other = tools.neighbours[b, below(state, min(_SWAP_NEIGHBOURS, len(matching) - 1))]
    if matching[b] == matching[other]:
        return current
    matching[b], matching[other] = matching[other], matching[b]
    proposed = log_f_under(problem, matching, r, tools.work)
    if uniform(state) < math.exp(proposed - current):
        return proposed
    matching[b], matching[other] = matching[other], matching[b]
    return current
