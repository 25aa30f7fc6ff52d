"""Which part of an impression is in view, how large and how turned."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtGui import QTransform

Point = tuple[float, float]

MIN_ZOOM, MAX_ZOOM = 0.005, 64.0


@dataclass(frozen=True)
class Viewport:
    """The impression's point `centre` lies in the middle of a view of `size`.

    `zoom` is screen points for each of the impression's pixels. The picture is first unmirrored,
    then turned by `rotation` degrees counter-clockwise.
    """

    size: tuple[float, float] = (1.0, 1.0)
    centre: tuple[float, float] = (0.0, 0.0)
    zoom: float = 1.0
    rotation: float = 0.0
    mirrored: bool = False

    def _linear(self) -> np.ndarray:
        cos, sin = math.cos(math.radians(self.rotation)), math.sin(math.radians(self.rotation))
        flip = -1.0 if self.mirrored else 1.0
        return self.zoom * np.array([[flip * cos, sin], [-flip * sin, cos]])

    def to_screen(self, points: ArrayLike) -> np.ndarray:
        return (np.asarray(points, float) - self.centre) @ self._linear().T + self._middle()

    def to_image(self, points: ArrayLike) -> np.ndarray:
        inverse = self._linear() / self.zoom**2
        return (np.asarray(points, float) - self._middle()) @ inverse + self.centre

    def headings(self, angles: ArrayLike) -> np.ndarray:
        """Unit vectors on screen for directions in the impression, in degrees."""
        turns = np.radians(np.asarray(angles, float))
        return np.stack([np.cos(turns), -np.sin(turns)], -1) @ self._linear().T / self.zoom

    def transform(self) -> QTransform:
        (a, b), (c, d) = self._linear()
        return QTransform(a, c, b, d, *self.to_screen((0, 0)))

    def centred(self, point: ArrayLike) -> "Viewport":
        x, y = np.asarray(point, float)
        return replace(self, centre=(float(x), float(y)))

    def panned(self, shift: ArrayLike) -> "Viewport":
        """The picture moved by `shift` on screen."""
        return self.centred(self.to_image(self._middle() - np.asarray(shift)))

    def zoomed(self, factor: float, about: ArrayLike | None = None) -> "Viewport":
        """Magnified, with the screen point `about` staying where it is."""
        anchor = self._middle() if about is None else np.asarray(about, float)
        scaled = replace(self, zoom=min(max(self.zoom * factor, MIN_ZOOM), MAX_ZOOM))
        return scaled.panned(anchor - scaled.to_screen(self.to_image(anchor)))

    def fitted(self, points: ArrayLike, margin: float = 10.0) -> "Viewport":
        """Just showing all of `points`."""
        unit = replace(self, zoom=1.0)
        places = unit.to_screen(points)
        low, high = places.min(0), places.max(0)
        room = np.maximum(np.array(self.size) - 2 * margin, 1.0)
        zoom = float(np.clip((room / np.maximum(high - low, 1.0)).min(), MIN_ZOOM, MAX_ZOOM))
        return replace(unit.centred(unit.to_image((low + high) / 2)), zoom=zoom)

    def shows(self, screen_points: np.ndarray, margin: float = 0.0) -> np.ndarray:
        """Which points lie at least `margin` inside the view."""
        return (np.abs(screen_points - self._middle()) <= self._middle() - margin).all(-1)

    def _middle(self) -> np.ndarray:
        return np.array(self.size) / 2


def corners(width: float, height: float) -> np.ndarray:
    return np.array([(0, 0), (width, 0), (width, height), (0, height)], float)
