"""Asks whose prints a card or a folder holds, and shows them before they are added."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSize
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QListWidgetItem, QWidget

from fpstation.case import Subject, SubjectRole
from fpstation.core import Impression
from fpstation.core.wording import counted
from fpstation.gui.importing.resolution import ResolutionField
from fpstation.gui.importing.thumbnail import icon
from fpstation.gui.widgets import Choice, bullets, column, gallery, label, paragraph, row, scrolling
from fpstation.gui.widgets.messages import dialog_buttons

SIDE = 104
#: The dialog's result when the examiner wants a single print of the file.
ONLY_ONE = 2
_COLUMNS = 7


class SubjectFields(QWidget):
    """A subject's name and role. Typing a name that the case knows brings that subject's role."""

    def __init__(self, subjects: Mapping[int, Subject], name: str) -> None:
        super().__init__()
        self._known = {each.name: each for each in subjects.values()}
        self.name = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.name.setCompleter(None)  # type: ignore[arg-type]
        self.name.addItems(list(self._known))
        self.name.setAccessibleName("Name or code")
        self.name.setMinimumContentsLength(18)
        self.role = Choice({each: each.value for each in SubjectRole})
        self.role.setAccessibleName("Role")
        self.setLayout(layout := row(self.name, label("Role"), self.role, spacing=10))
        layout.setStretch(0, 1)
        self.setFocusProxy(self.name)
        self.name.editTextChanged.connect(self._follow)
        self.name.setEditText(name)
        self._follow()

    @property
    def text(self) -> str:
        return self.name.currentText().strip()

    @property
    def known(self) -> Subject | None:
        return self._known.get(self.text)

    def _follow(self) -> None:
        self.role.setEnabled(bool(self.text) and self.known is None)
        if self.known:
            self.role.show_value(self.known.role)


class SubjectDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        fields: SubjectFields,
        prints: Sequence[tuple[Impression, QImage]],
        problems: Sequence[str],
        *,
        one_file: bool,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Add a subject")
        self.fields, self._count = fields, len(prints)
        self.gallery = gallery(SIDE, lines=3)
        self.gallery.setAccessibleName("The subject’s prints")
        self.gallery.setSelectionMode(self.gallery.SelectionMode.NoSelection)
        for impression, picture in prints:
            item = QListWidgetItem(icon(picture), _caption(impression), self.gallery)
            item.setSizeHint(self.gallery.gridSize() - QSize(4, 4))
        images = [each for each, _ in prints if each.image is not None]
        self._unscaled = any(each.ppi is None for each in images)
        self.resolution = ResolutionField(None, True, None)
        doubts = [f"{each.label}: {doubt}" for each, _ in prints for doubt in each.doubts]
        notes = scrolling(paragraph(bullets((*problems, *doubts)), "warning"))
        notes.setFixedHeight(4 * self.fontMetrics().lineSpacing() + 12)
        bare = sum(not each.minutiae for each in images)
        self.advice = label(
            f"Minutiae will be proposed in {counted(bare, 'image')}, while you work on.", "muted"
        )
        buttons = dialog_buttons(self, "Add")
        self.add = buttons.button(buttons.StandardButton.Ok)
        if one_file:
            only = buttons.addButton("Only One Print…", buttons.ButtonRole.ResetRole)
            only.clicked.connect(lambda: self.done(ONLY_ONE))
        form = QFormLayout(horizontalSpacing=10)
        form.addRow("&Name or code", fields)
        parts = form, self.gallery, self.resolution, notes, self.advice, buttons
        self.setLayout(layout := column(*parts, margins=(12, 12), spacing=8))
        layout.setStretch(1, 1)
        self.resolution.setVisible(self._unscaled)
        notes.setVisible(bool(problems or doubts))
        self.advice.setVisible(bare > 0)
        grid, rows = self.gallery.gridSize(), min(-(-len(prints) // _COLUMNS), 2.2)
        wanted = QSize(_COLUMNS * grid.width() + 44, round(rows * grid.height()) + 20)
        rest = self.sizeHint().height() - self.gallery.sizeHint().height()
        self.resize((wanted + QSize(0, rest)).boundedTo(parent.window().size()))
        for changed in (fields.name.editTextChanged, self.resolution.changed):
            changed.connect(self._refresh)
        fields.setFocus()
        self._refresh()

    def _refresh(self) -> None:
        known, count = self.fields.known, counted(self._count, "Print")
        self.add.setText(f"Add {count} to This Subject" if known else f"Add {count}")
        self.add.setEnabled(
            bool(self.fields.text) and not (self._unscaled and self.resolution.problem)
        )


def _caption(impression: Impression) -> str:
    count = len(impression.minutiae)
    return (
        f"{impression.label}\n{counted(count, 'minutia', 'minutiae') if count else 'no minutiae'}"
    )
