"""Lays the mark onto the print under an alignment: its minutiae, a grid, and its image."""

from dataclasses import replace

import numpy as np

from fpstation.core import STANDARD_PPI, Alignment, Impression, Minutia
from fpstation.core.impression import MM_PER_INCH
from fpstation.gui.drawing.pyramid import Pyramid
from fpstation.gui.drawing.scene import extent, places

GRID_MM = 2.0
_MOST_GRID_CELLS = 30
_LARGEST_IMAGE = 2048
_MESH = 48


def scale_of(alignment: Alignment) -> float:
    """How many of the print's pixels one of the mark's spans."""
    return float(np.sqrt(abs(np.linalg.det(np.array(alignment.matrix)[:, :2]))))


def laid_minutiae(mark: Impression, alignment: Alignment) -> tuple[Minutia, ...]:
    points = places(mark.minutiae)
    turns = np.radians([each.angle for each in mark.minutiae])
    laid = alignment.to_print(points)
    along = alignment.to_print(points + np.stack([np.cos(turns), -np.sin(turns)], -1)) - laid
    angles = np.degrees(np.arctan2(-along[:, 1], along[:, 0]))
    return tuple(
        replace(minutia, x=x, y=y, angle=angle)
        for minutia, (x, y), angle in zip(mark.minutiae, laid, angles, strict=True)
    )


def warped_grid(mark: Impression, alignment: Alignment) -> list[np.ndarray]:
    """Squares of 2 mm that cover the mark's minutiae, as they lie on the print."""
    points = places(mark.minutiae)
    low, span = points.min(0), np.ptp(points, axis=0)
    cell = max(GRID_MM * (mark.ppi or STANDARD_PPI) / MM_PER_INCH, span.max() / _MOST_GRID_CELLS)
    counts = np.floor(span / cell).astype(int) + 1
    start = low + (span - counts * cell) / 2
    xs, ys = (start[k] + cell * np.arange(3 * counts[k] + 1) / 3 for k in (0, 1))
    nodes = alignment.to_print(np.stack(np.meshgrid(xs, ys), -1))
    return [*nodes[::3], *nodes[:, ::3].swapaxes(0, 1)]


def laid_image(image: Pyramid, mark: Impression, alignment: Alignment) -> Pyramid:
    """The mark's image in the print's pixels, clear beyond its edges. Too slow for a frame."""
    from PIL import Image

    outline = alignment.to_print(np.array(mark.region) if mark.region else extent(mark))
    low, span = outline.min(0), np.ptp(outline, axis=0)
    scale = scale_of(alignment)
    step = max(min(scale, 1.0), float(span.max()) / _LARGEST_IMAGE)
    pixels, source_step = image.level(scale / step)
    width, height = np.maximum(np.ceil(span / step), 1).astype(int).tolist()
    xs, ys = (np.unique(np.linspace(0, n, _MESH + 1).astype(int)) for n in (width, height))
    # Pillow counts from a pixel's corner; impressions count from its centre.
    nodes = alignment.to_mark(low + step * (np.stack(np.meshgrid(xs, ys), -1) - 0.5))
    nodes = (nodes + 0.5) / source_step
    mesh = [
        (
            (xs[j], ys[i], xs[j + 1], ys[i + 1]),
            nodes[[i, i + 1, i + 1, i], [j, j, j + 1, j + 1]].ravel().tolist(),
        )
        for i in range(len(ys) - 1)
        for j in range(len(xs) - 1)
    ]
    source = Image.fromarray(pixels).convert("RGBA")
    laid = source.transform((width, height), Image.Transform.MESH, mesh, Image.Resampling.BILINEAR)
    return Pyramid(np.asarray(laid), (float(low[0]), float(low[1])), step)
