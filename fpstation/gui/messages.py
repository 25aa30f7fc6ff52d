"""What breaks in on the work: errors, questions, waiting, and the choice of files."""

import os
import re
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QEvent, QEventLoop, QObject, QSize, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QMessageBox,
    QProgressDialog,
    QWidget,
)

from fpstation.core import Cancelled, FpstationError, InputError
from fpstation.core.output_guard import check_output, free_name
from fpstation.gui.state.jobs import Jobs
from fpstation.gui.state.preferences import Preferences
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import label

D = TypeVar("D", bound=QDialog)
_FILE_DIALOG = QSize(860, 520)
T = TypeVar("T")

#: A wait longer than this, in milliseconds, gets a dialog.
PATIENCE = 300


@contextmanager
def temporary(dialog: D) -> Iterator[D]:
    """A dialog that is deleted after use, and not left to live as long as its parent."""
    try:
        yield dialog
    finally:
        dialog.deleteLater()


def accepted(dialog: QDialog) -> bool:
    """Run a dialog, and have it deleted once control is back in the event loop."""
    with temporary(dialog):
        return dialog.exec() == QDialog.DialogCode.Accepted


def dialog_buttons(dialog: QDialog, accept: str = "") -> QDialogButtonBox:
    """Cancel and a named button that accepts, or Close alone."""
    standard = QDialogButtonBox.StandardButton
    # With the dialog as its parent already, it would take the focus before the first field.
    box = QDialogButtonBox(standard.Ok | standard.Cancel if accept else standard.Close)
    if accept:
        box.button(standard.Ok).setText(accept)
    box.accepted.connect(dialog.accept)
    box.rejected.connect(dialog.reject)
    return box


def _box(parent: QWidget, text: str, icon: QMessageBox.Icon) -> QMessageBox:
    box = QMessageBox(icon, "fpstation", "", parent=parent.window())
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def tell(parent: QWidget, text: str, details: str = "", *, warning: bool = True) -> None:
    """Show a message, and return at once."""
    icons = QMessageBox.Icon
    box = _box(parent, text, icons.Warning if warning else icons.Information)
    box.setStandardButtons(QMessageBox.StandardButton.Ok)
    box.setDetailedText(details)
    box.finished.connect(box.deleteLater)
    box.open()


def sentence(error: BaseException) -> str:
    """An error's message. Some are written to follow a file's name, and so lack a capital."""
    return re.sub(r"^the ", "The ", str(error))


def show_error(parent: QWidget, error: BaseException) -> None:
    if isinstance(error, FpstationError):
        tell(parent, sentence(error))
    elif isinstance(error, MemoryError):
        tell(parent, "There is not enough memory for that. The case is unchanged.")
    else:
        tell(
            parent,
            f"fpstation met a fault of its own ({type(error).__name__}: {error}). "
            "Every completed edit is in the case file.",
            "".join(traceback.format_exception(error)),
        )


class _NoHeldKeys(QObject):
    """A key that is still down from raising a question must not answer it."""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        return isinstance(event, QKeyEvent) and event.isAutoRepeat()


def ask(parent: QWidget, text: str, *choices: str, cautious: bool = False) -> str | None:
    """The choice that was made, or None for Cancel. The default is the first, unless `cautious`."""
    with temporary(_box(parent, text, QMessageBox.Icon.Question)) as box:
        buttons = [box.addButton(each, QMessageBox.ButtonRole.ActionRole) for each in choices]
        cancel = box.addButton(QMessageBox.StandardButton.Cancel)
        box.setDefaultButton(cancel if cautious else buttons[0])
        for each in (box, cancel, *buttons):
            each.installEventFilter(_NoHeldKeys(box))
        box.exec()
        return dict(zip(buttons, choices, strict=True)).get(box.clickedButton())  # type: ignore[call-overload]


def files_to_open(
    parent: QWidget, preferences: Preferences, title: str, kinds: str, *, several: bool = False
) -> list[Path]:
    modes = QFileDialog.FileMode
    with temporary(QFileDialog(parent, title, preferences.folder, kinds)) as dialog:
        dialog.setFileMode(modes.ExistingFiles if several else modes.ExistingFile)
        return _chosen(dialog, preferences)


