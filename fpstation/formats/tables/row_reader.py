"""Reads one row of a minutiae table, in the spelling that the whole table shows."""

import math
from collections.abc import Sequence
from typing import Any

from fpstation.core import InputError, Minutia
from fpstation.core.impression import checked_ppi
from fpstation.core.minutia import finite
from fpstation.formats.errors import Placed, quoted
from fpstation.formats.limits import MAX_SIDE
from fpstation.formats.tables import scale, statements, vocabulary
from fpstation.formats.tables.header import key
from fpstation.formats.tables.numbers import decimal_mark, number
from fpstation.formats.tables.table import Row, Table

_OPTIONAL = ("quality", "position_uncertainty", "angle_uncertainty")
_FLAGS = ("on_reconstruction", "unchecked")
#: The largest sensible value of each numeric column, which settles what "1,234" means.
_LARGEST = {"x": MAX_SIDE, "y": MAX_SIDE, "angle": 720, "quality": 100, "ppi": 20_000}
#: No image is this many inches wide.
_MOST_INCHES = 20


def _decimal_mark(table: Table, rows: Sequence[Row]) -> str:
    if table.delimiter == "," and not any("," in "".join(row.cells) for row in rows):
        return "."
    per_inch = next(iter(scale.stated_units(table, rows)), None)
    largest = _LARGEST | dict.fromkeys("xy", _MOST_INCHES * per_inch if per_inch else MAX_SIDE)
    cells = [
        (row.line, row.cells[table.columns[column]], most)
        for column, most in largest.items()
        if column in table
        for row in rows
    ]
    plain = table.delimiter == "," and not any("," in cell for _, cell, _ in cells)
    return "." if plain else decimal_mark(cells, table.delimiter)


class RowReader:
    def __init__(self, table: Table, rows: Sequence[Row]) -> None:
        self.table, self.decimal = table, _decimal_mark(table, rows)
        self.angle_unit = scale.angle_unit(table)
        self.clockwise = statements.says_clockwise(scale.heading(table, "angle"))
        self.flags = [name for name in _FLAGS if name in table]
        self.optional = [name for name in _OPTIONAL if name in table]
        self.worded = [name for name in vocabulary.WORDS if name in table and name != "type"]
        #: The angle of each line that has been read, as it is written.
        self.angles: dict[int, float] = {}
        self.notes: dict[str, None] = {}
        self.types = vocabulary.WORDS["type"]
        if vocabulary.has_iso_codes(table, rows):
            self.types = self.types | vocabulary.ISO_CODES
            self.notes[vocabulary.ISO_CODES_NOTE] = None
        if self.clockwise:
            self.notes["The angles are headed as clockwise, and are read so."] = None
        elif self.angle_unit == "radians":
            self.notes["The angles are headed as radians."] = None

    def minutia(self, row: Row) -> Minutia:
        try:
            x, y, angle = self.number(row, "x"), self.number(row, "y"), self.number(row, "angle")
            self.angles[row.line] = finite("angle", angle)
            angle = -angle if self.clockwise else angle
            if self.unit(row) == "radians":
                angle = math.degrees(angle)
            return Minutia(x, y, angle, self._type(row["type"]), **self._extras(row))
        except InputError as error:
            raise Placed(f"line {row.line}: {error}") from error

    def number(self, row: Row, column: str) -> float:
        cell = row[column]
        if self.decimal == "." and cell.isascii() and cell.replace(".", "", 1).isdigit():
            return float(cell)
        return number(column, scale.without_unit(cell) if column in "xy" else cell, self.decimal)

    def ppi(self, row: Row) -> float:
        """The cell may carry a unit of its own, as "39.4 px/mm" does."""
        stated = statements.resolutions(row["ppi"])
        return stated[0] if stated else checked_ppi(self.number(row, "ppi"))

    def unit(self, row: Row) -> str | None:
        if not (cell := row["angle_unit"]):
            return self.angle_unit
        if key(cell) not in vocabulary.ANGLE_UNITS:
            raise InputError(f"angle_unit must be degrees or radians, not {quoted(cell)}.")
        return vocabulary.ANGLE_UNITS[key(cell)]

    def _type(self, cell: str) -> Any:
        word = key(cell)
        if word in self.types and (word or cell in ("", "?", "-", "–", "—")):
            return self.types[word]
        hint = " The number is ambiguous: programs differ." if word.isdigit() else ""
        raise InputError(f"type must be ending, bifurcation or unknown, not {quoted(cell)}.{hint}")

    def _extras(self, row: Row) -> dict[str, Any]:
        """Other programs use these columns' names too, so a strange value is only noted."""
        extras: dict[str, Any] = {}
        for column in self.optional:
            try:
                if row[column]:
                    extras[column] = finite(column, self.number(row, column))
            except InputError:
                self.notes[f"Values of {column} that are not numbers were ignored."] = None
        for column in self.worded:
            if (word := key(row[column])) in vocabulary.WORDS[column]:
                extras[column] = vocabulary.WORDS[column][word]
            elif word:
                known = ", ".join(dict.fromkeys(vocabulary.WORDS[column].values()))
                self.notes[f"Values of {column} other than {known} were ignored."] = None
        if note := row.text("note"):
            extras["note"] = note
            if self.table.legacy and not note.isascii():
                self.notes |= dict.fromkeys(self.table.notes)
        for column in self.flags:
            extras[column] = bool(row[column]) and row.flag(column)
        return extras
