"""What the decoders return."""

from typing import Any, NamedTuple

import numpy as np

from fpstation.core.impression import Doubt


class Page(NamedTuple):
    """One picture of an image file, as stored."""

    pixels: np.ndarray
    ppi: float | None
    aspect: float
    exif_orientation: int
    notes: tuple[str, ...]

    def facts(self) -> tuple[Any, ...]:
        """All but the pixels, as plain data for the way between two processes."""
        notes = [(note, isinstance(note, Doubt)) for note in self.notes]
        return self.pixels.dtype.name, self.pixels.shape, *self[1:4], notes

    @staticmethod
    def received(
        pixels: np.ndarray, ppi: float | None, aspect: float, turn: int, notes: list[Any]
    ) -> "Page":
        return Page(
            pixels, ppi, aspect, turn, tuple(Doubt(n) if grave else n for n, grave in notes)
        )
