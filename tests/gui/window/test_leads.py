"""Proposed outlines, leads from unmarked photographs, and Compare All among many prints."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtTest import QTest

from fpstation.batch.search import Candidate, SearchResult
from fpstation.case import Case, Role, edits
from fpstation.case.reproduction import Recomputation
from fpstation.core import Cancelled
from fpstation.gui.drawing.ridge_aids import enhanced_picture
from fpstation.gui.state.photographs import least_lead
from fpstation.imaging.reconstruction import Reconstruction
from tests.case.samples import finger, mark_of
from tests.gui.window.examiner import LEFT, MARK, PRINT, SHIFT, choosing, push, texts


def middle(outline):
    return np.mean(outline, axis=0)


def until_idle(examiner):
    """Background work goes on from a queued signal, so it can rest between two steps."""
    for _ in range(3):
        examiner.rest()


def click(dialog, place):
    centre = dialog.gallery.visualItemRect(dialog.gallery.item(place)).center()
    QTest.mouseClick(dialog.gallery.viewport(), LEFT, pos=centre)


def test_proposed_outlines_are_accepted_redrawn_and_rejected(
    empty, outlines, case_files, whole_case
):
    outlines += [mark.outline_on_sheet for mark in whole_case.marks]
    empty.drop(MARK, case_files / "lift.png")
    until_idle(empty)
    assert "3 outlines proposed" in empty.pane().banner.words.text()
    empty.click(middle(outlines[0]))
    assert empty.case.trail[-1].text.endswith("as the software outlined")
    empty.drag(middle(outlines[1]) - 60, middle(outlines[1]) + 60)
    empty.click(middle(outlines[2]), keys=SHIFT)
    assert [each.proposed for each in empty.canvas().scene.outlines] == [False, False]
    empty.keys("Ctrl+Z")
    assert [each.proposed for each in empty.canvas().scene.outlines] == [False, True]
    push(empty.pane().banner, "Accept all")
    assert [mark.label for mark in empty.case.marks] == ["Mark 1", "Mark 2"]


def test_compare_all_gives_leads_that_open_with_the_print_hidden(
    empty, outlines, case_files, whole_case
):
    case = Case()
    for print in whole_case.prints[:3]:  # Not the finger that left the third mark.
        case = case.after(edits.add_item(case, PRINT, whole_case.impression(print.id)))
    outlines += [whole_case.marks[place].outline_on_sheet for place in (2, 0)]
    empty.enter(case).session.hide_print(True)
    empty.drop(MARK, case_files / "lift.png")
    empty.command("compare_all", "Accept the Outlines")
    until_idle(empty)
    page = empty.window.overview
    (led, *_), (unled, *_) = texts(page.table)
    assert "Lead: S1, right index" in led and "No lead" in unled
    assert page.model.overview.rows[0].mark.label == "Mark 2" and len(page.marks.thumbnails) == 2
    column = texts(page.table)[0].index("Lead")
    empty.click_row(page.table, 0, column)
    empty.rest()
    assert empty.item().label == "Mark 2" and empty.pane(PRINT).curtain.isVisible()
    assert "minutiae" in empty.compare().message(), "and that slip does not show the print"
    assert not (empty.case.print_shown or empty.case.runs)
    assert not (empty.item().minutiae or empty.item().proposals)
    empty.command("compare_all", "Every Mark")
    until_idle(empty)
    assert len(empty.case.searches) == 2, "nothing is searched twice"


@pytest.mark.parametrize(
    ("figures", "leads"),
    [([9, 8, 1, 0, 0, 0], 2), ([3, -2], 0), ([30, 6, 5.5, 5, 5, 4], 1), ([6, 5.5, 5, 5, 5], 0)],
)
def test_a_lead_must_stand_out_from_the_strangers(figures, leads):
    assert sum(each >= least_lead(figures) for each in figures) == leads


def test_among_many_prints_only_the_likeliest_are_weighed(empty, kernels):
    case = Case()
    for person in range(6):
        prints = [(finger(10 * person + k), ()) for k in range(10)]
        case = case.after(edits.add_subject(case, f"S{person}", None, prints))
    for mark in (replace(mark_of(finger(12)), mirrored=True), mark_of(finger(41))):
        case = case.after(edits.add_item(case, Role.MARK, mark))
    empty.enter(case).session.show_overview(True)
    empty.command("compare_all")
    empty.rest()
    case, (slipped, sound) = empty.case, case.marks
    assert case.ranking(sound.id)[0].inputs.print.id == case.prints[41].id
    assert case.pending_reading(case.latest_run(slipped.id, case.prints[12].id))
    assert len(case.ranking(sound.id)) < 15 and case.prints_tried(sound.id) == 60
    assert case.to_compare() == ()
    table = empty.window.overview.table
    empty.click_row(table, 0, texts(table)[0].index("10 prints only screened\nTo do: conclude"))
    empty.rest()
    assert empty.shown is None and "only screened" in empty.card.advice.text()
    assert empty.compare().shown.run


def test_a_weak_best_print_is_still_weighed_by_its_ridges(whole, kernels, monkeypatch):
    monkeypatch.setattr("fpstation.batch.search.stages._FEW", 1)
    monkeypatch.setattr("fpstation.gui.state.compare_all._WORTH_EXPLAINING", 99)
    whole.command("compare_all", "This Mark")
    whole.rest()
    best = whole.case.ranking(whole.item().id)[0]
    assert whole.case.searches and best.brief and best.result.by_ridges > 0
    assert all(each.ok for each in Recomputation(whole.case, 1, None))


@pytest.mark.parametrize("leads", [False, True])
def test_candidates_come_early_and_are_recorded_though_cancelled(
    empty, synthetic, files, kernels, monkeypatch, leads
):
    def endless(*_, found, cancelled, **__):
        best = Candidate(
            print=files / "print.csv", impression=1, image=None, name="P", log10_lr=8, mc_error=0
        )
        found(SearchResult(searched=70, candidates=(best,), leads=leads))
        while not cancelled():
            threading.Event().wait(0.01)
        raise Cancelled

    def search(dialog):
        push(dialog, "Folder…")
        empty.wait(dialog.gallery.count)
        item = dialog.gallery.item(0)
        assert (item.icon().isNull(), "8" not in item.text()) == (leads, leads)
        click(dialog, 0)
        push(dialog, "Cancel")
        empty.wait(lambda: "Added" in item.text())
        push(dialog, "Close")

    mark = synthetic.impression(synthetic.marks[0].id)
    mark = replace(mark, minutiae=(), numbers=()) if leads else mark
    empty.enter(Case().after(edits.add_item(Case(), MARK, mark)))
    monkeypatch.setattr("fpstation.batch.search.search", endless)
    empty.command("search", search, choosing(files))
    empty.rest()
    (record,) = empty.case.searches.values()
    assert (record.searched, record.leads, record.led) == (70, leads, int(leads))
    assert (empty.session.print_hidden, not empty.case.print_shown) == (leads, leads)


def test_stepping_through_proposals_shows_each_close_up(demo):
    demo.session.edit(edits.propose, demo.item().id, [replace(demo.minutiae()[0], x=40, y=50)])
    before = demo.canvas().viewport.zoom
    demo.keys(".")
    assert demo.canvas().viewport.zoom > 1.5 * before
    assert demo.canvas().viewport.centre == pytest.approx((40, 50))


def test_the_enhanced_view_fades_where_the_image_does_not_bear_it_out():
    ridges = np.tile(np.uint8([[0], [255]]), (2, 3))
    clarity = np.broadcast_to([0.2, 0.35, 0.6], ridges.shape)
    made = Reconstruction((0, 0), 1, clarity > 0, ridges, ridges, clarity, clarity)
    blank, doubtful, clear = np.ptp(enhanced_picture(made).levels[0][..., 0], axis=0)
    assert blank == 0 and blank < doubtful < clear / 2 and clear > 200
