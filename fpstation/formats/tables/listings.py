"""Minutiae as lines of bare numbers: tells .min, .mnt and .xyt apart, and writes .xyt."""

import io
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from fpstation.core import STANDARD_PPI, Impression, InputError, Minutia, MinutiaType
from fpstation.formats import limits
from fpstation.formats.conventions import CONVENTIONS, RADIANS, for_xyt, look_like_radians
from fpstation.formats.entry import FileEntry
from fpstation.formats.errors import Placed, quoted, within
from fpstation.formats.geometry import framed, mapped, plain_features
from fpstation.formats.resolution import agree
from fpstation.formats.tables import grouping, statements
from fpstation.formats.tables.numbers import decimal_mark, number
from fpstation.formats.tables.scale import extent
from fpstation.formats.tables.text import as_text
from fpstation.formats.tables.vocabulary import ISO_CODES, ISO_CODES_NOTE, TELLING_WORDS

_NUMERIC = re.compile(r"[+\-−]?[\d.,]*\d[.,]?([eE][+-]?\d+)?")
_MOST_TITLES = 10
_LONGEST_LINE = 400
_LARGEST = (limits.MAX_SIDE, limits.MAX_SIDE, 720, 100)

_MINDTCT_SIZE = re.compile(r"Image\s*\(w,\s*h\)\s+(\d{1,6})\s+(\d{1,6})", re.I)
_MINDTCT_COUNT = re.compile(r"(\d{1,9})\s+Minutiae\s+Detected", re.I)
_MINDTCT_MINUTIA = re.compile(
    r"\d+\s*:\s*(\d{1,6})\s*,\s*(\d{1,6})\s*:\s*(\d\d?)\s*:\s*(\d(?:[.,]\d+)?)\s*:\s*(RIG|BIF)\b",
    re.I,
)
_MINDTCT_DIRECTIONS = 32


class _Line(NamedTuple):
    number: int
    cells: list[str]

    @property
    def is_numbers(self) -> bool:
        return 3 <= len(self.cells) <= 6 and all(map(_NUMERIC.fullmatch, self.cells))


def read(data: bytes, name: str) -> tuple[str, list[FileEntry]] | None:
    """The format and its entries, or None if the text is none of the three."""
    texts = []
    for count, line in enumerate(as_text(io.BytesIO(data), known=TELLING_WORDS), 1):
        if text := line.strip().strip("\ufeff\x1a\0"):
            texts.append((count, text[:_LONGEST_LINE]))
            limits.check_count(len(texts) - _MOST_TITLES)
    if entry := _mindtct(texts, name):
        return "nbis-min", [entry]
    lines = [_Line(n, cells) for n, text in texts if text[0] != "#" and (cells := _split(text))]
    first = next((i for i, line in enumerate(lines[:_MOST_TITLES]) if line.is_numbers), None)
    if first is None:
        return None
    if first and (entry := _mnt(lines[first], lines[first + 1 :], name)):
        return "mnt", [entry]
    notes: tuple[str, ...] = ()
    if titles := [line for line in lines[:first] if line.cells != [str(len(lines) - first)]]:
        if any(len(line.cells) > 2 and _NUMERIC.fullmatch(line.cells[0]) for line in titles):
            first = 0  # not a title but a damaged minutia, which `_minutiae` will report
        elif len(titles[-1].cells) == len(lines[first].cells) and not _states_scale(titles[-1]):
            raise Placed(
                f"line {titles[-1].number}: the columns {quoted(', '.join(titles[-1].cells))} are "
                "not understood. Head them x, y and angle."
            )
        notes = (f"The text above line {lines[first].number} holds no minutiae.",)
    remarks = [text for n, text in texts if text[0] == "#" or n < lines[first].number]
    limits.check_count(len(lines) - first)
    sets = _without_numbering(lines[first:])
    if sets:
        notes += ("The first column was taken for row numbers, and passed over.",)
    entries = [
        _xyt(own, Impression(label=name, notes=notes), remarks, typed=bool(sets))
        for own in sets or [lines[first:]]
    ]
    if len(entries) > 1:
        entries = [replace(entry, title=f"Set {n}") for n, entry in enumerate(entries, 1)]
    return "xyt", entries


