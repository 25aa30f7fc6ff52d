"""Clicks through the real import and export dialogs."""

import threading
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QApplication,
    QFileDialog,
    QMessageBox,
    QProgressDialog,
    QPushButton,
    QWidget,
)

from fpstation import formats
from fpstation.gui.importing import steps
from fpstation.gui.importing.export import ExportDialog, ask_export
from fpstation.gui.importing.review import ReviewDialog
from fpstation.gui.importing.steps import ChooserDialog
from fpstation.gui.state.preferences import Preferences
from fpstation.gui.state.window_state import WindowState
from fpstation.imaging.synthetic import demo_pair
from tests.gui.window.examiner import choosing

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture(scope="module")
def finger():
    return demo_pair()[0]


@pytest.fixture
def files(finger, tmp_path):
    formats.write(replace(finger, ppi=None), tmp_path / "m.csv")
    formats.write(finger, tmp_path / "m.xyt", "xyt-m1")
    Image.fromarray(finger.image).save(tmp_path / "500.png", dpi=(500, 500))
    Image.fromarray(finger.image).save(tmp_path / "72.png", dpi=(72, 72))
    return tmp_path


@pytest.fixture
def window(qtbot, private_folders):
    """A bare parent for the dialogs, with the window's state."""
    parent = QWidget()
    qtbot.addWidget(parent)
    parent.state = WindowState(Preferences())
    yield parent
    parent.state.close(discard=True)


@pytest.fixture
def ask_import(window):
    return partial(steps.ask_import, window, window.state.jobs)


@pytest.fixture
def expect(qtbot):
    """`expect(kind, act)` answers the next dialog. Any other dialog, or none, fails the test."""
    waiting, faults = [], []

    def look():
        dialog = QApplication.activeModalWidget()
        if dialog is None or dialog.property("seen"):
            return
        if isinstance(dialog, QProgressDialog) and not (waiting and waiting[0][0] is type(dialog)):
            return
        dialog.setProperty("seen", True)
        try:
            kind, act = waiting.pop(0)
            assert isinstance(dialog, kind)
            act(dialog)
        except Exception as fault:
            faults.append((dialog, fault))
            dialog.reject()

    timer = QTimer(interval=10)
    timer.timeout.connect(look)
    timer.start()
    yield lambda kind, act: waiting.append((kind, act))
    timer.stop()
    assert (waiting, faults) == ([], [])


def click_row(qtbot, gallery, row):
    qtbot.mouseClick(
        gallery.viewport(), LEFT, pos=gallery.visualItemRect(gallery.item(row)).center()
    )


def angles(impression):
    return np.exp(1j * np.radians([m.angle for m in impression.minutiae]))


def test_an_image_and_its_minutiae_need_no_question(ask_import, expect, files, finger):
    impression, kept = ask_import([files / "m.csv", files / "500.png"])
    assert (impression.ppi, len(impression.minutiae)) == (500, len(finger.minutiae))
    assert [one.name for one in kept] == ["500.png", "m.csv"]


@pytest.mark.parametrize("names", [("500.png", "m.csv"), ("m.csv", "500.png")])
def test_the_second_file_completes_the_first(ask_import, expect, files, finger, names):
    first = ask_import([files / names[0]]).impression
    impression, kept = ask_import([files / names[1]], first)
    np.testing.assert_array_equal(impression.image, finger.image)
    assert len(impression.minutiae) == len(finger.minutiae)
    assert [one.name for one in kept] == [names[1]]


def test_a_new_image_does_not_inherit_the_minutiae_of_another(ask_import, expect, files, finger):
    assert ask_import([files / "500.png"], finger).impression.minutiae == ()


def test_an_unknown_resolution_is_asked(qtbot, ask_import, expect, files):
    def answer(dialog):
        assert not dialog.confirm.isEnabled()
        assert "software default" in dialog.notes.text()
        qtbot.keyClicks(dialog.resolution.entry, "50")
        assert not dialog.confirm.isEnabled()
        qtbot.keyClicks(dialog.resolution.entry, "8")
        qtbot.mouseClick(dialog.confirm, LEFT)

    expect(ReviewDialog, answer)
    impression, kept = ask_import([files / "72.png"])
    assert impression.ppi == kept[0].options.ppi == 508


