"""A sortable table whose rows are plain values, and whose selection survives their renewal."""

from collections.abc import Callable, Hashable, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QTableView

from fpstation.gui.drawing import theme
from fpstation.gui.widgets import tip

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_ROLE = Qt.ItemDataRole
_DELETING = (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class TableColumn(NamedTuple):
    """The column is as wide as its title or as `widest`; without that, it takes what is left."""

    title: str
    widest: str = ""
    tip: str = ""
    numeric: bool = False
    editable: bool = False


class TableCell(NamedTuple):
    """`value` is what is sorted and edited; None sorts last. `tone` names a colour of the theme."""

    text: str = ""
    value: Any = None
    tip: str = ""
    tone: str = ""


Rows = dict[Any, Sequence[TableCell]]


class RowsModel(QAbstractTableModel):
    def __init__(self, table: "SortableTable", columns: Sequence[TableColumn]) -> None:
        super().__init__(table)
        self.columns = columns
        self.rows: Rows = {}
        self.keys: list[Any] = []
        self.edit: Callable[[Any, int, Any], None] | None = None
        self._order = -1, False

    def show_rows(self, rows: Rows) -> None:
        column, descending = self._order
        keys = list(rows)
        if column >= 0:
            known = [key for key in keys if rows[key][column].value is not None]
            known.sort(key=lambda key: rows[key][column].value, reverse=descending)
            keys = list(dict.fromkeys((*known, *keys)))
        if keys != self.keys:
            self.beginResetModel()
            self.rows, self.keys = rows, keys
            self.endResetModel()
        elif rows != self.rows:
            self.rows = rows
            last = self.index(len(keys) - 1, len(self.columns) - 1)
            self.dataChanged.emit(self.index(0, 0), last, [_ROLE.DisplayRole])

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._order = column, order == Qt.SortOrder.DescendingOrder
        self.show_rows(self.rows)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.keys)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        column = self.columns[section]
        if role == _ROLE.TextAlignmentRole:
            return _RIGHT if column.numeric else _LEFT
        return {0: column.title, _ROLE.ToolTipRole: tip(column.tip)}.get(role)

    def data(self, index: Index, role: int = 0) -> Any:
        if (answer := _ANSWERS.get(role)) is None:
            return None
        column = index.column()
        return answer(self.rows[self.keys[index.row()]][column], self.columns[column])

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _EDITABLE if self.columns[index.column()].editable else _FIXED

    def setData(self, index: Index, value: Any, role: int = _ROLE.EditRole) -> bool:
        if self.edit is not None and value != self.data(index, _ROLE.EditRole):
            self.edit(self.keys[index.row()], index.column(), value)
        return True


_FIXED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _FIXED | Qt.ItemFlag.ItemIsEditable
_ANSWERS: dict[int, Callable[[TableCell, TableColumn], Any]] = {
    _ROLE.DisplayRole: lambda cell, _: cell.text,
    _ROLE.EditRole: lambda cell, _: cell.value,
    _ROLE.ToolTipRole: lambda cell, _: tip(cell.tip),
    _ROLE.TextAlignmentRole: lambda _, column: _RIGHT if column.numeric else _LEFT,
    _ROLE.ForegroundRole: lambda cell, _: (
        QColor(getattr(theme.current(), cell.tone)) if cell.tone else None
    ),
}


class SortableTable(QTableView):
    #: The examiner selected the rows that have these keys.
    picked = Signal(object)
    #: If set, Delete does this here, and does not delete the selected minutiae.
    delete: Callable[[], object] | None = None

    def __init__(self, name: str, columns: Sequence[TableColumn]) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setAccessibleName(name)
        self.placeholder = ""
        self.rows = RowsModel(self, columns)
        self._marked: set[Hashable] = set()
        self._marking = False
        self.setModel(self.rows)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setEditTriggers(self.EditTrigger.DoubleClicked | self.EditTrigger.EditKeyPressed)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(8)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header, width = self.horizontalHeader(), self.fontMetrics().horizontalAdvance
        header.setHighlightSections(False)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        for place, column in enumerate(columns):
            header.resizeSection(place, max(width(column.title), width(column.widest)) + 12)
            if not column.widest:
                header.setSectionResizeMode(place, QHeaderView.ResizeMode.Stretch)
        self.rows.modelReset.connect(self._mark)

    def show_rows(self, rows: Rows, placeholder: str = "") -> None:
        self.placeholder = placeholder
        self.rows.show_rows(rows)
        self.horizontalHeader().setVisible(bool(rows))
        if not rows:
            self.viewport().update()

    def selected_keys(self) -> list[Any]:
        selection = self.selectionModel().selection()
        spans = map(selection.at, range(selection.count()))
        places = {place for span in spans for place in range(span.top(), span.bottom() + 1)}
        return [self.rows.keys[place] for place in sorted(places)]

    def mark(self, keys: set[Any]) -> None:
        """Select these rows, without that counting as the examiner's pick."""
        self._marked = keys
        if keys != set(self.selected_keys()):
            self._mark()

    def _mark(self) -> None:
        places = [n for n, key in enumerate(self.rows.keys) if key in self._marked]
        selection, flag = QItemSelection(), QItemSelectionModel.SelectionFlag
        for _, run in groupby(enumerate(places), lambda both: both[1] - both[0]):
            adjacent = [place for _, place in run]
            selection.select(self.rows.index(adjacent[0], 0), self.rows.index(adjacent[-1], 0))
        self._marking = True
        self.selectionModel().select(selection, flag.ClearAndSelect | flag.Rows)
        if places:
            self.selectionModel().setCurrentIndex(self.rows.index(places[0], 0), flag.NoUpdate)
        self._marking = False

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        if not self._marking:
            self.picked.emit(self.selected_keys())

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() in _DELETING and self.delete is not None:
            event.accept()
            if event.type() == QEvent.Type.KeyPress and not event.isAutoRepeat():
                self.delete()
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.rows.keys:
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(theme.current().muted))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                room = self.viewport().rect().adjusted(28, 8, -28, -8)
                painter.drawText(room, flags, self.placeholder)
