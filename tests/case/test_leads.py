"""Prints that were only screened, and leads from an unmarked photograph."""

import pytest

from fpstation.case import Cutout, ToDo, cautions, edits, overview
from fpstation.core import Minutia
from tests.case.working import Work, card, pictured

SQUARE = ((20, 20), (140, 20), (140, 140), (20, 140))
ELSEWHERE = tuple((x + 170, y + 170) for x, y in SQUARE)
FEW = [Minutia(30 + 20 * k, 40 + 15 * k, 50 * k) for k in range(4)]


@pytest.fixture
def work():
    work = Work()
    for name, seed in (("A", 10), ("B", 20)):
        work.do(edits.add_subject, name, None, card(seed))
    work.prints = [each.id for each in work.case.prints]
    return work


def lead_caution(work, mark):
    return next((each for each in cautions(work.case, mark) if each.code == "lead_first"), None)


def led(work, mark):
    work.do(edits.record_leads, work.case, mark, work.prints, {work.prints[5]: 9.0})


def test_a_screened_print_is_tried_and_done_but_has_no_figure(work):
    mark = work.add("mark")
    work.do(edits.record_screen, work.case, mark, work.prints[::-1])
    work.score(mark, {work.prints[0]: 2.0})
    work.check_stored()
    assert (work.case.prints_tried(mark), work.case.fingers_tried(mark)) == (6, 4)
    assert work.case.to_compare() == ()
    weighed, passed_over = overview(work.case).rows[0].cells
    assert (len(weighed.screened), weighed.fingers_tried) == (2, 2)
    assert (passed_over.run, passed_over.to_do) == (None, ToDo.CONCLUDE)
    assert [each.id for each in passed_over.screened] == work.prints[:2:-1]


def test_a_screen_lapses_with_either_side_and_holds_again_after_undo(work):
    mark = work.add("mark")
    work.do(edits.record_screen, work.case, mark, work.prints)
    for item, due in ((work.prints[1], work.prints[1:2]), (mark, work.prints)):
        work.do(edits.add_features, item, FEW[:1])
        assert work.case.to_compare() == tuple((mark, print) for print in due)
        work.undo()
        assert work.case.to_compare() == ()
    work.do(edits.remove_item, work.prints[0])
    assert work.case.prints_tried(mark) == 6


def test_a_screen_of_a_mark_that_was_edited_meanwhile_does_not_hold(work):
    mark, then = work.add("mark"), work.case
    work.do(edits.add_features, mark, FEW[:1])
    work.do(edits.record_screen, then, mark, work.prints)
    assert len(work.case.to_compare()) == work.case.prints_tried(mark) == 6


def test_a_lead_is_a_plain_note_and_no_result(work):
    mark = work.add("mark", pictured(1, count=0))
    led(work, mark)
    assert "not evidence: “B, right index" in work.last.text and "9" not in work.last.text
    work.check_stored()
    row = overview(work.case).rows[0]
    assert [cell.lead and cell.lead.id for cell in row.cells] == [None, work.prints[5]]
    assert not work.case.runs and work.case.prints_tried(mark) == 6
    work.do(edits.add_features, work.prints[0], FEW)
    work.do(edits.set_ppi, work.prints[1], 1000)
    assert work.case.covered(mark, leads=True).keys() == {*work.prints} - {work.prints[1]}
    work.do(edits.add_features, mark, FEW)
    assert len(work.case.to_compare()) == 6, "a lead stands in for no comparison"
    work.weigh(mark, work.prints[5], 3.0)
    assert [each for each in cautions(work.case, mark, work.prints[5]) if each.amber] == []
    assert "searched 6 prints" in lead_caution(work, mark).message


def test_marking_up_once_a_print_was_shown_makes_the_lead_a_breach(work):
    mark = work.add("mark", pictured(1, count=0))
    led(work, mark)
    work.do(edits.note_print_shown, mark)
    assert not lead_caution(work, mark).amber
    work.do(edits.add_features, mark, FEW)
    assert lead_caution(work, mark).amber


def test_a_lead_is_not_shed_by_cutting_or_redrawing(work):
    lift = work.add("mark", pictured(1, count=0))
    first = work.do(edits.cut_out, lift, [Cutout(SQUARE)])
    led(work, first)
    work.do(edits.remove_item, first)
    again, other = (work.do(edits.cut_out, lift, [Cutout(each)]) for each in (SQUARE, ELSEWHERE))
    assert lead_caution(work, again) and work.case.prints_tried(again) == 6
    assert lead_caution(work, other) is None
    whole = work.add("mark", pictured(2, count=0))
    led(work, whole)
    assert lead_caution(work, work.do(edits.cut_out, whole, [Cutout(SQUARE)]))


def test_a_search_names_the_hits_that_stood_out_or_were_taken_up(work):
    mark = work.add("mark", pictured(1, count=0))
    hits = [("strong", 9.0), ("chance", 1.0), ("taken", 0.5)]
    search = work.do(edits.record_search, mark, "folder", 40, hits, led=1)
    work.do(edits.add_found_print, search, 2, pictured(2, label="taken"))
    assert "pointed to “strong” and “taken”." in lead_caution(work, mark).message
    assert work.case.prints_tried(mark) == 40


def test_a_blind_copy_carries_nothing_of_a_lead(work):
    mark = work.add("mark", pictured(1, count=0))
    before = edits.export_blind(work.case).copy
    led(work, mark)
    copy = edits.export_blind(work.case).copy
    assert not copy.searches and copy.items == before.items
    assert not any("lead" in entry.body.lower() for entry in copy.trail)
