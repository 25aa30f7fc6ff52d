"""The settings of a comparison: model, seed, tolerance, parameters and calibration."""

from pathlib import Path

from PySide6.QtCore import QRegularExpression
from PySide6.QtGui import QRegularExpressionValidator
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDoubleSpinBox,
    QFormLayout,
    QLineEdit,
    QPushButton,
    QSpinBox,
    QWidget,
)

from fpstation.core.models import ELASTIC, MODELS
from fpstation.gui.messages import dialog_buttons, files_to_open, sentence
from fpstation.gui.state.jobs import Job
from fpstation.gui.state.options import Options
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import column, label, row, tip


class OptionsDialog(QDialog):
    """It closes only once the files have been read and found to suit each other."""

    def __init__(self, parent: QWidget, state: WindowState) -> None:
        super().__init__(parent)
        self.setWindowTitle("Comparison settings")
        self._state = state
        self._checking: Job | None = None
        self.model = QComboBox()
        self.model.addItems([model.capitalize() for model in MODELS])
        self.add_ridges = QCheckBox("Also weigh the &ridges, where both sides have an image")
        self.add_ridges.setToolTip(
            tip("With the elastic model, and its shipped parameters and calibration")
        )
        self.model.currentTextChanged.connect(
            lambda name: self.add_ridges.setEnabled(name.lower() == ELASTIC.name)
        )
        self.seed = QLineEdit()
        self.seed.setValidator(QRegularExpressionValidator(QRegularExpression("[0-9]{0,18}"), self))
        self.tolerance = QDoubleSpinBox(decimals=3, minimum=0.001, maximum=1, singleStep=0.01)
        self.budget = QSpinBox(minimum=1_000, maximum=10**9, singleStep=100_000)
        self.budget.setGroupSeparatorShown(True)
        self.parameters, self.calibration = QLineEdit(), QLineEdit()
        self.fault = label("", "warning", wrap=True)
        self.fault.hide()
        form = QFormLayout(horizontalSpacing=12)
        for caption, field, explanation in (
            (
                "&Model",
                self.model,
                "The published model’s figure, or else the elastic one’s, is shown too",
            ),
            ("&Seed", self.seed, "One seed gives one result, here and on the command line"),
            ("&Tolerance", self.tolerance, "The Monte Carlo error of log₁₀ Λ to reach"),
            ("&Budget", self.budget, "The most particles to spend on reaching it"),
        ):
            field.setToolTip(tip(explanation))
            form.addRow(caption, field)
        form.insertRow(1, "", self.add_ridges)
        for name, line in (("Parameters", self.parameters), ("Calibration", self.calibration)):
            line.setPlaceholderText("As shipped")
            line.setClearButtonEnabled(True)
            choose = QPushButton("Choose…", autoDefault=False)
            choose.setObjectName(name.lower())
            choose.clicked.connect(lambda _=False, name=name, line=line: self._choose(name, line))
            form.addRow(name, row(line, choose))
        buttons = dialog_buttons(self, "OK")
        usual = buttons.addButton(buttons.StandardButton.RestoreDefaults)
        usual.clicked.connect(lambda: self._show(Options()))
        note = label("These apply from the next comparison on, and each run records them.", "muted")
        self.setLayout(column(form, note, self.fault, buttons, margins=(14, 14), spacing=10))
        self._show(state.comparisons.options)

    @property
    def options(self) -> Options:
        files = (line.text().strip() for line in (self.parameters, self.calibration))
        parameters, calibration = (name and str(Path(name).absolute()) for name in files)
        return Options(
            [*MODELS][self.model.currentIndex()],
            int(self.seed.text() or 0),
            self.tolerance.value(),
            self.budget.value(),
            parameters,
            calibration,
            self.add_ridges.isChecked(),
        )

    def _show(self, options: Options) -> None:
        self.model.setCurrentText(options.model.capitalize())
        self.add_ridges.setChecked(options.add_ridges)
        self.seed.setText(str(options.seed))
        self.tolerance.setValue(options.tolerance)
        self.budget.setValue(options.budget)
        self.parameters.setText(options.parameters)
        self.calibration.setText(options.calibration)

    def _choose(self, name: str, line: QLineEdit) -> None:
        kinds = f"{name} (*.json);;All files (*)"
        for path in files_to_open(self, self._state.preferences, f"{name} file", kinds):
            line.setText(str(path))

    def accept(self) -> None:
        options = self.options
        if self._checking is not None:
            self._checking.cancel()
        self._checking = self._state.jobs.start(
            lambda _: options.keywords(), lambda _: self._adopt(options), failed=self._refuse
        )

    def _adopt(self, options: Options) -> None:
        self._state.choose(options)
        self.done(QDialog.DialogCode.Accepted)

    def _refuse(self, error: Exception) -> None:
        self.fault.setText(sentence(error))
        self.fault.show()
        self.resize(self.width(), self.heightForWidth(self.width()))

    def reject(self) -> None:
        if self._checking is not None:
            self._checking.cancel()
        super().reject()
