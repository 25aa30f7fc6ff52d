"""The area that the print shows: the convex hull of its minutiae, with a soft edge."""

from typing import NamedTuple

import numpy as np

from fpstation.inference.arithmetic import dot, norm, unit
from fpstation.inference.jit import inner, kernel

EDGE_WIDTH = 50.0  # pixels at 500 ppi
_CELLS = 32


class Raster(NamedTuple):
    """`inside` on a square grid centred on 0."""

    values: np.ndarray
    cells_a_pixel: float


@kernel
def outline_of(print: np.ndarray) -> np.ndarray:
    """Rows of outward normals (x, y) and their offsets, for minutiae sorted from left to right.

    Andrew's monotone chain: along the bottom, then back along the top.
    """
    n = len(print)
    corners, count = np.empty(2 * n, np.complex128), 0
    for sense in (1, -1):
        least = max(count, 1)
        for i in range(0 if sense == 1 else 1, n):
            r = print[i if sense == 1 else n - 1 - i].r
            while count > least and _no_left_turn(corners[count - 2], corners[count - 1], r):
                count -= 1
            corners[count] = r
            count += 1
    outline = np.empty((3, count - 1))
    for i in range(count - 1):
        normal = -1j * unit(corners[i + 1] - corners[i])
        outline[0, i], outline[1, i] = normal.real, normal.imag
        outline[2, i] = dot(normal, corners[i])
    return outline


@inner
def _no_left_turn(first: complex, second: complex, third: complex) -> bool:
    return dot(1j * (second - first), third - second) <= 1e-12 * norm(third - first)


@inner
def inside(outline: np.ndarray, z: complex) -> float:
    """1 well inside the print, ½ on its outline, and 0 well outside."""
    return min(max(0.5 - beyond(outline, z) / EDGE_WIDTH, 0.0), 1.0)


@inner
def beyond(outline: np.ndarray, z: complex) -> float:
    """How far z lies outside. Inside, that is negative, but never less than −EDGE_WIDTH."""
    most = -EDGE_WIDTH
    for i in range(outline.shape[1]):
        most = max(most, outline[0, i] * z.real + outline[1, i] * z.imag - outline[2, i])
    return most


@kernel
def raster_of(print: np.ndarray, outline: np.ndarray) -> Raster:
    extent = 0.0
    for minutia in print:
        extent = max(extent, abs(minutia.r.real), abs(minutia.r.imag))
    cell = 2 * (extent + EDGE_WIDTH) / _CELLS
    values = np.ones((_CELLS, _CELLS), np.float32)
    for edge in range(outline.shape[1]):
        across, up = outline[0, edge] * cell / EDGE_WIDTH, outline[1, edge] * cell / EDGE_WIDTH
        corner = 0.5 + outline[2, edge] / EDGE_WIDTH + (across + up) * (_CELLS - 1) / 2
        for i in range(_CELLS):
            for j in range(_CELLS):
                value = np.float32(corner - across * i) - np.float32(up) * np.float32(j)
                values[i, j] = min(values[i, j], max(value, np.float32(0)))
    return Raster(values, 1 / cell)


@inner
def roughly_inside(raster: Raster, z: complex) -> float:
    i = min(max(z.real * raster.cells_a_pixel + _CELLS / 2, 0.0), _CELLS - 1.0)
    j = min(max(z.imag * raster.cells_a_pixel + _CELLS / 2, 0.0), _CELLS - 1.0)
    return raster.values[np.uint64(int(i)), np.uint64(int(j))]
