"""Marking discrepancies, and giving the grounds of an exclusion."""

import pytest

from fpstation.case import Grounds
from tests.gui.window.examiner import MARK, PRINT, pick, push, retype


def noting(text):
    def answer(dialog):
        retype(dialog.note, text)
        push(dialog, "Mark")

    return answer


def test_each_gesture_on_a_discrepancy_is_one_step_and_an_exclusion_takes_grounds(demo):
    def click(point, role, answer):
        demo.answers.append(answer)
        demo.click(point, role)

    def marked():
        return demo.case.comparison(*both).discrepancies

    both = demo.session.both()
    demo.keys("Shift+D")
    click((100, 120), MARK, "Cancel")
    click((100, 120), MARK, noting("a fork"))
    click((200, 220), PRINT, "Mark")
    demo.drag((200, 220), (250, 300), role=PRINT)
    (only,) = marked()
    assert only.note == "a fork" and len(demo.session.done) == 3
    assert (*only.on_mark, *only.on_print) == pytest.approx((100, 120, 250, 300), abs=2)
    assert demo.canvas(PRINT).scene.discrepancies == (("A", only.on_print),)
    click((101, 121), MARK, "Delete")
    assert marked() == demo.canvas(MARK).scene.discrepancies == ()
    demo.keys("Ctrl+Z", "Ctrl+H")
    assert marked() == (only,) and demo.canvas(MARK).scene.discrepancies == ()

    demo.keys("Ctrl+H")
    demo.tab("Conclusion")
    form = demo.sidebar.conclusions.examiner
    assert form.discrepancies.text() == "Discrepancy A: a fork"
    pick(form.verdict, "Exclusion")
    assert [name for name, field in form.grounds.items() if not field.isVisible()] == [
        "better_prints_needed"
    ]
    retype(form.grounds["anchor"], "the core")
    demo.keys("Return")
    assert form.stated().grounds == Grounds(anchor="the core")
