"""The editable table of one side's minutiae, and the note on the selected one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from PySide6.QtCore import QLocale, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QToolButton,
    QWidget,
)

from fpstation.case import Flag, Role, edits
from fpstation.core import Confidence, Minutia, MinutiaType
from fpstation.core.minutia import MAX_COORDINATE
from fpstation.core.wording import counted
from fpstation.gui.controls.panels.table import Index, Rows, SortableTable, TableCell, TableColumn
from fpstation.gui.state.session import Session
from fpstation.gui.widgets import SPARE, Line, TextField, column, row

_COLUMNS = {
    "number": TableColumn("No.", "⚑ 0000", "⚑ changed after the lock; ✎ has a note", numeric=True),
    "type": TableColumn("Type", editable=True),
    "confidence": TableColumn("Conf.", "yellow", "Your confidence that it exists", editable=True),
    "x": TableColumn("x", "0000.0", "Pixels from the left", True, True),
    "y": TableColumn("y", "0000.0", "Pixels from the top", True, True),
    "angle": TableColumn("Angle", "000.0", "Degrees, counter-clockwise", True, True),
    "origin": TableColumn("Origin", "examiner"),
    "note": TableColumn("Note", editable=True),
}
_FIELDS = list(_COLUMNS)
_CHOICES = {"type": MinutiaType, "confidence": Confidence}
#: From this width on, in letters, the origin and the note have columns of their own.
_WIDE = 75


class _Editors(QStyledItemDelegate):
    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        name = _FIELDS[index.column()]
        if name in _CHOICES:
            choices = QComboBox(parent)
            choices.addItems([member.value for member in _CHOICES[name]])
            choices.activated.connect(lambda _: self.commitData.emit(choices))
            choices.activated.connect(lambda _: self.closeEditor.emit(choices))
            return choices
        if name == "note":
            return super().createEditor(parent, option, index)
        number = QDoubleSpinBox(parent, decimals=1)
        number.setFrame(False)
        number.setLocale(QLocale.c())
        number.setButtonSymbols(number.ButtonSymbols.NoButtons)
        number.setRange(-MAX_COORDINATE, MAX_COORDINATE)
        return number


def _origin(minutia: Minutia) -> str:
    unchecked = ", unchecked" * minutia.unchecked
    return f"{minutia.origin}{unchecked}" + ", on the reconstruction" * minutia.on_reconstruction


def _cells(number: int, minutia: Minutia, flag: Flag | None) -> tuple[TableCell, ...]:
    signs = ("⚑ " if flag else "") + ("✎ " if minutia.note and not flag else "")
    about = "\n".join(filter(None, (flag and f"{flag.capitalize()} after the lock", minutia.note)))
    words = (minutia.type.value, minutia.confidence.value)
    return (
        TableCell(f"{signs}{number}", number, about, "warning" if flag else "muted"),
        *(TableCell(word, word) for word in words),
        *(TableCell(f"{v:.1f}", round(v, 1)) for v in (minutia.x, minutia.y, minutia.angle)),
        TableCell(minutia.origin.value, minutia.origin.value, _origin(minutia), "muted"),
        TableCell(minutia.note, minutia.note, minutia.note),
    )


@dataclass
class _LazyCells(Sequence[TableCell]):
    """A palm has thousands of rows, of which few are ever in view."""

    number: int
    minutia: Minutia
    flag: Flag | None

    @cached_property
    def _made(self) -> tuple[TableCell, ...]:
        return _cells(self.number, self.minutia, self.flag)

    def __getitem__(self, place: Any) -> Any:
        return self._made[place]

    def __len__(self) -> int:
        return len(_COLUMNS)


class MinutiaePanel(QWidget):
    picked = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._listed: object = None
        self._rows: Rows = {}
        self._noted: tuple[int, int] | None = None
        self.sides = {role: QToolButton() for role in Role}
        for role, side in self.sides.items():
            side.setCheckable(True)
            side.setAutoExclusive(True)
            side.clicked.connect(lambda _=False, role=role: session.activate(role))
        self.table = SortableTable("Minutiae", list(_COLUMNS.values()))
        self.table.setItemDelegate(_Editors(self.table))
        self.table.rows.edit = self._edit
        self.table.picked.connect(self._pick)
        self.about, self.note = Line(), TextField(self._enter_note, "Note on the selected minutia")
        self.about.setProperty("kind", "muted")
        top = row(*self.sides.values(), SPARE, margins=(6, 4), spacing=2)
        bottom = column(self.about, self.note, margins=(10, 6), spacing=4)
        self.setLayout(column(top, self.table, bottom, spacing=0))
        session.changed.connect(self._refresh)
        session.selected.connect(self._refresh)
        session.settling.connect(self.note.settle)
        self._refresh()

    def _refresh(self) -> None:
        session = self._session
        for role, side in self.sides.items():
            count = len(each.minutiae) if (each := session.item(role)) else 0
            side.setText(f"{role.capitalize()}: {count:,}")
        self.sides[session.active].setChecked(True)
        item = session.item(session.active)
        minutiae = item.minutiae if item else {}
        flags = session.case.flags(item.id) if item else {}
        if (minutiae, flags) != self._listed:
            self._listed = minutiae, flags
            numbered = zip(item.numbers if item else (), minutiae.items(), strict=True)
            rows, before = {k: _LazyCells(n, m, flags.get(k)) for n, (k, m) in numbered}, self._rows
            # A row that is as it was keeps its cells, which sorting needs all of.
            self._rows = {k: before[k] if before.get(k) == new else new for k, new in rows.items()}
            self.table.show_rows(
                self._rows, "No minutiae yet. Press M and drag on the image, or have them proposed."
            )
        chosen = [key for key in minutiae if key in session.selection]
        self.table.mark(set(chosen))
        noted = (item.id, chosen[0]) if item and len(chosen) == 1 else None
        if noted != self._noted:
            self.note.settle()
        self._noted = noted
        self.note.setEnabled(noted is not None)
        self.note.show_text(minutiae[chosen[0]].note if noted else "")
        if item and noted:
            flag = f" · {flags[chosen[0]]} after the lock" if chosen[0] in flags else ""
            origin = _origin(minutiae[chosen[0]])
            self.about.setText(f"Minutia {item.number(chosen[0])} · origin: {origin}{flag}")
        elif chosen:
            self.about.setText(f"{counted(len(chosen), 'minutia', 'minutiae')} selected")
        else:
            unchecked = sum(each.unchecked for each in minutiae.values())
            hint = (
                f"{unchecked:,} unchecked. " * bool(unchecked) + "Double-click a cell to edit it."
            )
            self.about.setText(hint if minutiae else "")

    def _pick(self, keys: list[int]) -> None:
        self._session.select(keys)
        self.picked.emit()

    def _edit(self, key: int, place: int, value: Any) -> None:
        item = self._session.item(self._session.active)
        if item and _FIELDS[place] == "confidence":
            self._session.edit(edits.set_confidence, item.id, [key], Confidence(value))
        elif item:
            self._change(item.id, key, {_FIELDS[place]: value})

    def _enter_note(self, text: str) -> None:
        if self._noted is not None:
            self._change(*self._noted, {"note": text})

    def _change(self, item: int, key: int, fields: dict[str, Any]) -> None:
        holder = self._session.case.items.get(item)
        if holder is not None and key in holder.minutiae:
            changed = replace(holder.minutiae[key], **fields)
            self._session.edit(edits.change_features, item, {key: changed})

    def resizeEvent(self, event: QResizeEvent) -> None:
        narrow = self.width() < _WIDE * self.fontMetrics().horizontalAdvance("n")
        for name in ("origin", "note"):
            self.table.setColumnHidden(_FIELDS.index(name), narrow)
