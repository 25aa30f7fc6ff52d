"""Paints the aids to reading ridges: the enhanced view, flow, readable area, counts, agreement."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from fpstation.core import Landmark
from fpstation.core.ridge_evidence import LEGEND, RidgeEvidence
from fpstation.gui.drawing import glyphs
from fpstation.gui.drawing.pyramid import Pyramid
from fpstation.gui.drawing.viewport import Point, Viewport
from fpstation.imaging.clarity import CLEAR, READABLE

if TYPE_CHECKING:
    from fpstation.imaging.reconstruction import Reconstruction


KNOB_RADIUS = 11.0
_TRACE, _FLOW = "#ffd92e", "#4fd8f0"
#: Each grade's caption, least clarity and tint. The tints differ for every kind of colour vision.
_GRADES = (
    ("Unreadable", -1.0, "#d7301f"),
    ("Doubtful", READABLE, "#ffd92e"),
    ("Clear", CLEAR, "#2f8cff"),
)
_TINT_ALPHA = 72
#: The clarity up to which no ridge is drawn, and that from which they are drawn in full.
_FADING = 0.25, CLEAR
#: The least distance between the strokes of the flow: on screen, and in pixels at 500 ppi.
_FLOW_SPACING, _FINEST_FLOW = 16, 8
_WARNINGS = "Reconstruction: it may show ridges that are not there", "Reconstruction"
#: Each cell of the map of agreement is drawn as this many pixels each way, for crisper edges.
_PIXELS_A_CELL = 4


class CountLine(NamedTuple):
    ends: tuple[Point, Point]
    crossings: tuple[Point, ...]
    caption: str


@dataclass(frozen=True, eq=False)
class RidgeAids:
    """The enhanced view lies to the right of `wipe`, which is a share of the view's width."""

    enhanced: Pyramid | None = None
    wipe: float = 0.0
    readable: Pyramid | None = None
    flow: "Reconstruction | None" = None
    landmarks: tuple[Landmark, ...] = ()

    def knob(self, viewport: Viewport) -> Point:
        """The handle of the wipe, on screen. It stays within reach at either edge."""
        width, height = viewport.size
        return min(max(self.wipe * width, KNOB_RADIUS), width - KNOB_RADIUS), height - 52

    def reconstructs(self, point: Point, viewport: Viewport) -> bool:
        """Whether the examiner sees the reconstruction at that point of the impression."""
        if self.enhanced is None or viewport.to_screen(point)[0] < self.wipe * viewport.size[0]:
            return False
        x, y = np.rint(np.subtract(point, self.enhanced.origin) / self.enhanced.step).astype(int)
        alpha = self.enhanced.levels[0][..., 3]
        return bool(0 <= y < alpha.shape[0] and 0 <= x < alpha.shape[1] and alpha[y, x])


def enhanced_picture(made: "Reconstruction") -> Pyramid:
    """The ridges fade into blank paper as far as the image does not bear them out.

    It is transparent beyond the outline, where the networks' drawing means nothing.
    """
    ink = (255 - made.ridges) * np.interp(made.clarity, _FADING, (0, 1)) ** 2
    grey = (239 - 0.8 * ink).astype(np.uint8)
    return Pyramid(
        np.dstack([grey, grey, grey, made.outline * np.uint8(255)]), made.origin, made.step
    )


def readable_picture(made: "Reconstruction") -> Pyramid:
    tints = np.array([(*bytes.fromhex(tint[1:]), _TINT_ALPHA) for *_, tint in _GRADES], np.uint8)
    pixels = tints[np.digitize(made.clarity, [least for _, least, _ in _GRADES[1:]])]
    pixels[..., 3] *= made.outline
    return Pyramid(pixels, made.origin, made.step)


def paint_layers(painter: QPainter, aids: RidgeAids, viewport: Viewport) -> None:
    """What lies between the image and the mark-up."""
    ratio, (width, height) = painter.device().devicePixelRatioF(), viewport.size
    painter.save()
    if aids.enhanced is not None:
        painter.setClipRect(QRectF(aids.wipe * width, 0, width, height))
        aids.enhanced.paint(painter, viewport, ratio)
        painter.setClipping(False)
    if aids.readable is not None:
        aids.readable.paint(painter, viewport, ratio)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if aids.flow is not None:
        _paint_flow(painter, aids.flow, viewport)
    painter.restore()


def paint_captions(painter: QPainter, aids: RidgeAids, viewport: Viewport) -> None:
    """They are drawn even while the mark-up is hidden, so no reconstruction goes unlabelled."""
    width, height = viewport.size
    if aids.enhanced is not None:
        _paint_wipe(painter, aids, viewport)
        fitting = (w for w in _WARNINGS if painter.fontMetrics().horizontalAdvance(w) < width - 32)
        _paint_plate(painter, width - 8, 8, next(fitting, _WARNINGS[-1]), warning=True)
    if aids.readable is not None:
        right = width - 8
        for caption, _, tint in _GRADES:
            right = _paint_plate(painter, right, height - 30, caption, swatch=tint) - 3


