"""Finger minutiae records: ISO/IEC 19794-2 (2005, 2011) and INCITS 378 (2004, 2009).

They share their first bytes but not their unit of angle, so a layout is accepted only if the
record's own lengths bear it out.
"""

from collections.abc import Callable
from dataclasses import replace

from fpstation.core import Impression, InputError, Minutia, MinutiaType
from fpstation.core.analysis import Analysis
from fpstation.core.impression import Doubt
from fpstation.formats import limits
from fpstation.formats.entry import FileEntry
from fpstation.formats.errors import Placed, quoted, within
from fpstation.formats.records import cores_and_deltas
from fpstation.formats.records.cursor import Cursor
from fpstation.formats.records.positions import stated_analysis, stated_quality
from fpstation.formats.resolution import CM_PER_INCH, believed

TYPE_CODES = {1: MinutiaType.ENDING, 2: MinutiaType.BIFURCATION}
ISO_DEGREES, INCITS_DEGREES = 360 / 256, 2.0

#: Published samples state lengths that are this many bytes out.
_SLACK = 2


def read(data: bytes, name: str) -> tuple[str, list[FileEntry], list[str]]:
    errors = []
    for kind, layout, degrees in _layouts(data):
        cursor = Cursor(data, 8, degrees)
        try:
            length, entries = layout(cursor)
            notes = _check_length(cursor, length)
        except InputError as error:
            errors.append((kind, error))
            continue
        if data[4:7] == b"020":
            notes.append('The version is written "020"; it was read as " 20".')
        return kind, [replace(e, stated=replace(e.stated, label=name)) for e in entries], notes
    with within(f"read as {errors[0][0]}"):
        raise errors[0][1]


Layout = Callable[[Cursor], tuple[int, list[FileEntry]]]


def _layouts(data: bytes) -> list[tuple[str, Layout, float]]:
    version = data[4:7]
    high, low = Cursor(data, 8).take("HH")
    if version in (b" 20", b"020"):
        if high >= 26 or (high == 0 and low < 24):
            return [("ansi-2004", _incits_2004, INCITS_DEGREES)]
        return [("iso-2005", _iso_2005, ISO_DEGREES)]
    if version == b"030" and _has_representations(data, high << 16 | low):
        return [("iso-2011", _iso_2011, ISO_DEGREES)]
    if version in (b"030", b"035"):
        return [
            ("ansi-2009", lambda cursor: _incits_2009(cursor, "I7xBx"), INCITS_DEGREES),
            ("ansi-2007-draft", lambda cursor: _incits_2009(cursor, "I6xBx"), INCITS_DEGREES),
        ]
    raise InputError(
        f"a minutiae record of the unknown version {quoted(version.decode('latin-1'))}."
    )


def _has_representations(data: bytes, length: int) -> bool:
    count, at = int.from_bytes(data[12:14]), 15
    for _ in range(min(count, limits.MAX_IMPRESSIONS)):
        if at + 4 > len(data):
            return False
        at += int.from_bytes(data[at : at + 4])
    return count > 0 and min(abs(at - length), abs(at - len(data))) <= _SLACK


def _check_length(cursor: Cursor, length: int) -> list[str]:
    used, size = cursor.at, len(cursor.data)
    last_extension_overruns = used > size and abs(length - size) <= _SLACK
    if min(abs(used - length), abs(used - size)) > _SLACK and not last_extension_overruns:
        raise InputError(f"it states {length} bytes, but its contents take {used}: it is damaged.")
    if used > size + _SLACK:
        return ["The last extension is cut short. The minutiae before it are whole."]
    if size > used + _SLACK and cursor.data[used:].strip(b"\0"):
        return [f"{size - used} bytes after the record are unread."]
    return []


def _iso_2005(cursor: Cursor) -> tuple[int, list[FileEntry]]:
    (length,) = cursor.take("I2x")
    return length, _views_of_one_size(cursor)


