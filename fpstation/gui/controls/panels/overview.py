"""The overview of the case: marks against subjects, and what is still to do."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPoint, QRect, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QImage, QPainter
from PySide6.QtWidgets import (
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from fpstation.case import Case, Cell, Item, MarkRow, Overview, ToDo, overview
from fpstation.case.compared import weight
from fpstation.core.wording import counted, figure_in_words, minutiae, ratio, raw_figure
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.panels.table import Index
from fpstation.gui.drawing import theme
from fpstation.gui.state.jobs import LatestJob
from fpstation.gui.state.late_imports import IMPORTING
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import Line, column, command_button, frame, label, row, tip

#: The first column says what is to do for the whole mark. The subjects follow.
FIRST_SUBJECT = 1
MOST_LINES, PADDING = 3, 8
_ROLE, _ROOT = Qt.ItemDataRole, QModelIndex()
_LONGEST_HEADING = 28
_LEGEND = (
    "Each cell has the likelihood ratio of the subject’s best finger: above 1 it favours the same "
    "finger. A lead is not evidence, and a print that was only screened is not excluded. Click a "
    "cell to open it, a mark to analyse it, or a subject to edit them."
)
_NO_MARKS = "There is no mark yet. Drop a mark or a lift here."
#: The widths of the first column and of a subject's, in letters.
_TO_DO_WIDTH, _SUBJECT_WIDTH = 30, 32
_THUMBNAIL_MARGIN = 3
#: The log10 of a likelihood ratio for which the first column names the subject.
_NOTABLE = 1.0

#: By id: a mark as it was drawn, and its picture.
Thumbnails = dict[int, tuple[Item, QImage]]


class CellLine(NamedTuple):
    """`tone` names a colour of the theme."""

    text: str
    tone: str = "text"
    bold: bool = False


def headline(cell: Cell) -> CellLine | None:
    """A cell's figure, or what stands in its place. The picker of prints shows the same."""
    if cell.run is not None:
        return _figure(cell)
    if cell.lead is not None:
        return CellLine("Lead", "accent", True)
    return CellLine("only screened", "muted") if cell.screened else None


def _lines(cell: Cell) -> list[CellLine]:
    lines = []
    if cell.run is not None and cell.best is not None:
        finger = CellLine(_finger(cell), "muted")
        if cell.in_doubt and cell.run.result.on_stray and not cell.out_of_date:
            finger = CellLine("In doubt: fits another finger", "warning")
        lines += [_figure(cell), finger]
    elif cell.lead is not None:
        lines += [CellLine("Lead", "accent", True), CellLine(_name(cell, cell.lead), "muted")]
    elif cell.screened:
        lines.append(CellLine(f"{counted(len(cell.screened), 'print')} only screened", "muted"))
    steps = []
    if cell.conclusion:
        steps += [cell.conclusion.verdict.capitalize(), *["verified"] * cell.verified]
    if cell.to_do is ToDo.SETTLE_READING:
        steps.append("Matches if read otherwise")
    elif cell.to_do and cell.to_do is not ToDo.MARK_MINUTIAE:  # The first column says that.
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
    if cell.in_doubt:
        return CellLine(f"⚠ {ratio(calibrated)}", "warning", True)
    tone = "muted" if calibrated.unearned else "text"
    return CellLine(figure_in_words(calibrated), tone, calibrated.log10_lr > 0)


def _name(cell: Cell, print: Item) -> str:
    """Nothing for a print that has no subject, since its column already bears its label."""
    if print.id == cell.column.id:
        return ""
    analysis = print.analysis
    return (
        analysis.title if analysis.position else print.label.removeprefix(f"{cell.column.name}, ")
    )


def _finger(cell: Cell) -> str:
    assert cell.best is not None
    name = _name(cell, cell.best)
    if cell.fingers_tried < cell.fingers:
        return f"{name} ({cell.fingers_tried} of {cell.fingers} tried)"
    return f"{name} ({len(cell.screened)} only screened)" if cell.screened else name


