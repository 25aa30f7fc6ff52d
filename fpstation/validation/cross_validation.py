"""Calibrates each pair with a map that saw neither of its people."""

from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np

from fpstation.core import InputError
from fpstation.fitting.calibration import fit_map
from fpstation.fitting.scores import Scores

FOLDS = 8


def person_folds(scores: Scores, folds: int = FOLDS) -> tuple[np.ndarray, np.ndarray]:
    """The fold of each pair's print and of its mark. People are dealt out in turn."""
    with_mates = np.unique(scores.mark_person[scores.mated])
    people = np.concatenate([with_mates, np.setdiff1d(scores.people, with_mates)])
    fold = np.zeros(people.max() + 1, dtype=np.int8)
    fold[people] = np.arange(len(people)) % folds
    return fold[scores.print_person], fold[scores.mark_person]


def cross_validate(
    scores: Scores, folds: int = FOLDS, step: Callable[[float], None] | None = None
) -> np.ndarray:
    """The calibrated, bounded log10 LR of each pair. `step` is told the share done.

    The two people of a non-mate may lie in two folds, and then both folds are held out.
    """
    of_print, of_mark = person_folds(scores, folds)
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
                f"Too few fingers or people to cross-validate. With some held out: {error}"
            ) from error
        calibrated[tested] = fitted(scores.log10_lr[tested], scores.mark_count[tested])
    return calibrated
