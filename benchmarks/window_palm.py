"""The window's longest stall in each step of work on a palm, in CPU time of the GUI thread.

    python benchmarks/window_palm.py [PRINT MARK]

The palm is 5.5 × 8 inches at 1000 ppi, with 4,900 minutiae at random. Or else it is the first of
two files of minutiae, each with a PNG beside it. Run it on a display or under `xvfb-run`.
"""

import argparse
import os
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from window import SIZE, wait

from fpstation import Impression, Minutia, load
from fpstation.case import Role, edits
from fpstation.gui.application import create_application, open_window
from fpstation.gui.controls.window import Window
from fpstation.gui.state.proposals import unmarked

LEFT = Qt.MouseButton.LeftButton
Step = tuple[str, list[Callable[[], object]]]


def made_up() -> tuple[Impression, Impression]:
    rng = np.random.default_rng(0)
    rows = rng.uniform(0, (5499, 7999, 360), (4900, 3)).tolist()
    image = np.tile(rng.integers(0, 256, (80, 5500), np.uint8), (100, 1))
    palm = Impression(tuple(Minutia(*row) for row in rows), 1000, image=image)
    near = sorted(palm.minutiae, key=lambda m: np.hypot(m.x - 2000, m.y - 3000))[:24]
    return palm, Impression(tuple(replace(m, x=m.x + rng.normal(0, 4)) for m in near), 1000)


def steps(window: Window, palm: Impression) -> Iterator[Step]:
    session, canvas, commands = window.state.session, window.stage.print.canvas, window.commands
    bare = replace(palm, minutiae=())
    yield "load", [lambda: session.edit_slowly("", lambda c: edits.add_item(c, Role.PRINT, bare))]
    key = session.case.prints[0].id
    session.activate(Role.PRINT)
    yield "proposals arrive", [partial(session.edit, edits.propose, key, palm.minutiae)]
    proposals = session.case.item(key).proposals
    yield "accept them all", [partial(session.edit, edits.accept_proposals, key, proposals)]
    yield "propose again", [lambda: unmarked(palm.minutiae, session.case.item(key))]
    yield "pan, all in view", [lambda: canvas.steer(canvas.viewport.panned((3, 2)))] * 5
    yield "zoom", [lambda: canvas.steer(canvas.viewport.zoomed(1.25))] * 10
    yield "hover", [partial(QTest.mouseMove, canvas, QPoint(50 + 9 * n, 99)) for n in range(5)]
    yield (
        "numbers",
        [commands["show_numbers"].trigger, canvas.fit, commands["show_numbers"].trigger],
    )
    tabs, table = window.sidebar.tabs, window.sidebar.minutiae.table
    yield "open the table", [partial(tabs.setCurrentWidget, window.sidebar.minutiae)]
    yield "sort it", [partial(table.sortByColumn, 5, Qt.SortOrder.AscendingOrder)]
    yield "select a row", [partial(table.selectRow, row) for row in (3, 2000)]
    first = next(iter(session.chosen(Role.PRINT).values()))
    at = QPoint(*canvas.viewport.to_screen((first.x, first.y)).round().astype(int).tolist())
    moves = (partial(QTest.mouseMove, canvas, at + QPoint(8 + n, n)) for n in range(4))
    yield "drag a minutia", [partial(QTest.mousePress, canvas, LEFT, pos=at), *moves]
    yield (
        "drop it, and autosave",
        [partial(QTest.mouseRelease, canvas, LEFT, pos=at + QPoint(9, 3))],
    )
    yield "delete one, and undo", [commands["delete"].trigger, session.undo]
    yield "select all", [commands["select_all"].trigger, partial(session.select, ())]
    yield "compare", [commands["compare"].trigger]
    assert session.case.runs
    yield (
        "select with the result",
        [partial(session.select, [key]) for key in session.case.item(key).ids[:2]],
    )
    yield "edit with the result", [commands["delete"].trigger, session.undo]


def stall(window: Window, action: Callable[[], object]) -> float:
    """The action, the painting after it, and all that it starts in the background."""
    done: list[object] = []
    QTimer.singleShot(0, lambda: done.append(action()))
    ticks = iter(range(4))
    return wait(lambda: done and window.state.jobs.idle and next(ticks, None) is None)[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="PRINT MARK")
    files = parser.parse_args().files
    palm, mark = [load(each, image=each.with_suffix(".png")) for each in files] or made_up()
    create_application()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CONFIG_HOME"] = os.environ["XDG_DATA_HOME"] = folder
        window = open_window()
        window.showNormal()
        window.resize(*SIZE)
        window.state.session.edit(edits.add_item, Role.MARK, mark)
        wait(lambda: window.state.warm_up.ready and window.state.jobs.idle)
        for name, actions in steps(window, palm):
            print(f"{name:28}{max(stall(window, each) for each in actions):6.0f} ms", flush=True)
        window.leave_at_once(discard=True)


if __name__ == "__main__":
    main()
