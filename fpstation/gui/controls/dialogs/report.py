"""What to ask before a report is written: whose it is, on what paper, and who signs it."""

import base64
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFormLayout,
    QLineEdit,
    QPushButton,
    QWidget,
)

from fpstation.case import Case, edits
from fpstation.case.progress import unfinished
from fpstation.core import InputError
from fpstation.gui.messages import dialog_buttons, files_to_open, show_error, wait_for
from fpstation.gui.state.late_imports import IMPORTING
from fpstation.gui.state.preferences import Preferences
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import SPARE, Choice, PathField, column, label, row

if TYPE_CHECKING:
    from fpstation.report.signing import SigningKey

PAPERS = ("a4", "letter")
_LOGO_HEIGHT, _LOGO_WIDTH = 26, 140
_MOST_LOGO_BYTES = 64 * 2**20
_MOST_MARKS_NAMED = 12


def usual_paper(preferences: Preferences) -> str:
    letter = QLocale().territory() in (QLocale.Country.UnitedStates, QLocale.Country.Canada)
    return preferences.paper if preferences.paper in PAPERS else PAPERS[letter]


def _open_key(path: Path, passphrase: str) -> "SigningKey":
    with IMPORTING:
        from fpstation.report.signing import SigningKey

    return SigningKey(path, passphrase)


