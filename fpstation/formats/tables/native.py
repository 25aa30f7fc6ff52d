"""The native minutiae file: CSV with the header x,y,angle,type, and any further columns."""

import io
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from fpstation.core import Confidence, Impression, InputError, Minutia, Origin
from fpstation.core.impression import Doubt
from fpstation.core.minutia import finite
from fpstation.formats import limits
from fpstation.formats.conventions import RADIANS, UNITS, for_xyt, look_like_radians
from fpstation.formats.entry import READ_AS_NATIVE, FileEntry
from fpstation.formats.errors import Placed, quoted, within
from fpstation.formats.limits import MAX_SIDE
from fpstation.formats.tables import grouping, headings, scale, statements, vocabulary
from fpstation.formats.tables.header import key
from fpstation.formats.tables.lookalikes import lookalikes
from fpstation.formats.tables.numbers import decimal_mark, number, unit_after
from fpstation.formats.tables.scale import cannot_be_pixels
from fpstation.formats.tables.statements import LENGTHS
from fpstation.formats.tables.table import Row, Table, format_table, is_error, sheet_tables

_REQUIRED = ("x", "y", "angle")

#: Spreadsheets and ImageJ put rows with these names beneath a table.
_SUMMARIES = {
    *("total", "totals", "grandtotal", "sum", "mean", "average", "median", "sd", "stdev", "min"),
    *("max", "count", "summe", "gesamt", "mittelwert", "moyenne", "totaal", "итого", "合计"),
}

_OPTIONAL = ("quality", "position_uncertainty", "angle_uncertainty")
_FLAGS = ("on_reconstruction", "unchecked")
#: The largest sensible value of each numeric column, which settles what "1,234" means.
_LARGEST = {"x": MAX_SIDE, "y": MAX_SIDE, "angle": 720, "quality": 100}
#: What may follow a number of each column. Uncertainties are in the unit of what they qualify.
_UNITS_AFTER = {"angle": ("°", "º", "deg", "degrees"), "quality": ("%",)}
_SENSE = re.compile("angle|sense|direction|axis|origin|rotation", re.IGNORECASE)
_STEP_NAMES = {256: "ISO 19794-2", 180: "INCITS 378", 64: "ISO’s compact card format"}
#: No image is this many inches wide.
_MOST_INCHES = 20


def read(data: bytes, name: str) -> list[FileEntry]:
    words = vocabulary.TELLING_WORDS
    return _entries(Table(io.BytesIO(data), name, vocabulary.COLUMNS, _REQUIRED, words=words))


def read_workbook(data: bytes, name: str) -> tuple[list[FileEntry], list[str]]:
    """The impressions of every sheet that has the columns, and notes on the other sheets."""
    (tables, notes), entries = sheet_tables(data, name, vocabulary.COLUMNS, _REQUIRED), []
    for title, table in tables:
        with within(f"sheet {quoted(title)}"):
            for entry in _entries(table):
                both = ", ".join(filter(None, (title, entry.title)))
                entries.append(replace(entry, title=both) if len(tables) > 1 else entry)
        limits.check_count(len(entries), "impressions", limits.MAX_IMPRESSIONS)
    if all(entry.stated.ppi for entry in entries):
        notes = [note for note in notes if not isinstance(note, Doubt)]
    # Nobody is asked to choose the only impression, though another sheet may have been meant.
    return entries, [Doubt(note) if len(entries) == 1 else note for note in notes]


def _entries(table: Table) -> list[FileEntry]:
    rows = list(islice(table.rows(), limits.MAX_FEATURES + 1))
    limits.check_count(len(rows))
    rows, skipped = _minutia_rows(table, rows)
    vocabulary.find_type_column(table, rows)
    reader = _RowReader(table, rows)
    groups, doubts = grouping.impressions(table, rows)
    doubts += (note for note in table.notes if isinstance(note, Doubt))
    limits.check_count(len(groups), "impressions", limits.MAX_IMPRESSIONS)
    return [
        replace(_entry(reader, own, [*skipped, *doubts]), title=title)
        for title, own in groups.items()
    ]


