"""The foot of the card: each model's uncalibrated figure."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from fpstation.core.wording import raw_figure, signed
from fpstation.gui.state.kernels import CHIB
from fpstation.gui.state.shown_result import ShownResult
from fpstation.gui.widgets import column, frame, label, restyle, say, tip

_ADDED = "added"
_OPPOSED = "The models disagree. On real fingers the elastic one is the more reliable."
_ROWS = {
    "ridges": ("Minutiae and ridges", "The elastic model, and the ridges between the minutiae"),
    _ADDED: ("  of which the ridges", "What the ridges added to the figure of the minutiae alone"),
    "elastic": ("Elastic model", "Allows for the stretch of the skin"),
    "published": (
        "Published model",
        "The paper’s rigid model. On real fingers it often favours the same finger wrongly.",
    ),
    CHIB: ("  by Chib’s method", "The published model’s figure again, by another method"),
}


class RawFigures(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.figures = {name: label() for name in _ROWS}
        self._names = {name: label(words) for name, (words, _) in _ROWS.items()}
        grid = QGridLayout()
        grid.setVerticalSpacing(2)
        for place, (name, (_, explanation)) in enumerate(_ROWS.items()):
            self._names[name].setToolTip(tip(explanation))
            self.figures[name].setToolTip("With its Monte Carlo error")
            grid.addWidget(self._names[name], place, 0)
            grid.addWidget(self.figures[name], place, 1, Qt.AlignmentFlag.AlignRight)
        self.footnote = label("", "muted", wrap=True, scale=0.92)
        title = label("Raw log₁₀ Λ, uncalibrated", "heading")
        self.setLayout(column(frame("rule"), title, grid, self.footnote, spacing=4))

    def show_figures(self, shown: ShownResult, stages: list[str]) -> None:
        """`stages` are those of a cross-check under way."""
        figures = {result.model: raw_figure(result) for result in shown.results}
        if shown.run is None:
            figures = {"published": "…"} | figures
        if ridges := shown.result.ridges:
            figures[_ADDED] = "+" * (ridges.added >= 0.005) + signed(ridges.added)
        if stages:
            figures[CHIB] = "…"
        elif shown.run and shown.run.cross_check:
            figures[CHIB] = raw_figure(shown.run.cross_check)
        for name, figure in self.figures.items():
            figure.setText(figures.get(name, ""))
            for part in (figure, self._names[name]):
                part.setVisible(name in figures)
                restyle(part, "strong" if name == shown.result.model else "muted")
        opposed = _OPPOSED if shown.run and _opposed(shown) else ""
        say(self.footnote, f"Stage {len(stages)}: {stages[-1]}…" if stages else opposed)


def _opposed(shown: ShownResult) -> bool:
    """Whether the raw figures favour different propositions, and by a factor of ten or more."""
    figures = [result.log10_lr for result in shown.results]
    return min(figures) < 0 < max(figures) and max(figures) - min(figures) >= 1
