"""The one reader of tables, as people and spreadsheets save them: delimited text or a workbook.

    with open_table(path, PAIR_COLUMNS, required=("print", "mark")) as table:
        for row in table:
            print(row.line, row.path("mark"), row.cells)

Rows are streamed. Titles above the header, empty rows and repeated headers are set aside.
Tables are written here too, as CSV that a spreadsheet will not run as formulas.
"""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from fpstation.core import InputError
from fpstation.core.files import StrPath
from fpstation.core.impression import MAX_PPI, MIN_PPI, Doubt, checked_ppi
from fpstation.core.wording import listed
from fpstation.formats.errors import Placed, quoted, within
from fpstation.formats.signatures import is_container
from fpstation.formats.tables import numbers, statements
from fpstation.formats.tables.header import Columns, NoHeader, find_header, key, known_headings
from fpstation.formats.tables.lookalikes import lookalikes
from fpstation.formats.tables.text import (
    LEGACY,
    as_text,
    code_page_guess,
    code_page_of,
    encoding_of,
    find_file,
    guess_note,
)

_YES = "true t yes y mate mated same samesource genuine match wahr vrai waar verdadero ja oui si"
_NO = (
    "false f no n nonmate nonmated different differentsource impostor imposter nonmatch "
    "falsch faux onwaar falso nein non nee"
)
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_WHOLE = re.compile(r"\+?0*([01])([.,]0*)?([eE][+-]?0+)?")

PAIR_COLUMNS: Columns = {
    "print": ("print file", "print path", "exemplar", "reference", "known", "gallery", "tenprint"),
    "mark": ("mark file", "mark path", "latent", "fingermark", "questioned", "probe", "trace"),
    "mated": ("mate", "same source", "same finger", "genuine", "match", "ground truth"),
    "print_finger": ("print finger id", "exemplar finger", "reference finger"),
    "mark_finger": ("mark finger id", "latent finger", "probe finger"),
}

_FILE_COLUMNS, _NAMES_TRIED = ("print", "mark"), 200
_MAX_LINE = 2**20
_REMARKS_KEPT = 400

#: How the note starts that names a sheet which was left out.
SKIPPED_SHEET = "Skipped the sheet"
#: A spreadsheet's error, in any language, or a number too wide for its column.
_ERROR = re.compile(
    r"(#(N/[ABD]|NV|Н/Д|##+|[¡¿]?[^\W\d][\w/]+[!?])|Err:\d+|#\S+(?= in))( in cell [A-Z]+\d+)?"
)
_FILE_NAME = re.compile(r"\w\.[a-zA-Z]\w{1,5}$")

_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|\.\d+)([eE][+-]?\d+)?")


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
        cell = "" if index is None else self.cells[index]
        if cell.startswith(("#", "Err:")) and is_error(cell):
            advice = " Open the workbook in a spreadsheet, and save it." * ("#UNCALC" in cell)
            raise InputError(f"{column} holds the error {cell.strip()}.{advice}")
        return cell

    def number(self, column: str, low: float, high: float) -> float | None:
        """The number from `low` to `high`, or None for an empty cell.

        Whether "1,000" is one or a thousand follows from those limits, or else from the column.
        """
        if not (cell := self[column]):
            return None
        values = {} if numbers.unit_after(cell) else numbers.possible_values(cell)
        values = {mark: value for mark, value in values.items() if low <= value <= high}
        if not values:
            raise InputError(f"{column} must be from {low:g} to {high:g}, not {quoted(cell)}.")
        if len(set(values.values())) == 1:
            return min(values.values())
        if (mark := self.table.decimal_mark(column)) is None:
            raise InputError(
                f"{column} is ambiguous: {quoted(cell)} may be {min(values.values()):g} or "
                f"{max(values.values()):g}. Write it without a thousands separator, or with "
                "another number of decimals."
            )
        return values[mark]

    def ppi(self, column: str) -> float | None:
        """A resolution as people type it: "1,000", "1000 dpi" or "39.4 px/mm"."""
        if not (cell := self[column]):
            return None
        values = numbers.possible_values(cell).values()
        if values and numbers.unit_after(cell) in ("", "ppi", "dpi"):
            return checked_ppi(next((v for v in values if MIN_PPI <= v <= MAX_PPI), max(values)))
        stated = set(statements.resolutions(cell))
        if len(stated) != 1:
            raise InputError(f"{column} must be a number, as in 1000 ppi, not {quoted(cell)}.")
        return stated.pop()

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
        found = find_file(folder, cell)
        if not found and ("\ufffd" in cell or (self.table.legacy and not cell.isascii())):
            raise InputError(
                f"there is no file {quoted(cell)}. The list is not in Unicode, so the name may be "
                "misread: save it as UTF-8."
            )
        return found or folder / cell


def is_error(cell: str) -> bool:
    return bool(_ERROR.fullmatch(cell.strip()))