def _incits_2004(cursor: Cursor) -> tuple[int, list[FileEntry]]:
    length = cursor.take("H")[0] or cursor.take("I")[0]
    cursor.take("6x")
    return length, _views_of_one_size(cursor)


def _views_of_one_size(cursor: Cursor) -> list[FileEntry]:
    *frame, count = cursor.take("4HBx")
    entries = []
    for _ in range(count):
        position, impression, quality = cursor.take("BBB")
        entries.append(_view(cursor, frame, stated_analysis(position, impression & 15, quality)))
    return entries


def _incits_2009(cursor: Cursor, header: str) -> tuple[int, list[FileEntry]]:
    length, count = cursor.take(header)
    entries = []
    for _ in range(count):
        position, impression, quality, *frame = cursor.take("BxBB4x4H")
        entries.append(_view(cursor, frame, stated_analysis(position, impression, quality)))
    # Two headers are tried, so the stated length has to confirm the choice.
    if abs(cursor.at - length) > _SLACK:
        raise InputError(f"it states {length} bytes, but its contents take {cursor.at}.")
    return length, entries


def _iso_2011(cursor: Cursor) -> tuple[int, list[FileEntry]]:
    length, count, certified = cursor.take("IHB")
    limits.check_count(count, "impressions", limits.MAX_IMPRESSIONS)
    entries = []
    for _ in range(count):
        start = cursor.at
        own_length, qualities = cursor.take("I14xB")
        quality = cursor.first_quality(qualities)
        if certified:
            (certificates,) = cursor.take("B")
            cursor.at += 3 * certificates
        position, across, down, impression, width, height, form = cursor.take("BxHHBHHB")
        if form >> 4 not in (5, 6):
            raise Placed(f"byte {cursor.at - 1}: a minutia takes 5 or 6 bytes, not {form >> 4}.")
        frame = [width, height, across, down]
        entries.append(
            _view(cursor, frame, stated_analysis(position, impression, quality), form >> 4)
        )
        if abs(cursor.at - start - own_length) > _SLACK:
            raise Placed(f"byte {start}: the view does not end where its length says.")
    return length, entries


def _view(cursor: Cursor, frame: list[int], analysis: Analysis, size: int = 6) -> FileEntry:
    """From the count of minutiae on. `frame` is the width, the height and the pixels per cm."""
    width, height, across, down = frame
    minutiae = []
    for _ in range(cursor.take("B")[0]):
        x, y, angle, *quality = cursor.take("HHBB" if size == 6 else "HHB")
        if angle * cursor.degrees > 360:
            raise Placed(f"byte {cursor.at - size}: the angle {angle} is beyond 179 units of 2°.")
        minutiae.append(
            Minutia(
                x & 0x3FFF,
                y & 0x3FFF,
                angle * cursor.degrees,
                TYPE_CODES.get(x >> 14, MinutiaType.UNKNOWN),
                quality=stated_quality(quality[0]) if quality else None,
            )
        )
    # Some writers leave out the length of the extensions after the last view.
    (length,) = cursor.take("H") if cursor.at != len(cursor.data) else (0,)
    extensions = cursor.data[cursor.at : cursor.at + length]
    cursor.at += length
    resolution = believed(across * CM_PER_INCH, down * CM_PER_INCH)
    notes = list(resolution.notes)
    if across in (500, 1000):
        notes.append(
            Doubt(
                f"The record states {across} pixels per cm ({resolution.ppi} ppi). Some programs "
                "write ppi in that field: check the resolution."
            )
        )
    stated = Impression(
        tuple(minutiae),
        resolution.ppi,
        width=width or None,
        height=height or None,
        landmarks=cores_and_deltas.read(extensions, cursor.degrees),
        notes=tuple(notes),
        analysis=analysis,
    )
    return FileEntry(stated, analysis.title, aspect=resolution.aspect)
