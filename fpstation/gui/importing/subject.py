"""Adds a subject's prints from a card's file or a folder: whose they are, and what they show."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QSize
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QListWidgetItem, QWidget

from fpstation.case import Case, Edit, Subject, SubjectRole, edits
from fpstation.core import Cancelled, FpstationError, Impression, InputError
from fpstation.core.analysis import ImpressionType
from fpstation.core.wording import counted, minutiae
from fpstation.formats import LoadedInput, ReadOptions, read
from fpstation.formats.subject_files import guessed, read_subject
from fpstation.gui.importing.resolution import ResolutionField
from fpstation.gui.importing.thumbnail import icon, thumbnail
from fpstation.gui.messages import dialog_buttons, temporary, wait_for
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import Choice, bullets, column, gallery, label, paragraph, row, scrolling

SIDE = 104
#: The dialog's result when the examiner wants a single print of the file.
ONLY_ONE = 2
_COLUMNS = 7


class SortedFiles(NamedTuple):
    """`cards` has the files of each person; `others` are single marks or prints."""

    cards: list[list[Path]]
    others: list[Path]


def sort_files(paths: Sequence[Path]) -> SortedFiles:
    """A folder is one person, and so is a file, or a set of files, that names several fingers."""
    cards, others = [], []
    for path in paths:
        if path.is_dir():
            inside = sorted(path.glob("[!.]*"))
            only_folders = inside and all(each.is_dir() for each in inside)
            cards += [[each] for each in inside] if only_folders else [[path]]
        elif _is_card(path):
            cards.append([path])
        else:
            others.append(path)
    if len({guessed(path.name).finger for path in others} - {None}) > 1:
        return SortedFiles([*cards, others], [])
    return SortedFiles(cards, others)


def _is_card(path: Path) -> bool:
    with suppress(FpstationError):  # A bad file is reported when it is imported.
        stated = (entry.stated.analysis for entry in read(path).entries)
        known = {
            each.position for each in stated if each.impression_type is not ImpressionType.LATENT
        }
        return len(known - {None, 0}) > 1
    return False


def ask_subject(
    parent: QWidget, state: WindowState, paths: Sequence[Path]
) -> Callable[[Case], Edit] | None:
    """What makes the edit that adds the prints, or None if only one print of the file is wanted.

    It raises Cancelled if the examiner gives up.
    """
    name = paths[0].parent.name if len(paths) > 1 else paths[0].stem
    words = f"Reading {name}…"
    loaded, problems, pictures = wait_for(parent, state.jobs, words, partial(_read, paths))
    subjects = state.session.case.subjects
    fields = SubjectFields(subjects, _free(name, {each.name for each in subjects.values()}))
    one_file = len(paths) == 1 and paths[0].is_file()
    with temporary(SubjectDialog(parent, fields, pictures, problems, one_file=one_file)) as dialog:
        answer = dialog.exec()
    if answer == ONLY_ONE:
        return None
    if not answer:
        raise Cancelled
    known, name, role = fields.known, fields.text, fields.role.value
    if ppi := dialog.resolution.ppi:
        again = partial(read_subject, paths, ReadOptions(ppi=ppi))
        loaded = wait_for(parent, state.jobs, words, again).impressions
    if known:
        return partial(edits.add_prints, subject=known.id, prints=loaded)
    return partial(edits.add_subject, name=name, role=role, prints=loaded)


def _read(
    paths: Sequence[Path],
) -> tuple[Sequence[LoadedInput], Sequence[str], list[tuple[Impression, QImage]]]:
    found = read_subject(paths)
    if not found.impressions:
        raise InputError("\n".join((f"{paths[0]}: no print was found there.", *found.problems[:8])))
    pictures = [(each.impression, thumbnail(each.impression, SIDE)) for each in found.impressions]
    return found.impressions, found.problems, pictures


def _free(name: str, taken: set[str]) -> str:
    """Two folders of one name must not become one person by a mere press of Return."""
    names = (name, *(f"{name} {number}" for number in range(2, len(taken) + 2)))
    return next(each for each in names if each not in taken)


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
        self.resolution = ResolutionField(None, True)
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
    return f"{impression.label}\n{minutiae(count) if count else 'no minutiae'}"
