"""Fits the calibration map: a smooth, monotone logistic regression, and then its bounds."""

import dataclasses
import math

import numpy as np
from scipy.optimize import lsq_linear
from scipy.special import expit

from fpstation.calibration.map import CalibrationMap, row_shares
from fpstation.core import InputError
from fpstation.core.result import LN10
from fpstation.fitting.scores import Scores, Tally

#: Columns lie this far apart in asinh(log10 Λ): close near 0, and wider in the tails.
COLUMN_STEP = 0.5
#: From one row to the next, the minutia count grows by at most this factor.
ROW_RATIO = 2.0
#: The table covers the counts that at least this share of each kind of pair reaches.
COVERAGE = 0.005
#: Penalties, against the log-likelihood of the rarer kind of pair: on a bend in a row, on a
#: difference between neighbouring rows, and on steepness, which keeps separable data finite.
BEND, ROW_SHIFT, ROW_SHAPE, STEEPNESS = 0.5, 0.5, 2.0, 0.02

_CELL = 0.01
_COUNT_BANDWIDTH = 0.2
_NO_BOUND = 30.0


def fit_map(scores: Scores) -> CalibrationMap:
    """The map that these scores support, with its empirical bounds."""
    if scores.mated.all() or not scores.mated.any():
        raise InputError("A calibration needs both mates and non-mates.")
    counts, columns = _row_counts(scores), _column_scores(scores.log10_lr)
    log10_lr, mark_count, mated, pairs = _cells(scores)
    ramps = np.clip((log10_lr[:, None] - columns[:-1]) / np.diff(columns), 0, 1)
    below_zero = np.clip(-columns[:-1] / np.diff(columns), 0, 1)
    basis = np.column_stack([np.ones(len(ramps)), ramps - below_zero])
    design = np.hstack([share[:, None] * basis for share in row_shares(counts, mark_count)])
    weights = _balanced(mark_count, mated, pairs)
    solution = _regress(design * LN10, mated, weights, len(counts)).reshape(len(counts), -1)
    rises = solution[:, 1:].clip(0)
    first = solution[:, 0] - rises @ below_zero
    table = np.cumsum(np.column_stack([first, rises]), axis=1).round(4)
    unbounded = CalibrationMap(
        counts, tuple(columns.tolist()), tuple(map(tuple, table.tolist())), -_NO_BOUND, _NO_BOUND
    )
    tally = Tally.of(unbounded(scores.log10_lr, scores.mark_count), scores.mated, scores.weight)
    lower, upper = empirical_bounds(tally, *scores.combinations())
    return dataclasses.replace(unbounded, lower=lower, upper=upper)


def _row_counts(scores: Scores) -> tuple[int, ...]:
    ends = [
        np.quantile(scores.mark_count[kind], [COVERAGE, 1 - COVERAGE], method="nearest")
        for kind in (scores.mated, ~scores.mated)
    ]
    low, high = int(max(end[0] for end in ends)), int(min(end[1] for end in ends))
    if low > high:
        raise InputError(
            "The marks of the mates and those of the non-mates have no minutia count in common, so "
            "they cannot be set against each other. Compare each mark with both kinds of print."
        )
    rows = 1 + int(np.ceil(np.log(high / low) / np.log(ROW_RATIO)))
    return tuple(sorted({round(count) for count in np.geomspace(low, high, rows)}))


def _column_scores(log10_lr: np.ndarray) -> np.ndarray:
    """A fixed grid, so that the table reveals no pair's own score."""
    steps = np.arcsinh([log10_lr.min(), log10_lr.max()]) / COLUMN_STEP
    grid = np.arange(np.floor(steps[0]), np.floor(steps[1]) + 2) * COLUMN_STEP
    return np.sinh(grid).round(2) + 0.0


