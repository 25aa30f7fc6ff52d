"""Cards, folders, scanned cards and lifts."""

import shutil
import threading
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QToolButton

from fpstation.case import PrintView, edits
from fpstation.case.outline import encloses
from fpstation.core import Minutia
from fpstation.gui.state import proposals
from tests.gui.window.examiner import LEFT, MARK, PLAIN, PRINT, choosing, pick, push, retype, texts


def named(name, role, button):
    def answer(dialog):
        retype(dialog.fields.name.lineEdit(), name)
        pick(dialog.fields.role, role)
        push(dialog, button)

    return answer


@pytest.fixture
def proposer(monkeypatch):
    """Stands in for the extractor, and proposes once the event is set."""
    go = threading.Event()

    def proposed(impression, item, job):
        while not go.wait(0.01):
            job.check()
        return tuple(Minutia(20 + 15 * k, 30 + 5 * k * k, 40 * k) for k in range(4))

    monkeypatch.setattr(proposals, "proposed", proposed)
    return go


def test_from_two_cards_and_a_lift_to_a_filled_overview(empty, case_files, whole_case, kernels):
    empty.drop(PRINT, case_files / "S1", answers=["Add 2 Prints"])
    householder = named("H <b>", "Elimination", "Add 2 Prints")
    empty.drop(PRINT, case_files / "Householder", answers=[householder])
    empty.drop(MARK, case_files / "lift.png", answers=["A Lift with Several Marks"])
    for mark in whole_case.marks:
        empty.drag(*mark.outline_on_sheet[::2])
    assert len(empty.canvas().scene.outlines) == 3 and empty.pane(PRINT).curtain.isVisible()
    assert len({item.picture.sha256 for item in (*empty.case.marks, *empty.case.sheets)}) == 1
    for mark, drawn in zip(empty.case.marks, whole_case.marks, strict=True):
        shift = np.subtract(drawn.picture.box[:2], mark.picture.box[:2])
        marked = [replace(m, x=m.x + shift[0], y=m.y + shift[1]) for m in drawn.minutiae.values()]
        inside = [m for m in marked if encloses(mark.region, m.x, m.y)]
        empty.session.edit(edits.add_features, mark.id, inside)
    empty.command("compare_all")
    empty.rest()
    page = empty.window.overview
    assert page.isVisible() and not empty.case.print_shown
    names = [row.mark.label for row in page.model.overview.rows]
    first, second = (texts(page.table)[names.index(name)] for name in ("Mark 1", "Mark 2"))
    assert first[1].startswith("at least") and "Right index, rolled" in first[1]
    assert second[2].startswith("at least") and "Right thumb, rolled" in second[2]
    assert not first[2].startswith("at least") and not second[1].startswith("at least")
    assert [(s.name, s.role) for s in empty.case.subjects.values()] == [
        ("S1", "suspect"),
        ("H <b>", "elimination"),
    ]
    empty.click_row(page.table, names.index("Mark 2"), 2)
    empty.rest()
    assert empty.item(PRINT).label == "H <b>, right thumb, rolled"
    assert empty.window.stage.links.links
    assert list(empty.case.print_shown) == [empty.item().id]


def test_proposals_for_a_folder_come_in_the_background_and_undo_with_it(
    demo, case_files, proposer, tmp_path
):
    shutil.copytree(case_files / "S1", tmp_path / "S1", ignore=shutil.ignore_patterns("*.csv"))
    demo.command("add_folder", choosing(tmp_path / "S1"), "Add 2 Prints")
    demo.wait(lambda: "image 1 of 2" in demo.window.status.stage.text())
    demo.command("overview")
    count = len(demo.minutiae())
    demo.canvas().setFocus()
    demo.keys(".", "Del")
    proposer.set()
    demo.rest()
    (subject,) = demo.case.subjects
    assert [(len(p.proposals), len(p.minutiae)) for p in demo.case.prints_of(subject)] == [
        (4, 0)
    ] * 2
    demo.keys("Ctrl+Z")
    assert len(demo.minutiae()) == count, "Undo takes back the examiner's own last edit"
    demo.keys("Ctrl+Z")
    assert not demo.case.subjects
    demo.keys("Ctrl+Y")
    assert [len(each.proposals) for each in demo.case.prints_of(subject)] == [4, 4]


def test_cancelling_the_proposals_also_gives_up_compare_all(demo, case_files, proposer):
    demo.drop(PRINT, case_files / "S1" / "f02_rolled.png")
    demo.command("compare_all", "Use Them Unchecked")
    QTest.mouseClick(demo.window.status.cancel, LEFT)
    demo.rest()
    assert not demo.case.runs and demo.window.commands["compare_all"].isEnabled()


def test_one_drop_imports_a_whole_ten_print_file(empty, shared_data, proposer):
    proposer.set()
    card = shared_data / "formats" / "ansi-nist" / "type-4-tpcard.an2"
    empty.drop(PRINT, card, answers=["Add 14 Prints"])
    assert {each.analysis.finger for each in empty.case.prints} >= set(range(1, 11))
    assert len(empty.session.done) == 1 and all(each.proposals for each in empty.case.prints)


def test_a_folder_without_prints_is_refused_by_name(empty, tmp_path):
    (tmp_path / "nobody").mkdir()
    empty.drop(PRINT, tmp_path / "nobody")
    assert "nobody: no print was found" in empty.message() and not empty.case.subjects


