from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from fpstation.case import edits
from fpstation.imaging.adjustments import Adjustments
from tests.gui.window.examiner import LEFT, MARK, PLAIN, PRINT, RIGHT, SHIFT, retype, texts

FREE = np.array([40.0, 290.0])


@pytest.mark.parametrize(("rotation", "mirrored"), [(0, False), (70, False), (-30, True)])
def test_one_drag_places_and_directs_a_minutia_however_the_view_lies(demo, rotation, mirrored):
    demo.session.edit(edits.set_adjustments, demo.item().id, Adjustments(rotation=rotation))
    demo.session.edit(edits.set_mirrored, demo.item().id, mirrored)
    before, entries = demo.minutiae(), len(demo.case.trail)
    demo.keys("M", "B", "2")
    demo.drag(FREE, FREE + np.array([40, -40]))
    new = demo.minutiae()[-1]
    assert (new.x, new.y) == pytest.approx(FREE, abs=1)
    assert new.angle == pytest.approx(45, abs=2)
    assert (new.type, new.confidence, new.origin) == ("bifurcation", "yellow", "examiner")
    assert len(demo.case.trail) == entries + 1
    demo.keys("Ctrl+Z")
    assert demo.minutiae() == before
    demo.keys("Ctrl+Y")
    assert demo.minutiae() == [*before, new]


def test_a_new_minutia_does_not_take_after_the_one_last_selected(demo):
    demo.click(demo.place([m.type for m in demo.minutiae()].index("bifurcation")))
    assert demo.window.commands.chosen("type") == "bifurcation"
    demo.keys("M")
    demo.drag(FREE, FREE + 30)
    assert demo.minutiae()[-1].type == "ending"


def test_a_click_alone_or_a_drag_off_the_image_marks_nothing_and_says_why(demo):
    demo.keys("M")
    demo.click(FREE)
    assert "drag" in demo.window.status.words.text()
    demo.scroll(FREE, -4)
    demo.drag((-20, 100), (30, 100))
    assert "outside" in demo.window.status.words.text()
    assert demo.session.done == []


def test_escape_abandons_a_gesture(demo):
    start = demo.place(0)
    demo.drag(start, start + 30, release=False)
    assert demo.canvas().scene.impression.minutiae[0].x > start[0] + 20
    demo.keys("Esc")
    QTest.mouseRelease(demo.canvas(), LEFT, PLAIN, demo.on_screen(start + 30))
    assert demo.canvas().scene.impression.minutiae[0].x == start[0]
    assert demo.session.done == []


def test_moving_turning_retyping_and_deleting_are_one_undo_step_each(demo):
    history = [demo.minutiae()]
    start = demo.place(0)
    demo.drag(start, start + np.array([0, -25]))
    assert demo.place(0) == pytest.approx(start + np.array([0, -25]), abs=1)
    history.append(demo.minutiae())
    viewport, turn = demo.canvas().viewport, np.radians(demo.minutiae()[0].angle)
    knob = demo.place(0) + 17 / viewport.zoom * np.array([np.cos(turn), -np.sin(turn)])
    demo.drag(knob, demo.place(0) + np.array([0, -40]))
    assert demo.minutiae()[0].angle == pytest.approx(90, abs=2)
    for key, field, value in (
        ("U", "type", "unknown"),
        ("3", "confidence", "red"),
        ("\\", "angle", pytest.approx(270, abs=2)),
        ("[", "angle", pytest.approx(272, abs=2)),
    ):
        history.append(demo.minutiae())
        demo.keys(key)
        assert getattr(demo.minutiae()[0], field) == value
    history.append(demo.minutiae())
    demo.keys("Del")
    assert demo.minutiae() == history[0][1:]
    for expected in reversed(history):
        demo.keys("Ctrl+Z")
        assert demo.minutiae() == expected
    assert not demo.window.commands["undo"].isEnabled()


def test_a_box_selects_and_shift_click_toggles(demo):
    demo.drag((5, 5), (150, 160))
    inside = {k for k, m in demo.item().minutiae.items() if 5 < m.x < 150 and 5 < m.y < 160}
    assert len(inside) > 2
    assert demo.session.selection == inside
    first = demo.item().ids.index(min(inside))
    demo.click(demo.place(first), keys=SHIFT)
    assert demo.session.selection == inside - {min(inside)}
    demo.click(FREE)
    assert not demo.session.selection


def test_a_held_arrow_is_one_edit_that_follows_the_screen(demo):
    demo.session.edit(edits.set_adjustments, demo.item().id, Adjustments(rotation=90))
    start, steps = demo.place(2), len(demo.session.done)
    demo.click(start)
    for repeat in (False, True, True):
        event = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Up, PLAIN, "", repeat)
        QApplication.sendEvent(demo.canvas(), event)
    QTest.keyRelease(demo.canvas(), Qt.Key.Key_Up)
    assert demo.place(2) == pytest.approx(start + np.array([3, 0]))
    assert len(demo.session.done) == steps + 1
    demo.keys("Shift+Right")
    assert demo.place(2) == pytest.approx(start + np.array([3, 10]))


