"""Shows a flat surface square-on, from a photograph of it with a rectangle of known size.

A stored correction must give the very same pixels on every computer. So all that `warped` depends
on uses only +, −, × and ÷ on doubles, one at a time, which IEEE 754 defines to the last bit. A
matrix product or a solver would not do: they reorder and fuse their steps to suit the processor.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fpstation.core import InputError
from fpstation.core.impression import MAX_PPI, MIN_PPI, MM_PER_INCH
from fpstation.core.minutia import finite
from fpstation.imaging.levels import strips

Point = tuple[float, float]
#: Three rows, which turn (x, y, 1) into a multiple of (x′, y′, 1).
Matrix = tuple[tuple[float, ...], ...]

#: Farther from the rectangle than so many of its own sides, a correction is extrapolated. With
#: corners 0.1 mm astray, mates lose up to 0.4 of log10 Λ at two sides, and up to 1.5 at three.
SUPPORTED_REACH = 2.0
#: In degrees from square-on. Beyond this the ridges are foreshortened to a third.
MOST_TILT = 70.0
_LEAST_SIDE = 10.0  # pixels
_LEAST_CORNER = math.sin(math.radians(10))
#: The surface is kept up to this many times the distance of the rectangle's farthest corner.
_DEEPEST = 1.6
_MOST_PIXELS = 150_000_000
_PPI_STEP = 50
_TOO_DEEP = (
    "Part of the mark-up lies so far behind the rectangle that it cannot be corrected. Use a "
    "rectangle nearer to the mark."
)


@dataclass(frozen=True)
class Rectangle:
    """Its corners in the photograph's pixels, in order round it, and its size in millimetres.

    `width` is the side from the first corner to the second. On the surface, places are millimetres
    from the first corner, along the width and along the height.
    """

    corners: tuple[Point, ...]
    width: float
    height: float

    def __post_init__(self) -> None:
        put = object.__setattr__
        put(self, "corners", tuple((finite("x", x), finite("y", y)) for x, y in self.corners))
        for name in ("width", "height"):
            put(self, name, finite(f"the {name}", getattr(self, name)))
        if min(self.width, self.height) <= 0:
            raise InputError("The rectangle’s width and height must be above 0.")
        check_corners(self.corners)

    def upright(self) -> "Rectangle":
        """The same, clockwise from its top left corner. So a correction never mirrors."""
        order = reading_order(self.corners)
        sides = (self.width, self.height) if sum(order[:2]) in (1, 5) else (self.height, self.width)
        return Rectangle(tuple(self.corners[n] for n in order), *sides)

    @cached_property
    def to_photograph(self) -> Matrix:
        """Heckbert's closed form of the map from a square to a quadrilateral."""
        (x0, y0), (x1, y1), (x2, y2), (x3, y3) = self.corners
        skew_x, skew_y = x0 - x1 + x2 - x3, y0 - y1 + y2 - y3
        area = (x1 - x2) * (y3 - y2) - (x3 - x2) * (y1 - y2)
        g = (skew_x * (y3 - y2) - (x3 - x2) * skew_y) / area
        h = ((x1 - x2) * skew_y - skew_x * (y1 - y2)) / area
        rows = (
            (x1 - x0 + g * x1, x3 - x0 + h * x3, x0),
            (y1 - y0 + g * y1, y3 - y0 + h * y3, y0),
            (g, h, 1.0),
        )
        return tuple((a / self.width, b / self.height, c) for a, b, c in rows)

    @cached_property
    def to_surface(self) -> Matrix:
        return tuple(map(tuple, np.linalg.inv(self.to_photograph).tolist()))

    @cached_property
    def _pixels_per_mm(self) -> np.ndarray:
        """At the middle: in the direction in which there are most, and in that with fewest."""
        middle, steps = np.array([self.width, self.height]) / 2, np.eye(2) / 100
        ahead, behind = (projected(self.to_photograph, middle + way * steps) for way in (1, -1))
        return np.linalg.svd((ahead - behind) * 50, compute_uv=False)

    @property
    def tilt(self) -> float:
        """The angle from square-on that its foreshortening implies, in degrees."""
        most, fewest = self._pixels_per_mm
        return math.degrees(math.acos(fewest / most))

    @property
    def finest_ppi(self) -> float:
        return float(self._pixels_per_mm[0]) * MM_PER_INCH

    def reach(self, points: Iterable[Point]) -> float:
        """How far outside it the farthest of the photograph's points lies, in its own sides."""
        shares = projected(self.to_surface, list(points)) / (self.width, self.height)
        return float((np.abs(shares - 0.5) - 0.5).max(initial=0.0))


