"""Gets the kernels ready before the first comparison needs them."""

import numpy as np

from fpstation.comparison.compare import compare
from fpstation.core import STANDARD_PPI, Configuration, Impression, Minutia
from fpstation.inference.screening import PrintSet, Screen


def warm_up(model: str) -> None:
    """Compile a model's kernels and the screen's, or load them, by a tiny comparison."""
    corners = ((0, 0, 10), (60, 5, 100), (10, 70, 200), (80, 90, 300), (40, 130, 50))
    stripes = (np.indices((140, 90))[0] % 9 * 28).astype(np.uint8) if model == "ridges" else None
    tiny = Impression(tuple(Minutia(*corner) for corner in corners), STANDARD_PPI, image=stripes)
    compare(tiny, tiny, model=model, calibration=None, chains=1, sweeps=100, explain=True)
    configuration = Configuration.of(tiny)
    Screen(configuration).scores(PrintSet.of([configuration]))
