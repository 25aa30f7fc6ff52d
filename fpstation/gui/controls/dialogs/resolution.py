"""Setting an impression's resolution, by typing it or from a length along a ruler."""

from functools import partial

from PySide6.QtWidgets import QComboBox, QDialog, QDoubleSpinBox, QPushButton, QWidget

from fpstation.case import Item, edits
from fpstation.core import STANDARD_PPI
from fpstation.core.impression import MAX_PPI, MIN_PPI, MM_PER_INCH
from fpstation.gui.messages import dialog_buttons, temporary
from fpstation.gui.state.session import Session
from fpstation.gui.widgets import SPARE, column, label, row

_INCHES = {"mm": 1 / MM_PER_INCH, "cm": 10 / MM_PER_INCH, "inches": 1.0}
_EFFECT = "The resolution is recorded, and the comparison uses it."
#: The commands that measure it instead, by the dialog's result.
_MEASURING = {2: ("tool:ruler", "Measure Along a Ruler"), 3: ("perspective", "Taken at an Angle…")}


def ask_resolution(parent: QWidget, session: Session, item: Item) -> str:
    """Returns the command by which the examiner would rather measure it, if any."""
    with temporary(QDialog(parent)) as dialog:
        dialog.setWindowTitle(f"Resolution of the {item.role}")
        ppi = QDoubleSpinBox(minimum=MIN_PPI, maximum=MAX_PPI, decimals=1, suffix=" ppi")
        ppi.setValue(item.ppi or STANDARD_PPI)
        ppi.selectAll()
        before = ppi.value() if item.ppi else None
        ruler, angle = (QPushButton(text, autoDefault=False) for _, text in _MEASURING.values())
        for result, button in zip(_MEASURING, (ruler, angle), strict=True):
            button.clicked.connect(partial(dialog.done, result))
        angle.setEnabled(item.picture is not None)
        dialog.setLayout(
            column(
                row(label("Pixels an inch"), ppi, SPARE, ruler, angle),
                label(_EFFECT, "muted"),
                dialog_buttons(dialog, "Set"),
                margins=(14, 14),
                spacing=10,
            )
        )
        answer = dialog.exec()
        if answer == QDialog.DialogCode.Accepted and ppi.value() != before:
            session.edit(edits.set_ppi, item.id, ppi.value(), "typed")
        return _MEASURING[answer][0] if answer in _MEASURING else ""


class RulerDialog(QDialog):
    def __init__(self, parent: QWidget, pixels: float) -> None:
        super().__init__(parent)
        self.setWindowTitle("Resolution from a ruler")
        self._pixels = pixels
        self.length = QDoubleSpinBox(minimum=0.01, maximum=1000, decimals=2)
        self.length.setValue(10)
        self.length.selectAll()
        self.unit = QComboBox()
        self.unit.addItems(list(_INCHES))
        self._answer = label()
        self._buttons = dialog_buttons(self, "Set")
        question = row(label(f"These {pixels:.1f} pixels span"), self.length, self.unit, SPARE)
        parts = question, self._answer, label(_EFFECT, "muted"), self._buttons
        self.setLayout(column(*parts, margins=(14, 14), spacing=10))
        self.length.valueChanged.connect(self._show)
        self.unit.currentIndexChanged.connect(self._show)
        self._show()

    @property
    def ppi(self) -> float:
        return self._pixels / (self.length.value() * _INCHES[self.unit.currentText()])

    def _show(self) -> None:
        sound = MIN_PPI <= self.ppi <= MAX_PPI
        limits = "" if sound else f", but it must lie between {MIN_PPI:g} and {MAX_PPI:g}"
        self._answer.setText(f"That makes {self.ppi:,.1f} ppi{limits}.")
        self._buttons.button(self._buttons.StandardButton.Ok).setEnabled(sound)


def ask_ruler(parent: QWidget, session: Session, item: Item, pixels: float) -> None:
    with temporary(RulerDialog(parent, pixels)) as dialog:
        if dialog.exec():
            length = f"{dialog.length.value():g} {dialog.unit.currentText()}"
            how = f"by ruler: {length} over {pixels:.1f} pixels"
            session.edit(edits.set_ppi, item.id, round(dialog.ppi, 2), how)
