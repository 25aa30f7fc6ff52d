"""How far a result depends on the model's main parameters."""

from dataclasses import replace

import numpy as np

from fpstation.core import Configuration, Impression, Result
from fpstation.core.models import model_named, part
from fpstation.core.result import Variation
from fpstation.inference.engines import pictured
from fpstation.models.elastic.parameters import REGIME_PREFIXES
from fpstation.models.parameter_file import parameters_from

_VARIATION = 1.25


def parameter_sensitivity(
    print: Impression, mark: Impression, result: Result
) -> tuple[Variation, ...]:
    """The result with each of the model's main parameters a fifth lower and a quarter higher.

    An elastic parameter is varied in all regimes at once.
    """
    model = model_named(result.model)
    sides = [
        pictured(each, role, result.settings.revision)
        if model.needs_images
        else Configuration.of(each, role)
        for role, each in (("print", print), ("mark", mark))
    ]
    ranges = parameters_from(result.model, result.parameters).ranges
    # Eight repeats must not take eight times as long as a hard comparison.
    settings = replace(result.settings, budget=min(result.settings.budget, 20_000))
    found = []
    for name in model.varied:
        for factor in (1 / _VARIATION, _VARIATION):
            values = {
                each: float(np.clip(value * factor, *ranges[each]))
                for each, value in result.parameters.items()
                if each in (prefix + name for prefix in REGIME_PREFIXES)
            }
            varied = parameters_from(result.model, result.parameters | values)
            figure, *_ = part(model.computation).figure(*sides, varied, settings)
            found.append(Variation(name, values[name], figure))
    return tuple(found)
