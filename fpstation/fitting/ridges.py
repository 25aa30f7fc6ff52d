"""Fits the ridges' weights to pairs of known source. The elastic parameters stay as given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from fpstation.core import Configuration, InputError, Settings
from fpstation.core.result import LN10
from fpstation.imaging.ridge_match.cutout import PicturedConfiguration
from fpstation.imaging.ridge_match.degrading import as_from_a_scene
from fpstation.inference.engines import engine_for
from fpstation.inference.replicates import refine
from fpstation.inference.ridges.alignments import MOST_ALIGNMENTS, find_alignments
from fpstation.inference.ridges.factor import log_factor, log_ratios
from fpstation.models.elastic.parameters import ElasticParameters
from fpstation.models.ridges.parameters import WEIGHTS, RidgeParameters

#: One comparison, reduced to what its figure needs under any weights. `weight` is how many pairs
#: it stands for.
EXAMPLE = np.dtype(
    [
        ("measures", "f4", (MOST_ALIGNMENTS, len(WEIGHTS))),
        ("log_masses", "f8", MOST_ALIGNMENTS),
        ("log_empty", "f8"),
        ("to_object", "f8"),
        ("pairs", "i8"),
        ("log_lr", "f8"),
        ("mated", "?"),
        ("weight", "f8"),
    ]
)
_LEAST_EXAMPLES = 30
#: The cost is Cllr at even odds, and at odds of 1 to 300, where false matches are decided.
_LOG_ODDS = (0.0, np.log(300))
#: The cost of each squared natural logarithm that the ridges take from a mate, and of the weights.
_HARM, _RIDGE_PENALTY = 0.5, 1e-4


@dataclass(frozen=True)
class Truth:
    mated: bool
    weight: float = 1.0


def example_of(
    print: PicturedConfiguration,
    mark: PicturedConfiguration,
    truth: Truth,
    parameters: ElasticParameters,
    settings: Settings,
) -> np.ndarray:
    engine = engine_for(print, mark, parameters)
    found, example = find_alignments(print, mark, engine, parameters), np.zeros((), EXAMPLE)
    *_, estimate = refine(engine, settings)
    count = len(found.log_masses)
    example["measures"][:count] = found.measures
    example["log_masses"] = np.append(found.log_masses, [-np.inf] * (MOST_ALIGNMENTS - count))
    example["log_empty"], example["to_object"] = found.log_empty, found.to_object
    example["pairs"], example["log_lr"] = found.pairs, estimate.log10_lr * LN10
    example["mated"], example["weight"] = truth.mated, truth.weight
    return example


def examples_of(
    print: Configuration,
    mark: Configuration,
    truth: Truth,
    parameters: ElasticParameters,
    settings: Settings,
) -> list[np.ndarray]:
    """Of a pair with images: the mark as it is, and as if from a scene."""
    assert isinstance(print, PicturedConfiguration)
    assert isinstance(mark, PicturedConfiguration)
    random = np.random.default_rng([settings.seed, *mark.digest[:8]])
    spoilt = PicturedConfiguration.of(as_from_a_scene(mark.picture(), random))
    return [example_of(print, each, truth, parameters, settings) for each in (mark, spoilt)]


def added_to(examples: np.ndarray, parameters: RidgeParameters) -> np.ndarray:
    """What the ridges add to each example, in natural logarithms."""
    ratios = log_ratios(examples["measures"], examples["to_object"][:, None], parameters)
    rest = (examples[name] for name in ("log_masses", "log_empty", "pairs", "log_lr"))
    return log_factor(ratios, *rest)


def fit_ridges(
    examples: Sequence[np.ndarray] | np.ndarray, elastic: ElasticParameters
) -> RidgeParameters:
    """The weights that best tell mates from non-mates while they take little from any mate."""
    table = np.array(examples, EXAMPLE)
    mated, weights = table["mated"], table["weight"]
    if min(mated.sum(), (~mated).sum()) < _LEAST_EXAMPLES:
        raise InputError(f"A fit needs at least {_LEAST_EXAMPLES} mates and as many non-mates.")
    shares = weights / np.where(mated, weights[mated].sum(), weights[~mated].sum())
    spread = np.sqrt(np.mean(table["measures"][:, 0].astype(float) ** 2, axis=0)) + 1e-6
    start = RidgeParameters(**{name: getattr(elastic, name) for name in ElasticParameters.ranges})
    most = np.array([start.ranges[name][1] for name in WEIGHTS])

    def unpacked(x: np.ndarray) -> RidgeParameters:
        return replace(start, **dict(zip(WEIGHTS, np.clip(x / spread, 0, most), strict=True)))

    def cost(x: np.ndarray) -> float:
        added = added_to(table, unpacked(x))
        against = np.where(mated, -1, 1) * (table["log_lr"] + added)
        loss = mated * _HARM * np.minimum(added, 0) ** 2
        for odds in _LOG_ODDS:
            missed, false = np.logaddexp(0, against + odds), np.logaddexp(0, against - odds)
            loss += np.where(mated, missed, np.exp(odds) * false)
        return float((shares * loss).sum() + _RIDGE_PENALTY * (x**2).sum())

    bounds = [(0.0, high) for high in most * spread]
    options = {"maxiter": 60, "ftol": 1e-5}
    found = unpacked(
        minimize(cost, 0.5 * np.minimum(most * spread, 1), bounds=bounds, options=options).x
    )
    return replace(found, **{name: float(f"{getattr(found, name):.4g}") for name in WEIGHTS})
