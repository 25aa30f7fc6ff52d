"""What a failure to match may mean."""

from dataclasses import dataclass

import numpy as np

from fpstation.core.impression import STANDARD_PPI

#: The least calibrated log10 LR, unless support for different fingers is earned.
FLOOR = -1.0
#: The first revision of the computation that has the floor.
FLOOR_REVISION = 3
#: The radius of the place that is shown on each image, in inches: about ten ridges.
_RADIUS = 0.18
NO_CORRESPONDENCE = "No correspondence was found."


@dataclass(frozen=True)
class Mismatch:
    """Whether the mark's failure to match the print is evidence of another finger.

    It is `earned` only if the print must have shown the mark's place, had it been the same finger.
    `reason` says on what, or why not, and `remedy` what would help; both are whole sentences.
    `on_mark` and `on_print` are the place that disagrees, in each one's own pixels.
    """

    earned: bool
    reason: str
    remedy: str = ""
    on_mark: tuple[float, float] | None = None
    on_print: tuple[float, float] | None = None

    @property
    def words(self) -> str:
        return f"{self.reason} {self.remedy}".strip()

    def ring(self, role: str, ppi: float | None) -> np.ndarray:
        """The points of a circle round the place on the "mark" or the "print", in its pixels."""
        bearings = np.linspace(0, 2 * np.pi, 49)
        circle = _RADIUS * (ppi or STANDARD_PPI) * np.c_[np.cos(bearings), np.sin(bearings)]
        return circle + np.array(self.on_mark if role == "mark" else self.on_print)
