"""Appendices A to D and H: raw figures, chains, sensitivity, calibration and recomputing."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from fpstation.calibration.calibration import Calibration
from fpstation.case import Run
from fpstation.comparison.sensitivity import parameter_sensitivity
from fpstation.core import FpstationError, Notice, Result, Settings
from fpstation.core.mismatch import FLOOR_REVISION
from fpstation.core.models import model_named
from fpstation.core.result import ESTIMATED, TRACE_CAPTIONS, Variation
from fpstation.core.version import __version__
from fpstation.core.wording import calibrated_figure, raw_figure, signed, times
from fpstation.report.case.appendices.calibration_limits import limits
from fpstation.report.case.drawings.plots import leave_one_out_plot, trace_plot
from fpstation.report.case.drawings.sketch import Assets
from fpstation.report.case.reported import ReportedPair
from fpstation.report.case.words import ranges, when
from fpstation.report.figures import tippett_plot

# A, B and D: the models' raw figures, the chains and the calibration.


def raw_figures(run: Run, plots: Assets | None) -> dict[str, Any]:
    results = (*run.results, *([run.cross_check] if run.cross_check else []))
    return {
        "figures": [_figures(result, result is run.result) for result in results],
        "notices": [
            (_title(r), n.message) for r in results for n in r.notices if _untold(run, r, n)
        ],
        "chains": [_chains(result, plots) for result in run.results if result.traces],
    }


def calibration_of(
    calibration: Calibration, pairs: Sequence[ReportedPair], only: Result | None, assets: Assets
) -> dict[str, Any]:
    """`only` is the result to show on it, in a report that has no other."""
    results = (
        p.result for p in pairs if p.result and p.basis and p.basis.digest == calibration.digest
    )
    has_floor = {each.settings.revision >= FLOOR_REVISION for each in results}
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
        "with_floor": True in has_floor,
        "without_floor": False in has_floor,
        **limits(calibration, figure),
    }


def _put_through(calibration: Calibration, result: Result) -> float:
    """Under `old_rule`, the minutiae's own calibration got nothing that the ridges added."""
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


# C: how far the figure depends on single minutiae and on the model's parameters.


def sensitivity(pair: ReportedPair, run: Run, plots: Assets | None) -> dict[str, Any]:
    result = run.result
    found, failure = _variations(pair, run)
    rows = [
        [
            model_named(result.model).varied.get(name, name.replace("_", " ")),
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
        calibrated = [calibration.varied(result, *figure).log10_lr for figure in figures]
        span = list(dict.fromkeys(signed(end(calibrated)) for end in (min, max)))
    return {
        "single": _leave_one_out(pair, run, plots),
        "rows": rows,
        "brief": run.brief,
        "stored": bool(result.sensitivity),
        "estimated": any(notice.code == ESTIMATED for notice in result.notices),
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


# H: what is needed to compute a result again.


def recomputing(runs: Sequence[tuple[str | None, Run]]) -> list[tuple[str, str]]:
    """Captions and values, for runs with their titles. What runs have in common is given once."""
    users: dict[tuple[str, str], list[int]] = {}
    for _, run in runs:
        for row in _setup(run):
            users.setdefault(row, []).append(run.number)
    values = Counter(caption for caption, _ in users)
    return [
        *((f"Run {run.number}", _run(title, run)) for title, run in runs),
        *(
            (caption + (f" (run {ranges(numbers)})" if values[caption] > 1 else ""), value)
            for (caption, value), numbers in users.items()
        ),
    ]


def command(settings: Settings) -> str:
    images = " --print-image IMAGE --mark-image IMAGE" * model_named(settings.model).needs_images
    return (
        f"fpstation compare PRINT MARK{images} --model {settings.model} --method {settings.method} "
        f"--seed {settings.seed} --tolerance {settings.tolerance!r} --budget {settings.budget}"
    )


def _run(title: str | None, run: Run) -> str:
    settings = run.result.settings
    return (f"{title}. " if title else "") + (
        f"Completed on {when(run.time)}. Seed {settings.seed}; tolerance {settings.tolerance:g}; "
        f"at most {settings.budget:,} particles. Revision {settings.revision} of the computation."
    )


def _setup(run: Run) -> Iterator[tuple[str, str]]:
    versions = ", ".join(f"{name} {version}" for name, version in run.versions.items())
    later = run.versions.get("fpstation") != __version__
    yield "Versions", versions + f"; this report by fpstation {__version__}" * later
    for result in run.results:
        values = (f"{name}\u00a0{value:.6g}" for name, value in result.parameters.items())
        yield f"Parameters, {result.model}", ", ".join(values)
    if run.result.calibrated:
        yield "Calibration SHA-256", run.result.calibrated.digest
