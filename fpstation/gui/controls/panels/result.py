"""The weight of evidence at a glance: the calibrated figure, and apart from it the raw ones."""

import textwrap
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from fpstation.core.wording import signed
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.panels.cautions import CautionBox, ReadingOffer
from fpstation.gui.controls.panels.figures import ratio
from fpstation.gui.controls.panels.next_step import next_step
from fpstation.gui.controls.panels.raw_figures import RawFigures
from fpstation.gui.state.jobs import LatestJob
from fpstation.gui.state.shown_result import ShownResult
from fpstation.gui.state.triage import Triage, triage
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import (
    SPARE,
    button,
    column,
    holding,
    label,
    row,
    say,
    scrolling,
    tip,
)

_MEANING = (
    "The probability of the findings if mark and print come from the same finger, divided by "
    "their probability if they come from different fingers. It is not the probability of either "
    "proposition. “At least” and “at most” mean that the calibration’s data can support no more."
)
_SIGNS = {"upper": "≥", "lower": "≤", None: "="}


class ResultCard(QFrame):
    """Its height is set from outside. What does not fit scrolls, with the weightiest at the top."""

    def __init__(self, state: WindowState, commands: Commands) -> None:
        super().__init__()
        self.setProperty("kind", "card")
        self._state, self._latest = state, LatestJob(state.jobs)
        self._triaged: tuple[object, object] = None, None
        self.advice = label("", "muted", wrap=True)
        self.status = label("", "warning", wrap=True)
        self.headline, self.logarithm = label("", "strong", scale=1.7), label("", "muted")
        self.headline.setToolTip(tip(_MEANING))
        self.logarithm.setAlignment(Qt.AlignmentFlag.AlignBottom)
        self.logarithm.setContentsMargins(0, 0, 0, 2)
        self.phrase = label("", wrap=True)
        self.reading, self.cautions = ReadingOffer(state), CautionBox()
        self.remarks = label("", "muted", wrap=True, scale=0.88)
        self.source = label("", "muted", wrap=True, scale=0.88)
        self.raw = RawFigures()
        self._figure = holding(
            column(row(self.headline, SPARE, self.logarithm), self.phrase, spacing=4)
        )
        self.details = button(commands["details"])
        self.details.setProperty("kind", "link")
        self._title = label("", "heading")
        title = row(self._title, SPARE, self.details)
        title.addStrut(self.details.sizeHint().height())
        above = title, self.advice, self.status, self._figure, self.reading, self.cautions
        parts = *above, self.remarks, self.source, SPARE, self.raw
        self.area = scrolling(holding(content := column(*parts, spacing=4)))
        content.setContentsMargins(10, 4, 0, 4)
        # The bar always has its room: if it came and went, it would rewrap the text beside it.
        self.area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        bar = self.area.verticalScrollBar()
        bar.rangeChanged.connect(lambda _, most: bar.setEnabled(most > 0))
        bar.setEnabled(False)
        self.setLayout(column(self.area, margins=(2, 3)))
        state.comparisons.changed.connect(self._refresh)
        state.warm_up.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        comparisons = self._state.comparisons
        shown = comparisons.shown
        self._title.setText("Calibrated likelihood ratio" if shown else "Weight of evidence")
        say(self.advice, "" if shown else next_step(self._state))
        for part in (self._figure, self.source, self.raw, self.details):
            part.setVisible(shown is not None)
        stale = shown is not None and shown.out_of_date
        say(self.status, "Out of date: edited since. Compare again." if stale else "")
        self.reading.show_run(shown.run if shown and not stale else None)
        self._ask_for_cautions(shown)
        if shown is not None:
            self._show_calibrated(shown)
            self.raw.show_figures(shown, comparisons.cross_check_stages)
            for part in (self._figure, self.source, self.raw):
                part.setEnabled(not stale)

    def _ask_for_cautions(self, shown: ShownResult | None) -> None:
        """They look through the whole history of the case, so they are found in the background."""
        session = self._state.session
        both, run = session.both(), shown.run if shown else None
        about = both, run and run.number
        if (about, session.case.head) == self._triaged:
            return
        if about != self._triaged[0]:
            self._show_cautions(Triage())
        self._triaged = about, session.case.head

        def done(found: Triage) -> None:
            if about == self._triaged[0]:
                self._show_cautions(found)

        if both is not None and (run or not shown):
            self._latest.start(partial(triage, session.case, both, run), done)

    def _show_cautions(self, found: Triage) -> None:
        self.cautions.show_messages(found.amber)
        say(self.remarks, " ".join(found.remarks))

    def _show_calibrated(self, shown: ShownResult) -> None:
        calibrated = shown.result.calibrated
        if shown.run is None:
            # No verbal phrase is given before the other readings of the mark have been tried.
            texts = "Comparing…", "", "The figures below are provisional.", ""
        elif calibrated is not None:
            logarithm = f"log₁₀ {_SIGNS[calibrated.bound]} {signed(calibrated.log10_lr)}"
            phrase = (
                "" if self._state.session.case.pending_reading(shown.run) else calibrated.phrase
            )
            texts = ratio(calibrated), logarithm, phrase, _short(calibrated.source)
            self.source.setToolTip(tip(calibrated.source))
        else:
            advice = "No calibration fits these parameters. The raw figure is not fit to report."
            texts = "None", "", advice, ""
        parts = self.headline, self.logarithm, self.phrase, self.source
        for part, text in zip(parts, texts, strict=True):
            say(part, text)


def _short(source: str) -> str:
    """The calibration's label, without the counts that follow it."""
    label = source.rpartition(" (")[0] or source
    opening = "Calibrated"
    if label.startswith("The minutiae alone"):
        opening, label = "From the minutiae alone, calibrated", label.partition(": ")[2]
    return f"{opening} on “{textwrap.shorten(label, 240)}”"
