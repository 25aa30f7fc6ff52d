"""The status bar, with progress and Cancel; and the banner for work that cannot be written."""

from pathlib import Path

from PySide6.QtCore import QTimer, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFrame, QProgressBar, QPushButton, QStatusBar, QToolButton

from fpstation.core.wording import signed
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.tools.pointer import TOOLS
from fpstation.gui.drawing.canvas import show_without_shifting
from fpstation.gui.state.jobs import Activity
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import Line, command_button, label, row

_SAYING_MS = 8_000
_STEPS = 200


class StatusBar(QStatusBar):
    def __init__(self, state: WindowState, commands: Commands) -> None:
        super().__init__(sizeGripEnabled=False)
        self._state, self._commands = state, commands
        self.words, self.stage = Line(), label("", "muted")
        self.words.setProperty("kind", "muted")
        self.progress = QProgressBar(textVisible=False)
        self.progress.setAccessibleName("Progress")
        self.progress.setFixedWidth(160)
        self.cancel = QToolButton()
        self.cancel.setText("Cancel")
        self.cancel.clicked.connect(lambda: self._activity().cancel())
        self.cancel.setProperty("kind", "link")
        self.open_report = QToolButton()
        self.open_report.setProperty("kind", "link")
        self._report = QUrl()
        self.open_report.clicked.connect(lambda: QDesktopServices.openUrl(self._report))
        self.position = label("", "muted")
        self.position.setContentsMargins(0, 0, 12, 0)
        self.addWidget(self.words, 1)
        for part in (self.position, self.open_report, self.stage, self.progress, self.cancel):
            self.addPermanentWidget(part)
        self.setContentsMargins(8, 0, 8, 0)
        self.setFixedHeight(self.fontMetrics().height() + 14)
        self._saying = QTimer(self, singleShot=True, interval=_SAYING_MS)
        self._saying.timeout.connect(self._show_hint)
        state.activity.said.connect(self._say)
        state.photographs.activity.said.connect(self._say)
        state.session.changed.connect(self._show_hint)
        commands.on_choice("tool", lambda _: self._say(""))
        for activity in state.activities:
            activity.changed.connect(self._show_work)
            activity.progressed.connect(self._show_work)
        state.warm_up.changed.connect(self._show_work)
        state.exported.connect(self._offer_report)
        state.session.changed.connect(self.open_report.hide)
        self.open_report.hide()
        self._show_work()
        self._show_hint()

    def show_position(self, point: tuple[float, float] | None) -> None:
        self.position.setText(f"x {signed(point[0], 0)}   y {signed(point[1], 0)}" if point else "")

    def _offer_report(self, what: str, path: Path) -> None:
        self._say(f"The {what} is written: {path}")
        self.open_report.setText(f"Open the {what}")
        self._report = QUrl.fromLocalFile(path)
        self.open_report.show()

    def _say(self, words: str) -> None:
        self._saying.stop()
        self._show_hint()
        if words:
            self.words.setText(words)
            self._saying.start()

    def _show_hint(self) -> None:
        if not self._saying.isActive():
            session, hint = self._state.session, TOOLS[self._commands.chosen("tool")].hint
            at_work = session.case.items and not session.in_overview
            self.words.setText(hint if at_work else "F1 opens the manual.")

    def _activity(self) -> Activity:
        """Background work is shown only while nothing more pressing is under way."""
        return next((each for each in self._state.activities if each.running), self._state.activity)

    def _show_work(self) -> None:
        activity, warming = self._activity(), self._state.warm_up.message
        fraction = activity.fraction if activity.running else None
        self.stage.setText(f"{activity.words}…" if activity.running else warming)
        # Left to itself, the bar would repaint all that is pending in the window, here and now.
        self.progress.setUpdatesEnabled(False)
        self.progress.setMaximum(0 if fraction is None else _STEPS)
        self.progress.setValue(round(_STEPS * (fraction or 0)))
        self.progress.setUpdatesEnabled(True)
        self.progress.setVisible(activity.running)
        self.cancel.setVisible(activity.running)


class UnwrittenBanner(QFrame):
    def __init__(self, state: WindowState, commands: Commands) -> None:
        super().__init__()
        self._session = state.session
        self.setProperty("kind", "warning")
        self.text = label("", "warning", wrap=True)
        self.retry = QPushButton("Try Again")
        self.retry.clicked.connect(lambda: state.session.write_again())
        layout = row(self.text, self.retry, command_button(commands["save_as"]), margins=(8, 2))
        layout.setStretch(0, 1)
        self.setLayout(layout)
        state.session.changed.connect(self._refresh)
        self.hide()

    def _refresh(self) -> None:
        self.text.setText(self._session.write_error)
        show_without_shifting(self, bool(self._session.write_error))
