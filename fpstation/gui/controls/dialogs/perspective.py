"""Asks for the corners and the size of a rectangle in a photograph, and previews its correction."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPainterPath, QPaintEvent
from PySide6.QtWidgets import QComboBox, QDialog, QDoubleSpinBox, QPushButton, QWidget

from fpstation.case import Case, Item
from fpstation.case.carrying import Carrier
from fpstation.case.edits import perspective as edits
from fpstation.core import Impression, InputError, Minutia
from fpstation.core.impression import MM_PER_INCH
from fpstation.gui.drawing import glyphs
from fpstation.gui.drawing.canvas import Canvas
from fpstation.gui.drawing.pyramid import Pyramid
from fpstation.gui.drawing.scene import Outline
from fpstation.gui.drawing.viewport import Point
from fpstation.gui.messages import accepted, dialog_buttons, wait_for
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import SPARE, column, label, restyle, row
from fpstation.imaging.adjustments import render
from fpstation.imaging.perspective import (
    SUPPORTED_REACH,
    Perspective,
    Rectangle,
    check_corners,
    reading_order,
)

_ADVICE = (
    "Click round the corners of a scale or rectangle that lies flat with the mark. Drag one, or "
    "use the arrow keys, to place it exactly. Scroll to zoom; right-drag to pan."
)
_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "inches": MM_PER_INCH}
_NUDGES = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1, Qt.Key.Key_Up: -1j, Qt.Key.Key_Down: 1j}
#: On the screen: the radius of a corner's ring, and of the place by which it is held.
_RING, _GRIP = 9, 14
_PREVIEW_SIDE = 700
#: In degrees. Few photographs are so oblique, and exchanged sides look as if they were.
_SUSPECT_TILT = 50


class CornersCanvas(Canvas):
    """The photograph, with up to four corners. The first side is the width."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.corners: list[Point] = []
        self.captions = "", ""
        self._chosen: int | None = None
        self._grip: np.ndarray | None = None
        self._last = np.zeros(2)

    def set_corners(self, corners: list[Point]) -> None:
        self.corners, self._chosen = corners, None
        self.changed.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._last = place = np.array(event.position().toTuple())
        if event.button() != Qt.MouseButton.LeftButton:
            return
        if (held := self._corner_at(place)) is None and len(self.corners) < 4:
            held = len(self.corners)
            self.corners.append((0, 0))
            self._move(held, place)
        if held is not None:
            self._chosen, self._grip = held, self.viewport.to_screen(self.corners[held]) - place
            self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        last, self._last = self._last, np.array(event.position().toTuple())
        if self._grip is not None and self._chosen is not None:
            self._move(self._chosen, self._last + self._grip)
        elif event.buttons():
            self.steer(self.viewport.panned(self._last - last))
        else:
            shapes = Qt.CursorShape
            idle = shapes.CrossCursor if len(self.corners) < 4 else shapes.OpenHandCursor
            self.setCursor(idle if self._corner_at(self._last) is None else shapes.SizeAllCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._grip = None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self._chosen is None or not (way := _NUDGES.get(Qt.Key(event.key()))):
            super().keyPressEvent(event)
            return
        step = np.array([way.real, way.imag]) * min(self.viewport.zoom, 1)
        self._move(self._chosen, self.viewport.to_screen(self.corners[self._chosen]) + step)

    def _corner_at(self, place: np.ndarray) -> int | None:
        gaps = [math.dist(self.viewport.to_screen(each), place) for each in self.corners]
        return int(np.argmin(gaps)) if gaps and min(gaps) <= _GRIP else None

    def _move(self, corner: int, place: np.ndarray) -> None:
        photograph = self.scene.impression
        assert photograph is not None and photograph.width and photograph.height
        limits = photograph.width - 1, photograph.height - 1
        x, y = np.clip(self.viewport.to_image(place), 0, limits).round(1).tolist()
        self.corners[corner] = x, y
        self.changed.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        places = self.viewport.to_screen(np.reshape(self.corners, (-1, 2)))
        ends = np.roll(places, -1, axis=0)[: len(places) - (len(places) < 4)]
        path = QPainterPath()
        # The sides stop at the rings, so that nothing hides a corner.
        for start, end in zip(places, ends, strict=False):
            gap = (end - start) * _RING / max(math.dist(start, end), 2 * _RING)
            path.addPolygon(glyphs.polygon([start + gap, end - gap]))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            glyphs.stroke(painter, path, glyphs.LANDMARK)
            for number, place in enumerate(places):
                ring = QPainterPath()
                ring.addEllipse(QPointF(*place), _RING, _RING)
                ring.addEllipse(QPointF(*place), 0.2, 0.2)
                chosen = number == self._chosen
                glyphs.stroke(painter, ring, glyphs.ATTENTION if chosen else glyphs.LANDMARK)
            if len(places) == 4:
                for middle, caption in zip((places + ends) / 2, self._side_captions(), strict=True):
                    if caption:
                        glyphs.paint_tag(painter, middle.tolist(), caption)

    def _side_captions(self) -> list[str]:
        captions = [""] * 4
        order = _sides_in_order(self.corners)
        for side, caption in zip(order, self.captions, strict=False):
            captions[side] = caption
        return captions


def _sides_in_order(corners: list[Point]) -> tuple[int, ...]:
    """The side at the top and the one at the right, each by its first corner, if they are sound."""
    try:
        check_corners(corners)
    except InputError:
        return ()
    top_left, top_right, bottom_right, _ = reading_order(corners)
    clockwise = (top_right - top_left) % 4 == 1
    return (top_left, top_right) if clockwise else (top_right, bottom_right)


class _Length(QDoubleSpinBox):
    """Blank at first, since no size is assumed, and with no needless zeros."""

    def __init__(self, name: str) -> None:
        super().__init__(minimum=0, maximum=1000, decimals=3)
        self.setAccessibleName(name)
        self.setMinimumWidth(90)

    def textFromValue(self, value: float) -> str:
        return f"{value:g}".replace(".", self.locale().decimalPoint()) if value else ""


class PerspectiveDialog(QDialog):
    """`whole` is a lift, a card or an item that is on neither. `picture` shows its original."""

    def __init__(self, parent: QWidget, case: Case, whole: Item, picture: Pyramid) -> None:
        super().__init__(parent)
        assert whole.picture is not None
        self.setWindowTitle(f"Correct the perspective of “{whole.label}”")
        self._case, self._whole, self._picture = case, whole, picture
        self._original = whole.picture.uncorrected
        self.rectangle: Rectangle | None = None
        self.photograph, self.preview = CornersCanvas(), Canvas()
        self.photograph.setAccessibleName("The photograph")
        self.preview.setAccessibleName("The preview")
        self.preview.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.sides = [_Length("Width"), _Length("Height")]
        self.unit = QComboBox()
        self.unit.setAccessibleName("Unit")
        self.unit.addItems(list(_MILLIMETRES))
        self.verdict = label(wrap=True)
        self._buttons = dialog_buttons(self, "Correct")
        self._lay_out()
        self.resize(parent.window().size() * 0.92)

        unscaled = Impression(image=self._original.pixels(case.contents))
        self.photograph.show_scene(impression=unscaled, image=picture)
        if earlier := whole.picture.perspective:
            self.photograph.corners = list(earlier.rectangle.corners)
            self.sides[0].setValue(earlier.rectangle.width)
            self.sides[1].setValue(earlier.rectangle.height)
        for signal in (
            self.photograph.changed,
            self.unit.currentIndexChanged,
            *(side.valueChanged for side in self.sides),
        ):
            signal.connect(self._refresh)
        self._refresh()

    def _lay_out(self) -> None:
        again = QPushButton("Clear the Corners", autoDefault=False)
        again.clicked.connect(lambda: self.photograph.set_corners([]))
        views = row(
            column(label("The photograph", "strong"), self.photograph),
            column(label("Corrected", "strong"), self.preview),
            spacing=10,
        )
        views.setStretch(0, 3)
        views.setStretch(1, 2)
        for part in (0, 1):
            views.itemAt(part).layout().setStretch(1, 1)  # type: ignore[union-attr]
        size = label("Width"), self.sides[0], label("Height"), self.sides[1], self.unit
        self.verdict.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 4)
        parts = (
            label(_ADVICE, "muted", wrap=True),
            views,
            self.verdict,
            row(*size, again, SPARE, self._buttons, spacing=8),
        )
        self.setLayout(layout := column(*parts, margins=(12, 12), spacing=8))
        layout.setStretch(1, 1)

    def _refresh(self) -> None:
        unit = self.unit.currentText()
        self.photograph.captions = tuple(  # type: ignore[assignment]
            f"{side.value():g} {unit}" if side.value() else side.accessibleName()
            for side in self.sides
        )
        self.photograph.update()
        try:
            plan = self._plan()
            words, warning = self._judged(plan) if plan else (self._next_step(), False)
            self._show(plan)
        except InputError as error:
            plan, words, warning = None, str(error), True
            self._show(None)
        self.rectangle = plan.rectangle if plan else None
        self.verdict.setText(words)
        restyle(self.verdict, "warning" if warning else "")
        self._buttons.button(self._buttons.StandardButton.Ok).setEnabled(plan is not None)

    def _plan(self) -> Perspective | None:
        corners = self.photograph.corners
        if len(corners) < 4:
            return None
        check_corners(corners)
        sides = [side.value() * _MILLIMETRES[self.unit.currentText()] for side in self.sides]
        if not all(sides):
            return None
        rectangle = Rectangle(tuple(corners[n] for n in reading_order(corners)), *sides)
        return edits.planned(self._case, self._whole.id, rectangle)

    def _next_step(self) -> str:
        if (placed := len(self.photograph.corners)) < 4:
            return f"Click corner {placed + 1} of 4."
        return "Enter the rectangle’s true width and height."

    def _judged(self, plan: Perspective) -> tuple[str, bool]:
        """What the correction will do, and whether that is a warning."""
        rectangle = plan.rectangle
        words = f"Seen from about {rectangle.tilt:.0f}°. Corrected, it has {plan.ppi:g} ppi."
        if rectangle.tilt > _SUSPECT_TILT:
            return f"{words} That is steep: check that width and height are not exchanged.", True
        if rectangle.reach(edits.marked_places(self._case, self._whole)) > SUPPORTED_REACH:
            return (
                f"{words} The mark reaches beyond the grid, where the correction is extrapolated "
                "and a small slip of a corner distorts it. Use a larger or nearer rectangle."
            ), True
        return (
            f"{words} Beyond the grid that is extrapolated. The original stays in the case.",
            False,
        )

    def _show(self, plan: Perspective | None) -> None:
        if plan is None:
            self.preview.show_scene(impression=None)
            return
        step = math.ceil(max(plan.size) / _PREVIEW_SIDE)
        pixels, reduced = self._picture.level(1 / step)
        shown = replace(self._original, original=self._original, perspective=plan)
        minutiae, outlines = list[Minutia](), list[Outline]()
        for item in self._case.cut_from(self._whole.id) or (self._whole,):
            assert item.picture is not None
            carrier = Carrier(item.picture, shown)
            minutiae += map(carrier.feature, item.minutiae.values())
            outlines += [Outline(carrier.polygon(item.region), item.label)] * bool(item.region)
        self.preview.show_scene(
            impression=Impression(
                tuple(minutiae), plan.ppi, width=plan.size[0], height=plan.size[1]
            ),
            image=Pyramid(plan.warped(pixels, step, reduced), step=step),
            outlines=tuple(outlines),
            grid=_grid(plan),
        )
        if self.preview.fitting:
            self.preview.fit()


