"""The second page of the dialog: the figures and plots of a finished validation."""

from collections.abc import Sequence

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtSvgWidgets import QSvgWidget
from PySide6.QtWidgets import (
    QAbstractItemView,
    QGridLayout,
    QHeaderView,
    QPlainTextEdit,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from fpstation.gui.widgets import column, paragraph
from fpstation.report.validation import wording
from fpstation.report.validation.folder import Validation

_PLOTS = {
    "tippett-raw.svg": "Tippett, raw",
    "det.svg": "DET",
    "pav-raw.svg": "PAV, raw",
    "tippett.svg": "Tippett, calibrated",
    "ece.svg": "ECE",
    "tail.svg": "Non-mates above t",
}
_BY_COUNT = {
    ("raw", "eer"): "Equal\nerror rate",
    ("raw", "miss_rate"): "Missed\nat 0.1%",
    ("raw", "cllr"): "Cllr,\nraw",
    ("raw", "cllr_min"): "Cllr-min,\nraw",
    ("calibrated", "cllr"): "Cllr,\ncalibrated",
}


class Results(QWidget):
    def __init__(self, validation: Validation) -> None:
        super().__init__()
        assessment = validation.assessment
        model = assessment.job.settings.model
        self.tabs = QTabWidget()
        self.tabs.addTab(_figures(validation), "Figures")
        self.tabs.addTab(_by_count(validation), "By minutia count")
        self.tabs.addTab(_plots(validation), "Plots")
        if remarks := validation.summary.remarks():
            text = QPlainTextEdit(readOnly=True)
            text.setPlainText("\n\n".join(remarks))
            self.tabs.addTab(text, "Remarks")
        extent = paragraph(f"The {model} model on {wording.extent(assessment)}.")
        self.setLayout(column(extent, self.tabs))


def _figures(validation: Validation) -> QWidget:
    assessment, page = validation.assessment, QWidget()
    layout = QVBoxLayout(page)
    layout.setContentsMargins(0, 8, 0, 0)
    table = _table(wording.headline(assessment))
    table.setMaximumHeight((table.rowCount() + 1) * table.rowHeight(0))
    layout.addWidget(table, 100)
    layout.addWidget(paragraph(wording.footnote(assessment), "muted"))
    if assessment.calibration is not None:
        layout.addWidget(paragraph(wording.bounds(assessment.calibration.map)))
    if cautions := wording.cautions(assessment, validation.summary):
        layout.addWidget(paragraph("\n".join(cautions), "warning"))
    layout.addStretch(1)
    return page


def _by_count(validation: Validation) -> QTableWidget:
    rows = [["Minutiae\nin the mark", "Mates", "Non-mates", *_BY_COUNT.values()]]
    for group in validation.assessment.by_count:
        texts = (wording.figure_text(group, *key) for key in _BY_COUNT)
        figures = (f"{value}\n({span})" if span else value for value, span in texts)
        rows.append([group.name, f"{group.mates:,}", f"{group.non_mates:,}", *figures])
    return _table(rows)


def _table(rows: Sequence[Sequence[str]]) -> QTableWidget:
    header, *body = rows
    table = QTableWidget(len(body), len(header))
    table.setHorizontalHeaderLabels(list(header))
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setShowGrid(False)
    table.setAlternatingRowColors(True)
    table.setTabKeyNavigation(False)
    for r, row in enumerate(body):
        for c, text in enumerate(row):
            table.setItem(r, c, QTableWidgetItem(text))
    table.verticalHeader().hide()
    lines = 1 + max(text.count("\n") for row in body for text in row)
    table.verticalHeader().setDefaultSectionSize((lines + 1) * table.fontMetrics().height())
    table.setStyleSheet("QTableView::item, QHeaderView::section { padding-right: 14px; }")
    columns = table.horizontalHeader()
    columns.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignBottom)
    columns.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
    columns.setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
    return table


def _plots(validation: Validation) -> QWidget:
    """On white in either theme, as they are in the report."""
    page = QWidget()
    page.setStyleSheet("background: white; color: black;")
    grid = QGridLayout(page)
    for place, name in enumerate(name for name in _PLOTS if name in validation.plots):
        down, across = divmod(place, 3)
        picture, title = QSvgWidget(), paragraph(_PLOTS[name])
        picture.load(QByteArray(validation.plots[name]))
        picture.renderer().setAspectRatioMode(Qt.AspectRatioMode.KeepAspectRatio)
        picture.setAccessibleName(f"{_PLOTS[name]} plot")
        title.setAlignment(Qt.AlignmentFlag.AlignCenter)
        grid.addWidget(title, 2 * down, across)
        grid.addWidget(picture, 2 * down + 1, across)
        grid.setRowStretch(2 * down + 1, 1)
    return page
