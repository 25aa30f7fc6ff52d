import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QFocusEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDoubleSpinBox

from fpstation.gui.drawing.markup import scale_bar
from tests.gui.window.examiner import LEFT, MARK, PLAIN, PRINT, RIGHT, pixels, push, retype


def test_zoom_keeps_the_point_under_the_pointer_and_drags_pan(demo):
    point, fitted = np.array([100.0, 120.0]), demo.canvas().viewport
    place = demo.on_screen(point)
    demo.scroll(point, 4)
    assert demo.canvas().viewport.zoom == pytest.approx(2 * fitted.zoom)
    assert (demo.on_screen(point) - place).manhattanLength() <= 2
    target = demo.on_screen(point + 20)
    demo.drag(point, point + 20, button=RIGHT)
    assert (demo.on_screen(point) - target).manhattanLength() <= 2
    QTest.keyPress(demo.canvas(), Qt.Key.Key_Space)
    demo.drag(demo.place(5), demo.place(5) + 20)
    QTest.keyRelease(demo.canvas(), Qt.Key.Key_Space)
    demo.keys("F")
    assert demo.canvas().viewport.centre == pytest.approx(fitted.centre)
    assert demo.session.done == []


def test_adjustments_change_the_view_but_not_the_original(demo):
    original, before = demo.case.impression(demo.item().id).image.copy(), pixels(demo.canvas())
    QTest.mouseClick(demo.pane().header.adjust, LEFT)
    popup = QApplication.activePopupWidget()
    slider = popup.sliders["brightness"]
    middle = slider.rect().center()
    QTest.mousePress(slider, LEFT, PLAIN, middle)
    for step in (10, 20, 40):
        QTest.mouseMove(slider, middle - QPoint(step, 0))
    demo.rest()
    assert pixels(demo.canvas()).mean() < before.mean() - 20
    assert demo.session.done == []
    QTest.mouseRelease(slider, LEFT, PLAIN, middle - QPoint(40, 0))
    assert len(demo.session.done) == 1
    for name in ("contrast", "gamma", "local_contrast", "rotation"):
        QTest.keyClick(popup.sliders[name], Qt.Key.Key_PageUp)
    popup.close()
    shown = demo.item().adjustments
    assert (shown.contrast, shown.local_contrast, shown.rotation) == (0.1, 0.1, 10)
    assert shown.gamma > 1 > 0 > shown.brightness
    assert demo.canvas().viewport.rotation == 10
    assert np.array_equal(demo.case.impression(demo.item().id).image, original)
    demo.keys("Ctrl+J")
    push(QApplication.activePopupWidget(), "Reset")
    QApplication.activePopupWidget().close()
    demo.rest()
    assert np.array_equal(pixels(demo.canvas()), before)


def test_a_colour_channel_and_inversion(empty, tmp_path):
    from PIL import Image

    Image.new("RGB", (200, 200), (200, 90, 30)).save(tmp_path / "red.png", dpi=(500, 500))
    empty.drop(MARK, tmp_path / "red.png")
    middle = empty.on_screen((100, 100))
    assert pixels(empty.canvas())[middle.y(), middle.x()].tolist() == [200, 90, 30]
    empty.keys("Ctrl+J")
    popup = QApplication.activePopupWidget()
    QTest.keyClick(popup.channel, Qt.Key.Key_End)
    QTest.keyClick(popup.invert, Qt.Key.Key_Space)
    popup.close()
    empty.rest()
    assert pixels(empty.canvas())[middle.y(), middle.x()].tolist() == [225] * 3


def typing(text):
    def answer(dialog):
        retype(dialog.findChild(QDoubleSpinBox), text)
        push(dialog, "Set")

    return answer


def test_the_resolution_is_typed_or_measured_and_the_scale_bar_follows(demo):
    demo.answers.append(typing("1000"))
    QTest.mouseClick(demo.pane(PRINT).header.resolution, LEFT)
    assert (demo.item(MARK).ppi, demo.item(PRINT).ppi) == (500, 1000)
    demo.canvas().setFocus()
    demo.command("resolution", "Measure Along a Ruler")
    demo.answers.append(typing("5"))
    demo.drag((30, 30), (210, 270))
    assert demo.item().ppi == pytest.approx(300 / 5 * 25.4, rel=0.01)
    assert "by ruler: 5 mm" in demo.case.trail[-1].text
    zoom = demo.canvas().viewport.zoom
    length, caption = scale_bar(demo.canvas().scene.impression, zoom)
    assert length / zoom == pytest.approx(60 * float(caption.removesuffix(" mm")), rel=0.01)


def test_an_images_menu_acts_on_its_own_side_wherever_the_focus_was(demo):
    demo.click((5, 5), PRINT)
    menu = demo.pane(MARK).header.more.menu()
    menu.popup(QPoint(100, 100))
    for reason in (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason):
        QApplication.sendEvent(demo.canvas(PRINT), QFocusEvent(QEvent.Type.FocusIn, reason))
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(demo.window.commands["mirror"]).center())
    assert (demo.item(MARK).mirrored, demo.item(PRINT).mirrored) == (True, False)
    assert demo.window.focusWidget() is demo.canvas(MARK)


def test_mirroring_is_recorded_shown_and_applied(compared):
    mate = compared.shown.result.log10_lr
    left = compared.on_screen((0, 0)).x()
    compared.command("mirror")
    assert compared.item().mirrored
    assert compared.pane().header.mirrored.isVisible()
    assert compared.on_screen((0, 0)).x() > left + 100
    assert compared.shown.out_of_date
    assert compared.canvas(PRINT).scene.laid_minutiae == ()
    assert compared.compare().shown.result.log10_lr < mate - 10
