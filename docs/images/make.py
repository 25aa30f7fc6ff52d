"""Remakes the manual's pictures from the synthetic demo: `python docs/images/make.py`."""

import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import pypdfium2
from PIL import Image, ImageOps
from PySide6.QtCore import QRect, QTimer
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QApplication, QDialog

from fpstation.case import Conclusion, Grounds, Verdict, edits
from fpstation.core import LandmarkKind
from fpstation.gui.application import create_application, open_window
from fpstation.gui.controls.window import Window
from fpstation.report.case import write_report

Pictures = Iterator[tuple[str, Image.Image]]


def rest(window: Window) -> None:
    """Until there has been no work for a second."""
    calm = time.monotonic()
    while time.monotonic() < calm + 1:
        QApplication.processEvents()
        time.sleep(0.02)
        if not window.state.jobs.idle:
            calm = time.monotonic()


def press(window: Window, *commands: str) -> None:
    for command in commands:
        window.commands[command].trigger()
        rest(window)


def open_tab(window: Window, title: str) -> None:
    tabs = window.sidebar.tabs
    tabs.setCurrentIndex([tabs.tabText(n) for n in range(tabs.count())].index(title))
    rest(window)


def picture(shot: QPixmap) -> Image.Image:
    return Image.fromqpixmap(shot).convert("RGB")


def one_comparison(window: Window, folder: Path) -> Pictures:
    session = window.state.session
    press(window, "compare", "link_views")
    yield "compared", picture(window.grab())
    press(window, "link_views", "fit")

    shots = []

    def look_at_chart() -> None:
        rest(window)
        dialog = QApplication.activeModalWidget()
        assert isinstance(dialog, QDialog)
        shots.append(picture(dialog.grab()))
        dialog.reject()

    QTimer.singleShot(2000, look_at_chart)
    press(window, "chart")
    while not shots:
        rest(window)
    yield "chart", shots[0]

    mark, print = session.case.marks[0].id, session.case.prints[0].id
    session.edit(edits.set_conclusion, mark, print, Conclusion(Verdict.IDENTIFICATION))
    write_report(session.case, folder / "report.pdf", mark=mark, print=print)
    page = pypdfium2.PdfDocument(folder / "report.pdf")[0].render(scale=1.1).to_pil()
    yield "report", ImageOps.expand(page.convert("RGB"), 1, "grey")


def whole_case(window: Window) -> Pictures:
    session = window.state.session
    session.show(session.case.marks[1].id)
    session.hide_print(True)
    press(window, "tool:minutia", "propose")
    open_tab(window, "Analysis")
    yield "marking-up", picture(window.grab())

    press(window, "reject_all", "tool:select", "overview", "compare_all")
    yield "overview", picture(window.grab(QRect(0, 0, window.width(), window.height() // 2)))

    press(window, "overview")
    session.show(session.case.marks[0].id, session.case.prints[0].id)
    session.hide_print(False)
    press(window, "choose_print")
    popup = QApplication.activePopupWidget()
    assert popup is not None
    yield "picker", picture(popup.grab())
    popup.close()


def exclusion(window: Window) -> Pictures:
    """Mark 1 is the suspect's, so it differs from the householder's thumb."""
    session = window.state.session
    mark, print = session.case.marks[0], session.case.prints[2]
    session.show(mark.id, print.id)
    session.hide_print(False)
    press(window, "compare", "show_laid", "show_grid")
    cores = [
        next((each.x, each.y) for each in item.landmarks.values() if each.kind is LandmarkKind.CORE)
        for item in (mark, print)
    ]
    note = "The ridges round the core differ"
    session.edit(edits.add_discrepancy, mark.id, print.id, note, *cores)
    grounds = Grounds(anchor="The core", target_group="The minutiae nearest the core")
    conclusion = Conclusion(Verdict.EXCLUSION, grounds=grounds)
    session.edit(edits.set_conclusion, mark.id, print.id, conclusion)
    open_tab(window, "Conclusion")
    yield "exclusion", picture(window.grab())


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(XDG_CONFIG_HOME=folder, XDG_DATA_HOME=folder)
        # The usual offscreen display is so small that dialogs would shrink to fit it.
        screen = Path(folder, "screen.json")
        screen.write_text('{"screens": [{"name": "one", "width": 1366, "height": 800}]}')
        os.environ["QT_QPA_PLATFORM"] = f"offscreen:configfile={screen}"
        create_application()
        window = open_window(demo=True)
        window.showNormal()
        window.resize(1366, 768)
        press(window, "appearance:light")
        for scene in (one_comparison(window, Path(folder)), whole_case(window), exclusion(window)):
            for name, image in scene:
                small = image.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=50)
                small.save(Path(__file__).with_name(f"{name}.png"), optimize=True)
        window.leave_at_once(discard=True)


if __name__ == "__main__":
    main()
