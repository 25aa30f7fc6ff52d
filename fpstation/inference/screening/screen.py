"""The screen, step by step: one mark against any number of prints.

1. `prints` lays out each print once, with the rarity of its minutiae.
2. `votes` lets neighbouring minutiae vote for the likeliest pairs.
3. `growth` grows one matching from each of those pairs. The best of them is the print's score.
"""

import math

import numpy as np

from fpstation.core import Configuration
from fpstation.core.configuration import MAX_MINUTIAE
from fpstation.core.result import LN10
from fpstation.inference.jit import kernel
from fpstation.inference.screening.growth import (
    GrowthSpace,
    MarkLayout,
    grow,
    growth_space,
    mark_layout,
)
from fpstation.inference.screening.prints import FIELDS, RARITY, PrintSet
from fpstation.inference.screening.votes import LANES, LEVELS, best_pairs, cast_votes, vote_table

#: Matchings start from at most this many minutiae of the mark, spread over all of it.
_MOST_ANCHORS = 48
#: On each print so many matchings are grown for each anchor, and never fewer than so many.
_STARTS_AN_ANCHOR, _FEWEST_STARTS = 1.5, 24


class Screen:
    """`starts` sets how many matchings are grown. Several threads may use one screen at once."""

    def __init__(self, mark: Configuration, starts: int | None = None) -> None:
        r = mark.r - mark.r.mean()
        self._mark = mark_layout(r, mark.s, mark.t, _spread(r, _MOST_ANCHORS))
        self._table = vote_table(r, mark.s, self._mark.neighbours).view(np.uint64)[:, :, 0].copy()
        self._starts = starts or max(
            int(_STARTS_AN_ANCHOR * len(self._mark.neighbours)), _FEWEST_STARTS
        )

    def scores(self, prints: PrintSet) -> np.ndarray:
        """Roughly log10 Λ for each print, from the best neighbourhood of the mark."""
        space = growth_space(MAX_MINUTIAE)
        scores = _scores(prints.values, prints.starts, self._mark, self._table, self._starts, space)
        # The mark could have lain anywhere on a palm, and not only on its best tile.
        return np.maximum.reduceat(scores + np.log10(prints.shares), prints.firsts)


def _spread(r: np.ndarray, count: int) -> np.ndarray:
    """Rows of points, each of which is as far as can be from those before it."""
    if len(r) <= count:
        return np.arange(len(r))
    rows = [int(np.abs(r).argmin())]
    distances = np.abs(r - r[rows[0]])
    while len(rows) < count:
        rows.append(int(distances.argmax()))
        distances = np.minimum(distances, np.abs(r - r[rows[-1]]))
    return np.array(rows)


@kernel
def _scores(
    values: np.ndarray,
    offsets: np.ndarray,
    mark: MarkLayout,
    table: np.ndarray,
    starts: int,
    space: GrowthSpace,
) -> np.ndarray:
    scores = np.empty(len(offsets) - 1)
    cells, tally = np.empty(MAX_MINUTIAE, np.int32), np.empty(LEVELS, np.int32)
    votes = np.empty((MAX_MINUTIAE, len(table) * LANES), np.uint16)
    pairs = np.empty((starts, 2), np.int64)
    for i in range(len(scores)):
        print = values[offsets[i] : offsets[i + 1]].reshape(FIELDS, -1)
        n, usual, best = print.shape[1], 0.0, -math.inf
        for a in range(n):
            space.rarity[a] = print[RARITY, a]
            usual += print[RARITY, a] / n
        cast_votes(print, table, cells, votes)
        for start in range(best_pairs(votes, n, len(mark.neighbours), tally, pairs)):
            best = max(best, grow(print, mark, pairs[start, 0], pairs[start, 1], space))
        # The first pair only fixes the pose, and any of the print's minutiae could have been in it.
        scores[i] = (best - usual - math.log(n)) / LN10
    return scores
