"""A pinhole camera above a flat surface, worked out in three dimensions."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.spatial.transform import Rotation

MM_PER_PIXEL = 25.4 / 500


@dataclass
class Camera:
    """It looks at the point `aim` of the surface from `distance`, both in millimetres."""

    tilt: float = 30
    axis: float = 20
    roll: float = 8
    distance: float = 120
    ppi: float = 600
    size: tuple = (520, 520)
    aim: tuple = (6, 4)

    @property
    def matrix(self):
        about = np.array([np.cos(np.radians(self.axis)), np.sin(np.radians(self.axis)), 0])
        turn = Rotation.from_rotvec([0, 0, self.roll], True) * Rotation.from_rotvec(
            self.tilt * about, True
        )
        axes = turn.as_matrix()[:, :2]
        focal = self.distance * self.ppi / 25.4
        lens = np.array([[focal, 0, self.size[0] / 2], [0, focal, self.size[1] / 2], [0, 0, 1]])
        return lens @ np.column_stack([axes, (0, 0, self.distance) - axes @ self.aim])

    def sees(self, millimetres):
        return _through(self.matrix, millimetres)

    def minutia(self, minutia):
        """One of an impression at 500 ppi that lies on the surface."""
        way = np.exp(-1j * np.radians(minutia.angle)) / 1000
        places = np.add([(0, 0), (way.real, way.imag)], (minutia.x, minutia.y))
        (x, y), (x1, y1) = self.sees(places * MM_PER_PIXEL)
        return replace(minutia, x=x, y=y, angle=np.degrees(np.arctan2(y - y1, x1 - x)))

    def photograph(self, impression):
        pixels = np.indices(self.size[::-1])[::-1].reshape(2, -1).T
        x, y = _through(np.linalg.inv(self.matrix), pixels).T / MM_PER_PIXEL
        image = map_coordinates(impression.image, [y, x], order=1, cval=235)
        minutiae = tuple(map(self.minutia, impression.minutiae))
        return replace(
            impression, image=image.reshape(self.size[::-1]), minutiae=minutiae, ppi=self.ppi
        )


def _through(matrix, points):
    mapped = np.column_stack([points, np.ones(len(points))]) @ matrix.T
    return mapped[:, :2] / mapped[:, 2:]
