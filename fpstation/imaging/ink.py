"""Tells where a print's image shows skin, clear or smudged, and where only the card."""

import numpy as np
from PIL import Image
from scipy.ndimage import binary_opening, uniform_filter

from fpstation.core import STANDARD_PPI, Impression
from fpstation.core.impression import to_plane
from fpstation.imaging.levels import channel_of

#: The side of a cell, in pixels at 500 ppi: nearly a ridge. It is sampled so often each way.
_CELL, _SAMPLES = 8, 4
#: A cell is inked if it has this share of the contrast, or of the darkness, usual at a minutia.
_LEAST_CONTRAST, _LEAST_DARKNESS = 0.3, 0.5
#: So many cells are taken from each edge and put back, which removes lines, text and pen strokes.
_THIN = 3


class Ink:
    """Places are complex numbers in the plane of the print's configuration."""

    def __init__(self, print: Impression) -> None:
        assert print.image is not None
        size = np.array(print.image.shape[1::-1])
        cells = np.ceil(size * STANDARD_PPI / (print.ppi or STANDARD_PPI) / _CELL).astype(int)
        self._scales = np.diag(to_plane(print)) * size / cells
        (self.left, self.right), (self.bottom, _) = np.sort([(0, 0), self._scales * cells], 0).T
        picture = Image.fromarray(channel_of(print.image, "grey").astype(np.float32))
        grey = np.asarray(picture.resize((_SAMPLES * cells).tolist(), Image.Resampling.BOX))
        mean, square = (np.asarray(Image.fromarray(x).reduce(_SAMPLES)) for x in (grey, grey**2))
        contrast = np.sqrt(np.maximum(square - mean**2, 0))
        darkness = np.quantile(mean, 0.95) - mean

        self._last = cells - 1
        minutiae = np.array([(m.x, m.y) for m in print.minutiae]) @ to_plane(print) @ [1, 1j]
        usual = self._cells(minutiae)
        inked = contrast > _LEAST_CONTRAST * np.median(contrast[usual])
        inked |= darkness > _LEAST_DARKNESS * np.median(darkness[usual])
        inked = np.pad(uniform_filter(inked.astype(np.float32), 3) > 0.5, _THIN, mode="edge")
        self._inked = binary_opening(inked, iterations=_THIN)[_THIN:-_THIN, _THIN:-_THIN]

    def at(self, places: np.ndarray) -> np.ndarray:
        """Whether each place is inked. One beyond the image is as the nearest edge is."""
        return self._inked[self._cells(places)]

    def along(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Whether each straight line stays on ink."""
        return np.logical_and.reduce(self.at(np.linspace(starts, ends, 24)))

    def _cells(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cells = np.stack([places.real, places.imag], axis=-1) / self._scales
        columns, rows = np.moveaxis(np.clip(cells, 0, self._last).astype(int), -1, 0)
        return rows, columns