def _explanation(cell: Cell) -> str:
    screened = (
        f"{counted(len(cell.screened), 'print')} looked too unlikely to be weighed. That is no "
        "figure and no exclusion: open one, and press Compare. "
    ) * bool(cell.screened)
    if cell.run is not None and cell.best is not None:
        return (
            f"{cell.best.label}: the best of {counted(cell.fingers_tried, 'finger')} tried, with a "
            f"raw log₁₀ Λ of {raw_figure(cell.run.result)} ({cell.run.result.model} model). "
            f"Figures of several impressions are never combined. {screened}Click to open."
        )
    if cell.lead is not None:
        return (
            f"The unmarked photograph points to {cell.lead.label}. That is not evidence. Click to "
            "analyse the mark with the print hidden, and then compare."
        )
    return f"{screened}Click to open."


def _to_do(row: MarkRow) -> list[CellLine]:
    """It also names the likeliest subject, whose column may lie far out of view."""
    if not row.to_do:
        return [CellLine("✓ Done", "muted")]
    lines, cell = [CellLine(row.to_do.capitalize(), "accent")], row.likeliest
    if cell and cell.lead and not cell.run:
        lines.append(CellLine(f"Lead: {cell.column.name}"))
    elif cell and cell.run and weight(cell.run.result) >= _NOTABLE:
        lines.append(CellLine(f"Best: {cell.column.name}"))
    elif row.searched and not cell:
        lines.append(CellLine("No lead", "muted"))
    return lines


def _by_promise(case: Case, known: Thumbnails, side: int) -> tuple[Overview, Thumbnails]:
    """For a worker thread. Finished marks come last. Only marks have pictures, never prints."""
    with IMPORTING:
        from fpstation.gui.importing.thumbnail import thumbnail

    found, pictures = overview(case), {}
    for mark in case.marks:
        then, picture = known.get(mark.id, (None, None))
        if then is None or picture is None or not then.same_evidence(mark):
            impression = case.impression(mark.id)
            picture = thumbnail(
                replace(impression, minutiae=()) if mark.picture else impression, side
            )
        pictures[mark.id] = mark, picture
    rows = sorted(found.rows, key=lambda row: (not row.to_do, -row.promise))
    return replace(found, rows=tuple(rows)), pictures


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
            mark, lift = self.overview.rows[section].mark, self.overview.rows[section].lift
            state = f"{mark.analysis.value or 'not analysed'}, {minutiae(len(mark.minutiae))}"
            whence = f"\non {_short(lift.label)}" * (lift is not mark)
            return f"{_short(mark.label)}{whence}\n{state}"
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


class MarkHeader(QHeaderView):
    """Each mark's thumbnail stands to the left of its name."""

    def __init__(self, marks: OverviewModel) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._marks = marks
        self.thumbnails: Thumbnails = {}
        height = MOST_LINES * self.fontMetrics().lineSpacing() + 2 * PADDING
        self.side = height - 2 * _THUMBNAIL_MARGIN - 1
        self.setSectionsClickable(True)
        self.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.setDefaultSectionSize(height)
        self.setStyleSheet(f"QHeaderView::section {{ padding-left: {height + PADDING // 2}px; }}")

    def paintSection(self, painter: QPainter, rect: QRect, place: int) -> None:
        painter.save()
        super().paintSection(painter, rect, place)
        painter.restore()
        _, picture = self.thumbnails[self._marks.overview.rows[place].mark.id]
        corner = rect.topLeft() + QPoint(_THUMBNAIL_MARGIN, _THUMBNAIL_MARGIN)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(corner, picture)