def check_corners(corners: Sequence[Point]) -> None:
    """Any photograph of a rectangle is a convex figure with four distinct corners."""
    if len(corners) != 4:
        raise InputError("A rectangle needs four corners.")
    sides = _sides(corners)
    if np.abs(sides).min() < _LEAST_SIDE:
        raise InputError("Two corners lie almost at one point. Move them apart.")
    turns = np.sin(np.angle(np.roll(sides, -1) / sides))
    if np.abs(turns).min() < _LEAST_CORNER:
        raise InputError("Three corners lie almost on one line, so they fix no rectangle.")
    if np.count_nonzero(turns > 0) == 2:
        raise InputError(
            "Two sides cross, which would mirror part of the image. The corners must follow one "
            "another round the rectangle."
        )
    if np.count_nonzero(turns > 0) % 4:
        raise InputError("One corner points inward, as no corner of a rectangle can.")


def reading_order(corners: Sequence[Point]) -> list[int]:
    """Their places clockwise, starting with the side that runs most nearly to the right."""
    sides = _sides(corners)
    order = [0, 1, 2, 3] if (sides[1] / sides[0]).imag > 0 else [3, 2, 1, 0]
    first = int(np.abs(np.angle(_sides([corners[n] for n in order]))).argmin())
    return order[first:] + order[:first]


def _sides(corners: Sequence[Point]) -> np.ndarray:
    places = np.array([complex(x, y) for x, y in corners])
    return np.roll(places, -1) - places


def projected(matrix: Matrix, points: Any) -> np.ndarray:
    """Rows of x and y. A point beyond the surface's horizon has no place."""
    x, y = np.reshape(np.asarray(points, float), (-1, 2)).T
    across, down, divisor = _applied(matrix, x, y)
    if (divisor <= 0).any():
        raise InputError(_TOO_DEEP)
    return np.column_stack([across / divisor, down / divisor])


def _applied(matrix: Matrix, x: np.ndarray, y: np.ndarray) -> list[np.ndarray]:
    return [a * x + (b * y + c) for a, b, c in matrix]


