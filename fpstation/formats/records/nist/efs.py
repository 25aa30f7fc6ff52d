"""The Extended Feature Set of a Type-9 record.

Positions are hundredths of a millimetre from the corner of the region of interest, not the image.
"""

from collections.abc import Sequence

from fpstation.core import Impression, InputError, Minutia, MinutiaType
from fpstation.core.analysis import TonalReversal
from fpstation.core.impression import Doubt
from fpstation.formats.entry import FileEntry
from fpstation.formats.errors import within
from fpstation.formats.geometry import mapped
from fpstation.formats.limits import check_count
from fpstation.formats.records.nist import efs_analysis
from fpstation.formats.records.nist.blocks import angle, directions, each, landmarks
from fpstation.formats.records.nist.records import Record, item, optional_item
from fpstation.formats.resolution import HUNDREDTHS_PER_INCH

LETTERS = {"E": MinutiaType.ENDING, "B": MinutiaType.BIFURCATION, "X": MinutiaType.UNKNOWN}

_MIRRORED = "The record says that the image is laterally reversed, so it is treated as mirrored."
_MAYBE_MIRRORED = (
    "The record says that the image may be laterally reversed. It is not treated as mirrored."
)
_TONES = {
    TonalReversal.WHOLE: "The record says that the image is tonally reversed: ridges are light.",
    TonalReversal.PART: "The record says that part of the image is tonally reversed.",
    TonalReversal.POSSIBLE: "The record says that the image may be tonally reversed.",
}
_READ = (300, 320, 321, 331, *efs_analysis.FIELDS)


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
    unread = [f"9.{n}" for n in sorted(record.fields) if 300 <= n < 400 and n not in _READ]
    if any(any(i[3:]) for i in record.subfields(320)) or any(
        any(i[5:]) for i in record.subfields(321)
    ):
        unread.append("the types and uncertainties of cores and deltas")
    analysis = efs_analysis.read(record, notes, unread)
    mirrored = record.text(315).upper() == "L"
    if mirrored or analysis.possibly_mirrored:
        notes.append(_MIRRORED if mirrored else Doubt(_MAYBE_MIRRORED))
    if analysis.tonal_reversal:
        notes.append(_TONES[analysis.tonal_reversal])
    if vague := sum((m.angle_uncertainty or 0) >= 90 for m in minutiae):
        notes.append(Doubt(f"The direction of {vague} minutiae is uncertain by 90° or more."))
    if 361 in record.fields:
        unread[unread.index("9.361")] = "the examiner's corresponding points (9.361)"
    if unread := [*unread, *record.unread]:
        notes.append(
            f"Not imported from the record, so dropped from any export: {'; '.join(unread)}."
        )
    stated = Impression(
        minutiae,
        mirrored=mirrored,
        landmarks=points,
        region=region,
        notes=tuple(notes),
        analysis=analysis,
    )
    return FileEntry(
        mapped(stated, shift=offset),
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


def _point(items: list[str], arms: int) -> tuple[int, int, Sequence[float | None]]:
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
