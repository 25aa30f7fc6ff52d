"""The drawer of trace plots beneath the images."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QToolButton, QWidget

from fpstation.core import Result
from fpstation.core.models import MODELS, Model, model_named
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.drawing.canvas import show_without_shifting
from fpstation.gui.state.late_imports import IMPORTING, make_qt_classes, preload
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import SPARE, Line, column, row, tip

if TYPE_CHECKING:
    from fpstation.gui.drawing.traces import TracePlots

#: Among the remembered switches, this holds `ChainsPanel.choice`.
CHAINS_CHOSEN = "chains_chosen"
#: A window of fewer lines of text than this has no room for the chains once a run has ended.
_ROOMY_LINES = 60
_USUAL_PLOTS = 6
_LEGEND = (
    "R-hat near 1: the searches agree. ESS: how many independent looks they amount to. "
    "Neither changes the figure."
)


class ChainsPanel(QWidget):
    def __init__(self, state: WindowState, commands: Commands) -> None:
        super().__init__()
        self._comparisons, self._switch = state.comparisons, commands["show_chains"]
        self._jobs, switches = state.jobs, state.preferences.switches
        #: Whether the examiner wants them shown. With None, that follows the run and the room.
        self.choice = switches.get(
            CHAINS_CHOSEN, None if switches.get("show_chains", True) else False
        )
        self._roomy = False
        self.plots: TracePlots | None = None
        self._drawn: Result | None = None
        self._followed = ""
        self.models = {name: self._tab(m) for name, m in MODELS.items() if m.extends is None}
        self.caption = Line(kind="muted")
        legend = Line(_LEGEND, "muted", scale=0.88)
        heading = row(*self.models.values(), spacing=2)
        heading.addSpacing(10)
        heading.addWidget(self.caption, 1)
        self._layout = column(heading, SPARE, legend, margins=(8, 4))
        self._layout.setSpacing(2)
        self.setLayout(self._layout)
        self.setMinimumHeight(11 * self.fontMetrics().height())
        self._building = QTimer(self, interval=20)
        self._building.timeout.connect(self._build)
        self.hide()
        state.comparisons.changed.connect(self._refresh)
        commands.on("show_chains", self._choose)
        self._refresh()

    def _tab(self, model: Model) -> QToolButton:
        made = QToolButton()
        made.setText(model.title)
        made.setToolTip(tip(model.traces))
        made.setProperty("kind", "tab")
        made.setCheckable(True)
        made.setAutoExclusive(True)
        made.clicked.connect(self._refresh)
        return made

    def prepare(self) -> None:
        """Build the plots ahead of the first run, one at each turn of the event loop."""
        steps, timer = make_qt_classes(), QTimer(self, interval=0)

        def step() -> None:
            if next(steps, True):
                timer.stop()
                self._jobs.start(
                    lambda _: preload("fpstation.gui.drawing.traces"),
                    lambda _: self._building.start(),
                )

        timer.timeout.connect(step)
        timer.start()

    def _plots(self) -> "TracePlots":
        if self.plots is None:
            with IMPORTING:
                from fpstation.gui.drawing.traces import TracePlots

            self.plots = TracePlots(self)
            self._layout.insertWidget(1, self.plots, 1000)
        return self.plots

    def _build(self) -> None:
        if len(self._plots().plots) < _USUAL_PLOTS:
            self._plots().add_plot()
        else:
            self._building.stop()

    def fit_window(self, height: int) -> None:
        self._roomy = height >= _ROOMY_LINES * self.fontMetrics().lineSpacing()
        self._refresh()

    @property
    def _usually_shown(self) -> bool:
        return self._roomy or self._comparisons.under_way

    def _choose(self) -> None:
        """To put them back as they usually are is to leave them to the window again."""
        wanted = self._switch.isChecked()
        self.choice = None if wanted == self._usually_shown else wanted
        self.setVisible(wanted)
        self._refresh()

    def _refresh(self) -> None:
        shown = self._comparisons.shown
        exist = self._comparisons.under_way or bool(shown and not (shown.run and shown.run.brief))
        wanted = self._usually_shown if self.choice is None else bool(self.choice)
        self._switch.setEnabled(exist)
        self._switch.setChecked(wanted)
        if self._roomy or self.choice:
            self.setVisible(exist and wanted)
        else:
            show_without_shifting(self, exist and wanted)
        if self.isHidden():
            return
        results = shown.results if shown else ()
        traced = {model_named(r.model).on_minutiae.name: r for r in results if r.traces}
        model = model_named(shown.result.model if shown else self._comparisons.options.model)
        if (chosen := model.on_minutiae.name) != self._followed and chosen in self.models:
            self._followed = chosen
            self.models[chosen].setChecked(True)
        result = traced.get(
            next((name for name, tab in self.models.items() if tab.isChecked()), "")
        )
        if result is None:
            waiting = "The chains start once the particles have been weighed."
            self.caption.setText(waiting if self._comparisons.under_way else "None were run.")
            if self.plots is not None:
                self.plots.show_traces((), (), 0)
        elif not _same_chains(result, self._drawn):
            chains, sweeps = len(result.traces), result.settings.sweeps
            self.caption.setText(
                f"{chains} separate searches for the pairs; their warm-up is shaded."
            )
            self._plots().show_traces(result.traces, result.diagnostics, sweeps)
        self._drawn = result


def _same_chains(one: Result, other: Result | None) -> bool:
    return other is not None and one.traces is other.traces and one.diagnostics == other.diagnostics
