"""The fields that ANSI/NIST, ISO and INCITS records have in common.

Numbers are big-endian, and finger positions and impression types are coded alike.
"""

import struct

from fpstation.core.analysis import Analysis, ImpressionType, SkinArea
from fpstation.core.positions import JOINTS, PALM_POSITIONS, SLAPS
from fpstation.formats.errors import Placed

UNKNOWN_FINGER, UNKNOWN_SKIN, UNKNOWN_PALM = 0, 18, 20
_IMPRESSIONS = {
    **dict.fromkeys((0, 2, 20, 22, 24, 26), ImpressionType.PLAIN),
    **dict.fromkeys((1, 3, 21, 23, 25, 27), ImpressionType.ROLLED),
    **dict.fromkeys((4, 5, 6, 7, 12, 13, 14, 15), ImpressionType.LATENT),
}
IMPRESSION_CODES = {ImpressionType.PLAIN: 0, ImpressionType.ROLLED: 1, ImpressionType.LATENT: 4}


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


def stated_analysis(
    position: int | None, impression: int | None, quality: int | None = None
) -> Analysis:
    """What a record's codes say. A code that means "unknown" gives None."""
    area = None
    if position in PALM_POSITIONS:
        area = SkinArea.PALM
    elif position in (*range(18), JOINTS, *SLAPS):
        area = SkinArea.FINGER
    known = position in range(1, 255) and position not in (UNKNOWN_SKIN, UNKNOWN_PALM)
    return Analysis(
        area=area,
        position=position if known else None,
        impression_type=_IMPRESSIONS.get(-1 if impression is None else impression),
        quality=stated_quality(quality or 0),
    )


def stated_quality(value: int) -> int | None:
    return value if 1 <= value <= 100 else None


def position_code(analysis: Analysis) -> int:
    """The examiner's word on finger or palm outranks a position that contradicts it."""
    on_palm = analysis.position in PALM_POSITIONS
    if analysis.position and analysis.area in (None, SkinArea.PALM if on_palm else SkinArea.FINGER):
        return analysis.position
    unknown = {SkinArea.FINGER: UNKNOWN_FINGER, SkinArea.PALM: UNKNOWN_PALM, None: UNKNOWN_SKIN}
    return unknown[analysis.area]
