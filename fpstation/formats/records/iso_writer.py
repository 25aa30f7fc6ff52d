"""Writes ISO/IEC 19794-2:2005, with one view."""

import struct

from fpstation.core import STANDARD_PPI, Impression, InputError
from fpstation.core.impression import MAX_PPI, MIN_PPI
from fpstation.formats.geometry import framed, plain_features
from fpstation.formats.records.minutiae_record import ISO_DEGREES, TYPE_CODES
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
            0 if m.quality is None else min(max(round(m.quality), 1), 100),
        )
        for m in impression.minutiae
    )
    frame = struct.pack(">5HBx3xB", 0, width, height, per_cm, per_cm, 1, count)
    length = struct.pack(">I", 12 + len(frame) + len(minutiae) + 2)
    rounding = (
        "Positions are rounded to whole pixels, directions to 1.4°, and the resolution to "
        f"{per_cm} pixels per cm ({per_cm * CM_PER_INCH:g} ppi)."
    )
    return b"FMR\0 20\0" + length + frame + minutiae + b"\0\0", [*notes, *shifted, rounding]