def _cells(scores: Scores) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Nearly equal pairs merged, so that the regression does not grow with their number."""
    steps = np.rint(np.arcsinh(scores.log10_lr) / _CELL).astype(np.int64)
    keys, cell = np.unique(
        steps << 16 | scores.mark_count.astype(np.int64) << 1 | scores.mated, return_inverse=True
    )
    pairs = np.bincount(cell, scores.weight)
    return np.sinh((keys >> 16) * _CELL), (keys & 0xFFFF) >> 1, keys & 1 == 1, pairs


def _balanced(mark_count: np.ndarray, mated: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """Weights that make the prior odds even at every count: the count itself is no evidence."""
    counts, index = np.unique(mark_count, return_inverse=True)
    kernel = np.exp(-0.5 * (np.log(counts[:, None] / counts) / _COUNT_BANDWIDTH) ** 2)
    mates, others = (kernel @ np.bincount(index, pairs * kind) for kind in (mated, ~mated))
    own = np.where(mated, mates[index], others[index])
    return pairs * np.minimum(mates, others)[index] / own


def _penalty(rows: int, width: int) -> np.ndarray:
    """The matrix whose product with the unknowns, squared and halved, is the penalty."""
    level, rises = np.eye(width)[:1], np.eye(width)[1:]
    each_row, between_rows = np.eye(rows), np.diff(np.eye(rows), axis=0)
    terms = [
        (BEND, each_row, np.diff(rises, axis=0)),
        (ROW_SHIFT, between_rows, level),
        (ROW_SHAPE, between_rows, rises),
        (STEEPNESS, each_row, np.eye(width)),
    ]
    return np.vstack([np.sqrt(weight) * np.kron(across, along) for weight, across, along in terms])


def _regress(design: np.ndarray, mated: np.ndarray, weights: np.ndarray, rows: int) -> np.ndarray:
    """Each row's level at log10 Λ = 0 and its rises, by Newton steps that keep the rises ≥ 0."""
    width = design.shape[1] // rows
    penalty = _penalty(rows, width)
    stiffness = penalty.T @ penalty
    floor = np.tile([-np.inf] + [0.0] * (width - 1), rows)

    def cost(x: np.ndarray) -> float:
        margins = np.where(mated, 1, -1) * (design @ x)
        return float(weights @ np.logaddexp(0, -margins) + x @ stiffness @ x / 2)

    x = np.zeros(design.shape[1])
    for _ in range(100):
        p = expit(design @ x)
        gradient = design.T @ (weights * (p - mated)) + stiffness @ x
        root = np.linalg.cholesky((design.T * (weights * p * (1 - p))) @ design + stiffness)
        target = root.T @ x - np.linalg.solve(root, gradient)
        step = lsq_linear(root.T, target, (floor, np.inf), method="bvls").x - x
        before = cost(x)
        while cost(x + step) > before and np.abs(step).max() > 1e-9:
            step /= 2
        x += step
        if np.abs(step).max() < 1e-5:
            break
    return x


# Empirical lower and upper bounds (ELUB) on a likelihood ratio.
#
# A bound is as far from 1 as the system still decides better than one that always answers 1, once
# one wholly misleading observation has been added to the mates and one to the non-mates.


_STEP = 0.005


def empirical_bounds(tally: Tally, mate_units: int, non_mate_units: int) -> tuple[float, float]:
    """The bounds as log10, for data worth so many independent observations of each kind.

    Pairs that repeat the same fingers are not independent. The added observation therefore weighs
    as one of the units, not as one of the pairs, and neither bound passes their number.
    """
    mirrored = Tally(-tally.scores[::-1], tally.non_mates[::-1], tally.mates[::-1])
    lower = _upper_bound(mirrored, non_mate_units, mate_units)
    return 0.0 - lower, _upper_bound(tally, mate_units, non_mate_units)


def _upper_bound(tally: Tally, mate_units: int, non_mate_units: int) -> float:
    thresholds = np.arange(0, math.log10(non_mate_units + 1) + 2 * _STEP, _STEP)
    mates_above, non_mates_above = tally.at_least(thresholds)
    misses = ((1 - mates_above) * mate_units + 1) / (mate_units + 1)
    false_matches = (non_mates_above * non_mate_units + 1) / (non_mate_units + 1)
    first_loss = int(np.argmax(misses + 10**thresholds * false_matches > 1))
    return _two_figures(float(thresholds[max(first_loss - 1, 0)]))


def _two_figures(log10_lr: float) -> float:
    """Rounded towards 1, so that the bound as printed claims no more than was shown."""
    unit = 10.0 ** (math.floor(log10_lr) - 1)
    return math.log10(math.floor(10**log10_lr / unit + 1e-9) * unit)