def paint_proposed_landmarks(painter: QPainter, aids: RidgeAids, viewport: Viewport) -> None:
    for each in aids.landmarks:
        place, headings = viewport.to_screen((each.x, each.y)), viewport.headings(each.angles)
        glyphs.paint_landmark(painter, place.tolist(), each.kind, headings, glyphs.PROPOSAL)


def paint_lines(
    painter: QPainter, traces: Sequence[Sequence[Point]], count: CountLine | None, view: Viewport
) -> None:
    path = QPainterPath()
    for trace in traces:
        path.addPolygon(glyphs.polygon(view.to_screen(trace).tolist()))
    glyphs.stroke(painter, path, _TRACE)
    if count is None:
        return
    ends, path = view.to_screen(count.ends), QPainterPath()
    path.addPolygon(glyphs.polygon(ends.tolist()))
    glyphs.stroke(painter, path, glyphs.SELECTED, 1.0)
    painter.setPen(QPen(glyphs.RIM, 1))
    painter.setBrush(QColor(glyphs.ATTENTION))
    for crossing in count.crossings:
        painter.drawEllipse(QPointF(*view.to_screen(crossing).tolist()), 3, 3)


def paint_count(
    painter: QPainter, count: CountLine, aids: RidgeAids | None, view: Viewport
) -> None:
    """In the same corner on both sides, where it hides none of the ridges that it counts."""
    top = 34 if aids is not None and aids.enhanced is not None else 8
    _paint_plate(painter, view.size[0] - 8, top, count.caption, swatch=glyphs.ATTENTION)


def _paint_flow(painter: QPainter, made: "Reconstruction", viewport: Viewport) -> None:
    """Only where the ridges are readable. The strokes thin out as the view zooms out."""
    scale = viewport.zoom * made.step
    stride = _FINEST_FLOW * math.ceil(_FLOW_SPACING / scale / _FINEST_FLOW)
    cells = np.argwhere(made.clarity[::stride, ::stride] >= READABLE) * stride
    spots = viewport.to_screen(cells[:, ::-1] * made.step + made.origin)
    seen = viewport.shows(spots, -_FLOW_SPACING)
    half = 0.32 * stride * scale * viewport.headings(np.degrees(made.flow[*cells[seen].T]))
    strokes = [QLineF(*row) for row in np.hstack([spots[seen] - half, spots[seen] + half]).tolist()]
    for colour, width in ((glyphs.RIM, 3.4), (QColor(_FLOW), 1.6)):
        painter.setPen(QPen(colour, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
        painter.drawLines(strokes)


def _paint_wipe(painter: QPainter, aids: RidgeAids, viewport: Viewport) -> None:
    edge, centre = aids.wipe * viewport.size[0], QPointF(*aids.knob(viewport))
    line = QPainterPath(QPointF(edge, 0))
    line.lineTo(edge, viewport.size[1])
    glyphs.stroke(painter, line, glyphs.ATTENTION)
    painter.setPen(QPen(glyphs.RIM, 1.2))
    painter.setBrush(QColor(glyphs.ATTENTION))
    painter.drawEllipse(centre, KNOB_RADIUS, KNOB_RADIUS)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(glyphs.RIM)
    for side in (-1, 1):
        arrow = glyphs.polygon([(2 * side, -4), (7 * side, 0), (2 * side, 4)])
        painter.drawPolygon(arrow.translated(centre))


def _paint_plate(
    painter: QPainter, right: float, top: float, text: str, swatch: str = "", warning: bool = False
) -> float:
    """Returns the plate's left edge."""
    width = painter.fontMetrics().horizontalAdvance(text) + (30 if swatch else 16)
    plate = QRectF(right - width, top, width, 22)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(glyphs.ATTENTION) if warning else glyphs.RIM)
    painter.drawRoundedRect(plate, 4, 4)
    if swatch:
        painter.fillRect(QRectF(plate.left() + 7, top + 6, 10, 10), QColor(swatch))
    painter.setPen(QColor("black" if warning else "white"))
    aligned = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
    painter.drawText(plate.adjusted(0, 0, -8, 0), aligned, text)
    return plate.left()


def agreement_map(evidence: RidgeEvidence) -> Pyramid:
    pixels = np.kron(evidence.overlay(), np.ones((_PIXELS_A_CELL, _PIXELS_A_CELL, 1), np.uint8))
    step, (left, top) = evidence.cell / _PIXELS_A_CELL, evidence.origin
    return Pyramid(pixels, (left + step / 2, top + step / 2), step)


def paint_legend(painter: QPainter, viewport: Viewport) -> None:
    """That of the map of agreement."""
    width, height = viewport.size
    for place, (caption, colour) in enumerate(reversed(LEGEND.items())):
        top = height - 30 - 24 * place
        _paint_plate(painter, width - 8, top, caption, swatch=QColor(*colour).name())
