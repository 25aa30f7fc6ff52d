"""One row of a table, and its cells as flags and as files."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from fpstation.core import InputError
from fpstation.formats.errors import quoted
from fpstation.formats.tables import named_files
from fpstation.formats.tables.header import key

if TYPE_CHECKING:
    from fpstation.formats.tables.table import Table

_YES = "true t yes y mate mated same samesource genuine match wahr vrai waar verdadero ja oui si"
_NO = (
    "false f no n nonmate nonmated different differentsource impostor imposter nonmatch "
    "falsch faux onwaar falso nein non nee"
)
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_WHOLE = re.compile(r"\+?0*([01])([.,]0*)?([eE][+-]?0+)?")


@dataclass(slots=True)
class Row:
    """One row. `cells` are as typed, one for each column of the header.

    The errors of its methods name the column but not the place: see `place`.
    """

    table: "Table"
    line: int
    cells: tuple[str, ...]
    #: How many cells the line really had, not counting empty ones beyond the header.
    length: int

    @property
    def place(self) -> str:
        return f"{self.table.name}, line {self.line}"

    def __getitem__(self, column: str) -> str:
        """The trimmed cell, or "" if the table has no such column."""
        return self.text(column).strip()

    def text(self, column: str) -> str:
        """The cell with its white space."""
        if self.length > len(self.cells):
            raise InputError(
                f"the row has {self.length} cells but the header has {len(self.cells)}. Quote any "
                f"value that contains {self.table.delimiter!r}, such as a decimal comma."
            )
        index = self.table.columns.get(column)
        return "" if index is None else self.cells[index]

    def flag(self, column: str) -> bool:
        """A yes or a no, in any of the usual spellings."""
        cell = self[column]
        if whole := _WHOLE.fullmatch(unicodedata.normalize("NFKC", cell)):
            return whole[1] == "1"
        if key(cell) not in _FLAGS:
            raise InputError(f"{column} must be 1 or 0 (or yes or no), not {quoted(cell)}.")
        return _FLAGS[key(cell)]

    def path(self, column: str) -> Path:
        """The file that a cell names, relative to the table's own."""
        cell = self[column]
        if not cell or "\0" in cell:
            raise InputError(f"{column} does not name a file.")
        folder = Path(self.table.name).parent
        found = named_files.find(folder, cell)
        if not found and ("\ufffd" in cell or (self.table.legacy and not cell.isascii())):
            raise InputError(
                f"there is no file {quoted(cell)}. The list is not in Unicode, so the name may be "
                "misread: save it as UTF-8."
            )
        return found or folder / cell
