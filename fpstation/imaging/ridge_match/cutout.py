"""Cuts out the part of an image that may be weighed, unmirrored and at 500 ppi."""

import hashlib
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fpstation.core import STANDARD_PPI, Configuration, Impression, InputError
from fpstation.core.impression import to_plane
from fpstation.imaging.levels import channel_of

#: A mark counts up to this far beyond the convex hull of its minutiae, and a print up to this far.
#: Both are pixels at 500 ppi: about three ridges, and ten.
_REACH = {"mark": 26.0, "print": 96.0}
#: A mark is cut to 4 cm a side and a print to 20 cm, round their middle minutia, to bound the work.
_LONGEST_SIDE = {"mark": 800.0, "print": 4_000.0}
_CIRCLE = np.exp(2j * np.pi * np.arange(360) / 360).view(float).reshape(-1, 2)


class ImageWindow(NamedTuple):
    """Element [i, j] lies at `origin` + j + i·1j, in the plane of the minutiae's configuration."""

    grey: np.ndarray
    counts: np.ndarray  # true where the image may be weighed
    origin: complex


@dataclass(frozen=True, eq=False)
class PicturedConfiguration(Configuration):
    """The minutiae of a "mark" or a "print" with its cutout. `digest` is a hash of both."""

    cutout: ImageWindow
    digest: bytes

    @classmethod
    def of(cls, impression: Impression, role: str = "mark") -> "PicturedConfiguration":
        return cls.joined(Configuration.of(impression, role), cut_out(impression, role))

    @classmethod
    def joined(cls, plain: Configuration, cutout: ImageWindow) -> "PicturedConfiguration":
        digest = hashlib.sha256(repr((cutout.origin, cutout.grey.shape)).encode())
        for array in (plain.r, plain.s, plain.t, cutout.grey, cutout.counts):
            digest.update(array.tobytes())
        return cls(plain.r, plain.s, plain.t, cutout, digest.digest())

    def picture(self) -> Impression:
        """The minutiae on the cutout, in 8-bit grey at 500 ppi."""
        grey, counts, origin = self.cutout
        known = grey[counts] if counts.any() else grey
        levels = np.interp(
            np.where(counts, grey, known.mean()), (known.min(), known.max()), (0, 255)
        )
        places = (self.r - origin).conj() + 1j * (len(grey) - 1)
        minutiae = zip(self.to_impression().minutiae, places, strict=True)
        moved = tuple(replace(minutia, x=z.real, y=z.imag) for minutia, z in minutiae)
        return Impression(moved, STANDARD_PPI, image=np.rint(levels[::-1]).astype(np.uint8))


def cut_out(impression: Impression, role: str) -> ImageWindow:
    """The neighbourhood of the minutiae, less what lies outside the examiner's region.

    The region only takes away, and never moves the window. So one that is drawn loosely changes
    nothing, and the calibration, whose marks had none, still holds.
    """
    return cut_within(impression, role, [neighbourhood(impression, _REACH[role])])


def neighbourhood(impression: Impression, reach: float) -> np.ndarray:
    """For each of many directions, the minutia that lies farthest that way, moved on by `reach`."""
    points = _places(impression)
    return points[(_CIRCLE @ points.T).argmax(axis=1)] + reach * _CIRCLE


def region_of(impression: Impression) -> list[np.ndarray]:
    """The examiner's region in the configuration's plane, if there is one."""
    scales = np.diag(to_plane(impression))
    return [np.array(impression.region) * scales] if len(impression.region) >= 3 else []


def cut_within(impression: Impression, role: str, bounds: list[np.ndarray]) -> ImageWindow:
    """The window that these polygons share. What counts lies in them all, and in the region."""
    if impression.image is None:
        raise InputError(
            f"{f'{impression.label}: the' if impression.label else 'The'} {role} has no image, and "
            f"the ridges model compares images. Give one (--{role}-image, or the column "
            f"{role}_image of a list), or use the elastic model."
        )
    scales, minutiae = np.diag(to_plane(impression)), _places(impression)
    height, width = impression.image.shape[:2]
    # A pixel's centre has whole coordinates, so the image begins half a pixel before 0.
    frame = np.array([(-0.5, -0.5), (width - 0.5, height - 0.5)]) * scales
    middle = minutiae[np.abs(minutiae - np.median(minutiae, axis=0)).sum(axis=1).argmin()]
    limits = [*bounds, middle + np.array([[-0.5], [0.5]]) * _LONGEST_SIDE[role]]
    low = np.ceil(np.max([frame.min(0) + 0.5, *(each.min(0) for each in limits)], axis=0))
    high = np.floor(np.min([frame.max(0) - 0.5, *(each.max(0) for each in limits)], axis=0))
    if (high < low).any():
        return ImageWindow(np.zeros((1, 1), np.float32), np.zeros((1, 1), bool), 0j)
    columns, rows = (high - low + 1).astype(int).tolist()
    edges = np.array([low - 0.5, high + 0.5]) / scales + 0.5
    grey = _resampled(impression.image, np.sort(edges, axis=0), (columns, rows))
    outlines = *bounds, *region_of(impression)
    counts = np.all([_filled(each - low, (columns, rows)) for each in outlines], axis=0)
    return ImageWindow(grey[::-1, :: -1 if impression.mirrored else 1], counts, complex(*low))


def _places(impression: Impression) -> np.ndarray:
    return np.array([(m.x, m.y) for m in impression.minutiae]) * np.diag(to_plane(impression))


def _filled(polygon: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    from PIL import Image, ImageDraw  # Every batch imports this module, and few need Pillow.

    canvas = Image.new("1", size)
    ImageDraw.Draw(canvas).polygon(np.rint(polygon).ravel().tolist(), fill=1)
    return np.asarray(canvas)


def _resampled(image: np.ndarray, edges: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """The grey values between the top left and the bottom right corner in `edges`."""
    from PIL import Image

    edges = np.clip(edges, 0, image.shape[1::-1])
    (left, top), (right, bottom) = np.floor(edges[0]).astype(int), np.ceil(edges[1]).astype(int)
    part = channel_of(image[top:bottom, left:right], "grey").astype(np.float32)
    x0, y0, x1, y1 = (edges - (left, top)).ravel().tolist()
    resized = Image.fromarray(part).resize(size, Image.Resampling.BICUBIC, (x0, y0, x1, y1))
    return np.asarray(resized)
