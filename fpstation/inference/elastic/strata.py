"""Divides the matchings among the candidate alignments.

A *root* is a pair that stands for an alignment. Stratum j holds the matchings that contain root j
and no earlier root; the *rest* contain no root. Every matching lies in exactly one of these, so
their sums add up to Λ however well or badly the roots were chosen.
"""

from typing import NamedTuple

import numpy as np

from fpstation.inference.elastic import particles
from fpstation.inference.elastic.particles import Stratum
from fpstation.inference.elastic.problem import Problem
from fpstation.inference.elastic.steering import Focus
from fpstation.inference.jit import kernel

#: A stratum with a root has few rivals for each pair, so it can afford a wide gate. A true mate
#: may well begin with a pair that fits badly.
ROOTED_GATE = 12.0
#: In place of a root's number.
REST = -1


class Strata(NamedTuple):
    """The roots, a row (print, mark) each, and the log of each stratum's estimated sum."""

    roots: np.ndarray
    log_sums: np.ndarray

    def places(self, matchings: np.ndarray) -> np.ndarray:
        """The stratum of each matching. The rest count as the last."""
        holds = matchings[:, self.roots[:, 1]] == self.roots[:, 0]
        return np.column_stack([holds, np.ones(len(holds), bool)]).argmax(axis=1)


NO_STRATA = Strata(np.empty((0, 2), np.int64), np.empty(0))


@kernel
def sample_strata(
    problem: Problem,
    focuses: tuple[Focus, Focus],
    roots: np.ndarray,
    plan: np.ndarray,
    gates: tuple[float, float],
    state: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The matchings, log weights and regimes of several strata, joined.

    A row of `plan` has a root's number or REST, the count of particles, and the focus to use.
    `gates` are those of the rest and of the others.
    """
    room, size, n = 0, len(problem.mark), 0
    for run in range(len(plan)):
        room += plan[run, 1] + 2
    rows, log_weights = np.empty((room, size), np.int16), np.empty(room)
    regimes = np.empty(room, np.int64)
    for run in range(len(plan)):
        j, count, focus = plan[run, 0], plan[run, 1], focuses[plan[run, 2]]
        stratum, gate = Stratum(-1, -1, roots), gates[0]
        if j != REST:
            stratum, gate = Stratum(roots[j, 0], roots[j, 1], roots[:j]), gates[1]
        part = particles.sample(problem, focus, stratum, count, gate, state)
        for i in range(len(part[0])):
            for b in range(size):
                rows[n, b] = part[0][i, b]
            log_weights[n], regimes[n] = part[1][i], part[2][i]
            n += 1
    return rows[:n], log_weights[:n], regimes[:n]
