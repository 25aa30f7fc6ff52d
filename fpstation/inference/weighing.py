"""The figure alone, for callers that need nothing else of a comparison."""

import numpy as np

from fpstation.core import Configuration, Parameters, Settings
from fpstation.core.result import LN10
from fpstation.inference.engines import engine_for
from fpstation.inference.replicates import refine
from fpstation.inference.streams import stream

_CLEARLY = 4  # Monte Carlo errors


def weigh(
    print: Configuration, mark: Configuration, parameters: Parameters, settings: Settings
) -> tuple[float, float]:
    """The particles' log10 Λ and its Monte Carlo error, exactly as `Computation` finds them."""
    for estimate in refine(engine_for(print, mark, parameters, settings.revision), settings):
        figures = estimate.log10_lr, estimate.mc_error
    return figures


def weigh_if_supported(
    print: Configuration, mark: Configuration, parameters: Parameters, settings: Settings
) -> tuple[float, float]:
    """As `weigh`, but a figure that is clearly below 0 is made no more precise."""
    for estimate in refine(engine_for(print, mark, parameters, settings.revision), settings):
        if estimate.log10_lr + _CLEARLY * estimate.mc_error < 0:
            break
    return estimate.log10_lr, estimate.mc_error


def weigh_roughly(
    print: Configuration, mark: Configuration, parameters: Parameters, settings: Settings
) -> tuple[float, float]:
    """From one hasty replicate, whose error is given as 0. It only says which pairs to weigh."""
    engine = engine_for(print, mark, parameters, settings.revision, hasty=True)
    particles = engine.particles(engine.first_count, stream(settings.seed, "rough"))
    return float(np.logaddexp.reduce(particles.log_weights)) / LN10, 0.0
