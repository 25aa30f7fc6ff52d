"""Keeps a few particles of a comparison, so that Λ can be found again under other parameters.

That holds for every parameter but those of the stretch, which `geometry_of` evaluates afresh.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba.np.unsafe.ndarray import to_fixed_tuple

from fpstation.core import Configuration
from fpstation.inference.arithmetic import log_add
from fpstation.inference.elastic.closed_form import Terms, log_term, terms_of
from fpstation.inference.elastic.engine import ElasticEngine
from fpstation.inference.elastic.problem import Problem, tables, under
from fpstation.inference.elastic.stretch import workspace
from fpstation.inference.engine import UNMATCHED
from fpstation.inference.jit import kernel
from fpstation.inference.streams import uniform
from fpstation.inference.thinning import thin
from fpstation.models.elastic.parameters import ElasticParameters

_KEPT = 24
_REGIME, _BOOST = len(Terms._fields), len(Terms._fields) + 1


class Partners(NamedTuple):
    """The paired minutiae of one draw from the posterior, row by row, and its regime."""

    print: Configuration
    mark: Configuration
    regime: int


class Digest(NamedTuple):
    """`table` has a row a particle: its Terms, its regime and its log boost."""

    log_lr: float
    table: np.ndarray
    partners: Partners


def digest(
    print: Configuration,
    mark: Configuration,
    parameters: ElasticParameters,
    state: np.ndarray,
) -> Digest:
    """From one replicate, of twice the particles that a comparison starts with."""
    engine = ElasticEngine(print, mark, parameters)
    rows, log_weights, regimes = engine.sample(2 * engine.first_count, state)
    log_lr = float(np.logaddexp.reduce(log_weights))

    drawn = int(np.searchsorted(np.cumsum(np.exp(log_weights - log_lr))[:-1], uniform(state)))
    matching = engine.restored(rows)[drawn]
    paired = np.flatnonzero(matching != UNMATCHED)
    partners = Partners(print.take(matching[paired]), mark.take(paired), int(regimes[drawn]))

    kept, boosts = np.empty(_KEPT + 2, np.int64), np.empty(_KEPT + 2)
    kept = kept[: thin(log_weights, _KEPT, state, kept, boosts, np.empty(len(rows)))]
    table = _table(
        engine.problem, rows[kept], regimes[kept], (log_weights[kept] + boosts[: len(kept)])
    )
    return Digest(log_lr, table, partners)


@kernel
def _table(
    problem: Problem, rows: np.ndarray, regimes: np.ndarray, log_weights: np.ndarray
) -> np.ndarray:
    """The empty matching, which is the first particle, gets a row for each regime."""
    count, work = len(problem.regimes), workspace(len(problem.mark))
    table = np.zeros((count + len(rows) - 1, _BOOST + 1))
    for n in range(len(table)):
        i = max(n - count + 1, 0)
        r = regimes[i] if i else n
        terms, _ = terms_of(problem, rows[i], r, work)
        for column, value in enumerate(terms):
            table[n, column] = value
        table[n, _REGIME] = r
        if i:
            table[n, _BOOST] = log_weights[i] - log_term(
                problem.constants[0], problem.regimes[r], terms
            )
    return table


@kernel
def log_lrs(
    table: np.ndarray, ends: np.ndarray, constants: np.ndarray, regimes: np.ndarray
) -> np.ndarray:
    """log Λ of each comparison, whose tables are joined and end at the rows `ends`."""
    found, n = np.full(len(ends), -np.inf), 0
    for i, end in enumerate(ends):
        while n < end:
            t = table[n]
            terms = Terms(*to_fixed_tuple(t, _REGIME))
            term = log_term(constants[0], regimes[int(t[_REGIME])], terms)
            found[i] = log_add(found[i], term + t[_BOOST])
            n += 1
    return found


def geometry_of(
    partners: Partners, parameters: ElasticParameters
) -> Callable[[ElasticParameters], float]:
    """The log likelihood of the partners' positions and directions, up to a constant.

    It is a function of parameters that have the same regimes as these.
    """
    engine = ElasticEngine(partners.print, partners.mark, parameters)
    (matching,) = engine.laid_out(np.arange(len(partners.mark))[None])
    r = partners.regime
    return lambda other: _log_geometry(engine.problem, matching, tables(other)[1][r : r + 1])


@kernel
def _log_geometry(problem: Problem, matching: np.ndarray, regimes: np.ndarray) -> float:
    terms, _ = terms_of(under(problem, regimes), matching, 0, workspace(len(matching)))
    return terms.log_geometry
