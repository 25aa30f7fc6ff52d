"""The appendix's account of the figure: the models, the chains, sensitivity and calibration."""

from itertools import groupby
from typing import Any

import numpy as np

from fpstation.case import Run
from fpstation.comparison.sensitivity import parameter_sensitivity
from fpstation.core import Notice, Result
from fpstation.core.result import TRACE_CAPTIONS
from fpstation.core.wording import calibrated_figure, raw_figure, signed
from fpstation.report.case.plots import leave_one_out_plot, trace_plot
from fpstation.report.case.subject import Subject
from fpstation.report.case.summary import TECHNICAL
from fpstation.report.figures import tippett_plot

_PARAMETER_CAPTIONS = {
    "error": "position error",
    "amplitude": "size of the stretch",
    "length": "reach of the stretch",
    "kappa": "precision of directions",
    "rho0": "minutiae on a finger",
    "chi": "share of bifurcations",
    "omega": "position error",
}


def statistics(subject: Subject, assets: dict[str, bytes]) -> dict[str, Any]:
    run = subject.run
    results = (*run.results, *([run.cross_check] if run.cross_check else []))
    return {
        "model": run.result.model,
        "figures": [_figures(result, result is run.result) for result in results],
        "notices": [
            (_title(r), n.message) for r in results for n in r.notices if _untold(run, r, n)
        ],
        "chains": [_chains(result, assets) for result in run.results if result.traces],
        "leave_one_out": _leave_one_out(run.result, assets),
        "variations": _variations(subject),
        "calibration": _calibration(subject, assets),
    }


def _untold(run: Run, result: Result, notice: Notice) -> bool:
    """Whether a notice says anything that page one, or the other results, have not."""
    if result is run.cross_check:
        return notice.code == "methods_disagree"
    on_page_one = notice.code in {n.code for n in run.result.notices}.difference(TECHNICAL)
    return notice.code == "tolerance_missed" or not on_page_one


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


def _chains(result: Result, assets: dict[str, bytes]) -> dict[str, Any]:
    assets[name := f"traces-{result.model}.svg"] = trace_plot(result)
    return {
        "file": name,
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


def _leave_one_out(result: Result, assets: dict[str, bytes]) -> dict[str, Any] | None:
    if not result.leave_one_out:
        return None
    assets["leave-one-out.svg"] = leave_one_out_plot(result)
    figures = result.leave_one_out
    return {
        "all": signed(result.log10_lr),
        "low": signed(min(figures)),
        "high": signed(max(figures)),
        "lowest": int(np.argmin(figures)) + 1,
    }


def _variations(subject: Subject) -> dict[str, Any]:
    result = subject.result
    found = parameter_sensitivity(*subject.case.impressions(subject.run.inputs), result)
    rows = [
        [
            _PARAMETER_CAPTIONS.get(name, name.replace("_", " ")),
            *(cell for v in group for cell in (f"{v.value:.3g}", signed(v.log10_lr))),
        ]
        for name, group in groupby(found, lambda variation: variation.name)
    ]
    figures = [
        *(
            (figure, result.mark_count)
            for figure in (result.log10_lr, *(v.log10_lr for v in found))
        ),
        *((figure, result.mark_count - 1) for figure in result.leave_one_out),
    ]
    span = None
    if calibration := subject.calibration:
        calibrated = [calibration.apply(*figure).log10_lr for figure in figures]
        span = list(dict.fromkeys(signed(end(calibrated)) for end in (min, max)))
    return {"rows": rows, "calibrated": span}


def _calibration(subject: Subject, assets: dict[str, bytes]) -> dict[str, Any] | None:
    calibration, calibrated = subject.calibration, subject.result.calibrated
    if calibration is None or calibrated is None:
        return None
    assets["tippett.svg"] = tippett_plot(calibration.tippett, calibrated.log10_lr, 84, 58)
    return {
        "source": calibration.source,
        "raw": signed(subject.result.log10_lr),
        "figure": calibrated_figure(calibrated),
        "lower": signed(calibration.map.lower),
        "upper": signed(calibration.map.upper),
        "cllr": f"{calibration.cllr:.2f}",
        "digest": calibrated.digest,
        "scale_name": calibration.scale.name,
        "scale": calibration.scale.rows(),
    }