class ReportDialog(QDialog):
    """The laboratory, its logo, the paper and the certificate are remembered for the next case."""

    def __init__(self, parent: QWidget, state: WindowState, pair: tuple[int, int] | None) -> None:
        super().__init__(parent)
        self.setMinimumWidth(440)
        self.setWindowTitle("Export the report" + " of the whole case" * (pair is None))
        self._state, self._pair = state, pair
        #: What signs the report, once the dialog has been accepted.
        self.key: SigningKey | None = None
        case, preferences = state.session.case, state.preferences
        details = case.details
        self.fields = {
            "reference": QLineEdit(details.reference),
            "examiner": QLineEdit(details.examiner),
            "laboratory": QLineEdit(details.laboratory or preferences.laboratory),
        }
        self._png = case.contents[details.logo] if details.logo else b""
        if not details.logo and not details.laboratory:
            with suppress(ValueError):
                self._png = base64.b64decode(preferences.logo)
        self.logo = label("", "muted")
        self.logo.setFixedHeight(_LOGO_HEIGHT)
        self.choose_logo = QPushButton("Choose…", autoDefault=False)
        self.remove_logo = QPushButton("Remove", autoDefault=False)
        self.choose_logo.clicked.connect(self._choose_logo)
        self.remove_logo.clicked.connect(lambda: self._show_logo(b""))
        self.papers = QComboBox()
        self.papers.addItems([paper.capitalize() for paper in PAPERS])
        self.papers.setCurrentText(usual_paper(preferences).capitalize())
        self.scope = Choice({False: "this comparison", True: "the whole case"})
        self.scope.show_value(pair is None)
        form = self._form = QFormLayout(horizontalSpacing=12)
        form.addRow("&Covers", self.scope)
        form.setRowVisible(self.scope, state.session.whole_case and pair is not None)
        captions = ("Case &reference", "&Examiner", "&Laboratory")
        for caption, field in zip(captions, self.fields.values(), strict=True):
            form.addRow(caption, field)
        form.addRow("Logo", row(self.logo, SPARE, self.remove_logo, self.choose_logo))
        form.addRow("&Paper", self.papers)
        self._add_signing(preferences.certificate)
        self.unfinished = label("", "warning", wrap=True)
        buttons = dialog_buttons(self, "Export…")
        layout = column(self.unfinished, form, buttons, margins=(14, 14), spacing=12)
        self.setLayout(layout)
        self.scope.currentIndexChanged.connect(self._refresh)
        self._refresh()
        self._show_logo(self._png)
        if not details.reference or not details.examiner:
            self.fields["examiner" if details.reference else "reference"].setFocus()
        elif self.sign.isChecked():
            self.passphrase.setFocus()

    @property
    def paper(self) -> str:
        return PAPERS[self.papers.currentIndex()]

    @property
    def whole_case(self) -> bool:
        return bool(self.scope.value)

    def accept(self) -> None:
        """A certificate that cannot sign keeps the dialog open, to be put right."""
        path = self.certificate.path()
        try:
            self.key = self._opened_key(path) if self.sign.isChecked() else None
        except InputError as error:
            self.refusal.setText(str(error).replace(str(path), path.name) if path else str(error))
            self._refresh()
            self.passphrase.setFocus()
        else:
            super().accept()
        finally:
            self.passphrase.setText("")  # Unlike clear(), this cannot be undone.

    def enter(self) -> None:
        """Put the answers into the case and the preferences."""
        session, preferences = self._state.session, self._state.preferences
        session.edit(edits.set_details, **{name: f.text() for name, f in self.fields.items()})
        if self._png != session.case.contents.get(session.case.details.logo or "", b""):
            session.edit(edits.set_logo, self._png or None)
        preferences.paper, preferences.laboratory = self.paper, self.fields["laboratory"].text()
        preferences.logo = base64.b64encode(self._png).decode()
        preferences.certificate = str(self.key.path.absolute()) if self.key else ""
        preferences.save()

    def _add_signing(self, remembered: str) -> None:
        self.sign = QCheckBox("&Sign with the laboratory’s certificate")
        self.sign.setChecked(bool(remembered))
        self.sign.toggled.connect(self._refresh)
        kinds = "Certificates with a key (*.p12 *.pfx)"
        self.certificate = PathField("The laboratory’s certificate", "A .p12 or .pfx file", kinds)
        self.certificate.line.setText(remembered)
        self.passphrase = QLineEdit(placeholderText="Never stored")
        self.passphrase.setEchoMode(QLineEdit.EchoMode.Password)
        self.refusal = label("", "warning", wrap=True)
        self._form.addRow("", self.sign)
        self._form.addRow("Cer&tificate", self.certificate)
        self._form.addRow("P&assphrase", self.passphrase)
        self._form.addRow(self.refusal)

    def _refresh(self) -> None:
        pair = None if self.whole_case else self._pair
        left = unfinished(self._state.session.case, pair, _MOST_MARKS_NAMED)
        self.unfinished.setText("\n".join(left))
        self.unfinished.setVisible(bool(left))
        signing = self.sign.isChecked()
        self._form.setRowVisible(self.certificate, signing)
        self._form.setRowVisible(self.passphrase, signing)
        self._form.setRowVisible(self.refusal, signing and bool(self.refusal.text()))
        if self.isVisible() and (layout := self.layout()):
            layout.activate()
            self.resize(self.width(), max(layout.totalHeightForWidth(self.width()), 0))

    def _opened_key(self, path: Path | None) -> "SigningKey":
        if path is None:
            raise InputError("Choose the file that holds the certificate and its key.")
        work = partial(_open_key, path, self.passphrase.text())
        return wait_for(self, self._state.jobs, "Opening the certificate…", work, cancel=False)

    def _choose_logo(self) -> None:
        kinds = "Images (*.png *.jpg *.jpeg *.tif *.tiff *.bmp *.gif)"
        for path in files_to_open(self, self._state.preferences, "The laboratory’s logo", kinds):
            try:
                with path.open("rb") as file:
                    edit = edits.set_logo(Case(), file.read(_MOST_LOGO_BYTES))
            except (OSError, InputError) as error:
                show_error(self, InputError(f"{path}: {getattr(error, 'strerror', error)}"))
            else:
                self._show_logo(*edit.contents.values())

    def _show_logo(self, png: bytes) -> None:
        picture, ratio = QPixmap(), self.devicePixelRatioF()
        self._png = png if png and picture.loadFromData(png) else b""
        self.remove_logo.setVisible(bool(self._png))
        if not self._png:
            self.logo.setText("None")
            return
        picture = picture.scaled(
            round(_LOGO_WIDTH * ratio),
            round(_LOGO_HEIGHT * ratio),
            Qt.AspectRatioMode.KeepAspectRatio,
            Qt.TransformationMode.SmoothTransformation,
        )
        picture.setDevicePixelRatio(ratio)
        self.logo.setPixmap(picture)
