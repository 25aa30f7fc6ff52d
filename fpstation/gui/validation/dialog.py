"""The validation dialog: set up, run in the background, show the results."""

import threading
import time
from typing import TYPE_CHECKING

from PySide6.QtCore import QCoreApplication, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import (
    QDialog,
    QMessageBox,
    QProgressBar,
    QPushButton,
    QStackedWidget,
    QWidget,
)

from fpstation.core import Cancelled, FpstationError
from fpstation.gui.state.jobs import Job, Jobs
from fpstation.gui.validation.form import Request, ValidationForm
from fpstation.gui.widgets import SPARE, column, paragraph, row, say
from fpstation.report.validation.names import CALIBRATION, PDF, holds_results

if TYPE_CHECKING:
    from fpstation.report.validation.folder import Validation

_NEWS_SECONDS = 0.05


class ValidationDialog(QDialog):
    #: The path of the new calibration file, when the examiner asks to use it.
    calibration_chosen = Signal(str)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Validate on Known-Source Pairs")
        self.validation: Validation | None = None
        self._jobs, self._stop = Jobs(self), threading.Event()
        self.running = self._closing = False
        if application := QCoreApplication.instance():
            application.aboutToQuit.connect(self.shut_down)

        self.form, self.pages = ValidationForm(), QStackedWidget()
        self.pages.addWidget(self.form)
        self.problem, self.status = paragraph(kind="warning"), paragraph(kind="muted")
        self.bar = QProgressBar(textVisible=False)
        self.back, self.report = QPushButton("&Back"), QPushButton("Open &Report")
        self.use, self.start = QPushButton("&Use This Calibration"), QPushButton("&Validate")
        self.stop, self.leave = QPushButton("&Stop"), QPushButton("&Close")
        for button, action in (
            (self.back, self._go_back),
            (self.use, self._use_calibration),
            (self.report, self._open_report),
            (self.start, self._start),
            (self.stop, self._ask_to_stop),
            (self.leave, self.reject),
        ):
            button.setAutoDefault(False)
            button.clicked.connect(action)
        buttons = row(self.back, SPARE, self.use, self.report, self.start, self.stop, self.leave)
        parts = self.pages, self.problem, self.status, self.bar, buttons
        self.setLayout(layout := column(*parts, margins=(12, 12)))
        layout.setStretch(0, 1)
        self.form.changed.connect(self._refresh)
        self.resize(860, 600)
        self._say()

    def done(self, result: int) -> None:
        """Closing mid-run stops the run first, which keeps its scores."""
        if self.running:
            self._closing = True
            self._ask_to_stop()
        else:
            super().done(result)

    def shut_down(self) -> None:
        """Stop any run, and wait for it."""
        self._stop.set()
        self._jobs.close()
        self.running = False

    def _start(self) -> None:
        try:
            request = self.form.request()
        except FpstationError as error:
            self._say(problem=str(error))
            return
        if holds_results(request.folder) and not self._may_replace():
            return
        self._stop.clear()
        self.running, self._closing = True, False
        self._show_progress(("Starting", 0, 0))
        self._jobs.start(
            lambda job: self._work(request, job),
            self._finish,
            failed=self._fail,
            progress=self._show_progress,
        )

    def _may_replace(self) -> bool:
        question = "The folder holds an earlier validation. Replace it and its calibration?"
        answer = QMessageBox.question(
            self, "Replace the Results?", question, defaultButton=QMessageBox.StandardButton.No
        )
        return answer == QMessageBox.StandardButton.Yes

    def _work(self, request: Request, job: Job) -> "Validation":
        last_stage, last_time = "", 0.0

        def progress(stage: str, done: int, total: int) -> None:
            nonlocal last_stage, last_time
            if stage != last_stage or time.monotonic() > last_time + _NEWS_SECONDS:
                last_stage, last_time = stage, time.monotonic()
                job.report((stage, done, total))

        return request.carry_out(progress, self._stop.is_set)

    def _show_progress(self, news: tuple[str, int, int]) -> None:
        stage, done, total = news
        self.bar.setRange(0, total if done else 0)
        self.bar.setValue(done)
        if stage == "Scoring":
            waiting = "Scoring. The first time, the kernels are compiled, which takes a minute"
            stage = f"Scoring: {done:,} of {total:,} pairs" if done else waiting
        self._say("Stopping…" if self._stop.is_set() else f"{stage}…")

    def _ask_to_stop(self) -> None:
        self._stop.set()
        self._say("Stopping…")

    def _finish(self, validation: "Validation") -> None:
        from fpstation.gui.validation.results import Results

        self.validation = validation
        self.pages.setCurrentIndex(self.pages.addWidget(Results(validation)))
        self._end(f"Saved in {validation.folder}")

    def _fail(self, error: Exception) -> None:
        if isinstance(error, Cancelled):
            self._end("Stopped. The scores so far are kept: Validate goes on from there.")
        else:
            expected = isinstance(error, FpstationError)
            self._end(problem=str(error) if expected else f"The validation failed: {error!r}")

    def _end(self, status: str = "", problem: str = "") -> None:
        self.running = False
        self._say(status, problem)
        if self._closing:
            self.reject()

    def _go_back(self) -> None:
        if results := self.pages.widget(1):
            self.pages.removeWidget(results)
            results.deleteLater()
        self.validation = None
        self._say()

    def _open_report(self) -> None:
        assert self.validation is not None
        path = (self.validation.folder / PDF).absolute()
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(path)):
            self._say(problem=f"No program here opens PDF files. The report is {path}")

    def _use_calibration(self) -> None:
        assert self.validation is not None
        self.calibration_chosen.emit(str((self.validation.folder / CALIBRATION).absolute()))
        self.accept()

    def _say(self, status: str = "", problem: str = "") -> None:
        say(self.status, status)
        say(self.problem, problem)
        self._refresh()

    def _refresh(self) -> None:
        finished = self.validation is not None
        calibrated = bool(self.validation and self.validation.assessment.calibration)
        self.form.setEnabled(not self.running)
        self.bar.setVisible(self.running)
        self.stop.setVisible(self.running)
        self.stop.setEnabled(not self._stop.is_set())
        self.start.setVisible(not self.running and not finished)
        self.start.setEnabled(self.form.table() is not None)
        self.back.setVisible(finished)
        self.report.setVisible(finished)
        self.use.setVisible(calibrated)
        (self.report if finished else self.start).setDefault(True)
