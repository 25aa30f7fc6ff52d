"""Asks which of a file's several impressions to import."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QListWidgetItem, QVBoxLayout, QWidget

from fpstation.formats import Contents, ReadOptions, Unstated
from fpstation.formats.entry import FileEntry
from fpstation.gui.importing.thumbnail import icon, thumbnail
from fpstation.gui.widgets import gallery, paragraph

_SIDE = 156
_MOST_COLUMNS, _MOST_ROWS = 5, 2


class Card(NamedTuple):
    picture: QImage
    text: str
    usable: bool


def cards(contents: Contents) -> list[Card]:
    """For contents whose images are decoded. This is for a worker thread."""
    return [_card(number, entry) for number, entry in enumerate(contents.entries, 1)]


def _card(number: int, entry: FileEntry) -> Card:
    stated = entry.stated
    try:
        shown = entry.impression(ReadOptions())
    except Unstated:
        shown = entry.picture().impression(ReadOptions())
    count = len(stated.minutiae)
    minutiae = f"{count or 'no'} minutia{'' if count == 1 else 'e'}"
    image = f"{stated.ppi:.0f} ppi" if stated.ppi else "ppi unknown"
    if stated.image is None:
        image = "image unread" if entry.damage else "no image"
    name, _, record = entry.title.partition(" (Type-")
    lines = [f"{number}. {name}", f"{image}, {'minutiae unread' if entry.unread else minutiae}"]
    lines += [f"Type-{record.replace(')', '')}"] if record else []
    usable = stated.image is not None or bool(count)
    return Card(thumbnail(shown, _SIDE), "\n".join(lines), usable)


class ChooserDialog(QDialog):
    def __init__(self, parent: QWidget, name: str, shown: Sequence[Card]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choose an impression")
        self.gallery = gallery(_SIDE, lines=3)
        self.gallery.setAccessibleName("Impressions")
        grid = self.gallery.gridSize()
        for card in shown:
            item = QListWidgetItem(icon(card.picture), card.text, self.gallery)
            item.setSizeHint(grid - QSize(6, 6))
            if not card.usable:
                item.setFlags(Qt.ItemFlag.NoItemFlags)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.choose = buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.gallery.itemDoubleClicked.connect(self.choose.click)
        self.gallery.itemSelectionChanged.connect(self._update)
        layout = QVBoxLayout(self)
        layout.addWidget(paragraph(f"{name} holds {len(shown)} impressions. Which do you want?"))
        layout.addWidget(self.gallery, 1)
        layout.addWidget(buttons)
        columns = min(max(len(shown), 3), _MOST_COLUMNS)
        rows = min(-(-len(shown) // columns), _MOST_ROWS + 0.3)
        self.resize(columns * grid.width() + 50, int(rows * grid.height()) + 90)
        self.gallery.setCurrentRow(next((i for i, card in enumerate(shown) if card.usable), -1))
        self._update()

    @property
    def number(self) -> int:
        """The chosen impression, from 1."""
        return self.gallery.currentRow() + 1

    def _update(self) -> None:
        self.choose.setEnabled(bool(self.gallery.selectedItems()))
