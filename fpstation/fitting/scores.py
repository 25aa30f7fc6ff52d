"""The scores of pairs whose source is known, and the error rates that follow from them."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from scipy.optimize import isotonic_regression

from fpstation.core.result import LN10


@dataclass(frozen=True, eq=False)
class Scores:
    """An entry a pair in each array. Fingers and people are numbered from 0.

    A finger of no known person counts as a person. A pair stands for `weight` pairs. Those that are
    `crossed` were drawn from all their marks against all their prints, by a first pass that would
    have drawn the share `caught` of any strong non-mates. No calibrated figure of a pair is
    reported below its `least`.
    """

    log10_lr: np.ndarray
    mated: np.ndarray
    mark_count: np.ndarray
    print_finger: np.ndarray
    mark_finger: np.ndarray
    print_person: np.ndarray
    mark_person: np.ndarray
    weight: np.ndarray
    crossed: np.ndarray
    least: np.ndarray
    caught: float = 1.0

    @classmethod
    def of(
        cls,
        log10_lr: np.ndarray,
        mated: np.ndarray,
        mark_count: np.ndarray,
        print_finger: np.ndarray,
        mark_finger: np.ndarray,
        people: tuple[np.ndarray, np.ndarray] | None = None,
        weight: np.ndarray | float = 1.0,
        crossed: np.ndarray | bool = False,
        least: np.ndarray | float = -np.inf,
    ) -> "Scores":
        """From any sequences, with fingers and people (of print, and of mark) under any names."""
        fingers = _numbered(print_finger, mark_finger)
        return cls(
            np.asarray(log10_lr, dtype=float),
            np.asarray(mated, dtype=bool),
            np.asarray(mark_count, dtype=np.int16),
            *fingers,
            *(fingers if people is None else _numbered(*people)),
            np.broadcast_to(np.asarray(weight, dtype=float), len(log10_lr)),
            np.broadcast_to(np.asarray(crossed, dtype=bool), len(log10_lr)),
            np.broadcast_to(np.asarray(least, dtype=np.float32), len(log10_lr)),
        )

    def __len__(self) -> int:
        return len(self.log10_lr)

    def take(self, rows: np.ndarray) -> "Scores":
        columns = (field.name for field in fields(self) if field.name != "caught")
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})

    @property
    def fingers(self) -> np.ndarray:
        """The numbers of the fingers that occur."""
        return np.union1d(self.print_finger, self.mark_finger)

    @property
    def people(self) -> np.ndarray:
        return np.union1d(self.print_person, self.mark_person)

    def totals(self) -> tuple[int, int]:
        """How many mates, and how many non-mates, these pairs stand for."""
        return round(self.weight[self.mated].sum()), round(self.weight[~self.mated].sum())

    def combinations(self) -> tuple[int, int]:
        """How many different fingers the mates hold, and different two fingers the non-mates.

        Crossed pairs count every combination that was screened, less the share not `caught`.
        """
        of_print, of_mark = self.print_finger, self.mark_finger
        prints, marks = np.unique(of_print[self.crossed]), np.unique(of_mark[self.crossed])
        both = len(np.intersect1d(prints, marks))
        screened = len(prints) * len(marks) - both * (both + 1) // 2
        among = np.isin(of_print, prints) & np.isin(of_mark, marks)
        among |= np.isin(of_mark, prints) & np.isin(of_print, marks)
        keys = np.minimum(of_print, of_mark).astype(np.int64) << 32 | np.maximum(of_print, of_mark)
        others = len(np.unique(keys[~self.mated & ~among]))
        return len(np.unique(keys[self.mated])), others + int(self.caught * screened)


def _numbered(of_print: np.ndarray, of_mark: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    _, numbers = np.unique(np.concatenate([of_print, of_mark]), return_inverse=True)
    first, second = numbers.astype(np.int32).reshape(2, -1)
    return first, second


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
