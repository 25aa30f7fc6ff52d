"""The table of marks against subjects. Each cell has a few lines of text."""

from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from fpstation.case import Cell, MarkRow, Overview, ToDo
from fpstation.core.wording import counted, ratio, raw_figure
from fpstation.gui.controls.panels.table import Index
from fpstation.gui.drawing import theme
from fpstation.gui.widgets import tip

#: The first column says what is to do for the whole mark. The subjects follow.
FIRST_SUBJECT = 1
MOST_LINES, PADDING = 3, 8
_ROLE, _ROOT = Qt.ItemDataRole, QModelIndex()
_LONGEST_HEADING = 28


class CellLine(NamedTuple):
    """`tone` names a colour of the theme."""

    text: str
    tone: str = "text"
    bold: bool = False


def _lines(cell: Cell) -> list[CellLine]:
    lines = []
    if cell.run is not None and cell.best is not None:
        lines += [_figure(cell), CellLine(_finger(cell), "muted")]
    steps = []
    if cell.conclusion:
        steps += [cell.conclusion.verdict.capitalize(), *["verified"] * cell.verified]
    if cell.to_do is ToDo.SETTLE_READING:
        steps.append("Matches if read otherwise")
    elif cell.to_do:
        steps.append(f"to do: {cell.to_do}" if steps else f"To do: {cell.to_do}")
    urgent = cell.to_do in (ToDo.RESOLVE, ToDo.SETTLE_READING)
    tone = "warning" if urgent else "text" if cell.conclusion else "muted"
    return [*lines, CellLine(", ".join(steps) or "–" * (not lines), tone)]


def _figure(cell: Cell) -> CellLine:
    assert cell.run is not None
    calibrated = cell.run.result.calibrated
    if cell.out_of_date:
        return CellLine("out of date", "warning")
    if calibrated is None:
        return CellLine(f"raw {raw_figure(cell.run.result)}", "muted")
    if cell.reading_pending:
        return CellLine(f"⚠ {ratio(calibrated)}", "warning", True)
    return CellLine(ratio(calibrated), bold=calibrated.log10_lr > 0)


def _finger(cell: Cell) -> str:
    assert cell.best is not None
    analysis, column = cell.best.analysis, cell.column
    name = analysis.title if analysis.position else cell.best.label.removeprefix(f"{column.name}, ")
    if cell.fingers_tried < cell.fingers:
        return f"{name} ({cell.fingers_tried} of {cell.fingers} tried)"
    return "" if column.id == cell.best.id else name


def _explanation(cell: Cell) -> str:
    if cell.run is None or cell.best is None:
        return "Click to open."
    return (
        f"{cell.best.label}: the best of {counted(cell.fingers_tried, 'finger')} tried, with a raw "
        f"log₁₀ Λ of {raw_figure(cell.run.result)} ({cell.run.result.model} model). "
        "Figures of several impressions are never combined. Click to open."
    )


def _to_do(row: MarkRow) -> list[CellLine]:
    return [
        CellLine(row.to_do.capitalize(), "accent") if row.to_do else CellLine("✓ Done", "muted")
    ]


def _short(name: str) -> str:
    half = _LONGEST_HEADING // 2
    return name if len(name) <= _LONGEST_HEADING else f"{name[:half]}…{name[-half + 1 :]}"


class OverviewModel(QAbstractTableModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.overview = Overview((), ())

    def show_overview(self, overview: Overview) -> None:
        """The scrolling and the current cell are kept, unless rows or columns come or go."""
        shape = len(overview.rows), len(overview.columns)
        if shape != (len(self.overview.rows), len(self.overview.columns)):
            self.beginResetModel()
            self.overview = overview
            self.endResetModel()
        else:
            self.layoutAboutToBeChanged.emit()
            self.overview = overview
            self.layoutChanged.emit()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.overview.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else FIRST_SUBJECT + len(self.overview.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role != _ROLE.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            mark = self.overview.rows[section].mark
            count = counted(len(mark.minutiae), "minutia", "minutiae")
            return f"{_short(mark.label)}\n{mark.analysis.value or 'not analysed'}, {count}"
        if section < FIRST_SUBJECT:
            return "Still to do\n"
        column = self.overview.columns[section - FIRST_SUBJECT]
        prints = counted(len(column.prints), "print")
        loose = [each.id for each in column.prints] == [column.id]
        about = "no subject" if loose else ", ".join(filter(None, (column.role, prints)))
        return f"{_short(column.name)}\n{about}"

    def cell(self, index: Index) -> Cell | None:
        place = index.column() - FIRST_SUBJECT
        return self.overview.rows[index.row()].cells[place] if place >= 0 else None

    def lines(self, index: Index) -> list[CellLine]:
        cell = self.cell(index)
        return _lines(cell) if cell else _to_do(self.overview.rows[index.row()])

    def data(self, index: Index, role: int = 0) -> Any:
        if role == _ROLE.DisplayRole:
            return "\n".join(line.text for line in self.lines(index))
        if role == _ROLE.ToolTipRole and (cell := self.cell(index)):
            return tip(f"{self.data(index)}\n\n{_explanation(cell)}")
        return None


class CellPainter(QStyledItemDelegate):
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        model, colours, state = index.model(), theme.current(), QStyle.StateFlag
        assert isinstance(model, OverviewModel)
        if option.state & state.State_MouseOver:
            painter.fillRect(option.rect, QColor(colours.hover))
        elif option.state & state.State_HasFocus:
            painter.fillRect(option.rect, QColor(colours.accent_tint))
        lines = [line for line in model.lines(index) if line.text]
        room, step = option.rect.adjusted(PADDING, 0, -PADDING, 0), option.fontMetrics.lineSpacing()
        top = room.center().y() - step * len(lines) // 2 + option.fontMetrics.ascent()
        painter.save()
        for place, line in enumerate(lines):
            font = QFont(option.font)
            font.setBold(line.bold)
            painter.setFont(font)
            painter.setPen(QColor(getattr(colours, line.tone)))
            text = QFontMetrics(font).elidedText(
                line.text, Qt.TextElideMode.ElideRight, room.width()
            )
            painter.drawText(room.left(), top + place * step, text)
        painter.restore()
