"""The units and the resolution of a minutiae table, from its headings and its columns."""

import math
import re
from collections.abc import Sequence

from fpstation.core import InputError, Minutia
from fpstation.formats.errors import quoted
from fpstation.formats.tables import statements
from fpstation.formats.tables.header import key, unqualified
from fpstation.formats.tables.statements import LENGTHS, plain
from fpstation.formats.tables.table import Row, Table
from fpstation.formats.tables.vocabulary import ANGLE_UNITS, axis_forms

#: A set of units to the inch, with None for pixels. It is empty where nothing is stated.
Units = set[float | None]

_UNIT_AFTER_NUMBER = re.compile(r"(?<=\d)\s*(mm|cm|in|inch|[µμu]m)$")
_ANGLE_WORDS = r"°|deg\w*|grado?s?|rad\w*|c?cw|(?:counter|anti)?\W*clockwise|iso|in|to|[\W\d]"


def heading(table: Table, column: str) -> str:
    return table.header[table.columns[column]]


def without_unit(cell: str) -> str:
    return _UNIT_AFTER_NUMBER.sub("", cell)


def stated_units(table: Table, rows: Sequence[Row]) -> Units:
    """The one unit of position that the headings and the cells state, if any."""
    x, y = (_heading_units(heading(table, axis), axis) for axis in "xy")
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


def _heading_units(text: str, axis: str) -> Units:
    if text == axis:
        return set()
    if re.search(r"[(\[]\s*(\"|″|'')", text):
        return {1.0}
    name = unqualified(text)
    rests = (key(name).removeprefix(key(form)) for form in axis_forms(axis))
    words = [w for rest in rests for w in (rest, rest.removeprefix("in")) if w in LENGTHS]
    qualifier = text[len(name) + 1 :]
    units = {LENGTHS[word] for word in words[:1]} | statements.length_units(f"({qualifier}")
    understood = statements.resolutions(text) or statements.says_upward(text)
    if not (units or understood or key(qualifier) in ("", "down", "right", "col", "column", "row")):
        raise InputError(
            f"the unit in the heading {quoted(text)} is not known. Use px, mm, cm, µm or inch."
        )
    return units


def angle_unit(table: Table) -> str | None:
    """The unit that the angle's heading states, if any."""
    text = heading(table, "angle")
    if text == "angle":
        return None
    if re.sub(_ANGLE_WORDS, "", plain(text[len(unqualified(text)) :])):
        raise InputError(
            f"the unit in the heading {quoted(text)} is not known. Use degrees or radians."
        )
    if "°" in text:
        return "degrees"
    word = re.sub(r"c?cw$|(counter|anti)?clockwise$", "", key(text))
    return next((unit for end, unit in ANGLE_UNITS.items() if word.endswith(end)), None)


def other_statements(table: Table, rows: Sequence[Row]) -> list[str]:
    """The headings, and each unknown column with one value as "heading: value".

    These may state a resolution, as "x (px at 1000 ppi)" and "pixels per mm: 39.4" do.
    """
    found = [heading(table, axis) for axis in "xy"]
    for index, text in enumerate(table.header):
        if index not in table.columns.values():
            values = {row.cells[index].strip() for row in rows} - {""}
            found.append(f"{text}: {min(values)}" if len(values) == 1 else text)
    return [text for text in found if statements.resolutions(text)]


def extent(minutiae: Sequence[Minutia]) -> float:
    """The longer side of the box around the minutiae."""
    xs, ys = [m.x for m in minutiae] or [0.0], [m.y for m in minutiae] or [0.0]
    return max(max(xs) - min(xs), max(ys) - min(ys))


def cannot_be_pixels(minutiae: Sequence[Minutia]) -> bool:
    """Whether minutiae with fractional positions lie closer together than ridges do in pixels."""
    width = extent(minutiae)
    least = 6 * math.sqrt(len(minutiae)) if len(minutiae) >= 5 else 1.0
    return 0 < width < least and any(m.x % 1 or m.y % 1 for m in minutiae)
