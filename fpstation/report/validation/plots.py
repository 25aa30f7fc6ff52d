"""The plots of a validation. Lines end at the axes, as the window's SVG viewer cannot clip."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from fpstation.calibration.map import CalibrationMap
from fpstation.fitting.scores import FALSE_MATCH_RATE, Tally
from fpstation.report.figures import (
    ACCENT,
    DIFFERENT,
    GREY,
    GUIDE,
    INK,
    SAME,
    drawing,
    svg,
    tippett_plot,
)
from fpstation.validation.assessment import Assessment

RAW, CALIBRATED = "raw log₁₀ Λ", "calibrated log₁₀ LR"
_SIZE = (83, 64)
_DET_PERCENT = np.array([0.01, 0.1, 1, 5, 20, 50])
_MOST_BITS = 3.0
_LEGEND: dict[str, Any] = {"loc": "outside upper center", "ncols": 4, "columnspacing": 1.0}


def plots(assessment: Assessment) -> dict[str, bytes]:
    """SVG files by name. Those of the calibration are absent if there is none."""
    raw, calibration = assessment.tallies["raw"], assessment.calibration
    drawn = {
        "tippett-raw.svg": raw_tippett_plot(raw),
        "det.svg": det_plot(raw),
        "ece.svg": ece_plot(raw, assessment.tallies.get("calibrated")),
        "pav-raw.svg": pav_plot(raw, RAW),
    }
    if calibration is not None:
        drawn["tippett.svg"] = tippett_plot(calibration.tippett, None, *_SIZE)
        drawn["pav.svg"] = pav_plot(assessment.tallies["calibrated"], CALIBRATED)
        drawn["tail.svg"] = tail_plot(raw, assessment.tallies["calibrated"], calibration.map.upper)
        drawn["map.svg"] = map_plot(calibration.map)
    return drawn


def _span(tally: Tally) -> tuple[float, float]:
    """Nearly all the scores of both kinds, and 0."""
    reached = np.cumsum(sum(tally.shares)) / 2
    low, high = tally.scores[np.searchsorted(reached, [0.005, 0.995])]
    margin = 0.05 * (high - low) + 0.2
    return min(low, 0) - margin, max(high, 0) + margin


def raw_tippett_plot(raw: Tally) -> bytes:
    grid = np.linspace(*_span(raw), 500)
    mates, non_mates = raw.at_least(grid)
    with drawing(*_SIZE) as figure:
        axes = figure.subplots()
        axes.plot(grid, 100 * mates, label="same finger", **SAME)
        axes.plot(grid, 100 * non_mates, label="different fingers", **DIFFERENT)
        axes.axvline(0, **GUIDE)
        axes.set(xlabel=RAW, ylabel="pairs at or above (%)", ylim=(-2, 102))
        figure.legend(**_LEGEND)
        return svg(figure)


def tail_plot(raw: Tally, calibrated: Tally, bound: float) -> bytes:
    """A true likelihood ratio reaches t for at most 1/t of the non-mates."""
    end = max(bound, 1.0)
    grid, floor = np.linspace(0, end, 200), -np.log10(raw.non_mates.sum()) - 0.5
    with drawing(*_SIZE) as figure:
        axes = figure.subplots()
        axes.plot([0, end], [0, -end], label="1/t", **GUIDE)
        for label, tally, style in (("raw", raw, DIFFERENT), ("calibrated", calibrated, SAME)):
            shares = tally.at_least(grid)[1]
            seen = shares > 10**floor
            axes.plot(grid[seen], np.log10(shares[seen]), label=label, **style)
        axes.set(xlabel="log₁₀ t", ylabel="log₁₀ share that reach t", xlim=(0, end))
        axes.set_ylim(min(floor, -end), 0)
        figure.legend(**_LEGEND)
        return svg(figure)


def det_plot(raw: Tally) -> bytes:
    ticks, labels = ndtri(_DET_PERCENT / 100), [f"{percent:g}" for percent in _DET_PERCENT]
    limits = ticks[0], ndtri(0.8)
    misses, false_matches = np.clip(ndtri(raw.error_rates()), *limits)
    with drawing(*_SIZE) as figure:
        axes = figure.subplots()
        axes.plot(limits, limits, **GUIDE)
        axes.plot(false_matches, misses, **SAME)
        for x, y, marker, label in (
            (raw.eer(), raw.eer(), "o", "equal error rate"),
            (FALSE_MATCH_RATE, raw.miss_rate(), "s", "0.1% false matches"),
        ):
            place = np.clip(ndtri([x, y]), *limits)
            axes.plot(*place, marker, color=ACCENT, markersize=4.5, label=label, clip_on=False)
        axes.set_xticks(ticks, labels)
        axes.set_yticks(ticks, labels)
        axes.set(xlabel="false matches (%)", ylabel="mates missed (%)", xlim=limits, ylim=limits)
        figure.legend(**_LEGEND)
        return svg(figure)


def ece_plot(raw: Tally, calibrated: Tally | None) -> bytes:
    odds = np.linspace(-3, 3, 61)
    curves = [
        ("LR = 1", Tally(np.zeros(1), np.ones(1), np.ones(1)), GUIDE),
        ("raw", raw, DIFFERENT),
        ("calibrated", calibrated, SAME),
        ("PAV", (calibrated or raw).pooled(), {"color": GREY, "linestyle": "-.", "linewidth": 1}),
    ]
    with drawing(*_SIZE) as figure:
        axes = figure.subplots()
        for label, tally, style in curves:
            if tally is not None:
                bits = np.array([tally.cross_entropy(value) for value in odds])
                axes.plot(odds, np.where(bits <= _MOST_BITS, bits, np.nan), label=label, **style)
        axes.set(xlabel="prior log₁₀ odds", ylabel="cross-entropy (bits)", ylim=(0, None))
        figure.legend(**_LEGEND, handlelength=1.8)
        return svg(figure)


def pav_plot(tally: Tally, name: str) -> bytes:
    pooled, (starts, ends) = tally.pooled().scores, tally.pool_ranges()
    finite = np.isfinite(pooled)
    reach = 1.15 * np.abs(pooled[finite]).max(initial=1.0) + 0.5
    bend = np.concatenate([starts[finite], ends[finite], ends[:1], starts[-1:], [0]])
    low, high = bend.min() - 1, bend.max() + 1
    with drawing(*_SIZE) as figure:
        axes = figure.subplots()
        diagonal = max(low, -reach), min(high, reach)
        axes.plot(diagonal, diagonal, label="well calibrated", **GUIDE)
        x = np.column_stack([starts, ends]).clip(low, high)
        axes.plot(x[finite].ravel(), pooled[finite].repeat(2), label="PAV", **SAME)
        edge = np.sign(pooled[~finite]) * 0.96 * reach
        if len(edge):
            style: dict[str, Any] = {"color": ACCENT, "linestyle": "-", "marker": "|", "lw": 2}
            axes.plot(x[~finite].T, [edge, edge], **style)[0].set_label("infinite")
        axes.set(xlabel=name, ylabel="log₁₀ LR after PAV", xlim=(low, high), ylim=(-reach, reach))
        figure.legend(**_LEGEND)
        return svg(figure)


def map_plot(fitted: CalibrationMap) -> bytes:
    wide = np.linspace(fitted.scores[0], fitted.scores[-1], 4000)
    rising = np.any([np.diff(fitted(wide, count)) > 0 for count in fitted.counts], axis=0)
    moving = np.append(wide[1:][rising], 0)
    grid = np.linspace(moving.min() - 2, moving.max() + 2, 400)
    shown = np.unique(np.linspace(0, len(fitted.counts) - 1, 4).round().astype(int))
    with drawing(*_SIZE) as figure:
        axes = figure.subplots()
        for count in np.array(fitted.counts)[shown]:
            axes.plot(grid, fitted(grid, count), label=str(count))
        for bound in (fitted.lower, fitted.upper):
            axes.axhline(bound, color=INK, linewidth=0.4, linestyle="-")
        axes.set(xlabel=RAW, ylabel=CALIBRATED)
        figure.legend(title="minutiae in the mark", **_LEGEND)
        return svg(figure)
