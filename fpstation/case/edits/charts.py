"""The edit that keeps a chart's layout."""

from collections.abc import Mapping

from fpstation.case.chart_layout import ChartLayout
from fpstation.case.edit import Edit
from fpstation.case.edits.casework import comparing
from fpstation.case.state import Case
from fpstation.core.wording import counted

_WHOSE = {"own": "the examiner’s pairs", "model": "the model’s pairs"}


def arrange_charts(case: Case, mark: int, print: int, layouts: Mapping[str, ChartLayout]) -> Edit:
    """Set the layout of the chart of the examiner's "own" pairs, of the "model"'s, or of both."""
    inputs, old = case.inputs(mark, print), case.comparison(mark, print).charts
    changes = "; ".join(
        f"{_WHOSE[whose]}: {_described(layout)}"
        for whose, layout in layouts.items()
        if layout != old.get(whose, ChartLayout())
    )
    charts = {whose: each for whose, each in {**old, **layouts}.items() if each != ChartLayout()}
    text = f"Arrange the chart of {inputs.mark.name} and {inputs.print.name} ({changes})"
    return comparing(text, case, mark, print, charts=charts)


def _described(layout: ChartLayout) -> str:
    moved = {label.minutia for label in layout.labels}
    phrases = (
        (layout.left_out, f"{len(layout.left_out)} left out"),
        (layout.crop, "cropped by hand"),
        (moved, f"{counted(len(moved), 'number')} moved"),
        (layout.traces, "with traces"),
        (layout.ridge_counts, "with ridge counts"),
        (not layout.discrepancies, "without discrepancies"),
    )
    return ", ".join(phrase for applies, phrase in phrases if applies) or "automatic"