@dataclass(frozen=True)
class Perspective:
    """A corrected picture of `size`, across and down. The rectangle's first corner is `origin`."""

    rectangle: Rectangle
    ppi: float
    origin: tuple[int, int]
    size: tuple[int, int]

    @classmethod
    def of(cls, rectangle: Rectangle, width: int, height: int) -> "Perspective":
        """For a photograph of that size: all of it that is not too far, and none of it coarser
        than it is at the rectangle.
        """
        rectangle = rectangle.upright()
        if rectangle.tilt > MOST_TILT:
            raise InputError(
                f"These corners and this size imply a view from {rectangle.tilt:.0f}°, and at most "
                f"{MOST_TILT:.0f}° can be corrected. Check that width and height are not exchanged."
            )
        if not MIN_PPI <= rectangle.finest_ppi <= MAX_PPI:
            raise InputError(
                f"This size makes {rectangle.finest_ppi:,.0f} ppi, but it must lie between "
                f"{MIN_PPI:g} and {MAX_PPI:g}. Check the size and its unit."
            )
        ppi = float(_PPI_STEP * math.ceil(rectangle.finest_ppi / _PPI_STEP - 0.05))
        seen = projected(rectangle.to_surface, _near_part(rectangle, width, height))
        low, high = (np.rint(end(seen, axis=0) * ppi / MM_PER_INCH) for end in (np.min, np.max))
        (left, top), (across, down) = (-low).astype(int), (high - low + 1).astype(int)
        if int(across) * int(down) > _MOST_PIXELS:
            raise InputError(
                f"The corrected image would exceed {_MOST_PIXELS // 10**6} megapixels. Check the "
                "corners, or crop the photograph first."
            )
        return cls(rectangle, ppi, (int(left), int(top)), (int(across), int(down)))

    def to_corrected(self, points: Any) -> np.ndarray:
        on_surface = projected(self.rectangle.to_surface, points)
        return on_surface * (self.ppi / MM_PER_INCH) + self.origin

    def to_photograph(self, points: Any) -> np.ndarray:
        on_surface = (np.reshape(points, (-1, 2)) - self.origin) * (MM_PER_INCH / self.ppi)
        return projected(self.rectangle.to_photograph, on_surface)

    def check_holds(self, points: Sequence[Point]) -> None:
        """The photograph's points must not lie in the far part that is left out."""
        if (_nearness(self.rectangle, points) < 0).any():
            raise InputError(_TOO_DEEP)

    def describe(self) -> str:
        shape = self.rectangle
        corners = ", ".join(f"({x:.1f}, {y:.1f})" for x, y in shape.corners)
        return (
            f"from a rectangle of {shape.width:g} × {shape.height:g} mm with its corners at "
            f"{corners}, seen from about {shape.tilt:.0f}°; resampled at {self.ppi:g} ppi"
        )

    def warped(self, photograph: np.ndarray, step: int = 1, reduced: float = 1.0) -> np.ndarray:
        """The corrected picture, by bilinear interpolation. Beyond the photograph it is one tone.

        For a preview: only every `step`th pixel, from a photograph `reduced` by that factor.
        """
        mm_per_pixel = MM_PER_INCH / self.ppi
        across, down = (
            (np.arange(0, side, step) - start) * mm_per_pixel
            for side, start in zip(self.size, self.origin, strict=True)
        )
        source, shift = np.atleast_3d(photograph), (reduced - 1) / 2
        blank = _middle_tone(source)
        result = np.empty((len(down), len(across), source.shape[2]), photograph.dtype)
        for rows in strips(result, 1 << 15):
            x, y, divisor = _applied(self.rectangle.to_photograph, across, down[rows, None])
            in_front = divisor > 0
            divisor[~in_front] = 1
            x, y = (x / divisor - shift) / reduced, (y / divisor - shift) / reduced
            result[rows] = _interpolated(source, x, y)
            within = (x >= -0.5) & (x <= source.shape[1] - 0.5)
            within &= (y >= -0.5) & (y <= source.shape[0] - 0.5)
            result[rows][~(within & in_front)] = blank
        return result.reshape(result.shape[: photograph.ndim])


def _nearness(rectangle: Rectangle, points: Any) -> np.ndarray:
    """Above 0 for the photograph's points that are kept. The divisor is 1 over the distance."""

    def divisors(places: Any) -> np.ndarray:
        return _applied(rectangle.to_surface, *np.reshape(places, (-1, 2)).T)[2]

    return divisors(points) - divisors(rectangle.corners).min() / _DEEPEST


def _near_part(rectangle: Rectangle, width: int, height: int) -> list[np.ndarray]:
    """The corners of the part of the photograph that is kept."""
    frame = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]) * (width - 1.0, height - 1.0)
    nearness, corners = _nearness(rectangle, frame), []
    for n in range(4):
        here, there = nearness[n : n + 2]
        if here >= 0:
            corners.append(frame[n])
        if (here >= 0) != (there >= 0):
            corners.append(frame[n] + (frame[n + 1] - frame[n]) * here / (here - there))
    if not corners:
        raise InputError("The rectangle must lie on the image.")
    return corners


def _middle_tone(source: np.ndarray) -> np.ndarray:
    sample = np.sort(source[::7, ::7].reshape(-1, source.shape[2]), axis=0)
    return sample[len(sample) // 2]


def _interpolated(source: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """In whole numbers, with places rounded to a 256th of a pixel."""
    height, width, colours = source.shape
    x, y = (np.rint(v.clip(0, n - 1) * 256).astype(np.int64) for v, n in ((x, width), (y, height)))
    left, top = x >> 8, y >> 8
    right, bottom = np.minimum(left + 1, width - 1), np.minimum(top + 1, height - 1)
    rightward, downward = ((v & 255).astype(np.uint32)[..., None] for v in (x, y))
    pixels = source.reshape(-1, colours)
    upper, lower = (
        pixels.take(row + left, axis=0) * (256 - rightward)
        + pixels.take(row + right, axis=0) * rightward
        for row in (top * width, bottom * width)
    )
    return (upper * (256 - downward) + lower * downward + (1 << 15)) >> 16
