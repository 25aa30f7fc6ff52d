"""A sheet of the chart as it is printed, on which the crop and the numbers can be dragged."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QTransform,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from fpstation.gui.drawing import theme
from fpstation.report.case.chart_file import PREVIEW_CORNERS, PREVIEW_PAGE
from fpstation.report.case.drawings.chart import SCALES, Chart
from fpstation.report.case.drawings.chart_side import number_spot
from fpstation.report.case.drawings.leaders import ENDS, FRAME, place_near
from fpstation.report.case.drawings.sketch import RED

#: Millimetres of paper: how near a press must be to a number, and an arrow key's step.
_REACH, _NUDGE = 3.5, 3.0
#: So much of the picture is seen round a frame while it is being cropped.
_BEYOND = 6.2
_ARROWS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1, Qt.Key.Key_Up: -1j, Qt.Key.Key_Down: 1j}
_ZOOMS = {Qt.Key.Key_Plus: 1, Qt.Key.Key_Equal: 1, Qt.Key.Key_Minus: -1}
_SURROUND, _NOTCH = 8, 120
_FRAME = QRectF(0, 0, *FRAME)


class Page(NamedTuple):
    """One sheet of a chart, typeset."""

    chart: Chart
    sheet: int
    picture: QImage

    def places(self, side: int) -> dict[int, int]:
        """The place of each number round a frame, by the mark's row."""
        places = self.chart.sheets[self.sheet][side]
        return {self.chart.shown[pair]: place for pair, place in places.items()}


class _Grip(NamedTuple):
    """A drag of the number of the mark's `row`, or else of the picture."""

    chart: Chart
    side: int
    start: complex
    row: int | None


def scale_index(chart: Chart) -> int:
    return int(np.abs(np.subtract(SCALES, chart.views[0].scale)).argmin())