def _states_scale(title: _Line) -> bool:
    return bool(statements.resolutions(" ".join(title.cells)))


def _without_numbering(lines: list[_Line]) -> list[list[_Line]]:
    """If the first column numbers the rows: the rest of the lines, split where it starts again."""
    firsts = [line.cells[0].rstrip(".") for line in lines]
    if not all(cell.isdecimal() and len(cell) < 9 for cell in firsts):
        return []
    values = list(map(int, firsts))
    runs = grouping.numbered_runs(values)
    if not runs or len(lines[0].cells) < 4:
        if len(values) >= 5 and (runs or max(values) - min(values) < min(len(values), 20)):
            raise Placed(
                f"line {lines[0].number}: the first column holds row or mark numbers, not x. "
                "Add a header that names the columns x, y and angle."
            )
        return []
    sets: list[list[_Line]] = [[] for _ in range(runs[-1])]
    for run, line in zip(runs, lines, strict=True):
        sets[run - 1].append(_Line(line.number, line.cells[1:]))
    return sets


def _xyt(lines: list[_Line], blank: Impression, remarks: list[str], typed: bool) -> FileEntry:
    """With `typed`, a fourth column of ISO's type codes is no quality: NBIS numbers no rows."""
    codes = [line.cells[3] for line in lines if len(line.cells) > 3]
    typed = typed and "2" in codes and set(codes) <= set(ISO_CODES)
    minutiae, angles = _minutiae(lines, scored=not typed)
    notes = list(blank.notes)
    if typed:
        kinds = (MinutiaType(ISO_CODES[code]) for code in codes)
        minutiae = tuple(replace(m, type=kind) for m, kind in zip(minutiae, kinds, strict=True))
        notes.append(ISO_CODES_NOTE)
    facts = statements.title_facts(remarks, None, extent(minutiae))
    return FileEntry(
        replace(blank, minutiae=minutiae, ppi=facts.ppi, notes=(*notes, *facts.notes)),
        conventions=for_xyt(angles),
        units_per_inch=facts.units_per_inch,
    )


