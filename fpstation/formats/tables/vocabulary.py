"""The words that people use in minutiae tables."""

from collections.abc import Sequence
from enum import StrEnum
from itertools import product

from fpstation.core import Confidence, MinutiaType, Origin
from fpstation.formats.tables.header import Columns, key
from fpstation.formats.tables.statements import LENGTHS, RESOLUTION_WORDS
from fpstation.formats.tables.table import Row, Table

ANGLE_UNITS = dict.fromkeys(
    ("deg", "degs", "degree", "degrees", "degres", "grados"), "degrees"
) | dict.fromkeys(("rad", "rads", "radian", "radians"), "radians")
_AXES = ("{}", "{} pos", "pos {}", "{} position", "position {}", "{} coord", "coord {}")
_MORE_AXES = ("{} coordinate", "coordinate {}", "minutia {}", "location {}", "{} location")
_ANGLES = ("angle", "theta", "θ", "direction", "dir", "orientation", "ang", "minutia angle")
_FOREIGN_ANGLES = (
    *("winkel", "richtung", "hoek", "richting", "angulo", "direccion", "angolo", "direzione"),
    *("vinkel", "kat", "угол", "направление", "角度", "方向", "각도"),
)


def axis_forms(name: str) -> list[str]:
    return [form.format(name) for form in (*_AXES, *_MORE_AXES, "{} koordinate", "coordonnee {}")]


def _axis(name: str) -> tuple[str, ...]:
    units = ("", *LENGTHS, *(f"in {unit}" for unit in LENGTHS))
    return tuple(map(" ".join, product(axis_forms(name), units)))


COLUMNS: Columns = {
    "x": _axis("x"),
    "y": _axis("y"),
    "angle": tuple(
        map(" ".join, product((*_ANGLES, *_FOREIGN_ANGLES), ("", *ANGLE_UNITS), ("", "cw", "ccw")))
    ),
    "type": (
        "kind",
        "minutia type",
        "minutiae type",
        "feature type",
        "class",
        "typ",
        "tipo",
        "тип",
        "类型",
        "種類",
    ),
    "quality": ("qual", "q", "reliability"),
    "confidence": (),
    "origin": (),
    "note": ("notes", "comment", "comments", "remark", "remarks"),
    "position_uncertainty": (),
    "angle_uncertainty": (),
    "ppi": ("dpi", "resolution", "resolution ppi", "resolution dpi"),
    "mirrored": (),
    "angle_unit": ("angle units",),
    "unit": ("units", "length unit", "position unit", "xy unit", "einheit", "unite", "unidad"),
    "on_reconstruction": (),
    "unchecked": (),
}

_TYPES = {
    MinutiaType.ENDING: "ending endings e end re rig ridgeending ridgeend endingridge endpoint "
    "termination ridgetermination term ende linienende endung arret arretdeligne "
    "terminaison terminacion final terminazione einde окончание 端点",
    MinutiaType.BIFURCATION: "bifurcation bifurcations b bi bif bifur bifurc ridgebifurcation "
    "fork branch gabelung verzweigung bifurcacion biforcazione splitsing "
    "разветвление 分叉点 分岐点",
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
#: The keys of the words, beyond headings, by which a table's code page can be told.
TELLING_WORDS = frozenset(map(key, (*WORDS["type"], *LENGTHS, *RESOLUTION_WORDS))) | {"°"}

ISO_CODES_NOTE = "Types were read as in ISO 19794-2: 1 an ending, 2 a bifurcation."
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
