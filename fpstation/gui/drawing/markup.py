"""Paints a scene: the image beneath, and the mark-up over it."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from fpstation.core import STANDARD_PPI, Impression, Minutia
from fpstation.core.impression import MM_PER_INCH
from fpstation.gui.drawing import glyphs, ridge_aids, theme
from fpstation.gui.drawing.ridge_aids import paint_legend
from fpstation.gui.drawing.scene import GestureLine, Outline, Scene, extent, places
from fpstation.gui.drawing.viewport import Viewport

#: In a larger selection, the numbers would hide the image.
_MOST_NUMBERED = 12
#: More symbols than this would hide it too, as on a whole palm. Dots then stand for them.
_MOST_SYMBOLS = 700


def paint_backdrop(painter: QPainter, scene: Scene, viewport: Viewport) -> None:
    assert scene.impression is not None
    ratio = painter.device().devicePixelRatioF()
    if scene.image is None:
        painter.setPen(QColor(theme.current().border))
        painter.setBrush(QColor(theme.current().surface))
        painter.drawPolygon(glyphs.polygon(viewport.to_screen(extent(scene.impression))))
    else:
        scene.image.paint(painter, viewport, ratio)
    if scene.aids is not None:
        ridge_aids.paint_layers(painter, scene.aids, viewport)
    if scene.laid_image is not None and scene.laid_opacity > 0:
        painter.setOpacity(scene.laid_opacity)
        scene.laid_image.paint(painter, viewport, ratio)
        painter.setOpacity(1.0)
        words = f"The mark’s image, at {scene.laid_opacity:.0%}"
        glyphs.paint_tag(painter, (viewport.size[0] / 2, 14), words)


def paint_markup(painter: QPainter, scene: Scene, viewport: Viewport) -> None:
    impression = scene.impression
    assert impression is not None
    if scene.agreement is not None:
        scene.agreement.paint(painter, viewport, painter.device().devicePixelRatioF())
    _paint_grid(painter, scene.grid or (), viewport)
    if impression.region:
        _paint_region(painter, viewport.to_screen(impression.region), viewport)
    for outline in scene.outlines:
        _paint_outline(painter, outline, viewport)
    ridge_aids.paint_lines(painter, scene.ridge_traces, scene.count, viewport)
    if scene.aids is not None:
        ridge_aids.paint_proposed_landmarks(painter, scene.aids, viewport)
    for row, landmark in enumerate(impression.landmarks):
        place = viewport.to_screen((landmark.x, landmark.y)).tolist()
        if row in scene.selected_landmarks:
            glyphs.paint_selection(painter, place, 16)
        glyphs.paint_landmark(painter, place, landmark.kind, viewport.headings(landmark.angles))
        if row in scene.flagged_landmarks:
            glyphs.paint_flag(painter, place)
    radius = glyphs.radius_at(viewport.zoom * (impression.ppi or STANDARD_PPI) / MM_PER_INCH)
    painter.setOpacity(0.8)
    _paint_minutiae(painter, scene.removed, viewport, radius, colour=glyphs.ATTENTION)
    painter.setOpacity(1.0)
    proposals, chosen = scene.proposals, scene.selected_proposals
    _paint_minutiae(painter, proposals, viewport, radius, chosen, glyphs.PROPOSAL)
    _paint_minutiae(painter, impression.minutiae, viewport, radius, scene.selected | scene.partners)
    for _, place, angle in _in_view(scene.laid_minutiae, viewport):
        glyphs.paint_laid(painter, place, angle, radius)
    _paint_labels(painter, scene, impression.minutiae, viewport)
    if scene.disagreement is not None:
        _paint_outline(painter, scene.disagreement, viewport, glyphs.ATTENTION)
    for letter, point in scene.discrepancies:
        glyphs.paint_discrepancy(painter, viewport.to_screen(point).tolist(), letter)
    if scene.count is not None:
        ridge_aids.paint_count(painter, scene.count, scene.aids, viewport)
    if scene.agreement is not None:
        paint_legend(painter, viewport)


def _paint_minutiae(
    painter: QPainter,
    minutiae: Sequence[Minutia],
    viewport: Viewport,
    radius: float,
    selected: frozenset[int] = frozenset(),
    colour: str | None = None,
) -> None:
    spots = viewport.to_screen(places(minutiae))
    if len(seen := np.flatnonzero(viewport.shows(spots, -glyphs.TAIL))) > _MOST_SYMBOLS:
        _paint_dots(painter, minutiae, spots, seen.tolist(), selected, colour)
        return
    for row, place, angle in _in_view(minutiae, viewport):
        own = max(radius, glyphs.RADIUS) if row in selected else radius
        if row in selected:
            glyphs.paint_selection(painter, place, own + 5)
        look = minutiae[row].type, minutiae[row].confidence, colour, own
        glyphs.paint_minutia(painter, place, angle, *look)


def _paint_dots(
    painter: QPainter,
    minutiae: Sequence[Minutia],
    spots: np.ndarray,
    rows: list[int],
    selected: frozenset[int],
    colour: str | None,
) -> None:
    for confidence, own in glyphs.CONFIDENCE_COLOURS.items():
        alike = [row for row in rows if minutiae[row].confidence is confidence]
        glyphs.paint_dots(painter, spots[alike], colour or own)
    if len(selected) > _MOST_NUMBERED:
        glyphs.paint_dots(painter, spots[list(selected)], glyphs.POSTERIOR, 4)
    else:
        for row in selected:
            glyphs.paint_selection(painter, spots[row].tolist(), glyphs.RADIUS + 5)


def _in_view(minutiae: Sequence[Minutia], view: Viewport) -> list[tuple[int, list[float], float]]:
    """The row of each that can be seen, with its place and its direction on screen."""
    spots = view.to_screen(places(minutiae))
    rows = np.flatnonzero(view.shows(spots, -glyphs.TAIL)).tolist()
    headings = view.headings([minutiae[row].angle for row in rows])
    angles = np.degrees(np.arctan2(-headings[:, 1], headings[:, 0])).tolist()
    return list(zip(rows, spots[rows].tolist(), angles, strict=True))


def _paint_labels(
    painter: QPainter, scene: Scene, minutiae: Sequence[Minutia], viewport: Viewport
) -> None:
    """A number that would cover something waits for a larger zoom, unless it is selected."""
    spots = viewport.to_screen(places(minutiae))
    headings = viewport.headings([each.angle for each in minutiae])
    seen = np.flatnonzero(viewport.shows(spots, -glyphs.TAIL)).tolist()
    tags = spots - headings * (17, 15)
    ringed = scene.selected | scene.partners
    if len(seen) > _MOST_SYMBOLS:
        seen = [row for row in seen if row in ringed] if len(ringed) <= _MOST_NUMBERED else []
    rows = [row for row in seen if row not in ringed] if scene.numbered else []
    for row in np.array(rows, int)[_uncrowded(tags[rows], spots[seen])].tolist():
        glyphs.paint_tag(painter, tags[row].tolist(), scene.labels[row])
    for row in seen:
        if row in scene.flagged:
            glyphs.paint_flag(painter, spots[row].tolist())
        if row in scene.selected:
            glyphs.paint_handle(painter, (spots[row] + glyphs.TAIL * headings[row]).tolist())
        if row in ringed and len(ringed) <= _MOST_NUMBERED:
            # Above or below, away from the tail, and out of the way of the links.
            x, y = spots[row].tolist()
            glyphs.paint_tag(
                painter, (x, y + (20 if headings[row, 1] < 0 else -20)), scene.labels[row]
            )


def _uncrowded(tags: np.ndarray, spots: np.ndarray) -> np.ndarray:
    """Which tags lie clear of every minutia, and of the tags before them."""

    def near(others: np.ndarray, across: float, down: float) -> np.ndarray:
        return (np.abs(tags[:, :1] - others[:, 0]) < across) & (
            np.abs(tags[:, 1:] - others[:, 1]) < down
        )

    clear = ~near(spots, 11.5, 10).any(1)
    return clear & ~np.tril(near(tags, 18, 13) & clear, -1).any(1)


def _paint_grid(painter: QPainter, lines: Sequence[np.ndarray], viewport: Viewport) -> None:
    """In hairlines through which the ridges show."""
    colour = QColor(glyphs.LAID)
    colour.setAlpha(120)
    painter.setPen(QPen(colour, 1))
    for line in lines:
        painter.drawPolyline(glyphs.polygon(viewport.to_screen(line).tolist()))


def _paint_region(painter: QPainter, outline: np.ndarray, viewport: Viewport) -> None:
    path = QPainterPath()
    path.addPolygon(glyphs.polygon(outline.tolist()))
    path.closeSubpath()
    outside = QPainterPath(path)
    outside.addRect(QRectF(0, 0, *viewport.size))
    painter.fillPath(outside, QColor(10, 14, 20, 70))
    glyphs.stroke(painter, path, glyphs.LANDMARK, 1.2, Qt.PenStyle.DashLine)


def _paint_outline(painter: QPainter, outline: Outline, viewport: Viewport, bold: str = "") -> None:
    points, path = viewport.to_screen(outline.points), QPainterPath()
    path.addPolygon(glyphs.polygon(points.tolist()))
    path.closeSubpath()
    if bold or outline.proposed:
        glyphs.stroke(painter, path, bold or glyphs.PROPOSAL, 2.4)
    else:
        glyphs.stroke(painter, path, glyphs.LANDMARK, 1.2)
    top = float(points[:, 0].min() + points[:, 0].max()) / 2, float(points[:, 1].min())
    glyphs.paint_tag(painter, top, outline.caption)


def paint_sketch(painter: QPainter, sketch: GestureLine, viewport: Viewport) -> None:
    points = viewport.to_screen(sketch.points).tolist()
    path = QPainterPath()
    path.addPolygon(glyphs.polygon(points))
    if sketch.closed:
        path.closeSubpath()
        painter.fillPath(path, QColor(47, 140, 255, 40))
    glyphs.stroke(painter, path, glyphs.LANDMARK)
    if sketch.caption:
        glyphs.paint_tag(painter, (points[-1][0], points[-1][1] - 16), sketch.caption)


def paint_twin_cursor(painter: QPainter, place: Sequence[float]) -> None:
    path, centre = QPainterPath(), QPointF(*place)
    for arm in (QPointF(1, 0), QPointF(-1, 0), QPointF(0, 1), QPointF(0, -1)):
        path.moveTo(centre + arm * 4)
        path.lineTo(centre + arm * 15)
    glyphs.stroke(painter, path, glyphs.ATTENTION, 2)


def scale_bar(impression: Impression, zoom: float) -> tuple[float, str] | None:
    """A round length that is at most 110 points on screen: those points, and its caption."""
    if impression.ppi is None and impression.image is not None:
        return None
    per_mm = zoom * (impression.ppi or STANDARD_PPI) / MM_PER_INCH
    decade = 10.0 ** math.floor(math.log10(110 / per_mm))
    length = max(step * decade for step in (1, 2, 5) if step * decade * per_mm <= 110.001)
    return length * per_mm, f"{length:g} mm"


def paint_scale_bar(painter: QPainter, impression: Impression, viewport: Viewport) -> None:
    if (bar := scale_bar(impression, viewport.zoom)) is None:
        return
    length, caption = bar
    text = painter.fontMetrics().horizontalAdvance(caption)
    plate = QRectF(8, viewport.size[1] - 30, length + text + 24, 22)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(glyphs.RIM)
    painter.drawRoundedRect(plate, 4, 4)
    painter.setPen(QPen(QColor("white"), 1.5))
    left, y = plate.left() + 8, plate.center().y() + 3
    ends = [(left, y - 6), (left, y), (left + length, y), (left + length, y - 6)]
    painter.drawPolyline(glyphs.polygon(ends))
    right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
    painter.drawText(plate.adjusted(0, 0, -8, 0), right, caption)
