"""The direction and spacing of the ridges around chosen points, for checking an import.

Only patches in which ridges are clear count, and ridges are told from printed matter.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from fpstation.core import STANDARD_PPI, Impression, Minutia

#: Half the side of the window in which a direction is measured, in pixels at 500 ppi.
_REACH = 16
_MOST_POINTS = 300

_PATCH, _PATCH_AT_MINUTIA = 64, 48
_PATCHES_ACROSS, _MOST_PATCHES = 7, 50
_CLEAR_SHARE, _CLEAR_COHERENCE = 0.35, 0.55
#: Waves that agree in direction this well are taken for ridges only if they are this pure.
_PARALLEL, _PURE_SHARE = 0.8, 0.7
#: The finest period, in pixels, that a patch at a minutia should see.
_FINEST = 6

Point = tuple[float, float]


def flow_at(image: np.ndarray, x: float, y: float, step: int = 1) -> complex:
    """exp(2i × the ridges' direction), shrunk towards 0 where there is no one direction."""
    if not (0 <= x < image.shape[1] and 0 <= y < image.shape[0]):
        return 0j
    patch = window(image, x, y, _REACH, step)
    if min(patch.shape) < 8:
        return 0j
    for _ in range(2):  # smooth a little, in both axes
        patch = (patch[:-2] + 2 * patch[1:-1] + patch[2:]).T
    down, right = np.gradient(patch)
    squares = (right - 1j * down) ** 2 * np.outer(*map(np.hanning, patch.shape))
    total = np.abs(squares).sum()
    # Ridges run across the gradient, which is the opposite sign in doubled angles.
    return complex(-squares.sum() / total) if total > 0 else 0j


def ridge_agreement(impression: Impression) -> float | None:
    """How well the minutiae lie along the ridges: 1 if all do, about 0 by chance.

    A minutia and its reverse agree equally. None without an image or minutiae.
    """
    image = impression.image
    if image is None or not impression.minutiae:
        return None
    step = max(1, round((impression.ppi or STANDARD_PPI) / STANDARD_PPI))
    minutiae = impression.minutiae[:: 1 + len(impression.minutiae) // _MOST_POINTS]
    flows = np.array([flow_at(image, m.x, m.y, step) for m in minutiae])
    along = (flows * np.exp(-2j * np.radians([m.angle for m in minutiae]))).real
    # A minutia on blank paper, or off the image, counts as one that does not agree.
    return float(np.mean(along / np.maximum(np.abs(flows), 0.25)))


def ridge_agreements(choices: Sequence[Impression]) -> list[float | None]:
    return [ridge_agreement(choice) for choice in choices]


def clear_best(agreements: Sequence[float | None]) -> int | None:
    """The index of the choice that follows the ridges, if one does and no other comes close."""
    ranked = sorted((-1.0 if a is None else a, index) for index, a in enumerate(agreements))
    best, index = ranked[-1]
    runner_up = ranked[-2][0] if len(ranked) > 1 else -1.0
    return index if best >= 0.5 and best - runner_up >= 0.1 else None


def ridge_period(image: np.ndarray) -> float | None:
    """The usual distance between ridges, in pixels, or None if no ridges stand out."""
    waves = clear_waves(image)
    if len(waves) < 4 or not are_ridges(waves):
        return None
    return float(np.median([wave.period for wave in waves]))


def window(image: np.ndarray, x: float, y: float, reach: int, step: int) -> np.ndarray:
    """Grey values within `reach` × `step` pixels of a point, averaged over blocks of `step`."""
    top, left = (max(0, round(centre) - reach * step) for centre in (y, x))
    patch = image[top : round(y) + reach * step, left : round(x) + reach * step].astype(np.float32)
    patch = patch.mean(axis=2) if patch.ndim == 3 else patch
    if step == 1:
        return patch
    rows, columns = patch.shape[0] // step, patch.shape[1] // step
    # Adding whole rows and then whole columns is several times quicker than a mean of each block.
    bands = patch[: rows * step, : columns * step].reshape(rows, step, columns * step).sum(axis=1)
    return sum((bands[:, first::step] for first in range(1, step)), bands[:, ::step]) / step**2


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


class _Band(NamedTuple):
    """The waves that could be ridges, in the half of a patch's spectrum that `rfft2` gives."""

    taper: np.ndarray
    places: np.ndarray
    frequencies: np.ndarray
    #: The doubled direction of each wave's crests.
    turns: np.ndarray
    weights: np.ndarray


@cache
def _band(side: int) -> _Band:
    down, right = np.fft.fftfreq(side)[:, None], np.fft.rfftfreq(side)
    sizes, turns = np.hypot(down, right).ravel(), -np.exp(2j * np.angle(right - 1j * down)).ravel()
    places = np.flatnonzero((sizes > 1 / 28) & (sizes < 1 / 3))
    # Weighting by frequency flattens the spectrum of stains and shading. Each wave stands for its
    # opposite too, except in the first column, which holds both.
    weights = sizes[places] * np.where(places % len(right), 2, 1)
    taper = np.outer(np.hanning(side), np.hanning(side))
    return _Band(taper, places, sizes[places], turns[places], weights)


def _wave(image: np.ndarray, point: Point, side: int, step: int) -> StrongestWave | None:
    """None off the image, on blank paper, and where the wave is too fine or coarse for `step`."""
    reach = side * step // 2
    height, width = image.shape[:2]
    if min(height, width) < 2 * reach or not (0 <= point[0] < width and 0 <= point[1] < height):
        return None
    x, y = min(max(point[0], reach), width - reach), min(max(point[1], reach), height - reach)
    patch = window(image, x, y, side // 2, step)
    if step > 1:
        # Lines of text blur into stripes, but lose most of their contrast in doing so.
        top, left = round(y) - reach, round(x) - reach
        rows = image[top : top + 2 * reach : step, left : left + 2 * reach : step]
        if patch.var() < 0.6 * (rows.mean(axis=2) if rows.ndim == 3 else rows).var():
            return None
    band = _band(side)
    spectrum = np.fft.rfft2((patch - patch.mean()) * band.taper).take(band.places)
    strength = spectrum.real**2 + spectrum.imag**2
    peak = band.frequencies[(strength * band.frequencies).argmax()]
    if not (1 / 24 < peak < 1 / 3.5 and strength.any()):
        return None
    power = strength * band.weights
    own = power * (np.abs(band.frequencies / peak - 1) < 0.25)
    total = own.sum()
    direction = complex(own @ band.turns / total)
    period = step * total / (own @ band.frequencies)
    return StrongestWave(
        period, direction / (abs(direction) or 1), total / power.sum(), abs(direction)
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
