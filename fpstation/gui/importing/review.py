"""Shows an import before it is made, and asks whatever the files leave open."""

from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QListWidgetItem,
    QWidget,
)

from fpstation.core.wording import minutiae
from fpstation.formats import CONVENTIONS, LoadedInput
from fpstation.formats.entry import CONVENTION_NOTE
from fpstation.gui.importing.draft import SIDE, Answers, Draft, Preview, Previews, make_previews
from fpstation.gui.importing.resolution import ResolutionField
from fpstation.gui.importing.thumbnail import icon
from fpstation.gui.messages import dialog_buttons, sentence
from fpstation.gui.state.jobs import Jobs, LatestJob
from fpstation.gui.widgets import SPARE, bullets, column, gallery, paragraph, restyle, row, say
from fpstation.imaging.flow import clear_best


class ReviewDialog(QDialog):
    def __init__(self, parent: QWidget, jobs: Jobs, draft: Draft, first: Previews) -> None:
        super().__init__(parent)
        self.setWindowTitle("Check the import")
        self._draft, self._shown = draft, first
        self._chosen_by_user, self._accept_when_ready, self._failure = False, False, ""
        self._latest = LatestJob(jobs)
        self.gallery = gallery(SIDE, lines=4 if draft.conventions else 1)
        self.advice, self.notes = paragraph(kind="muted"), paragraph(kind="warning")
        self.resolution = ResolutionField(draft.stated_ppi, draft.has_image)
        self.as_stored = QCheckBox(
            "The minutiae refer to the image as &stored, before it is turned"
        )
        self.as_stored.setChecked(not first.answers.upright)
        kept = "image" if draft.current and draft.current.image is not None else "minutiae"
        self.join = QCheckBox(f"&Keep the current {kept}")
        self.join.setChecked(True)
        buttons = dialog_buttons(self, "Import")
        self.confirm = buttons.button(buttons.StandardButton.Ok)
        self.confirm.setDefault(True)
        self._lay_out(buttons)
        self._show(first)
        self.gallery.itemSelectionChanged.connect(self._note_choice)
        for changed in (self.resolution.changed, self.as_stored.toggled, self.join.toggled):
            changed.connect(self._ask)
        self.finished.connect(self._latest.cancel)
        (self.confirm if self.confirm.isEnabled() else self.resolution).setFocus()

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        draft, grid = self._draft, self.gallery.gridSize()
        heading = draft.name
        if draft.conventions:
            heading = (
                f"{draft.source.contents.name} does not say how it counts positions and angles. "
                "Which reading is right?"
            )
        else:
            self.gallery.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
            self.gallery.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.gallery.setAccessibleName("Readings of the file")
        self.gallery.setWrapping(False)
        self.gallery.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        count = len(self._shown.previews)
        self.gallery.setFixedSize(count * grid.width() + 6, grid.height() + 10)
        questions = self.advice, self.as_stored, self.join, self.resolution, self.notes
        parts = paragraph(heading), row(SPARE, self.gallery, SPARE), *questions, SPARE, buttons
        self.setLayout(column(*parts, margins=(12, 12), spacing=9))
        self.as_stored.setVisible(draft.is_turned)
        self.join.setVisible(draft.current is not None)
        self.setMinimumWidth(max(540, self.gallery.width() + 24))

    @property
    def preview(self) -> Preview | None:
        if not self._draft.conventions:
            return self._shown.previews[0]
        rows = [self.gallery.row(item) for item in self.gallery.selectedItems()]
        return self._shown.previews[rows[0]] if rows else None

    @property
    def loaded(self) -> LoadedInput:
        assert self.preview
        return self.preview.loaded

    def _answers(self) -> Answers:
        return Answers(self.resolution.ppi, not self.as_stored.isChecked(), self.join.isChecked())

    def _ask(self) -> None:
        self._accept_when_ready = False
        self._latest.start(
            partial(make_previews, self._draft, self._answers()), self._receive, self._refuse
        )
        self._update()

    def _refuse(self, error: Exception) -> None:
        if not self._latest.superseded:
            self._failure, self._accept_when_ready = sentence(error), False
            self._update()

    def _receive(self, shown: Previews) -> None:
        if self._latest.superseded:
            return
        seen, self._failure = self.notes.text(), ""
        self._show(shown)
        # A warning that the last answer has raised must be seen first.
        if self._accept_when_ready and set(self.notes.text().splitlines()) <= {*seen.splitlines()}:
            self.accept()

    def _note_choice(self) -> None:
        self._chosen_by_user = bool(self.gallery.selectedItems())
        self._update()

    def _show(self, shown: Previews) -> None:
        row = self.gallery.currentRow() if self._chosen_by_user else shown.best
        self._shown = shown
        self.gallery.blockSignals(True)
        self.gallery.clear()
        for preview, picture in zip(shown.previews, shown.pictures, strict=True):
            item = QListWidgetItem(icon(picture), _caption(preview), self.gallery)
            item.setSizeHint(self.gallery.gridSize() - QSize(4, 4))
        if row is not None and self._draft.conventions:
            self.gallery.setCurrentRow(row)
        self.gallery.blockSignals(False)
        say(self.advice, _advice(shown) if self._draft.conventions else "")
        self._update()

    def _update(self) -> None:
        preview, fresh = self.preview, self._shown.answers == self._answers()
        obstacle = self._failure or (preview.obstacle if preview and fresh else "")
        notes = [obstacle] if obstacle else preview.loaded.impression.notes if preview else []
        notes = [note for note in notes if not note.startswith(CONVENTION_NOTE)]
        say(self.notes, bullets(notes))
        doubtful = obstacle or (preview and preview.loaded.impression.doubts)
        restyle(self.notes, "warning" if doubtful else "muted")
        self.confirm.setEnabled(bool(preview) and not obstacle and not self.resolution.problem)
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))

    def accept(self) -> None:
        """Only ever with the previews of the present answers; it waits for them if need be."""
        self._accept_when_ready = self._shown.answers != self._answers() and not self._failure
        if not self._accept_when_ready and self.confirm.isEnabled():
            super().accept()


def _caption(preview: Preview) -> str:
    impression = preview.loaded.impression
    if preview.convention is None:
        count = len(impression.minutiae)
        parts = [f"{impression.width} × {impression.height} pixels"] if impression.width else []
        return ", ".join(parts + [minutiae(count)] * bool(count))
    convention = CONVENTIONS[preview.convention]
    score = preview.agreement
    agreement = "" if score is None else f": follows the ridges {max(score, 0):.0%}"
    return f"{convention.title}{agreement}\n{convention.description}"


def _advice(shown: Previews) -> str:
    if shown.best is None:
        return (
            "There is no image to check these against. Choose by the program that wrote the file, "
            "or cancel and open the file together with its image."
        )
    if clear_best([preview.agreement for preview in shown.previews]) is None:
        return "No reading stands out as following the ridges. Look closely before you import."
    return "Minutiae should lie along the ridges. The reading that does so best was preselected."
