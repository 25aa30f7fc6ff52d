"""Finds a picture that uses only a narrow band of the values which its samples could have.

A sensor's hot and dead pixels hide that: they are few, but reach the ends of the range.
"""

import numpy as np

#: A band is narrow below this share of the whole range.
_NARROW = 1 / 4
#: In per cent of the pixels at each end. Hot or dead pixels are taken to be fewer.
_MOST_STRAYS = 2
#: What fills most of a square of this side belongs to the picture, however rare its value is.
_BLOCK = 5
_SAMPLED_SIDE = 300


def narrow_band(values: np.ndarray, whole_range: float) -> tuple[float, float] | None:
    """The least and the greatest value but for stray pixels, or None unless they lie close."""
    down, across = (1 + side // _SAMPLED_SIDE for side in values.shape[:2])
    sample = values[::down, ::across].astype(float)
    low, high = np.percentile(sample, [_MOST_STRAYS, 100 - _MOST_STRAYS])
    if high - low >= _NARROW * whole_range:
        return None
    for medians in map(_block_medians, np.split(values, range(_BLOCK, len(values), _BLOCK))):
        low, high = medians.min(initial=low), medians.max(initial=high)
    # The crests of thin ridges lie beyond the medians, but by less than the band is wide.
    kept = (values >= low - (high - low)) & (values <= high + (high - low))
    low = float(values.min(where=kept, initial=values.max()))
    high = float(values.max(where=kept, initial=values.min()))
    return (low, high) if 0 < high - low < _NARROW * whole_range else None


def _block_medians(rows: np.ndarray) -> np.ndarray:
    """Of each whole square along a strip, in each colour."""
    count = rows.shape[1] // _BLOCK if len(rows) == _BLOCK else 0
    if not count:
        return np.empty(0)
    squares = rows[:, : count * _BLOCK].reshape(_BLOCK, count, _BLOCK, -1).transpose(1, 3, 0, 2)
    return np.sort(squares.reshape(-1, _BLOCK**2))[:, _BLOCK**2 // 2].astype(float)
