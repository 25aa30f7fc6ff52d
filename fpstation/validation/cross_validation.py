"""Calibrates each pair with a map that saw neither of its fingers."""

from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np

from fpstation.core import InputError
from fpstation.fitting.calibration import fit_map
from fpstation.fitting.scores import Scores

FOLDS = 8


def finger_folds(scores: Scores, folds: int = FOLDS) -> tuple[np.ndarray, np.ndarray]:
    """The fold of each pair's print and of its mark. Fingers are dealt out in turn."""
    with_mates = np.unique(scores.mark_finger[scores.mated])
    fingers = np.concatenate([with_mates, np.setdiff1d(scores.fingers, with_mates)])
    fold = np.zeros(fingers.max() + 1, dtype=np.int8)
    fold[fingers] = np.arange(len(fingers)) % folds
    return fold[scores.print_finger], fold[scores.mark_finger]


def cross_validate(
    scores: Scores, folds: int = FOLDS, step: Callable[[float], None] | None = None
) -> np.ndarray:
    """The calibrated, bounded log10 LR of each pair. `step` is told the share done.

    The two fingers of a non-mate may lie in two folds, and then both folds are held out.
    """
    of_print, of_mark = finger_folds(scores, folds)
    low, high = np.minimum(of_print, of_mark), np.maximum(of_print, of_mark)
    calibrated = np.empty(len(scores))
    held_out = list(combinations_with_replacement(range(folds), 2))
    for done, (i, j) in enumerate(held_out):
        if step:
            step(done / len(held_out))
        if not (tested := (low == i) & (high == j)).any():
            continue
        try:
            fitted = fit_map(scores.take((low != i) & (low != j) & (high != i) & (high != j)))
        except InputError as error:
            raise InputError(
                f"Too few different fingers to cross-validate. With some held out: {error}"
            ) from error
        calibrated[tested] = fitted(scores.log10_lr[tested], scores.mark_count[tested])
    return calibrated
