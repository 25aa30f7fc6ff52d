"""The steps of an import: read the files, choose among their impressions, review."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QDialog, QListWidgetItem, QWidget

from fpstation.core import Cancelled, FpstationError, Impression, InputError
from fpstation.core.files import IMAGE_SUFFIXES, StrPath
from fpstation.core.wording import minutiae
from fpstation.formats import Contents, LoadedInput, ReadOptions, Unstated, read
from fpstation.formats.entry import FileEntry
from fpstation.formats.errors import within
from fpstation.formats.importing import ChosenEntry, choose
from fpstation.gui.importing.draft import Draft, first_previews, needs_review
from fpstation.gui.importing.review import ReviewDialog
from fpstation.gui.importing.thumbnail import icon, thumbnail
from fpstation.gui.messages import accepted, dialog_buttons, show_error, wait_for
from fpstation.gui.state.jobs import Jobs
from fpstation.gui.widgets import column, gallery, paragraph

#: Files are known by their content, so the first filter hides nothing.
FILE_FILTER = (
    "All files (*);;"
    f"Images and scans (*{' *'.join(IMAGE_SUFFIXES)});;"
    "ANSI/NIST transactions (*.an2 *.an2k *.eft *.ebts *.lff *.lffs *.nist *.xml);;"
    "Minutiae (*.csv *.tsv *.txt *.xlsx *.xls *.ods "
    "*.xyt *.min *.mnt *.iso *.ist *.fmr *.ansi *.dat)"
)
_SIDE = 156
_MOST_COLUMNS, _MOST_ROWS = 5, 2


class Offer(NamedTuple):
    """One of a file's several impressions, as it is offered."""

    picture: QImage
    text: str
    usable: bool


def ask_import(
    parent: QWidget, jobs: Jobs, paths: Sequence[StrPath], current: Impression | None = None
) -> LoadedInput | None:
    """One impression from a file, or from an image and its minutiae. Errors are shown here.

    Minutiae alone are laid on the image of `current`. An image alone is joined to the minutiae of
    `current` if those have no image yet. The result's files are only the new ones.
    """
    if not paths:
        return None
    try:
        if len(paths) > 2:
            raise InputError("Open one file at a time, or an image together with its minutiae.")
        draft = Draft.of([_source(parent, jobs, Path(path)) for path in paths], current)
        first = wait_for(parent, jobs, f"Checking {draft.name}…", partial(first_previews, draft))
        if not needs_review(draft, first):
            return _named(first.previews[0].loaded, draft)
        dialog = ReviewDialog(parent, jobs, draft, first)
        return _named(dialog.loaded, draft) if accepted(dialog) else None
    except Cancelled:
        return None
    except FpstationError as error:
        show_error(parent, error)
        return None


def _named(loaded: LoadedInput, draft: Draft) -> LoadedInput:
    """One of a file's several impressions says which it is, as the file's name cannot."""
    source = draft.source
    if draft.current is not None or len(source.contents.entries) == 1:
        return loaded
    title = source.entry.title.partition(" (Type-")[0]
    label = f"{title}, no. {source.number} of {loaded.impression.label}"
    return loaded._replace(impression=replace(loaded.impression, label=label))


def _source(parent: QWidget, jobs: Jobs, path: Path) -> ChosenEntry:
    contents, shown = wait_for(parent, jobs, f"Reading {path.name}…", partial(_read, path))
    if not any(offer.usable for offer in shown):
        return choose(contents, 1)
    dialog = ChooserDialog(parent, contents.name, shown)
    if not accepted(dialog):
        raise Cancelled
    return choose(contents, dialog.number)


def _read(path: Path) -> tuple[Contents, list[Offer]]:
    contents = read(path)
    with within(str(path)):
        contents = contents.decoded()
        several = contents.entries if len(contents.entries) > 1 else ()
        return contents, [_offer(number, entry) for number, entry in enumerate(several, 1)]


def _offer(number: int, entry: FileEntry) -> Offer:
    stated = entry.stated
    try:
        shown = entry.impression(ReadOptions())
    except Unstated:
        shown = entry.picture().impression(ReadOptions())
    count = len(stated.minutiae)
    marked = minutiae(count) if count else "no minutiae"
    image = f"{stated.ppi:.0f} ppi" if stated.ppi else "ppi unknown"
    if stated.image is None:
        image = "image unread" if entry.damage else "no image"
    name, _, record = entry.title.partition(" (Type-")
    lines = [f"{number}. {name}", f"{image}, {'minutiae unread' if entry.unread else marked}"]
    lines += [f"Type-{record.replace(')', '')}"] if record else []
    usable = stated.image is not None or bool(count)
    return Offer(thumbnail(shown, _SIDE), "\n".join(lines), usable)


class ChooserDialog(QDialog):
    def __init__(self, parent: QWidget, name: str, shown: Sequence[Offer]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choose an impression")
        self.gallery = gallery(_SIDE, lines=3)
        self.gallery.setAccessibleName("Impressions")
        grid = self.gallery.gridSize()
        for offer in shown:
            item = QListWidgetItem(icon(offer.picture), offer.text, self.gallery)
            item.setSizeHint(grid - QSize(6, 6))
            if not offer.usable:
                item.setFlags(Qt.ItemFlag.NoItemFlags)
        buttons = dialog_buttons(self, "Import")
        self.choose = buttons.button(buttons.StandardButton.Ok)
        self.gallery.itemDoubleClicked.connect(self.choose.click)
        self.gallery.itemSelectionChanged.connect(self._update)
        question = paragraph(f"{name} holds {len(shown)} impressions. Which do you want?")
        self.setLayout(column(question, self.gallery, buttons, margins=(12, 12)))
        columns = min(max(len(shown), 3), _MOST_COLUMNS)
        rows = min(-(-len(shown) // columns), _MOST_ROWS + 0.3)
        self.resize(columns * grid.width() + 50, int(rows * grid.height()) + 90)
        self.gallery.setCurrentRow(next((i for i, offer in enumerate(shown) if offer.usable), -1))
        self._update()

    @property
    def number(self) -> int:
        """The chosen impression, from 1."""
        return self.gallery.currentRow() + 1

    def _update(self) -> None:
        self.choose.setEnabled(bool(self.gallery.selectedItems()))
