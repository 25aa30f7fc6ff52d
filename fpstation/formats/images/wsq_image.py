"""WSQ images. The header is checked here, before the C decoder allocates anything."""

import io
import re
import struct
from collections.abc import Iterator

import numpy as np
from PIL import Image

from fpstation.core import InputError
from fpstation.formats.images.samples import Page
from fpstation.formats.limits import check_size
from fpstation.formats.resolution import believed

_FRAME, _BLOCK, _COMMENT, _END = 0xFFA2, 0xFFA3, 0xFFA8, b"\xff\xa1"
_TABLES = {0xFFA4: "transform", 0xFFA5: "quantisation"}
_MARKER = re.compile(rb"\xff[\xa1-\xa8]")
#: An image has this many blocks of data.
_BLOCKS = 3
#: NIST's own 500 ppi samples state this: the −1 for "unknown", cut to one byte.
_UNKNOWN_AS_A_BYTE = 255


def decode(data: bytes) -> Page:
    width, height, ppi = _header(data)
    check_size(width, height)
    if _END not in data.rstrip(b"\0")[-256:]:
        raise InputError("the WSQ image is cut short: it has no end marker.")
    try:
        import wsq  # noqa: F401  (registers itself with Pillow)
    except ImportError:
        raise InputError(
            "WSQ needs the package wsq, which is not installed. Run `pip install wsq` in "
            "fpstation's environment (it may need a C compiler), or convert the image to PNG."
        ) from None
    data = _without_spare_tables(data)
    # The C decoder would make do with the tables of the image that it had before.
    if missing := _TABLES.keys() - {marker for marker, _ in _segments(data)}:
        raise InputError(f"the WSQ image is damaged: it has no {_TABLES[min(missing)]} table.")
    resolution = believed(None if ppi == _UNKNOWN_AS_A_BYTE else ppi)
    pixels = np.asarray(Image.open(io.BytesIO(data), formats=["WSQ"]))
    return Page(pixels, resolution.ppi, 1.0, 1, resolution.notes)


def _segments(data: bytes) -> Iterator[tuple[int, int]]:
    """Each marker with its place, up to and including the end marker.

    Within a block's data, a byte FF is always followed by 0, so any other pair is a marker.
    """
    at = 2
    while found := _MARKER.search(data, at):
        yield int.from_bytes(found[0]), found.start()
        if found[0] == _END:
            return
        at = found.end() + int.from_bytes(data[found.end() : found.end() + 2])


def _without_spare_tables(data: bytes) -> bytes:
    """Some encoders put a table after the last block, where NIST's decoder expects a block."""
    blocks, spare = 0, None
    for marker, at in _segments(data):
        if data.startswith(_END, at):
            return data[:spare] + _END if spare and blocks >= _BLOCKS else data
        blocks += marker == _BLOCK
        spare = None if marker == _BLOCK else spare or at
    return data


def _header(data: bytes) -> tuple[int, int, float | None]:
    """Width, height and the resolution in NIST's comment, from the segments before the data."""
    size, ppi, at = None, None, 2
    while True:
        marker, length = struct.unpack_from(">HH", data, at)
        segment = data[at + 4 : at + 2 + length]
        if marker == _BLOCK and size:
            return size[1], size[0], ppi
        if not _FRAME <= marker <= _COMMENT or marker == _BLOCK or length < 2:
            raise InputError(f"the WSQ header is damaged at byte {at}.")
        if marker == _FRAME:
            size = size or struct.unpack_from(">HH", segment, 2)
        elif marker == _COMMENT and segment.startswith(b"NIST_COM"):
            found = re.search(rb"^PPI (\d{1,6})\b", segment, re.M)
            ppi = float(found[1]) if found else ppi
        at += 2 + length
