"""How far a result depends on the model's main parameters."""

from dataclasses import replace

from fpstation.core import Configuration, Impression, Result
from fpstation.core.models import model_named, part
from fpstation.core.result import Variation
from fpstation.inference.engines import pictured
from fpstation.inference.explanation import variations
from fpstation.models.parameter_file import parameters_from


def parameter_sensitivity(
    print: Impression, mark: Impression, result: Result
) -> tuple[Variation, ...]:
    """The result with each of the model's main parameters a fifth lower and a quarter higher."""
    model = model_named(result.model)
    sides = [
        pictured(each, role, result.settings.revision)
        if model.needs_images
        else Configuration.of(each, role)
        for role, each in (("print", print), ("mark", mark))
    ]
    # Eight repeats must not take eight times as long as a hard comparison.
    settings = replace(result.settings, budget=min(result.settings.budget, 20_000))
    figure = part(model.computation).figure
    return tuple(
        Variation(name, value, figure(*sides, varied, settings)[0])
        for name, value, varied in variations(parameters_from(result.model, result.parameters))
    )
