"""An impression's image as the networks need it: grey, at 500 ppi, with dark ridges."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from fpstation.core import STANDARD_PPI, Impression, InputError
from fpstation.core.analysis import TonalReversal
from fpstation.core.grey_range import narrow_band
from fpstation.imaging.adjustments import Adjustments, render
from fpstation.imaging.levels import channel_of, white_level


def recorded_as_reversed(impression: Impression) -> bool:
    """Whether its analysis says that the ridges are light throughout."""
    return impression.analysis.tonal_reversal is TonalReversal.WHOLE


def inside(polygon: ArrayLike, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """By the number of edges that a ray to the right crosses."""
    corners, within = np.asarray(polygon), np.zeros(np.broadcast(x, y).shape, bool)
    for (x1, y1), (x2, y2) in zip(corners, np.roll(corners, -1, 0), strict=True):
        if y1 != y2:
            within ^= ((y1 > y) != (y2 > y)) & (x < x1 + (y - y1) * (x2 - x1) / (y2 - y1))
    return within


def _with_levels(image: np.ndarray, region: ArrayLike, seen: Adjustments) -> Adjustments:
    """Levels for a 16-bit mark that rounding to 8 bits would flatten, unless its tones are set."""
    toned = seen.has_levels or seen.local_contrast or seen.contrast or seen.brightness
    if image.itemsize == 1 or toned or seen.gamma != 1:
        return seen
    part, white = image, white_level(image)
    if len(corners := np.reshape(region, (-1, 2)).clip(0).astype(int)):
        (left, top), (right, bottom) = corners.min(axis=0), corners.max(axis=0)
        part = image[top : bottom + 1, left : right + 1]
    band = narrow_band(channel_of(part, seen.channel), white) if part.size else None
    return replace(seen, black_point=band[0] / white, white_point=band[1] / white) if band else seen


class StandardPicture:
    """It is resampled a piece at a time. `step` is the width of its pixels, in the image's.

    A recorded tonal reversal is undone, unless the adjustments already invert the image.
    """

    def __init__(self, impression: Impression, adjustments: Adjustments | None = None) -> None:
        self.name = impression.label or "The impression"
        if impression.image is None:
            raise InputError(f"{self.name} has no image in which to look for ridges.")
        if impression.ppi is None:
            raise InputError(f"{self.name}: the resolution is unknown. Set it first.")
        seen = adjustments or Adjustments()
        seen = replace(
            seen,
            channel="grey" if seen.channel == "all" else seen.channel,
            invert=seen.invert or recorded_as_reversed(impression),
        )
        grey = render(impression.image, _with_levels(impression.image, impression.region, seen))
        self._paper = np.median(np.concatenate([grey[0], grey[-1], grey[:, 0], grey[:, -1]]))
        self._image = Image.fromarray(grey)
        self.step = impression.ppi / STANDARD_PPI
        self.size = [max(1, math.floor(n / self.step + 1e-6)) for n in self._image.size]
        corners = impression.region if len(impression.region) >= 3 else ()
        self._region = (np.reshape(corners, (-1, 2)) + 0.5) / self.step - 0.5

    @property
    def has_region(self) -> bool:
        return bool(len(self._region))

    def wanted(self, axis: int, margin: int = 0) -> range:
        """The columns (axis 0) or rows that hold the region, or else all of them."""
        if not self.has_region:
            return range(self.size[axis])
        low, high = math.floor(self._region[:, axis].min()), math.ceil(self._region[:, axis].max())
        return range(max(0, low - 1 - margin), min(self.size[axis], high + 2 + margin))

    def piece(self, across: range, down: range) -> np.ndarray:
        """Beyond the image, it has the grey of the image's border."""
        left, right = max(across.start, 0), min(across.stop, self.size[0])
        top, bottom = max(down.start, 0), min(down.stop, self.size[1])
        width, height = self._image.size
        far = min(right * self.step, width), min(bottom * self.step, height)
        box = left * self.step, top * self.step, *far
        piece = self._image.resize((right - left, bottom - top), Image.Resampling.LANCZOS, box)
        border = (top - down.start, down.stop - bottom), (left - across.start, across.stop - right)
        return np.pad(np.asarray(piece), border, constant_values=self._paper)

    def in_region(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """With no region, all is in it."""
        return inside(self._region, x, y) | (not self.has_region)

    def in_image(self, x: float, y: float) -> tuple[float, float]:
        """A point in the image's own pixels."""
        return (x + 0.5) * self.step - 0.5, (y + 0.5) * self.step - 0.5