def _minutia_rows(table: Table, rows: list[Row]) -> tuple[list[Row], list[str]]:
    """The rows without summaries, and notes. A row of units becomes part of the header."""
    if rows and all(key(rows[0].cells[table.columns[axis]]) in LENGTHS for axis in "xy"):
        headed = [table.columns[name] for name in ("x", "y", "angle")]
        table.header = tuple(
            f"{text} ({unit.strip('[]() ')})" if index in headed else text
            for index, (text, unit) in enumerate(zip(table.header, rows[0].cells, strict=True))
        )
        rows = rows[1:]
    notes = []
    while rows and (name := _summary_name(rows[-1])):
        notes.append(f"Line {rows[-1].line}, {quoted(name)}, is a summary and was passed over.")
        rows = rows[:-1]
    _check_complete(rows)
    return rows, notes[::-1]


def _summary_name(row: Row) -> str | None:
    note = row.table.columns.get("note")
    names = (cell for index, cell in enumerate(row.cells[:2]) if index != note)
    return next((cell for cell in names if key(cell) in _SUMMARIES), None)


def _check_complete(rows: Sequence[Row]) -> None:
    if len(rows) > 1 and rows[-1].length < min(row.length for row in rows[:-1]):
        last = rows[-1]
        needed = max(last.table.columns.get(name, 0) for name in ("x", "y", "angle", "type"))
        if last.length <= needed:
            raise Placed(
                f"line {last.line}: the last row has only {last.length} of "
                f"{len(last.cells)} cells. It is cut short, or is not a minutia."
            )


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


class _RowReader:
    """Reads one row, in the spelling that the whole table shows."""

    def __init__(self, table: Table, rows: Sequence[Row]) -> None:
        self.table, self.decimal = table, _decimal_mark(table, rows)
        x, y = (headings.axis(scale.heading(table, axis), axis) for axis in "xy")
        self.swapped = headings.are_swapped(x, y)
        self.upward = (x if self.swapped else y).way == "up"
        self.angle_unit, self.steps = headings.angle_unit(scale.heading(table, "angle"))
        self.clockwise = statements.says_clockwise(scale.heading(table, "angle"))
        self.flags = [name for name in _FLAGS if name in table]
        self.optional = [name for name in _OPTIONAL if name in table]
        self.worded = [name for name in vocabulary.WORDS if name in table and name != "type"]
        #: The angle of each line that has been read, as it is written.
        self.angles: dict[int, float] = {}
        self.notes: dict[str, None] = dict.fromkeys((*x.notes, *y.notes))
        self.types = vocabulary.WORDS["type"]
        if vocabulary.has_iso_codes(table, rows):
            self.types = self.types | vocabulary.ISO_CODES
            self.notes[vocabulary.ISO_CODES_NOTE] = None
        if self.clockwise:
            self.notes["The angles are headed as clockwise, and are read so."] = None
        elif self.angle_unit == "radians":
            self.notes["The angles are headed as radians."] = None
        if self.steps:
            unit = f"{_STEP_NAMES[self.steps]}, {self.steps} to the turn"
            self.notes[f"The angles are headed as in the units of {unit}, and are read so."] = None
        if self.swapped:
            self.notes[
                "x is headed as the row and y as the column, and they are read so. The angles are "
                "taken as they appear on the image."
            ] = None

    def minutia(self, row: Row) -> Minutia:
        try:
            x, y, angle = self.number(row, "x"), self.number(row, "y"), self.number(row, "angle")
            self.angles[row.line] = finite("angle", angle)
            x, y = (y, x) if self.swapped else (x, y)
            if self.steps and not 0 <= angle <= self.steps:
                raise InputError(f"the angle {angle:g} lies outside the range in its heading.")
            angle *= 360 / (self.steps or 360) * (-1 if self.clockwise else 1)
            if self.unit(row) == "radians":
                angle = math.degrees(angle)
            return Minutia(
                x, y, angle, self._type(self._optional(row, "type")), **self._extras(row)
            )
        except InputError as error:
            raise Placed(f"line {row.line}: {error}") from error

    def number(self, row: Row, column: str) -> float:
        cell = row[column]
        if self.decimal == "." and cell.isascii() and cell.replace(".", "", 1).isdigit():
            return float(cell)
        if unit_after(cell) not in ("", *_UNITS_AFTER.get(column.partition("_")[0], ("px",))):
            raise InputError(f"{column} cannot be in the unit of {quoted(cell)}.")
        return number(column, scale.without_unit(cell) if column in "xy" else cell, self.decimal)

    def _optional(self, row: Row, column: str) -> str:
        """The cell, with its white space. A minutia can do without it if it holds an error."""
        if column in self.table and is_error(row.cells[self.table.columns[column]]):
            note = f"Cells of {column} that hold a spreadsheet’s error were read as empty."
            self.notes[Doubt(note) if column == "type" else note] = None
            return ""
        return row.text(column)

    def unit(self, row: Row) -> str | None:
        if not (cell := row["angle_unit"]):
            return self.angle_unit
        if key(cell) not in vocabulary.ANGLE_UNITS:
            raise InputError(f"angle_unit must be degrees or radians, not {quoted(cell)}.")
        return vocabulary.ANGLE_UNITS[key(cell)]

    def _type(self, cell: str) -> Any:
        word = key(cell)
        if word in self.types and (word or cell.strip() in ("", "?", "-", "–", "—")):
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
            if (word := key(self._optional(row, column))) in vocabulary.WORDS[column]:
                extras[column] = vocabulary.WORDS[column][word]
            elif word:
                known = ", ".join(dict.fromkeys(vocabulary.WORDS[column].values()))
                self.notes[f"Values of {column} other than {known} were ignored."] = None
        if note := self._optional(row, "note"):
            extras["note"] = note
            if self.table.legacy and not note.isascii():
                self.notes |= dict.fromkeys(self.table.notes)
        for column in self.flags:
            extras[column] = bool(row[column]) and row.flag(column)
        return extras


