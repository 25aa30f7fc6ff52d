"""Correcting a photograph that was taken at an angle, by mouse and keys."""

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from fpstation.case import Case, Role
from tests.case.samples import added
from tests.case.working import pictured
from tests.gui.window.examiner import LEFT, push, retype
from tests.imaging.camera import Camera

CAMERA = Camera(aim=(8, 8), ppi=400, size=(300, 300))
#: Anticlockwise from the top right, as an examiner may click them.
CORNERS = CAMERA.sees([(16, 0), (0, 0), (0, 12), (16, 12)])


def test_corners_are_clicked_dragged_and_nudged_and_crossed_ones_are_refused(empty):
    examiner = empty.enter(added(Case(), Role.MARK, CAMERA.photograph(pictured(0)))[0])
    before = examiner.case

    def answer(dialog):
        view = dialog.photograph

        def at(corner):
            return QPoint(*view.viewport.to_screen(CORNERS[corner]).round().astype(int).tolist())

        def drag(start, end):
            QTest.mousePress(view, LEFT, pos=start)
            QTest.mouseMove(view, end)
            QTest.mouseRelease(view, LEFT, pos=end)

        for corner in (0, 1, 3, 2):
            QTest.mouseClick(view, LEFT, pos=at(corner))
        retype(dialog.sides[0], "16")
        retype(dialog.sides[1], "12")
        assert "cross" in dialog.verdict.text()
        assert dialog.rectangle is dialog.preview.scene.impression is None
        drag(at(3), view.rect().center())
        drag(at(2), at(3))
        drag(view.rect().center(), at(2) + QPoint(1, 0))
        QTest.keyClick(view, Qt.Key.Key_Left)
        assert abs(dialog.rectangle.tilt - CAMERA.tilt) < 2
        assert len(dialog.preview.scene.impression.minutiae) == 12
        push(dialog, "Correct")

    examiner.command("resolution", "Taken at an Angle…", answer)
    examiner.rest()
    rectangle = examiner.item().perspective.rectangle
    assert (rectangle.width, rectangle.height) == (16, 12)
    np.testing.assert_allclose(rectangle.corners, CORNERS[[1, 0, 3, 2]], atol=0.5)
    examiner.command("undo")
    assert examiner.case.items == before.items
