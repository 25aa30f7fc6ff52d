"""One mark against all of the case's prints, the strongest first."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from fpstation.case import Case, Item, Role, Run
from fpstation.core.models import model_named
from fpstation.core.wording import ratio, signed
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.panels.table import Rows, SortableTable, TableCell, TableColumn
from fpstation.gui.state.session import Session
from fpstation.gui.widgets import SPARE, column, command_button, label, row

_COLUMNS = (
    TableColumn("No.", "00", "The rank, by the raw figure", numeric=True),
    TableColumn("Print"),
    TableColumn("Raw", "−000.00", "The uncalibrated log₁₀ Λ", numeric=True),
    TableColumn("Calibrated", "no correspondence", "The calibrated likelihood ratio", numeric=True),
)


class RankingPanel(QWidget):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self._session = session
        self.table = SortableTable("Ranking of the prints", _COLUMNS)
        self.table.setSelectionMode(SortableTable.SelectionMode.SingleSelection)
        self.table.delete = lambda: None
        self.table.picked.connect(self._pick)
        self.tried = label("", "muted", wrap=True, scale=0.92)
        self.compare_all = command_button(commands["compare_all"])
        bottom = column(self.tried, row(self.compare_all, SPARE), margins=(10, 6))
        self.setLayout(column(self.table, bottom, spacing=0))
        session.changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _pick(self, keys: list[int]) -> None:
        if keys:
            self._session.show(keys[0])

    def _refresh(self) -> None:
        if not self.isVisible():
            return  # With hundreds of prints, this would slow every edit.
        case = self._session.case
        mark, print = self._session.item(Role.MARK), self._session.item(Role.PRINT)
        if self._session.print_hidden or (mark and mark.sheet):
            mark = None
        # A subject's prints differ in the middle of their labels, and files at their ends.
        modes = Qt.TextElideMode
        self.table.setTextElideMode(modes.ElideRight if case.subjects else modes.ElideMiddle)
        self.table.mark({print.id} if print else set())
        self.table.show_rows(
            _rows(case, mark) if mark else {},
            "With a mark and a print in view, the case’s prints are ranked here.",
        )
        tried = case.fingers_tried(mark.id) + case.palms_tried(mark.id) if mark else 0
        words = f"This mark has been tried against {case.tried_in_words(mark.id)}." if mark else ""
        if tried > 1:
            words += " The more are tried, the likelier that one resembles it by chance."
        models = {run.result.model for run in case.ranking(mark.id)} if mark else set()
        if len({model_named(name).on_minutiae.name for name in models}) > 1:
            words += " These figures are from different models: press Compare All again."
        elif len(models) > 1:
            words += " The ridges are weighed only for prints that were compared in full."
        self.tried.setText(words)
        self.tried.setVisible(tried > 0)


def _rows(case: Case, mark: Item) -> Rows:
    rows: Rows = {}
    for rank, run in enumerate(case.ranking(mark.id), 1):
        item, result = case.item(run.inputs.print.id), run.result
        name = TableCell(item.label, item.label, item.label)
        if case.out_of_date(run):
            rows[item.id] = TableCell(), name, TableCell(), TableCell("out of date", tone="warning")
            continue
        raw = TableCell(signed(result.log10_lr), result.log10_lr, f"By the {result.model} model")
        rows[item.id] = TableCell(str(rank), rank), name, raw, _calibrated(case, run)
    for prints, words in (
        (case.covered(mark.id).values(), "only screened"),
        (case.prints, "not compared"),
    ):
        for item in prints:
            name = TableCell(item.label, item.label, item.label)
            rows.setdefault(
                item.id, (TableCell(), name, TableCell(), TableCell(words, tone="muted"))
            )
    return rows


def _calibrated(case: Case, run: Run) -> TableCell:
    if (figure := run.result.calibrated) is None:
        return TableCell("⚠ none" if case.doubt(run) else "none")
    if figure.unearned and not case.doubt(run):
        return TableCell("no correspondence", figure.log10_lr, figure.phrase, tone="muted")
    words = "⚠ " * bool(case.doubt(run)) + ratio(figure)
    return TableCell(words, figure.log10_lr, words)
