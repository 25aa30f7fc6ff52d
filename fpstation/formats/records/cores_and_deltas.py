"""The extension of a minutiae record that holds cores and deltas."""

import struct
from collections.abc import Sequence
from contextlib import suppress

from fpstation.core import InputError, Landmark, LandmarkKind
from fpstation.formats.records.cursor import Cursor

_CORES_AND_DELTAS = 2
_MOST, _LARGEST, _HAS_DIRECTIONS = 15, 0x3FFF, 0x4000


def read(extensions: bytes, degrees: float) -> tuple[Landmark, ...]:
    """An extension's length may or may not count its header. A malformed one gives nothing."""
    for header in (4, 0):
        cursor = Cursor(extensions, 0, degrees)
        with suppress(InputError):
            while True:
                kind, length = cursor.take("HH")
                end = cursor.at + max(length - header, 0)
                if kind == _CORES_AND_DELTAS:
                    return _cores_and_deltas(Cursor(extensions[:end], cursor.at, degrees))
                cursor.at = end
    return ()


def _cores_and_deltas(cursor: Cursor) -> tuple[Landmark, ...]:
    """INCITS flags directions in the count, and ISO in each x."""
    found = []
    for kind, arms in ((LandmarkKind.CORE, "B"), (LandmarkKind.DELTA, "3B")):
        (count,) = cursor.take("B")
        for _ in range(count & 15):
            x, y = cursor.take("HH")
            angles = cursor.take(arms) if count & 0x40 or x & 0x4000 else ()
            directions = tuple(angle * cursor.degrees for angle in angles)
            found.append(Landmark(kind, x & 0x3FFF, y & 0x3FFF, directions))
    if cursor.at != len(cursor.data):
        raise InputError("the cores and deltas do not fill their extension.")
    return tuple(found)


def written(landmarks: Sequence[Landmark], degrees: float, notes: list[str]) -> bytes:
    """ISO's form of the extension. What it cannot hold is added to `notes`."""
    if not landmarks:
        return b""
    body, whole = b"", True
    for kind, arms in ((LandmarkKind.CORE, 1), (LandmarkKind.DELTA, 3)):
        own = [m for m in landmarks if m.kind == kind]
        kept = [m for m in own if 0 <= min(m.x, m.y) <= max(m.x, m.y) <= _LARGEST][:_MOST]
        whole &= len(kept) == len(own) and all(len(m.angles) in (0, arms) for m in kept)
        body += bytes([len(kept)])
        for m in kept:
            angles = bytes(round(a / degrees) % 256 for a in m.angles if len(m.angles) == arms)
            body += struct.pack(">HH", round(m.x) | _HAS_DIRECTIONS * bool(angles), round(m.y))
            body += angles
    if not whole:
        notes.append(
            f"This format holds {_MOST} cores and deltas within the image, and a delta's "
            "directions only if all three are known. The rest are dropped."
        )
    return struct.pack(">HH", _CORES_AND_DELTAS, 4 + len(body)) + body
