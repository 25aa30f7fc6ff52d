"""The commands that export the report and the chart, and those of blind verification."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Literal

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from fpstation.case import EXTENSION, Case, Edit, edits, read_case, write_new_case
from fpstation.core.files import write_atomically
from fpstation.gui.controls.commands.catalogue import CATALOGUE, Commands
from fpstation.gui.controls.dialogs.differences import show_differences
from fpstation.gui.controls.dialogs.report import ReportDialog, usual_paper
from fpstation.gui.messages import ask_output, files_to_open, tell, temporary, wait_for
from fpstation.gui.state.jobs import Job
from fpstation.gui.state.late_imports import IMPORTING, preload
from fpstation.gui.state.window_state import WindowState

Warnings = tuple[str, ...]


class ExportCommands(QObject):
    def __init__(self, window: QWidget, state: WindowState, commands: Commands) -> None:
        super().__init__(window)
        self._window, self._state, self._commands = window, state, commands
        self._session = state.session
        commands.on("report", self._report)
        commands.on("chart", self._chart)
        commands.on("blind_export", self._export_blind)
        commands.on("blind_import", self._import_blind)
        commands.on("blind_differences", lambda: show_differences(window, state))
        state.comparisons.changed.connect(self._refresh)
        state.activity.changed.connect(self._refresh)
        self._refresh()

    def _pair(self) -> tuple[int, int] | None:
        """The comparison in view, unless its result is out of date or is a figure alone."""
        shown = self._state.comparisons.shown
        unfit = shown is not None and (shown.out_of_date or not shown.run or shown.run.brief)
        return None if unfit or self._session.in_overview else self._session.both()

    def _refresh(self) -> None:
        session, enable, case = self._session, self._commands.enable, self._session.case
        idle = not self._state.activity.running
        stale = session.both() is not None and not session.whole_case and self._pair() is None
        enable(idle and case.marks and not stale, "report")
        enable(idle and self._pair(), "chart")
        enable(any(mark.picture for mark in case.marks), "blind_export")
        enable(case.blind_copies, "blind_import")
        enable(case.returned, "blind_differences")
        needs = ". The result is out of date: compare again first." if stale and idle else ""
        self._commands.explain("report", CATALOGUE["report"].tip + needs)
        unfit = idle and session.both() and not session.in_overview and not self._pair()
        needs = ". Press Compare first." if unfit else ""
        self._commands.explain("chart", CATALOGUE["chart"].tip + needs)

    def _report(self) -> None:
        self._session.settling.emit()
        pair = self._pair()
        with temporary(ReportDialog(self._window, self._state, pair)) as dialog:
            if not dialog.exec():
                return
            dialog.enter()
            paper, key, case = dialog.paper, dialog.key, self._session.case
            if dialog.whole_case:
                pair = None

        def write(path: Path) -> Warnings:
            from fpstation.report.case import write_case_report, write_report

            if pair is None:
                return write_case_report(case, path, paper=paper, key=key)
            return write_report(case, path, mark=pair[0], print=pair[1], paper=paper, key=key)

        self._export("report", write, "PDF", ".pdf")

    def _chart(self) -> None:
        self._session.settling.emit()
        case, pair = self._session.case, self._pair()
        if pair is None:
            return
        load = partial(preload, "fpstation.report.case")
        wait_for(self._window, self._state.jobs, "Opening the chart…", load, cancel=False)
        with IMPORTING:
            from fpstation.gui.controls.dialogs.chart import ChartDialog
            from fpstation.report.case.reported import chosen

        with temporary(ChartDialog(self._window, self._state.jobs, chosen(case, *pair))) as dialog:
            if not dialog.exec():
                return
            self._session.edit(edits.arrange_charts, *pair, dialog.layouts)
            if dialog.exporting:
                # The first chart is the one that is written unless another is named.
                first = dialog.chart is dialog.charts[0]
                self._export_chart(pair, None if first else "model")

    def _export_chart(self, pair: tuple[int, int], pairs: Literal["model"] | None) -> None:
        case = self._session.case
        paper = usual_paper(self._state.preferences)

        def write(path: Path) -> Warnings:
            from fpstation.report.case import write_chart

            return write_chart(case, path, mark=pair[0], print=pair[1], pairs=pairs, paper=paper)

        self._export("chart", write, "Images and PDF", ".png", ".tif", ".jpg", ".pdf")

    def _export(self, what: str, write: Callable[[Path], Warnings], *kind: str) -> None:
        state, stem = self._state, f"{self._session.case.details.reference} {what}".strip()
        path = ask_output(self._window, state, f"Export the {what}", kind[0], stem, *kind[1:])
        if path is None:
            return

        def work(job: Job) -> tuple[Warnings, Edit]:
            state.warm_up.wait(job)
            with IMPORTING:
                from fpstation.report.case import exported

            # By way of a draft, so that Cancel leaves no file that the audit trail does not know.
            with tempfile.TemporaryDirectory() as folder:
                warnings = write(draft := Path(folder, path.name))
                job.check()
                write_atomically(path, draft.read_bytes())
                return warnings, exported(draft, f"the {what}")

        def done(written: tuple[Warnings, Edit]) -> None:
            warnings, remark = written
            self._session.edit(lambda _: remark)
            state.exported.emit(what, path)
            if warnings:
                tell(self._window, "\n\n".join((f"The {what} is written.", *warnings)))

        state.warm_up.start()
        state.activity.start(f"Writing the {what}", work, done)

    def _export_blind(self) -> None:
        session, title = self._session, "Export the images alone, for the verifier"
        session.settling.emit()
        stem = f"{session.case.details.reference} blind".strip()
        path = ask_output(self._window, self._state, title, "Cases", stem, EXTENSION)
        if path is None:
            return
        left_out: list[str] = []

        def make(case: Case) -> Edit:
            export = edits.export_blind(case)
            write_new_case(path, export.copy)
            left_out.extend(item.label for item in export.left_out)
            return export.edit

        def done(_: Edit) -> None:
            self._state.say(f"Give {path.name} to the verifier, and import it when it comes back.")
            if left_out:
                tell(
                    self._window, f"These have no image, and were left out: {', '.join(left_out)}."
                )

        session.edit_slowly("Writing the verifier’s copy…", make, done)

    def _import_blind(self) -> None:
        title, kinds = "The verifier’s case", f"Cases (*{EXTENSION});;All files (*)"
        for path in files_to_open(self._window, self._state.preferences, title, kinds):
            self._session.edit_slowly(
                "Reading the verifier’s case…",
                partial(_import_verification, path=path),
                lambda _: show_differences(self._window, self._state),
            )


def _import_verification(case: Case, path: Path) -> Edit:
    return edits.import_verification(case, read_case(path), path.name)
