"""The resolution that an image file states, and whether to believe it."""

import re
import struct
from typing import Any

from fpstation.formats.resolution import CM_PER_INCH, Resolution, agree, believed

ORIENTATION = 274
_X_RESOLUTION, _Y_RESOLUTION, _UNIT = 282, 283, 296
_EXIF_DIRECTORY, _EXPOSURE_TIME, _F_NUMBER, _FOCAL_LENGTH = 0x8769, 0x829A, 0x829D, 0x920A
#: Cameras write figures such as 180, 300 or 350, whatever they photograph.
_HIGHEST_CAMERA_DEFAULT = 480


def stated_resolution(image: Any, data: bytes) -> Resolution:
    """`image` is Pillow's, opened from `data`."""
    exif = image.getexif()
    claims = [claim for claim in (_own(image, data), _tagged(exif)) if claim]
    readings = [believed(*claim) for claim in claims]
    credible = [reading for reading in readings if reading.ppi]
    if not credible:
        return Resolution(notes=next((r.notes for r in readings if r.notes), ()))
    first, ppi, other = credible[0], credible[0].ppi or 0.0, credible[-1].ppi or 0.0
    if not agree(ppi, other):
        note = f"The file states both {ppi:g} and {other:g} ppi, so the resolution is unknown."
        return Resolution(notes=(note,))
    if not {_EXPOSURE_TIME, _F_NUMBER, _FOCAL_LENGTH} & set(exif.get_ifd(_EXIF_DIRECTORY)):
        return first
    if ppi <= _HIGHEST_CAMERA_DEFAULT:
        note = f"A camera's {ppi:g} ppi says nothing of the scale, so the resolution is unknown."
        return Resolution(notes=(note,))
    note = f"This is a photograph: its {ppi:g} ppi is right only if someone has calibrated it."
    return first._replace(notes=(*first.notes, note))


def _own(image: Any, data: bytes) -> tuple[float, float] | None:
    """The format's own field. For JPEG and TIFF, Pillow's "dpi" may be invented."""
    if image.format in ("JPEG", "MPO"):
        factor = {1: 1.0, 2: CM_PER_INCH}.get(image.info.get("jfif_unit"))
        across, down = image.info.get("jfif_density", (0, 0))
        return (across * factor, down * factor) if factor else None
    if image.format == "JPEG2000":
        return _box(data, b"resc") or _box(data, b"resd")
    return None if image.format == "TIFF" else image.info.get("dpi")


def _tagged(exif: Any) -> tuple[float, float] | None:
    factor = {2: 1.0, 3: CM_PER_INCH}.get(exif.get(_UNIT, 2))
    try:
        across = float(exif[_X_RESOLUTION])
        down = float(exif.get(_Y_RESOLUTION, across))
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        return None
    return (across * factor, down * factor) if factor else None


def _box(data: bytes, name: bytes) -> tuple[float, float] | None:
    """A JPEG 2000 resolution box: pixels per metre, the vertical first."""
    header = data[: max(data.find(b"jp2c"), 0)]
    found = re.search(rb"\0\0\0\x12" + name + rb"(.{10})", header, re.S)
    if not found:
        return None
    down, per_down, across, per_across, e_down, e_across = struct.unpack(">4H2b", found[1])
    if not per_down or not per_across:
        return None
    return across / per_across * 10.0**e_across * 0.0254, down / per_down * 10.0**e_down * 0.0254
