"""The commands that compare, and that export the report."""

import tempfile
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from fpstation.case import Case, Edit
from fpstation.core.files import write_atomically
from fpstation.gui.controls.commands.catalogue import CATALOGUE, Commands
from fpstation.gui.controls.dialogs.options import OptionsDialog
from fpstation.gui.controls.dialogs.records import show_run
from fpstation.gui.controls.dialogs.report import ReportDialog
from fpstation.gui.state.jobs import Job
from fpstation.gui.state.late_imports import IMPORTING
from fpstation.gui.state.options import Options
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import messages
from fpstation.gui.widgets.output import ask_output


class EvidenceCommands(QObject):
    def __init__(self, window: QWidget, state: WindowState, commands: Commands) -> None:
        super().__init__(window)
        self._window, self._state, self._commands = window, state, commands
        self._session, self._comparisons = state.session, state.comparisons
        commands.on("compare", state.comparisons.compare)
        commands.on("compare_all", state.comparisons.compare_all)
        commands.on("cancel", state.activity.cancel)
        commands.on("cross_check", state.comparisons.cross_check)
        commands.on("details", self._show_details)
        commands.on("options", self._choose_options)
        commands.on("validate", self._validate)
        commands.on("report", self._export)
        state.comparisons.changed.connect(self._refresh)
        state.activity.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        enable, shown = self._commands.enable, self._comparisons.shown
        idle = not self._state.activity.running
        finished = shown is not None and shown.run is not None
        current = finished and shown is not None and not shown.out_of_date
        enable(idle and self._session.both(), "compare", "compare_all")
        enable(not idle, "cancel")
        enable(finished, "details")
        enable(idle and current, "cross_check", "report")
        needs = "" if current else ". It needs a comparison that is up to date."
        self._commands.explain("report", CATALOGUE["report"].tip + needs)

    def _show_details(self) -> None:
        if self._comparisons.shown is not None:
            show_run(self._window, self._session.case, self._comparisons.shown)

    def _choose_options(self) -> None:
        with messages.temporary(OptionsDialog(self._window, self._state)) as dialog:
            dialog.exec()

    def _validate(self) -> None:
        with IMPORTING:
            from fpstation.gui.validation import ValidationDialog

        dialog = ValidationDialog(self._window, offer_calibration=True)
        dialog.calibration_chosen.connect(self._use_calibration)
        with messages.temporary(dialog):
            dialog.exec()
            dialog.shut_down()

    def _use_calibration(self, path: str) -> None:
        def adopt(options: Options) -> None:
            self._state.choose(options)
            self._state.say(f"Comparisons now use the {options.model} model with this calibration.")

        self._state.jobs.start(lambda _: self._comparisons.options.calibrated_by(path), adopt)

    def _export(self) -> None:
        session = self._session
        session.settling.emit()
        both = session.both()
        with messages.temporary(ReportDialog(self._window, self._state)) as dialog:
            if both is None or not dialog.exec():
                return
            dialog.enter()
            paper = dialog.paper
        case = session.case
        stem = f"{case.details.reference} report".strip()
        path = ask_output(self._window, self._state, "Export the report", "PDF", stem, ".pdf")
        if path is None:
            return

        def work(job: Job) -> tuple[tuple[str, ...], Edit]:
            self._state.warm_up.wait(job)
            return _write(case, both, paper, path, job)

        def done(written: tuple[tuple[str, ...], Edit]) -> None:
            warnings, remark = written
            session.edit(lambda _: remark)
            self._state.exported.emit(path)
            if warnings:
                messages.tell(self._window, "\n\n".join(("The report is written.", *warnings)))

        self._state.warm_up.start()
        self._state.activity.start("Writing the report", work, done)


def _write(
    case: Case, both: tuple[int, int], paper: str, path: Path, job: Job
) -> tuple[tuple[str, ...], Edit]:
    """By way of a draft, so that Cancel leaves no report that the audit trail does not know."""
    with IMPORTING:
        from fpstation.report.case import exported, write_report

    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, path.name)
        warnings = write_report(case, draft, mark=both[0], print=both[1], paper=paper)
        job.check()
        write_atomically(path, draft.read_bytes())
        return warnings, exported(draft)
