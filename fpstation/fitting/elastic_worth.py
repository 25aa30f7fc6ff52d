"""Fits the parameters that say what a matching is worth, by reweighting kept particles.

The cost is the cross-entropy of decisions at several prior odds. At even odds it is Cllr. At long
odds it is ruled by the few highest non-mates, which are what the discounts are for.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fpstation.fitting.elastic_search import minimised
from fpstation.inference.elastic.reweighting import Digest, log_lrs
from fpstation.inference.elastic.tables import tables
from fpstation.models.elastic.parameters import ElasticParameters

#: The share, α, β and `unmarked` of marks made by hand are not varied: data without real ones must
#: not rule them out.
_RATES = tuple(p + name for p in ("", "fine_", "rough_") for name in ("alpha", "beta", "unmarked"))
_DISCOUNTS = ("gamma", "print_crowding", "mark_crowding", "shared_crowding", "pose_cost")
_PAIRED = ("type_agreement", "ending_cost", "edge_cost", "breadth")
_UNPAIRED = ("overlap", "apart", "twin_excuse", "crowded_miss")
_WORTH = (*_RATES, *_DISCOUNTS, *_PAIRED, *_UNPAIRED, "fine_share", "rough_share")
#: The odds against the same finger, each with its share of the cost.
_ODDS = {1.0: 0.6, 100.0: 0.25, 3_000.0: 0.15}
#: A simulated close non-match costs this much for each nat by which it passes this Λ.
_SIMULATED_COST, _SIMULATED_LIMIT = 0.5, 100.0
#: In bits: the cost of moving one parameter by one unit from where the fit started.
_PULL = 3e-4


class Roles(NamedTuple):
    """For each pair: whether it is mated, whether it was simulated, and its weight.

    The weights sum to 1 over the mates, over the listed non-mates, and over the simulated ones.
    """

    mated: np.ndarray
    simulated: np.ndarray
    weights: np.ndarray


def cost_of(log_lr: np.ndarray, roles: Roles) -> float:
    """In bits."""
    costs = np.zeros(len(log_lr))
    for odds, share in _ODDS.items():
        margin = log_lr - np.log(odds)
        missed, false = np.logaddexp(0, -margin), odds * np.logaddexp(0, margin)
        costs += share / 2 * np.where(roles.mated, missed, false)
    too_high = _SIMULATED_COST * np.logaddexp(0, log_lr - np.log(_SIMULATED_LIMIT))
    return float(np.where(roles.simulated, too_high, costs) @ roles.weights / np.log(2))


def fit_worth(
    digests: Sequence[Digest],
    roles: Roles,
    current: ElasticParameters,
    start: ElasticParameters,
    fixed: Sequence[str],
) -> ElasticParameters:
    table = np.concatenate([digest.table for digest in digests])
    ends = np.cumsum([len(digest.table) for digest in digests])

    def cost(parameters: ElasticParameters) -> float:
        return cost_of(log_lrs(table, ends, *tables(parameters)), roles)

    return minimised(cost, [name for name in _WORTH if name not in fixed], current, start, _PULL)