class Table:
    """`header` is as typed; `columns` gives the index of each known column that is present.

    `words` are the keys of other words that it may hold, by which its code page can be told.
    """

    def __init__(
        self,
        file: BinaryIO,
        name: str,
        columns: Columns,
        required: Sequence[str],
        code_page: str | None = None,
        words: Collection[str] = (),
    ) -> None:
        self.name, self._wanted = name, (columns, required)
        if code_page is None and (code_page := encoding_of(file)) == LEGACY:
            code_page = code_page_guess(file, {*known_headings(columns), *words})
        self._text = as_text(file, code_page)
        #: The file is not Unicode, so letters beyond ASCII may be misread.
        self.legacy = not self._text.encoding.startswith("utf")
        #: What the user should be told about how the file was read.
        self.notes = [guess_note(self._text.encoding)] if self.legacy else []
        #: The lines at which the header has occurred again, so far.
        self.repeats: list[int] = []
        self._line = 0
        self._lines = self._read_lines()
        #: For each line of a sheet, the columns that are merged along it.
        self.spans: dict[int, list[range]] = {}
        self._decimal_marks: dict[str, str | None] = {}
        try:
            self.delimiter, self.header, self.columns, titles = find_header(
                self._lines, columns, required
            )
        except InputError as error:
            error.args = (" ".join((str(error), *self.notes)),)
            raise
        #: The text above the header, and the first comments among the rows read so far.
        self.remarks = titles

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def decimal_mark(self, column: str) -> str | None:
        """The mark for decimals that a list's column shows, or its other numbers do, if any."""
        if column not in self._decimal_marks:
            self._decimal_marks[column] = None
            with suppress(InputError), open_table(self.name, *self._wanted) as again:
                names = (n for n in self.columns if n in (column, "chance") or n.endswith("_ppi"))
                places = [self.columns[name] for name in names]
                cells = ((row.line, row.cells[i], math.inf) for row in again for i in places)
                self._decimal_marks[column] = numbers.decimal_mark(cells, self.delimiter)
        return self._decimal_marks[column]

    def _read_lines(self) -> Iterator[str]:
        while line := self._text.readline(_MAX_LINE):
            self._line += 1
            if len(line) == _MAX_LINE:
                raise Placed(f"line {self._line}: longer than the limit of {_MAX_LINE} characters.")
            yield line.lstrip("\ufeff").rstrip("\0\x1a")

    def __iter__(self) -> Iterator[Row]:
        with within(self.name):
            yield from self.rows()

    def rows(self) -> Iterator[Row]:
        """As iterating, but an error does not name the file."""
        width, line = len(self.header), self._line + 1
        lines = self._lines
        if self.delimiter == " ":
            lines = (text.replace("\t", " ").strip() for text in lines)
        try:
            for cells in csv.reader(
                lines, delimiter=self.delimiter, skipinitialspace=True, strict=True
            ):
                while len(cells) > width and not cells[-1].strip():
                    cells.pop()
                text = "".join(cells)
                if text.strip() and not self._is_aside(cells):
                    padding = [""] * (width - len(cells))
                    kept = map(unguarded, cells[:width]) if "'" in text else cells[:width]
                    row = Row(self, line, (*kept, *padding), len(cells))
                    yield self._unmerged(row) if line in self.spans else row
                line = self._line + 1
        except csv.Error as error:
            raise Placed(f"line {line}: a quotation mark is out of place ({error}).") from error

    def _unmerged(self, row: Row) -> Row:
        """A cell that is merged over several columns holds for each, unless it is all the row."""
        cells = list(row.cells)
        for span in self.spans[row.line] if sum(map(bool, cells)) > 1 else ():
            for index in (index for index in self.columns.values() if index in span):
                cells[index] = cells[span.start]
        return Row(self, row.line, tuple(cells), row.length)

    def rewind_for_names(self) -> set[str]:
        """Some file names that are not ASCII. The table is spent, and its file is at its start."""
        names: set[str] = set()
        places = [self.columns[column] for column in _FILE_COLUMNS if column in self]
        with suppress(InputError):
            for row in self.rows():
                names.update(row.cells[i].strip() for i in places if not row.cells[i].isascii())
                if len(names) > _NAMES_TRIED:
                    break
        self._text.seek(0)
        self._text.detach()
        return names

    def _is_aside(self, cells: list[str]) -> bool:
        """A comment or a Markdown fence on a line of its own, or the header again."""
        if len(cells) == 1 and cells[0].startswith("```"):
            return True
        if cells[0].startswith("#") and not is_error(cells[0]):
            comment = cells[0].startswith("# ") or not "".join(cells[1:]).strip()
            if comment and len(self.remarks) < _REMARKS_KEPT:
                self.remarks.append(self.delimiter.join(cells))
            return comment
        again = cells[0].strip() == self.header[0] and tuple(map(str.strip, cells)) == self.header
        if again and len(self.repeats) < _REMARKS_KEPT:
            self.repeats.append(self._line)
        return again


