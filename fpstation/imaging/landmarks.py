"""Proposes cores and deltas: the points around which the ridge flow makes half a turn."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates

from fpstation.core import Landmark, LandmarkKind
from fpstation.imaging.clarity import READABLE
from fpstation.imaging.reconstruction import Reconstruction

#: In pixels at 500 ppi: the smoothing of the flow, and the circle on which a point is checked.
_SMOOTHING, _RADIUS = 4, 22
#: A core and a delta this near each other are a kink in the flow.
_KINK = 20
_BEARINGS = np.linspace(0, 2 * np.pi, 36, endpoint=False)


def proposed_landmarks(reconstruction: Reconstruction) -> tuple[Landmark, ...]:
    """Those that have readable ridges all around them, in the image's own pixels."""
    doubled = gaussian_filter(np.exp(2j * reconstruction.flow), _SMOOTHING)
    points = list(_singular_points(doubled, reconstruction.outline))
    found = []
    for place, sense in points:
        circle = place + _RADIUS * np.exp(-1j * _BEARINGS)
        flow, clarity = (
            map_coordinates(plane, (circle.imag, circle.real), order=1)
            for plane in (doubled, reconstruction.clarity)
        )
        kink = any(other != sense and abs(place - near) < _KINK for near, other in points)
        if not kink and clarity.min() >= READABLE:
            x, y = (round(v, 1) for v in reconstruction.in_image(place.real, place.imag))
            twin = any(
                other == sense and 0 < abs(place - near) < 2 * _RADIUS for near, other in points
            )
            kind = LandmarkKind.CORE if sense > 0 else LandmarkKind.DELTA
            # The circle around one of a whorl's two cores says nothing of its direction.
            found.append(Landmark(kind, x, y, () if twin else _directions(flow, sense)))
    return tuple(found)


def _singular_points(doubled: np.ndarray, outline: np.ndarray) -> Iterator[tuple[complex, int]]:
    """Each point as x + iy, with its Poincaré index: 1 for a core, and -1 for a delta."""
    corners = doubled[:-1, :-1], doubled[1:, :-1], doubled[1:, 1:], doubled[:-1, 1:]
    turn = sum(np.angle(corners[side] * corners[side - 1].conj()) for side in range(4))
    index = np.rint(turn / (2 * np.pi)) * outline[1:, 1:]
    for y, x in np.argwhere(index).tolist():
        yield complex(x + 0.5, y + 0.5), int(index[y, x])


def _directions(flow: np.ndarray, sense: int) -> tuple[float, ...]:
    """The bearings at which ridges run straight away from the point, in degrees.

    A core has one, towards the loop's opening. A delta has three: up, left and right.
    """
    phase = np.degrees(np.angle(np.mean(flow * np.exp(-1j * sense * _BEARINGS))))
    if sense > 0:
        return (float(round(phase)),)
    up = (phase / 3 - 30) % 120 + 30
    return tuple(float(round(up + turn)) for turn in (0, 120, 240))
