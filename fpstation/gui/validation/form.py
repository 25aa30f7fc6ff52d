"""The first page of the dialog: which pairs, which model, and where the results go."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QLocale, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QLineEdit,
    QRadioButton,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from fpstation.core import InputError, Settings
from fpstation.core.impression import MAX_PPI, MIN_PPI
from fpstation.core.models import MODELS
from fpstation.formats import CONVENTIONS, ReadOptions
from fpstation.gui.widgets import SPARE, PathField, paragraph, row

if TYPE_CHECKING:
    from fpstation.report.validation.folder import Validation

_PURPOSE = (
    "Test fpstation on your own marks and prints of known source. You get its error rates, a PDF "
    "report, and a calibration fitted to your data."
)
_COLUMNS = (
    "The list is a CSV file with the columns print and mark (paths relative to the list) and mated "
    "(1 or 0). Add print_finger and mark_finger if you can. To compare every mark with every "
    "print, give a list of marks instead, and one of prints: each with finger and person columns."
)
_TRIAL = (
    "Every mark, as its analysis was locked, is compared with every print of every case. The table "
    "gives each mark’s true source, in the columns case, mark, person and finger. The cases are "
    "only read, and their conclusions play no part. See “Running a trial” in the manual."
)
_LISTS = "Lists (*.csv *.tsv *.txt *.xlsx *.ods)"
_JSON = "JSON files (*.json)"
_LETTER_COUNTRIES = (QLocale.Country.UnitedStates, QLocale.Country.Canada)


@dataclass(frozen=True, kw_only=True)
class Request:
    """`table` lists pairs; or marks, with `prints`; or true sources, with a folder of `cases`."""

    table: Path
    prints: Path | None = None
    cases: Path | None = None
    folder: Path
    label: str
    settings: Settings
    parameters: Path | None
    scale: Path | None
    reading: ReadOptions
    paper: str

    def carry_out(
        self, progress: Callable[[str, int, int], object], cancelled: Callable[[], bool]
    ) -> "Validation":
        # Imported here, since SciPy and Matplotlib would stall the window for a second.
        from fpstation.batch.pair_list import Reading
        from fpstation.batch.recipe import ScoringRecipe
        from fpstation.batch.scoring import BatchPlan, Watch
        from fpstation.calibration.verbal_scale import default_scale, load_scale
        from fpstation.models.parameter_file import default_parameters, load_parameters
        from fpstation.report.validation.folder import validate_into
        from fpstation.validation.study import Study
        from fpstation.validation.trial import Trial
        from fpstation.validation.two_lists import TwoLists

        own = load_parameters(self.parameters) if self.parameters else None
        job = ScoringRecipe(own or default_parameters(self.settings.model), self.settings)
        study = Study(
            lists=() if self.prints or self.cases else (self.table,),
            two_lists=TwoLists(self.table, self.prints) if self.prints else None,
            trial=Trial(self.cases, self.table) if self.cases else None,
            plan=BatchPlan(recipe=job, reading=Reading(self.reading, self.reading)),
            label=self.label,
            scale=load_scale(self.scale) if self.scale else default_scale(),
        )
        return validate_into(self.folder, study, Watch(progress, cancelled), self.paper)


class ValidationForm(QWidget):
    #: What is needed to start has changed.
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.from_lists = QRadioButton("Lists of f&iles")
        self.from_lists.setChecked(True)
        self.from_trial = QRadioButton("The cases of a &trial")
        self.cases = PathField("Folder of cases", "")
        self.truth = PathField("Table of true sources", "", _LISTS)
        self._explanation = paragraph(_COLUMNS, "muted")
        self.pairs = PathField("List of pairs", "", _LISTS)
        self.prints = PathField("List of prints", "Only with a list of marks", _LISTS)
        self.folder = PathField("Folder for the results", "A new folder beside the list or table")
        self.label = QLineEdit(placeholderText="What the data is; case reports will quote this")
        self.model = QComboBox()
        self.model.addItems([*MODELS])
        self.parameters = PathField("Parameter file", "The model’s defaults", _JSON)
        self.scale = PathField("Verbal scale", "The shipped scale", _JSON)
        self.seed = QSpinBox(maximum=2**31 - 1)
        self.ppi = QLineEdit(placeholderText="As each file states, else 500")
        self.convention = QComboBox()
        self.convention.addItem("Not stated", None)
        for name in CONVENTIONS:
            self.convention.addItem(name, name)
        self.convention.setToolTip("For files such as .xyt that do not state their own.")
        self.paper = QComboBox()
        self.paper.addItem("A4", "a4")
        self.paper.addItem("Letter", "letter")
        self.paper.setCurrentIndex(int(QLocale().territory() in _LETTER_COUNTRIES))

        layout, page = QFormLayout(verticalSpacing=8), QVBoxLayout(self)
        page.setContentsMargins(0, 0, 0, 0)
        page.addWidget(paragraph(_PURPOSE))
        page.addLayout(row(self.from_lists, self.from_trial, SPARE))
        page.addWidget(self._explanation)
        page.addSpacing(10)
        page.addLayout(layout)
        page.addStretch(1)
        layout.addRow("&List of pairs or marks", self.pairs)
        layout.addRow("List of pri&nts", self.prints)
        layout.addRow("Folder of case&s", self.cases)
        layout.addRow("Table of tr&ue sources", self.truth)
        layout.addRow("&Description", self.label)
        layout.addRow("Results &folder", self.folder)
        heading = paragraph("Options", "heading")
        heading.setContentsMargins(0, 12, 0, 0)
        layout.addRow(heading)
        for caption, field in (
            ("&Model", self.model),
            ("&Parameters", self.parameters),
            ("S&eed", self.seed),
            ("&Resolution (ppi)", self.ppi),
            ("C&onvention", self.convention),
            ("Ver&bal scale", self.scale),
            ("P&aper", self.paper),
        ):
            if not isinstance(field, PathField):
                field.setFixedWidth(32 * self.fontMetrics().averageCharWidth())
            layout.addRow(caption, field)
        self._rows = layout
        self.from_trial.toggled.connect(self._show_rows)
        for field in (self.pairs, self.cases, self.truth):
            field.line.textChanged.connect(self.changed)
        self._show_rows()

    def table(self) -> Path | None:
        """The list or the table to start from, once all that is needed has been named."""
        if self.from_trial.isChecked():
            return self.truth.path() if self.cases.path() else None
        return self.pairs.path()

    def _show_rows(self) -> None:
        trial = self.from_trial.isChecked()
        self._explanation.setText(_TRIAL if trial else _COLUMNS)
        for field in (self.cases, self.truth):
            self._rows.setRowVisible(field, trial)
        for other in (self.pairs, self.prints, self.ppi, self.convention):
            self._rows.setRowVisible(other, not trial)
        self.changed.emit()

    def _reading(self) -> ReadOptions:
        typed = self.ppi.text().strip()
        try:
            return ReadOptions(
                float(typed.replace(",", ".")) if typed else None, self.convention.currentData()
            )
        except ValueError:
            span = f"from {MIN_PPI:g} to {MAX_PPI:g}"
            raise InputError(f"The resolution must be a number {span}, not {typed!r}.") from None

    def request(self) -> Request:
        if (table := self.table()) is None:
            raise InputError("Choose a list of pairs, or a trial’s cases and its table.")
        trial = self.from_trial.isChecked()
        return Request(
            table=table,
            prints=None if trial else self.prints.path(),
            cases=self.cases.path() if trial else None,
            folder=self.folder.path() or table.parent / f"{table.stem}-validation",
            label=self.label.text(),
            settings=Settings(model=self.model.currentText(), seed=self.seed.value()),
            parameters=self.parameters.path(),
            scale=self.scale.path(),
            reading=ReadOptions() if trial else self._reading(),
            paper=self.paper.currentData(),
        )
