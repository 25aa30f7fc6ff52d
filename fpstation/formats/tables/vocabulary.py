"""The words that people use in minutiae tables."""

from collections.abc import Sequence
from enum import StrEnum
from itertools import product

from fpstation.core import Confidence, InputError, MinutiaType, Origin
from fpstation.formats.tables.header import Columns, key
from fpstation.formats.tables.table import Row, Table

ANGLE_UNITS = dict.fromkeys(("deg", "degs", "degree", "degrees"), "degrees") | dict.fromkeys(
    ("rad", "rads", "radian", "radians"), "radians"
)
_LENGTH_UNITS = {"": None, "px": None, "pixel": None, "pixels": None, "mm": 25.4}
_AXES = ("{}", "{} pos", "pos {}", "{} position", "position {}", "{} coord", "coord {}")
_MORE_AXES = ("{} coordinate", "coordinate {}", "minutia {}", "location {}", "{} location")
_ANGLES = ("angle", "theta", "θ", "direction", "dir", "orientation", "ang", "minutia angle")
_FOREIGN_ANGLES = ("winkel", "richtung", "hoek", "angulo", "angolo")


def _axis(name: str) -> tuple[str, ...]:
    forms = product((*_AXES, *_MORE_AXES), _LENGTH_UNITS)
    return tuple(f"{form.format(name)} {unit}" for form, unit in forms)


COLUMNS: Columns = {
    "x": _axis("x"),
    "y": _axis("y"),
    "angle": tuple(map(" ".join, product((*_ANGLES, *_FOREIGN_ANGLES), ("", *ANGLE_UNITS)))),
    "type": ("kind", "minutia type", "minutiae type", "feature type", "class", "typ", "tipo"),
    "quality": ("qual", "q", "reliability"),
    "confidence": (),
    "origin": (),
    "note": ("notes", "comment", "comments", "remark", "remarks"),
    "position_uncertainty": (),
    "angle_uncertainty": (),
    "ppi": ("dpi", "resolution", "resolution ppi", "resolution dpi"),
    "mirrored": (),
    "angle_unit": ("angle units",),
}

_TYPES = {
    MinutiaType.ENDING: "ending endings e end re rig ridgeending ridgeend endingridge endpoint "
    "termination ridgetermination term",
    MinutiaType.BIFURCATION: "bifurcation bifurcations b bi bif bifur bifurc ridgebifurcation "
    "fork branch",
    MinutiaType.UNKNOWN: "unknown u unk other either undetermined unspecified x na none null nan",
}

#: For each column of words, the value of each spelling.
WORDS: dict[str, dict[str, StrEnum]] = {
    "type": {"": MinutiaType.UNKNOWN}
    | {word: kind for kind, words in _TYPES.items() for word in words.split()},
    "confidence": {
        **{str(level): level for level in Confidence},
        **dict(zip(("high", "medium", "low"), Confidence, strict=True)),
    },
    "origin": {str(origin): origin for origin in Origin},
}


ISO_CODES: dict[str, StrEnum] = {
    "0": MinutiaType.UNKNOWN,
    "1": MinutiaType.ENDING,
    "2": MinutiaType.BIFURCATION,
}


def has_iso_codes(table: Table, rows: Sequence[Row]) -> bool:
    """Other programs count 0 and 1, 1 and 3, or −1 and 1; only ISO's codes include a 2."""
    codes = {row.cells[table.columns["type"]].strip() for row in rows if "type" in table}
    return "2" in codes and codes <= {"", *ISO_CODES}


def find_type_column(table: Table, rows: Sequence[Row]) -> None:
    """Under a heading that is no known synonym, the types are recognised by their words."""
    for index in range(0 if "type" in table else len(table.header)):
        words = {key(row.cells[index]) for row in rows}
        kinds = {WORDS["type"].get(word) for word in words}
        named = any(len(word) > 2 and WORDS["type"].get(word) != "unknown" for word in words)
        if named and None not in kinds and index not in table.columns.values():
            table.columns["type"] = index
            return


def angle_unit(table: Table) -> str | None:
    """The unit that the angle's heading states, if any."""
    heading = table.header[table.columns["angle"]]
    if "°" in heading:
        return "degrees"
    return next((unit for end, unit in ANGLE_UNITS.items() if key(heading).endswith(end)), None)


def units_per_inch(table: Table) -> float | None:
    """None if positions are in pixels."""
    x, y = (key(table.header[table.columns[axis]]).endswith("mm") for axis in "xy")
    if x != y:
        raise InputError("x and y are headed with different units.")
    return _LENGTH_UNITS["mm"] if x else None
