"""The symbols of minutiae, cores and deltas. Shape tells the type; the line tells the confidence.

Symbols have a dark rim, and keep their colours in both themes, because they lie on the image. Their
lines are thin at every zoom, and leave clear the place that they mark.
"""

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFontMetrics,
    QGuiApplication,
    QPainter,
    QPainterPath,
    QPen,
    QPixmap,
    QPolygonF,
)

from fpstation.core import Confidence, LandmarkKind, MinutiaType

#: A symbol's usual radius, and its least and greatest, on screen.
RADIUS, _SMALLEST, _LARGEST = 4.5, 3.0, 8.0
#: Between those it spans about one ridge and one furrow: this many mm each way.
_RADIUS_MM = 0.22
#: From a minutia to the tip of its tail, on screen, unless its symbol is smaller than usual.
TAIL = 17.0
#: The radius of the ring round a discrepancy, on screen. A minutia's symbol fits inside it.
RING = 15.0

CONFIDENCE_COLOURS = {
    Confidence.GREEN: "#2bf56e",
    Confidence.YELLOW: "#ffd92e",
    Confidence.RED: "#ff5a52",
}
#: A proposal is white within a broad violet rim, which stands out from ridges of any grey.
PROPOSAL = "#8a1fff"
SELECTED = "#ffffff"
LANDMARK = "#4fd8f0"
POSTERIOR = "#2f8cff"
LAID = "#ff55cf"
ATTENTION = "#ff9a1f"
RIM = QColor(10, 14, 20, 200)

_SPRITE = 18
_LINE = 1.4


def polygon(points: Iterable[Sequence[float]] | np.ndarray) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in points])


def stroke(
    painter: QPainter,
    path: QPainterPath,
    colour: str,
    width: float = _LINE,
    style: Qt.PenStyle = Qt.PenStyle.SolidLine,
) -> None:
    """A line that shows on ridges and on furrows alike."""
    rim = QPen(RIM, width + 1.0)
    if colour == PROPOSAL:
        rim, colour, width = QPen(QColor(PROPOSAL), width + 1.8), SELECTED, 0.8 * width
    painter.strokePath(path, rim)
    painter.strokePath(path, QPen(QColor(colour), width, style, Qt.PenCapStyle.FlatCap))


def radius_at(points_a_mm: float) -> float:
    """The symbols' radius at a zoom. It goes in steps, so that few sprites are drawn."""
    return min(max(round(2 * _RADIUS_MM * points_a_mm) / 2, _SMALLEST), _LARGEST)


def paint_minutia(
    painter: QPainter,
    place: Sequence[float],
    degrees: float,
    kind: MinutiaType,
    confidence: Confidence,
    colour: str | None = None,
    radius: float = RADIUS,
) -> None:
    """A minutia that points `degrees` counter-clockwise on screen."""
    ratio = painter.device().devicePixelRatioF()
    colour = colour or CONFIDENCE_COLOURS[confidence]
    _stamp(painter, place, _tail(round(degrees) % 360, colour, ratio, radius))
    _stamp(painter, place, head(kind, confidence, colour, ratio, radius))


