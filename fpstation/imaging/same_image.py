"""Finds whether a mark and a print are one picture, and so not two impressions at all.

Two impressions of a finger share their ridges. Only copies of one picture also share the grain
along each ridge: the accidents of ink, powder and sensor. So there are three steps:

1. Find spots in both pictures, and pair those whose surroundings look alike.
2. Find the shift, turn, scale and mirroring on which most of those pairs agree.
3. Lay one picture on the other, and compare their grain and their shading near the minutiae.

The minutiae say only where to look, so the two sides need have none in common. Lengths are in
pixels at 500 ppi, and a place is the complex number x + iy.
"""

from collections.abc import Iterator
from hashlib import sha256
from threading import Lock
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache, cached
from PIL import Image
from scipy import ndimage

from fpstation.core import STANDARD_PPI, Impression
from fpstation.imaging.levels import channel_of

#: How far beyond its minutiae each side is looked at. Another impression on the same lift or card
#: lies further off.
_MARK_REACH, _PRINT_REACH = 40, 100
#: A larger part is shrunk to this length, to bound the work. A smaller one shows too little.
_LONGEST_SIDE, _SHORTEST_SIDE = 1600, 32
#: Spots are still paired if the scale is wrong by this factor.
_SCALE_SLACK = 1.08
#: The spots of the smaller picture that are sought in the larger, and the fewest that must agree.
_MOST_SOUGHT, _FEWEST_AGREEING = 150, 5
#: A spot's surroundings are sampled at these offsets, along its ridge and across it.
_OFFSETS = np.linspace(-12.5, 12.5, 11)
#: Grain is correlated in square blocks of this side, that lie this near to a minutia.
_BLOCK, _NEAR, _FEWEST_BLOCKS = 16, 28, 6
#: A block with less than this share of the usual contrast is blank.
_BLANK = 0.15
#: Grain that correlates this well is a copy's. Two live scans taken in a row reach 0.95.
_SAME_GRAIN = 0.97
#: Compression spoils the grain but keeps the shading, which any change of pressure alters. So a
#: lower correlation will do, if the shading differs by no more than a share of the contrast. The
#: share is a little larger where more grain was lost: these are (correlation, share).
_LIKE_GRAIN = 0.45
_SAME_SHADING = ((0.8, 0.055), (0.95, 0.038))
_TONES = 32
#: So many spots, of half a kilobyte each, are remembered.
_KEPT_SPOTS = 100_000


class _Part(NamedTuple):
    """The marked part of an image. `step` is the width of its pixels, in the image's."""

    grey: np.ndarray
    minutiae: np.ndarray
    step: float


class _Spots(NamedTuple):
    """Each has a place, the unit vector along its ridge, and a square of its surroundings."""

    places: np.ndarray
    directions: np.ndarray
    surroundings: np.ndarray


class _Placing(NamedTuple):
    """Takes places in one part to those in another."""

    mirrored: bool
    turn: complex
    shift: complex

    def __call__(self, places: np.ndarray) -> np.ndarray:
        return self.turn * (places.conj() if self.mirrored else places) + self.shift


def same_image(print: Impression, mark: Impression) -> bool:
    """Whether one side's image is a copy of the other's, or of a part of it."""
    return any(_is_copy(grain, shading) for grain, shading in _likenesses(print, mark))


def _is_copy(grain: float, shading: float) -> bool:
    allowed = np.interp(grain, *np.transpose(_SAME_SHADING))
    return grain >= _SAME_GRAIN or (grain >= _LIKE_GRAIN and bool(shading <= allowed))


def _likenesses(print: Impression, mark: Impression) -> Iterator[tuple[float, float]]:
    """The result of `_likeness` at each scale at which the images can be laid on each other."""
    if print.image is None or mark.image is None:
        return
    print_part = _marked_part(print, _PRINT_REACH)
    if print_part is None:
        return
    for mark_part in _at_likely_scales(mark, print_part):
        small, large = sorted((mark_part, print_part), key=lambda part: part.grey.size)
        if placing := _placing(_spots(small.grey), _spots(large.grey)):
            yield _likeness(small, large, placing)


