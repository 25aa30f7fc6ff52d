"""Writes the native minutiae file."""

from fpstation.core import Confidence, Impression, Origin
from fpstation.formats.conventions import look_like_radians
from fpstation.formats.tables.safe_csv import format_table
from fpstation.formats.tables.scale import cannot_be_pixels


def write(impression: Impression) -> tuple[bytes, list[str]]:
    """Columns beyond the first four appear only where they have something to say."""
    radians = look_like_radians([m.angle for m in impression.minutiae])
    crowded = cannot_be_pixels(impression.minutiae)
    rows = [
        {
            "x": _exact(m.x),
            "y": _exact(m.y),
            "angle": _exact(m.angle),
            "type": m.type,
            "quality": _exact(m.quality),
            "confidence": m.confidence,
            "origin": m.origin,
            "note": m.note,
            "position_uncertainty": _exact(m.position_uncertainty),
            "angle_uncertainty": _exact(m.angle_uncertainty),
            "ppi": _exact(impression.ppi),
            "mirrored": "yes" if impression.mirrored else "",
            "angle_unit": "degrees" if radians else "",
            "unit": "px" if crowded else "",
            "on_reconstruction": "yes" if m.on_reconstruction else "",
            "unchecked": "yes" if m.unchecked else "",
        }
        for m in impression.minutiae
    ]
    defaults = {"confidence": Confidence.GREEN, "origin": Origin.IMPORTED}
    header = ["x", "y", "angle", "type"]
    for column in list(rows[0])[4:] if rows else ():
        if any(row[column] != defaults.get(column, "") for row in rows):
            header.append(column)
    notes = []
    if impression.ppi is None and impression.image is not None:
        notes.append(
            "The resolution is unknown: unless it is stated, the file will be taken as 500 ppi."
        )
    return format_table(header, rows), notes


def _exact(value: float | None) -> str:
    return "" if value is None else repr(value + 0.0).removesuffix(".0")
