"""The sliders that adjust how an image is shown. They never alter the original."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFrame,
    QGridLayout,
    QPushButton,
    QSlider,
    QWidget,
)

from fpstation.case import Item, edits
from fpstation.core.wording import signed
from fpstation.gui.controls.dialogs.notches import place_beside
from fpstation.gui.drawing.histogram import Histogram
from fpstation.gui.state.jobs import LatestJob
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import SPARE, column, label, row
from fpstation.imaging.adjustments import CHANNELS, Adjustments, histogram

#: Each slider's caption and range: in grey levels, hundredths (of a decade, for gamma), tenths of
#: a pixel or degrees.
_SLIDERS = {
    "black_point": ("Black", 0, 255),
    "white_point": ("White", 0, 255),
    "brightness": ("Brightness", -100, 100),
    "contrast": ("Contrast", -100, 100),
    "gamma": ("Gamma", -100, 100),
    "local_contrast": ("Local contrast", 0, 100),
    "sharpening": ("Sharpen", 0, 400),
    "sharpening_radius": ("Sharpen radius", 5, 200),
    "rotation": ("Rotation", -180, 180),
}
_POSITIONS_A_UNIT = {"black_point": 255, "white_point": 255, "sharpening_radius": 10, "rotation": 1}
#: Automatic levels let this share of the pixels go black, and as many go white.
_CLIPPED = 0.005
#: Steps by key or wheel that follow each other within this many milliseconds are one gesture.
_PAUSE = 500


def _value(name: str, position: int) -> float:
    value = position / _POSITIONS_A_UNIT.get(name, 100)
    return round(10**value, 3) if name == "gamma" else value


def _position(name: str, value: float) -> int:
    return round(
        _POSITIONS_A_UNIT.get(name, 100) * (math.log10(value) if name == "gamma" else value)
    )


def _reading(name: str, value: float) -> str:
    if name == "rotation":
        return f"{signed(value, 0)}°"
    if name == "sharpening_radius":
        return f"{value:.1f} px"
    if name in ("black_point", "white_point"):
        return f"{value:.0%}"
    return f"{value:.2f}" if name == "gamma" else f"{signed(100 * value, 0)}%"


class AdjustmentsPopup(QFrame):
    """Follows the sliders live, and makes one edit when a slider is let go."""

    def __init__(self, parent: QWidget, state: WindowState, item: Item) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)
        self.setProperty("kind", "popup")
        self._session, self._id, self._now = state.session, item.id, item.adjustments
        self._image = state.session.case.impression(item.id).image
        self._counting = LatestJob(state.jobs)
        self._counted: object = None
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE)
        self._pause.timeout.connect(self._enter)
        self.sliders: dict[str, QSlider] = {}
        self._readings = {name: label("", "muted") for name in _SLIDERS}
        grid = QGridLayout()
        grid.setHorizontalSpacing(10)
        self.histogram, self.automatic = Histogram(), QPushButton("Auto Levels")
        self.automatic.setEnabled(False)
        self.automatic.clicked.connect(self._set_levels)
        grid.addWidget(label("Levels"), 0, 0, Qt.AlignmentFlag.AlignBottom)
        grid.addWidget(self.histogram, 0, 1)
        for place, (name, (caption, least, most)) in enumerate(_SLIDERS.items(), 1):
            slider = self.sliders[name] = QSlider(Qt.Orientation.Horizontal)
            slider.setMinimumWidth(220)
            slider.setAccessibleName(caption)
            slider.setRange(least, most)
            slider.setEnabled(item.picture is not None or name == "rotation")
            slider.valueChanged.connect(partial(self._slide, name))
            slider.sliderReleased.connect(self._enter)
            self._readings[name].setAlignment(
                Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            )
            for across, widget in enumerate((label(caption), slider, self._readings[name])):
                grid.addWidget(widget, place, across)
        grid.setColumnMinimumWidth(2, self.fontMetrics().horizontalAdvance("20.0 px "))
        self.channel = QComboBox()
        self.channel.setEnabled(item.picture is not None and len(item.picture.shape) == 3)
        self.channel.addItems([name.capitalize() for name in CHANNELS])
        self.channel.activated.connect(lambda place: self._set(channel=CHANNELS[place]))
        grid.addWidget(label("Colour channel"), len(_SLIDERS) + 1, 0)
        grid.addWidget(self.channel, len(_SLIDERS) + 1, 1)
        self.invert = QCheckBox("Invert")
        self.invert.setEnabled(item.picture is not None)
        self.invert.clicked.connect(lambda on: self._set(invert=on))
        self.reset = QPushButton("Reset")
        self.reset.clicked.connect(lambda: self._set(**vars(Adjustments())))
        note = label("These are recorded. They never alter the original, nor Λ.", "muted")
        buttons = row(self.invert, SPARE, self.automatic, self.reset)
        self.setLayout(column(grid, buttons, note, margins=(12, 10)))
        self._show()
        self.adjustSize()
        place_beside(self, parent)

    def _slide(self, name: str, position: int) -> None:
        if name == "black_point":
            position = min(position, math.ceil(255 * self._now.white_point - 1e-9) - 1)
        elif name == "white_point":
            position = max(position, math.floor(255 * self._now.black_point + 1e-9) + 1)
        self._now = replace(self._now, **{name: _value(name, position)})  # type: ignore[arg-type]
        self._session.draft(replace(self._session.case.item(self._id), adjustments=self._now))
        self._show()
        if not self.sliders[name].isSliderDown():
            self._pause.start()

    def _set(self, **changes: Any) -> None:
        self._now = replace(self._now, **changes)
        self._show()
        self._enter()

    def _set_levels(self) -> None:
        shares = np.cumsum(self.histogram.counts) / self.histogram.counts.sum()
        black, white = np.searchsorted(shares, (_CLIPPED, 1 - _CLIPPED)).tolist()
        if black < white:
            self._set(black_point=black / 255, white_point=white / 255)

    def _count(self) -> None:
        now = self._now
        basis = now.channel, now.notches, now.sharpening, now.sharpening_radius
        if self._image is not None and basis != self._counted:
            self._counted = basis
            self._counting.start(partial(histogram, self._image, now), self._show_counts)

    def _show_counts(self, counts: np.ndarray) -> None:
        self.histogram.show_counts(counts)
        self.automatic.setEnabled(True)

    def _enter(self) -> None:
        self._pause.stop()
        self._session.edit(edits.set_adjustments, self._id, self._now)
        self._session.draft(None)

    def _show(self) -> None:
        for name, slider in self.sliders.items():
            with QSignalBlocker(slider):
                slider.setValue(_position(name, getattr(self._now, name)))
            self._readings[name].setText(_reading(name, getattr(self._now, name)))
        self.channel.setCurrentIndex(CHANNELS.index(self._now.channel))
        self.invert.setChecked(self._now.invert)
        self.histogram.show_kept(self._now.black_point, self._now.white_point)
        self._count()

    def hideEvent(self, event: QHideEvent) -> None:
        if self._pause.isActive():
            self._enter()
        self._counting.cancel()