def _entry(reader: _RowReader, rows: Sequence[Row], shared_notes: Sequence[str]) -> FileEntry:
    table = reader.table
    minutiae = tuple(map(reader.minutia, rows))
    units = scale.stated_units(table, rows)
    # A unit in a heading or a column outranks one in a title.
    remarks = [line for line in table.remarks if not units or statements.resolutions(line)]
    others = scale.other_columns(table, rows)
    headed = (*(scale.heading(table, axis) for axis in "xy"), *others.values())
    facts = statements.title_facts(
        [*remarks, *filter(statements.resolutions, headed)],
        _constant(rows, "ppi", lambda row: row.ppi("ppi")),
        scale.extent(minutiae),
    )
    units_per_inch = next(iter(units), facts.units_per_inch)
    notes = [*reader.notes, *facts.notes, *shared_notes]
    notes += _unused_columns(table, rows, scaled=bool(facts.ppi), measured=bool(units_per_inch))
    if len(rows) >= 5 and grouping.is_numbering([m.x for m in minutiae]) and not units_per_inch:
        notes.append(Doubt("The column x looks like row numbers. Check the header's order."))
    angles = [reader.angles[row.line] for row in rows]
    conventions = _left_open(reader, angles)
    if not (conventions or reader.clockwise or reader.upward or reader.steps or reader.swapped):
        constant = (text for index, text in others.items() if _SENSE.search(table.header[index]))
        notes += statements.angle_doubts([*table.remarks, *constant])
        notes += _iso_doubts(reader, angles)
    unit_is_open = not (units or units_per_inch)
    if not conventions and unit_is_open and scale.cannot_be_pixels(minutiae):
        conventions = UNITS
    overrides = _overrides(reader, rows, angles)
    mirrored = bool(_constant(rows, "mirrored", lambda row: row.flag("mirrored")))
    return FileEntry(
        Impression(minutiae, facts.ppi, mirrored=mirrored, label=table.name, notes=tuple(notes)),
        conventions=conventions,
        overrides=overrides | {name: name for name in UNITS if unit_is_open},
        units_per_inch=units_per_inch,
        from_bottom=reader.upward,
    )


