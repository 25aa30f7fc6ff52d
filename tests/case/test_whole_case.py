"""Subjects, lifts, the analysis, lasting numbers and the overview."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw

from fpstation.case import Conclusion, Cutout, PrintView, ToDo, Verdict, edits, overview, read_case
from fpstation.case.outline import encloses
from fpstation.core import InputError, Minutia
from fpstation.core.analysis import Analysis
from tests.case.samples import finger
from tests.case.working import Work, card, pictured

LEFT = ((10, 10), (150, 10), (150, 310), (10, 310))
RIGHT = ((170, 100), (310, 100), (240, 310))


def test_a_card_is_one_edit_and_its_fingers_are_labelled_and_ordered(work):
    subject = work.do(edits.add_subject, " S1 ", "suspect", card(1)[::-1])
    assert len(work.case.trail) == 1
    work.do(edits.describe_subject, subject, name="S2", role="victim")
    assert [item.label for item in work.case.prints_of(subject)] == [
        "S2, right thumb, rolled",
        "S2, right thumb, plain",
        "S2, right index, rolled",
    ]
    index = work.case.prints_of(subject)[2].id
    work.do(edits.assign_print, index, subject, position=7)
    assert work.case.item(index).label == "S2, left index, rolled"
    with pytest.raises(InputError, match="already has a subject"):
        edits.add_subject(work.case, "S2", "suspect")
    work.do(edits.remove_subject, subject)
    assert not work.case.items


def test_the_marks_of_a_lift_share_its_image_and_see_only_their_own_outline(work):
    whole = pictured(3, 40, label="Lift")
    lift = work.add("mark", whole)
    stored = set(work.case.contents)
    work.do(edits.cut_out, lift, [Cutout(LEFT, "A"), Cutout(RIGHT)])
    work.do(edits.set_ppi, lift, 1000)
    case = work.case
    assert ([m.label for m in case.marks], set(case.contents)) == (["A", "Lift 2"], stored)
    for mark, outline in zip(case.marks, (LEFT, RIGHT), strict=True):
        left, top, right, bottom = mark.picture.box
        seen = case.impression(mark.id)
        assert (mark.outline_on_sheet, seen.ppi) == (outline, 1000)
        assert np.array_equal(seen.image, whole.image[top:bottom, left:right])
        inside = [(m.x, m.y) for m in whole.minutiae if encloses(outline, m.x, m.y)]
        assert np.allclose([(m.x + left, m.y + top) for m in seen.minutiae], inside)

    mark, stray = case.marks[1].id, Minutia(1, 1, 0)
    for refused in (
        lambda: edits.add_features(case, mark, [stray]),
        lambda: edits.change_features(case, mark, {case.item(mark).ids[0]: stray}),
        lambda: edits.set_region(case, mark, [(0, 0), (9, 0), (0, 9)]),
        lambda: edits.set_region(case, mark, []),
    ):
        with pytest.raises(InputError, match="outline"):
            refused()
    assert not edits.propose(case, mark, [stray])
    with pytest.raises(InputError, match="cut from"):
        edits.remove_item(case, lift)


def test_an_outline_encloses_what_a_painter_fills():
    rng = np.random.default_rng(0)
    turns, reach = np.sort(rng.uniform(0, 2 * np.pi, 9)), rng.uniform(20, 95, 9)
    star = tuple(zip(100 + reach * np.cos(turns), 100 + reach * np.sin(turns), strict=True))
    ImageDraw.Draw(image := Image.new("L", (200, 200))).polygon(star, 1, 2, 4)
    painted = [(x, y, image.getpixel((x, y))) for x, y in rng.integers(0, 200, (500, 2)).tolist()]
    assert all(encloses(star, x + 0.5, y + 0.5) == paint for x, y, paint in painted if paint < 2)


def test_a_scanned_card_is_boxed_into_a_subjects_fingers(work):
    subject, scan = work.do(edits.add_subject, "E", "elimination"), work.add("print", pictured(1))
    work.do(edits.cut_out, scan, [Cutout(LEFT, analysis=Analysis(position=3))], subject)
    (print,) = work.case.prints
    assert (print.label, print.subject, print.width) == ("E, right middle", subject, 140)


@pytest.mark.parametrize("migrated", [False, True])
def test_numbers_stay_after_a_deletion_and_the_trail_uses_them(work, migrated):
    if migrated:
        work.case = read_case(Path(__file__).with_name("release-1.0.0") / "non-mate.fpcase")
    mark = work.case.marks[0].id if migrated else work.add("mark")
    ids = work.case.item(mark).ids
    work.do(edits.delete_features, mark, [ids[1], ids[11]])
    work.do(
        edits.change_features, mark, {ids[2]: replace(work.case.item(mark).minutiae[ids[2]], x=1)}
    )
    work.do(edits.add_features, mark, [Minutia(2, 2, 2)])
    assert work.case.item(mark).numbers == (1, *range(3, 12), 13)
    texts = [entry.text.split(" mark")[0] for entry in work.case.trail[-3:]]
    assert texts == ["Delete minutiae 2, 12 of", "Move minutia 3 of", "Add minutia 13 to"]
    work.do(edits.add_ridge_trace, mark, [(0, 0), (5, 5)])


def test_proposals_accepted_unchecked_say_so_until_each_is_worked_on(work):
    mark = work.add("mark", minutiae=())
    work.do(edits.propose, mark, finger(1, 3).minutiae)
    first = work.do(edits.accept_proposals, mark, work.last.created, unchecked=True)
    minutiae = work.case.item(mark).minutiae
    assert work.last.text.endswith("as minutiae 1 to 3, unchecked")
    assert {(m.unchecked, m.confidence) for m in minutiae.values()} == {(True, "yellow")}
    work.do(edits.change_features, mark, {first: replace(minutiae[first], confidence="green")})
    assert [m.unchecked for m in work.case.item(mark).minutiae.values()] == [False, True, True]


@pytest.mark.parametrize(
    "shown_before, hidden, view",
    [
        (False, (True, True), PrintView.NEVER_SHOWN),
        (True, (True, True), PrintView.HIDDEN),
        (True, (False, True), PrintView.VISIBLE),
        (False, (True, None), None),
    ],
)
def test_the_record_says_whether_the_print_was_hidden(work, shown_before, hidden, view):
    mark, _ = work.add("mark"), work.add("print")
    if shown_before:
        work.do(edits.note_print_shown, mark)
    work.do(edits.set_analysis, mark, Analysis(value="of value", substrate="glass"), hidden[0])
    work.do(edits.lock, mark, hidden[1])
    work.do(edits.set_analysis, mark, Analysis(value="exclusion only"), False)
    assert (work.case.print_view(mark), len(work.case.changes_after_lock(mark))) == (view, 1)
    assert work.case.impression(mark).analysis.value == "exclusion only"


def test_the_overview_follows_the_work(work):
    one = work.do(edits.add_subject, "1", "suspect", card(1))
    two = work.do(edits.add_subject, "2", "victim", card(5))
    mark, poor = work.add("mark"), work.add("mark", analysis=Analysis(value="no value"))
    rolled, plain, index = (item.id for item in work.case.prints_of(one))

    def steps():
        row, of_no_value = overview(work.case).rows
        assert (of_no_value.mark.id, of_no_value.to_do) == (poor, ToDo.NOTHING)
        return row.to_do, *(cell.to_do for cell in row.cells)

    assert steps() == (ToDo.ANALYSE, ToDo.COMPARE, ToDo.COMPARE)
    work.do(edits.set_analysis, mark, Analysis(value="of value"))
    figures = dict.fromkeys((print for _, print in work.case.to_compare()), -1.0)
    work.score(mark, figures | {rolled: 2.0, plain: 3.0})
    cell = overview(work.case).rows[0].cells[0]
    assert (cell.best.id, cell.run.result.log10_lr, cell.fingers_tried) == (plain, 3.0, 2)
    assert (work.case.prints_tried(mark), work.case.fingers_tried(mark)) == (6, 4)
    assert not work.case.to_compare()

    exclusion, identification = Conclusion(Verdict.EXCLUSION), Conclusion(Verdict.IDENTIFICATION)
    work.do(edits.set_conclusion, mark, index, exclusion)  # One finger does not exclude a person.
    work.do(edits.set_conclusion, mark, two, exclusion)
    assert steps() == (ToDo.CONCLUDE, ToDo.CONCLUDE, ToDo.VERIFY)
    work.do(edits.set_verification, mark, two, exclusion)
    work.do(edits.set_conclusion, mark, plain, identification)
    work.do(edits.set_verification, mark, plain, exclusion)
    assert steps() == (ToDo.RESOLVE, ToDo.RESOLVE, ToDo.NOTHING)
    work.do(edits.set_verification, mark, plain, identification)
    assert steps() == (ToDo.NOTHING,) * 3
    work.do(edits.delete_features, mark, work.case.item(mark).ids[:1])
    assert steps() == (ToDo.COMPARE_AGAIN,) * 3


def test_the_slaps_of_a_card_add_no_finger(work):
    subject = work.do(edits.add_subject, "1", "suspect", card(1, [(n, None) for n in range(1, 15)]))
    mark, prints = work.add("mark"), work.case.prints_of(subject)
    work.score(mark, {item.id: -1.0 for item in prints})
    for item in prints:
        if item.analysis.position <= 10:
            work.do(edits.set_conclusion, mark, item.id, Conclusion(Verdict.EXCLUSION))
    (cell,) = overview(work.case).rows[0].cells
    assert (cell.fingers, cell.fingers_tried, cell.to_do) == (10, 10, ToDo.VERIFY)
    assert (work.case.prints_tried(mark), work.case.fingers_tried(mark)) == (14, 10)


def test_a_full_run_goes_before_a_brief_one_and_brief_ones_are_small():
    work = Work()
    marks, prints = [work.add("mark") for _ in range(2)], [work.add("print") for _ in range(50)]
    full = work.weigh(marks[0], prints[0], 1.0, paired=3)
    sizes = []
    for mark in marks:
        work.score(mark, {print: -print / 777 for print in prints})
        sizes.append(sum(map(len, work.case.contents.values())))
    assert work.case.latest_run(marks[0], prints[0]) is full
    assert sizes[1] - sizes[0] < 50 * 100
    work.check_stored()


def test_a_search_counts_in_the_prints_tried_once(work):
    mark, known = work.add("mark"), work.add("print")
    for _ in range(2):
        search = work.do(edits.record_search, mark, "cards", 500, [("a", 9.0), ("b", 1.0)])
    found = work.do(edits.add_found_print, search, 0, finger(2))
    work.score(mark, {known: -1.0, found: 9.0})
    work.do(edits.remove_item, found)
    assert (work.case.prints_tried(mark), work.case.fingers_tried(mark)) == (501, 501)
