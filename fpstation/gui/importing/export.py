"""Writes a mark or a print to a file, after saying what the chosen format drops."""

import re
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QButtonGroup,
    QDialog,
    QRadioButton,
    QWidget,
)

from fpstation.core import FpstationError, Impression
from fpstation.core.files import write_atomically
from fpstation.formats import WRITERS, encode
from fpstation.gui.messages import accepted, ask_output, dialog_buttons, show_error, wait_for
from fpstation.gui.state.jobs import Jobs, LatestJob
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import SPARE, bullets, column, paragraph


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, jobs: Jobs, impression: Impression) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self._impression, self._latest = impression, LatestJob(jobs)
        #: The file as it would be written in the chosen format.
        self.data = b""
        self.formats = QButtonGroup(self)
        self.notes = paragraph()
        self.notes.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.notes.setMinimumHeight(9 * self.fontMetrics().lineSpacing())
        buttons = dialog_buttons(self, "Save as…")
        self.save = buttons.button(buttons.StandardButton.Ok)
        for index, writer in enumerate(WRITERS.values()):
            self.formats.addButton(QRadioButton(writer.title), index)
        question = paragraph(f"Export {impression.label or 'the impression'} as:")
        choice = column(question, *self.formats.buttons())
        changes = column(paragraph("What changes", "heading"), self.notes)
        self.setLayout(column(choice, changes, SPARE, buttons, margins=(12, 12), spacing=14))
        self.setMinimumWidth(560)
        self.finished.connect(self._latest.cancel)
        self.formats.idToggled.connect(self._ask)
        self.formats.button(0).setChecked(True)

    @property
    def format(self) -> str:
        return list(WRITERS)[self.formats.checkedId()]

    def _ask(self, _: int, checked: bool) -> None:
        if checked:
            self.save.setEnabled(False)
            self.notes.setText("Checking…")
            self._latest.start(
                partial(encode, self._impression, self.format), self._receive, self._refuse
            )

    def _receive(self, encoded: tuple[bytes, tuple[str, ...]]) -> None:
        self.data, notes = encoded
        self._say(bullets(notes) or "Nothing is dropped or rounded.", writable=True)

    def _refuse(self, error: Exception) -> None:
        self._say(f"It cannot be written in this format: {error}", writable=False)

    def _say(self, words: str, *, writable: bool) -> None:
        if not self._latest.superseded:
            self.notes.setText(words)
            self.save.setEnabled(writable)
            self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))


def ask_export(parent: QWidget, state: WindowState, impression: Impression) -> None:
    dialog = ExportDialog(parent, state.jobs, impression)
    if not accepted(dialog):
        return
    writer, data = WRITERS[dialog.format], dialog.data
    stem = re.sub(r"\.\w{1,4}$", "", impression.label) or "impression"
    path = ask_output(parent, state, "Export", writer.title, f"{stem}-export", *writer.extensions)
    if path is None:
        return
    try:
        write = partial(write_atomically, path, data)
        wait_for(parent, state.jobs, f"Writing {path.name}…", write, cancel=False)
    except FpstationError as error:
        show_error(parent, error)
