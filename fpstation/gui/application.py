"""Starts the application, and sees it to a clean end."""

import gc
import signal
import sys
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from fpstation.core.resources import resource
from fpstation.gui.controls.window import Window
from fpstation.gui.state.preferences import Preferences

#: The GUI thread waits this long, in seconds, each time that it wants the GIL back from a worker.
_SWITCH_INTERVAL = 0.0002
#: Python sees a signal only when it runs, so it is woken this often, in milliseconds.
_WAKING = 250


def create_application() -> QApplication:
    application = QApplication(["fpstation"])
    application.setApplicationName("fpstation")
    application.setDesktopFileName("fpstation")
    application.setWindowIcon(QIcon(str(resource("icons", "fpstation.svg"))))
    sys.setswitchinterval(_SWITCH_INTERVAL)
    return application


def open_window(case: Path | None = None, *, demo: bool = False) -> Window:
    """Show the window first; what takes longer follows."""
    window = Window(Preferences.load())
    window.show()
    if demo:
        window.cases.open_demo()
    elif case is not None:
        window.cases.open(case)
    # A full collection of the libraries' objects would hold the GIL for a tenth of a second.
    window.state.warm_up.changed.connect(gc.freeze)
    QTimer.singleShot(50, window, window.prepare)
    return window


def run(case: Path | None = None, *, demo: bool = False) -> int:
    application = create_application()
    window = open_window(case, demo=demo)

    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        sys.__excepthook__(kind, error, trace)
        if window.isVisible() and application.activeModalWidget() is None:
            window.report(error)

    sys.excepthook = report
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QTimer.singleShot(0, window, window.leave_at_once))
    waking = QTimer(window, interval=_WAKING)
    waking.timeout.connect(lambda: None)
    waking.start()
    window.closed.connect(lambda: application.exit(0))
    status = application.exec()
    sys.excepthook = sys.__excepthook__
    window.deleteLater()
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    return status
