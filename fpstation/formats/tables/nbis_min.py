"""The .min listing of NBIS's MINDTCT."""

import re
from collections.abc import Sequence

from fpstation.core import Impression, Minutia, MinutiaType
from fpstation.formats.entry import FileEntry
from fpstation.formats.errors import Placed, quoted
from fpstation.formats.limits import check_count

_SIZE = re.compile(r"Image\s*\(w,\s*h\)\s+(\d{1,6})\s+(\d{1,6})", re.I)
_COUNT = re.compile(r"(\d{1,9})\s+Minutiae\s+Detected", re.I)
_MINUTIA = re.compile(
    r"\d+\s*:\s*(\d{1,6})\s*,\s*(\d{1,6})\s*:\s*(\d\d?)\s*:\s*(\d(?:[.,]\d+)?)\s*:\s*(RIG|BIF)\b",
    re.I,
)
_DIRECTIONS = 32


def read(lines: Sequence[tuple[int, str]], name: str) -> FileEntry | None:
    """From the numbered lines that are not blank. None if they are not a .min listing."""
    width = height = None
    for index, (number, text) in enumerate(lines[:10]):
        if size := _SIZE.match(text):
            width, height = int(size[1]) or None, int(size[2]) or None
        if count := _COUNT.match(text):
            check_count(int(count[1]))
            minutiae = tuple(_minutia(*line) for line in lines[index + 1 :])
            if len(minutiae) != int(count[1]):
                raise Placed(
                    f"line {number}: {count[1]} minutiae are stated, but {len(minutiae)} follow."
                )
            return FileEntry(Impression(minutiae, width=width, height=height, label=name))
    return None


def _minutia(number: int, text: str) -> Minutia:
    found = _MINUTIA.match(text)
    if not found or int(found[3]) >= _DIRECTIONS:
        raise Placed(
            f"line {number}: {quoted(text)} is not `index : x, y : direction 0–31 : reliability "
            ": RIG or BIF`."
        )
    return Minutia(
        int(found[1]),
        int(found[2]),
        # Steps of 11.25°, clockwise from straight up.
        90 - int(found[3]) * 360 / _DIRECTIONS,
        MinutiaType.ENDING if found[5].upper() == "RIG" else MinutiaType.BIFURCATION,
        quality=round(100 * float(found[4].replace(",", ".")), 1),
    )
