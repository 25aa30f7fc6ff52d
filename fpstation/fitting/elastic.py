"""Fits the elastic model to pairs of known source.

Each round draws particles under the current parameters. The stretch of each regime and the
agreement of types are then fitted by maximum likelihood to a draw of each mate's matching
(stochastic EM). The rest decide how much a matching is worth, and are fitted by minimising Cllr,
with simulated close non-matches counted among the non-mates.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from fpstation.core import Configuration, InputError
from fpstation.inference.elastic.reweighting import Digest, Partners, digest, log_geometry, log_lrs
from fpstation.inference.elastic.tables import tables
from fpstation.inference.streams import stream
from fpstation.inference.tasks import HERE, Tasks
from fpstation.models.elastic.close_non_matches import close_non_match
from fpstation.models.elastic.parameters import REGIME_PREFIXES, ElasticParameters

ROUNDS = 4
LEAST_EACH = 30  # mates, and non-mates
START = ElasticParameters(
    fine_share=0.3,
    rough_share=0.3,
    error=3.0,
    strain=0.03,
    kappa=150.0,
    gamma=0.0,
    turning=1.0,
    print_crowding=0.5,
    mark_crowding=0.5,
    type_rarity=1.0,
    overlap=0.5,
    apart=0.01,
)

_STRETCH = ("error", "amplitude", "length", "strain", "kappa")
_POSITIVE = (*(p + n for p in REGIME_PREFIXES for n in ("alpha", "beta")), "apart")
_SHARES = ("fine_share", "rough_share")
_OTHERS = ("gamma", "print_crowding", "mark_crowding", "overlap", "pose_cost")
_WORTH = (*_POSITIVE, *_SHARES, *_OTHERS)
#: So that each regime keeps enough mates for its stretch to be fitted.
_SHARE_RANGE = (0.1, 0.45)
_CLOSE_NON_MATCHES, _CLOSE_WEIGHT = 1_000, 1.0
_MATE_EFFORT = 4
_CLEAR_MATE = np.log(100)
#: The pull of `START`: the cost, in bits of Cllr, of moving one parameter by one unit.
_RIDGE = 3e-4


class Labelled(NamedTuple):
    print: Configuration
    mark: Configuration
    mated: bool


def fit_elastic(
    lists: Sequence[Sequence[Labelled]],
    seed: int = 0,
    tasks: Tasks = HERE,
    step: Callable[[], object] = lambda: None,
    start: ElasticParameters = START,
    fixed: Sequence[str] = (),
) -> ElasticParameters:
    """Every list weighs the same, and its mates as much as its non-mates.

    `step` is called after each round. The parameters named in `fixed` keep their starting values.
    """
    pairs, weights = _weighted(lists, np.random.default_rng(seed))
    mated = np.array([pair.mated for pair in pairs])
    parameters = start
    for round_ in range(ROUNDS):
        digests = _digests(pairs, parameters, (seed, round_), tasks)
        parameters = _fit_worth(digests, mated, weights, parameters, start, fixed)
        # The last round fits the worth to the final stretch.
        if round_ < ROUNDS - 1:
            draws = [d.partners for d, m in zip(digests, mated, strict=True) if m and _clear(d)]
            for r, prefix in enumerate(REGIME_PREFIXES):
                own = [partners for partners in draws if partners.regime == r]
                parameters = _fit_stretch(own, prefix, parameters, start, fixed)
            parameters = replace(parameters, type_agreement=_type_agreement(draws))
        step()
    return replace(parameters, **{n: float(f"{v:.4g}") for n, v in parameters.as_dict().items()})


def _weighted(
    lists: Sequence[Sequence[Labelled]], rng: np.random.Generator
) -> tuple[list[Labelled], np.ndarray]:
    pairs = [pair for each in lists for pair in each]
    mates = sum(pair.mated for pair in pairs)
    if min(mates, len(pairs) - mates) < LEAST_EACH:
        raise InputError(
            f"Fitting the elastic model needs at least {LEAST_EACH} mates and {LEAST_EACH} "
            f"non-mates, not {mates} and {len(pairs) - mates}."
        )
    parts = []
    for each in lists:
        kinds = np.array([pair.mated for pair in each], dtype=int)
        parts.append(1 / np.bincount(kinds)[kinds])
    weights, mated = np.concatenate(parts), np.array([pair.mated for pair in pairs])
    weights /= 2 * np.where(mated, weights[mated].sum(), weights[~mated].sum())
    count = min(_CLOSE_NON_MATCHES, len(pairs) - mates)
    pairs += [Labelled(*close_non_match(rng), False) for _ in range(count)]
    return pairs, np.append(weights, np.full(count, _CLOSE_WEIGHT / 2 / count))


def _digests(
    pairs: Sequence[Labelled], parameters: ElasticParameters, name: tuple[int, int], tasks: Tasks
) -> list[Digest]:
    def one(i: int) -> Digest:
        print, mark, mated = pairs[i]
        return digest(print, mark, parameters, _MATE_EFFORT if mated else 1, stream(*name, i))

    return tasks.map(one, range(len(pairs)))


def _clear(found: Digest) -> bool:
    return found.log_lr > _CLEAR_MATE and len(found.partners.mark) >= 3


def _type_agreement(draws: Sequence[Partners]) -> float:
    """The share of typed pairs that agree, as if three of four more pairs had agreed."""
    both = np.concatenate([[1, 1, 1, -1], *(each.print.t * each.mark.t for each in draws)])
    return float(np.clip(np.mean(both[both != 0] > 0), *START.ranges["type_agreement"]))


def _fit_stretch(
    draws: Sequence[Partners],
    prefix: str,
    current: ElasticParameters,
    start: ElasticParameters,
    fixed: Sequence[str],
) -> ElasticParameters:
    def cost(parameters: ElasticParameters) -> float:
        return -sum(log_geometry(partners, parameters) for partners in draws)

    names = [prefix + name for name in _STRETCH if prefix + name not in fixed]
    scale = 1 + sum(len(partners.mark) for partners in draws)
    return _minimised(lambda p: cost(p) / scale, current, start, names, names, 1 / scale)


def _fit_worth(
    digests: Sequence[Digest],
    mated: np.ndarray,
    weights: np.ndarray,
    current: ElasticParameters,
    start: ElasticParameters,
    fixed: Sequence[str],
) -> ElasticParameters:
    # Most non-mates cost next to nothing, so a weighted sample of those will do.
    chance = np.where(mated, 1.0, np.exp([min(d.log_lr + 1, 0) for d in digests]).clip(min=0.1))
    used = np.flatnonzero(np.diff(np.floor(np.cumsum(chance)), prepend=0)).tolist()
    table = np.concatenate([digests[i].table for i in used])
    ends = np.cumsum([len(digests[i].table) for i in used])
    signs, shares = np.where(mated[used], -1.0, 1.0), (weights / chance)[used] / np.log(2)

    def cllr(parameters: ElasticParameters) -> float:
        return float(np.logaddexp(0, signs * log_lrs(table, ends, *tables(parameters))) @ shares)

    names = [name for name in _WORTH if name not in fixed]
    return _minimised(cllr, current, start, names, (*_POSITIVE, *_SHARES), _RIDGE)


def _minimised(
    cost: Callable[[ElasticParameters], float],
    current: ElasticParameters,
    start: ElasticParameters,
    names: Sequence[str],
    positive: Sequence[str],
    ridge: float,
) -> ElasticParameters:
    """Vary `names`, those that are `positive` on a log scale, with a pull towards `start`."""
    logged = np.isin(names, positive)
    low, high = np.array([_SHARE_RANGE if n in _SHARES else start.ranges[n] for n in names]).T

    def packed(values: Sequence[float] | np.ndarray) -> np.ndarray:
        return np.where(logged, np.log(np.maximum(values, 1e-4)), values)

    def unpacked(x: np.ndarray) -> ElasticParameters:
        values = np.where(logged, np.exp(x), x).clip(low, high)
        return replace(current, **dict(zip(names, values.tolist(), strict=True)))

    centre, first = (packed([getattr(each, n) for n in names]) for each in (start, current))
    found = minimize(
        lambda x: cost(unpacked(x)) + ridge * np.square(x - centre).sum(),
        first,
        method="L-BFGS-B",
        bounds=list(zip(packed(low), packed(high), strict=True)),
        options={"maxiter": 30, "ftol": 2e-5, "eps": 1e-5},
    )
    return unpacked(found.x)
