"""Proposes minutiae in an image, for the examiner to accept or reject."""

from collections.abc import Callable
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from fpstation.core import Impression, Minutia, MinutiaType, Origin
from fpstation.imaging.adjustments import Adjustments
from fpstation.imaging.detection import detections
from fpstation.imaging.networks.leader import Detection, Leader
from fpstation.imaging.standard_picture import StandardPicture
from fpstation.imaging.task import Task

if TYPE_CHECKING:
    from fpstation.imaging.reconstruction import Reconstruction

_LEAST_SCORE = 0.55


def propose(
    impression: Impression,
    progress: Callable[[float], object] | None = None,
    cancelled: Callable[[], bool] | None = None,
    adjustments: Adjustments | None = None,
    *,
    enhance: bool = False,
) -> tuple[Minutia, ...]:
    """The minutiae found in the image, or in its region if it has one, best first.

    The extractor sees the image through `adjustments`, and takes dark lines for ridges, unless a
    tonal reversal is recorded. With `enhance`, it works on a reconstruction of the ridges.
    `progress` gets the share done. When `cancelled()` is true, Cancelled is raised.
    """
    picture, task = StandardPicture(impression, adjustments), Task(progress, cancelled)
    if enhance:
        from fpstation.imaging.reconstruction import reconstruct  # SciPy would slow the plain case.

        return _proposed_on(reconstruct(picture, task.part(0, 0.7)), task.part(0.7, 1))
    wanted = picture.wanted(0), picture.wanted(1)
    leader = Leader(task.cancelled)
    # A region is searched whole, however blank it looks.
    spare = not picture.has_region
    found = detections(leader, picture.piece, picture.size, wanted, _LEAST_SCORE, task, spare)
    inside = picture.in_region(np.array([d.x for d in found]), np.array([d.y for d in found]))
    return tuple(_minutia(d, picture.in_image(d.x, d.y)) for d in compress(found, inside))


def _proposed_on(reconstruction: "Reconstruction", task: Task) -> tuple[Minutia, ...]:
    """The minutiae of a reconstruction that the image bears out, best first."""
    from fpstation.imaging.ranking import ranked

    return tuple(
        _minutia(d, reconstruction.in_image(d.x, d.y), on_reconstruction=True)
        for d in ranked(reconstruction, task)
    )


def _minutia(
    detection: Detection, place: tuple[float, float], on_reconstruction: bool = False
) -> Minutia:
    x, y = (round(max(0.0, float(coordinate)), 1) for coordinate in place)
    return Minutia(
        x,
        y,
        round(detection.angle % 360, 1),
        MinutiaType.ENDING if detection.is_ending else MinutiaType.BIFURCATION,
        origin=Origin.PROPOSED,
        quality=round(100 * detection.score),
        on_reconstruction=on_reconstruction,
        unchecked=True,
    )
