"""Finger image records: ISO/IEC 19794-4 (2005, 2011) and INCITS 381.

They share their first bytes, so a layout is accepted only if the record's lengths bear it out.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fpstation.core import Impression, InputError
from fpstation.core.analysis import Analysis
from fpstation.formats import limits
from fpstation.formats.entry import FileEntry
from fpstation.formats.errors import Placed
from fpstation.formats.images.pictures import with_data
from fpstation.formats.images.samples import widened
from fpstation.formats.records.fields import Cursor, stated_analysis
from fpstation.formats.resolution import stated_in

_UNPACKED, _PACKED = 0, 1
_VIEW_HEADER = 14


class _Coding(NamedTuple):
    unit: int
    across: int
    down: int
    bits: int
    compression: int


_View = tuple[_Coding, Analysis, int, int, bytes]


def read(data: bytes, name: str) -> tuple[str, list[FileEntry], list[str]]:
    layouts: dict[str, Callable[[Cursor], list[_View]]] = {
        "iso-image-2005": partial(_one_header, product=""),
        "ansi-381": partial(_one_header, product="4x"),
    }
    if data[4:7] == b"020":
        layouts = {"iso-image-2011": _iso_2011} | layouts
    errors = []
    for kind, layout in layouts.items():
        cursor = Cursor(data, 8)
        try:
            views = layout(cursor)
        except InputError as error:
            errors.append(error)
            continue
        rest = len(data[cursor.at :].rstrip(b"\0"))
        notes = [f"{rest} bytes after the record are unread."] if rest else []
        return kind, [_entry(name, *view) for view in views], notes
    raise errors[0]


def _one_header(cursor: Cursor, product: str) -> list[_View]:
    """The header counts fingers and not their views, so views are read up to its length."""
    length, fingers, *fields = cursor.take(f"2xI{product}4xBB4xHHBB2x")
    coding, views = _Coding(*fields), list[_View]()
    while cursor.at + _VIEW_HEADER < min(length, len(cursor.data)) or len(views) < (fingers or 1):
        start = cursor.at
        size, position, quality, impression, width, height = cursor.take("IB2xBBHHx")
        if size <= _VIEW_HEADER or not 1 <= coding.bits <= 24 or coding.unit > 2:
            raise Placed(f"byte {start}: the image record's header is damaged.")
        analysis = stated_analysis(position, impression, quality)
        views.append((coding, analysis, width, height, cursor.bytes_of(size - _VIEW_HEADER)))
        limits.check_count(len(views), "impressions", limits.MAX_IMPRESSIONS)
    return views


def _iso_2011(cursor: Cursor) -> list[_View]:
    count, certified = cursor.take("4xHBx")
    limits.check_count(count, "impressions", limits.MAX_IMPRESSIONS)
    views = []
    for _ in range(count or 1):
        start = cursor.at
        length, qualities = cursor.take("I14xB")
        quality = cursor.first_quality(qualities)
        cursor.bytes_of(3 * cursor.take("B")[0] if certified else 0)
        position, *fields, impression, width, height, size = cursor.take("BxB4xHHBBBHHI")
        analysis = stated_analysis(position, impression, quality)
        views.append((_Coding(*fields), analysis, width, height, cursor.bytes_of(size)))
        if not size or not cursor.at <= start + length <= len(cursor.data):
            raise Placed(f"byte {start}: the image does not end where its length says.")
        cursor.at = start + length
    return views


def _entry(
    name: str, coding: _Coding, analysis: Analysis, width: int, height: int, data: bytes
) -> FileEntry:
    limits.check_size(width, height)
    resolution = stated_in(coding.unit, coding.across, coding.down)
    stated = Impression(
        ppi=resolution.ppi,
        width=width,
        height=height,
        label=name,
        notes=resolution.notes,
        analysis=analysis,
    )
    entry = FileEntry(stated, analysis.title, aspect=resolution.aspect)
    bits, count = coding.bits, width * height
    if not 1 <= bits < 16 or bits == 8:
        return with_data(entry, data, coding.compression <= _PACKED, bits)
    if coding.compression == _UNPACKED and len(data) == count * (1 if bits < 8 else 2):
        values = np.frombuffer(data, "u1" if bits < 8 else ">u2")
    elif coding.compression == _PACKED and len(data) == (count * bits + 7) // 8:
        digits = np.unpackbits(np.frombuffer(data, "u1"), count=count * bits).reshape(count, bits)
        values = np.zeros(count, np.uint16)
        for digit in digits.T:
            values = values << 1 | digit
    else:
        return with_data(entry, data, coding.compression <= _PACKED, bits)
    # Some writers have already spread the values over whole bytes.
    used = bits if values.max() < 2**bits else 8 if bits < 8 else 16
    return replace(
        entry, stated=replace(stated, image=widened(values, used).reshape(height, width))
    )
