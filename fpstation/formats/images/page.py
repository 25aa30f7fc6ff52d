"""What the decoders return."""

from typing import NamedTuple

import numpy as np


class Page(NamedTuple):
    """One picture of an image file, as stored."""

    pixels: np.ndarray
    ppi: float | None
    aspect: float
    exif_orientation: int
    notes: tuple[str, ...]
