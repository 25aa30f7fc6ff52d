"""Empirical lower and upper bounds (ELUB) on a likelihood ratio.

A bound is as far from 1 as the system still decides better than one that always answers 1, once
one wholly misleading observation has been added to the mates and one to the non-mates.
"""

import math

import numpy as np

from fpstation.fitting.tally import Tally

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
