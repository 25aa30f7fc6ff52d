"""Asks where each finger lies on the scan of a ten-print card."""

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QMouseEvent, QShortcut
from PySide6.QtWidgets import QDialog, QListWidget, QWidget

from fpstation.core import Impression
from fpstation.core.analysis import Analysis, ImpressionType
from fpstation.core.positions import FINGER_NAMES
from fpstation.gui.drawing.canvas import Canvas
from fpstation.gui.drawing.pyramid import Pyramid
from fpstation.gui.drawing.scene import GestureLine, Outline
from fpstation.gui.drawing.viewport import Point
from fpstation.gui.importing.subject import SubjectFields
from fpstation.gui.messages import dialog_buttons
from fpstation.gui.widgets import column, label, row

Box = tuple[Point, ...]

#: In the order of a card: the rolled fingers, then the plain ones from left to right.
PLACES = (
    *(Analysis(position=n, impression_type=ImpressionType.ROLLED) for n in FINGER_NAMES),
    *(
        Analysis(position=n, impression_type=ImpressionType.PLAIN)
        for n in (10, 9, 8, 7, 6, 1, 2, 3, 4, 5)
    ),
)
_ADVICE = (
    "Drag a box around the finger that is chosen in the list; the list then moves on. "
    "Delete removes its box. Scroll to zoom, and drag with the right button to pan."
)
#: A box with a shorter side than this, on screen, is a slip of the hand.
_LEAST_SIDE = 8


class _BoxCanvas(Canvas):
    boxed = Signal(object)
    _start: Point | None = None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._start = self._point(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._start is None:
            return
        if event.buttons() & Qt.MouseButton.LeftButton:
            self.show_sketch(GestureLine(self._box(self._start, event), closed=True))
        else:
            shift = np.subtract(self._point(event), self._start) * self.viewport.zoom
            self.steer(self.viewport.panned(shift))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        start, self._start = self._start, None
        self.show_sketch(None)
        if start is not None and event.button() == Qt.MouseButton.LeftButton:
            box = self._box(start, event)
            if np.ptp(box, axis=0).min() * self.viewport.zoom >= _LEAST_SIDE:
                self.boxed.emit(box)

    def _point(self, event: QMouseEvent) -> Point:
        x, y = self.viewport.to_image((event.position().x(), event.position().y())).tolist()
        return x, y

    def _box(self, start: Point, event: QMouseEvent) -> Box:
        scan = self.scene.impression
        assert scan is not None and scan.width and scan.height
        ends = np.clip([start, self._point(event)], 0, (scan.width - 1, scan.height - 1))
        (left, top), (right, bottom) = np.rint(np.sort(ends, axis=0)).tolist()
        return (left, top), (right, top), (right, bottom), (left, bottom)


class CardBoxesDialog(QDialog):
    def __init__(
        self, parent: QWidget, fields: SubjectFields, scan: Impression, picture: Pyramid
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Box the fingers of the card")
        self.fields = fields
        self.boxes: dict[Analysis, Box] = {}
        self.canvas = _BoxCanvas()
        self.canvas.setAccessibleName("The card")
        self.canvas.setCursor(Qt.CursorShape.CrossCursor)
        self.canvas.show_scene(impression=Impression(ppi=scan.ppi, image=scan.image), image=picture)
        self.canvas.boxed.connect(self._add)
        self.places = QListWidget()
        self.places.setAccessibleName("Fingers")
        self.places.addItems([place.title for place in PLACES])
        self.places.setCurrentRow(0)
        self.places.setFixedWidth(self.places.sizeHintForColumn(0) + 50)
        QShortcut(QKeySequence.StandardKey.Delete, self).activated.connect(self._remove)
        buttons = dialog_buttons(self, "Add")
        self.add = buttons.button(buttons.StandardButton.Ok)
        whose = row(label("Whose card"), fields, spacing=10)
        whose.setStretch(1, 1)
        fields.name.editTextChanged.connect(self._refresh)
        parts = whose, label(_ADVICE, "muted", wrap=True), row(self.canvas, self.places), buttons
        self.setLayout(layout := column(*parts, margins=(12, 12), spacing=8))
        layout.setStretch(2, 1)
        self.resize(parent.window().size() * 0.92)
        self._refresh()

    def _add(self, box: Box) -> None:
        place = self.places.currentRow()
        self.boxes[PLACES[place]] = box
        self.places.setCurrentRow(min(place + 1, len(PLACES) - 1))
        self._refresh()

    def _remove(self) -> None:
        self.boxes.pop(PLACES[self.places.currentRow()], None)
        self._refresh()

    def _refresh(self) -> None:
        outlines = (Outline(box, place.title) for place, box in self.boxes.items())
        self.canvas.show_scene(outlines=tuple(outlines))
        for number, place in enumerate(PLACES):
            self.places.item(number).setText(place.title + "  ✓" * (place in self.boxes))
        self.add.setEnabled(bool(self.boxes and self.fields.text))
