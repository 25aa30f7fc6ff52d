"""Finds the minutiae of a reconstruction, and ranks them by how far the image bears them out."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import distance_transform_edt
from scipy.spatial import KDTree
from scipy.special import expit

from fpstation.imaging.detection import detections
from fpstation.imaging.networks.leader import Detection, Leader
from fpstation.imaging.reconstruction import Reconstruction
from fpstation.imaging.task import Task


class Support(NamedTuple):
    """What speaks for a minutia, or against it."""

    enhanced: float  #: The extractor's score on the reconstruction.
    alone: float  #: 1 if the reconstruction lacks it, and otherwise 0.
    plain: float  #: The square root of its score for the same minutia on the image.
    clarity: float
    crowding: float  #: The sum of its neighbours' scores, since false ones come in clusters.
    inside: float  #: From 0 on the outline to 1 well within it.


#: A logistic regression on degraded prints: `benchmarks/enhancement.py --fit --prints 45`.
_WEIGHTS = Support(enhanced=2.4, alone=-0.2, plain=3.5, clarity=6.4, crowding=-0.4, inside=1.0)
_INTERCEPT = -6.4
_LEAST_RANK = 0.3

#: The least scores: on the reconstruction, for support from the image, and for the image alone.
_LEAST_ENHANCED, _LEAST_SUPPORT, _LEAST_ALONE = 0.2, 0.05, 0.55
#: In pixels at 500 ppi, and degrees.
_SAME_PLACE, _SAME_DIRECTION = 10, 30
_NEIGHBOURHOOD, _WELL_INSIDE = 24, 20


def ranked(reconstruction: Reconstruction, task: Task) -> list[Detection]:
    """Best first, in the reconstruction's pixels. Each has its rank, from 0 to 1, as its score."""
    scored = (
        detection._replace(score=float(expit(np.dot(_WEIGHTS, support) + _INTERCEPT)))
        for detection, support in candidates(reconstruction, task)
    )
    return sorted((d for d in scored if d.score >= _LEAST_RANK), key=lambda d: -d.score)


def candidates(reconstruction: Reconstruction, task: Task) -> list[tuple[Detection, Support]]:
    """The minutiae of the reconstruction, and the image's own that it lacks."""
    outline, leader = reconstruction.outline, Leader(task.cancelled)
    enhanced = found_in(leader, reconstruction.ridges, outline, _LEAST_ENHANCED, task.part(0, 0.5))
    plain = found_in(leader, reconstruction.levelled, outline, _LEAST_SUPPORT, task.part(0.5, 1))
    drawn, seen = _Neighbours(enhanced), _Neighbours(plain)
    lacking = (d for d in plain if d.score >= _LEAST_ALONE and not drawn.near(d, _SAME_PLACE))
    depth = distance_transform_edt(np.pad(outline, 1))[1:-1, 1:-1]

    def support(d: Detection) -> Support:
        return Support(
            enhanced=d.score,
            alone=float(not d.score),
            plain=max((p.score for p in seen.near(d, _SAME_PLACE) if _alike(p, d)), default=0)
            ** 0.5,
            clarity=float(reconstruction.clarity[d.y, d.x]),
            crowding=sum(other.score for other in drawn.near(d, _NEIGHBOURHOOD)) - d.score,
            inside=min(depth[d.y, d.x] / _WELL_INSIDE, 1.0),
        )

    return [(d, support(d)) for d in (*enhanced, *(d._replace(score=0.0) for d in lacking))]


class _Neighbours:
    def __init__(self, found: list[Detection]) -> None:
        self._found, self._tree = found, KDTree(np.reshape([d[:2] for d in found], (-1, 2)))

    def near(self, detection: Detection, reach: float) -> list[Detection]:
        return [self._found[row] for row in self._tree.query_ball_point(detection[:2], reach)]


def _alike(one: Detection, other: Detection) -> bool:
    return abs((one.angle - other.angle + 180) % 360 - 180) < _SAME_DIRECTION


def found_in(
    leader: Leader, grey: np.ndarray, outline: np.ndarray, least_score: float, task: Task
) -> list[Detection]:
    """The extractor's minutiae inside the outline."""

    def piece(across: range, down: range) -> np.ndarray:
        return grey.take(down, axis=0, mode="clip").take(across, axis=1, mode="clip")

    used = [np.flatnonzero(outline.any(axis=axis)) for axis in (0, 1)]
    wanted = [range(places[0], places[-1] + 1) if len(places) else range(0) for places in used]
    found = detections(leader, piece, grey.shape[::-1], wanted, least_score, task)
    return [d for d in found if outline[d.y, d.x]]
