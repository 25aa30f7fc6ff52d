"""A large case in the window: its time, its memory and its longest stalls.

    python benchmarks/window_case.py DATA [--marks 50] [--cards 20]

DATA is the folder of measurement data. Each card is a folder of ten rolled prints, and each mark a
file of minutiae; one mark in five has its mate on a card. The minutiae are real. Every
print has an image of a rolled print's size, but of noise, so that the memory is that of real cards
while no time goes into proposals. Stalls are given by the clock and by the GUI thread's CPU time.
"""

import argparse
import csv
import os
import resource
import shutil
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMessageBox, QProgressDialog
from window import SIZE, wait

from fpstation.case import Role
from fpstation.gui.application import create_application, open_window
from fpstation.gui.controls.window import Window

ROLLED_SHAPE = (768, 832)


def lay_out(data: Path, folder: Path, marks: int, cards: int) -> None:
    """Write the files that the examiner would drop."""
    with (data / "rolled" / "index.csv").open() as index:
        fingers = list(csv.DictReader(index))[:marks]
    prints = sorted((data / "rolled" / "single").glob("*.csv"))[: 10 * cards]
    (folder / "marks").mkdir()
    for number, finger in enumerate(fingers):
        shutil.copy(data / "rolled" / finger["mark"], folder / "marks")
        if number % 5 == 0:
            prints[number * len(prints) // marks] = data / "rolled" / finger["print"]
    for number, path in enumerate(prints):
        stem = folder / "cards" / f"person {number // 10 + 1:02}" / f"f{number % 10 + 1:02}_rolled"
        stem.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, stem.with_suffix(".csv"))
        noise = np.random.default_rng(number).integers(0, 256, ROLLED_SHAPE, np.uint8)
        Image.fromarray(noise).save(stem.with_suffix(".png"), dpi=(500, 500), compress_level=0)


def press_return() -> None:
    """Answer any dialog as Return would."""
    dialog = QApplication.activeModalWidget()
    if isinstance(dialog, QMessageBox):
        print(f"  message: {dialog.text()}")
    if dialog is not None and not isinstance(dialog, QProgressDialog):
        dialog.accept()  # type: ignore[attr-defined]


def step(
    window: Window, name: str, gesture: Callable[[], object], done: Callable[[], object]
) -> None:
    began, state = time.process_time(), window.state
    QTimer.singleShot(0, gesture)
    clock, cpu = wait(lambda: state.jobs.idle and done())
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"{name:<24}{time.process_time() - began:8.2f} s of CPU   longest stall {clock:4.0f} ms "
        f"({cpu:3.0f} by CPU time)   peak memory {memory:5.0f} MB",
        flush=True,
    )


def work_the_case(window: Window, folder: Path, marks: int, cards: int) -> None:
    session, take, page = window.state.session, window.subjects.take, window.overview.model
    step(window, "start", lambda: None, lambda: window.state.warm_up.ready)
    step(
        window,
        f"drop {cards} cards",
        lambda: take(Role.PRINT, [folder / "cards"]),
        lambda: len(session.case.subjects) == cards,
    )
    step(
        window,
        f"drop {marks} marks",
        lambda: take(Role.MARK, [folder / "marks"]),
        lambda: len(session.case.marks) == marks,
    )
    session.show_overview(True)
    step(
        window,
        "Compare All",
        window.commands["compare_all"].trigger,
        lambda: session.case.runs and not window.state.activity.running,
    )
    print(f"  {len(session.case.runs):,} runs; left to compare: {len(session.case.to_compare())}")
    step(
        window,
        "open a cell",
        lambda: window.overview.table.clicked.emit(page.index(1, 2)),
        lambda: not session.in_overview,
    )
    entries = len(session.case.trail)
    edit = (window.commands[name].trigger for name in ("next", "turn_left"))
    step(
        window,
        "edit a minutia",
        lambda: [each() for each in edit],
        lambda: len(session.case.trail) > entries,
    )
    step(
        window,
        "back to the overview",
        window.commands["overview"].trigger,
        lambda: session.in_overview,
    )
    print(f"  the case file has {session.file.path.stat().st_size / 1e6:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--marks", type=int, default=50)
    parser.add_argument("--cards", type=int, default=20)
    arguments = parser.parse_args()
    application = create_application()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CONFIG_HOME"] = os.environ["XDG_DATA_HOME"] = folder
        lay_out(arguments.data, Path(folder), arguments.marks, arguments.cards)
        window = open_window()
        window.showNormal()
        window.resize(*SIZE)
        QTimer(application, interval=100, timeout=press_return).start()
        work_the_case(window, Path(folder), arguments.marks, arguments.cards)
        window.leave_at_once(discard=True)


if __name__ == "__main__":
    main()
