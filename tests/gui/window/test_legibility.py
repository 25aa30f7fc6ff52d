"""What an examiner must be able to read in full, or could misread."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QScrollArea

from fpstation.case import edits
from fpstation.core import Notice
from tests.gui.window.examiner import PRINT, pixels

WORDY = tuple(Notice(str(n), "A first sentence. " + "Then much more. " * 14) for n in range(5))


def settle():
    for _ in range(5):
        QApplication.processEvents()


def record(examiner, first, second=None):
    """Enter the shown run again, with these fields of its two results changed."""
    run = examiner.shown.run
    changes = first, {"notices": (), **(second or {})}
    results = tuple(replace(r, **c) for r, c in zip(run.results, changes, strict=True))
    examiner.session.edit(edits.record_run, run.inputs, results)
    examiner.rest()
    settle()


@pytest.mark.parametrize("mirrored", [False, True])
def test_the_fullest_card_is_whole_and_no_taller(compared, mirrored):
    card, height = compared.card, compared.card.height()
    if mirrored:
        compared.command("mirror")
        compared.compare()
    record(compared, {"notices": WORDY})
    assert len(compared.amber().splitlines()) == 3 and card.cautions.offer.isVisible() == mirrored
    said = compared.details()
    assert said.count(WORDY[0].message.strip()) == 5
    assert card.cautions.more.text() == f"and {said.count('⚠') - 3} more, in Details"
    compared.window.resize(1366, 620)
    settle()
    assert (compared.window.height(), card.height()) == (620, height)
    assert not card.findChildren(QScrollArea)
    for part in filter(QLabel.isVisible, card.findChildren(QLabel)):
        assert part.height() >= part.heightForWidth(part.width())
        assert part.visibleRegion().boundingRect() == part.rect()


def test_a_long_phrase_of_a_laboratorys_own_is_whole(compared):
    run = compared.shown.run
    calibrated = replace(run.result.calibrated, phrase="Very strong support. " * 25)
    wordy = replace(run, results=(replace(run.result, calibrated=calibrated),))
    compared.enter(replace(compared.case, runs={run.number: wordy}))
    settle()
    phrase = compared.card.phrase
    assert phrase.height() >= phrase.heightForWidth(phrase.width()) > 100


def test_the_tabs_stay_where_they_are_whatever_the_card_says(compared):
    place = compared.sidebar.tabs.pos()
    for notices in (WORDY, ()):
        record(compared, {"notices": notices})
        assert compared.sidebar.tabs.pos() == place
    compared.command("remove")
    settle()
    assert compared.sidebar.tabs.pos() == place


def test_one_minutia_is_not_ready(demo):
    demo.session.edit(edits.delete_features, demo.item().id, demo.item().ids[1:])
    assert "has 1 minutia, and a comparison needs at least 3" in demo.card.advice.text()


def test_the_traces_are_dark_in_the_dark_appearance(compared):
    chains = compared.window.chains
    compared.command("show_chains")
    compared.wait(lambda: chains.plots and chains.plots.plots[3].isVisible())
    compared.command("appearance:dark")
    settle()
    assert np.median(pixels(chains.plots.plots[0].plot)) < 60


@pytest.mark.parametrize(
    ("elastic", "published", "said"),
    [(-2.7, 3.6, True), (4.0, -1.0, True), (-2.7, -6.0, False), (-0.1, 0.1, False)],
)
def test_models_that_point_opposite_ways_are_remarked_on(compared, elastic, published, said):
    record(compared, *({"log10_lr": raw, "calibrated": None} for raw in (elastic, published)))
    assert ("models disagree" in compared.details()) == said


def test_a_result_without_pairs_says_so(compared):
    record(compared, {"pairs": ()})
    assert "no pair is more probable than not" in compared.sidebar.pairs.summary.text()


def test_a_long_label_keeps_both_its_ends(demo):
    long = "Отпечаток " + "from the kitchen window " * 9 + "0017"
    print = demo.case.impression(demo.item(PRINT).id)
    chooser = demo.pane(PRINT).header.chooser
    assert chooser.shown_text() == print.label
    demo.session.edit(edits.add_item, PRINT, replace(print, label=long))
    settle()
    start, end = chooser.shown_text().split("…")
    assert start.startswith("Отпечаток") and end.endswith("0017")


def typing_at_once(examiner, text):
    """An answer that goes wherever the dialog has put the focus."""

    def answer(dialog):
        dialog.activateWindow()
        examiner.wait(dialog.isActiveWindow)
        QTest.keyClicks(QApplication.focusWidget(), text)
        QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)

    return answer


def test_a_resolution_or_a_length_typed_at_once_is_the_one_that_is_set(demo):
    demo.command("resolution", typing_at_once(demo, "1000"))
    assert demo.item().ppi == 1000
    demo.keys("S", answers=[typing_at_once(demo, "5")])
    demo.drag((30, 30), (210, 270))
    assert demo.item().ppi == pytest.approx(300 / 5 * 25.4, rel=0.01)


def test_the_report_dialog_begins_at_the_missing_field(compared):
    compared.session.edit(edits.set_details, reference="K 17", examiner="")
    compared.command("report", typing_at_once(compared, "Examiner 4"), lambda d: d.reject())
    assert compared.case.details.examiner == "Examiner 4"