def test_a_scanned_card_is_boxed_into_fingers(empty, proposer, tmp_path):
    scan = np.random.default_rng(0).integers(0, 255, (300, 600), np.uint8)
    Image.fromarray(scan).save(tmp_path / "card.png", dpi=(500, 500))

    def box(dialog):
        for row, left in ((None, 20), (6, 320)):
            if row:
                dialog.places.setCurrentRow(row)
            corners = dialog.canvas.viewport.to_screen([(left, 40), (left + 200, 260)])
            start, end = (QPointF(*corner).toPoint() for corner in corners)
            QTest.mousePress(dialog.canvas, LEFT, PLAIN, start)
            QTest.mouseRelease(dialog.canvas, LEFT, PLAIN, end)
        assert not dialog.add.isEnabled()
        named("V7", "Victim", "Add")(dialog)

    proposer.set()
    empty.command("add_subject", choosing(tmp_path / "card.png"), "A Scanned Card", box)
    empty.wait(lambda: empty.case.subjects)
    empty.rest()
    thumb, index = empty.case.prints
    assert (thumb.label, index.label) == ("V7, right thumb, rolled", "V7, left index, rolled")
    assert index.picture.box == pytest.approx((320, 40, 520, 260), abs=2) and index.proposals


def test_a_lift_opens_its_marks_and_takes_no_minutiae_itself(whole):
    whole.keys("W")
    assert whole.item().sheet and not whole.window.commands["compare"].isEnabled()
    whole.keys("M", "Ctrl+A", "Del")
    assert whole.session.done == []
    second = whole.case.marks[1]
    whole.click(np.mean(second.outline_on_sheet, axis=0))
    assert whole.item() is second


def test_a_subject_is_renamed_and_a_print_reassigned(whole):
    def rename(dialog):
        retype(dialog.findChild(object, "name"), "S9")
        push(dialog, "OK")

    def assign(dialog):
        pick(dialog.findChild(object, "finger"), "Left ring")
        push(dialog, "OK")

    whole.command("overview")
    whole.rest()
    header = whole.window.overview.table.horizontalHeader()
    place = header.rect().center()
    place.setX(header.sectionViewportPosition(1) + 20)
    whole.answers.append(rename)
    QTest.mouseClick(header.viewport(), LEFT, pos=place)
    whole.command("overview")
    whole.click((5, 5), PRINT)
    whole.command("assign", assign)
    assert whole.item(PRINT).label == "S9, left ring, rolled"


def test_a_new_mark_is_analysed_with_the_print_hidden_and_the_case_says_so(whole):
    form, header = whole.sidebar.analysis, whole.pane().header
    pick(header.chooser, "Mark 2")
    assert whole.pane(PRINT).curtain.isVisible() and form.isVisible()
    assert whole.canvas(PRINT).scene.impression is None
    pick(form.choices["value"], "Exclusion only")
    pick(form.choices["pattern"], "Left loop")
    retype(form.angles["orientation"], "-12,5")
    retype(form.texts["distortion"], "Slight smear")
    whole.command("lock", "Lock")
    push(whole.pane(PRINT), "Show the Print")
    whole.rest()
    mark = whole.item()
    stated = mark.analysis.value, mark.analysis.pattern, mark.analysis.orientation
    assert stated == ("exclusion only", "left loop", -12.5)
    assert whole.case.locks[mark.id].analysis.analysis.distortion == "Slight smear"
    assert whole.case.print_view(mark.id) is PrintView.NEVER_SHOWN
    assert mark.id in whole.case.print_shown


@pytest.mark.parametrize(
    ("keys", "view"), [((), PrintView.VISIBLE), (("Ctrl+H",), PrintView.HIDDEN)]
)
def test_the_record_says_whether_a_print_was_in_view(demo, keys, view):
    demo.keys(*keys)
    demo.tab("Analysis")
    pick(demo.sidebar.analysis.choices["value"], "Of value")
    assert demo.case.print_view(demo.item().id) is view


@pytest.mark.parametrize(
    ("name", "typed", "said"),
    [
        ("orientation", "north", "in degrees"),
        ("orientation_uncertainty", "400", "between 0 and 180"),
    ],
)
def test_a_bad_angle_is_refused(demo, name, typed, said):
    demo.tab("Analysis")
    retype(field := demo.sidebar.analysis.angles[name], typed)
    demo.keys("Return")
    assert said in demo.message() and field.text() == "" and demo.session.done == []


def test_one_mark_and_one_print_show_nothing_of_a_whole_case(demo):
    tabs = demo.sidebar.tabs
    assert sum(map(tabs.isTabVisible, range(tabs.count()))) == 5
    buttons = demo.window.commands["overview"].associatedObjects()
    assert not any(each.isVisible() for each in buttons if isinstance(each, QToolButton))


def test_the_mark_takes_the_room_of_a_hidden_print_and_gives_it_back(demo):
    width = demo.pane().width()
    demo.keys("Ctrl+H")
    demo.wait(lambda: demo.pane().width() > 1.3 * width)
    demo.command("lock", "Lock")
    assert demo.card.advice.text().startswith("Your analysis is locked.")
    demo.keys("Ctrl+H")
    demo.rest()
    assert demo.pane().width() == pytest.approx(width, abs=1)
