"""What a sheet holds beyond its values: error cells, merged cells and hidden rows.

The library that reads the values gives an error, and a formula that was never calculated, as an
empty cell. Rows and columns count from 0.
"""

import io
import re
import zipfile
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import IO
from xml.etree.ElementTree import Element, fromstring, iterparse

#: Stands for a formula whose result the workbook does not hold.
UNCALCULATED = "#UNCALCULATED!"
_YES = ("1", "true")


@dataclass
class SheetLayout:
    """Each merged range is a pair of cells: its first and its last."""

    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)


def layouts(data: bytes) -> dict[str, SheetLayout]:
    """By the sheets' titles. Those of an .xlsb workbook are not found."""
    if not data.startswith(b"PK"):
        return _of_xls(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            return _of_ods(archive.open("content.xml"))
        return _of_xlsx(archive)


def cell_name(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        column, letter = column // 26 - 1, column % 26
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


def _place(name: str) -> tuple[int, int]:
    letters, column = name.rstrip("0123456789"), 0
    for letter in letters.upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(name[len(letters) :]) - 1, column - 1


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


def _of_xls(data: bytes) -> dict[str, SheetLayout]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True)
    found = {}
    for sheet in book.sheets():
        layout = found[sheet.name] = SheetLayout()
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    layout.errors[row, column] = xlrd.error_text_from_code.get(cell.value, "#N/A")
        layout.merged = [((a, c), (b - 1, d - 1)) for a, b, c, d in sheet.merged_cells]
        layout.hidden_rows = [range(n, n + 1) for n, row in sheet.rowinfo_map.items() if row.hidden]
    return found


def _of_xlsx(archive: zipfile.ZipFile) -> dict[str, SheetLayout]:
    parts = {PurePosixPath(name.replace("\\", "/").lower()): name for name in archive.namelist()}

    def part(target: str) -> str | None:
        return next((name for path, name in parts.items() if path.match(target.lower())), None)

    if not (index := part("workbook.xml")):
        return {}
    book = fromstring(archive.read(index))
    links = fromstring(archive.read(part("workbook.xml.rels") or ""))
    targets = {link.get("Id"): link.get("Target", "").lstrip("./") for link in links}
    # Programs that cannot calculate store 0 for every formula, and ask for a calculation.
    stale = any(one.get("fullCalcOnLoad") in _YES for one in book.iterfind("{*}calcPr"))
    return {
        sheet["name"]: _of_xlsx_sheet(archive.open(name), stale)
        for sheet in map(_attributes, book.iterfind("{*}sheets/{*}sheet"))
        if (name := part(targets[sheet["id"]]))
    }


def _of_xlsx_sheet(file: IO[bytes], stale: bool) -> SheetLayout:
    layout, row = SheetLayout(), -1
    for _, element in iterparse(file):
        if (tag := _local(element.tag)) == "mergeCell":
            corners = element.attrib["ref"].split(":")
            layout.merged.append((_place(corners[0]), _place(corners[-1])))
        elif tag == "row":
            row, column = int(element.get("r", row + 2)) - 1, -1
            if element.get("hidden") in _YES:
                layout.hidden_rows.append(range(row, row + 1))
            for cell in element:
                column = _place(cell.attrib["r"])[1] if cell.get("r") else column + 1
                if error := _xlsx_error(cell, stale):
                    layout.errors[row, column] = error
            element.clear()
    return layout


def _xlsx_error(cell: Element, stale: bool) -> str | None:
    parts, kind = {_local(part.tag): part.text or "" for part in cell}, cell.get("t", "n")
    if kind == "e":
        return parts.get("v") or UNCALCULATED
    if "f" not in parts or "is" in parts or (kind == "str" and "v" in parts):
        return None  # A formula may well give an empty text.
    return UNCALCULATED if not parts.get("v") or (stale and parts["v"] == "0") else None


def _of_ods(file: IO[bytes]) -> dict[str, SheetLayout]:
    found, layout, row = {}, SheetLayout(), 0
    for _, element in iterparse(file):
        if (tag := _local(element.tag)) == "table":
            found[_attributes(element).get("name", "")], layout, row = layout, SheetLayout(), 0
        elif tag == "table-row":
            stated = _attributes(element)
            rows = range(row, row := row + int(stated.get("number-rows-repeated", 1)))
            if stated.get("visibility", "visible") != "visible":
                layout.hidden_rows.append(rows)
            _add_ods_cells(element, rows, layout)
            element.clear()
    return found


def _add_ods_cells(cells: Element, rows: range, layout: SheetLayout) -> None:
    column = 0
    for cell in cells:
        stated = _attributes(cell)
        columns = range(column, column := column + int(stated.get("number-columns-repeated", 1)))
        down, across = (int(stated.get(f"number-{x}-spanned", 1)) for x in ("rows", "columns"))
        if down * across > 1:
            last = rows[0] + down - 1, columns[0] + across - 1
            layout.merged.append(((rows[0], columns[0]), last))
        if "formula" not in stated and stated.get("value-type") != "error":
            continue
        shown = "".join(text for line in cell.iterfind("{*}p") for text in line.itertext())
        if stated.get("value-type") == "error" or re.fullmatch(r"#\S+|Err:\d+", shown):
            layout.errors |= {(r, c): shown or "#N/A" for r in rows for c in columns}
        elif "value-type" not in stated and cell.find("{*}p") is None:
            layout.errors |= {(r, c): UNCALCULATED for r in rows for c in columns}
