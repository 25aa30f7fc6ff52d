"""What to ask before a report is written: whose it is, and on what paper."""

import base64
from contextlib import suppress

from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QLineEdit, QPushButton, QWidget

from fpstation.case import Case, edits
from fpstation.core import InputError
from fpstation.gui.state.preferences import Preferences
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import SPARE, Choice, column, label, row
from fpstation.gui.widgets.messages import dialog_buttons, files_to_open, show_error

PAPERS = ("a4", "letter")
_LOGO_HEIGHT, _LOGO_WIDTH = 26, 140
_MOST_LOGO_BYTES = 64 * 2**20


def usual_paper(preferences: Preferences) -> str:
    letter = QLocale().territory() in (QLocale.Country.UnitedStates, QLocale.Country.Canada)
    return preferences.paper if preferences.paper in PAPERS else PAPERS[letter]


class ReportDialog(QDialog):
    """The laboratory, its logo and the paper are remembered for the next case."""

    def __init__(self, parent: QWidget, state: WindowState, pair_in_view: bool) -> None:
        super().__init__(parent)
        self.setMinimumWidth(440)
        self.setWindowTitle("Export the report")
        self._state = state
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
        self.scope.show_value(not pair_in_view)
        self.scope.setEnabled(pair_in_view)
        form = QFormLayout(horizontalSpacing=12)
        form.addRow("&Covers", self.scope)
        form.setRowVisible(self.scope, state.session.whole_case)
        captions = ("Case &reference", "&Examiner", "&Laboratory")
        for caption, field in zip(captions, self.fields.values(), strict=True):
            form.addRow(caption, field)
        form.addRow("Logo", row(self.logo, SPARE, self.remove_logo, self.choose_logo))
        form.addRow("&Paper", self.papers)
        self.setLayout(column(form, dialog_buttons(self, "Export…"), margins=(14, 14), spacing=12))
        self._show_logo(self._png)
        if not details.reference or not details.examiner:
            self.fields["examiner" if details.reference else "reference"].setFocus()

    @property
    def paper(self) -> str:
        return PAPERS[self.papers.currentIndex()]

    @property
    def whole_case(self) -> bool:
        return bool(self.scope.value)

    def enter(self) -> None:
        """Put the answers into the case and the preferences."""
        session, preferences = self._state.session, self._state.preferences
        session.edit(edits.set_details, **{name: f.text() for name, f in self.fields.items()})
        if self._png != session.case.contents.get(session.case.details.logo or "", b""):
            session.edit(edits.set_logo, self._png or None)
        preferences.paper, preferences.laboratory = self.paper, self.fields["laboratory"].text()
        preferences.logo = base64.b64encode(self._png).decode()
        preferences.save()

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
