"""Writes ISO/IEC 19794-2:2005, with one view."""

import struct

from fpstation.core import STANDARD_PPI, Impression, InputError
from fpstation.core.analysis import Analysis, ImpressionType, SkinArea
from fpstation.core.impression import MAX_PPI, MIN_PPI
from fpstation.formats.geometry import framed, plain_features
from fpstation.formats.records import cores_and_deltas
from fpstation.formats.records.minutiae_record import ISO_DEGREES, TYPE_CODES
from fpstation.formats.records.positions import IMPRESSION_CODES
from fpstation.formats.resolution import CM_PER_INCH

_MOST_MINUTIAE = 255
_LARGEST = 2**14 - 1
_CODES = {kind: code for code, kind in TYPE_CODES.items()}


def write(impression: Impression) -> tuple[bytes, list[str]]:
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
            _quality(m.quality),
        )
        for m in impression.minutiae
    )
    extension = cores_and_deltas.written(impression.landmarks, ISO_DEGREES, notes)
    body = struct.pack(">5HBx", 0, width, height, per_cm, per_cm, 1)
    body += bytes([*_view(impression.analysis, notes), count]) + minutiae
    body += struct.pack(">H", len(extension)) + extension
    rounding = (
        "Positions are rounded to whole pixels, directions to 1.4°, and the resolution to "
        f"{per_cm} pixels per cm ({per_cm * CM_PER_INCH:g} ppi)."
    )
    return b"FMR\0 20\0" + struct.pack(">I", 12 + len(body)) + body, [*notes, *shifted, rounding]


def _view(analysis: Analysis, notes: list[str]) -> tuple[int, int, int]:
    """The finger, the impression type and the quality."""
    if not analysis.finger and (analysis.position or analysis.area is SkinArea.PALM):
        notes.append("This format knows only the ten fingers, so it drops this position.")
    if analysis.impression_type is None:
        notes.append("The impression type is not known; this format then says plain.")
    kind = IMPRESSION_CODES[analysis.impression_type or ImpressionType.PLAIN]
    return analysis.finger or 0, kind, _quality(analysis.quality)


def _quality(quality: float | None) -> int:
    return 0 if quality is None else min(max(round(quality), 1), 100)
