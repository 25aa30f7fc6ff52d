"""A mark as it was imported: no adjustment, no turning, and nothing drawn on it."""

import math
from typing import Any

import numpy as np
from PIL import Image

from fpstation.case import Case, Item
from fpstation.core import STANDARD_PPI
from fpstation.core.impression import MM_PER_INCH
from fpstation.imaging.levels import white_level
from fpstation.report.case.assets import Assets
from fpstation.report.case.drawings.sketch import Sketch
from fpstation.report.case.drawings.view import places, round_scale

_ROOM, _SCALE_BAR = (116.0, 100.0), 45.0
#: Millimetres of the lift that are shown round a mark's outline.
_SURROUND = 3.0
#: No printer shows more than this, so a larger image is reduced.
_MOST_DOTS_PER_MM = 24.0


def original(case: Case, mark: Item, assets: Assets) -> dict[str, Any] | None:
    if mark.picture is None:
        return None
    pixels = mark.picture.pixels(case.contents)
    mm_per_pixel = MM_PER_INCH / (mark.ppi or STANDARD_PPI)
    part = _around_the_mark(mark, pixels, _SURROUND / mm_per_pixel)
    skin = np.array(part.shape[1::-1]) * mm_per_pixel
    scale = round_scale(_ROOM, skin)
    width, height = skin * scale
    # White is that of the whole image, so that a dark part of it is not brightened.
    white = white_level(pixels)
    picture = Image.fromarray((part * np.float32(255 / white) + 0.5).astype(np.uint8))
    shrink = math.ceil(picture.width / width / _MOST_DOTS_PER_MM)
    sketch = Sketch(max(width, _SCALE_BAR) + 0.4, height + 6, 0.2)
    sketch.frame((width, height), picture.reduce(shrink))
    sketch.scale_bar(0, height + 3.6, scale)
    return {
        "file": assets.add(sketch.svg()),
        "scale": f"{scale:g}",
        "assumed": mark.ppi is None,
        "estimated": mark.ppi_from_match,
        "cut": part.shape != mark.picture.shape,
        "reduced": shrink if shrink > 1 else None,
    }


def _around_the_mark(mark: Item, pixels: np.ndarray, surround: float) -> np.ndarray:
    """The part of the image that holds the outline and every minutia. With no outline, all."""
    if not mark.region:
        return pixels
    points = np.concatenate([np.array(mark.region), places(mark)])
    left, top = np.maximum(points.min(axis=0) - surround, 0).astype(int)
    right, bottom = np.maximum(points.max(axis=0) + surround, 0).astype(int)
    part = pixels[top : bottom + 1, left : right + 1]
    return part if part.size else pixels
