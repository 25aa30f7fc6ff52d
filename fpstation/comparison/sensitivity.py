"""How far a result depends on the model's main parameters."""

from dataclasses import replace

import numpy as np

from fpstation.core import Configuration, Impression, Result
from fpstation.core.result import Variation
from fpstation.imaging.ridge_match.cutout import PicturedConfiguration
from fpstation.inference.ridges.choice import weigh_any
from fpstation.models.elastic.parameters import REGIME_PREFIXES
from fpstation.models.parameter_file import parameters_from

_VARIATION = 1.25
_VARIED = {
    "elastic": ("error", "amplitude", "length", "kappa"),
    "published": ("rho0", "chi", "omega", "kappa"),
    "ridges": ("error", "amplitude", "kappa", "ridge_quirks", "ridge_clear_area"),
}


def parameter_sensitivity(
    print: Impression, mark: Impression, result: Result
) -> tuple[Variation, ...]:
    """The result with each of the model's main parameters a fifth lower and a quarter higher.

    An elastic parameter is varied in all regimes at once.
    """
    kind = PicturedConfiguration if result.model == "ridges" else Configuration
    sides = kind.of(print, "print"), kind.of(mark, "mark")
    ranges = parameters_from(result.model, result.parameters).ranges
    # Eight repeats must not take eight times as long as a hard comparison.
    settings = replace(result.settings, budget=min(result.settings.budget, 20_000))
    found = []
    for name in _VARIED[result.model]:
        for factor in (1 / _VARIATION, _VARIATION):
            values = {
                each: float(np.clip(value * factor, *ranges[each]))
                for each, value in result.parameters.items()
                if each in (prefix + name for prefix in REGIME_PREFIXES)
            }
            varied = parameters_from(result.model, result.parameters | values)
            found.append(Variation(name, values[name], weigh_any(*sides, varied, settings)[0]))
    return tuple(found)
