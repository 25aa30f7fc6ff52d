"""The histogram of an image's grey levels, with the part that the levels keep."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from fpstation.gui.drawing import glyphs, theme

#: A slider's handle stops this far from its ends, and the levels stand above their handles.
_INSET = 7


class Histogram(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(56)
        self.setAccessibleName("Histogram")
        self.counts = np.zeros(256)
        self._kept = 0.0, 1.0

    def show_counts(self, counts: np.ndarray) -> None:
        self.counts = counts
        self.update()

    def show_kept(self, black: float, white: float) -> None:
        self._kept = black, white
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        width, height = self.width() - 2 * _INSET, self.height()
        # The square root keeps blank paper from dwarfing the ridges.
        tops = height * (1 - np.sqrt(self.counts / max(self.counts.max(), 1)))
        edges = np.linspace(0, width, len(tops) + 1)
        steps = np.column_stack([edges.repeat(2), [height, *tops.repeat(2), height]])
        black, white = (width * share for share in self._kept)
        kept, colours = QRectF(black, 0, white - black, height), theme.current()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(_INSET, 0)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.fillRect(kept, QColor(colours.accent_tint))
            for colour in (colours.disabled, colours.accent):
                painter.setBrush(QColor(colour))
                painter.drawPolygon(glyphs.polygon(steps))
                painter.setClipRect(kept)
