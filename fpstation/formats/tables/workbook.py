"""The sheets of a workbook (.xlsx, .xls, .ods) as CSV text, for the reader of tables."""

import csv
import io
from collections.abc import Sequence
from datetime import date, time
from typing import NamedTuple

from fpstation.core import InputError
from fpstation.core.wording import listed, noun
from fpstation.formats.tables.sheet_layout import SheetLayout, cell_name, layouts

_NOT_A_WORKBOOK = (
    "this file is a document or an archive, or a workbook that is damaged. Unpack an archive; "
    "save a table as CSV or .xlsx, and an image as PNG or TIFF."
)
_PASSWORD = "the workbook has a password. Save a copy without one."
_NO_LAYOUT = (
    "In this kind of workbook, errors and merged cells cannot be told from empty cells. If it has "
    "any, save it as .xlsx."
)


class Sheet(NamedTuple):
    """A row of the sheet is that line of `text`. An error reads as "#N/A in cell C3".

    `spans` are the cells merged along a row: its line, and their first and last column.
    """

    title: str
    text: str
    hidden: bool
    spans: Sequence[Sequence[int]]
    doubts: Sequence[str]


def unpack(data: bytes) -> list[Sheet]:
    """This runs only in the decoders' process: a small workbook can ask for any memory."""
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        found = [
            (sheet, book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False))
            for sheet in book.sheets_metadata
            if sheet.typ == calamine.SheetTypeEnum.WorkSheet
        ]
    except calamine.CalamineError as error:
        locked = isinstance(error, calamine.PasswordError) or _is_encrypted(data)
        raise InputError(_PASSWORD if locked else _NOT_A_WORKBOOK) from None
    try:
        laid_out = layouts(data)
    except Exception:  # The values were read, whatever a second parser makes of the file.
        laid_out = {}
    sheets = (
        _sheet(
            sheet.name,
            [list(map(_as_typed, row)) for row in rows],
            laid_out.get(sheet.name),
            sheet.visible != calamine.SheetVisibleEnum.Visible,
        )
        for sheet, rows in found
    )
    return [sheet for sheet in sheets if sheet.text]


def _is_encrypted(data: bytes) -> bool:
    """Given bytes, the library tries each format in turn, and forgets why each failed."""
    import zipfile

    import xlrd

    try:
        if data.startswith(b"PK"):
            manifest = zipfile.ZipFile(io.BytesIO(data)).read("META-INF/manifest.xml")
            return b"encryption-data" in manifest
        xlrd.open_workbook(file_contents=data, on_demand=True)
    except Exception as error:
        return "is encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in data
    return False


def _sheet(title: str, rows: list[list[str]], found: SheetLayout | None, hidden: bool) -> Sheet:
    layout, doubts = found or SheetLayout(), [] if found else [_NO_LAYOUT]
    for (row, column), error in layout.errors.items():
        _put(rows, row, column, f"{error} in cell {cell_name(row, column)}")
    filled = [any(row) for row in rows]
    spans = []
    for (top, left), (bottom, right) in layout.merged:
        value = rows[top][left] if top < len(rows) and left < len(rows[top]) else ""
        # A row that has nothing of its own is only the lower part of a tall one.
        for row in (n for n in range(top, min(bottom + 1, len(rows))) if value and filled[n]):
            _put(rows, row, left, value)
            spans += [(row + 1, left, right)] if right > left else []
    unseen = [
        n + 1
        for part in layout.hidden_rows
        for n in range(len(rows))[part.start : part.stop]
        if filled[n]
    ]
    if unseen:
        doubts.append(
            f"The sheet hides {noun(len(unseen), 'row')} {listed(unseen)}. Hidden rows are read "
            "like the others: delete any that should not count."
        )
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return Sheet(title, text.getvalue(), hidden, spans, doubts)


def _put(rows: list[list[str]], row: int, column: int, text: str) -> None:
    rows += ([] for _ in range(row + 1 - len(rows)))
    rows[row] += [""] * (column + 1 - len(rows[row]))
    rows[row][column] = text


def _as_typed(value: object) -> str:
    if isinstance(value, float):
        # A spreadsheet shows 15 digits; the rest is the rounding of its arithmetic.
        return f"{value:.15g}"
    if isinstance(value, date | time):
        return value.isoformat()
    return " ".join(str(value).splitlines())
