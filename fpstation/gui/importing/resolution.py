"""The question of an import's resolution."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLabel, QWidget

from fpstation.core import InputError
from fpstation.core.impression import MAX_PPI, MIN_PPI, checked_ppi
from fpstation.formats.tables.numbers import number
from fpstation.gui.widgets import paragraph


class ResolutionField(QWidget):
    """Starts empty where the resolution is unknown: the examiner has to state it, or defer it."""

    changed = Signal()

    def __init__(self, stated: float | None, has_image: bool) -> None:
        super().__init__()
        self._stated_text = f"{stated:g}" if stated else ""
        self._required = has_image or bool(stated)
        self._explanation = _explanation(stated, has_image)
        self.entry = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.entry.addItems(["500", "1000"])
        self.entry.setCompleter(None)  # type: ignore[arg-type]
        self.entry.setCurrentIndex(-1)
        self.entry.setEditText(self._stated_text)
        self.entry.setMinimumContentsLength(7)
        self.later = QCheckBox("&Find it later, from a ruler or a match")
        self.hint = paragraph(self._explanation, "muted")
        title = QLabel("&Resolution")
        title.setBuddy(self.entry)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for column, widget in enumerate((title, self.entry, QLabel("ppi"))):
            layout.addWidget(widget, 0, column)
        layout.setColumnMinimumWidth(3, 12)
        layout.addWidget(self.later, 0, 4)
        layout.setColumnStretch(5, 1)
        layout.addWidget(self.hint, 1, 0, 1, 6)
        self.later.setVisible(has_image and not stated)
        self.setFocusProxy(self.entry)
        self.entry.editTextChanged.connect(self._change)
        self.later.toggled.connect(self._change)

    @property
    def ppi(self) -> float | None:
        """What the examiner has stated, if it is usable and is not just the file's figure."""
        text = self.entry.currentText().strip()
        if self.later.isChecked() or text == self._stated_text:
            return None
        try:
            return checked_ppi(number("ppi", text, ".,"))
        except InputError:
            return None

    @property
    def problem(self) -> bool:
        text = self.entry.currentText().strip()
        if self.later.isChecked() or self.ppi:
            return False
        return text != self._stated_text if text else self._required

    def _change(self) -> None:
        self.entry.setEnabled(not self.later.isChecked())
        mistyped = self.problem and self.entry.currentText().strip()
        wanted = f"Type a number from {MIN_PPI:.0f} to {MAX_PPI:.0f}."
        self.hint.setText(wanted if mistyped else self._explanation)
        self.changed.emit()


def _explanation(stated: float | None, has_image: bool) -> str:
    if stated:
        return "Change the stated resolution only if you know that it is wrong."
    if not has_image:
        return "Left empty, the minutiae are taken to be at 500 ppi."
    return "The resolution is unknown, and a comparison needs it."
