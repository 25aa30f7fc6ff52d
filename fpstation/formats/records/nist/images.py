"""The image records: Types 4 and 7, which are binary, and Types 13, 14 and 15."""

import struct
from dataclasses import replace

import numpy as np

from fpstation.core import Impression
from fpstation.formats import limits
from fpstation.formats.entry import FileEntry
from fpstation.formats.geometry import noted
from fpstation.formats.images.pictures import damaged
from fpstation.formats.records.nist.records import Record
from fpstation.formats.records.positions import describe
from fpstation.formats.resolution import CM_PER_INCH, Resolution, believed
from fpstation.formats.signatures import image_format

TYPES = (4, 7, 13, 14, 15)

_HEADER = struct.Struct(">IBB6sBHHB")
#: How far into a record's data an image may start, after a header that is not the standard's.
_SEARCHED = 256
#: No scanner has this many pixels to the millimetre; such a figure is meant in another unit.
_MOST_PER_MM = 190


def read(record: Record, header: Record, name: str) -> FileEntry | None:
    """None for a record without an image. `header` is the transaction's Type-1 record."""
    if record.type in (4, 7):
        return _binary(record, header, name)
    return _tagged(record, name) if record.data else None


def scale(record: Record, unit: int, across: int, down: int) -> Resolution:
    """The resolution in three fields, of those numbers."""
    factor = {1: 1.0, 2: CM_PER_INCH}.get(record.integer(unit) or 0, 0.0)
    return believed(_real(record.text(across)) * factor, _real(record.text(down)) * factor)


def _real(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return 0.0


def _tagged(record: Record, name: str) -> FileEntry:
    size = (record.integer(6) or 0, record.integer(7) or 0)
    title = describe(record.integer(13), 4 if record.type == 13 else record.integer(3))
    entry = _entry(record, name, size, scale(record, 8, 9, 10), title)
    raw = record.text(11).upper() in ("NONE", "", "0")
    return _with_data(entry, record.data, raw, record.integer(12) or 8)


def _binary(record: Record, header: Record, name: str) -> FileEntry | None:
    if len(record.data) <= _HEADER.size:
        return None
    _, _, impression, positions, _, width, height, compression = _HEADER.unpack_from(record.data)
    data = record.data[_HEADER.size :]
    if record.type == 7 and len(data) != width * height and not image_format(data):
        # The layout is its users' own, so nothing but an image file inside it can be trusted.
        start = _image_start(record.data)
        entry = _entry(record, name, (0, 0), Resolution(), "Unknown finger")
        return None if start is None else replace(entry, payload=record.data[start:])
    per_mm = _real(header.text(12))
    resolution = believed(per_mm * 25.4)
    if per_mm > _MOST_PER_MM:
        resolution = Resolution(notes=(f"Field 1.012's {per_mm:g} per mm is not credible.",))
    entry = _entry(record, name, (width, height), resolution, describe(positions[0], impression))
    return _with_data(entry, data, compression == 0, 8)


def _entry(
    record: Record, name: str, size: tuple[int, int], resolution: Resolution, title: str
) -> FileEntry:
    width, height = size if min(size) > 0 else (None, None)
    if width and height:
        limits.check_size(width, height)
    stated = Impression(
        ppi=resolution.ppi, width=width, height=height, label=name, notes=resolution.notes
    )
    return FileEntry(
        stated, f"{title} (Type-{record.type}, IDC {record.idc})", aspect=resolution.aspect
    )


def _with_data(entry: FileEntry, data: bytes, raw: bool, bits: int) -> FileEntry:
    """The payload is known by its first bytes, since the compression code is often wrong."""
    width, height = entry.stated.width or 0, entry.stated.height or 0
    fits = bits in (8, 16, 24) and len(data) == width * height * bits // 8
    if image_format(data) and not (raw and fits):
        return replace(entry, payload=data)
    if fits:
        shape = (height, width, 3) if bits == 24 else (height, width)
        pixels = np.frombuffer(data, ">u2" if bits == 16 else np.uint8).reshape(shape)
        pixels = pixels.astype(np.uint16) if bits == 16 else pixels
        return replace(entry, stated=replace(entry.stated, image=pixels))
    if not raw and (start := _image_start(data)) is not None:
        stated = noted(entry.stated, f"{start} stray bytes before the image were passed over.")
        return replace(entry, stated=stated, payload=data[start:])
    if raw:
        return damaged(
            entry, f"{len(data)} bytes are not {width} × {height} raw pixels of {bits} bits."
        )
    return damaged(entry, "its data is in no image format that fpstation reads.")


def _image_start(data: bytes) -> int | None:
    return next((at for at in range(_SEARCHED) if image_format(data[at : at + 32])), None)
