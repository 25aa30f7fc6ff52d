"""Removes a periodic background, by notches that the examiner sees on the Fourier spectrum."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPainterPath, QPaintEvent
from PySide6.QtWidgets import QDialog, QPushButton, QSlider, QWidget

from fpstation.case import Item, edits
from fpstation.core import STANDARD_PPI, Cancelled, Impression
from fpstation.core.wording import counted
from fpstation.gui.drawing import glyphs
from fpstation.gui.messages import dialog_buttons, temporary, wait_for
from fpstation.gui.state.late_imports import IMPORTING
from fpstation.gui.state.session import Session
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import SPARE, column, label, paragraph, row
from fpstation.imaging.adjustments import Notch
from fpstation.imaging.levels import channel_of

if TYPE_CHECKING:
    from fpstation.imaging.spectrum import Spectrum

#: On screen: the spectrum's side, and how near to a spike or a notch a click must be.
_SIDE, _REACH = 400, 6
#: The spectrum is that of at most this many pixels a side, from the middle of the region.
_MOST_PIXELS = 2048
_HELP = (
    "A halftone, a weave or ruled lines make bright spots, and the ridges make a ring. Click a "
    "spot to remove its wave, and again to bring it back. A notch on the ring removes ridges."
)


class SpectrumView(QWidget):
    #: A frequency across and down, in cycles a pixel.
    clicked = Signal(float, float)

    def __init__(self, spectrum: "Spectrum") -> None:
        super().__init__()
        self.setFixedSize(_SIDE, _SIDE)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setAccessibleName("The Fourier spectrum")
        self.scale = _SIDE / 2 / spectrum.reach
        self.notches: tuple[Notch, ...] = ()
        pixels = np.ascontiguousarray(spectrum.picture(_SIDE))
        self._image = QImage(
            pixels.data, _SIDE, _SIDE, _SIDE, QImage.Format.Format_Grayscale8
        ).copy()

    def paintEvent(self, event: QPaintEvent) -> None:
        path, middle = QPainterPath(), QPointF(_SIDE / 2, _SIDE / 2)
        for notch in self.notches:
            offset, radius = QPointF(notch.x, notch.y) * self.scale, notch.radius * self.scale
            for centre in (middle + offset, middle - offset):
                path.addEllipse(centre, max(radius, 3), max(radius, 3))
        with QPainter(self) as painter:
            painter.drawImage(0, 0, self._image)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            glyphs.stroke(painter, path, glyphs.ATTENTION, 1.2)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        offset = (event.position() - QPointF(_SIDE / 2, _SIDE / 2)) / self.scale
        self.clicked.emit(offset.x(), offset.y())


class NotchDialog(QDialog):
    """The image follows each change, and nothing is recorded until the dialog is accepted."""

    def __init__(self, parent: QWidget, session: Session, item: Item, spectrum: "Spectrum") -> None:
        super().__init__(parent)
        self.setWindowTitle("Remove a Background Pattern")
        self._session, self._item, self._spectrum = session, item, spectrum
        self._placed, self.adjustments = item.adjustments.notches, item.adjustments
        self.view, self._count = SpectrumView(spectrum), label("", "muted")
        self.view.clicked.connect(self._toggle)
        self.widths = QSlider(Qt.Orientation.Horizontal)
        self.widths.setRange(-10, 20)
        self.widths.setAccessibleName("Width")
        self.widths.valueChanged.connect(lambda: self._show(self._placed))
        self.find_spots, clear = QPushButton("&Find the Spots"), QPushButton("C&lear")
        self.find_spots.clicked.connect(self._find)
        clear.clicked.connect(lambda: self._show(()))
        for button in (self.find_spots, clear):
            button.setAutoDefault(False)
        buttons = row(self.find_spots, clear, SPARE, self._count)
        parts = paragraph(_HELP), self.view, buttons, row(label("Width"), self.widths)
        self.setLayout(column(*parts, dialog_buttons(self, "Apply"), margins=(14, 12), spacing=10))
        self.setFixedSize(_SIDE + 28, self.heightForWidth(_SIDE + 28))
        self._show(self._placed)

    def _find(self) -> None:
        spikes = self._spectrum.spikes()
        new = (s for s in spikes if not any(old.covers(s.x, s.y) for old in self._placed))
        self._show((*self._placed, *new))
        if not spikes:
            self._count.setText("No spot stands out")

    def _toggle(self, x: float, y: float) -> None:
        reach = _REACH / self.view.scale
        kept = tuple(notch for notch in self._placed if not notch.covers(x, y, reach / 2))
        if kept != self._placed:
            self._show(kept)
        elif (new := self._spectrum.notch_near(x, y, reach)) and new not in kept:
            self._show((*kept, new))

    def _show(self, placed: tuple[Notch, ...]) -> None:
        self._placed, factor = placed, 2 ** (self.widths.value() / 10)
        self.view.notches = tuple(_widened(notch, factor) for notch in placed)
        self.view.update()
        self._count.setText(counted(len(placed), "notch", "notches"))
        self.adjustments = replace(self.adjustments, notches=self.view.notches)
        self._session.draft(replace(self._item, adjustments=self.adjustments))


def ask_notches(pane: QWidget, state: WindowState, item: Item) -> None:
    session, impression = state.session, state.session.case.impression(item.id)
    try:
        spectrum = wait_for(
            pane, state.jobs, "Making the spectrum…", lambda: _spectrum(impression, item)
        )
    except Cancelled:
        return
    with temporary(NotchDialog(pane, session, item, spectrum)) as dialog:
        place_beside(dialog, pane)
        if dialog.exec() == QDialog.DialogCode.Accepted:
            session.edit(edits.set_adjustments, item.id, dialog.adjustments)
    session.draft(None)


def place_beside(window: QWidget, pane: QWidget) -> None:
    """To the right of the image where there is room, so as not to hide what it changes."""
    corner, room = pane.mapToGlobal(QPoint(pane.width(), 36)), pane.screen().availableGeometry()
    left = pane.mapToGlobal(QPoint()).x() - window.width()
    fits = corner.x() + window.width() <= room.right()
    window.move(corner.x() if fits else max(room.left(), left), corner.y())


def _widened(notch: Notch, factor: float) -> Notch:
    radius = min(factor * notch.radius, 0.9 * math.hypot(notch.x, notch.y))
    return notch if factor == 1 else replace(notch, radius=float(f"{radius:.2g}"))


def _spectrum(impression: Impression, item: Item) -> "Spectrum":
    with IMPORTING:
        from fpstation.imaging.spectrum import Spectrum

    assert impression.image is not None
    height, width = impression.image.shape[:2]
    corners = np.clip(impression.region or [(0, 0), (width, height)], 0, (width - 1, height - 1))
    middle = (corners.min(axis=0) + corners.max(axis=0)) / 2
    # A small region is widened, because a pattern stands out the more the further it is seen.
    half = np.clip(np.ptp(corners, axis=0), 384, _MOST_PIXELS) / 2
    (left, top), (right, bottom) = np.maximum([middle - half, middle + half + 1], 0).astype(int)
    channel = item.adjustments.channel.replace("all", "grey")
    grey = channel_of(impression.image[top:bottom, left:right], channel)
    return Spectrum(grey, impression.ppi or STANDARD_PPI)