def _marked_part(impression: Impression, reach: int, step: float | None = None) -> _Part | None:
    """By default at 500 ppi. None if it is too small or too large at that `step`."""
    assert impression.image is not None
    size = np.array(impression.image.shape[1::-1])
    points = np.reshape([(m.x, m.y) for m in impression.minutiae], (-1, 2))
    points = points[((points >= 0) & (points < size)).all(axis=1)]
    stated_step = (impression.ppi or STANDARD_PPI) / STANDARD_PPI
    low, high = np.zeros(2), size
    if len(points):
        margin = reach * (step or stated_step)
        low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    if len(impression.region) >= 3:
        low = np.maximum(low, np.min(impression.region, axis=0))
        high = np.minimum(high, np.max(impression.region, axis=0))
    (left, top), (right, bottom) = np.clip([low, high], 0, size).astype(int)
    lengths = np.array([right - left, bottom - top])
    step = step or max(stated_step, lengths.max() / _LONGEST_SIDE)
    width, height = (lengths / step).astype(int).tolist()
    if min(width, height) < _SHORTEST_SIDE or max(width, height) > _LONGEST_SIDE:
        return None
    grey = channel_of(impression.image[top:bottom, left:right], "grey").astype(np.float32)
    box = 0, 0, min(width * step, lengths[0]), min(height * step, lengths[1])
    resized = Image.fromarray(grey).resize((width, height), Image.Resampling.BICUBIC, box, 2.0)
    minutiae = (points - (left, top)) @ np.array([1, 1j]) / step
    return _Part(_ranks(np.asarray(resized)), minutiae, step)


def _ranks(grey: np.ndarray) -> np.ndarray:
    """The share of pixels that are darker than each, which no change of tone alters."""
    low, high = grey.min(), grey.max()
    levels = ((grey - low) * (4095 / (high - low or 1))).astype(np.intp)
    counts = np.bincount(levels.ravel()).astype(np.float32)
    # Blank paper is one level with very many pixels. It must not take up most of the range.
    counts = np.minimum(counts, np.quantile(counts[counts > 0], 0.9))
    return ((counts.cumsum() - counts / 2) / counts.sum()).astype(np.float32)[levels]


def _at_likely_scales(mark: Impression, print_part: _Part) -> Iterator[_Part]:
    """The mark as its resolution says, pixel for pixel with the print, and by its ridges."""
    stated = _marked_part(mark, _MARK_REACH)
    tried: list[float] = []
    steps = [print_part.step]
    if stated is not None:
        yield stated
        tried.append(stated.step)
        by_ridges = stated.step * _ridge_period(stated.grey) / _ridge_period(print_part.grey)
        steps.append(by_ridges)
    for step in steps:
        if all(max(step / other, other / step) > _SCALE_SLACK for other in tried):
            tried.append(step)
            if part := _marked_part(mark, _MARK_REACH, step):
                yield part


