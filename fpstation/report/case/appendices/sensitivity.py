"""Appendix C: how far the figure depends on single minutiae and on the model's parameters."""

from itertools import groupby
from typing import Any

import numpy as np

from fpstation.case import Run
from fpstation.comparison.sensitivity import parameter_sensitivity
from fpstation.core import FpstationError
from fpstation.core.result import Variation
from fpstation.core.wording import signed
from fpstation.report.case.assets import Assets
from fpstation.report.case.drawings.plots import leave_one_out_plot
from fpstation.report.case.reported import ReportedPair

_PARAMETER_CAPTIONS = {
    "error": "position error",
    "amplitude": "size of the stretch",
    "length": "reach of the stretch",
    "kappa": "precision of directions",
    "rho0": "minutiae on a finger",
    "chi": "share of bifurcations",
    "omega": "position error",
    "ridge_quirks": "shared bends of ridges",
    "ridge_clear_area": "chance fit of ridges",
}


def sensitivity(pair: ReportedPair, run: Run, plots: Assets | None) -> dict[str, Any]:
    result = run.result
    found, failure = _variations(pair, run)
    rows = [
        [
            _PARAMETER_CAPTIONS.get(name, name.replace("_", " ")),
            *(cell for v in group for cell in (f"{v.value:.3g}", signed(v.log10_lr))),
        ]
        for name, group in groupby(found, lambda variation: variation.name)
    ]
    figures = [
        (result.log10_lr, result.mark_count),
        *((variation.log10_lr, result.mark_count) for variation in found),
        *((figure, result.mark_count - 1) for figure in result.leave_one_out),
    ]
    span = None
    if len(figures) > 1 and (calibration := pair.calibration):
        calibrated = [calibration.apply(*figure, result.by_ridges).log10_lr for figure in figures]
        span = list(dict.fromkeys(signed(end(calibrated)) for end in (min, max)))
    return {
        "single": _leave_one_out(pair, run, plots),
        "rows": rows,
        "brief": run.brief,
        "stored": bool(result.sensitivity),
        "failure": failure,
        "revision": result.settings.revision,
        "calibrated": span,
    }


def _variations(pair: ReportedPair, run: Run) -> tuple[tuple[Variation, ...], str | None]:
    """The stored table, or else one computed with the run's own settings, and so its revision."""
    if run.result.sensitivity or run.brief:
        return run.result.sensitivity, None
    try:
        return parameter_sensitivity(*pair.case.impressions(run.inputs), run.result), None
    except Exception as error:  # The stored result stands, whatever stops this computation.
        cause = str(error) if isinstance(error, FpstationError) else type(error).__name__
        return (), cause.rstrip(".")


def _leave_one_out(pair: ReportedPair, run: Run, plots: Assets | None) -> dict[str, Any] | None:
    figures, named = run.result.leave_one_out, pair.mark.numbers
    if not figures:
        return None
    return {
        "file": None if plots is None else plots.add(leave_one_out_plot(run.result, named)),
        "all": signed(run.result.log10_lr),
        "low": signed(min(figures)),
        "high": signed(max(figures)),
        "lowest": named[int(np.argmin(figures))],
        "highest": named[int(np.argmax(figures))],
    }
