"""An impression on paper: unmirrored, turned, and at a stated scale. Lengths are millimetres."""

import math
from dataclasses import dataclass

import numpy as np
from PIL import Image

from fpstation.case import Case, Item
from fpstation.core import STANDARD_PPI
from fpstation.core.impression import MM_PER_INCH
from fpstation.imaging.adjustments import render

#: Millimetres of skin shown beyond the outermost minutiae.
_MARGIN = 1.5
_GREATEST_SCALE = 10.0
#: A picture is drawn with two dots to each of its pixels, within these limits, to keep files small.
_FEWEST_DOTS_PER_MM, _MOST_DOTS_PER_MM = 5.0, 12.0


def upright(item: Item, rotation: float) -> np.ndarray:
    """The matrix from an item's pixels to millimetres of skin, turned counter-clockwise."""
    cosine, sine = math.cos(math.radians(rotation)), math.sin(math.radians(rotation))
    size = MM_PER_INCH / (item.ppi or STANDARD_PPI)
    return np.array([[cosine, sine], [-sine, cosine]]) * [-size if item.mirrored else size, size]


def places(item: Item) -> np.ndarray:
    return np.array([(m.x, m.y) for m in item.minutiae.values()]).reshape(-1, 2)


def tips(item: Item) -> np.ndarray:
    """A point one pixel ahead of each minutia. Mapped with it, this gives its direction."""
    angles = np.radians([m.angle for m in item.minutiae.values()])
    return places(item) + np.column_stack([np.cos(angles), -np.sin(angles)])


def outline(item: Item, whole: bool = False) -> np.ndarray:
    """Points that span the item: its region unless `whole`, else its image or its minutiae."""
    if item.region and not whole:
        return np.array(item.region)
    if item.picture:
        height, width = item.height or 0, item.width or 0
        return np.array([(0, 0), (width, 0), (width, height), (0, height)]) - 0.5
    return places(item) if item.minutiae else np.zeros((1, 2))


def extent(points: np.ndarray, margin: float = _MARGIN) -> tuple[np.ndarray, np.ndarray]:
    """The middle and the size of the area that shows these points of skin."""
    low, high = points.min(axis=0), points.max(axis=0)
    return (low + high) / 2, high - low + 2 * margin


def round_scale(room: tuple[float, float], size: np.ndarray) -> float:
    """The greatest round magnification at which `size` fits."""
    exact = min(float(np.min(np.divide(room, size))), _GREATEST_SCALE)
    step = 10 ** math.floor(math.log10(exact)) / 2
    return math.floor(exact / step) * step


@dataclass(frozen=True, eq=False)
class View:
    """A frame of `size` whose centre shows the skin at `middle`, magnified `scale` times."""

    matrix: np.ndarray
    middle: np.ndarray
    scale: float
    size: tuple[float, float]

    def of(self, pixels: np.ndarray) -> np.ndarray:
        """Where pixels of the item lie, from the frame's top left."""
        return (pixels @ self.matrix.T - self.middle) * self.scale + np.divide(self.size, 2)

    def shows(self, points: np.ndarray) -> np.ndarray:
        return np.all((points >= 0) & (points <= self.size), axis=-1)

    def adjusted(self, case: Case, item: Item) -> Image.Image | None:
        """The frame's part of an item's image, as the examiner adjusted it."""
        if item.picture is None:
            return None
        return self.resampled(render(item.picture.pixels(case.contents), item.adjustments))

    def resampled(self, picture: np.ndarray) -> Image.Image:
        """The frame's part of a picture, white where the picture ends."""
        to_pixels = np.linalg.inv(self.matrix * self.scale)
        # Pixel (0, 0) covers the square from −½ to ½ here, and from 0 to 1 in Pillow.
        corner = to_pixels @ -self.of(np.zeros(2)) + 0.5
        pixels_per_mm = math.sqrt(abs(np.linalg.det(to_pixels)))
        dots = min(max(2 * pixels_per_mm, _FEWEST_DOTS_PER_MM), _MOST_DOTS_PER_MM)
        shrink = max(1, round(pixels_per_mm / dots))
        width, height = (round(side * dots) for side in self.size)
        step = to_pixels * np.divide(self.size, (width, height))
        return (
            Image.fromarray(picture)
            .reduce(shrink)
            .transform(
                (width, height),
                Image.Transform.AFFINE,
                (np.column_stack([step, corner]) / shrink).ravel().tolist(),
                Image.Resampling.BICUBIC,
                fillcolor="white",
            )
        )
