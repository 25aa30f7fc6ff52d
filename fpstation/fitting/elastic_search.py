"""Minimises a cost over some of the elastic model's parameters."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from fpstation.models.elastic.parameters import ElasticParameters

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
    pull: float,
) -> ElasticParameters:
    """Vary `names` from `current`. To lie one unit from `start` in one of them costs `pull`."""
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
        lambda x: cost(unpacked(x)) + pull * np.square(x - centre).sum(),
        first,
        method="L-BFGS-B",
        bounds=list(zip(packed(low), packed(high), strict=True)),
        options={"maxiter": 40, "ftol": 2e-6, "eps": 1e-5},
    )
    return unpacked(found.x)
