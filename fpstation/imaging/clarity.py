"""How far an image bears out the ridges that were drawn from it."""

import numpy as np

#: Ridges are readable from the first clarity, and clear from the second. Those that the networks
#: draw on a grainy surface with no finger on it have about 0.2.
READABLE, CLEAR = 0.35, 0.5


def clarity_of(levelled: np.ndarray, ridges: np.ndarray) -> np.ndarray:
    """The local correlation of two 500 ppi pictures, in the band of the ridges' wavelengths."""
    from scipy.ndimage import gaussian_filter  # The window reads the grades above as it starts.

    seen, drawn = (
        gaussian_filter(plane, 1, output=np.float32) - gaussian_filter(plane, 5, output=np.float32)
        for plane in (levelled, ridges)
    )
    # The constant makes the correlation fall to 0 where either picture is flat, as under a blot.
    spreads = [np.sqrt(gaussian_filter(plane**2, 6) + 25) for plane in (seen, drawn)]
    return gaussian_filter(gaussian_filter(seen * drawn, 6) / (spreads[0] * spreads[1]), 12)
