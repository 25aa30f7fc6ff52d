"""What the window's Compare All costs against 20 cards, and the first ranks that it keeps.

    python benchmarks/compare_all.py speed DATA --baseline CHECKOUT [--marks 6]
    python benchmarks/compare_all.py kept DATA --marks 150

`speed` presses Compare All here and in CHECKOUT, for marks of 24 minutiae, perturbed as if by hand.
Every other mark is from a finger on the cards. `kept` hides a real mate among the cards' prints. It
counts as lost if it was not weighed, and would have come first.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import elastic_marks
import numpy as np
import platformdirs
from PySide6.QtCore import QEventLoop
from PySide6.QtWidgets import QApplication
from search import USUAL_SIZE, index_of

from fpstation import Impression, compare, load
from fpstation.batch.recipe import ScoringRecipe
from fpstation.batch.watch import Watch
from fpstation.calibration.calibration import parameters_for
from fpstation.case import Case, CaseFile, Role, edits
from fpstation.core import Configuration, Settings
from fpstation.gui.state.preferences import Preferences
from fpstation.gui.state.window_state import WindowState

CARDS = 20


def by_hand(source: Impression, size: int, random: np.random.Generator) -> Impression:
    return elastic_marks.by_hand(Configuration.of(source), size, random).to_impression()


def with_cards(prints: list[Impression]) -> Case:
    case = Case()
    for card in range(CARDS):
        fingers = [(each, ()) for each in prints[10 * card : 10 * card + 10]]
        case = case.after(edits.add_subject(case, f"Subject {card}", None, fingers))
    return case


def adding(case: Case, role: Role, impression: Impression) -> Case:
    return case.after(edits.add_item(case, role, impression))


def compare_all(state: WindowState, case: Case) -> float:
    """The CPU seconds of all threads."""
    state.session.replace(CaseFile.new(case))
    state.session.show_overview(True)
    state.session.edit(lambda _: edits.remark("The first edit writes the whole case"))
    loop, started = QEventLoop(), time.process_time()
    state.compare_all.finished.connect(loop.quit)
    state.compare_all.start(case.to_compare())
    loop.exec()
    return time.process_time() - started


def seconds(state: WindowState, prints: list[Impression], marks: int) -> list[float]:
    """For the marks that have a mate, and for the others."""
    random, cards = np.random.default_rng(0), with_cards(prints)
    compare_all(
        state,
        adding(adding(Case(), Role.PRINT, prints[0]), Role.MARK, by_hand(prints[1], 8, random)),
    )
    spent = []
    for sources in (prints[: 10 * CARDS], prints[10 * CARDS :]):
        case = cards
        for source in random.choice(len(sources), marks // 2, replace=False):
            case = adding(case, Role.MARK, by_hand(sources[source], USUAL_SIZE, random))
        spent.append(compare_all(state, case))
    return spent


def speed(data: Path, marks: int, baseline: Path) -> None:
    def measured(checkout: Path) -> np.ndarray:
        command = [sys.executable, __file__, "seconds", str(data), "--marks", str(marks)]
        said = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(checkout)})
        return np.array(said.split(), float)

    ours, theirs = measured(Path(__file__).resolve().parents[1]), measured(baseline)
    for name, rows in (("With a mate", [0]), ("With none", [1]), ("All", [0, 1])):
        now, then = ours[rows].sum(), theirs[rows].sum()
        print(f"{name}: {now:.1f} s against {then:.1f} s, or {now / then:.2f}")


def kept(prints: list[Impression], data: Path, marks: int) -> None:
    # The baseline, which also runs this file, lacks these.
    from fpstation.batch.search.held import HeldPrints, numbers
    from fpstation.batch.search.stages import SearchStages
    from fpstation.batch.workers import start_threads

    random = np.random.default_rng(0)
    recipe = ScoringRecipe(parameters_for(Settings.model, "shipped"), Settings())
    for name, handmade in (("rolled", False), ("inked", True), ("noisy", False)):
        index, first, lost, weighed = index_of(data / name), 0, 0, 0
        for row in random.permutation(len(index))[:marks]:
            mate, mark = map(load, index[row])
            mark = by_hand(mark, len(mark.minutiae), random) if handmade else mark
            held = dict(enumerate((mate, *prints[1 : 10 * CARDS])))
            with start_threads(1) as workers:
                stages = SearchStages(mark, HeldPrints(held), recipe, workers, Watch())
                chosen = numbers(stages.likeliest())
            figures = {key: compare(held[key], mark).log10_lr for key in {0, *chosen}}
            if max(figures, key=figures.__getitem__) == 0:
                first, lost = first + (0 in chosen), lost + (0 not in chosen)
            weighed += len(chosen)
        print(
            f"{marks} {name} marks{', by hand' * handmade}: {first} mates first, at most {lost} "
            f"lost; {weighed / marks:.1f} prints weighed for each",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=("speed", "kept", "seconds"))
    parser.add_argument("data", type=lambda text: Path(text).resolve())
    parser.add_argument("--baseline", type=lambda text: Path(text).resolve(), metavar="CHECKOUT")
    parser.add_argument("--marks", type=int, default=6)
    arguments = parser.parse_args()
    if arguments.what == "speed":
        speed(arguments.data, arguments.marks, arguments.baseline)
        return
    paths = sorted((arguments.data / "rolled/single").glob("*.csv"))[: 20 * CARDS]
    if arguments.what == "kept":
        kept(list(map(load, paths)), arguments.data, arguments.marks)
        return
    with tempfile.TemporaryDirectory() as scratch:
        # The window must leave the user's own preferences and untitled cases alone.
        platformdirs.user_config_path = platformdirs.user_data_path = lambda *_, **__: Path(scratch)
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        application, state = QApplication(), WindowState(Preferences())
        print(*seconds(state, list(map(load, paths)), arguments.marks))
        state.close(discard=True)
        application.shutdown()


if __name__ == "__main__":
    main()
