"""The native minutiae file: CSV with the header x,y,angle,type, and any further columns."""

import io
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from fpstation.core import Impression, InputError
from fpstation.core.impression import Doubt
from fpstation.formats import limits
from fpstation.formats.conventions import RADIANS, UNITS, for_xyt, look_like_radians
from fpstation.formats.entry import FileEntry
from fpstation.formats.errors import quoted, within
from fpstation.formats.tables import extra_rows, grouping, scale, statements, vocabulary
from fpstation.formats.tables.row_reader import RowReader
from fpstation.formats.tables.table import Row, Table, sheet_tables

_REQUIRED = ("x", "y", "angle")


def read(data: bytes, name: str) -> list[FileEntry]:
    return _entries(Table(io.BytesIO(data), name, vocabulary.COLUMNS, _REQUIRED))


def read_workbook(data: bytes, name: str) -> list[FileEntry]:
    """The impressions of every sheet that has the columns."""
    tables, entries = sheet_tables(data, name, vocabulary.COLUMNS, _REQUIRED), []
    for title, table in tables:
        with within(f"sheet {quoted(title)}"):
            for entry in _entries(table):
                both = ", ".join(filter(None, (title, entry.title)))
                entries.append(replace(entry, title=both) if len(tables) > 1 else entry)
        limits.check_count(len(entries), "impressions", limits.MAX_IMPRESSIONS)
    return entries


def _entries(table: Table) -> list[FileEntry]:
    rows = list(islice(table.rows(), limits.MAX_FEATURES + 1))
    limits.check_count(len(rows))
    rows, skipped = extra_rows.minutia_rows(table, rows)
    vocabulary.find_type_column(table, rows)
    reader = RowReader(table, rows)
    groups, doubts = grouping.impressions(table, rows)
    limits.check_count(len(groups), "impressions", limits.MAX_IMPRESSIONS)
    return [
        replace(_entry(reader, own, [*skipped, *doubts]), title=title)
        for title, own in groups.items()
    ]


def _entry(reader: RowReader, rows: Sequence[Row], shared_notes: Sequence[str]) -> FileEntry:
    table = reader.table
    minutiae = tuple(map(reader.minutia, rows))
    units = scale.stated_units(table, rows)
    # A unit in a heading or a column outranks one in a title.
    remarks = [line for line in table.remarks if not units or statements.resolutions(line)]
    facts = statements.title_facts(
        [*remarks, *scale.other_statements(table, rows)],
        _constant(rows, "ppi", reader.ppi),
        scale.extent(minutiae),
    )
    units_per_inch = next(iter(units), facts.units_per_inch)
    upward = statements.says_upward(scale.heading(table, "y"))
    notes = [*reader.notes, *facts.notes, *shared_notes]
    if len(rows) >= 5 and grouping.is_numbering([m.x for m in minutiae]) and not units_per_inch:
        notes.append(Doubt("The column x looks like row numbers. Check the header's order."))
    angles = [reader.angles[row.line] for row in rows]
    conventions = _left_open(reader, angles)
    if not (conventions or reader.clockwise or upward):
        notes += statements.angle_doubts(table.remarks)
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
        from_bottom=upward,
    )


def _left_open(reader: RowReader, angles: list[float]) -> tuple[str, ...]:
    table = reader.table
    if reader.angle_unit or "angle_unit" in table:
        return ()
    if look_like_radians(angles):
        if reader.clockwise:
            raise InputError("the angles look like radians. Put their unit in their heading.")
        return (*RADIANS, "degrees")
    is_xyt_with_heading = table.delimiter == " " and "type" not in table and not reader.clockwise
    return for_xyt(angles) if is_xyt_with_heading else ()


def _overrides(reader: RowReader, rows: Sequence[Row], angles: list[float]) -> dict[str, str]:
    """The conventions that agree with the table's values and with the unit that it states."""
    in_radians = any(reader.unit(row) == "radians" for row in rows[:1])
    names = RADIANS if in_radians else ("degrees", "degrees-clockwise")
    if reader.clockwise:
        return {names[1]: "degrees"}
    fitting = dict(zip(names, ("degrees", "degrees-clockwise"), strict=True))
    return fitting if in_radians else fitting | {name: name for name in for_xyt(angles)}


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