def _ridge_period(grey: np.ndarray) -> float:
    """Roughly, from the strongest waves in the middle of the picture."""
    top, left = (max(length // 2 - 128, 0) for length in grey.shape)
    middle = grey[top : top + 256, left : left + 256]
    taper = np.outer(*map(np.hanning, middle.shape))
    amplitude = np.abs(np.fft.rfft2((middle - middle.mean()) * taper, (256, 256)))
    frequency = np.hypot(np.fft.fftfreq(256)[:, None], np.fft.rfftfreq(256))
    weights = (amplitude * frequency) ** 4 + 1e-30
    return float(1 / np.average(frequency, weights=weights))


# A mark is compared with many prints in a row, and each print with many marks.
@cached(
    LRUCache(_KEPT_SPOTS, lambda spots: len(spots.places) + 100),
    key=lambda grey: (grey.shape, sha256(grey).digest()),
    lock=Lock(),
)
def _spots(grey: np.ndarray) -> _Spots:
    """Where the grey curves both ways, as it does on no plain ridge or ruling. Strongest first."""
    smooth = ndimage.gaussian_filter(grey, 1.6, truncate=3)
    down, across = np.gradient(smooth)
    down_down, down_across = np.gradient(down)
    strength = np.abs(down_down * np.gradient(across, axis=1) - down_across**2)
    peaks = (strength == ndimage.maximum_filter(strength, 7)) & (strength > 0.01 * strength.max())
    edge = int(_OFFSETS[-1])
    rows, columns = np.add(np.nonzero(peaks[edge:-edge, edge:-edge]), edge)
    order = np.argsort(-strength[rows, columns], kind="stable")
    rows, columns = rows[order], columns[order]
    directions = _along_ridges(across, down)[rows // 2, columns // 2]
    places = columns + 1j * rows
    square = _OFFSETS + 1j * _OFFSETS[:, None]
    around = _sampled(smooth, places[:, None, None] + directions[:, None, None] * square)
    # Without the mean of each row, which is the ridges themselves, all spots do not look alike.
    around -= around.mean(axis=2, keepdims=True)
    around /= np.linalg.norm(around, axis=(1, 2), keepdims=True) + 1e-12
    return _Spots(places, directions, around)


def _along_ridges(across: np.ndarray, down: np.ndarray) -> np.ndarray:
    """Unit vectors at every second pixel, from the slopes of the grey."""
    slopes = across[::2, ::2] + 1j * down[::2, ::2]
    return 1j * np.exp(0.5j * np.angle(ndimage.gaussian_filter(slopes**2, 3, truncate=3)))


def _sampled(field: np.ndarray, places: np.ndarray, order: int = 1) -> np.ndarray:
    return ndimage.map_coordinates(field, (places.imag, places.real), order=order, mode="nearest")


def _placing(sought: _Spots, among: _Spots) -> _Placing | None:
    """The placing on which most pairs of like spots agree, if enough do."""
    places, directions, around = (each[:_MOST_SOUGHT] for each in sought)
    count = len(places)
    if min(count, len(among.places)) < _FEWEST_AGREEING:
        return None
    known = among.surroundings.reshape(len(among.places), -1)
    best, most = None, _FEWEST_AGREEING - 1
    for mirrored in (False, True):
        seen = around[:, ::-1] if mirrored else around
        # A ridge has no forwards, so each spot is tried both ways. An inverted copy correlates
        # negatively.
        both_ways = np.stack([seen, seen[:, ::-1, ::-1]], axis=1).reshape(2 * count, -1)
        likeness = np.abs(both_ways @ known.T).reshape(count, -1)
        backwards, partner = np.divmod(likeness.argmax(axis=1), len(known))
        start, heading = (places.conj(), directions.conj()) if mirrored else (places, directions)
        turns = among.directions[partner] / heading * (1 - 2 * backwards)
        turn, shift, agreeing = _consensus(start, among.places[partner], turns)
        if agreeing > most:
            best, most = _Placing(mirrored, turn, shift), agreeing
    return best


def _consensus(
    start: np.ndarray, end: np.ndarray, turns: np.ndarray
) -> tuple[complex, complex, int]:
    """The turn and shift that take most of `start` to `end`, and how many they take there."""
    apart = start - start[:, None]
    misses = np.abs(end - end[:, None] - turns[:, None] * apart)
    agree = (misses < 3 + 0.15 * np.abs(apart)) & (np.abs(turns - turns[:, None]) < 0.25)
    chosen = agree[agree.sum(axis=1).argmax()]
    terms = np.column_stack([start, np.ones_like(start)])
    for allowed in (12, 6, 3, 1.5, 1.5):
        if chosen.sum() < _FEWEST_AGREEING:
            return 1, 0, 0
        turn, shift = np.linalg.lstsq(terms[chosen], end[chosen])[0]
        chosen = np.abs(turn * start + shift - end) < allowed
    return turn, shift, int(chosen.sum()) if abs(turn) > 0.5 else 0


def _likeness(small: _Part, large: _Part, placing: _Placing) -> tuple[float, float]:
    """The correlation of the grain and the difference in shading, each in its median block."""
    height, width = (length // _BLOCK * _BLOCK for length in small.grey.shape)
    ours, grid = small.grey[:height, :width], np.arange(width) + 1j * np.arange(height)[:, None]
    theirs = _sampled(large.grey, placing(grid))
    shown = _near_minutiae(small, large, placing, grid)
    if shown.any():
        contrasts = np.array([_blocks(each).std(axis=1) for each in (ours, theirs)])
        usual = np.quantile(contrasts[:, shown], 0.9, axis=1, keepdims=True)
        shown &= (contrasts > _BLANK * usual).all(axis=0)
    if shown.sum() < _FEWEST_BLOCKS:
        return 0.0, 1.0

    # Some blocks may straddle the edge of a blanked area, so fits rest on the better half.
    smooth = ndimage.gaussian_filter(ours, 1.0)
    agreement = np.abs(_correlations(smooth, theirs))
    better = shown & (agreement >= np.median(agreement[shown]))
    grid -= _misplacement(smooth, ndimage.gaussian_filter(theirs, 1.0), grid, better)
    theirs = _sampled(large.grey, placing(grid), order=3)

    along = _along_ridges(*np.gradient(smooth)[::-1]).repeat(2, axis=0).repeat(2, axis=1)
    grain = np.median(_correlations(_grain(ours, along), _grain(theirs, along))[shown])
    # Either may be the copy, and tones that a copy has merged cannot be told apart again.
    shading = min(_unexplained(ours, theirs, better), _unexplained(theirs, ours, better))
    return float(abs(grain)), shading


def _near_minutiae(small: _Part, large: _Part, placing: _Placing, grid: np.ndarray) -> np.ndarray:
    """Which blocks lie in both parts and on the impression, and so not on mere background."""
    blocks, (height, width) = _blocks(placing(grid)), large.grey.shape
    x, y = blocks.real, blocks.imag
    inside = ((x > -1) & (x < width) & (y > -1) & (y < height)).all(axis=1)
    minutiae = np.concatenate([placing(small.minutiae), large.minutiae])
    return inside & (np.abs(blocks.mean(axis=1)[:, None] - minutiae) < _NEAR).any(axis=1)


def _misplacement(
    ours: np.ndarray, theirs: np.ndarray, grid: np.ndarray, chosen: np.ndarray
) -> np.ndarray:
    """The slight shift, turn and scale still between two pictures, by one Lucas–Kanade step."""
    down, across = np.gradient(ours)
    moment = (across + 1j * down) * grid.conj()
    terms = across, down, moment.real, moment.imag, ours, np.ones_like(ours)
    (x, y, scale, turn, gain, _), _ = _fitted(theirs, terms, chosen)
    return (complex(x, y) + complex(scale, turn) * grid) / (gain or 1)


def _grain(grey: np.ndarray, along: np.ndarray) -> np.ndarray:
    """The slope along the ridges, in which neither they nor a card's rulings show."""
    down, across = np.gradient(ndimage.gaussian_filter(grey, 1.0))
    return across * along.real + down * along.imag


def _unexplained(original: np.ndarray, copy: np.ndarray, chosen: np.ndarray) -> float:
    """The shading of `copy` that no change of tone explains, as a share of its contrast."""
    tones = np.clip(original * _TONES, 0, _TONES - 1).astype(int)
    before, after = _blocks(tones)[chosen].ravel(), _blocks(copy)[chosen].ravel()
    curve = np.bincount(before, after, _TONES) / np.bincount(before, minlength=_TONES).clip(1)
    # A copy may have been sharpened or softened, so the original is offered at two blurs.
    blurred = ndimage.gaussian_filter
    terms = blurred(curve[tones], 2.5), blurred(curve[tones], 3.2), np.ones_like(copy)
    _, rest = _fitted(blurred(copy, 2.5), terms, chosen)
    return float(np.sqrt(np.median((rest**2).mean(axis=1))) / (after.std() + 1e-12))


def _fitted(
    field: np.ndarray, terms: tuple[np.ndarray, ...], chosen: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The terms' weights by least squares over the chosen blocks, and what is left of each."""
    table = np.stack([_blocks(term)[chosen] for term in terms], axis=-1).astype(float)
    wanted = _blocks(field)[chosen]
    weights = np.linalg.lstsq(table.reshape(-1, len(terms)), wanted.ravel())[0]
    return weights, wanted - table @ weights


def _correlations(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """One for each block."""
    a, b = (rows - rows.mean(axis=1, keepdims=True) for rows in map(_blocks, (first, second)))
    return (a * b).sum(axis=1) / (np.linalg.norm(a, axis=1) * np.linalg.norm(b, axis=1) + 1e-12)


def _blocks(field: np.ndarray) -> np.ndarray:
    """A row for each block."""
    height, width = field.shape
    cut = field.reshape(height // _BLOCK, _BLOCK, width // _BLOCK, _BLOCK)
    return cut.swapaxes(1, 2).reshape(-1, _BLOCK**2)
