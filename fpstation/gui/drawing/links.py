"""The lines that join paired minutiae across the two views."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPoint, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QWidget

from fpstation.gui.drawing import glyphs
from fpstation.gui.drawing.canvas import Canvas
from fpstation.gui.drawing.viewport import Point

_FEW = 20
#: This far from its ends, on screen, a link has faded to this share of its strength.
_FADING, _FADED = 40, 0.45


@dataclass(frozen=True)
class Link:
    """A pair. The examiner's own are dashed, and orange where the posterior disagrees."""

    mark: Point
    print: Point
    probability: float
    examiners: bool = False
    disputed: bool = False
    selected: bool = False


class LinkLayer(QWidget):
    """Lies over both canvases, and lets the mouse through."""

    def __init__(self, parent: QWidget, mark: Canvas, print: Canvas) -> None:
        super().__init__(parent)
        self.links: tuple[Link, ...] = ()
        self._canvases = mark, print
        self._picture: QPixmap | None = None
        self._drawn_for: object = None
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        for canvas in self._canvases:
            canvas.moved.connect(self._follow)

    def show_links(self, links: tuple[Link, ...]) -> None:
        if links != self.links:
            self.links = links
            self.update()

    def _follow(self) -> None:
        if self.links:
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.links:
            return
        ratio = self.devicePixelRatioF()
        key = self.links, self.size(), ratio, [canvas.viewport for canvas in self._canvases]
        if self._picture is None or key != self._drawn_for:
            self._drawn_for, self._picture = key, QPixmap(self.size() * ratio)
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(Qt.GlobalColor.transparent)
            with QPainter(self._picture) as painter:
                self._paint_links(painter)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)

    def _paint_links(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        starts, start_seen = self._ends(self._canvases[0], [link.mark for link in self.links])
        stops, stop_seen = self._ends(self._canvases[1], [link.print for link in self.links])
        along = stops - starts
        gap = (glyphs.RADIUS + 2) * along / np.maximum(np.hypot(*along.T), 1)[:, None]
        lines = np.hstack([starts + gap, stops - gap]).tolist()
        any_selected = any(link.selected for link in self.links)
        rows = np.flatnonzero(start_seen & stop_seen)
        # The more links there are, the lighter each is, so that the ridges show through.
        usual = 0.35 if any_selected else min(1.0, (_FEW / max(len(rows), 1)) ** 0.5)
        for row in rows:
            link = self.links[row]
            full = link.selected or (link.examiners and not any_selected)
            painter.setOpacity(1.0 if full else usual)
            line = QLineF(*lines[row])
            painter.setPen(_pen(link, line))
            painter.drawLine(line)

    def _ends(self, canvas: Canvas, points: list[Point]) -> tuple[np.ndarray, np.ndarray]:
        spots = canvas.viewport.to_screen(points)
        corner = self.mapFromGlobal(canvas.mapToGlobal(QPoint()))
        return np.add(spots, (corner.x(), corner.y())), canvas.viewport.shows(spots)


def _pen(link: Link, line: QLineF) -> QPen:
    if link.examiners:
        colour = QColor(glyphs.ATTENTION if link.disputed else "#00b8a0")
        return QPen(colour, 2.0 if link.selected else 1.3, Qt.PenStyle.DashLine)
    colour = QColor(glyphs.POSTERIOR)
    if link.selected:
        return QPen(colour, 2.0)
    # On its way it crosses ridges that have nothing to do with it.
    shades, near = QLinearGradient(line.p1(), line.p2()), _FADING / max(line.length(), 2 * _FADING)
    for place, strength in ((0, 1), (near, _FADED), (1 - near, _FADED), (1, 1)):
        colour.setAlphaF(strength * (0.15 + 0.85 * link.probability))
        shades.setColorAt(place, colour)
    return QPen(shades, 0.5 + 0.8 * link.probability)
