"""The composite picture of a Photoshop file (.psd, .psb). Pillow reads only 8 bits of these."""

import io
import struct
import zlib

import numpy as np
from PIL import Image

from fpstation.core import InputError
from fpstation.formats import limits
from fpstation.formats.images import samples
from fpstation.formats.images.image_tags import weighed
from fpstation.formats.images.samples import Page

_BITMAP, _INDEXED, _RGB, _CMYK, _LAB = 0, 2, 3, 4, 9
_COLOURS = {_RGB: 3, _CMYK: 4, _LAB: 3}
_RESOLUTION, _VERSION_INFO, _EXIF = 1005, 1057, 1058
_STORED_AS = {1: "u1", 8: "u1", 16: ">u2", 32: ">f4"}
_RAW, _PACKBITS, _ZIP = 0, 1, 2


def decode(data: bytes, release: str) -> Page:
    file = io.BytesIO(data)
    version, channels, height, width, bits, mode = struct.unpack(">4xH6xHIIHH", file.read(26))
    limits.check_size(width, height)
    count = _COLOURS.get(mode, 1)
    if bits not in _STORED_AS or channels < count:
        raise InputError("the Photoshop header is damaged.")
    palette = file.read(int.from_bytes(file.read(4)))
    resources = _resources(file.read(int.from_bytes(file.read(4))))
    file.seek(int.from_bytes(file.read(4 * version)), io.SEEK_CUR)  # past the layers
    if resources.get(_VERSION_INFO, b"")[4:5] == b"\0":
        raise InputError(
            "this Photoshop file holds layers but no composite picture. Save it with Maximize "
            "Compatibility, or export a TIFF."
        )
    row_bytes = (width * bits + 7) // 8
    rows = _rows(file, channels * height, count * height, row_bytes, version)
    stored = np.moveaxis(np.frombuffer(rows, _STORED_AS[bits]).reshape(count, height, -1), 0, 2)
    if bits == 32:
        pixels, notes = samples.from_numbers(stored, release)
    else:
        pixels, notes = samples.widened(stored, max(bits, 8)), ()
    notes += ("This is the composite picture of a Photoshop file, with any edits that it shows.",)
    if mode == _BITMAP:
        pixels = np.unpackbits(~pixels, axis=1)[:, :width] * np.uint8(255)
    elif mode == _INDEXED:
        pixels = np.frombuffer(palette, np.uint8).reshape(3, 256).T[pixels[..., 0]]
    elif mode == _CMYK:
        pixels = samples.from_cmyk(~pixels)
    elif mode == _LAB:
        pixels = samples.from_lab(pixels, signed=False)
    # The resolution is to the inch whatever unit is displayed, with 16 bits of fraction.
    across, down = struct.unpack_from(">I4xI", resources.get(_RESOLUTION, bytes(16)))
    exif = Image.Exif()
    exif.load(resources.get(_EXIF, b""))
    resolution = weighed([(across / 2**16, down / 2**16)], exif.get_ifd(0x8769))
    # Further channels are selections, or a transparency that the composite already shows.
    return samples.finished(pixels, resolution, notes=notes)


def _resources(block: bytes) -> dict[int, bytes]:
    found, at = {}, 0
    while at + 12 <= len(block):
        number, name_length = struct.unpack_from(">HB", block, at + 4)
        at += 6 + (name_length + 2) // 2 * 2
        (length,) = struct.unpack_from(">I", block, at)
        found[number] = block[at + 4 : at + 4 + length]
        at += 4 + length + length % 2
    return found


def _rows(file: io.BytesIO, stored: int, wanted: int, row_bytes: int, version: int) -> bytes:
    """The first `wanted` rows of the `stored` ones, which come channel after channel."""
    (compression,) = struct.unpack(">H", file.read(2))
    size = wanted * row_bytes
    if compression == _RAW:
        rows = file.read(size)
    elif compression == _PACKBITS:
        import imagecodecs

        lengths = np.frombuffer(file.read(2 * version * stored), f">u{2 * version}")[:wanted]
        rows = b"".join(imagecodecs.packbits_decode(file.read(int(length))) for length in lengths)
    elif compression == _ZIP:
        rows = zlib.decompressobj().decompress(file.read(), size)
    else:
        raise InputError("this Photoshop file's compression is not read. Export a TIFF.")
    if len(rows) != size:
        raise InputError("the Photoshop image is damaged or cut short.")
    return rows
