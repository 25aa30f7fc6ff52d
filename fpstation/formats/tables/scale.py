"""The units and the resolution of a minutiae table, from its headings and its cells."""

import math
import re
from collections.abc import Sequence

from fpstation.core import InputError, Minutia
from fpstation.formats.tables import headings, statements
from fpstation.formats.tables.table import Row, Table

#: A set of units to the inch, with None for pixels. It is empty where nothing is stated.
Units = set[float | None]

_UNIT_AFTER_NUMBER = re.compile(r"(?<=\d)\s*(mm|cm|in|inch|[µμu]m)$")


def heading(table: Table, column: str) -> str:
    return table.header[table.columns[column]]


def without_unit(cell: str) -> str:
    return _UNIT_AFTER_NUMBER.sub("", cell)


def stated_units(table: Table, rows: Sequence[Row]) -> Units:
    """The one unit of position that the headings and the cells state, if any."""
    x, y = (headings.axis(heading(table, axis), axis).units for axis in "xy")
    if (x or {None}) != (y or {None}):
        raise InputError("x and y are headed with different units.")
    units = x | y
    words = {row.cells[table.columns["unit"]].strip() for row in rows if "unit" in table}
    cells = (row.cells[table.columns[axis]].strip() for row in rows for axis in "xy")
    words |= {m[1] for c in cells if c[-1:].isalpha() and (m := _UNIT_AFTER_NUMBER.search(c))}
    for word in words:
        units |= statements.length_units(f"({word}")
    if len(units) > 1:
        raise InputError("the positions are stated to be in different units.")
    return units


def other_columns(table: Table, rows: Sequence[Row]) -> dict[int, str]:
    """The heading of each unknown column, or "heading: value" if it has one value.

    These may state what a title does, as "pixels per mm: 39.4" does.
    """
    found = {}
    for index, text in enumerate(table.header):
        if index not in table.columns.values():
            values = {row.cells[index].strip() for row in rows} - {""}
            found[index] = f"{text}: {min(values)}" if len(values) == 1 else text
    return found


def extent(minutiae: Sequence[Minutia]) -> float:
    """The longer side of the box around the minutiae."""
    xs, ys = [m.x for m in minutiae] or [0.0], [m.y for m in minutiae] or [0.0]
    return max(max(xs) - min(xs), max(ys) - min(ys))


def cannot_be_pixels(minutiae: Sequence[Minutia]) -> bool:
    """Whether minutiae with fractional positions lie closer together than ridges do in pixels."""
    width = extent(minutiae)
    least = 6 * math.sqrt(len(minutiae)) if len(minutiae) >= 5 else 1.0
    return 0 < width < least and any(m.x % 1 or m.y % 1 for m in minutiae)