class OverviewPage(QWidget):
    #: The examiner clicked the name of the subject that has this id.
    subject_picked = Signal(int)
    #: The examiner opened the comparison of a cell.
    opened = Signal()

    def __init__(self, state: WindowState, commands: Commands) -> None:
        super().__init__()
        self._session, self._latest = state.session, LatestJob(state.jobs)
        self.model, self.table = OverviewModel(self), QTableView()
        self.marks = MarkHeader(self.model)
        self._dress_table()
        self._no_marks = label(_NO_MARKS, "muted", scale=1.2)
        self._no_marks.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.table.viewport().setLayout(column(self._no_marks))
        self.summary, self.legend = Line(kind="muted"), label(_LEGEND, "muted", wrap=True)
        buttons = (
            commands[name] for name in ("add_mark", "add_lift", "add_subject", "compare_all")
        )
        title = label("Case overview", "heading")
        top = row(title, self.summary, *map(command_button, buttons), margins=(10, 6), spacing=8)
        top.setStretch(1, 1)
        bottom = row(self.legend, margins=(10, 6))
        self.setLayout(column(top, frame("rule"), self.table, frame("rule"), bottom, spacing=0))
        self.table.clicked.connect(self._open)
        self.table.activated.connect(self._open)
        self.table.verticalHeader().sectionClicked.connect(
            lambda place: self._open(self.model.index(place, 0))
        )
        self.table.horizontalHeader().sectionClicked.connect(self._pick_column)
        state.session.changed.connect(self._refresh)
        state.session.replaced.connect(self._forget)

    def _dress_table(self) -> None:
        table, metrics = self.table, self.fontMetrics()
        table.setAccessibleName("Marks against subjects")
        table.setObjectName("overview")
        table.setVerticalHeader(self.marks)
        table.setModel(self.model)
        table.setItemDelegate(CellPainter(table))
        table.setSelectionMode(QTableView.SelectionMode.NoSelection)
        table.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        table.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        table.setCornerButtonEnabled(False)
        table.setTabKeyNavigation(False)
        table.setMouseTracking(True)
        across = table.horizontalHeader()
        across.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        across.setDefaultSectionSize(_SUBJECT_WIDTH * metrics.horizontalAdvance("n"))
        narrow = partial(across.resizeSection, 0, _TO_DO_WIDTH * metrics.horizontalAdvance("n"))
        self.model.modelReset.connect(narrow)
        narrow()

    def _forget(self) -> None:
        self._latest.cancel()
        self._show((Overview((), ()), {}))

    def _refresh(self) -> None:
        if self._session.in_overview:
            work = partial(_by_promise, self._session.case, self.marks.thumbnails, self.marks.side)
            self._latest.start(work, self._show)

    def _show(self, made: tuple[Overview, Thumbnails]) -> None:
        found, self.marks.thumbnails = made
        self.model.show_overview(found)
        open_marks = sum(bool(each.to_do) for each in found.rows)
        counts = (
            counted(len(found.rows), "mark"),
            counted(len(self._session.case.subjects), "subject"),
        )
        left = (
            f"{counted(open_marks, 'mark')} still to finish" if open_marks else "nothing left to do"
        )
        self.summary.setText(" · ".join((*counts, left) if found.rows else counts))
        self._no_marks.setVisible(not found.rows)

    def _open(self, index: QModelIndex) -> None:
        session, cell = self._session, self.model.cell(index)
        row = self.model.overview.rows[index.row()]
        wanted = [row.mark]
        if cell is not None and cell.column.prints:
            concluded_on = session.case.items.get(cell.conclusion.about if cell.conclusion else 0)
            first = (*cell.screened, *cell.column.prints)[0]
            wanted.append(concluded_on or cell.best or cell.lead or first)
        elif row.likeliest and row.likeliest.lead:
            wanted.append(row.likeliest.lead)
        # No print is shown before its mark has been marked up, nor is a lead until it is weighed.
        unweighed = cell and not (cell.run or cell.conclusion)
        hiding = cell is None or bool(unweighed and (cell.lead or not row.mark.minutiae))
        if session.in_overview and all(item.id in session.case.items for item in wanted):
            session.show(*(item.id for item in wanted), hiding=hiding)
            self.opened.emit()

    def _pick_column(self, place: int) -> None:
        if place < FIRST_SUBJECT:
            return
        key, case = self.model.overview.columns[place - FIRST_SUBJECT].id, self._session.case
        if key in case.subjects:
            self.subject_picked.emit(key)
        elif key in case.items:
            self._session.show(key)
