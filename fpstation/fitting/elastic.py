"""Fits the elastic model to pairs of known source.

The first rounds fit the geometry of each regime, and its agreement of types, by maximum likelihood
to a draw of each mate's matching (stochastic EM). The last draws particles for every pair, and fits
what a matching is worth by reweighting them.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from fpstation.core import Configuration, InputError
from fpstation.inference.elastic.problem import tables
from fpstation.inference.elastic.reweighting import Digest, Partners, digest, geometry_of, log_lrs
from fpstation.inference.streams import stream
from fpstation.inference.tasks import HERE, Tasks
from fpstation.models.elastic.close_non_matches import close_non_match
from fpstation.models.elastic.parameters import REGIME_PREFIXES, ElasticParameters

ROUNDS = 3
LEAST_EACH = 30  # mates, and non-mates
START = ElasticParameters(
    fine_share=0.25,
    rough_share=0.15,
    hand_share=0.25,
    error=3.0,
    amplitude=7.0,
    strain=0.04,
    kappa=250.0,
    alpha=8.0,
    beta=1.0,
    fine_error=1.6,
    fine_kappa=400.0,
    rough_error=4.5,
    rough_amplitude=17.0,
    rough_length=140.0,
    rough_strain=0.16,
    rough_kappa=130.0,
    tail=0.2,
    fine_tail=0.2,
    rough_tail=0.1,
    type_agreement=0.84,
    gamma=0.0,
    turning=1.0,
    print_crowding=0.25,
    shared_crowding=0.65,
    type_rarity=1.0,
    ending_cost=0.2,
    edge_cost=0.5,
    breadth=1.0,
    unmarked=3.0,
    fine_unmarked=3.0,
    rough_unmarked=3.0,
    overlap=0.7,
    twin_excuse=0.7,
    crowded_miss=0.5,
    apart=0.005,
    pose_cost=0.5,
)

_GEOMETRY = ("error", "amplitude", "length", "strain", "kappa", "tail")
#: The directions and types of marks made by hand stay as they were measured on real ones.
_MEASURED = ("hand_kappa", "hand_tail")
_HAND_AGREEMENT = 0.71
_MOST_SIMULATED = 600
_MOST_DRAWS = 250  # of matchings, to fit one regime's geometry
_CLEAR_MATE = np.log(100)


class Labelled(NamedTuple):
    """A pair that stands for `weight` pairs of its list."""

    print: Configuration
    mark: Configuration
    mated: bool
    weight: float = 1.0


class Roles(NamedTuple):
    """For each pair: whether it is mated, whether it was simulated, and its weight.

    The weights sum to 1 over the mates, over the listed non-mates, and over the simulated ones.
    """

    mated: np.ndarray
    simulated: np.ndarray
    weights: np.ndarray


def fit_elastic(
    lists: Sequence[Sequence[Labelled]],
    seed: int = 0,
    tasks: Tasks = HERE,
    step: Callable[[], object] = lambda: None,
    start: ElasticParameters = START,
    fixed: Sequence[str] = (),
) -> ElasticParameters:
    """The mates of each list weigh the same in all, and so do the non-mates of each.

    `step` is called after each round. The parameters named in `fixed` keep their starting values.
    """
    pairs, roles = _with_roles(lists, np.random.default_rng(seed))
    parameters = start
    mates = [pair for pair in pairs if pair.mated]
    for round_ in range(ROUNDS - 1):
        digests = _digests(mates, parameters, (seed, round_), tasks)
        parameters = _fit_regimes(digests, parameters, start, (*fixed, *_MEASURED))
        step()
    digests = _digests(pairs, parameters, (seed, ROUNDS), tasks)
    parameters = fit_worth(digests, roles, parameters, start, fixed)
    step()
    return replace(parameters, **{n: float(f"{v:.4g}") for n, v in parameters.as_dict().items()})


def _with_roles(
    lists: Sequence[Sequence[Labelled]], rng: np.random.Generator
) -> tuple[list[Labelled], Roles]:
    """The listed pairs, and then simulated close non-matches."""
    pairs = [pair for each in lists for pair in each]
    mated = np.array([pair.mated for pair in pairs], bool)
    mates, others = int(mated.sum()), int((~mated).sum())
    if min(mates, others) < LEAST_EACH:
        raise InputError(
            f"Fitting the elastic model needs at least {LEAST_EACH} mates and {LEAST_EACH} "
            f"non-mates, not {mates} and {others}."
        )
    weights = np.array([pair.weight for pair in pairs])
    for groups in (2 * np.arange(len(lists)).repeat([len(e) for e in lists]) + mated, mated * 1):
        weights = weights / np.bincount(groups, weights)[groups]
    count = min(_MOST_SIMULATED, others)
    simulated = np.arange(len(pairs) + count) >= len(pairs)
    pairs += [Labelled(*close_non_match(rng), False) for _ in range(count)]
    weights = np.append(weights, np.full(count, 1 / count))
    return pairs, Roles(np.append(mated, np.zeros(count, bool)), simulated, weights)


def _digests(
    pairs: Sequence[Labelled], parameters: ElasticParameters, name: tuple[int, int], tasks: Tasks
) -> list[Digest]:
    def one(i: int) -> Digest:
        return digest(pairs[i].print, pairs[i].mark, parameters, stream(*name, i))

    return tasks.map(one, range(len(pairs)))


def _fit_regimes(
    mates: Sequence[Digest],
    current: ElasticParameters,
    start: ElasticParameters,
    fixed: Sequence[str],
) -> ElasticParameters:
    draws = [d.partners for d in mates if d.log_lr > _CLEAR_MATE and len(d.partners.mark) >= 3]
    in_use = [prefix for prefix in REGIME_PREFIXES if getattr(current, f"{prefix}share", 1) > 0]
    agreements = {}
    for r, prefix in enumerate(in_use):
        own = [partners for partners in draws if partners.regime == r]
        agreements[prefix] = _HAND_AGREEMENT if prefix == "hand_" else _type_agreement(own)
        names = [prefix + name for name in _GEOMETRY if prefix + name not in fixed]
        current = _fit_geometry(own[:: len(own) // _MOST_DRAWS + 1], names, current, start)
    best = max(agreements.values())
    doubts = {f"{prefix}type_doubt": (best - q) / (best - 0.5) for prefix, q in agreements.items()}
    return replace(current, type_agreement=best, **doubts)


def _type_agreement(draws: Sequence[Partners]) -> float:
    """The share of typed pairs that agree, as if three of four more pairs had agreed."""
    both = np.concatenate([[1, 1, 1, -1], *(each.print.t * each.mark.t for each in draws)])
    return float(np.clip(np.mean(both[both != 0] > 0), 0.51, 0.999))


def _fit_geometry(
    draws: Sequence[Partners],
    names: Sequence[str],
    current: ElasticParameters,
    start: ElasticParameters,
) -> ElasticParameters:
    likelihoods = [geometry_of(partners, current) for partners in draws]
    scale = 1 + sum(len(partners.mark) for partners in draws)

    def cost(parameters: ElasticParameters) -> float:
        return -sum(likelihood(parameters) for likelihood in likelihoods) / scale

    return minimised(cost, names, current, start, 1 / scale)


# Fits the parameters that say what a matching is worth, by reweighting kept particles.
#
# The cost is the cross-entropy of decisions at several prior odds. At even odds it is Cllr. At long
# odds it is ruled by the few highest non-mates, which are what the discounts are for.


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
_PENALTY = 3e-4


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

    return minimised(cost, [name for name in _WORTH if name not in fixed], current, start, _PENALTY)


# Minimises a cost over some of the elastic model's parameters.


#: Each regime keeps enough of the mates for its stretch to be fitted. It also keeps a tail, and
#: with that the limit on its scale.
_NARROWER = {"share": (0.1, 0.35), "tail": (0.05, 1.0)}
#: The parameters whose names end so are varied on a log scale.
_POSITIVE = ("error", "amplitude", "length", "strain", "kappa", "alpha", "beta", "apart", "share")


def minimised(
    cost: Callable[[ElasticParameters], float],
    names: Sequence[str],
    current: ElasticParameters,
    start: ElasticParameters,
    penalty: float,
) -> ElasticParameters:
    """Vary `names` from `current`. To lie one unit from `start` in one of them costs `penalty`."""
    logged = np.array([name.endswith(_POSITIVE) for name in names])
    ranges = [_NARROWER.get(name.rpartition("_")[2], start.ranges[name]) for name in names]
    low, high = np.array(ranges).T

    def packed(values: Sequence[float] | np.ndarray) -> np.ndarray:
        return np.where(logged, np.log(np.maximum(values, 1e-4)), values)

    def unpacked(x: np.ndarray) -> ElasticParameters:
        values = np.where(logged, np.exp(x), x).clip(low, high)
        return replace(current, **dict(zip(names, values.tolist(), strict=True)))

    centre, first = (packed([getattr(each, n) for n in names]) for each in (start, current))
    found = minimize(
        lambda x: cost(unpacked(x)) + penalty * np.square(x - centre).sum(),
        first,
        method="L-BFGS-B",
        bounds=list(zip(packed(low), packed(high), strict=True)),
        options={"maxiter": 40, "ftol": 2e-6, "eps": 1e-5},
    )
    return unpacked(found.x)
