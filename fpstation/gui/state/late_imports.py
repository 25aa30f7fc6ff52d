"""The window imports its slow libraries late, and on several threads.

Two threads that enter one package by different modules can deadlock on Python's import locks, so
each late import is made under this lock.
"""

import threading
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module

IMPORTING = threading.RLock()
_QT_MODULES = ("QtCore", "QtGui", "QtWidgets", "QtSvg", "QtOpenGL", "QtOpenGLWidgets", "QtTest")
_CLASSES_A_STEP = 20


def preload(*modules: str) -> None:
    """One at a time, so that a thread that needs another module does not wait for them all."""
    for name in modules:
        with IMPORTING:
            import_module(name)


def make_qt_classes() -> Iterator[None]:
    """Create every class of the Qt modules that pyqtgraph uses, a few at each step.

    PySide creates a class when it is first named, and pyqtgraph's import names them all. If a
    worker does that while the GUI thread handles an event, the process can crash. So the GUI thread
    takes these steps first.
    """
    for name in _QT_MODULES:
        with suppress(ImportError):
            module = import_module(f"PySide6.{name}")
            for count, attribute in enumerate(dir(module)):
                getattr(module, attribute, None)
                if count % _CLASSES_A_STEP == 0:
                    yield
