"""How quick the window feels: its start, its first overlay, its stalls and its frame rate.

    python benchmarks/window.py [PRINT MARK]

It compares the demo's pair, or the two files. Run it on a display or under `xvfb-run`; it leaves
the user's own settings and cases alone. Beside each time by the clock stands the CPU time of the
GUI thread, which other programs on the machine disturb much less. For frames it is that of all
threads, since Qt shares out the painting of images.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer
from PySide6.QtGui import QImage, QPainter, QPixmap
from PySide6.QtWidgets import QWidget

from fpstation.case import CaseFile, Role, edits
from fpstation.core import Impression
from fpstation.gui.application import create_application, open_window
from fpstation.gui.controls.window import Window
from fpstation.gui.drawing.canvas import Canvas

REPEATS, FRAMES = 5, 120
SIZE = (1366, 740)


def now(cpu: Callable[[], float] = time.thread_time) -> np.ndarray:
    """The clock and the CPU time, in milliseconds."""
    return 1e3 * np.array([time.perf_counter(), cpu()])


def wait(condition: Callable[[], object]) -> np.ndarray:
    """Run the event loop until `condition` holds. Returns its longest stall."""
    loop, timer, ticks = QEventLoop(), QTimer(timerType=Qt.TimerType.PreciseTimer), [now()]

    def tick() -> None:
        ticks.append(now())
        if condition():
            loop.quit()

    timer.timeout.connect(tick)
    timer.start(2)
    loop.exec()
    timer.stop()
    return np.diff(ticks, axis=0).max(0)


class Painted(QObject):
    """Notes when a widget has first been painted while `condition` holds."""

    def __init__(self, widget: QWidget, condition: Callable[[], object] = lambda: True) -> None:
        super().__init__()
        self.at: np.ndarray | None = None
        self._condition = condition
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint and self._condition():
            watched.removeEventFilter(self)
            QTimer.singleShot(0, self, lambda: setattr(self, "at", now()))
        return False


def start_once() -> None:
    """In a child: say when the window has been painted, and when it is ready to compare."""
    window = open_window()
    painted = Painted(window.stage.mark.empty)
    wait(lambda: painted.at is not None)
    print(time.time(), time.thread_time())
    stall = wait(lambda: window.state.warm_up.ready)
    print(time.time(), *stall)
    window.close()


def starts() -> None:
    rows = []
    for _ in range(REPEATS):
        began = time.time()
        said = subprocess.check_output([sys.executable, __file__, "--child"], text=True)
        rows.append(np.array(said.split(), float) - np.array([began, 0, began, 0, 0]))
    painted, cpu, ready, *stall = np.median(rows, axis=0)
    show("warm start to a painted window (aim 1500)", 1e3 * np.array([painted, cpu]))
    show("  to samplers loaded, in the background", [1e3 * ready])
    show("  longest stall meanwhile", stall)


def comparisons(window: Window) -> None:
    state, links, overlays, stalls = window.state, window.stage.links, [], []
    case = state.session.case
    for _ in range(REPEATS):
        state.session.replace(CaseFile.new(case), demo=True)
        state.session.write_again()  # A case that has been edited is on disk already.
        wait(lambda: state.jobs.idle)
        painted, began = Painted(links, lambda: links.links), now()
        QTimer.singleShot(0, window.commands["compare"].trigger)
        stalls.append(
            wait(lambda painted=painted: state.session.case.runs and painted.at is not None)
        )
        overlays.append(painted.at - began)
    show("Compare to first overlay, median (aim 100)", np.median(overlays, axis=0))
    show("longest stall in a run, median (aim 50)", np.median(stalls, axis=0))
    show(f"  the worst of {REPEATS} runs", np.max(stalls, axis=0))


def frames(window: Window) -> None:
    session, canvas = window.state.session, window.stage.mark.canvas
    small = session.case.impression(session.case.prints[0].id)
    image = np.random.default_rng(0).integers(0, 2**16, (4000, 6000), np.uint16)
    minutiae = [type(m)(7 * m.x, 7 * m.y, m.angle, m.type) for m in small.minutiae]
    large = Impression(tuple(minutiae), 3500, image=image)
    session.edit_slowly("", lambda case: edits.add_item(case, Role.MARK, large))
    show("longest stall while storing 24 megapixels", wait(lambda: window.state.jobs.idle))
    for rotation in (0, 30):
        canvas.orient(rotation, False)
        canvas.fit()
        times = []
        for frame in range(FRAMES):
            began = now(time.process_time)
            canvas.steer(canvas.viewport.zoomed(32 ** (1 / FRAMES)).panned((frame % 7 - 3, 2)))
            canvas.repaint()
            times.append(now(time.process_time) - began)
        rate, slowest = 1e3 / np.mean(times, axis=0), 1e3 / np.max(times, axis=0)
        show(f"pan and zoom, turned {rotation}° (aim 30)", rate, "frames/s")
        show("  the slowest frame", slowest, "frames/s")
    ratio = whole_image_frame(canvas, image) / np.mean(times, axis=0)[1]
    print(f"  {ratio:.1f} times as fast as painting the whole image at each frame")


def whole_image_frame(canvas: Canvas, image: np.ndarray) -> float:
    """The baseline: convert and paint all the pixels, as a view without a pyramid must."""
    canvas.fit()
    whole = QImage(image.data, image.shape[1], image.shape[0], QImage.Format.Format_Grayscale16)
    picture, times = QPixmap(canvas.size()), []
    for _ in range(REPEATS):
        began = now(time.process_time)
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.setTransform(canvas.viewport.transform())
            painter.drawImage(0, 0, whole.convertToFormat(QImage.Format.Format_RGB32))
        times.append((now(time.process_time) - began)[1])
    return statistics.median(times)


def show(name: str, figures: np.ndarray | list[float], unit: str = "ms") -> None:
    cpu = f"  ({figures[1]:.0f} by CPU time)" if len(figures) > 1 else ""
    print(f"{name:<46}{figures[0]:6.0f} {unit}{cpu}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="PRINT MARK")
    parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    application = create_application()
    if arguments.child:
        start_once()
        return
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CONFIG_HOME"] = os.environ["XDG_DATA_HOME"] = folder
        window = open_window(demo=not arguments.files)
        window.showNormal()
        window.resize(*SIZE)
        for role, path in zip((Role.PRINT, Role.MARK), arguments.files, strict=False):
            from fpstation import load

            image = path.with_suffix(".png")
            loaded = load(path, image=image if image.exists() else None)
            window.state.session.edit(edits.add_item, role, loaded)
        wait(lambda: window.state.warm_up.ready and window.state.jobs.idle)
        print(
            f"{application.platformName()}, {SIZE[0]}×{SIZE[1]} at {window.devicePixelRatio():g}×"
        )
        comparisons(window)
        frames(window)
        window.leave_at_once(discard=True)
        starts()


if __name__ == "__main__":
    main()
