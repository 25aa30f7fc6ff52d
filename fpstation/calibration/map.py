"""The map from a raw log10 Λ and the mark's minutia count to a bounded log10 LR."""

from dataclasses import dataclass

import numpy as np

from fpstation.core import InputError


@dataclass(frozen=True)
class CalibrationMap:
    """A table to interpolate: `table[i][j]` belongs to `counts[i]` minutiae and `scores[j]`.

    Each row rises, so the map is monotone at every count. Nothing is extrapolated: beyond the
    table its edge holds. Results are held between `lower` and `upper`.
    """

    counts: tuple[int, ...]
    scores: tuple[float, ...]
    table: tuple[tuple[float, ...], ...]
    lower: float
    upper: float

    def __post_init__(self) -> None:
        counts, scores, table = (np.array(v, float) for v in (self.counts, self.scores, self.table))
        if not table.size or table.shape != (*counts.shape, *scores.shape) or table.ndim != 2:
            raise InputError("the table needs a row for each count and a column for each score.")
        if not all(np.isfinite(v).all() for v in (counts, scores, table, self.lower, self.upper)):
            raise InputError("the map may hold finite numbers only.")
        if counts[0] < 1 or (np.diff(counts) <= 0).any() or (np.diff(scores) <= 0).any():
            raise InputError("the counts and the scores of the map must rise.")
        if (np.diff(table) < 0).any():
            raise InputError("the map is not monotone: a row of its table falls.")
        if not -_WIDEST <= self.lower <= 0 <= self.upper <= _WIDEST:
            raise InputError(f"the bounds must lie on either side of 0, within ±{_WIDEST}.")

    def covers(self, mark_count: np.ndarray | int) -> np.ndarray:
        """Whether the data held enough marks of about this many minutiae."""
        return np.logical_and(self.counts[0] <= mark_count, mark_count <= self.counts[-1])

    def __call__(self, log10_lr: np.ndarray | float, mark_count: np.ndarray | int) -> np.ndarray:
        """The calibrated and bounded log10 LR.

        Support for the same finger never exceeds the raw figure's. Known-source data seldom holds
        close non-matches, so a map that had learnt to add support would add it to those too. For
        a count that the data does not cover, support for different fingers is not added either.
        """
        value = sum(
            share * np.interp(log10_lr, self.scores, row)
            for share, row in zip(row_shares(self.counts, mark_count), self.table, strict=True)
        )
        least = np.where(self.covers(mark_count), -np.inf, np.minimum(log10_lr, 0))
        return np.clip(np.clip(value, least, np.maximum(log10_lr, 0)), self.lower, self.upper)


_WIDEST = 30


def row_shares(counts: tuple[int, ...], mark_count: np.ndarray | int) -> list[np.ndarray]:
    """The weight of each row for a mark: linear in the logarithm of its minutia count."""
    log_count = np.log(np.asarray(mark_count, dtype=float))
    return [np.interp(log_count, np.log(counts), row) for row in np.eye(len(counts))]
