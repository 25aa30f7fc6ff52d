"""Decodes the everyday kinds of image with Pillow, and their 16-bit colour with other libraries."""

import io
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

# Pillow knows 16-bit white-is-zero in only one byte order.
TiffImagePlugin.OPEN_INFO.setdefault((b"MM", 0, (1,), 1, (16,), ()), ("I;16B", "I;16B"))


def decode(data: bytes, kind: str, frame: int = 0) -> Page:
    image: Any = Image.open(io.BytesIO(data), formats=[_PILLOW_NAMES.get(kind, kind.upper())])
    image.seek(frame)
    limits.check_size(*image.size)
    turn = image.getexif().get(ORIENTATION, 1)
    resolution = stated_resolution(image, data)
    pixels = _deep_colour(image, data)
    pixels = _pixels(image) if pixels is None else pixels
    if kind == "tiff":  # Pillow has applied the orientation, which is the importer's choice
        pixels = geometry.turned(pixels, geometry.INVERSE_ORIENTATION.get(turn, turn))
    pixels, notes = samples.filled(pixels)
    if kind == "tiff" and pixels.itemsize == 2 and image.tag_v2.get(_PHOTOMETRIC) == 0:
        pixels = ~pixels  # Pillow inverts white-is-zero only up to 8 bits
    return samples.finished(pixels, resolution, turn, notes)


def _deep_colour(image: Any, data: bytes) -> np.ndarray | None:
    """Colour of more than 8 bits, which Pillow would round. None for any other image."""
    if image.mode not in ("RGB", "RGBA"):
        return None
    if image.format == "PNG" and data[24] == 16:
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
