"""The weight of evidence at a glance: the calibrated figure, and apart from it the raw ones."""

import textwrap

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QWidget

from fpstation.case import Role
from fpstation.core.configuration import MIN_MINUTIAE
from fpstation.core.settings import MODELS
from fpstation.core.wording import counted, raw_figure, signed
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.panels.cautions import CautionBox
from fpstation.gui.controls.panels.figures import ratio
from fpstation.gui.state.shown_result import ShownResult
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import (
    SPARE,
    button,
    column,
    frame,
    holding,
    label,
    restyle,
    row,
    scrolling,
    tip,
)

CHIB = "chib"
_MEANING = (
    "The probability of the findings if mark and print come from the same finger, divided by "
    "their probability if they come from different fingers. It is not the probability of either "
    "proposition. “At least” and “at most” mean that the calibration’s data can support no more."
)
_OPPOSED = "The models disagree. On real fingers the elastic one is the more reliable."
_SIGNS = {"upper": "≥", "lower": "≤", None: "="}
_ROWS = {
    "elastic": ("Elastic model", "Allows for the stretch of the skin"),
    "published": (
        "Published model",
        "The paper’s rigid model. On real fingers it often favours the same finger wrongly.",
    ),
    CHIB: ("  by Chib’s method", "The published model’s figure again, by another method"),
}


class ResultCard(QFrame):
    def __init__(self, state: WindowState, commands: Commands) -> None:
        super().__init__()
        self.setProperty("kind", "card")
        self._state = state
        self.advice = label("", "muted", wrap=True)
        self.status = label("", "warning", wrap=True)
        self.headline, self.logarithm = label("", "strong", scale=1.7), label("", "muted")
        self.headline.setToolTip(tip(_MEANING))
        self.logarithm.setAlignment(Qt.AlignmentFlag.AlignBottom)
        self.logarithm.setContentsMargins(0, 0, 0, 2)
        self.phrase = label("", wrap=True)
        self.source = label("", "muted", wrap=True, scale=0.88)
        self.cautions = CautionBox()
        headline = row(self.headline, SPARE, self.logarithm)
        self._calibrated = holding(
            column(headline, self.phrase, self.cautions, self.source, spacing=5)
        )
        self.figures = {name: label() for name in _ROWS}
        self._names = {name: label(words) for name, (words, _) in _ROWS.items()}
        self._raw = self._raw_figures()
        self.details = button(commands["details"])
        self.details.setProperty("kind", "link")
        self._title = label("", "heading")
        title = row(self._title, SPARE, self.details)
        title.addStrut(self.details.sizeHint().height())
        parts = title, self.advice, self.status, self._calibrated, SPARE, self._raw
        self.area = scrolling(holding(column(*parts, margins=(10, 5), spacing=4)))
        self.setLayout(column(self.area, margins=(2, 3)))
        state.comparisons.changed.connect(self._refresh)
        state.warm_up.changed.connect(self._refresh)
        self._refresh()

    def _raw_figures(self) -> QWidget:
        grid = QGridLayout()
        grid.setVerticalSpacing(2)
        for place, (name, (_, explanation)) in enumerate(_ROWS.items()):
            self._names[name].setToolTip(tip(explanation))
            self.figures[name].setToolTip("With its Monte Carlo error")
            grid.addWidget(self._names[name], place, 0)
            grid.addWidget(self.figures[name], place, 1, Qt.AlignmentFlag.AlignRight)
        self.footnote = label("", "muted", wrap=True, scale=0.92)
        title = label("Raw log₁₀ Λ, uncalibrated", "heading")
        return holding(column(frame("rule"), title, grid, self.footnote, spacing=5))

    def _refresh(self) -> None:
        comparisons = self._state.comparisons
        shown = comparisons.shown
        self._title.setText("Calibrated likelihood ratio" if shown else "Weight of evidence")
        _say(self.advice, "" if shown else self._next_step())
        self._calibrated.setVisible(shown is not None)
        self._raw.setVisible(shown is not None)
        self.details.setVisible(shown is not None)
        stale = shown is not None and shown.out_of_date
        _say(self.status, "Out of date: edited since. Compare again." if stale else "")
        if shown is None:
            return
        self._show_calibrated(shown)
        self.cautions.show_messages([notice.message for notice in shown.cautions])
        figures = {result.model: raw_figure(result) for result in shown.results}
        checked = shown.run.cross_check if shown.run else None
        stages = comparisons.cross_check_stages
        figures[CHIB] = raw_figure(checked) if checked and not stages else "…"
        for name, figure in self.figures.items():
            figure.setText(figures.get(name, "…"))
            for part in (figure, self._names[name]):
                part.setVisible(name in MODELS or bool(checked or stages))
                restyle(part, "strong" if name == shown.result.model else "muted")
        tried = self._state.session.case.prints_tried(shown.inputs.mark.id)
        remarks = [f"This print is one of {tried} tried."] if tried > 1 else []
        if shown.run and _opposed(shown):
            remarks.insert(0, _OPPOSED)
        if stages:
            _say(self.footnote, f"Stage {len(stages)}: {stages[-1]}…")
        else:
            _say(self.footnote, " ".join(remarks))
        self._calibrated.setEnabled(not stale)
        self._raw.setEnabled(not stale)

    def _show_calibrated(self, shown: ShownResult) -> None:
        calibrated = shown.result.calibrated
        if calibrated is not None:
            logarithm = f"log₁₀ {_SIGNS[calibrated.bound]} {signed(calibrated.log10_lr)}"
            texts = ratio(calibrated), logarithm, calibrated.phrase, _short(calibrated.source)
            self.source.setToolTip(tip(calibrated.source))
        elif shown.run is None:
            texts = "Comparing…", "", "The figures below are provisional.", ""
        else:
            advice = "No calibration fits these parameters. The raw figure is not fit to report."
            texts = "None", "", advice, ""
        parts = self.headline, self.logarithm, self.phrase, self.source
        for part, text in zip(parts, texts, strict=True):
            _say(part, text)

    def _next_step(self) -> str:
        session = self._state.session
        if self._state.comparisons.under_way:
            return self._state.warm_up.message or "Comparing…"
        for role in Role:
            item = session.item(role)
            if item is None:
                return f"Add a {role} to begin." if role is Role.MARK else "Add a print to compare."
            if item.picture and item.ppi is None:
                return f"Set the {role}’s resolution: type it, or drag along a ruler (S)."
            if item.proposals:
                return f"Accept or reject the proposals on the {role}."
            if not item.minutiae:
                return f"Place the {role}’s minutiae (M), or have them proposed (Ctrl+G)."
            if len(item.minutiae) < MIN_MINUTIAE:
                count = counted(len(item.minutiae), "minutia", "minutiae")
                return f"The {role} has {count}, and a comparison needs at least {MIN_MINUTIAE}."
        return "Ready: press Compare."


def _opposed(shown: ShownResult) -> bool:
    """Whether the raw figures favour different propositions, and by a factor of ten or more."""
    figures = [result.log10_lr for result in shown.results]
    return min(figures) < 0 < max(figures) and max(figures) - min(figures) >= 1


def _short(source: str) -> str:
    """The calibration's label, without the counts that follow it."""
    return f"Calibrated on “{textwrap.shorten(source.rpartition(' (')[0] or source, 160)}”"


def _say(part: QLabel, text: str) -> None:
    part.setText(text)
    part.setVisible(bool(text))
