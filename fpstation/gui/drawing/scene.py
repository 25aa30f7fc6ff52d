"""Everything that one view shows, as plain values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fpstation.core import Impression, Landmark, Minutia
from fpstation.gui.drawing.pyramid import Pyramid
from fpstation.gui.drawing.ridge_aids import CountLine, RidgeAids
from fpstation.gui.drawing.viewport import Point, corners


class Outline(NamedTuple):
    """A labelled area, such as another mark on the same lift."""

    points: tuple[Point, ...]
    caption: str
    proposed: bool = False


@dataclass(frozen=True, eq=False)
class Scene:
    """An impression and what is drawn over it. Sets hold rows, from 0.

    `laid_minutiae`, `laid_image` and `grid` belong to the mark, and are in this view's pixels.
    `partners` are paired with what is selected on the other side.
    `agreement` is the map of where the ridges of the mark agree with the print.
    `labels` are what people call the minutiae, one for each.
    `removed` are minutiae of a locked analysis that are no longer marked.
    `discrepancies` holds the letter and the place of each.
    `disagreement` is the place on which the software’s support for different fingers rests.
    """

    impression: Impression | None = None
    image: Pyramid | None = None
    markup: bool = True
    selected: frozenset[int] = frozenset()
    selected_landmarks: frozenset[int] = frozenset()
    proposals: tuple[Minutia, ...] = ()
    selected_proposals: frozenset[int] = frozenset()
    partners: frozenset[int] = frozenset()
    numbered: bool = False
    labels: tuple[str, ...] = ()
    outlines: tuple[Outline, ...] = ()
    flagged: frozenset[int] = frozenset()
    flagged_landmarks: frozenset[int] = frozenset()
    removed: tuple[Minutia, ...] = ()
    discrepancies: tuple[tuple[str, Point], ...] = ()
    disagreement: Outline | None = None
    aids: RidgeAids | None = None
    ridge_traces: tuple[tuple[Point, ...], ...] = ()
    count: CountLine | None = None
    laid_minutiae: tuple[Minutia, ...] = ()
    laid_image: Pyramid | None = None
    laid_opacity: float = 0.0
    agreement: Pyramid | None = None
    grid: list[np.ndarray] | None = None


@dataclass(frozen=True)
class GestureLine:
    """The line of a gesture under way, in the impression's pixels."""

    points: tuple[Point, ...]
    closed: bool = False
    caption: str = ""


def places(features: Sequence[Minutia | Landmark]) -> np.ndarray:
    return np.array([[each.x for each in features], [each.y for each in features]], float).T


def extent(impression: Impression) -> np.ndarray:
    """The corners of the image, or of a sheet around the features where there is none."""
    if impression.width and impression.height:
        return corners(impression.width, impression.height) - 0.5
    points = places((*impression.minutiae, *impression.landmarks))
    if not len(points):
        return corners(500, 500)
    margin = 0.08 * (impression.ppi or 500)
    return corners(*(np.ptp(points, axis=0) + 2 * margin)) + points.min(0) - margin
