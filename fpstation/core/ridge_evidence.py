"""What the ridges added to a comparison, and where on the mark they agree with the print."""

from dataclasses import dataclass

import numpy as np

#: The letters of a map. A digit is a compared cell, from 0 (disagrees) to 9 (agrees).
OUTSIDE, UNREADABLE = " ", "."
#: Digits up to the first disagree, digits from the second agree, and those between are unclear.
_DISAGREES_TO, _AGREES_FROM = 3, 6

#: The legend of the overlay: captions with red, green and blue. The hues suit colour-blind eyes.
LEGEND = {
    "Ridges agree": (0, 140, 200),
    "Ridges disagree": (230, 110, 0),
    "Unreadable or unclear": (140, 140, 140),
}
_OPACITY, _GREY_OPACITY = 120, 70


@dataclass(frozen=True, kw_only=True)
class RidgeEvidence:
    """The ridges' part in a result of the `ridges` model.

    The result's log10 Λ is `minutiae_log10_lr`, which is what `elastic` gives, plus `added`. Both
    are uncalibrated. `rows` is a map of square cells over the mark, under the result's alignment:
    a text for each row, from the top, with a letter for each cell. Its top left corner is `origin`
    and a cell's side is `cell`, in the mark's own pixels. `cell_area` is in square millimetres.
    There are no rows if no alignment was found.
    """

    minutiae_log10_lr: float
    added: float
    origin: tuple[float, float] = (0.0, 0.0)
    cell: float = 1.0
    cell_area: float = 0.0
    rows: tuple[str, ...] = ()

    @property
    def box(self) -> tuple[float, float, float, float]:
        """The left, top, width and height that the overlay covers, in the mark's pixels."""
        height, width = self._letters().shape
        return *self.origin, width * self.cell, height * self.cell

    def areas(self) -> dict[str, float]:
        """The square millimetres of the mark under each caption of the legend."""
        masks = zip(LEGEND, self._masks(), strict=True)
        return {caption: float(mask.sum() * self.cell_area) for caption, mask in masks}

    def overlay(self) -> np.ndarray:
        """The map as translucent RGBA in uint8, a pixel for each cell, to be stretched on `box`."""
        picture = np.zeros((*self._letters().shape, 4), np.uint8)
        # Clear cells are grey too, so that smooth scaling draws no dark fringe.
        picture[..., :3] = LEGEND["Unreadable or unclear"]
        opacities = _OPACITY, _OPACITY, _GREY_OPACITY
        for colour, opacity, mask in zip(LEGEND.values(), opacities, self._masks(), strict=True):
            picture[mask] = *colour, opacity
        return picture

    def _letters(self) -> np.ndarray:
        width = max(map(len, self.rows), default=0)
        letters = [list(row.ljust(width, OUTSIDE)) for row in self.rows]
        return np.array(letters, dtype="U1").reshape(len(self.rows), width)

    def _masks(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        letters = self._letters()
        agrees = letters >= str(_AGREES_FROM)
        disagrees = (letters >= "0") & (letters <= str(_DISAGREES_TO))
        return agrees, disagrees, (letters != OUTSIDE) & ~agrees & ~disagrees
