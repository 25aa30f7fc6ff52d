"""Decodes the everyday kinds of image with Pillow, and their 16-bit colour with other libraries."""

import io
import re
from contextlib import suppress
from typing import Any

import numpy as np
from PIL import Image, TiffImagePlugin

from fpstation.core import InputError
from fpstation.formats import geometry, limits
from fpstation.formats.images import samples
from fpstation.formats.images.image_tags import ORIENTATION, stated_resolution
from fpstation.formats.images.samples import Page

_PHOTOMETRIC, _SAMPLE_FORMAT = 262, 339
_PILLOW_NAMES = dict.fromkeys(("pbm", "pgm", "ppm"), "PPM")
_ANIMATED = ("png", "webp", "avif")
_AVIF_HEADER = 2**20

# Pillow knows 16-bit white-is-zero in only one byte order.
TiffImagePlugin.OPEN_INFO.setdefault((b"MM", 0, (1,), 1, (16,), ()), ("I;16B", "I;16B"))


def pages(data: bytes, kind: str) -> list[Page]:
    """Every frame of an animation. Further pictures of any other kind are only named."""
    image = _opened(data, kind)
    count = getattr(image, "n_frames", 1) if kind in _ANIMATED else 1
    limits.check_count(count, "frames", limits.MAX_IMPRESSIONS)
    limits.check_sizes([image.size] * count)
    if count > 1:
        return [_page(image, data, kind, n)._replace(title=f"Frame {n + 1}") for n in range(count)]
    further = _further_pictures(image, data)
    page = _page(image, data, kind, 0)
    notes = (samples.further_pictures_note(further),) if further > 0 else ()
    return [page._replace(notes=(*page.notes, *notes))]


def decode(data: bytes, kind: str, frame: int = 0) -> Page:
    return _page(_opened(data, kind), data, kind, frame)


def _opened(data: bytes, kind: str) -> Any:
    return Image.open(io.BytesIO(data), formats=[_PILLOW_NAMES.get(kind, kind.upper())])


def _further_pictures(image: Any, data: bytes) -> int:
    """Those that a camera's JPEG lists, or that follow the first in the same file."""
    if image.format == "MPO":
        return image.n_frames - 1
    if image.format == "JPEG":
        return len(re.findall(rb"\xff\xd9\xff\xd8\xff", data[_first_scan(data) :]))
    if image.format == "JPEG2000":
        return data.count(b"jp2c\xff\x4f\xff\x51") - 1
    if image.format == "PPM":
        return len(re.findall(rb"P[4-6]\s+(?:#.*\s+)*\d+\s+\d+\s", data)) - 1
    if image.format == "AVIF":
        import pi_heif  # Pillow sees only the main one of several stills.

        with suppress(Exception):
            return len(pi_heif.open_heif(io.BytesIO(data))) - 1
    return 0


def _first_scan(data: bytes) -> int:
    """Where a JPEG's header ends, with the thumbnails that it may hold."""
    at = 2
    while data[at : at + 1] == b"\xff" and data[at + 1 : at + 2] != b"\xda":
        at += 2 + int.from_bytes(data[at + 2 : at + 4])
    return at


def _page(image: Any, data: bytes, kind: str, frame: int) -> Page:
    image.seek(frame)
    limits.check_size(*image.size)
    turn = image.getexif().get(ORIENTATION, 1)
    resolution = stated_resolution(image, data)
    pixels = _deep_avif(data, frame) if kind == "avif" else _deep_colour(image, data, frame)
    pixels = _pixels(image) if pixels is None else pixels
    if kind == "tiff":  # Pillow has applied the orientation, which is the importer's choice
        pixels = geometry.turned(pixels, geometry.INVERSE_ORIENTATION.get(turn, turn))
    pixels, notes = samples.filled(pixels)
    if kind == "tiff" and pixels.itemsize == 2 and image.tag_v2.get(_PHOTOMETRIC) == 0:
        pixels = ~pixels  # Pillow inverts white-is-zero only up to 8 bits
    return samples.finished(pixels, resolution, turn, notes)


def _deep_avif(data: bytes, frame: int) -> np.ndarray | None:
    """10 or 12 bits, which Pillow would round. Two flags of the box av1C tell the depth."""
    depths = re.findall(rb"av1C\x81.(.)", data[:_AVIF_HEADER], re.S)
    if not depths or not depths[0][0] & 0x40:
        return None
    import imagecodecs

    pixels = imagecodecs.avif_decode(data, frame, numthreads=1)
    if pixels.dtype != np.uint16:
        return None
    bits = 12 if depths[0][0] & 0x20 else 10
    return samples.with_alpha_last(np.atleast_3d(samples.widened(pixels, bits)))


def _deep_colour(image: Any, data: bytes, frame: int) -> np.ndarray | None:
    """Colour of more than 8 bits, which Pillow would round. None for any other image."""
    if image.mode not in ("RGB", "RGBA"):
        return None
    if image.format == "PNG" and data[24] == 16 and not frame:
        import imagecodecs

        pixels = imagecodecs.png_decode(data)
        # A colour that is only declared transparent stays as it is.
        return pixels[..., :3] if image.mode == "RGB" else samples.with_alpha_last(pixels)
    if image.format == "JPEG2000" and (bits := _precision(data)) > 8:
        import openjpeg

        pixels = openjpeg.decode(data)
        if pixels.dtype != np.uint16 or pixels.ndim != 3:
            raise InputError(
                "this JPEG 2000 image's samples are signed, or have more than 16 bits."
            )
        return samples.with_alpha_last(pixels << (16 - bits))
    if (
        data.startswith(b"P6")
        and (tile := image.tile[0]).codec_name == "ppm"
        and tile.args[-1] > 255
    ):
        stored = np.frombuffer(data, ">u2", 3 * image.width * image.height, tile.offset)
        return samples.widened(stored, tile.args[-1].bit_length()).reshape(image.height, -1, 3)
    return None


def _precision(data: bytes) -> int:
    """The bits of a JPEG 2000 image's first component, from the codestream's SIZ segment."""
    return (data[data.index(b"\xff\x4f\xff\x51") + 42] & 0x7F) + 1


def _pixels(image: Any) -> np.ndarray:
    if image.mode.startswith("I;16"):
        return np.asarray(image).astype(np.uint16)
    if image.mode in ("I", "F"):
        values = np.asarray(image)
        if image.mode == "I" and getattr(image, "tag_v2", {}).get(_SAMPLE_FORMAT, (1,))[0] == 1:
            values = values.view(np.uint32)
        return samples.in_16_bits(values)
    if image.mode in ("1", "L"):
        return np.asarray(image.convert("L"))
    mode = "RGBA" if image.has_transparency_data else "RGB"
    return samples.with_alpha_last(np.asarray(image.convert(mode)))
