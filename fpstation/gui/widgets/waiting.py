"""Waits for a background job, in the steps of a dialog that cannot go on without its result."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QProgressDialog, QWidget

from fpstation.core import Cancelled
from fpstation.gui.state.jobs import Jobs
from fpstation.gui.widgets.layout import label

T = TypeVar("T")

#: A wait longer than this, in milliseconds, gets a dialog.
PATIENCE = 300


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
