"""The overview of the case: marks against subjects, and what is still to do."""

from functools import partial

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTableView, QWidget

from fpstation.case import Overview, overview
from fpstation.core.wording import counted
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.panels.overview_table import (
    FIRST_SUBJECT,
    MOST_LINES,
    PADDING,
    CellPainter,
    OverviewModel,
)
from fpstation.gui.state.jobs import LatestJob
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import Line, column, command_button, frame, label, row

_LEGEND = (
    "Each cell has the likelihood ratio of the subject’s best finger: above 1 it favours the same "
    "finger. Click a cell to open that comparison, a mark to analyse it, or a subject to edit them."
)
_NO_MARKS = "There is no mark yet. Drop a mark or a lift here."
#: The widths of the first column and of a subject's, in letters.
_TO_DO_WIDTH, _SUBJECT_WIDTH = 25, 32


class OverviewPage(QWidget):
    #: The examiner clicked the name of the subject that has this id.
    subject_picked = Signal(int)
    #: The examiner opened the comparison of a cell.
    opened = Signal()

    def __init__(self, state: WindowState, commands: Commands) -> None:
        super().__init__()
        self._session, self._latest = state.session, LatestJob(state.jobs)
        self.model, self.table = OverviewModel(self), QTableView()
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
        table.setModel(self.model)
        table.setItemDelegate(CellPainter(table))
        table.setSelectionMode(QTableView.SelectionMode.NoSelection)
        table.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        table.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        table.setCornerButtonEnabled(False)
        table.setTabKeyNavigation(False)
        table.setMouseTracking(True)
        across, down = table.horizontalHeader(), table.verticalHeader()
        across.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        across.setDefaultSectionSize(_SUBJECT_WIDTH * metrics.horizontalAdvance("n"))
        down.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        down.setDefaultSectionSize(MOST_LINES * metrics.lineSpacing() + 2 * PADDING)
        narrow = partial(across.resizeSection, 0, _TO_DO_WIDTH * metrics.horizontalAdvance("n"))
        self.model.modelReset.connect(narrow)
        narrow()

    def _forget(self) -> None:
        self._latest.cancel()
        self._show(Overview((), ()))

    def _refresh(self) -> None:
        if self._session.in_overview:
            self._latest.start(partial(overview, self._session.case), self._show)

    def _show(self, found: Overview) -> None:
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
        wanted = [self.model.overview.rows[index.row()].mark]
        if cell is not None and cell.column.prints:
            concluded_on = session.case.items.get(cell.conclusion.about if cell.conclusion else 0)
            wanted.append(concluded_on or cell.best or cell.column.prints[0])
        if session.in_overview and all(item.id in session.case.items for item in wanted):
            session.show(*(item.id for item in wanted))
            if cell is None and session.case.prints:
                session.hide_print(True)
            self.opened.emit()

    def _pick_column(self, place: int) -> None:
        if place < FIRST_SUBJECT:
            return
        key, case = self.model.overview.columns[place - FIRST_SUBJECT].id, self._session.case
        if key in case.subjects:
            self.subject_picked.emit(key)
        elif key in case.items:
            self._session.show(key)
