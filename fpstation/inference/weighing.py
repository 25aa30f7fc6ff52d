"""The figure alone, for callers that need nothing else of a comparison."""

import numpy as np

from fpstation.core import Configuration, Parameters, Settings
from fpstation.core.result import LN10
from fpstation.inference.engines import engine_for
from fpstation.inference.replicates import refine
from fpstation.inference.streams import stream


def weigh(
    print: Configuration, mark: Configuration, parameters: Parameters, settings: Settings
) -> tuple[float, float]:
    """The particles' log10 Λ and its Monte Carlo error, exactly as `Computation` finds them."""
    for estimate in refine(engine_for(print, mark, parameters, settings.revision), settings):
        figures = estimate.log10_lr, estimate.mc_error
    return figures


def weigh_roughly(
    print: Configuration, mark: Configuration, parameters: Parameters, settings: Settings
) -> float:
    """log10 Λ from one hasty replicate. It says which pairs to weigh, and is never reported."""
    engine = engine_for(print, mark, parameters, settings.revision, hasty=True)
    particles = engine.particles(engine.first_count, stream(settings.seed, "rough"))
    return float(np.logaddexp.reduce(particles.log_weights)) / LN10