def test_the_resolution_can_be_left_for_the_ruler(ask_import, expect, files):
    expect(ReviewDialog, lambda dialog: (dialog.resolution.later.click(), dialog.confirm.click()))
    assert ask_import([files / "72.png"]).impression.ppi is None


def test_a_warning_raised_by_the_last_answer_is_seen_before_importing(
    qtbot, ask_import, expect, files
):
    def answer(dialog):
        qtbot.keyClicks(dialog.resolution.entry, "1000")
        dialog.confirm.click()
        qtbot.waitUntil(lambda: "Check the resolution" in dialog.notes.text(), timeout=30_000)
        assert dialog.isVisible()
        dialog.reject()

    expect(ReviewDialog, answer)
    assert ask_import([files / "72.png"]) is None


def test_the_convention_that_follows_the_ridges_is_preselected(ask_import, expect, files, finger):
    expect(ReviewDialog, lambda dialog: dialog.confirm.click())
    impression, kept = ask_import([files / "m.xyt"], replace(finger, minutiae=()))
    assert kept[0].options.convention == "nbis-m1"
    np.testing.assert_allclose(angles(impression), angles(finger), atol=0.02)


def test_without_an_image_no_convention_is_preselected(qtbot, ask_import, expect, files):
    def answer(dialog):
        dialog.gallery.setFocus()
        qtbot.keyClicks(dialog.resolution.entry, "500")
        qtbot.wait(300)
        assert not dialog.confirm.isEnabled()
        click_row(qtbot, dialog.gallery, 2)
        dialog.confirm.click()

    expect(ReviewDialog, answer)
    assert ask_import([files / "m.xyt"]).files[0].options.convention == "degrees"


def test_minutiae_on_the_stored_pixels_of_a_turned_image_are_noticed(
    ask_import, expect, files, finger
):
    (exif := Image.Exif())[274] = 6
    Image.fromarray(finger.image).save(files / "turned.png", dpi=(500, 500), exif=exif)
    expect(ReviewDialog, lambda dialog: dialog.confirm.click())
    impression, _ = ask_import([files / "turned.png", files / "m.csv"])
    np.testing.assert_array_equal(impression.image, finger.image)


def test_the_chooser(qtbot, ask_import, expect, tmp_path):
    pages = [Image.new("L", (side, side)) for side in (8, 9, 10)]
    pages[0].save(tmp_path / "3.tif", save_all=True, append_images=pages[1:], dpi=(500, 500))
    expect(ChooserDialog, lambda d: (click_row(qtbot, d.gallery, 1), d.choose.click()))
    impression, (kept,) = ask_import([tmp_path / "3.tif"])
    assert impression.width == kept.impression().width == 9
    assert impression.label.endswith(", no. 2 of 3.tif")


@pytest.mark.parametrize(
    ("names", "message"),
    [(["<b>absent"], "<b>absent: cannot be read"), (["m.csv", "m.xyt"], "one at a time")],
)
def test_an_error_is_shown_as_plain_text(qtbot, ask_import, expect, files, names, message):
    def read(box):
        assert message in box.text()
        assert box.textFormat() == Qt.TextFormat.PlainText
        box.accept()

    expect(QMessageBox, read)
    assert ask_import([files / name for name in names]) is None
    qtbot.waitUntil(lambda: QApplication.activeModalWidget() is None)


def test_a_slow_read_leaves_the_window_alive_and_can_be_cancelled(
    ask_import, expect, files, monkeypatch
):
    release = threading.Event()
    monkeypatch.setattr(steps, "_read", lambda _: release.wait(60))
    expect(QProgressDialog, lambda dialog: dialog.findChild(QPushButton).click())
    assert ask_import([files / "m.csv"]) is None
    release.set()


def test_export_says_what_is_dropped_and_then_writes(qtbot, window, expect, finger, tmp_path):
    def answer(dialog):
        dialog.formats.button(list(formats.WRITERS).index("iso-2005")).click()
        qtbot.waitUntil(dialog.save.isEnabled, timeout=30_000)
        assert "drops: the image" in dialog.notes.text()
        dialog.save.click()

    expect(ExportDialog, answer)
    expect(QFileDialog, choosing(tmp_path / "out"))
    ask_export(window, window.state, finger)
    assert formats.read(tmp_path / "out.iso").format == "iso-2005"
