"""The simulation study as a PDF: the paper's histograms and ROC curves, and its figures."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fpstation.fitting.scores import Tally
from fpstation.report.figures import DIFFERENT, GUIDE, SAME, drawing, svg
from fpstation.report.typesetting import typeset
from fpstation.validation.experiment import PAPER_ERROR, subset_of

Figures = Mapping[str, Any]

_BINS = 70


def _number(value: float, digits: int = 1) -> str:
    return f"{value:.{digits}f}".replace("-", "−")


#: Each line's caption, its cell for a subset, and what the paper says.
_LINES: tuple[tuple[str, Callable[[Figures], str], str], ...] = (
    ("Marks", lambda s: str(len(s["marks"])), "88, 85, 85"),
    ("Minutiae in a mark", lambda s: "{} to {}".format(*s["mark_sizes"]), ""),
    ("Median mate", lambda s: _number(s["median_mate"]), ""),
    ("Lowest mate", lambda s: _number(s["lowest_mate"]), ""),
    ("Highest non-mate", lambda s: _number(s["highest_non_mate"]), "9.6"),
    ("Median non-mate", lambda s: _number(s["median_non_mate"]), ""),
    ("Perfect separation", lambda s: "yes" if s["separated"] else "no", "good and bad"),
    ("Equal error rate", lambda s: f"{s['eer']:.2%}", ""),
    ("Largest error of a mate", lambda s: _number(s["largest_mate_error"], 3), "below 0.2"),
    ("Median error of a non-mate", lambda s: _number(s["median_non_mate_error"], 3), "below 0.2"),
    (f"Non-mates with error below {PAPER_ERROR}", lambda s: f"{s['precise_non_mates']:.0%}", ""),
)


def summary_rows(figures: Figures) -> list[list[str]]:
    """The table of log10 Λ by subset, beside the paper's figures. The first row is its header."""
    subsets = figures["subsets"]
    body = [[caption, *map(cell, subsets.values()), paper] for caption, cell, paper in _LINES]
    return [["log₁₀ Λ", *(name.capitalize() for name in subsets), "Paper"], *body]


def tail_rows(figures: Figures) -> list[list[str]]:
    """The table of the 1/x test, with its header."""
    body = [
        [
            f"{10 ** row['log10_x']:,}",
            f"{row['count']:,}",
            f"{row['bound']:,.{0 if row['bound'] >= 10 else 2}f}",
            "holds" if row["holds"] else "VIOLATED",
        ]
        for row in figures["tail"]
    ]
    return [["x", "Non-mates above x", "1/x of the non-mates", "Bound"], *body]


def experiment_pdf(figures: Figures, paper: str = "a4") -> bytes:
    """`figures` is the result of `figures_of`, or the JSON file that holds it."""
    fingers = figures["fingers"]
    data = {
        "reference": f"{fingers} fingers, seed {figures['seed']}",
        "extent": f"{fingers:,} mates and {fingers * (fingers - 1):,} non-mates",
        "parameters": ", ".join(f"{k} = {v:.5g}" for k, v in figures["parameters"].items()),
        "budget": f"{figures['budget']:,}",
        "repeat_above": _number(figures["repeat_above"], 0),
        "repeat_budget": f"{figures['repeat_budget']:,}",
        "seed": str(figures["seed"]),
        "summary": summary_rows(figures),
        "tail": tail_rows(figures),
    }
    return typeset("experiment.typ", data, {"plots.svg": _plots(figures)}, paper=paper)


def _plots(figures: Figures) -> bytes:
    matrix = np.array(figures["log10_lr"])
    edges = np.histogram_bin_edges(matrix, _BINS)
    with drawing(170, 210) as figure:
        rows = figure.subplots(4, 2, width_ratios=(2.8, 1))
        for (left, right), (name, subset) in zip(rows, figures["subsets"].items(), strict=True):
            scores, mated = subset_of(matrix, np.array(subset["marks"]))
            _histograms(left, scores, mated, edges)
            low, high = subset["mark_sizes"]
            left.set_title(f"{name.capitalize()} marks: {low} to {high} minutiae", loc="left")
            _roc(right, scores, mated)
        figure.legend(*rows[0][0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
        return svg(figure)


def _histograms(axes: Axes, scores: np.ndarray, mated: np.ndarray, edges: np.ndarray) -> None:
    for chosen, label, style in ((mated, "mates", SAME), (~mated, "non-mates", DIFFERENT)):
        density, _ = np.histogram(scores[chosen], edges, density=True)
        axes.stairs(density, edges, label=label, linewidth=1.1, **style)
    axes.axvline(0, **GUIDE)
    axes.set(xlabel="log₁₀ Λ", ylabel="density", ylim=(0, None))


def _roc(axes: Axes, scores: np.ndarray, mated: np.ndarray) -> None:
    misses, false_matches = Tally.of(scores, mated).error_rates()
    axes.plot(false_matches, 1 - misses, **SAME)
    axes.set(xlabel="false positive rate", ylabel="true positive rate", box_aspect=1)
    axes.set(xlim=(-0.03, 1.03), ylim=(-0.03, 1.03), xticks=(0, 0.5, 1), yticks=(0, 0.5, 1))