def paint_dots(painter: QPainter, places: np.ndarray, colour: str, width: float = 2.0) -> None:
    """Minutiae that are too many in view for their symbols."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(QPen(QColor(colour), width))
    painter.drawPointsNp(*np.ascontiguousarray(places.T))
    painter.restore()


def _stamp(painter: QPainter, place: Sequence[float], sprite: QPixmap) -> None:
    """Centre a sprite on `place`."""
    width, height = (side / sprite.devicePixelRatio() for side in (sprite.width(), sprite.height()))
    target = QRectF(place[0] - width / 2, place[1] - height / 2, width, height)
    painter.drawPixmap(target, sprite, sprite.rect())


@cache
def head(
    kind: MinutiaType, confidence: Confidence, colour: str, ratio: float, radius: float = RADIUS
) -> QPixmap:
    """A circle, square or diamond: open for green, half tinted for yellow, crossed for red."""
    path, r = QPainterPath(), radius
    if kind is MinutiaType.ENDING:
        path.addEllipse(QPointF(), r, r)
    elif kind is MinutiaType.BIFURCATION:
        path.addRect(QRectF(-0.92 * r, -0.92 * r, 1.84 * r, 1.84 * r))
    else:
        path.addPolygon(polygon(1.25 * r * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])))
        path.closeSubpath()
    side = 2 * round(1.25 * r + 3)
    sprite = _blank(side, side, ratio)
    with QPainter(sprite) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(side / 2, side / 2)
        if confidence is Confidence.RED:
            for corner in (QPointF(r, r), QPointF(r, -r), QPointF(-r, r), QPointF(-r, -r)):
                path.moveTo(corner * 0.55)
                path.lineTo(corner * 1.2)
        stroke(painter, path, colour)
        if confidence is Confidence.YELLOW:
            painter.setClipPath(path)
            painter.setOpacity(0.55)
            painter.fillRect(QRectF(-2 * r, 0, 4 * r, 2 * r), QColor(colour))
    return sprite


@lru_cache(2048)
def _tail(degrees: int, colour: str, ratio: float, radius: float) -> QPixmap:
    reach = TAIL + 3
    sprite = _blank(2 * reach, 2 * reach, ratio)
    with QPainter(sprite) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(reach, reach)
        painter.rotate(-degrees)
        path = QPainterPath(QPointF(radius + 1, 0))
        path.lineTo(TAIL * min(radius / RADIUS, 1) ** 1.5, 0)
        stroke(painter, path, colour)
    return sprite


def paint_laid(painter: QPainter, place: Sequence[float], degrees: float, radius: float) -> None:
    """A minutia of the mark on the print: a dot, which fits inside the symbol of its partner."""
    _stamp(painter, place, _pin(round(degrees) % 360, painter.device().devicePixelRatioF(), radius))


@lru_cache(720)
def _pin(degrees: int, ratio: float, radius: float) -> QPixmap:
    sprite = _blank(2 * _SPRITE, 2 * _SPRITE, ratio)
    with QPainter(sprite) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(_SPRITE, _SPRITE)
        painter.rotate(-degrees)
        path = QPainterPath()
        path.addEllipse(QPointF(), 1.0, 1.0)
        path.lineTo(1.5 * radius + 2, 0)
        stroke(painter, path, LAID)
    return sprite


def paint_landmark(
    painter: QPainter,
    place: Sequence[float],
    kind: LandmarkKind,
    headings: np.ndarray,
    colour: str = LANDMARK,
) -> None:
    path, centre = QPainterPath(), QPointF(*place)
    if kind is LandmarkKind.CORE:
        path.addEllipse(centre, 10, 10)
        path.addEllipse(centre, 4, 4)
    else:
        path.addPolygon(polygon([(0, -12), (10.5, 6), (-10.5, 6), (0, -12)]).translated(centre))
    for dx, dy in headings:
        path.moveTo(centre + QPointF(dx, dy) * 10)
        path.lineTo(centre + QPointF(dx, dy) * 26)
    stroke(painter, path, colour)


def paint_discrepancy(painter: QPainter, place: Sequence[float], letter: str) -> None:
    path = QPainterPath()
    path.addEllipse(QPointF(*place), RING, RING)
    stroke(painter, path, ATTENTION, 2.2)
    font = QGuiApplication.font()
    font.setPixelSize(11)
    font.setBold(True)
    plate = QRectF(0, 0, max(QFontMetrics(font).horizontalAdvance(letter) + 6, 15), 15)
    plate.moveBottomLeft(QPointF(*place) + QPointF(0.6, -0.6) * RING)
    painter.save()
    painter.setPen(QPen(RIM, 1))
    painter.setBrush(QColor(ATTENTION))
    painter.drawRoundedRect(plate, 4, 4)
    painter.setFont(font)
    painter.setPen(QColor("black"))
    painter.drawText(plate, Qt.AlignmentFlag.AlignCenter, letter)
    painter.restore()


def paint_selection(painter: QPainter, place: Sequence[float], radius: float) -> None:
    path = QPainterPath()
    path.addEllipse(QPointF(*place), radius, radius)
    painter.strokePath(path, QPen(QColor(POSTERIOR), 3.4))
    painter.strokePath(path, QPen(QColor(SELECTED), 1.2))


def paint_handle(painter: QPainter, place: Sequence[float]) -> None:
    """The knob by which a selected minutia is turned."""
    painter.setPen(QPen(QColor(POSTERIOR), 1.5))
    painter.setBrush(QColor(SELECTED))
    painter.drawEllipse(QPointF(*place), 3.5, 3.5)


def paint_flag(painter: QPainter, place: Sequence[float]) -> None:
    """A pennant: this was changed after the analysis was locked."""
    x, y = place[0] + 7, place[1] - 5
    painter.setPen(QPen(RIM, 1.2))
    painter.setBrush(QColor(ATTENTION))
    painter.drawPolygon(polygon([(x, y - 13), (x + 10, y - 9), (x, y - 5)]))
    painter.drawLine(QLineF(x, y, x, y - 13))


def paint_tag(painter: QPainter, place: Sequence[float], text: str) -> None:
    """Small text on a dark plate, centred on `place`."""
    _stamp(painter, place, _tag(text, painter.device().devicePixelRatioF()))


@lru_cache(2048)
def _tag(text: str, ratio: float) -> QPixmap:
    font = QGuiApplication.font()
    font.setPixelSize(10)
    box = QRectF(0, 0, QFontMetrics(font).horizontalAdvance(text) + 5, 13)
    sprite = _blank(box.width(), box.height(), ratio)
    with QPainter(sprite) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(RIM)
        painter.drawRoundedRect(box, 3, 3)
        painter.setFont(font)
        painter.setPen(QColor(SELECTED))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
    return sprite


def _blank(width: float, height: float, ratio: float) -> QPixmap:
    sprite = QPixmap(round(width * ratio), round(height * ratio))
    sprite.setDevicePixelRatio(ratio)
    sprite.fill(Qt.GlobalColor.transparent)
    return sprite
