from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from fpstation.case import Case, edits
from fpstation.core import Impression, LandmarkKind, Minutia
from fpstation.imaging.adjustments import render
from fpstation.imaging.synthetic import CORE
from tests.gui.window.examiner import LEFT, MARK, PLAIN, PRINT, SHIFT, choosing, pixels, push

Y, X = np.mgrid[:240, :240]
#: The middles of its ridges lie at x = 0, 10, 20 and so on.
STRIPES = (128 - 70 * np.cos(2 * np.pi * X / 10)).astype(np.uint8)


def entered(examiner, *impressions):
    case = Case()
    for role, impression in zip((MARK, PRINT), impressions, strict=False):
        case = case.after(edits.add_item(case, role, impression))
    return examiner.enter(case)


@pytest.fixture
def patch(empty, synthetic):
    """The middle of the demo's print, as a mark with its core at (110, 110)."""
    left, top = round(CORE.real) - 110, round(CORE.imag) - 110
    image = synthetic.impression(synthetic.prints[0].id).image[top : top + 224, left : left + 224]
    return entered(empty, Impression(ppi=500, image=np.ascontiguousarray(image)))


def test_the_enhanced_view_is_labelled_and_one_key_from_the_original(patch):
    original, trail = pixels(patch.canvas()), patch.case.trail
    patch.keys("5")
    patch.rest()
    canvas, enhanced = patch.canvas(), pixels(patch.canvas())
    middle = slice(canvas.height() // 2 - 50, canvas.height() // 2 + 50)
    before, after = slice(60, canvas.width() // 4), slice(canvas.width() // 2, -60)
    assert np.array_equal(enhanced[middle, before], original[middle, before])
    assert not np.array_equal(enhanced[middle, after], original[middle, after])
    knob = QPointF(*canvas.scene.aids.knob(canvas.viewport)).toPoint()
    far = QPoint(canvas.width() - 20, knob.y())
    QTest.mousePress(canvas, LEFT, PLAIN, knob)
    QTest.mouseMove(canvas, far)
    QTest.mouseRelease(canvas, LEFT, PLAIN, far)
    assert np.array_equal(pixels(canvas)[middle, after], original[middle, after])
    patch.keys("O")
    assert pixels(canvas)[11, -12].tolist() == [255, 154, 31], "the label outlasts the mark-up"
    patch.keys("O", "5")
    assert np.array_equal(pixels(canvas), original)
    assert patch.case.trail == trail


def test_what_is_placed_moved_or_proposed_on_the_reconstruction_is_recorded(patch):
    patch.keys("5", "M")
    patch.rest()
    patch.drag((20, 100), (20, 130))
    patch.drag((150, 100), (150, 130))
    assert [m.on_reconstruction for m in patch.minutiae()] == [False, True]
    patch.keys("V")
    patch.drag((20, 100), (180, 180))
    assert patch.minutiae()[0].on_reconstruction
    patch.command("propose")
    patch.rest()
    assert {m.on_reconstruction for m in patch.item().proposals.values()} == {True}
    assert "on the reconstruction" in patch.case.trail[-1].text


def test_a_proposed_core_is_accepted_and_the_aids_follow_the_region(patch):
    patch.keys("6", "7", "8")
    patch.rest()
    patch.command("accept_landmarks")
    (core,) = (m for m in patch.item().landmarks.values() if m.kind is LandmarkKind.CORE)
    assert np.hypot(core.x - 110, core.y - 110) < 12
    assert patch.canvas().scene.aids.landmarks == ()
    patch.keys("R")
    patch.drag((60, 60), (160, 160))
    assert patch.canvas().scene.aids is None, "a reconstruction of another region is not shown"
    patch.rest()
    assert patch.canvas().scene.aids.flow.outline.sum() == pytest.approx(100**2, rel=0.05)


def test_cancel_turns_the_view_off(patch):
    patch.keys("5")
    patch.command("cancel")
    patch.rest()
    assert patch.canvas().scene.aids is None
    assert not patch.window.commands["show_enhanced"].isChecked()


def test_a_trace_snaps_to_the_ridge_and_is_one_step(empty):
    entered(empty, Impression(ppi=500, image=STRIPES)).command("tool:trace")
    empty.drag((103, 40), (98, 90), (103, 140), (102, 200))
    empty.rest()
    (trace,) = empty.item().ridge_traces.values()
    assert np.abs(np.array(trace.points)[:, 0] - 100).max() < 1
    empty.click((100, 120), keys=SHIFT)
    assert not empty.item().ridge_traces
    empty.keys("Ctrl+Z")
    assert empty.canvas().scene.ridge_traces == (trace.points,)


def test_two_pairs_have_their_ridge_count_on_both_sides(empty):
    mark, print_ = (
        Impression((Minutia(50, 100, 90), Minutia(x, 130, 90)), 500, image=STRIPES)
        for x in (120, 130)
    )
    entered(empty, mark, print_)
    pairs = zip(empty.item(PRINT).ids, empty.item(MARK).ids, strict=True)
    empty.session.edit(edits.set_pairs, *empty.session.both(), set(pairs))
    empty.click((50, 100))
    empty.click((120, 130), keys=SHIFT)
    empty.wait(lambda: empty.canvas(MARK).scene.count and empty.canvas(PRINT).scene.count)
    captions = [empty.canvas(role).scene.count.caption for role in (MARK, PRINT)]
    assert captions == ["6 ridges between (±1)", "7 ridges between (±1)"]
    empty.click((200, 200))
    empty.wait(lambda: empty.canvas(PRINT).scene.count is None)


def test_levels_follow_the_histogram_and_never_cross(empty):
    entered(empty, Impression(ppi=500, image=STRIPES)).command("adjust")
    popup = QApplication.activePopupWidget()
    empty.rest()
    assert np.array_equal(popup.histogram.counts, np.bincount(STRIPES.ravel(), minlength=256))
    push(popup, "Auto Levels")
    assert np.ptp(render(STRIPES, empty.item().adjustments)) == 255
    popup.sliders["black_point"].setValue(255)
    popup.close()
    assert empty.item().adjustments.black_point == (int(STRIPES.max()) - 1) / 255


def test_notches_are_one_step_and_the_export_has_its_history(empty, tmp_path):
    noise = np.random.default_rng(0).normal(0, 3, X.shape)
    waves = 30 * np.cos(2 * np.pi * 0.2 * X) + 30 * np.cos(2 * np.pi * 0.3 * Y)
    mark = Impression(ppi=500, image=(128 + waves + noise).astype(np.uint8))
    entered(empty, replace(mark, label="Lift"))

    def find_then_restore_one(dialog):
        push(dialog, "Find the Spots")
        spot = dialog.view.rect().center() + QPoint(0, round(-0.3 * dialog.view.scale))
        for count in (1, 2, 1):
            QTest.mouseClick(dialog.view, LEFT, pos=spot)
            assert len(dialog.view.notches) == count
        push(dialog, "Apply")

    empty.command("notches", find_then_restore_one)
    (notch,) = empty.item().adjustments.notches
    assert (notch.x, notch.y) == pytest.approx((0.2, 0), abs=1e-3)
    empty.command("export_image", choosing(tmp_path / "out.png"))
    empty.rest()
    history = (tmp_path / "out.png.history.txt").read_text(encoding="utf-8")
    assert "1. Fourier notch (period 5 px" in history and empty.case.trail[-1].text in history
    with Image.open(tmp_path / "out.png") as written:
        assert written.info["Description"] == history
        assert np.array_equal(written, render(mark.image, empty.item().adjustments))
    empty.keys("Ctrl+Z")
    assert empty.item().adjustments.notches == ()