@contextmanager
def open_table(path: StrPath, columns: Columns, required: Sequence[str]) -> Iterator[Table]:
    """`columns` maps each column's name to its synonyms. Errors name the file and the line."""
    try:
        file = Path(path).open("rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from error
    with file:
        with within(str(path)):
            source = file if file.seekable() else io.BytesIO(file.read())
            start = source.read(8)
            source.seek(0)
            opener = _open_sheet if is_container(start) else _open_text
            table = opener(source, str(path), columns, required)
        table.notes += (note for *_, note in lookalikes(table.header, table.columns, columns))
        wanted = [name for name in columns if name.endswith("_ppi")]
        if wanted and not any(name in table for name in wanted):
            table.notes += (
                f"The resolution in {line} was not used. Give it under {' or '.join(wanted)}."
                for line in statements.unused_resolutions((*table.remarks, *table.header))
            )
        yield table


def _open_text(file: BinaryIO, name: str, columns: Columns, required: Sequence[str]) -> Table:
    if encoding_of(file) != LEGACY:
        return Table(file, name, columns, required)
    guess = code_page_guess(file, {*known_headings(columns), *statements.RESOLUTION_WORDS})
    names = Table(file, name, columns, required, LEGACY).rewind_for_names()
    code_page = code_page_of(Path(name).parent, names, guess)
    return Table(file, name, columns, required, code_page)


def _open_sheet(file: BinaryIO, name: str, columns: Columns, required: Sequence[str]) -> Table:
    """The first sheet of a workbook that has the columns."""
    ((title, table), *others), notes = sheet_tables(file.read(), name, columns, required)
    table.notes += notes
    if others:
        titles = listed(quoted(other) for other, _ in others)
        table.notes.append(f"Only the sheet {quoted(title)} was read, and not {titles}.")
    return table


def sheet_tables(
    workbook: bytes, name: str, columns: Columns, required: Sequence[str]
) -> tuple[list[tuple[str, Table]], list[str]]:
    """Each visible sheet that has the columns, with its title; and notes on the other sheets.

    There is at least one table. A cover or a list of codes gets no note.
    """
    from fpstation.formats.isolation import read_sheets

    tables, errors, notes = [], [], []
    for sheet in read_sheets(workbook):
        text, skipped = (
            sheet.text.encode(errors="replace"),
            f"{SKIPPED_SHEET} {quoted(sheet.title)}",
        )
        try:
            table = Table(io.BytesIO(text), name, columns, required, "utf-8")
        except InputError as error:
            headless, lines = isinstance(error, NoHeader), sheet.text.splitlines()[:_REMARKS_KEPT]
            errors += [] if sheet.hidden else [(1 + headless, sheet.title, error)]
            if not sheet.hidden and _holds_data(lines, headless):
                notes.append(f"{skipped}: {error}")
            elif not sheet.hidden:
                notes += (
                    Doubt(
                        f"The resolution in {line} of the sheet {quoted(sheet.title)} was not used."
                    )
                    for line in statements.unused_resolutions(lines)
                )
            continue
        if sheet.hidden:
            notes.append(f"{skipped}: it is hidden.")
            errors.append((0, sheet.title, InputError("it is hidden. Unhide it to have it read.")))
            continue
        table.notes += map(Doubt, sheet.doubts)
        table.remarks += [sheet.title] if statements.resolutions(sheet.title) else []
        for line, first, last in sheet.spans:
            table.spans.setdefault(line, []).append(range(first, last + 1))
        tables.append((sheet.title, table))
    if not tables and not errors:
        raise InputError("the workbook has no visible sheet with anything in it.")
    if not tables:
        _, title, nearest = min(errors, key=lambda one: one[0])
        with within(f"sheet {quoted(title)}"):
            raise nearest
    return tables, notes


def _holds_data(lines: list[str], headless: bool) -> bool:
    """Whether a sheet has rows of numbers or of files, or any rows under a faulty header."""
    rows = [[cell for cell in line.split(",") if cell] for line in lines]
    wide = [row for row in rows if len(row) > 2]
    numeric = [row for row in wide if sum(bool(_NUMBER.fullmatch(cell)) for cell in row) > 2]
    files = [row for row in rows if sum(bool(_FILE_NAME.search(cell)) for cell in row) > 1]
    return bool(files) or len(numeric if headless else wide) > 1


def guarded(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. Numbers are left as they are."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def format_row(cells: Iterable[object]) -> str:
    """One line of formula-safe CSV, with its line end. None is an empty cell."""
    return ",".join(_cell("" if cell is None else str(cell)) for cell in cells) + "\n"


def _cell(text: str) -> str:
    text = guarded(text)
    # Semicolons and tabs too: a spreadsheet may split on them, and so expose a formula.
    if text != text.strip() or any(character in text for character in ',;\t"\r\n'):
        return '"' + text.replace('"', '""') + '"'
    return text


def format_table(header: Sequence[str], rows: Iterable[Mapping[str, object]]) -> bytes:
    """A whole CSV file in UTF-8, with a byte-order mark only where a spreadsheet needs one."""
    text = format_row(header) + "".join(
        format_row(row.get(name) for name in header) for row in rows
    )
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")
