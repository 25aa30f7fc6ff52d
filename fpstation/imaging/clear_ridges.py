"""Finds the patches of an image in which ridges are clear, and tells them from printed matter."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from fpstation.core import Minutia

_PATCH, _PATCH_AT_MINUTIA = 64, 48
_PATCHES_ACROSS, _MOST_PATCHES = 7, 50
_CLEAR_SHARE, _CLEAR_COHERENCE = 0.35, 0.55
#: Waves that agree in direction this well are taken for ridges only if they are this pure.
_PARALLEL, _PURE_SHARE = 0.8, 0.7
#: The finest period, in pixels, that a patch at a minutia should see.
_FINEST = 6

Point = tuple[float, float]


def window(image: np.ndarray, x: float, y: float, reach: int, step: int) -> np.ndarray:
    """Grey values within `reach` × `step` pixels of a point, averaged over blocks of `step`."""
    top, left = (max(0, round(centre) - reach * step) for centre in (y, x))
    patch = image[top : round(y) + reach * step, left : round(x) + reach * step].astype(np.float32)
    patch = patch.mean(axis=2) if patch.ndim == 3 else patch
    rows, columns = patch.shape[0] // step, patch.shape[1] // step
    blocks = patch[: rows * step, : columns * step].reshape(rows, step, columns, step)
    return blocks.mean(axis=(1, 3))


class StrongestWave(NamedTuple):
    """The strongest wave in a patch. `direction` is exp(2i × that of its crests)."""

    period: float
    direction: complex
    #: Its share of the patch's power, and how nearly it runs one way. A halftone runs two ways.
    share: float
    coherence: float

    @property
    def is_clear(self) -> bool:
        return self.share > _CLEAR_SHARE and self.coherence > _CLEAR_COHERENCE


@cache
def _spectrum_grid(side: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A taper, and each frequency's size and its crests' doubled direction."""
    down, right = np.fft.fftfreq(side)[:, None], np.fft.fftfreq(side)
    turns = -np.exp(2j * np.angle(right - 1j * down))
    return np.outer(np.hanning(side), np.hanning(side)), np.hypot(down, right), turns


def _wave(image: np.ndarray, point: Point, side: int, step: int) -> StrongestWave | None:
    """None off the image, on blank paper, and where the wave is too fine or coarse for `step`."""
    reach = side * step // 2
    height, width = image.shape[:2]
    if min(height, width) < 2 * reach or not (0 <= point[0] < width and 0 <= point[1] < height):
        return None
    x, y = np.clip(point, reach, (width - reach, height - reach))
    patch = window(image, x, y, side // 2, step)
    if step > 1:
        # Lines of text blur into stripes, but lose most of their contrast in doing so.
        top, left = round(y) - reach, round(x) - reach
        rows = image[top : top + 2 * reach : step, left : left + 2 * reach : step]
        if patch.var() < 0.6 * (rows.mean(axis=2) if rows.ndim == 3 else rows).var():
            return None
    taper, frequency, turns = _spectrum_grid(side)
    # Weighting by frequency flattens the spectrum of stains and shading.
    power = np.abs(np.fft.fft2((patch - patch.mean()) * taper)) ** 2 * frequency
    power *= (frequency > 1 / 28) & (frequency < 1 / 3)
    peak = frequency.flat[power.argmax()]
    if not 1 / 24 < peak < 1 / 3.5:
        return None
    ring = np.abs(frequency / peak - 1) < 0.25
    own = power[ring]
    direction = complex(np.average(turns[ring], weights=own))
    period = step / np.average(frequency[ring], weights=own)
    return StrongestWave(
        period, direction / (abs(direction) or 1), own.sum() / power.sum(), abs(direction)
    )


def clear_waves(image: np.ndarray, points: Sequence[Point] = ()) -> list[StrongestWave]:
    """The clear waves at `points`, or else all over the image.

    Patches are tried at several scales, since the resolution is what is in doubt.
    """
    height, width = image.shape[:2]
    shares = (np.arange(_PATCHES_ACROSS) + 0.5) / _PATCHES_ACROSS
    points = points or [(width * x, height * y) for y in shares for x in shares]
    found = []
    for point in points[:: 1 + len(points) // _MOST_PATCHES]:
        waves = (_wave(image, point, _PATCH, step) for step in (1, 2, 4, 8))
        if clear := next((wave for wave in waves if wave and wave.is_clear), None):
            found.append(clear)
    return found


def waves_at_minutiae(
    image: np.ndarray, minutiae: Sequence[Minutia], least: float, most: float
) -> list[tuple[StrongestWave, float]]:
    """Each clear wave of such a period at a minutia, with the cosine of twice their angle."""
    step, found = max(1, round(least / _FINEST)), []
    for m in minutiae[:: 1 + len(minutiae) // _MOST_PATCHES]:
        wave = _wave(image, (m.x, m.y), _PATCH_AT_MINUTIA, step)
        if wave and wave.is_clear and least <= wave.period <= most:
            found.append((wave, (wave.direction * np.exp(-2j * np.radians(m.angle))).real))
    return found


def are_ridges(waves: Sequence[StrongestWave]) -> bool:
    """The stems of printed letters make waves too, but impure ones that all run the same way."""
    curve = abs(np.mean([wave.direction for wave in waves])) < _PARALLEL
    return bool(curve or np.median([wave.share for wave in waves]) > _PURE_SHARE)
