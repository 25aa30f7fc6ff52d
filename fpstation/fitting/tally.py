"""How many mates and non-mates reached each score, and the figures that follow from that."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import isotonic_regression

from fpstation.core.result import LN10

FALSE_MATCH_RATE, RARE_FALSE_MATCH_RATE = 0.001, 0.0001


@dataclass(frozen=True, eq=False)
class Tally:
    """Distinct log10 likelihood ratios in rising order, with the pairs of each kind at each."""

    scores: np.ndarray
    mates: np.ndarray
    non_mates: np.ndarray

    @classmethod
    def of(cls, scores: np.ndarray, mated: np.ndarray, weight: np.ndarray | None = None) -> "Tally":
        distinct, ranks = np.unique(np.asarray(scores, dtype=float), return_inverse=True)
        repeats = np.ones(len(ranks)) if weight is None else weight
        return cls.of_ranks(distinct, ranks, np.asarray(mated, dtype=bool), repeats)

    @classmethod
    def of_ranks(
        cls, distinct: np.ndarray, ranks: np.ndarray, mated: np.ndarray, repeats: np.ndarray
    ) -> "Tally":
        """Pair i has the score `distinct[ranks[i]]`, and counts `repeats[i]` times."""
        non_mates, mates = (
            np.bincount(2 * ranks + mated, repeats, 2 * len(distinct)).reshape(-1, 2).T
        )
        seen = mates + non_mates > 0
        return cls(distinct[seen], mates[seen], non_mates[seen])

    @property
    def has_both_kinds(self) -> bool:
        return bool(self.mates.any() and self.non_mates.any())

    @cached_property
    def shares(self) -> tuple[np.ndarray, np.ndarray]:
        """The distribution of the mates over the scores, and that of the non-mates."""
        return self.mates / self.mates.sum(), self.non_mates / self.non_mates.sum()

    @cached_property
    def _pool_starts(self) -> np.ndarray:
        total = self.mates + self.non_mates
        return isotonic_regression(self.mates / total, weights=total).blocks[:-1]

    def pooled(self) -> "Tally":
        """The best monotone recalibration of these very scores (pool adjacent violators, PAV)."""
        mates = np.add.reduceat(self.mates, self._pool_starts)
        non_mates = np.add.reduceat(self.non_mates, self._pool_starts)
        with np.errstate(divide="ignore"):
            scores = np.log10(mates / mates.sum()) - np.log10(non_mates / non_mates.sum())
        return Tally(scores, mates, non_mates)

    def pool_ranges(self) -> tuple[np.ndarray, np.ndarray]:
        """The lowest and the highest score in each pool of `pooled`."""
        return self.scores[self._pool_starts], self.scores[np.append(self._pool_starts[1:], 0) - 1]

    def error_rates(self) -> tuple[np.ndarray, np.ndarray]:
        """Miss and false match rates, as a threshold rises from below all scores to above all."""
        misses, rejections = (np.append(0.0, np.cumsum(k)) for k in (self.mates, self.non_mates))
        return misses / misses[-1], 1 - rejections / rejections[-1]

    def eer(self) -> float:
        """Where the two error rates meet, on the convex hull of the ROC curve."""
        misses, false_matches = self.pooled().error_rates()
        return float(np.interp(0.0, misses - false_matches, misses))

    def miss_rate(self, false_match_rate: float = FALSE_MATCH_RATE) -> float:
        """The share of mates at or below that percentile of non-mates, linearly interpolated."""
        reached = np.cumsum(self.non_mates)
        place = (reached[-1] - 1) * (1 - false_match_rate)
        ranks = np.searchsorted(reached, [np.floor(place), np.ceil(place)], side="right")
        below, above = self.scores[ranks]
        threshold = below if below == above else below + place % 1 * (above - below)
        return float(self.mates[self.scores <= threshold].sum() / self.mates.sum())

    def cross_entropy(self, log10_prior_odds: float) -> float:
        """The empirical cross-entropy (ECE) in bits."""
        mates, non_mates = self.shares
        log_odds = (self.scores + log10_prior_odds) * LN10
        prior = 1 / (1 + 10.0**-log10_prior_odds)
        for_mates = mates[mates > 0] @ np.logaddexp(0, -log_odds[mates > 0])
        for_others = non_mates[non_mates > 0] @ np.logaddexp(0, log_odds[non_mates > 0])
        return float((prior * for_mates + (1 - prior) * for_others) / np.log(2))

    def cllr(self) -> float:
        return self.cross_entropy(0.0)

    def cllr_min(self) -> float:
        return self.pooled().cllr()

    def misleading(self) -> tuple[float, float]:
        """The share of mates with a likelihood ratio below 1, and of non-mates above 1."""
        mates, non_mates = self.shares
        return float(mates[self.scores < 0].sum()), float(non_mates[self.scores > 0].sum())

    def at_least(self, thresholds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The share of mates, and of non-mates, at or above each threshold: the Tippett curves."""
        misses, false_matches = self.error_rates()
        ranks = np.searchsorted(self.scores, thresholds)
        return 1 - misses[ranks], false_matches[ranks]
