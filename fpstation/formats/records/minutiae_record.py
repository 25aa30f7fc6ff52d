"""Finger minutiae records: ISO/IEC 19794-2 (2005, 2011) and INCITS 378 (2004, 2009).

They share their first bytes but not their unit of angle, so a layout is accepted only if the
record's own lengths bear it out.
"""

import struct
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from fpstation.core import (
    STANDARD_PPI,
    Impression,
    InputError,
    Landmark,
    LandmarkKind,
    Minutia,
    MinutiaType,
)
from fpstation.core.analysis import Analysis, ImpressionType, SkinArea
from fpstation.core.impression import MAX_PPI, MIN_PPI, Doubt
from fpstation.formats import limits
from fpstation.formats.entry import FileEntry
from fpstation.formats.errors import Placed, quoted, within
from fpstation.formats.geometry import framed, plain_features
from fpstation.formats.records.fields import (
    IMPRESSION_CODES,
    Cursor,
    stated_analysis,
    stated_quality,
)
from fpstation.formats.resolution import CM_PER_INCH, believed

TYPE_CODES = {1: MinutiaType.ENDING, 2: MinutiaType.BIFURCATION}
ISO_DEGREES, INCITS_DEGREES = 360 / 256, 2.0

#: Published samples state lengths that are this many bytes out.
_SLACK = 2

Layout = Callable[[Cursor], tuple[int, list[FileEntry]]]

_MOST_MINUTIAE = 255
_LARGEST = 2**14 - 1
_CODES = {kind: code for code, kind in TYPE_CODES.items()}

_CORES_AND_DELTAS = 2
_MOST_LANDMARKS, _HAS_DIRECTIONS = 15, 0x4000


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
        landmarks=_landmarks(extensions, cursor.degrees),
        notes=tuple(notes),
        analysis=analysis,
    )
    return FileEntry(stated, analysis.title, aspect=resolution.aspect)


def write_iso(impression: Impression) -> tuple[bytes, list[str]]:
    """As ISO/IEC 19794-2:2005, with one view."""
    if (count := len(impression.minutiae)) > _MOST_MINUTIAE:
        raise InputError(f"ISO 19794-2 holds at most {_MOST_MINUTIAE} minutiae, not {count}.")
    impression, notes = plain_features(impression)
    impression, width, height, shifted = framed(impression, _LARGEST)
    per_cm = round((impression.ppi or STANDARD_PPI) / CM_PER_INCH)
    per_cm = min(max(per_cm, int(MIN_PPI / CM_PER_INCH) + 1), int(MAX_PPI / CM_PER_INCH))
    minutiae = b"".join(
        struct.pack(
            ">HHBB",
            _CODES.get(m.type, 0) << 14 | max(round(m.x), 0),
            max(round(m.y), 0),
            round(m.angle / ISO_DEGREES) % 256,
            _quality_written(m.quality),
        )
        for m in impression.minutiae
    )
    extension = _landmarks_written(impression.landmarks, ISO_DEGREES, notes)
    body = struct.pack(">5HBx", 0, width, height, per_cm, per_cm, 1)
    body += bytes([*_view_written(impression.analysis, notes), count]) + minutiae
    body += struct.pack(">H", len(extension)) + extension
    rounding = (
        "Positions are rounded to whole pixels, directions to 1.4°, and the resolution to "
        f"{per_cm} pixels per cm ({per_cm * CM_PER_INCH:g} ppi)."
    )
    return b"FMR\0 20\0" + struct.pack(">I", 12 + len(body)) + body, [*notes, *shifted, rounding]


def _view_written(analysis: Analysis, notes: list[str]) -> tuple[int, int, int]:
    """The finger, the impression type and the quality."""
    if not analysis.finger and (analysis.position or analysis.area is SkinArea.PALM):
        notes.append("This format knows only the ten fingers, so it drops this position.")
    if analysis.impression_type is None:
        notes.append("The impression type is not known; this format then says plain.")
    kind = IMPRESSION_CODES[analysis.impression_type or ImpressionType.PLAIN]
    return analysis.finger or 0, kind, _quality_written(analysis.quality)


def _quality_written(quality: float | None) -> int:
    return 0 if quality is None else min(max(round(quality), 1), 100)


def _landmarks(extensions: bytes, degrees: float) -> tuple[Landmark, ...]:
    """The cores and deltas, unless malformed. A length may or may not count its header."""
    for header in (4, 0):
        cursor = Cursor(extensions, 0, degrees)
        with suppress(InputError):
            while True:
                kind, length = cursor.take("HH")
                end = cursor.at + max(length - header, 0)
                if kind == _CORES_AND_DELTAS:
                    return _cores_and_deltas(Cursor(extensions[:end], cursor.at, degrees))
                cursor.at = end
    return ()


def _cores_and_deltas(cursor: Cursor) -> tuple[Landmark, ...]:
    """INCITS flags directions in the count, and ISO in each x."""
    found = []
    for kind, arms in ((LandmarkKind.CORE, "B"), (LandmarkKind.DELTA, "3B")):
        (count,) = cursor.take("B")
        for _ in range(count & 15):
            x, y = cursor.take("HH")
            angles = cursor.take(arms) if count & 0x40 or x & 0x4000 else ()
            directions = tuple(angle * cursor.degrees for angle in angles)
            found.append(Landmark(kind, x & 0x3FFF, y & 0x3FFF, directions))
    if cursor.at != len(cursor.data):
        raise InputError("the cores and deltas do not fill their extension.")
    return tuple(found)


def _landmarks_written(landmarks: Sequence[Landmark], degrees: float, notes: list[str]) -> bytes:
    """ISO's form of the extension. What it cannot hold is added to `notes`."""
    if not landmarks:
        return b""
    body, whole = b"", True
    for kind, arms in ((LandmarkKind.CORE, 1), (LandmarkKind.DELTA, 3)):
        own = [m for m in landmarks if m.kind == kind]
        kept = [m for m in own if 0 <= min(m.x, m.y) <= max(m.x, m.y) <= _LARGEST][:_MOST_LANDMARKS]
        whole &= len(kept) == len(own) and all(len(m.angles) in (0, arms) for m in kept)
        body += bytes([len(kept)])
        for m in kept:
            angles = bytes(round(a / degrees) % 256 for a in m.angles if len(m.angles) == arms)
            body += struct.pack(">HH", round(m.x) | _HAS_DIRECTIONS * bool(angles), round(m.y))
            body += angles
    if not whole:
        notes.append(
            f"This format holds {_MOST_LANDMARKS} cores and deltas within the image, and a delta's "
            "directions only if all three are known. The rest are dropped."
        )
    return struct.pack(">HH", _CORES_AND_DELTAS, 4 + len(body)) + body