def test_cores_deltas_and_regions(demo):
    demo.keys("D")
    demo.click(FREE)
    demo.keys("C")
    demo.drag((280, 40), (280, 90))
    *_, delta, core = demo.item().landmarks.values()
    assert (delta.kind, delta.angles) == ("delta", ())
    assert (core.kind, core.angles) == ("core", pytest.approx([270], abs=2))
    demo.keys("R")
    demo.drag((50, 60), (250, 200))
    box = [(50, 60), (250, 60), (250, 200), (50, 200)]
    assert np.array(demo.item().region) == pytest.approx(np.array(box), abs=1)
    demo.drag((50, 60), (250, 60), (280, 200), (150, 300), (40, 200), keys=SHIFT)
    assert len(demo.item().region) == 6
    demo.command("clear_region")
    assert demo.item().region == ()


def test_the_table_edits_minutiae_and_shares_the_selection(demo):
    demo.tab("Minutiae")
    panel, before = demo.sidebar.minutiae, demo.minutiae(PRINT)
    demo.click(demo.place(4, PRINT), PRINT)
    assert panel.table.selected_keys() == [demo.item(PRINT).ids[4]]
    demo.click_row(panel.table, 1, 5)
    assert demo.canvas(PRINT).scene.selected == {1}
    demo.keys("F2")
    retype(QApplication.focusWidget(), "-10")
    demo.keys("Return")
    demo.wait(lambda: demo.minutiae(PRINT) != before)
    assert demo.minutiae(PRINT) == [before[0], replace(before[1], angle=350), *before[2:]]
    assert texts(panel.table)[1][5] == "350.0"
    demo.click_row(panel.table, 1, 2)
    demo.keys("F2", "Down")
    assert demo.minutiae(PRINT)[1].confidence == "yellow"


def test_opening_a_cell_and_leaving_it_changes_nothing(demo):
    demo.tab("Minutiae")
    demo.click_row(demo.sidebar.minutiae.table, 0, 3)
    demo.keys("F2", "Return")
    demo.rest()
    assert demo.session.done == []


def test_a_note_goes_to_its_own_minutia_and_its_letters_are_not_shortcuts(demo):
    before = demo.minutiae()
    demo.click(demo.place(0))
    demo.keys("N")
    QTest.keyClicks(QApplication.focusWidget(), "<b>mud 1</b>")
    demo.click(demo.place(1))
    assert demo.minutiae() == [replace(before[0], note="<b>mud 1</b>"), *before[1:]]
    tooltip = demo.sidebar.minutiae.table.model().index(0, 0).data(Qt.ItemDataRole.ToolTipRole)
    assert "&lt;b&gt;mud" in tooltip


def test_stepping_brings_each_minutia_into_view(demo):
    demo.scroll(FREE, 12)
    for key, row in ((".", 0), (".", 1), (",", 0), (",", len(demo.minutiae()) - 1)):
        demo.keys(key)
        assert demo.canvas().scene.selected == {row}
        assert demo.canvas().rect().contains(demo.on_screen(demo.place(row)))


def test_a_right_click_selects_and_offers_a_menu(demo):
    count = len(demo.minutiae())
    demo.click(demo.place(3), button=RIGHT)
    menu = QApplication.activePopupWidget()
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(demo.window.commands["delete"]).center())
    assert len(demo.minutiae()) == count - 1


def test_proposals_wait_outside_the_comparison_until_accepted(demo):
    truth = np.array([(m.x, m.y) for m in demo.minutiae()])
    demo.keys("Ctrl+A", "Del", "R")
    demo.drag((90, 90), (270, 270))
    demo.command("propose")
    assert demo.window.status.cancel.isVisible()
    demo.rest()
    proposals = list(demo.item().proposals.values())
    assert demo.minutiae() == []
    assert all(89 < m.x < 271 and 89 < m.y < 271 for m in proposals)
    assert sum(np.hypot(*(truth - (m.x, m.y)).T).min() < 10 for m in proposals) >= 6
    demo.keys("F5")
    assert "Proposals count only once you accept them" in demo.message()
    demo.keys("A")
    assert demo.minutiae() == [], "with nothing selected, A only selects the first"
    demo.keys("A", "X")
    assert demo.minutiae() == proposals[:1]
    demo.keys("V")
    demo.click(FREE)
    assert demo.pane(MARK).banner.accept.text() == "Accept all…"
    demo.keys("Ctrl+A", "A", answers=[lambda box: box.defaultButton().click()])
    assert len(demo.minutiae()) == 1, "Return does not accept them all"
    demo.click(FREE)
    demo.answers.append("Accept Unchecked")
    QTest.mouseClick(demo.pane(MARK).banner.accept, LEFT)
    checked, *rest = demo.minutiae()
    assert [(m.x, m.y) for m in rest] == [(m.x, m.y) for m in proposals[2:]]
    assert not checked.unchecked and all(m.unchecked and m.confidence != "green" for m in rest)
    assert {m.origin for m in demo.minutiae()} == {"proposed"}
    assert not demo.pane(MARK).banner.isVisible()
    assert "proposals" not in demo.window.status.words.text()
    demo.command("propose")
    demo.rest()
    assert len(demo.item().proposals) <= 1, "those already marked are not proposed again"


def test_the_keys_for_the_next_minutia_leave_the_last_one_alone(demo):
    demo.keys("M")
    demo.drag(FREE, FREE + 30)
    demo.keys("B", "3")
    demo.drag(FREE + 20, FREE + 50)
    drawn = [(m.type, m.confidence) for m in demo.minutiae()[-2:]]
    assert drawn == [("ending", "green"), ("bifurcation", "red")]
