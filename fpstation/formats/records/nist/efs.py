"""The Extended Feature Set of a Type-9 record.

Positions are hundredths of a millimetre from the corner of the region of interest, not the image.
"""

from collections.abc import Sequence

from fpstation.core import Impression, InputError, Minutia, MinutiaType
from fpstation.formats.entry import FileEntry
from fpstation.formats.errors import within
from fpstation.formats.geometry import mapped
from fpstation.formats.limits import check_count
from fpstation.formats.records.nist.blocks import angle, directions, each, landmarks
from fpstation.formats.records.nist.records import Record, item, optional_item
from fpstation.formats.records.positions import describe
from fpstation.formats.resolution import HUNDREDTHS_PER_INCH

LETTERS = {"E": MinutiaType.ENDING, "B": MinutiaType.BIFURCATION, "X": MinutiaType.UNKNOWN}

_REVERSALS = {
    "L": "The record says that the image is laterally reversed, so it is treated as mirrored.",
    "U": "The record says that the image may be laterally reversed. It is not treated as mirrored.",
}


def read(record: Record) -> FileEntry:
    notes: list[str] = []
    minutiae = each(record, 331, _minutia)
    with within(record.tag(300)):
        area = next(iter(record.subfields(300)), [])
        if not area:
            notes.append(
                "The record lacks its region (9.300); positions are taken from the corner."
            )
        offset = (
            optional_item(area, 2, "the x offset") or 0,
            optional_item(area, 3, "the y offset") or 0,
        )
    try:
        region = _region(area)
    except InputError as error:
        region = ()
        notes.append(f"The outline of the region of interest is unread: {error}")
    points = landmarks(record, 320, _point, notes)
    reversal = record.text(315).upper()
    if reversal in _REVERSALS:
        notes.append(_REVERSALS[reversal])
    if record.text(314).upper() in ("N", "P"):
        notes.append("The record says that all or part of the image is tonally reversed.")
    if vague := sum((m.angle_uncertainty or 0) >= 90 for m in minutiae):
        notes.append(f"The direction of {vague} minutiae is uncertain by 90° or more.")
    if 361 in record.fields:
        notes.append("The examiner's corresponding points (9.361) were not imported.")
    stated = Impression(
        minutiae, mirrored=reversal == "L", landmarks=points, region=region, notes=tuple(notes)
    )
    return FileEntry(
        mapped(stated, shift=offset),
        describe(record.integer(302), record.integer(3)),
        units_per_inch=HUNDREDTHS_PER_INCH,
    )


def _minutia(items: list[str]) -> Minutia:
    letter = items[3].upper() if len(items) > 3 and items[3] else "X"
    if letter not in LETTERS:
        # Most likely a writer has put an index first, and every value is one place out.
        raise InputError("its fourth item must be the type: E, B or X.")
    return Minutia(
        item(items, 0, "x"),
        item(items, 1, "y"),
        angle(item(items, 2, "the angle")),
        LETTERS[letter],
        position_uncertainty=optional_item(items, 4, "the radius of uncertainty"),
        angle_uncertainty=optional_item(items, 5, "the direction's uncertainty"),
    )


def _point(items: list[str], arms: int) -> tuple[int, int, Sequence[float]]:
    return item(items, 0, "x"), item(items, 1, "y"), directions(items, range(2, 2 + arms))


def _region(area: Sequence[str]) -> tuple[tuple[float, float], ...]:
    if len(area) > 4 and area[4]:
        check_count(area[4].count("-"), "corners")
        corners = [corner.split(",") for corner in area[4].split("-")]
        polygon = tuple((item(corner, 0, "x"), item(corner, 1, "y")) for corner in corners)
        return polygon if len(polygon) > 2 else ()
    if not area:
        return ()
    width, height = item(area, 0, "the width"), item(area, 1, "the height")
    return (0, 0), (width, 0), (width, height), (0, height)
