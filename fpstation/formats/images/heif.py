"""The pictures of a HEIC file, as phones take them."""

import io
import re
from typing import Any

import numpy as np
import pi_heif
from PIL import Image

from fpstation.core import InputError
from fpstation.core.impression import Doubt
from fpstation.formats import limits
from fpstation.formats.geometry import MIRRORING
from fpstation.formats.images import samples
from fpstation.formats.images.image_tags import ORIENTATION, exif_resolution
from fpstation.formats.images.samples import Page

#: The boxes that mirror a picture, or turn it by one to three quarters. The decoder obeys them.
_TURNING = re.compile(rb"\0\0\0\x09(imir|irot[\x01-\x03])")


def pages(data: bytes) -> list[Page]:
    """The main picture is first. Thumbnails, depth maps and gain maps are no pictures."""
    file = pi_heif.open_heif(io.BytesIO(data), convert_hdr_to_8bit=False, hdr_to_16bit=False)
    pictures = sorted(file, key=lambda picture: not picture.info["primary"])
    if not pictures:
        raise InputError("this HEIC file holds no still picture. Save a frame as PNG or TIFF.")
    limits.check_sizes([picture.size for picture in pictures])
    return [_page(picture, bool(_TURNING.search(data))) for picture in pictures]


def _page(picture: Any, turned: bool) -> Page:
    stored = samples.widened(np.atleast_3d(np.array(picture)), picture.info["bit_depth"])
    if picture.has_alpha:
        stored = samples.on_white(stored[..., :-1], stored[..., -1], picture.premultiplied_alpha)
    exif = Image.Exif()
    exif.load(picture.info["exif"] or b"")
    notes = _orientation_notes(turned, exif.get(ORIENTATION, 1))
    page = samples.finished(stored, exif_resolution(exif), notes=notes)
    width, height = picture.info.get("pixel_aspect_ratio") or (1, 1)
    if width != height:
        note = f"The file gives its pixels the shape {width}:{height}, which was not applied."
        return page._replace(notes=(*page.notes, Doubt(note)))
    return page


def _orientation_notes(turned: bool, exif_orientation: int) -> tuple[str, ...]:
    """In this format the EXIF orientation only repeats the boxes, and viewers ignore it."""
    if turned:
        return ("The image was turned or mirrored as the file asks.",)
    if exif_orientation not in range(2, 9):
        return ()
    note = (
        f"The image is used as viewers show it: in a HEIC file, the EXIF orientation "
        f"({exif_orientation}) alone does not count."
    )
    return (Doubt(f"{note} It may be mirrored.") if exif_orientation in MIRRORING else note,)
