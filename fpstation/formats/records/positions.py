"""Finger positions and impression types, which ANSI/NIST, ISO and INCITS number alike."""

from fpstation.core.analysis import PALM_POSITIONS, Analysis, ImpressionType, SkinArea

UNKNOWN_FINGER, UNKNOWN_SKIN, UNKNOWN_PALM = 0, 18, 20
_IMPRESSIONS = {
    **dict.fromkeys((0, 2, 20, 22, 24, 26), ImpressionType.PLAIN),
    **dict.fromkeys((1, 3, 21, 23, 25, 27), ImpressionType.ROLLED),
    **dict.fromkeys((4, 5, 6, 7, 12, 13, 14, 15), ImpressionType.LATENT),
}
IMPRESSION_CODES = {ImpressionType.PLAIN: 0, ImpressionType.ROLLED: 1, ImpressionType.LATENT: 4}


def stated_analysis(
    position: int | None, impression: int | None, quality: int | None = None
) -> Analysis:
    """What a record's codes say. A code that means "unknown" gives None."""
    area = None
    if position in PALM_POSITIONS:
        area = SkinArea.PALM
    elif position in (*range(18), 19):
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
