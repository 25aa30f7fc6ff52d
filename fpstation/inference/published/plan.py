"""What steers the particles on their way. It sets the variance of the estimate, not its mean."""

import cmath
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fpstation.inference.published.closed_form import terms_of
from fpstation.inference.published.problem import Model
from fpstation.inference.streams import uniform
from fpstation.models.published.counts import log_count_factors
from fpstation.models.published.parameters import PublishedParameters

#: What a future pair is expected to be worth. Its mean is 1, but most particles get far less.
_HOPE = 0.1
#: A handicap on each early pair, in log weight, so that alignments found late still get a chance.
_HANDICAP = 1.0
#: The caution of these two fades out over this range of the share paired, and of the pairs.
_TRUSTED_RATES, _TRUSTED_PAIRS = (0.3, 0.6), (8, 16)
#: How far from the mark's centroid a replicate may start, as a share of the mark's spread.
_START_WITHIN = 0.7


class SearchPlan(NamedTuple):
    """`outlook[j, k]` stands in for log C(k) once the first j minutiae of `order` are decided.

    Likewise `guide` stands in for the exact `terms`. The last row of `outlook` is exact.
    """

    order: np.ndarray
    outlook: np.ndarray
    guide: np.ndarray
    terms: np.ndarray


def plan_of(model: Model, parameters: PublishedParameters) -> SearchPlan:
    return SearchPlan(np.arange(model.n_mark), *_tables(model, parameters))


def reordered(plan: SearchPlan, places: np.ndarray, state: np.ndarray) -> SearchPlan:
    """Visit the mark outward from a random point.

    With one order for all, a cluster of false minutiae at its start would mislead every replicate
    alike, and their agreement would pass for precision.
    """
    spread = math.sqrt(np.vdot(places, places).real / len(places))
    distance = _START_WITHIN * spread * math.sqrt(uniform(state))
    start = cmath.rect(distance, math.tau * uniform(state))
    return plan._replace(order=np.abs(places - start).argsort(kind="stable"))


@lru_cache(maxsize=8)
def _tables(model: Model, parameters: PublishedParameters) -> tuple[np.ndarray, ...]:
    # The model expects both centroids at the finger's centre. A real mark lies off it, and the
    # first pair would pay the whole price before later pairs can repay it. The guide spreads it.
    pairs = np.arange(min(model.n_print, model.n_mark) + 1)
    guide = terms_of(model, anchors=np.minimum(model.n_mark, 2 * pairs + 2))
    return _outlook(model.n_print, model.n_mark, parameters), guide, terms_of(model)


def _outlook(n_print: int, n_mark: int, parameters: PublishedParameters) -> np.ndarray:
    """Built from what one more pair is worth, at each step and each number of pairs."""
    exact = log_count_factors(n_print, n_mark, parameters)
    pairs = np.arange(len(exact) - 1)
    rates = pairs / np.arange(n_mark).clip(min=1)[:, None]
    # A particle that has paired most minutiae, and many, has found the finger and will go on so.
    trust = np.interp(rates, _TRUSTED_RATES, (0, 1)) * np.interp(pairs, _TRUSTED_PAIRS, (0, 1))
    sustained = np.interp(rates * n_mark, pairs, np.diff(exact))
    worth = trust * sustained + (1 - trust) * _cautious_worth(exact, n_print, n_mark)
    return np.vstack([np.column_stack([np.zeros(n_mark), worth.cumsum(axis=1)]), exact])


def _cautious_worth(exact: np.ndarray, n_print: int, n_mark: int) -> np.ndarray:
    """From C(k) summed over the ways to pair the minutiae not yet visited."""
    sums = np.tile(exact, (n_mark + 1, 1))
    choices = np.log(_HOPE * (n_print - np.arange(len(exact) - 1)))
    for step in range(n_mark - 1, -1, -1):
        later = sums[step + 1]
        np.logaddexp(later[:-1], later[1:] + choices, out=sums[step, :-1])
    return np.diff(sums[:-1]) - np.linspace(_HANDICAP, 0.0, n_mark, endpoint=False)[:, None]
