"""The legacy, IAFIS and M1 blocks of a Type-9 record."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from fpstation.core import Impression, InputError, Landmark, LandmarkKind, Minutia, MinutiaType
from fpstation.core.impression import Doubt
from fpstation.formats.entry import FileEntry
from fpstation.formats.errors import quoted, within
from fpstation.formats.records.fields import stated_analysis, stated_quality
from fpstation.formats.records.minutiae_record import TYPE_CODES
from fpstation.formats.records.nist.images import scale
from fpstation.formats.records.nist.records import Record, item, optional_item
from fpstation.formats.resolution import HUNDREDTHS_PER_INCH

T = TypeVar("T")

_LETTERS = {"A": MinutiaType.ENDING, "B": MinutiaType.BIFURCATION}


def each(record: Record, number: int, parse: Callable[[list[str]], T]) -> tuple[T, ...]:
    """Every subfield of a field, parsed."""
    parsed = []
    for count, items in enumerate(record.subfields(number), 1):
        with within(f"{record.tag(number)}, entry {count}"):
            parsed.append(parse(items))
    return tuple(parsed)


def landmarks(
    record: Record,
    cores: int,
    parse: Callable[..., tuple[int, int, Sequence[float | None]]],
    notes: list[str],
) -> tuple[Landmark, ...]:
    """Cores from one field and deltas from the next. A fault here does not cost the minutiae.

    `parse` is given the items, and as `arms` how many directions they may hold.
    """
    found: list[Landmark] = []
    for number, kind, arms in ((cores, LandmarkKind.CORE, 1), (cores + 1, LandmarkKind.DELTA, 3)):
        try:
            points = each(record, number, partial(parse, arms=arms))
            found += [Landmark(kind, x, y).with_directions(angles) for x, y, angles in points]
        except InputError as error:
            notes.append(f"The {kind}s are unread: {error}")
    return tuple(found)


def directions(items: Sequence[str], indices: Sequence[int], unit: int = 1) -> list[float | None]:
    values = (optional_item(items, index, "a direction") for index in indices)
    return [None if v is None or abs(unit * v) > 360 else unit * v for v in values]


def angle(value: int, most: int = 360) -> int:
    if abs(value) > most:
        raise InputError(f"the angle {value} is beyond this block's range of 0 to {most - 1}.")
    return value


def _packed(text: str, tail: int) -> tuple[int, int, int]:
    """XXXXYYYY, or five digits each, followed by `tail` digits of angle."""
    digits = (len(text) - tail) // 2
    if not (text.isascii() and text.isdigit()) or len(text) - tail not in (8, 10):
        raise InputError(f"{quoted(text)} is not a position of the form XXXXYYYY{'T' * tail}.")
    return int(text[:digits]), int(text[digits : 2 * digits]), angle(int(text[2 * digits :] or 0))


def _lettered(items: list[str], turn: int) -> Minutia:
    _, position, _, letter = (*items, "", "", "")[:4]
    x, y, theta = _packed(position, 3)
    return Minutia(x, y, theta + turn, _LETTERS.get(letter.upper(), MinutiaType.UNKNOWN))


def _count_notes(record: Record, number: int, minutiae: Sequence[Minutia]) -> list[str]:
    if (stated := record.integer(number)) in (None, len(minutiae)):
        return []
    return [Doubt(f"The record states {stated} minutiae, but lists {len(minutiae)}.")]


def legacy(record: Record) -> FileEntry:
    """Hundredths of a millimetre from the bottom left, with directions reversed."""
    minutiae = each(record, 12, lambda items: _lettered(items, 180))
    notes = _count_notes(record, 10, minutiae)
    analysis = stated_analysis(record.integer(6), record.integer(3))
    points = landmarks(record, 8, lambda items, arms: (*_packed(items[0], 0)[:2], ()), notes)
    return FileEntry(
        Impression(minutiae, landmarks=points, notes=tuple(notes), analysis=analysis),
        units_per_inch=HUNDREDTHS_PER_INCH,
        from_bottom=True,
    )


def iafis(record: Record) -> FileEntry:
    """Hundredths of a millimetre from the top left."""
    minutiae = each(record, 23, lambda items: _lettered(items, 0))
    notes = _count_notes(record, 15, minutiae)
    analysis = stated_analysis(record.integer(14), record.integer(3))

    def point(items: list[str], arms: int) -> tuple[int, int, Sequence[float | None]]:
        x, y, _ = _packed(items[0], 0)
        return x, y, directions(items, range(1, 1 + arms))

    points = landmarks(record, 21, point, notes)
    if any(digit in record.fields.get(19, "") for digit in "123456789"):
        notes.append(
            "The offsets in field 9.019 were not applied. Check the minutiae against the image."
        )
    return FileEntry(
        Impression(minutiae, landmarks=points, notes=tuple(notes), analysis=analysis),
        units_per_inch=HUNDREDTHS_PER_INCH,
    )


def m1(record: Record) -> FileEntry:
    """Pixels from the top left, and units of two degrees."""

    def minutia(items: list[str]) -> Minutia:
        return Minutia(
            item(items, 1, "x"),
            item(items, 2, "y"),
            2 * angle(item(items, 3, "the angle"), 180),
            TYPE_CODES.get(optional_item(items, 4, "the type") or 0, MinutiaType.UNKNOWN),
            quality=stated_quality(optional_item(items, 5, "the quality") or 0),
        )

    def point(items: list[str], arms: int) -> tuple[int, int, Sequence[float | None]]:
        # Writers that know no direction put 0.
        angles = directions(items, range(2, 2 + arms), 2)
        return item(items, 0, "x"), item(items, 1, "y"), angles if any(angles) else ()

    minutiae = each(record, 137, minutia)
    resolution = scale(record, 130, 131, 132)
    notes = [*resolution.notes, *_count_notes(record, 136, minutiae)]
    points = landmarks(record, 139, point, notes)
    width, height = (max(record.integer(number) or 0, 0) or None for number in (128, 129))
    return FileEntry(
        Impression(
            minutiae,
            resolution.ppi,
            width=width,
            height=height,
            landmarks=points,
            notes=tuple(notes),
            analysis=stated_analysis(record.integer(134), record.integer(3), record.integer(135)),
        ),
        aspect=resolution.aspect,
    )