def _split(text: str) -> list[str]:
    if ";" in text:
        cells = text.split(";")
    elif len(words := text.split()) >= 3 and not any(word.endswith(",") for word in words):
        cells = words
    else:
        cells = text.split(",")
    cells = [cell.strip().strip('"') for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _mnt(head: _Line, lines: list[_Line], name: str) -> FileEntry | None:
    """After a name: the count and the image's size, then `x y angle [score]` in radians."""
    if len(head.cells) != 3 or not all(c.isdecimal() and len(c) < 9 for c in head.cells):
        return None
    count, width, height = map(int, head.cells)
    minutiae, angles = _minutiae(lines, scored=False)
    if count != len(lines):
        if not look_like_radians(angles):
            return None
        raise Placed(f"line {head.number}: {count} minutiae are stated, but {len(lines)} follow.")
    # Writers disagree on the order of the two.
    if any(m.x > width or m.y > height for m in minutiae) and all(
        m.x <= height and m.y <= width for m in minutiae
    ):
        width, height = height, width
    radians = all(abs(angle) < 13 for angle in angles)
    return FileEntry(
        Impression(minutiae, width=width or None, height=height or None, label=name),
        conventions=RADIANS if radians else ("degrees", "degrees-clockwise"),
    )


def _minutiae(lines: list[_Line], scored: bool = True) -> tuple[tuple[Minutia, ...], list[float]]:
    """The minutiae, and their angles as written. With `scored`, a fourth number is the quality."""
    limits.check_count(len(lines))
    decimal = decimal_mark(
        [
            (line.number, *pair)
            for line in lines
            for pair in zip(line.cells, _LARGEST, strict=False)
        ],
        " ",
    )
    minutiae, angles = [], []
    for line in lines:
        with within(f"line {line.number}"):
            if not line.is_numbers or len(line.cells) != len(lines[0].cells):
                raise InputError(
                    f"{quoted(' '.join(line.cells))} is not x, y and an angle like the other lines."
                )
            x, y, angle, *rest = (number("a value", cell, decimal) for cell in line.cells)
            if abs(angle) > 720:
                raise InputError(f"the third number, {angle:g}, cannot be an angle.")
            quality = rest[0] if scored and len(rest) == 1 and 0 < rest[0] <= 100 else None
            minutiae.append(Minutia(x, y, angle, quality=quality))
            angles.append(angle)
    return tuple(minutiae), angles


def _mindtct(lines: Sequence[tuple[int, str]], name: str) -> FileEntry | None:
    """MINDTCT's listing, from the numbered lines that are not blank. None if they are not one."""
    width = height = None
    for index, (place, text) in enumerate(lines[:10]):
        if size := _MINDTCT_SIZE.match(text):
            width, height = int(size[1]) or None, int(size[2]) or None
        if count := _MINDTCT_COUNT.match(text):
            limits.check_count(int(count[1]))
            minutiae = tuple(_mindtct_minutia(*line) for line in lines[index + 1 :])
            if len(minutiae) != int(count[1]):
                raise Placed(
                    f"line {place}: {count[1]} minutiae are stated, but {len(minutiae)} follow."
                )
            return FileEntry(Impression(minutiae, width=width, height=height, label=name))
    return None


def _mindtct_minutia(place: int, text: str) -> Minutia:
    found = _MINDTCT_MINUTIA.match(text)
    if not found or int(found[3]) >= _MINDTCT_DIRECTIONS:
        raise Placed(
            f"line {place}: {quoted(text)} is not `index : x, y : direction 0–31 : reliability "
            ": RIG or BIF`."
        )
    return Minutia(
        int(found[1]),
        int(found[2]),
        # Steps of 11.25°, clockwise from straight up.
        90 - int(found[3]) * 360 / _MINDTCT_DIRECTIONS,
        MinutiaType.ENDING if found[5].upper() == "RIG" else MinutiaType.BIFURCATION,
        quality=round(100 * float(found[4].replace(",", ".")), 1),
    )


def write_xyt_native(impression: Impression) -> tuple[bytes, list[str]]:
    return _write_xyt(impression, "nbis-native")


def write_xyt_m1(impression: Impression) -> tuple[bytes, list[str]]:
    return _write_xyt(impression, "nbis-m1")


def _write_xyt(impression: Impression, name: str) -> tuple[bytes, list[str]]:
    """As NBIS does: whole numbers `x y theta quality`, at 500 ppi."""
    if not impression.minutiae:
        raise InputError("there are no minutiae, and an .xyt file holds nothing else.")
    impression, notes = plain_features(impression)
    if impression.ppi and not agree(impression.ppi, STANDARD_PPI):
        scale = STANDARD_PPI / impression.ppi
        notes.append(
            f"This format cannot record {impression.ppi:g} ppi, so positions were rescaled to "
            "500 ppi. They no longer lie on the image."
        )
        size = [side and round(side * scale) for side in (impression.width, impression.height)]
        impression = replace(mapped(impression, (scale, scale)), width=size[0], height=size[1])
    convention, known_height = CONVENTIONS[name], impression.height
    impression, _, height, shifted = framed(impression, limits.MAX_SIDE)
    if convention.from_bottom and height != known_height:
        notes.append(f"y is counted up from row {height}, since the image's height is not known.")
    lines = []
    for m in impression.minutiae:
        y = height - round(m.y) if convention.from_bottom else round(m.y)
        theta = round((m.angle - convention.offset) / convention.factor) % (360 / convention.factor)
        quality = 0 if m.quality is None else min(max(round(m.quality), 0), 100)
        lines.append(f"{round(m.x)} {y} {theta:.0f} {quality}\n")
    rounding = (
        f"Positions are rounded to whole pixels, and directions to {convention.factor:g}°. "
        f"The file cannot state its convention, which is {name}."
    )
    return "".join(lines).encode(), [*notes, *shifted, rounding]
