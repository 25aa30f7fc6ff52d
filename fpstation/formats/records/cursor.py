"""Reads big-endian fields, one after another."""

import struct

from fpstation.formats.errors import Placed


class Cursor:
    """`degrees` is the record's unit of angle."""

    def __init__(self, data: bytes, at: int = 0, degrees: float = 1.0) -> None:
        self.data, self.at, self.degrees = data, at, degrees

    def take(self, layout: str) -> tuple[int, ...]:
        size = struct.calcsize(f">{layout}")
        if self.at + size > len(self.data):
            raise Placed(f"byte {len(self.data)}: the record is cut short or damaged.")
        self.at += size
        return struct.unpack_from(f">{layout}", self.data, self.at - size)

    def first_quality(self, count: int) -> int:
        """The score in the first of ISO's quality blocks, or 0. All of them are passed."""
        scores = self.take("B4x" * count)
        return scores[0] if scores else 0

    def bytes_of(self, size: int) -> bytes:
        self.take(f"{size}x")
        return self.data[self.at - size : self.at]
