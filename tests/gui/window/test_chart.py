"""The chart's preview, and the picker of prints."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from fpstation.case import Case, Role, edits
from fpstation.core import Impression
from fpstation.core.analysis import Analysis
from fpstation.gui.controls.stage.card_layout import card
from fpstation.report.case.drawings.chart_side import number_spot
from fpstation.report.case.drawings.leaders import ENDS
from tests.case.samples import examined, finger, mark_of
from tests.gui.window.examiner import LEFT, PLAIN, pixels, push
from tests.report.case.test_chart_layout import chart_of, paired

KEY = Qt.Key


def test_the_chart_is_arranged_in_its_preview_and_kept_as_one_step(empty):
    case, mark, print = paired(count=5)
    empty.enter(case.after(edits.add_ridge_trace(case, mark, [(50, 50), (60, 60)])))
    made = []

    def arrange(dialog):
        preview = dialog.preview

        def settled():
            empty.wait(lambda: preview.page and preview.page.chart is dialog.chart)
            return dialog.chart

        def spot(side, x, y):
            return preview.to_screen(side).map(QPointF(x, y)).toPoint()

        def drag(start, end, keys=PLAIN):
            QTest.mousePress(preview, LEFT, keys, start)
            QTest.mouseMove(preview, end)
            QTest.mouseRelease(preview, LEFT, keys, end)

        settled()
        dialog.pairs.setCurrentRow(4)
        QTest.keyClick(dialog.pairs, KEY.Key_Space)
        QTest.keyClick(dialog.switches["traces"], KEY.Key_Space)
        QTest.keyClick(preview, KEY.Key_Minus)
        before = dialog.chart.frames[1].points[0]
        drag(spot(0, 50, 50), spot(0, 55, 47))
        np.testing.assert_allclose(settled().frames[1].points[0] - before, (5, -3), atol=0.4)
        place = preview.page.places(1)[2]
        goal = (place + 3) % len(ENDS)
        drag(spot(1, *number_spot(place)), spot(1, *number_spot(goal)))
        assert dialog.pairs.currentItem().text() == "Pair 3"
        assert [settled().sheets[0][side][2] for side in range(2)] == [goal, goal]
        # The typeset page has its ink where the preview takes the frames to be.
        shot = pixels(preview)
        for side, frame in enumerate(dialog.chart.frames):
            at = spot(side, *(frame.points[0] + (frame.radius, 0)))
            around = shot[at.y() - 1 : at.y() + 2, at.x() - 1 : at.x() + 2]
            assert (around[..., 0] - around[..., 1]).max() > 40
        made.append(dialog.chart.layout)
        push(dialog, "Save")

    empty.command("chart", arrange)
    assert chart_of(empty.case, mark, print).layout == made[0]
    assert len(made[0].left_out) == 1 and made[0].traces
    empty.command("chart", lambda dialog: (push(dialog, "None"), push(dialog, "Cancel")))
    empty.command("undo")
    assert empty.case.comparison(mark, print).charts == {} and not empty.session.done


def printed(position, kind=None, **analysis):
    about = Analysis(position=position, impression_type=kind, **analysis)
    return replace(finger(position, 12), analysis=about), ()


def test_every_print_has_one_box_as_on_the_card():
    prints = [printed(2, "rolled"), printed(2, "rolled"), printed(13), printed(12), printed(35)]
    prints += [printed(19, joints_of=7, joint_view="tip"), (Impression(label="scrap"), ())]
    case = Case().after(edits.add_subject(Case(), "S1", None, prints))
    sections = dict(card(case.prints, "S1"))
    boxes = {title: [box for row in rows for box in row] for title, rows in sections.items()}
    placed = [box.print.id for each in boxes.values() for box in each if box.print]
    assert sorted(placed) == [each.id for each in case.prints]
    assert [[box.lack for box in row[:3]] for row in sections["Rolled"]] == [
        ["not held", "", "no rolled print"],
        ["no rolled print", "no rolled print", "not held"],
    ]
    assert [bool(box.print) for box in boxes["Plain"]] == [False, True, False, True]
    assert [box.name for box in boxes["Palms"]] == ["Right palm", "Left thenar"]
    assert [box.name for box in boxes["Joints and tips"]] == ["Left index tip"]
    assert [box.name for box in boxes["Other prints"]] == ["right index, rolled (2)", "scrap"]


def test_a_print_is_picked_by_keys_and_none_is_shown_while_hidden(empty, kernels):
    case = Case().after(edits.add_item(Case(), Role.MARK, mark_of(finger(8, 12))))
    for name, fingers in (("S1", (1, 3, 8)), ("S2", (10,))):
        case = case.after(edits.add_subject(case, name, None, [printed(n) for n in fingers]))
    case = case.after(edits.add_item(case, Role.PRINT, finger(0, 12, "loose")))
    ids = [each.id for each in case.prints]
    empty.enter(examined(case, case.marks[0].id, ids[2], chains=0, explain=False))
    empty.session.hide_print(True)
    empty.keys("Ctrl+K")
    empty.pane(Role.PRINT).header.chooser.showPopup()
    assert QApplication.activePopupWidget() is None
    empty.session.show_overview(True)
    empty.rest()
    figure = empty.window.overview.model.index(0, 1).data().split("\n")[0]

    def picker(*keys):
        empty.keys("Ctrl+K")
        popup = QApplication.activePopupWidget()
        for key in keys:
            QTest.keyClick(popup.focusWidget(), key)
        return popup

    empty.session.show(ids[0])
    popup = picker(KEY.Key_Right, KEY.Key_Down)
    assert popup.focusWidget().accessibleName() == f"S1, left middle: {figure}"
    assert popup.tiles[0][1].accessibleName() == "Right index, fingers: not held"
    assert popup.subjects.item(0).text() == f"S1\n{figure}"
    QTest.keyClick(popup.focusWidget(), KEY.Key_Return)
    assert empty.item(Role.PRINT).id == ids[2]
    picker(KEY.Key_Left, KEY.Key_Down, KEY.Key_Right, KEY.Key_PageDown, KEY.Key_Space)
    assert empty.item(Role.PRINT).label == "loose"
    picker()
    empty.session.hide_print(True)
    assert QApplication.activePopupWidget() is None
