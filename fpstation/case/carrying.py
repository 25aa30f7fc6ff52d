"""Carries places and directions between a photograph and its corrections for perspective."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from fpstation.case.origins import Picture
from fpstation.case.outline import Polygon
from fpstation.core import Landmark, Minutia

F = TypeVar("F", Minutia, Landmark)
Point = tuple[float, float]


@dataclass(frozen=True)
class Carrier:
    """From the pixels of one picture to those of another that has the same original."""

    old: Picture
    new: Picture

    def polygon(self, points: Iterable[Point]) -> Polygon:
        carried = self.new.from_original(self.old.to_original(points))
        return tuple((x, y) for x, y in carried.tolist())

    def place(self, point: Point) -> Point:
        return self.polygon([point])[0]

    def angle(self, at: Point, degrees: float) -> float:
        """Straight lines stay straight, so any step along the direction gives the new one."""
        x, y, turn = *at, math.radians(degrees)
        (x0, y0), (x1, y1) = self.polygon([at, (x + math.cos(turn), y - math.sin(turn))])
        return math.degrees(math.atan2(y0 - y1, x1 - x0))

    def feature(self, feature: F) -> F:
        at = feature.x, feature.y
        x, y = self.place(at)
        if isinstance(feature, Landmark):
            angles = tuple(self.angle(at, each) for each in feature.angles)
            return replace(feature, x=x, y=y, angles=angles)
        radius = feature.position_uncertainty and feature.position_uncertainty * self._scale(at)
        angle = self.angle(at, feature.angle)
        return replace(feature, x=x, y=y, angle=angle, position_uncertainty=radius)

    def _scale(self, at: Point) -> float:
        x, y = at
        here, *beside = np.array(self.polygon([at, (x + 1, y), (x, y + 1)]))
        return math.sqrt(abs(np.linalg.det(beside - here)))


def rounded(feature: Minutia | Landmark) -> Minutia | Landmark:
    """For comparing features that were carried by different ways, whose last digits differ."""
    x, y = round(feature.x, 3), round(feature.y, 3)
    if isinstance(feature, Landmark):
        return replace(feature, x=x, y=y, angles=tuple(round(each, 3) for each in feature.angles))
    radius = feature.position_uncertainty and round(feature.position_uncertainty, 1)
    return replace(feature, x=x, y=y, angle=round(feature.angle, 3), position_uncertainty=radius)
