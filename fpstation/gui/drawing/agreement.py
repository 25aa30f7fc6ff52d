"""The map of where the mark's ridges agree with the print's, and its legend."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from fpstation.core.ridge_evidence import LEGEND, RidgeEvidence
from fpstation.gui.drawing import glyphs
from fpstation.gui.drawing.pyramid import Pyramid
from fpstation.gui.drawing.viewport import Viewport

#: Each cell is drawn as this many pixels each way, so that its edges are only slightly soft.
_PIXELS_A_CELL = 4
_SWATCH, _PADDING = 9, 6


def agreement_map(evidence: RidgeEvidence) -> Pyramid:
    pixels = np.kron(evidence.overlay(), np.ones((_PIXELS_A_CELL, _PIXELS_A_CELL, 1), np.uint8))
    step, (left, top) = evidence.cell / _PIXELS_A_CELL, evidence.origin
    return Pyramid(pixels, (left + step / 2, top + step / 2), step)


def paint_legend(painter: QPainter, viewport: Viewport) -> None:
    painter.save()
    font = painter.font()
    font.setPixelSize(11)
    painter.setFont(font)
    line = painter.fontMetrics().height()
    width = max(map(painter.fontMetrics().horizontalAdvance, LEGEND)) + _SWATCH + 3 * _PADDING
    height = len(LEGEND) * line + _PADDING
    plate = QRectF(viewport.size[0] - width - 8, viewport.size[1] - height - 8, width, height)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(glyphs.RIM)
    painter.drawRoundedRect(plate, 4, 4)
    painter.setPen(QColor("white"))
    for place, (caption, colour) in enumerate(LEGEND.items()):
        row = QRectF(
            plate.left() + _PADDING, plate.top() + _PADDING / 2 + place * line, width, line
        )
        painter.fillRect(
            QRectF(row.left(), row.center().y() - _SWATCH / 2, _SWATCH, _SWATCH), QColor(*colour)
        )
        painter.drawText(
            row.translated(_SWATCH + _PADDING, 0), Qt.AlignmentFlag.AlignVCenter, caption
        )
    painter.restore()
