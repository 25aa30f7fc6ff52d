"""A Markov chain over matchings and regimes; stretch, shift and rotation are integrated out."""

import math

import numpy as np

from fpstation.inference.arithmetic import norm, variable
from fpstation.inference.elastic import forecast, moves
from fpstation.inference.elastic.closed_form import log_f_under, terms_of
from fpstation.inference.elastic.forecast import FORECAST
from fpstation.inference.elastic.problem import Problem
from fpstation.inference.elastic.records import AIM, PARTICLE
from fpstation.inference.elastic.special import log_add
from fpstation.inference.elastic.stretch import workspace
from fpstation.inference.jit import inner, kernel
from fpstation.inference.streams import uniform
from fpstation.inference.variates import von_mises

TRACED = ("log_posterior", "pairs", "rotation", "stretch")

#: A sweep makes a proposal for each mark minutia, but no more than this.
_MOST_PROPOSALS = 48


@kernel
def tools_for(problem: Problem) -> moves.Tools:
    size, choices = len(problem.mark), len(problem.print) + 1
    neighbours = np.empty((size, size - 1), np.uint64)
    for b in range(size):
        for i in range(size - 1):
            neighbours[b, i] = i + (i >= b)
        forecast.sort_by_distance(problem.mark, problem.mark[b].r, neighbours[b])
    options = np.zeros(choices + 1, PARTICLE)
    ahead, aim, pad = np.empty(1, FORECAST), np.empty(1, AIM), forecast.scratch()
    return moves.Tools(neighbours, options, np.empty(choices), ahead, aim, pad, workspace(size))


@kernel
def advance(
    problem: Problem, matching: np.ndarray, tools: moves.Tools, sweeps: int, state: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The traced values, a column a sweep, and the matchings, a row a sweep."""
    traces, visited = np.empty((len(TRACED), sweeps)), np.empty((sweeps, len(matching)), np.int16)
    for sweep in range(sweeps):
        r, current, log_f = _draw_regime(problem, matching, tools, state)
        terms, pull = terms_of(problem, matching, r, tools.work)
        turn = von_mises(state, pull)
        angle = math.atan2(turn.imag, turn.real)
        traces[0, sweep], traces[1, sweep] = log_f, terms.pairs
        traces[2, sweep], traces[3, sweep] = math.degrees(angle), _stretch(problem, matching, turn)
        for b in range(len(matching)):
            visited[sweep, b] = matching[b]
        for _ in range(min(len(matching), _MOST_PROPOSALS)):
            current = moves.repartner(problem, matching, r, current, tools, state)
        moves.swap(problem, matching, r, current, tools, state)
    return traces, visited


@inner
def _draw_regime(
    problem: Problem, matching: np.ndarray, tools: moves.Tools, state: np.ndarray
) -> tuple[int, float, float]:
    """A Gibbs step. Returns the regime, log f under it, and log f over all regimes."""
    chosen, under, total = variable(0), 0.0, -np.inf
    for r in range(len(problem.regimes)):
        term = log_f_under(problem, matching, r, tools.work)
        total = log_add(total, term)
        if uniform(state) < math.exp(term - total):
            chosen, under = r, term
    return chosen, under, total


@inner
def _stretch(problem: Problem, matching: np.ndarray, turn: complex) -> float:
    """The root mean square distance between partners after that turn and the best shift."""
    k, total, squares = 0, 0j, 0.0
    for b in range(len(matching)):
        if matching[b] >= 0:
            gap = problem.print[matching[b]].r - turn * problem.mark[b].r
            k, total, squares = k + 1, total + gap, squares + norm(gap)
    return math.sqrt(max(squares / k - norm(total) / k**2, 0.0)) if k > 1 else 0.0
