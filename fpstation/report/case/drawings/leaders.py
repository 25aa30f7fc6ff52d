"""Places numbers round a frame so that their leader lines do not cross."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

#: Millimetres between neighbouring numbers, enough for three digits.
_PITCH = 5.8


class Leaders(NamedTuple):
    """For each point: where its line meets the frame, and the way out from there."""

    ends: np.ndarray
    outward: np.ndarray


def leaders(points: np.ndarray, size: tuple[float, float]) -> Leaders:
    """Join each point to a place of its own on the frame, by the least total length.

    No two such lines cross: if they did, exchanging their ends would shorten them.
    """
    ends, outward = _slots(*size)
    lengths = np.linalg.norm(points[:, None] - ends, axis=-1)
    _, chosen = linear_sum_assignment(lengths)
    return Leaders(ends[chosen], outward[chosen])


def _slots(width: float, height: float) -> tuple[np.ndarray, np.ndarray]:
    """Places round the frame, clockwise from its top left."""
    corners = np.array([(0, 0), (width, 0), (width, height), (0, height), (0, 0)])
    ends, outward = [], []
    for side, normal in enumerate(((0, -1), (1, 0), (0, 1), (-1, 0))):
        count = int((height if side % 2 else width) // _PITCH)
        shares = (np.arange(count)[:, None] + 0.5) / count
        ends.append(corners[side] + shares * (corners[side + 1] - corners[side]))
        outward.append(np.tile(normal, (count, 1)))
    return np.concatenate(ends), np.concatenate(outward)
