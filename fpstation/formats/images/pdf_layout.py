"""Where a PDF's page puts its images, and which of them are strips or tiles of one scan.

Lengths are inches on the page as it is shown, with y down.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fpstation.core import InputError

#: The EXIF orientation that transposes, flips the rows and flips the columns, or does not.
_ORIENTATIONS = {
    (False, False, False): 1,
    (False, False, True): 2,
    (False, True, True): 3,
    (False, True, False): 4,
    (True, False, False): 5,
    (True, False, True): 6,
    (True, True, True): 7,
    (True, True, False): 8,
}
_MOST_SHEAR = 0.005
#: Edges meet if they lie within this share of a pixel.
_SLACK = 0.6


@dataclass(frozen=True)
class Tile:
    """An image of the PDF, the EXIF orientation that sets it upright, and its place in a scan."""

    image: Any
    orientation: int
    at: tuple[int, int] = (0, 0)


@dataclass(frozen=True)
class Scan:
    """Each pair is (across, down). `start` is measured along the scan's own edges, which are
    turned by `tilt` degrees from those of the page.
    """

    tiles: tuple[Tile, ...]
    pixels: tuple[int, int]
    start: np.ndarray
    inches: np.ndarray
    tilt: float

    @property
    def ppi(self) -> np.ndarray:
        return self.pixels / self.inches

    @property
    def count(self) -> int:
        return self.pixels[0] * self.pixels[1]

    @property
    def area(self) -> float:
        return float(self.inches.prod())

    def overlap(self, other: "Scan") -> float:
        """The area that both cover."""
        ends = np.minimum(self.start + self.inches, other.start + other.inches)
        sides = ends - np.maximum(self.start, other.start)
        return float(sides.prod()) if (sides * self.ppi > _SLACK).all() else 0.0


def placed(image: Any, pixels: tuple[int, int], corners: np.ndarray) -> Scan:
    """`corners` are where the stored image's top left, top right and bottom left are shown."""
    start, across, down = corners[0], corners[1] - corners[0], corners[2] - corners[0]
    if transposed := bool(abs(across[0] * down[1]) < abs(across[1] * down[0])):
        across, down, pixels = down, across, pixels[::-1]
    if flip_columns := bool(across[0] < 0):
        start, across = start + across, -across
    if flip_rows := bool(down[1] < 0):
        start, down = start + down, -down
    inches = np.linalg.norm([across, down], axis=1)
    if abs(across @ down) > _MOST_SHEAR * inches.prod():
        raise InputError("shows its picture slanted out of shape, so the scale cannot be told")
    tile = Tile(image, _ORIENTATIONS[transposed, flip_rows, flip_columns])
    tilt = math.degrees(math.atan2(across[1], across[0]))
    return Scan((tile,), pixels, np.array([across, down]) @ start / inches, inches, tilt)


def joined(pieces: Sequence[Scan]) -> list[Scan]:
    """Pieces of one resolution that share a whole edge become one scan. In reading order."""
    for axis in (1, 0):
        whole: list[Scan] = []
        for piece in sorted(pieces, key=lambda each: each.start[axis]):
            before = next((n for n, one in enumerate(whole) if _meets(one, piece, axis)), None)
            if before is None:
                whole.append(piece)
            else:
                whole[before] = _extended(whole[before], piece, axis)
        pieces = whole
    return sorted(pieces, key=lambda each: (round(each.start[1] * 4), each.start[0]))


def _meets(first: Scan, second: Scan, axis: int) -> bool:
    if first.pixels[1 - axis] != second.pixels[1 - axis] or abs(first.tilt - second.tilt) > 0.05:
        return False
    gap = second.start - first.start - first.inches * np.eye(2)[axis]
    longer, shorter = sorted((first, second), key=lambda each: -each.pixels[axis])
    misfit = shorter.inches * longer.ppi - shorter.pixels
    return bool(np.abs([gap * longer.ppi, misfit]).max() < _SLACK)


def _extended(first: Scan, second: Scan, axis: int) -> Scan:
    right, down = (first.pixels[0], 0) if axis == 0 else (0, first.pixels[1])
    moved = (replace(tile, at=(tile.at[0] + right, tile.at[1] + down)) for tile in second.tiles)
    return replace(
        first,
        tiles=(*first.tiles, *moved),
        pixels=(second.pixels[0] + right, second.pixels[1] + down),
        inches=second.start + second.inches - first.start,
    )
