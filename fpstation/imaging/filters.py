"""The two adjustments that mix neighbouring pixels: Fourier notches and sharpening.

Both are linear and the same all over the image.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy import fft, ndimage

if TYPE_CHECKING:
    from fpstation.imaging.adjustments import Adjustments, Notch

_NOTCH_REACH = 2.2  # in radii; beyond it a notch removes less than a millionth


def applied(levels: np.ndarray, white: int, adjustments: "Adjustments") -> np.ndarray:
    """`levels` after the notches and the sharpening, as uint16 with 65535 for white."""
    if levels.ndim == 3:
        return np.dstack([applied(levels[..., colour], white, adjustments) for colour in range(3)])
    plane = levels * np.float32(0xFFFF / white)
    if adjustments.notches:
        plane = _notched(plane, adjustments.notches)
    if adjustments.sharpening:
        blurred = ndimage.gaussian_filter(plane, adjustments.sharpening_radius)
        plane += np.float32(adjustments.sharpening) * (plane - blurred)
    return np.rint(np.clip(plane, 0, 0xFFFF, out=plane), out=plane).astype(np.uint16)


def _notched(plane: np.ndarray, notches: Sequence["Notch"]) -> np.ndarray:
    mean = plane.mean(dtype=np.float64).astype(np.float32)
    shape = [fft.next_fast_len(side, real=True) for side in plane.shape]
    spectrum = fft.rfft2(plane - mean, shape)
    down, across = fft.fftfreq(shape[0]), fft.rfftfreq(shape[1])
    for notch in notches:
        for sign in (1, -1):
            rows, dy = _near(down, sign * notch.y, notch.radius)
            columns, dx = _near(across, sign * notch.x, notch.radius)
            # The floor is flat and the wall is smooth, because a sharp edge would ring.
            spectrum[np.ix_(rows, columns)] *= 1 - 0.5 ** ((dy[:, None] ** 2 + dx**2) ** 2)
    return fft.irfft2(spectrum, shape)[: plane.shape[0], : plane.shape[1]] + mean


def _near(frequencies: np.ndarray, centre: float, radius: float) -> tuple[np.ndarray, np.ndarray]:
    """The places that a notch reaches along one axis, which wraps, and their offsets in radii."""
    offsets = ((frequencies - centre + 0.5) % 1 - 0.5) / radius
    places = np.flatnonzero(np.abs(offsets) < _NOTCH_REACH)
    return places, offsets[places]