def folder_to_open(parent: QWidget, preferences: Preferences, title: str) -> Path | None:
    with temporary(QFileDialog(parent, title, preferences.folder)) as dialog:
        dialog.setFileMode(QFileDialog.FileMode.Directory)
        return next(iter(_chosen(dialog, preferences)), None)


def file_to_write(
    parent: QWidget, preferences: Preferences, title: str, kind: str, stem: str, *suffixes: str
) -> Path | None:
    """The first of the suffixes is given to a name that has none.

    It does not ask about a file that is in the way, since that may have to be refused whatever the
    answer. The caller checks it first, and then asks `may_replace`.
    """
    suffix, patterns = suffixes[0], " ".join(f"*{each}" for each in suffixes)
    with temporary(
        QFileDialog(parent, title, preferences.folder, f"{kind} ({patterns})")
    ) as dialog:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
        dialog.setDefaultSuffix(suffix)
        name = "".join(c if c.isalnum() or c in " -_()" else "-" for c in stem[:80]).strip()
        dialog.selectFile(free_name(Path(dialog.directory().path(), name + suffix)).name)
        return next(iter(_chosen(dialog, preferences)), None)


def may_replace(parent: QWidget, path: Path) -> bool:
    """Whether the name is free, or the examiner gives up the file that has it."""
    question = f"{path.name} already exists. Replace it?"
    return not os.path.lexists(path) or bool(ask(parent, question, "Replace", cautious=True))


def _chosen(dialog: QFileDialog, preferences: Preferences) -> list[Path]:
    dialog.resize(_FILE_DIALOG.boundedTo(dialog.screen().availableSize()))
    paths = [Path(name) for name in dialog.selectedFiles()] if dialog.exec() else []
    if paths:
        preferences.folder = str(paths[0].parent)
    return paths


def progress_dialog(parent: QWidget, words: str, *, cancel: bool) -> QProgressDialog:
    dialog = QProgressDialog("", "Cancel", 0, 0, parent.window())
    dialog.setWindowTitle("fpstation")
    dialog.setLabel(label(words, wrap=True))
    dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
    if not cancel:
        dialog.setCancelButton(None)
    return dialog


def wait_for(
    parent: QWidget, jobs: Jobs, words: str, work: Callable[[], T], *, cancel: bool = True
) -> T:
    """The result of `work`. The window goes on painting; a long wait shows a progress dialog."""
    result: Future[T] = Future()
    loop, patience = QEventLoop(), QTimer(singleShot=True, interval=PATIENCE)
    result.add_done_callback(lambda _: loop.quit())
    patience.timeout.connect(loop.quit)
    patience.start()
    job = jobs.start(lambda _: work(), result.set_result, failed=result.set_exception)
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    patience.stop()
    if not result.done():
        dialog = progress_dialog(parent, words, cancel=cancel)
        if cancel:
            dialog.canceled.connect(loop.quit)
        dialog.show()
        loop.exec()
        dialog.reset()
        dialog.deleteLater()
    if not result.done():
        job.cancel()
        raise Cancelled
    return result.result()


def ask_output(
    parent: QWidget, state: WindowState, title: str, kind: str, stem: str, *suffixes: str
) -> Path | None:
    """Where an export goes, or None. Every export asks here, so that none can destroy evidence."""
    path = file_to_write(parent, state.preferences, title, kind, stem, *suffixes)
    if path is None:
        return None
    options = state.comparisons.options
    inputs = (
        ("the parameter file in use", options.parameters or None),
        ("the calibration in use", options.calibration or None),
        ("the signing certificate", state.preferences.certificate or None),
    )
    # The case keeps each imported file under its SHA-256, also after the item has been removed.
    check = partial(check_output, path, inputs, frozenset(state.session.case.contents))
    try:
        wait_for(parent, state.jobs, f"Checking {path.name}…", check)
    except Cancelled:
        return None
    except InputError as error:
        show_error(parent, error)
        return None
    return path if may_replace(parent, path) else None
