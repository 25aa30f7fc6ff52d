"""A held key judges nothing, looking changes nothing, and the images stay where they are."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from fpstation.case import edits
from fpstation.core import Minutia
from fpstation.gui.state.options import Options
from tests.gui.window.examiner import LEFT, MARK, PRINT, pixels, texts

ENDLESS = Options(tolerance=1e-9, budget=10**9)


def propose(examiner):
    found = [Minutia(30 + 20 * k, 25, 40 * k) for k in range(8)]
    examiner.session.edit(edits.propose, examiner.item().id, found)
    examiner.rest()


def in_window(examiner):
    """Where two points of each image lie in the window."""
    places = []
    for canvas in map(examiner.canvas, (MARK, PRINT)):
        for spot in canvas.viewport.to_screen([(0, 0), (200, 300)]):
            places += canvas.mapTo(examiner.window, QPointF(*spot)).toTuple()
    return places


@pytest.mark.parametrize("key", [Qt.Key.Key_A, Qt.Key.Key_X])
def test_a_held_key_decides_one_proposal(demo, key):
    propose(demo)
    demo.keys(".")
    demo.hold(key)
    assert len(demo.item().proposals) == 7


def test_a_held_key_still_steps_through_the_minutiae(demo):
    demo.hold(Qt.Key.Key_Period, repeats=3)
    assert demo.session.selection == {demo.item().ids[3]}


def test_a_key_that_is_still_down_does_not_answer_a_question(demo):
    def held(box):
        box.activateWindow()
        demo.wait(box.isActiveWindow)
        demo.key_down(Qt.Key.Key_Return, again=True)
        box.reject()

    demo.command("lock", held)
    assert not demo.case.locks


def test_opening_every_cell_shows_its_pairs_and_changes_no_figure(whole, kernels):
    table = whole.window.overview.table
    whole.command("overview")
    whole.command("compare_all")
    whole.rest()
    said, runs = texts(table), len(whole.case.runs)
    for row, column in ((0, 1), (0, 2), (1, 1), (1, 2)):
        whole.click_row(table, row, column)
        whole.rest()
        assert whole.shown.pairs and whole.card.headline.text() in said[row][column]
        whole.command("overview")
        whole.rest()
        assert texts(table) == said and len(whole.case.runs) == runs


def test_compare_all_can_leave_the_other_marks_alone(whole, kernels):
    whole.command("compare_all", "This Mark")
    whole.rest()
    assert {run.inputs.mark.id for run in whole.case.runs.values()} == {whole.item().id}
    assert whole.sidebar.ranking.isVisible() and len(whole.case.ranking(whole.item().id)) == 4
    assert "rank_prints" not in whole.window.commands


def test_a_pair_has_one_number_however_it_came_into_view(whole, kernels):
    def numbers():
        mark, print = (whole.canvas(role).scene.labels for role in (MARK, PRINT))
        return [(mark[pair.mark], print[pair.print]) for pair in whole.shown.result.matching]

    both, first = whole.session.both(), whole.compare() and numbers()
    assert first and all(mark == print for mark, print in first)
    whole.session.show(whole.case.marks[1].id, whole.case.prints[2].id)
    whole.session.show(*both)
    assert numbers() == first
    assert whole.enter(whole.case) and numbers() == first


def test_an_own_pair_takes_its_number_from_the_models(compared):
    (print, mark), (other, _) = sorted(compared.shown.matching)[:2]
    compared.session.edit(edits.set_pairs, *compared.session.both(), {(other, mark)})
    labels = dict(zip(compared.item(PRINT).ids, compared.canvas(PRINT).scene.labels, strict=True))
    assert labels[other] == str(compared.item().number(mark)) and labels[print].startswith("p")


@pytest.mark.parametrize("notches", [0, 3])
def test_banners_come_and_go_without_shifting_the_images(demo, notches):
    if notches:
        demo.scroll((100, 100), notches)
    places = pytest.approx(in_window(demo), abs=0.01)
    propose(demo)
    assert demo.pane().banner.isVisible() and in_window(demo) == places
    demo.session.write_error = "The disk is full."
    demo.session.changed.emit()
    demo.rest()
    assert demo.window.banner.isVisible() and in_window(demo) == places
    demo.command("reject_all")
    demo.rest()
    assert not (demo.pane().banner.isVisible() or demo.window.banner.isVisible())
    assert in_window(demo) == places


def test_outlining_the_first_mark_of_a_lift_does_not_shift_it(demo):
    places = pytest.approx(in_window(demo), abs=0.01)
    demo.keys("W")
    demo.drag((20, 20), (200, 200))
    demo.rest()
    assert demo.pane().banner.isVisible() and in_window(demo) == places


def test_on_a_small_screen_the_chains_stream_and_then_fold_away(compared):
    chains, places = compared.window.chains, pytest.approx(in_window(compared), abs=0.01)
    assert not chains.isVisible()
    assert compared.canvas().height() > 0.75 * compared.window.height()
    compared.state.comparisons.options = ENDLESS
    compared.command("compare")
    compared.wait(lambda: compared.shown.run is None)
    assert chains.isVisible() and in_window(compared) == places
    QTest.mouseClick(compared.window.status.cancel, LEFT)
    compared.rest()
    assert not chains.isVisible() and in_window(compared) == places
    compared.window.resize(1900, 1040)
    compared.wait(chains.isVisible)


def test_chains_that_were_unfolded_stay_so(compared, launch):
    compared.command("show_chains")
    assert compared.compare().window.chains.isVisible()
    case = compared.case
    compared.leave()
    assert launch().enter(case).window.chains.isVisible()


def test_mark_up_leaves_the_ridges_to_be_seen(compared):
    compared.keys("F")
    canvas = compared.canvas(PRINT)
    marked = pixels(canvas)
    compared.keys("O")
    covered = np.abs(marked - pixels(canvas)).max(2) > 100
    assert covered.mean() < 0.02
