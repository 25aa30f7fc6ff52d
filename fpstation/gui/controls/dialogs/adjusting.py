"""The sliders that adjust how an image is shown. They never alter the original."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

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
from fpstation.gui.state.session import Session
from fpstation.gui.widgets import SPARE, column, label, row
from fpstation.imaging.adjustments import CHANNELS, Adjustments

#: Each slider's caption and range. Gamma's is in hundredths of a decade; rotation's in degrees.
_SLIDERS = {
    "brightness": ("Brightness", -100, 100),
    "contrast": ("Contrast", -100, 100),
    "gamma": ("Gamma", -100, 100),
    "local_contrast": ("Local contrast", 0, 100),
    "rotation": ("Rotation", -180, 180),
}
#: Steps by key or wheel that follow each other within this many milliseconds are one gesture.
_PAUSE = 500


def _value(name: str, position: int) -> float:
    if name == "rotation":
        return float(position)
    return round(10 ** (position / 100), 3) if name == "gamma" else position / 100


def _position(name: str, value: float) -> int:
    if name == "rotation":
        return round(value)
    return round(100 * (math.log10(value) if name == "gamma" else value))


def _reading(name: str, value: float) -> str:
    if name == "rotation":
        return f"{signed(value, 0)}°"
    return f"{value:.2f}" if name == "gamma" else f"{signed(100 * value, 0)}%"


class AdjustmentsPopup(QFrame):
    """Follows the sliders live, and makes one edit when a slider is let go."""

    def __init__(self, parent: QWidget, session: Session, item: Item) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)
        self.setProperty("kind", "popup")
        self._session, self._id, self._now = session, item.id, item.adjustments
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE)
        self._pause.timeout.connect(self._enter)
        self.sliders: dict[str, QSlider] = {}
        self._readings = {name: label("", "muted") for name in _SLIDERS}
        grid = QGridLayout()
        grid.setHorizontalSpacing(10)
        for place, (name, (caption, least, most)) in enumerate(_SLIDERS.items()):
            slider = self.sliders[name] = QSlider(Qt.Orientation.Horizontal)
            slider.setMinimumWidth(170)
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
        grid.setColumnMinimumWidth(2, self.fontMetrics().horizontalAdvance("−100% "))
        self.channel = QComboBox()
        self.channel.setEnabled(item.picture is not None and len(item.picture.shape) == 3)
        self.channel.addItems([name.capitalize() for name in CHANNELS])
        self.channel.activated.connect(lambda place: self._set(channel=CHANNELS[place]))
        grid.addWidget(label("Colour channel"), len(_SLIDERS), 0)
        grid.addWidget(self.channel, len(_SLIDERS), 1)
        self.invert = QCheckBox("Invert")
        self.invert.setEnabled(item.picture is not None)
        self.invert.clicked.connect(lambda on: self._set(invert=on))
        self.reset = QPushButton("Reset")
        self.reset.clicked.connect(lambda: self._set(**vars(Adjustments())))
        note = label("These are recorded. They never alter the original, nor Λ.", "muted")
        self.setLayout(column(grid, row(self.invert, SPARE, self.reset), note, margins=(12, 10)))
        self._show()

    def _slide(self, name: str, position: int) -> None:
        self._now = replace(self._now, **{name: _value(name, position)})  # type: ignore[arg-type]
        self._session.draft(replace(self._session.case.item(self._id), adjustments=self._now))
        self._show()
        if not self.sliders[name].isSliderDown():
            self._pause.start()

    def _set(self, **changes: Any) -> None:
        self._now = replace(self._now, **changes)
        self._show()
        self._enter()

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

    def hideEvent(self, event: QHideEvent) -> None:
        if self._pause.isActive():
            self._enter()
