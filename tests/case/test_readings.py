"""Another reading of a mark waits until the examiner applies or dismisses it."""

import pytest

from fpstation.case import ToDo, cautions, edits, overview
from fpstation.core import InputError
from fpstation.core.other_reading import OtherReading
from fpstation.core.ridge_evidence import RidgeEvidence
from tests.case.working import pictured

READING = OtherReading(mirrored=True, clockwise=True, ppi=980.0, log10_lr=20.0)


@pytest.fixture
def pair(work):
    return work.add("mark", pictured(1)), work.add("print", pictured(0))


def codes(work, pair):
    return [notice.code for notice in cautions(work.case, *pair)]


def test_a_reading_is_applied_as_one_edit_that_can_be_undone(work, pair):
    before = work.case.item(pair[0])
    run = work.weigh(*pair, -1.9, other_reading=READING)
    assert (work.case.pending_reading(run), codes(work, pair)) == (READING, ["other_reading"])
    work.do(edits.apply_reading, run)
    mark = work.case.item(pair[0])
    assert (mark.mirrored, mark.ppi, mark.ids) == (True, 980, before.ids)
    angles = [[m.angle for m in item.minutiae.values()] for item in (mark, before)]
    assert angles[0] == pytest.approx([360 - angle for angle in angles[1]])
    with pytest.raises(InputError, match="Compare again"):
        edits.apply_reading(work.case, run)
    work.undo()
    assert (work.case.item(pair[0]), codes(work, pair)) == (before, ["other_reading"])

    work.undo()
    work.weigh(*pair, 20.0)
    (caution,) = cautions(work.case, *pair)
    assert "980 ppi, was estimated from the match" in caution.message
    (blind,) = edits.export_blind(work.case).copy.marks
    assert (blind.mirrored, blind.ppi) == (False, 500)
    work.do(edits.set_ppi, pair[0], 1000, "by ruler")
    assert not work.case.item(pair[0]).ppi_from_match


def test_a_reading_of_the_print_is_applied_to_the_print_and_told(work, pair):
    mark, print = (work.case.item(key) for key in pair)
    reading = OtherReading(swapped=True, side="print", log10_lr=20.0)
    work.do(edits.apply_reading, work.weigh(*pair, -1.9, other_reading=reading))
    assert f"{print.name} with rows and columns swapped" in work.case.trail[-1].text
    read = work.case.item(pair[1])
    assert [m.x for m in read.minutiae.values()] == [m.y for m in print.minutiae.values()]
    assert work.case.item(pair[0]) == mark
    work.weigh(*pair, 20.0)
    assert "print_reading_applied" in codes(work, pair)
    assert edits.export_blind(work.case).copy.prints[0].reading is None


def test_a_dismissed_reading_stays_dismissed_and_is_still_told(work, pair):
    run = work.weigh(*pair, -1.9, other_reading=READING)
    (cell,) = overview(work.case).rows[0].cells
    assert (cell.in_doubt, cell.to_do) == (True, ToDo.SETTLE_READING)
    work.do(edits.dismiss_reading, run)
    again = work.weigh(*pair, -1.9, other_reading=READING)
    assert (work.case.pending_reading(again), codes(work, pair)) == (None, ["reading_dismissed"])


def test_a_photograph_with_no_ruler_takes_its_scale_from_a_match(work):
    pair = work.add("mark", pictured(1, ppi=None)), work.add("print")
    work.do(edits.read_otherwise, *pair, OtherReading(ppi=1400.0))
    mark = work.case.item(pair[0])
    assert (mark.ppi, mark.ppi_from_match, work.case.prints_tried(mark.id)) == (1400, True, 1)
    assert edits.export_blind(work.case).copy.marks[0].ppi is None


def test_the_map_of_the_ridges_is_stored_compactly(work, pair):
    work.weigh(*pair, 1.0)
    size = sum(map(len, work.case.contents.values()))
    rows = tuple("." * n + "9" * (100 - n) for n in range(100))
    work.weigh(*pair, 3.0, ridges=RidgeEvidence(minutiae_log10_lr=1.0, added=2.0, rows=rows))
    assert sum(map(len, work.case.contents.values())) - size < 2_000
