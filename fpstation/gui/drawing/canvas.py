"""A view of one impression that pans and zooms."""

from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QWidget

from fpstation.gui.drawing import markup, ridge_aids, theme
from fpstation.gui.drawing.scene import GestureLine, Scene, extent, places
from fpstation.gui.drawing.viewport import Point, Viewport


class Canvas(QWidget):
    """Shows a `Scene`. The finished picture is kept, so cursors and links over it cost little."""

    #: The viewport changed, for any reason.
    moved = Signal()
    #: The examiner panned or zoomed this view.
    steered = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.scene = Scene()
        self.viewport = Viewport()
        self.sketch: GestureLine | None = None
        self.twin_cursor: Point | None = None
        self.fitting = True
        self._area: np.ndarray | None = None
        self._picture: QPixmap | None = None
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setMinimumSize(200, 160)

    def show_scene(self, **changes: Any) -> None:
        """Change some fields of the scene."""
        if any(not _same(getattr(self.scene, name), value) for name, value in changes.items()):
            self.scene = replace(self.scene, **changes)
            self._redraw()

    def show_sketch(self, sketch: GestureLine | None) -> None:
        self.sketch = sketch
        self.update()

    def show_twin_cursor(self, point: Point | None) -> None:
        if point != self.twin_cursor:
            self.twin_cursor = point
            self.update()

    def look(self, viewport: Viewport) -> None:
        if viewport != self.viewport:
            self.viewport = viewport
            self._redraw()
            self.moved.emit()

    def steer(self, viewport: Viewport) -> None:
        """Pan or zoom at the examiner's wish."""
        self.fitting = False
        self.look(viewport)
        self.steered.emit()

    def orient(self, rotation: float, mirrored: bool) -> None:
        if (rotation, mirrored) != (self.viewport.rotation, self.viewport.mirrored):
            self.look(replace(self.viewport, rotation=rotation, mirrored=mirrored))
            if self.fitting:
                self.fit(self._area)

    def fit(self, area: np.ndarray | None = None) -> None:
        """Show these points, or else the whole impression, also after the view is resized."""
        self.fitting, self._area = True, area
        if area is not None:
            self.look(self.viewport.fitted(area))
        elif (impression := self.scene.impression) is not None:
            everything = np.vstack([extent(impression), places(impression.minutiae)])
            self.look(self.viewport.fitted(everything))

    def reveal(self, point: Point) -> None:
        """Bring a point into view, if it is not."""
        if not self.viewport.shows(self.viewport.to_screen(point), 8):
            self.steer(self.viewport.centred(point))

    def reconstructs(self, point: Point) -> bool:
        """Whether this view shows the reconstruction at that point, and not the image."""
        return self.scene.aids is not None and self.scene.aids.reconstructs(point, self.viewport)

    def _redraw(self) -> None:
        self._picture = None
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._picture is None or self._picture.devicePixelRatio() != self.devicePixelRatioF():
            self._picture = self._drawn()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.sketch is not None:
                markup.paint_sketch(painter, self.sketch, self.viewport)
            if self.twin_cursor is not None:
                place = self.viewport.to_screen(self.twin_cursor).tolist()
                markup.paint_twin_cursor(painter, place)

    def _drawn(self) -> QPixmap:
        picture = QPixmap(self.size() * self.devicePixelRatioF())
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        picture.fill(QColor(theme.current().canvas))
        if self.scene.impression is not None:
            with QPainter(picture) as painter:
                markup.paint_backdrop(painter, self.scene, self.viewport)
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                if self.scene.markup:
                    markup.paint_markup(painter, self.scene, self.viewport)
                if self.scene.aids is not None:
                    ridge_aids.paint_captions(painter, self.scene.aids, self.viewport)
                markup.paint_scale_bar(painter, self.scene.impression, self.viewport)
        return picture

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.look(replace(self.viewport, size=(self.width(), self.height())))
        if self.fitting:
            self.fit(self._area)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._zoom(2 ** (event.angleDelta().y() / 480), event.position())

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.PaletteChange:
            self._redraw()
        elif (
            isinstance(event, QNativeGestureEvent)
            and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
        ):
            self._zoom(1 + event.value(), event.position())
        return super().event(event)

    def _zoom(self, factor: float, about: QPointF) -> None:
        if self.scene.impression is not None:
            self.steer(self.viewport.zoomed(factor, (about.x(), about.y())))


def show_without_shifting(strip: QWidget, shown: bool) -> None:
    """Show or hide a strip that takes its room from the images. They stay put on the screen."""
    if shown != strip.isHidden():
        return
    window = strip.window()
    views = [each for each in window.findChildren(Canvas) if each.isVisible()]
    _lay_out()
    before = [(view.viewport, view.mapTo(window, QPoint())) for view in views]
    strip.setVisible(shown)
    _lay_out()
    for view, (viewport, corner) in zip(views, before, strict=True):
        moved, size = view.mapTo(window, QPoint()) - corner, view.viewport.size
        middle = np.divide(size, 2) + np.array([moved.x(), moved.y()])
        view.look(replace(viewport.centred(viewport.to_image(middle)), size=size))


def _lay_out() -> None:
    QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)


def _same(old: Any, new: Any) -> bool:
    return old is new or (isinstance(old, frozenset | float | tuple) and old == new)
