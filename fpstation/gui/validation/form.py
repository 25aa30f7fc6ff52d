"""The first page of the dialog: which pairs, which model, and where the results go."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QSpinBox, QVBoxLayout, QWidget

from fpstation.core import InputError, Settings
from fpstation.core.impression import MAX_PPI, MIN_PPI
from fpstation.core.models import MODELS
from fpstation.formats import CONVENTIONS, ReadOptions
from fpstation.gui.widgets import PathField, paragraph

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
_LISTS = "Lists (*.csv *.tsv *.txt *.xlsx *.ods)"
_JSON = "JSON files (*.json)"
_LETTER_COUNTRIES = (QLocale.Country.UnitedStates, QLocale.Country.Canada)


@dataclass(frozen=True, kw_only=True)
class Request:
    """With `prints`, `pairs` is a list of marks, and each is compared with every print."""

    pairs: Path
    prints: Path | None = None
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
        from fpstation.validation.two_lists import TwoLists

        own = load_parameters(self.parameters) if self.parameters else None
        job = ScoringRecipe(own or default_parameters(self.settings.model), self.settings)
        study = Study(
            lists=() if self.prints else (self.pairs,),
            two_lists=TwoLists(self.pairs, self.prints) if self.prints else None,
            plan=BatchPlan(recipe=job, reading=Reading(self.reading, self.reading)),
            label=self.label,
            scale=load_scale(self.scale) if self.scale else default_scale(),
        )
        return validate_into(self.folder, study, Watch(progress, cancelled), self.paper)


class ValidationForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.pairs = PathField("List of pairs", "", _LISTS)
        self.prints = PathField("List of prints", "Only with a list of marks", _LISTS)
        self.folder = PathField("Folder for the results", "A new folder beside the list")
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
        page.addWidget(paragraph(_COLUMNS, "muted"))
        page.addSpacing(10)
        page.addLayout(layout)
        page.addStretch(1)
        layout.addRow("&List of pairs or marks", self.pairs)
        layout.addRow("List of pri&nts", self.prints)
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

    def request(self) -> Request:
        if (pairs := self.pairs.path()) is None:
            raise InputError("Choose a list of pairs.")
        typed = self.ppi.text().strip()
        try:
            reading = ReadOptions(
                float(typed.replace(",", ".")) if typed else None, self.convention.currentData()
            )
        except ValueError:
            span = f"from {MIN_PPI:g} to {MAX_PPI:g}"
            raise InputError(f"The resolution must be a number {span}, not {typed!r}.") from None
        return Request(
            pairs=pairs,
            prints=self.prints.path(),
            folder=self.folder.path() or pairs.parent / f"{pairs.stem}-validation",
            label=self.label.text(),
            settings=Settings(model=self.model.currentText(), seed=self.seed.value()),
            parameters=self.parameters.path(),
            scale=self.scale.path(),
            reading=reading,
            paper=self.paper.currentData(),
        )
