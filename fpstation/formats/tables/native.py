"""The native minutiae file: CSV with the header x,y,angle,type, and any further columns."""

import io
import math
from collections.abc import Sequence
from typing import Any

from fpstation.core import Confidence, Impression, InputError, Minutia, Origin
from fpstation.core.impression import checked_ppi
from fpstation.core.minutia import finite
from fpstation.formats.conventions import RADIANS, for_xyt, look_like_radians
from fpstation.formats.entry import FileEntry
from fpstation.formats.errors import Placed, quoted, within
from fpstation.formats.limits import MAX_SIDE, check_count
from fpstation.formats.tables import vocabulary
from fpstation.formats.tables.header import key
from fpstation.formats.tables.numbers import decimal_mark, number
from fpstation.formats.tables.table import Row, Table, format_table

_REQUIRED = ("x", "y", "angle")
_OPTIONAL = ("quality", "position_uncertainty", "angle_uncertainty")
#: The largest sensible value of each numeric column, which settles what "1,234" means.
_LARGEST = {"x": MAX_SIDE, "y": MAX_SIDE, "angle": 720, "quality": 100, "ppi": 20_000}


def read(data: bytes, name: str) -> FileEntry:
    table = Table(io.BytesIO(data), name, vocabulary.COLUMNS, _REQUIRED)
    rows: list[Row] = []
    for row in table.rows():
        rows.append(row)
        check_count(len(rows))
    _check_complete(rows)
    cells = [
        (row.line, row.cells[table.columns[column]], largest)
        for column, largest in _LARGEST.items()
        if column in table
        for row in rows
    ]
    plain = table.delimiter == "," and not any("," in cell for _, cell, _ in cells)
    vocabulary.find_type_column(table, rows)
    reader = _RowReader(table, rows, "." if plain else decimal_mark(cells, table.delimiter))
    minutiae = tuple(map(reader.minutia, rows))
    ppi = _constant(rows, "ppi", lambda row: checked_ppi(reader.number(row, "ppi")))
    mirrored = _constant(rows, "mirrored", lambda row: row.flag("mirrored"))
    conventions: tuple[str, ...] = ()
    if reader.angle_unit is None and "angle_unit" not in table:
        if look_like_radians(reader.angles):
            conventions = (*RADIANS, "degrees")
        elif table.delimiter == " " and "type" not in table:  # an .xyt file with a heading
            conventions = for_xyt(reader.angles)
    return FileEntry(
        Impression(minutiae, ppi, mirrored=bool(mirrored), label=name, notes=tuple(reader.notes)),
        conventions=conventions,
        units_per_inch=vocabulary.units_per_inch(table),
    )


def _check_complete(rows: Sequence[Row]) -> None:
    if len(rows) > 1 and rows[-1].length < min(row.length for row in rows[:-1]):
        last = rows[-1]
        needed = max(last.table.columns.get(name, 0) for name in (*_REQUIRED, "type"))
        if last.length <= needed:
            raise Placed(
                f"line {last.line}: the last row has only {last.length} of "
                f"{len(last.cells)} cells. It is cut short, or is not a minutia."
            )


def _constant(rows: Sequence[Row], column: str, parse: Any) -> Any:
    """The one value of a column that describes the whole impression, or None."""
    value, seen = None, {""}
    for row in rows if rows and column in rows[0].table else ():
        if row[column] not in seen:
            seen.add(row[column])
            with within(f"line {row.line}"):
                found = parse(row)
                if value not in (None, found):
                    raise InputError(f"{column} differs from that of the rows above.")
                value = found
    return value


class _RowReader:
    def __init__(self, table: Table, rows: Sequence[Row], decimal: str) -> None:
        self.table, self.decimal = table, decimal
        self.angle_unit = vocabulary.angle_unit(table)
        self.optional = [name for name in _OPTIONAL if name in table]
        self.worded = [name for name in vocabulary.WORDS if name in table and name != "type"]
        self.angles: list[float] = []
        self.notes: dict[str, None] = {}
        self.types = vocabulary.WORDS["type"]
        if vocabulary.has_iso_codes(table, rows):
            self.types = self.types | vocabulary.ISO_CODES
            self.notes["Types were read as in ISO 19794-2: 1 an ending, 2 a bifurcation."] = None
        if self.angle_unit == "radians":
            self.notes["The angles are headed as radians, and are read counter-clockwise."] = None

    def minutia(self, row: Row) -> Minutia:
        try:
            x, y, angle = self.number(row, "x"), self.number(row, "y"), self.number(row, "angle")
            self.angles.append(finite("angle", angle))
            if self._unit(row) == "radians":
                angle = math.degrees(angle)
            return Minutia(x, y, angle, self._type(row["type"]), **self._extras(row))
        except InputError as error:
            raise Placed(f"line {row.line}: {error}") from error

    def number(self, row: Row, column: str) -> float:
        cell = row[column]
        if self.decimal == "." and cell.isascii() and cell.replace(".", "", 1).isdigit():
            return float(cell)
        return number(column, cell, self.decimal)

    def _unit(self, row: Row) -> str | None:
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
                self.notes[
                    "The file is not Unicode, so its notes were read as Windows-1252. "
                    "If letters look wrong, save it as UTF-8."
                ] = None
        return extras


def write(impression: Impression) -> tuple[bytes, list[str]]:
    """Columns beyond the first four appear only where they have something to say."""
    radians = look_like_radians([m.angle for m in impression.minutiae])
    rows = [
        {
            "x": _exact(m.x),
            "y": _exact(m.y),
            "angle": _exact(m.angle),
            "type": m.type,
            "quality": _exact(m.quality),
            "confidence": m.confidence,
            "origin": m.origin,
            "note": m.note,
            "position_uncertainty": _exact(m.position_uncertainty),
            "angle_uncertainty": _exact(m.angle_uncertainty),
            "ppi": _exact(impression.ppi),
            "mirrored": "yes" if impression.mirrored else "",
            "angle_unit": "degrees" if radians else "",
        }
        for m in impression.minutiae
    ]
    defaults = {"confidence": Confidence.GREEN, "origin": Origin.IMPORTED}
    header = [*_REQUIRED, "type"]
    for column in list(rows[0])[4:] if rows else ():
        if any(row[column] != defaults.get(column, "") for row in rows):
            header.append(column)
    notes = []
    if impression.ppi is None and impression.image is not None:
        notes.append(
            "The resolution is unknown: unless it is stated, the file will be taken as 500 ppi."
        )
    return format_table(header, rows), notes


def _exact(value: float | None) -> str:
    return "" if value is None else repr(value + 0.0).removesuffix(".0")
