"""Appendices A, B and D: the models' raw figures, the chains and the calibration."""

from typing import Any

from fpstation.calibration.calibration import Calibration
from fpstation.case import Run
from fpstation.core import Notice, Result
from fpstation.core.result import TRACE_CAPTIONS
from fpstation.core.wording import calibrated_figure, raw_figure, signed, times
from fpstation.report.case.assets import Assets
from fpstation.report.case.drawings.plots import trace_plot
from fpstation.report.figures import tippett_plot


def statistics(run: Run, plots: Assets | None) -> dict[str, Any]:
    results = (*run.results, *([run.cross_check] if run.cross_check else []))
    return {
        "figures": [_figures(result, result is run.result) for result in results],
        "notices": [
            (_title(r), n.message) for r in results for n in r.notices if _untold(run, r, n)
        ],
        "chains": [_chains(result, plots) for result in run.results if result.traces],
    }


def calibration_of(calibration: Calibration, only: Result | None, assets: Assets) -> dict[str, Any]:
    """`only` is the result to show on it, in a report that has no other."""
    calibrated = only.calibrated if only else None
    figure = calibrated.log10_lr if calibrated else None
    lower, upper = calibration.map.lower, calibration.map.upper
    return {
        "model": calibration.model,
        "source": calibration.source,
        "file": assets.add(tippett_plot(calibration.tippett, figure, 84, 58)),
        "raw": signed(_put_through(calibration, only)) if only else None,
        "figure": calibrated_figure(calibrated) if calibrated else None,
        "lower": f"1/{times(lower)} ({signed(lower)})",
        "upper": f"{times(upper)} ({signed(upper)})",
        "cllr": f"{calibration.cllr:.2f}",
        "scale_name": calibration.scale.name,
        "scale": calibration.scale.rows(),
    }


def _put_through(calibration: Calibration, result: Result) -> float:
    """The minutiae's own calibration is given nothing that the ridges added."""
    alone = calibration.model != result.model
    return result.log10_lr - (max(result.by_ridges or 0.0, 0.0) if alone else 0.0)


def _untold(run: Run, result: Result, notice: Notice) -> bool:
    """Whether another result's notice says what those of the reported one do not."""
    if result is run.cross_check:
        return notice.code == "methods_disagree"
    told = {each.code for each in run.result.notices} - {"tolerance_missed"}
    return result is not run.result and notice.code not in told


def _title(result: Result) -> str:
    by_chib = result.settings.method == "chib"
    return f"{result.model.capitalize()}{', Chib’s method' if by_chib else ''}"


def _figures(result: Result, reported: bool) -> list[str]:
    unit = "sweeps" if result.settings.method == "chib" else "particles"
    return [
        _title(result) + (" (reported)" if reported else ""),
        raw_figure(result),
        f"{result.settings.tolerance:g}, {'met' if result.tolerance_met else 'missed'}",
        f"{result.work:,} {unit}",
        calibrated_figure(result.calibrated) if result.calibrated else "none",
    ]


def _chains(result: Result, plots: Assets | None) -> dict[str, Any]:
    return {
        "file": None if plots is None else plots.add(trace_plot(result)),
        "title": result.model,
        "count": len(result.traces),
        "sweeps": f"{result.settings.sweeps:,}",
        "diagnostics": [
            (
                TRACE_CAPTIONS.get(d.name, d.name),
                "constant" if d.r_hat is None else f"{d.r_hat:.2f}" if d.r_hat < 100 else "> 100",
                "–" if d.ess is None else f"{d.ess:,.0f}",
            )
            for d in result.diagnostics
        ],
    }
