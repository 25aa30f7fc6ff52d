"""Measures of performance, from log10 likelihood ratios and whether each pair is mated."""

import numpy as np

from fpstation.fitting.scores import Scores
from fpstation.fitting.tally import FALSE_MATCH_RATE, Tally
from fpstation.validation.cross_validation import cross_validate


def eer(log10_lr: np.ndarray, mated: np.ndarray) -> float:
    """The equal error rate, on the convex hull of the ROC curve."""
    return Tally.of(log10_lr, mated).eer()


def miss_rate(
    log10_lr: np.ndarray, mated: np.ndarray, false_match_rate: float = FALSE_MATCH_RATE
) -> float:
    """The share of mates that score at or below the 99.9th percentile of non-mates."""
    return Tally.of(log10_lr, mated).miss_rate(false_match_rate)


def cllr(log10_lr: np.ndarray, mated: np.ndarray) -> float:
    """The log-likelihood-ratio cost: 0 is perfect, and always answering 1 costs 1."""
    return Tally.of(log10_lr, mated).cllr()


def cllr_min(log10_lr: np.ndarray, mated: np.ndarray) -> float:
    """Cllr after the best monotone map of these very scores."""
    return Tally.of(log10_lr, mated).cllr_min()


def misleading(log10_lr: np.ndarray, mated: np.ndarray) -> tuple[float, float]:
    """The share of mates with a likelihood ratio below 1, and of non-mates above 1."""
    return Tally.of(log10_lr, mated).misleading()


def cross_validated_cllr(
    log10_lr: np.ndarray,
    mated: np.ndarray,
    mark_count: np.ndarray,
    print_finger: np.ndarray,
    mark_finger: np.ndarray,
) -> float:
    """Cllr when each pair is calibrated and bounded without either of its fingers."""
    scores = Scores.of(log10_lr, mated, mark_count, print_finger, mark_finger)
    return cllr(cross_validate(scores), scores.mated)
