"""Decodes image files with Pillow and `wsq`. This runs only in the process of `isolation`."""

import io
import struct
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from PIL import Image, TiffImagePlugin, UnidentifiedImageError

from fpstation.core import InputError
from fpstation.formats import limits, orientation
from fpstation.formats.images import wsq_image
from fpstation.formats.images.image_tags import ORIENTATION, stated_resolution
from fpstation.formats.images.page import Page
from fpstation.formats.signatures import image_format

_SUBFILE_TYPE, _BITS, _PHOTOMETRIC, _PLANAR, _SAMPLE_FORMAT = 254, 258, 262, 284, 339

# Pillow knows 16-bit white-is-zero in only one byte order.
TiffImagePlugin.OPEN_INFO.setdefault((b"MM", 0, (1,), 1, (16,), ()), ("I;16B", "I;16B"))


def decode(data: bytes) -> list[Page]:
    Image.MAX_IMAGE_PIXELS = None  # `limits` has the say
    kind = image_format(data)
    if kind is None:
        raise InputError("the image is in no format that fpstation reads.")
    try:
        return [wsq_image.decode(data)] if kind == "wsq" else _pages(data, kind)
    except InputError:
        raise
    except MemoryError:
        raise InputError("decoding the image needs more memory than the limit.") from None
    except (UnidentifiedImageError, struct.error):
        raise InputError(
            f"the {kind.upper()} header is damaged, or is of a kind that is not supported."
        ) from None
    except Exception as error:  # the decoders raise nearly every kind
        raise InputError(
            f"the {kind.upper()} image is damaged or cut short ({str(error)[:100]})."
        ) from error


def _open(data: bytes, kind: str, frame: int = 0) -> Any:
    image = Image.open(io.BytesIO(data), formats=[kind.upper()])
    image.seek(frame)
    return image


def _pages(data: bytes, kind: str) -> list[Page]:
    sizes = dict(_frames(_open(data, kind), kind))
    for size in sizes.values():
        limits.check_size(*size)
    total = sum(width * height for width, height in sizes.values())
    limits.check_count(total, "pixels in one file", limits.MAX_PIXELS_IN_FILE)
    return [_page(data, kind, frame) for frame in sizes]


def _frames(image: Any, kind: str) -> Iterator[tuple[int, tuple[int, int]]]:
    """The pages of a TIFF that are not thumbnails or masks; of any other file, the first."""
    frames = []
    while kind == "tiff":
        limits.check_count(image.tell(), "pages", limits.MAX_IMPRESSIONS)
        if not image.tag_v2.get(_SUBFILE_TYPE, 0) & 0b101:
            frames.append((image.tell(), image.size))
        try:
            image.seek(image.tell() + 1)
        except EOFError:
            image.seek(0)
            break
    yield from frames or [(0, image.size)]


def _page(data: bytes, kind: str, frame: int) -> Page:
    image = _open(data, kind, frame)
    deep_colour = _is_deep_colour(image, data)
    turn = image.getexif().get(ORIENTATION, 1)
    turn = turn if turn in range(1, 9) else 1
    resolution = stated_resolution(image, data)
    pixels = _deep_colour(data, kind, frame) if deep_colour else _pixels(image)
    if kind == "tiff":  # Pillow has applied the orientation, which is the importer's choice
        pixels = orientation.turned(pixels, orientation.INVERSE.get(turn, turn))
    pixels, notes = _filled(pixels)
    if deep_colour and pixels.itemsize == 1:
        notes = ("Only the upper 8 of the image's 16 bits could be read.",)
    if kind == "tiff" and pixels.itemsize == 2 and image.tag_v2.get(_PHOTOMETRIC) == 0:
        pixels = ~pixels  # Pillow inverts white-is-zero only up to 8 bits
    if pixels.ndim == 3 and (pixels[..., :1] == pixels[..., 1:]).all():
        pixels = pixels[..., 0]
    return Page(pixels, resolution.ppi, resolution.aspect, int(turn), (*resolution.notes, *notes))


def _raw_mode(tile: Any) -> str:
    return str(tile.args[0] if isinstance(tile.args, tuple) else tile.args)