def _grid(plan: Perspective) -> list[np.ndarray]:
    """The rectangle's sides, drawn on as far round it as it supports the correction."""
    sides = np.array([plan.rectangle.width, plan.rectangle.height]) * plan.ppi / MM_PER_INCH
    shares = -SUPPORTED_REACH, 0, 1, 1 + SUPPORTED_REACH
    lines = [np.array([(share, shares[0]), (share, shares[-1])]) for share in shares]
    return [line[:, ::way] * sides + plan.origin for line in lines for way in (1, -1)]


def ask_perspective(parent: QWidget, state: WindowState, item: Item) -> None:
    """The scale lies on the whole photograph, so all of that is corrected, with its other marks."""
    session, case = state.session, state.session.case
    whole = case.lift_of(item)
    assert whole.picture is not None
    image = whole.picture.uncorrected.pixels(case.contents)
    look = replace(whole.adjustments, rotation=0.0, notches=())
    picture = wait_for(
        parent, state.jobs, "Drawing…", lambda: Pyramid(render(image, look)), cancel=False
    )
    dialog = PerspectiveDialog(parent, case, whole, picture)
    if not accepted(dialog) or (rectangle := dialog.rectangle) is None:
        return
    outlined = state.photographs.pending(whole)

    def done(_: object) -> None:
        state.say("The perspective is corrected, and the mark-up has moved with it.")
        if outlined:
            state.photographs.outline(session.case.item(whole.id), asked=False)

    make = partial(edits.correct_perspective, item=whole.id, rectangle=rectangle)
    session.edit_slowly("Correcting the perspective…", make, done)
