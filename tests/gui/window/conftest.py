"""Drives the real window by mouse and keys, and fails a test that leaks or meets a surprise."""

import gc
import threading

import pytest
from PySide6.QtCore import QEvent, QThreadPool, QTimer
from PySide6.QtWidgets import QApplication
from shiboken6 import isValid

from fpstation import formats
from fpstation.case import Case, Role, edits
from fpstation.comparison.warm_up import groups_for, warm_up
from fpstation.core.models import MODELS
from fpstation.gui.controls.window import Window
from fpstation.gui.state import photographs
from fpstation.gui.state.demo import demo_case
from fpstation.gui.state.preferences import Preferences
from fpstation.imaging.synthetic import demo_pair
from tests.gui.window.examiner import Examiner


class Leaks:
    """Compares the widgets, timers and threads with those that there were at the start."""

    def __init__(self, monkeypatch):
        self.widgets, self.threads = set(QApplication.allWidgets()), set(threading.enumerate())
        self.timers = []
        start = QTimer.start

        def watched(timer, *arguments):
            self.timers.append(timer)
            start(timer, *arguments)

        monkeypatch.setattr(QTimer, "start", watched)

    def found(self):
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if set(QApplication.allWidgets()) - self.widgets:
            gc.collect()
        threads = set(threading.enumerate()) - self.threads
        return [
            *(set(QApplication.allWidgets()) - self.widgets),
            *{timer for timer in self.timers if isValid(timer) and timer.isActive()},
            # Python lists a thread of Qt's for ever; the pools are asked about those.
            *(thread for thread in threads if not isinstance(thread, threading._DummyThread)),
        ]


@pytest.fixture
def leaks(qapp, monkeypatch):
    return Leaks(monkeypatch)


@pytest.fixture
def outlines(monkeypatch):
    """What is proposed for any lift, in place of the networks' seconds of work."""
    proposed = []
    monkeypatch.setattr(photographs, "_outlines", lambda *_: list(proposed))
    return proposed


@pytest.fixture
def launch(qtbot, leaks, private_folders, outlines, tmp_path):
    """Opens a window, as often as it is called."""
    examiners = []

    def opened():
        examiners.append(Examiner(qtbot, Window(Preferences.load()), tmp_path))
        return examiners[-1]

    yield opened
    for examiner in examiners:
        examiner.leave()
        pools = examiner.window.findChildren(QThreadPool)
        assert [pool.activeThreadCount() for pool in pools if pool.activeThreadCount()] == []
        examiner.window.deleteLater()
    assert leaks.found() == []
    for examiner in examiners:
        assert examiner.messages == [], "messages that the test did not expect"
        assert examiner.answers == [], "dialogs that never came"


@pytest.fixture
def empty(launch):
    return launch()


@pytest.fixture(scope="session")
def synthetic():
    """The least case: one mark, and the print of the same finger."""
    case = Case()
    case = case.after(edits.set_details(case, reference="DEMO-1"))
    for role, impression in zip(Role, demo_pair()[::-1], strict=True):
        case = case.after(edits.add_item(case, role, impression))
    return case.after(edits.note_print_shown(case, case.marks[0].id))


@pytest.fixture(scope="session")
def whole_case():
    """The demo, less the unmarked mark on which Compare All would spend seconds."""
    case = demo_case().case
    return case.after(edits.remove_item(case, case.marks[-1].id))


@pytest.fixture
def demo(empty, synthetic):
    return empty.enter(synthetic)


@pytest.fixture(scope="session")
def kernels():
    warm_up(groups_for(*MODELS, chains=True, readings=True))


@pytest.fixture(scope="session")
def _compared_cases():
    return []


@pytest.fixture
def compared(empty, synthetic, kernels, _compared_cases):
    """The demo after Compare, which is run once for all the tests that start from there."""
    if _compared_cases:
        return empty.enter(_compared_cases[0])
    empty.enter(synthetic).compare()
    _compared_cases.append(empty.case)
    return empty


@pytest.fixture(scope="session")
def files(synthetic, tmp_path_factory):
    """The demo as files: mark and print, each as .png and .csv."""
    from PIL import Image

    folder = tmp_path_factory.mktemp("files")
    for item in synthetic.items.values():
        impression = synthetic.impression(item.id)
        Image.fromarray(impression.image).save(folder / f"{item.role}.png", dpi=(500, 500))
        rows = [f"{m.x},{m.y},{m.angle},{m.type}" for m in impression.minutiae]
        (folder / f"{item.role}.csv").write_text("\n".join(["x,y,angle,type", *rows]))
    return folder


@pytest.fixture
def whole(empty, whole_case):
    return empty.enter(whole_case)


@pytest.fixture(scope="session")
def case_files(whole_case, tmp_path_factory):
    """The demo's lift as lift.png, and a folder of images and minutiae for each of its people."""
    from PIL import Image

    folder = tmp_path_factory.mktemp("case")
    lift = whole_case.impression(whole_case.sheets[0].id)
    Image.fromarray(lift.image).save(folder / "lift.png", dpi=(500, 500))
    for item in whole_case.prints:
        person = folder / whole_case.subject(item.subject).name
        person.mkdir(exist_ok=True)
        impression, stem = whole_case.impression(item.id), f"f{item.analysis.finger:02}_rolled"
        Image.fromarray(impression.image).save(person / f"{stem}.png", dpi=(500, 500))
        formats.write(impression, person / f"{stem}.csv")
    return folder
