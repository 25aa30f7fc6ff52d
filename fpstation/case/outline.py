"""The outline of a mark on a lift, or of a finger on a card."""

import math
from collections.abc import Iterable, Sequence

from fpstation.core import Impression

Polygon = tuple[tuple[float, float], ...]
#: Left, top, right and bottom, in pixels. The last two are just outside.
Box = tuple[int, int, int, int]


def as_polygon(points: Iterable[tuple[float, float]]) -> Polygon:
    return Impression(region=tuple(points)).region


def encloses(polygon: Polygon, x: float, y: float) -> bool:
    """Whether a ray from the point crosses the outline an odd number of times."""
    sides = zip(polygon, (*polygon[1:], *polygon[:1]), strict=True)
    crossings = sum(
        (y0 > y) != (y1 > y) and x < x0 + (y - y0) * (x1 - x0) / (y1 - y0)
        for (x0, y0), (x1, y1) in sides
    )
    return crossings % 2 == 1


def overlap(one: Sequence[int], other: Sequence[int]) -> bool:
    """Whether two boxes have a pixel in common."""
    return all(one[axis] < other[axis + 2] and other[axis] < one[axis + 2] for axis in (0, 1))


def box_around(polygon: Polygon, margin: float, width: int, height: int) -> Box:
    """The part of an image that holds the polygon, with a margin that is a share of its size."""
    xs, ys = zip(*polygon, strict=True)
    room = margin * max(max(xs) - min(xs), max(ys) - min(ys))
    return (
        max(math.floor(min(xs) - room), 0),
        max(math.floor(min(ys) - room), 0),
        min(math.ceil(max(xs) + room), width),
        min(math.ceil(max(ys) + room), height),
    )
