"""Runs the LEADER network on one piece of a 500 ppi picture with dark ridges."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fpstation.imaging.networks.leader_graph import leader_models
from fpstation.imaging.networks.runtime import Network
from fpstation.imaging.networks.tiles import PEAK_RADIUS

#: A minutia's direction and type depend on the half-size features within this many places.
_REACH = 4
_PATCH = 2 * _REACH + 1


class Detection(NamedTuple):
    """`angle` is in ISO degrees. `score` runs from 0 to 1, and is not a probability."""

    x: int
    y: int
    angle: float
    is_ending: bool
    score: float


class Leader:
    """Holds the working memory of its largest picture, so drop it after use."""

    def __init__(self, cancelled: Callable[[], bool]) -> None:
        self._finder, self._describer = (Network(model, cancelled) for model in leader_models())

    def detect(self, picture: np.ndarray, least_score: float) -> list[Detection]:
        """The minutiae in grey levels from 0 to 255, with sides that are multiples of 32."""
        (scores,), features = self._finder.run(picture[None])
        y, x = np.nonzero(scores >= least_score)
        is_peak = scores[y, x] == _around(scores, y, x, PEAK_RADIUS).max(axis=(1, 2))
        y, x = y[is_peak], x[is_peak]
        if not len(y):
            return []
        # The patches around the peaks are stacked into one tall picture, and read at their centres.
        patches = _around(features, y // 2, x // 2, _REACH).reshape(len(features), -1, _PATCH)
        (cosine, sine), (ending,) = self._describer.run(patches)
        centres = 2 * (_PATCH * np.arange(len(y)) + _REACH) + y % 2, 2 * _REACH + x % 2
        angles = np.degrees(np.arctan2(sine[centres], cosine[centres]))
        columns = x, y, angles, ending[centres] >= 0, scores[y, x]
        return [Detection(*row) for row in zip(*(c.tolist() for c in columns), strict=True)]


def _around(planes: np.ndarray, y: np.ndarray, x: np.ndarray, reach: int) -> np.ndarray:
    """The square around each place, with zeros beyond the edge."""
    height, width = planes.shape[-2:]
    offsets = np.arange(-reach, reach + 1)
    rows, columns = y[:, None, None] + offsets[:, None], x[:, None, None] + offsets
    within = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
    return planes[..., rows % height, columns % width] * within