def _is_deep_colour(image: Any, data: bytes) -> bool:
    if image.mode not in ("RGB", "RGBA"):
        return False
    if image.format == "TIFF":
        return image.tag_v2.get(_BITS, (8,))[0] == 16
    if image.format == "JPEG2000":
        return _precision(data) > 8
    return image.format == "PNG" and ";16" in _raw_mode(image.tile[0])


def _precision(data: bytes) -> int:
    """The bits of a JPEG 2000 image's first component, from the codestream's SIZ segment."""
    return (data[data.index(b"\xff\x4f\xff\x51") + 42] & 0x7F) + 1


def _deep_jpeg2000(data: bytes) -> np.ndarray:
    """Pillow rounds these to 8 bits, and white overflows into black."""
    import openjpeg

    pixels = openjpeg.decode(data)
    if pixels.dtype != np.uint16 or pixels.ndim != 3:
        raise InputError("this JPEG 2000 image's samples are signed, or have more than 16 bits.")
    return _on_white(pixels << (16 - _precision(data)))


def _deep_colour(data: bytes, kind: str, frame: int) -> np.ndarray:
    """Pillow keeps the high byte of 16-bit colour. Told the other byte order, it keeps the low."""
    if kind == "jpeg2000":
        return _deep_jpeg2000(data)

    def unpacked(mode: Callable[[str], str]) -> np.ndarray:
        image = _open(data, kind, frame)
        for index, tile in enumerate(image.tile):
            name = mode(_raw_mode(tile))
            arguments = (name, *tile.args[1:]) if isinstance(tile.args, tuple) else name
            image.tile[index] = tile._replace(args=arguments)
        return np.asarray(image)

    image = _open(data, kind, frame)
    mode = _raw_mode(image.tile[0])
    if mode.startswith("LA"):  # grey and alpha: all four bytes fit into RGBA
        return _on_white(
            unpacked(lambda _: "RGBA").view(">u2").astype(np.uint16)[..., [0, 0, 0, 1]]
        )
    planar = kind == "tiff" and image.tag_v2.get(_PLANAR) == 2
    if mode.startswith("RGBa") or (planar and image.tile[0].codec_name != "raw"):
        return _pixels(image)
    big = data.startswith(b"MM") if planar else mode.endswith("B")
    high, low = (
        unpacked(lambda name, order=order: f"{name.partition(';')[0]};16{order}")  # type: ignore[misc]
        for order in ("BL" if big else "LB")
    )
    return _on_white(high.astype(np.uint16) << 8 | low)


def _pixels(image: Image.Image) -> np.ndarray:
    if image.mode.startswith("I;16"):
        return np.asarray(image).astype(np.uint16)
    if image.mode in ("I", "F"):
        values = np.asarray(image)
        if image.mode == "I" and getattr(image, "tag_v2", {}).get(_SAMPLE_FORMAT, (1,))[0] == 1:
            values = values.view(np.uint32)
        values = np.nan_to_num(values.astype(np.float32), posinf=0, neginf=0)
        low, high = min(float(values.min()), 0.0), float(values.max())
        if image.mode == "F" or low < 0 or high > 65535:
            values = (values.astype(float) - low) * (65535 / ((high - low) or 1))
        return np.rint(values).astype(np.uint16)
    if image.mode in ("1", "L"):
        return np.asarray(image.convert("L"))
    return _on_white(np.asarray(image.convert("RGBA" if image.has_transparency_data else "RGB")))


def _on_white(pixels: np.ndarray) -> np.ndarray:
    """Colour with any transparency laid over white, as a viewer shows it."""
    colour, white = pixels[..., :3], np.iinfo(pixels.dtype).max
    # An alpha channel that is all zero is padding.
    if pixels.shape[2] == 3 or pixels[..., 3].min() == white or not pixels[..., 3].any():
        return colour
    ink = (white - colour).astype(np.uint32) * pixels[..., 3:] // white
    return (white - ink).astype(pixels.dtype)


def _filled(pixels: np.ndarray) -> tuple[np.ndarray, tuple[str, ...]]:
    """16-bit data that fills only its low bits, shifted up so that it is not shown as black."""
    bits = next(bits for bits in (8, 10, 12, 14, 16) if int(pixels.max()) < 2**bits)
    if pixels.itemsize == 1 or bits == 16:
        return pixels, ()
    note = f"The image fills {bits} of its 16 bits; its values were scaled by {2 ** (16 - bits)}."
    return pixels << (16 - bits), (note,)