def _unused_columns(table: Table, rows: Sequence[Row], scaled: bool, measured: bool) -> list[str]:
    """A column like one of ours is named, unless its values could change nothing."""
    notes: list[str] = []
    for index, kind, note in lookalikes(table.header, table.columns, vocabulary.COLUMNS):
        values = {key(row.cells[index]) for row in rows}
        idle = {
            "ppi": scaled or values <= {"", "500", "1", "100"},
            "unit": measured or all(LENGTHS.get(value) is None for value in values),
            "mirrored": values <= {"", "0", "no", "n", "false"},
            "reading": values <= {"", "0", "no", "false", "deg", "degrees", "ccw", "px", "pixels"},
            "rows": len(values) == 1,
        }
        if values != {""} and not idle.get(kind):
            notes.append(Doubt(note))
    return notes


def _iso_doubts(reader: _RowReader, angles: list[float]) -> list[str]:
    """ "ISO" in a heading may mean its sense of direction, or its unit as well."""
    heading = scale.heading(reader.table, "angle")
    fitting = all(angle in range(256) for angle in angles)
    if reader.angle_unit or not fitting or "iso" not in key(heading):
        return []
    return [
        Doubt(
            f"{READ_AS_NATIVE}, in degrees, but {quoted(heading)} may mean ISO’s units. If so, "
            "head the column angle (0-255)."
        )
    ]


def _left_open(reader: _RowReader, angles: list[float]) -> tuple[str, ...]:
    table = reader.table
    if reader.angle_unit or "angle_unit" in table:
        return ()
    if look_like_radians(angles):
        if reader.clockwise:
            raise InputError("the angles look like radians. Put their unit in their heading.")
        return (*RADIANS, "degrees")
    is_xyt_with_heading = table.delimiter == " " and "type" not in table and not reader.clockwise
    return for_xyt(angles) if is_xyt_with_heading else ()


def _overrides(reader: _RowReader, rows: Sequence[Row], angles: list[float]) -> dict[str, str]:
    """The conventions that agree with the table's values and with the unit that it states."""
    in_radians = any(reader.unit(row) == "radians" for row in rows[:1])
    names = RADIANS if in_radians else ("degrees", "degrees-clockwise")
    if reader.clockwise:
        return {names[1]: "degrees"}
    if reader.steps:
        return {"iso-units": "degrees"} if reader.steps == 256 else {}
    fitting = dict(zip(names, ("degrees", "degrees-clockwise"), strict=True))
    if not in_radians and all(0 <= angle <= 256 for angle in angles):
        fitting["iso-units"] = "iso-units"
    return fitting if in_radians else fitting | {name: name for name in for_xyt(angles)}


def _constant(rows: Sequence[Row], column: str, parse: Any) -> Any:
    """The one value of a column that describes the whole impression, or None."""
    value, seen = None, {""}
    for row in rows if rows and column in rows[0].table else ():
        if (cell := row.cells[row.table.columns[column]].strip()) not in seen:
            seen.add(cell)
            with within(f"line {row.line}"):
                found = parse(row)
                if value not in (None, found):
                    raise InputError(f"{column} differs from that of the rows above.")
                value = found
    return value


def write(impression: Impression) -> tuple[bytes, list[str]]:
    """Columns beyond the first four appear only where they have something to say."""
    radians = look_like_radians([m.angle for m in impression.minutiae])
    crowded = cannot_be_pixels(impression.minutiae)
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
            "unit": "px" if crowded else "",
            "on_reconstruction": "yes" if m.on_reconstruction else "",
            "unchecked": "yes" if m.unchecked else "",
        }
        for m in impression.minutiae
    ]
    defaults = {"confidence": Confidence.GREEN, "origin": Origin.IMPORTED}
    header = ["x", "y", "angle", "type"]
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
