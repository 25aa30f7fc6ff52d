"""Divides the matchings among the candidate alignments.

A *root* is a pair that stands for an alignment. Stratum j holds the matchings that contain root j
and no earlier root; the *rest* contain no root. Every matching lies in exactly one of these, so
their sums add up to Λ however well or badly the roots were chosen.
"""

from typing import NamedTuple

import numpy as np

from fpstation.inference.elastic.particles import Stratum


class Strata(NamedTuple):
    """The roots, a row (print, mark) each, and the log of each stratum's estimated sum."""

    roots: np.ndarray
    log_sums: np.ndarray

    def stratum(self, j: int) -> Stratum:
        a, b = self.roots[j].tolist()
        return Stratum(a, b, self.roots[:j])

    def rest(self) -> Stratum:
        return Stratum(-1, -1, self.roots)

    def places(self, matchings: np.ndarray) -> np.ndarray:
        """The stratum of each matching. The rest count as the last."""
        holds = matchings[:, self.roots[:, 1]] == self.roots[:, 0]
        return np.column_stack([holds, np.ones(len(holds), bool)]).argmax(axis=1)


NO_STRATA = Strata(np.empty((0, 2), np.int64), np.empty(0))
