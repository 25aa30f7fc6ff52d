"""The resolution that an image file states, and whether to believe it."""

import re
import struct
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from fpstation.core.impression import Doubt
from fpstation.formats.errors import quoted
from fpstation.formats.resolution import CM_PER_INCH, Resolution, agree, believed

ORIENTATION = 274
_X_RESOLUTION, _Y_RESOLUTION, _UNIT = 282, 283, 296
_EXIF_DIRECTORY = 0x8769
#: The tags that only a camera writes, by number and by name.
_OF_A_CAMERA = {0x829A, 0x829D, 0x920A, "ExposureTime", "FNumber", "FocalLength"}
_IMAGEJ_UNITS = {
    **dict.fromkeys(("inch", "inches", "in"), 1.0),
    **dict.fromkeys(("cm", "centimeter", "centimeters", "centimetre", "centimetres"), CM_PER_INCH),
    **dict.fromkeys(("mm", "millimeter", "millimeters", "millimetre", "millimetres"), 25.4),
    **dict.fromkeys(("um", "µm", "μm", "micron", "microns", "micrometer", "micrometre"), 25_400.0),
    **dict.fromkeys(("m", "meter", "metre"), 0.0254),
    "nm": 25_400_000.0,
}
#: Cameras write figures such as 180, 300 or 350, whatever they photograph.
_HIGHEST_CAMERA_DEFAULT = 480


def stated_resolution(image: Any, data: bytes) -> Resolution:
    """`image` is Pillow's, opened from `data`."""
    exif = image.getexif()
    return weighed([_own(image, data), _tagged(exif)], exif.get_ifd(_EXIF_DIRECTORY))


def exif_resolution(exif: Any) -> Resolution:
    """For a format that has no field of its own. `exif` is Pillow's."""
    return weighed([_tagged(exif)], exif.get_ifd(_EXIF_DIRECTORY))


def tiff_resolution(tags: Mapping[int, Any]) -> Resolution:
    """From a page's tags, as tifffile gives them."""
    exif = tags.get(_EXIF_DIRECTORY)
    return weighed([_tagged(tags)], exif if isinstance(exif, dict) else ())


def imagej_resolution(description: str, tags: Mapping[int, Any]) -> Resolution | None:
    """ImageJ names its unit in the description. None if the file has no such calibration."""
    unit = re.search(r"^unit=(.+)$", description, re.M)
    if not description.startswith("ImageJ=") or not unit:
        return None
    down = re.search(r"^yunit=(.+)$", description, re.M) or unit
    names = [found[1].strip().replace("\\u00B5", "µ").lower() for found in (unit, down)]
    per_unit = _tagged({**tags, _UNIT: 2})
    if not per_unit or names[0].startswith("pixel"):
        return None
    if not set(names) <= set(_IMAGEJ_UNITS):
        note = f"ImageJ's unit {quoted(names[0])} is not known, so the resolution is unknown."
        return Resolution(notes=(note,))
    found = believed(*(rate * _IMAGEJ_UNITS[n] for rate, n in zip(per_unit, names, strict=True)))
    note = f"ImageJ's calibration is {per_unit[0]:.5g} pixels per {names[0]}."
    return found._replace(notes=(note, *found.notes))


def weighed(claims: Sequence[tuple[float, float] | None], exif: Collection[Any]) -> Resolution:
    """What to believe of a file's claims, in ppi. `exif` holds the tags of its EXIF directory."""
    readings = [believed(*claim) for claim in claims if claim]
    credible = [reading for reading in readings if reading.ppi]
    if not credible:
        return Resolution(notes=next((r.notes for r in readings if r.notes), ()))
    first, ppi, other = credible[0], credible[0].ppi or 0.0, credible[-1].ppi or 0.0
    if not agree(ppi, other):
        note = f"The file states both {ppi:g} and {other:g} ppi, so the resolution is unknown."
        return Resolution(notes=(note,))
    if not _OF_A_CAMERA & set(exif):
        return first
    if ppi <= _HIGHEST_CAMERA_DEFAULT:
        note = f"A camera's {ppi:g} ppi says nothing of the scale, so the resolution is unknown."
        return Resolution(notes=(note,))
    note = f"This is a photograph: its {ppi:g} ppi is right only if someone has calibrated it."
    return first._replace(notes=(*first.notes, Doubt(note)))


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
        across = _ratio(exif[_X_RESOLUTION])
        down = _ratio(exif.get(_Y_RESOLUTION, across))
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        return None
    return (across * factor, down * factor) if factor else None


def _ratio(value: Any) -> float:
    return value[0] / value[1] if isinstance(value, tuple) and len(value) == 2 else float(value)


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