class ChartPreview(QWidget):
    """`chart` is what is wanted. Until its `page` has been typeset, the change is sketched."""

    #: A gesture ended, with the chart that it made.
    arranged = Signal(object)
    #: The number of this row of the mark was pressed.
    picked = Signal(int)
    resized = Signal()

    def __init__(self, chart: Chart) -> None:
        super().__init__()
        self.chart = chart
        self.page: Page | None = None
        self.selected: int | None = None
        self._grip: _Grip | None = None
        self._wheel = 0
        self.setMinimumSize(QSize(480, 340))
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("The chart as it is printed")
        self.setAccessibleDescription("Arrow keys move the crop, and + and − magnify.")

    @property
    def dots_per_mm(self) -> float:
        room = np.subtract((self.width(), self.height()), 2 * _SURROUND)
        return float(np.min(room / PREVIEW_PAGE))

    def to_screen(self, side: int | None = None) -> QTransform:
        """From millimetres on the page, or on one side's frame."""
        dots = self.dots_per_mm
        corner = complex(self.width(), self.height()) / 2 - dots * complex(*PREVIEW_PAGE) / 2
        corner += 0 if side is None else dots * PREVIEW_CORNERS[side]
        return QTransform(dots, 0, 0, dots, corner.real, corner.imag)

    def _on_frame(self, side: int, event: QMouseEvent) -> complex:
        at = self.to_screen(side).inverted()[0].map(event.position())
        return complex(at.x(), at.y())

    # Gestures. Each acts on both sides, or with Shift on one.

    def _under(self, event: QMouseEvent) -> _Grip | None:
        side = int(event.position().x() > self.width() / 2)
        at = self._on_frame(side, event)
        if self.page is None or self.page.chart.sides is not self.chart.sides:
            return None
        apart = {
            row: abs(complex(*number_spot(place)) - at)
            for row, place in self.page.places(side).items()
        }
        if apart and min(apart.values()) <= _REACH:
            return _Grip(self.chart, side, at, min(apart, key=apart.__getitem__))
        return _Grip(self.chart, side, at, None) if _FRAME.contains(at.real, at.imag) else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._grip = self._under(event)
            if self._grip and self._grip.row is not None:
                self.picked.emit(self._grip.row)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (grip := self._grip) is None:
            under, cursors = self._under(event), Qt.CursorShape
            shape = cursors.SizeAllCursor if under and under.row is None else cursors.OpenHandCursor
            self.setCursor(shape if under else cursors.ArrowCursor)
            return
        at, chart = self._on_frame(grip.side, event), grip.chart
        if chart is self.chart and abs(at - grip.start) < 1:
            return  # A click is no drag.
        alone = event.modifiers() & Qt.KeyboardModifier.ShiftModifier or not chart.alignment
        sides = [grip.side] if alone else [0, 1]
        if grip.row is None:
            shifts = [(at - grip.start) * (side in sides) for side in range(2)]
            self.chart = chart.cropped(chart.views[0].scale, shifts)
        else:
            self.chart = chart.labelled(grip.row, dict.fromkeys(sides, place_near(at)))
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self._grip:
            self._grip = None
            self.arranged.emit(self.chart)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._wheel += event.angleDelta().y()
        if steps := int(self._wheel / _NOTCH):
            self._wheel -= steps * _NOTCH
            self._zoom(steps)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if way := _ARROWS.get(Qt.Key(event.key())):
            self.arranged.emit(self.chart.cropped(self.chart.views[0].scale, [_NUDGE * way] * 2))
        elif steps := _ZOOMS.get(Qt.Key(event.key())):
            self._zoom(steps)
        else:
            event.ignore()

    def _zoom(self, steps: int) -> None:
        if self._grip is None:
            index = min(max(scale_index(self.chart) + steps, 0), len(SCALES) - 1)
            self.arranged.emit(self.chart.cropped(SCALES[index]))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.resized.emit()

    # Painting.

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            hints = QPainter.RenderHint
            painter.setRenderHints(hints.Antialiasing | hints.SmoothPixmapTransform)
            painter.fillRect(self.rect(), QColor(theme.current().canvas))
            paper = self.to_screen().mapRect(QRectF(QPointF(), QSizeF(*PREVIEW_PAGE)))
            painter.fillRect(paper, Qt.GlobalColor.white)
            if self.page is None:
                painter.setPen(QColor(theme.LIGHT.muted))
                painter.drawText(paper, Qt.AlignmentFlag.AlignCenter, "Laying out the chart…")
                return
            painter.drawImage(paper, self.page.picture)
            if self.page.chart.sides is not self.chart.sides:
                return
            for side in range(2):
                painter.setTransform(self.to_screen(side))
                if self.chart.layout.crop != self.page.chart.layout.crop:
                    self._sketch_crop(painter, side)
                else:
                    self._mark_selection(painter, self.page, side)

    def _sketch_crop(self, painter: QPainter, side: int) -> None:
        """The picture goes on, paler, beyond the frame."""
        view, shown = self.chart.views[side], self.chart.sides[side]
        around = _FRAME.adjusted(-_BEYOND, -_BEYOND, _BEYOND, _BEYOND)
        painter.save()
        painter.setClipRect(around)
        painter.fillRect(around, Qt.GlobalColor.white)
        if (pixels := shown.pixels) is not None:
            forms = QImage.Format
            form = forms.Format_Grayscale8 if pixels.ndim == 2 else forms.Format_RGB888
            image = QImage(pixels.data, pixels.shape[1], pixels.shape[0], pixels.strides[0], form)
            linear = (view.matrix * view.scale).T.ravel().tolist()
            painter.setTransform(QTransform(*linear, *view.of(np.zeros(2)).tolist()), True)
            painter.drawImage(QPointF(-0.5, -0.5), image)
            painter.setTransform(self.to_screen(side))
        painter.setPen(QPen(QColor(RED), 0.4))
        rows = [self.chart.rows[row] if side else row for row in self.chart.chosen]
        for x, y in view.of(shown.places[rows]).tolist():
            painter.drawEllipse(QPointF(x, y), 1.1, 1.1)
        veil = QPen(QColor(255, 255, 255, 170), _BEYOND, j=Qt.PenJoinStyle.MiterJoin)
        painter.setPen(veil)
        painter.drawRect(_FRAME.adjusted(-_BEYOND / 2, -_BEYOND / 2, _BEYOND / 2, _BEYOND / 2))
        painter.setPen(QPen(QColor(theme.LIGHT.accent), 0.4))
        painter.drawRect(_FRAME)
        painter.restore()

    def _mark_selection(self, painter: QPainter, page: Page, side: int) -> None:
        """The selected pair's leader, where it is or is being dragged to."""
        row = self.selected
        if row is None or row not in (places := page.places(side)):
            return
        place = self.chart.pinned(side).get(row, places[row])
        frame = page.chart.frames[side]
        point = complex(frame.targets.points[page.chart.shown.index(row)])
        end, number = complex(ENDS[place]), QPointF(*number_spot(place))
        start = point + 2 * (end - point) / abs(end - point)
        painter.setPen(QPen(QColor(theme.LIGHT.accent), 0.45))
        painter.drawEllipse(QPointF(point.real, point.imag), 2, 2)
        painter.drawLine(QPointF(start.real, start.imag), QPointF(end.real, end.imag))
        painter.drawEllipse(number, 2.9, 2.9)
