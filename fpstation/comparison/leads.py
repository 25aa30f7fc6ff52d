"""From a photograph with no minutiae marked: where its marks are, and which prints to look at.

A lead is not evidence. Its figure only orders the work, and nothing here tells which minutiae or
ridges fitted a print, so that the mark can still be analysed with the print hidden.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import ConvexHull

from fpstation.core import Cancelled, Configuration, Impression
from fpstation.imaging.adjustments import Adjustments
from fpstation.imaging.networks.leader import Leader
from fpstation.imaging.ranking import found_in
from fpstation.imaging.reconstruction import reconstruct
from fpstation.imaging.standard_picture import StandardPicture, inside
from fpstation.imaging.task import Task
from fpstation.imaging.wave_map import WaveMap
from fpstation.inference.leads.layout import (
    SITE_STEP,
    PhotographLayout,
    PrintLayout,
    photograph_layout,
)
from fpstation.inference.leads.matcher import Matcher

Outline = tuple[tuple[float, float], ...]
Cancellation = Callable[[], bool] | None

_LEAST_SCORE = 0.15
#: A mark is where the trust, averaged over this many sites, is at least this much.
_OUTLINE_SMOOTHING, _OUTLINE_TRUST = 2.0, 0.4
#: A patch whose flow is more nearly one way than this, out of 1, is taken for ruled lines.
_RULED = 0.97
#: A neck narrower than this disc of sites does not join two marks.
_NECK = np.hypot(*np.mgrid[-4:5, -4:5]) < 4.5
#: Its trust must add up to that of this many clear sites: a patch about 5 mm square.
_LEAST_MARK = 150


@dataclass(frozen=True, eq=False)
class Photograph:
    """A photograph's ridges and proposals: under a megabyte, but some seconds' work.

    `places` holds, for each site of the layout, its place x + iy in the image's own pixels.
    """

    layout: PhotographLayout
    places: np.ndarray


class Lead(NamedTuple):
    """`figure` is on the scale of a log10 Λ. `print` counts the prints given, from 0."""

    print: int
    figure: float


def read_photograph(
    photograph: Impression,
    progress: Callable[[float], object] | None = None,
    cancelled: Cancellation = None,
    adjustments: Adjustments | None = None,
) -> Photograph:
    """All of it, or its region if it has one. The other arguments are those of `propose`."""
    task = Task(progress, cancelled)
    made = reconstruct(StandardPicture(photograph, adjustments), task.part(0, 0.7), everywhere=True)
    found = found_in(
        Leader(task.cancelled), made.ridges, made.outline, _LEAST_SCORE, task.part(0.7, 1)
    )
    x, y, angles, _, scores = np.reshape(found, (-1, 5)).T
    # The plane of the minutiae has y upward, and is never mirrored.
    height, width = made.ridges.shape
    flipped = np.s_[::-1, :: -1 if photograph.mirrored else 1]
    if photograph.mirrored:
        x, angles = width - 1 - x, 180 - angles
    layout = photograph_layout(
        made.ridges[flipped],
        made.clarity[flipped],
        x + 1j * (height - 1 - y),
        np.exp(1j * np.radians(angles)),
        scores,
    )
    rows, columns = (
        each[flipped][::SITE_STEP, ::SITE_STEP] for each in np.indices((height, width))
    )
    return Photograph(layout, complex(*made.origin) + made.step * (columns + 1j * rows))


def mark_outlines(photograph: Photograph) -> list[Outline]:
    """A convex outline round each patch of ridges, in the image's pixels, the most promising first.

    Marks that touch share an outline, and a pattern that curves like ridges can get one.
    """
    trust, across = photograph.layout.sites["trust"], photograph.layout.sites["across"]
    smoothed = ndimage.gaussian_filter(trust, _OUTLINE_SMOOTHING, mode="constant")
    patches, count = ndimage.label(ndimage.binary_opening(smoothed > _OUTLINE_TRUST, _NECK))
    flow = trust * np.exp(2j * np.angle(across))
    worths, x, y = (
        ndimage.sum_labels(each, patches, range(1, count + 1))
        for each in (trust, flow.real, flow.imag)
    )
    worths[np.hypot(x, y) > _RULED * worths] = 0
    outlines = []
    for patch in np.argsort(-worths)[: np.count_nonzero(worths >= _LEAST_MARK)]:
        places = photograph.places[ndimage.binary_dilation(patches == patch + 1)]
        corners = places[ConvexHull(np.column_stack([places.real, places.imag])).vertices]
        outlines.append(tuple((round(z.real, 1), round(z.imag, 1)) for z in corners.tolist()))
    return outlines


def prepare_print(print: Impression) -> PrintLayout:
    """For any number of photographs. It needs minutiae, and does better with an image too."""
    minutiae = Configuration.of(print, "print")
    return PrintLayout(minutiae.r, minutiae.s, WaveMap.of_print(print))


def leads(
    photograph: Photograph,
    prints: Iterable[PrintLayout],
    outline: Outline = (),
    cancelled: Cancellation = None,
) -> Iterator[Lead]:
    """A lead for each print in turn, from the whole photograph or from one outline in it.

    Each takes some milliseconds, and depends on no other print.
    """
    layout = photograph.layout
    if outline:
        layout = layout.within(inside(outline, photograph.places.real, photograph.places.imag))
    matcher = Matcher(layout)
    for number, print in enumerate(prints):
        if cancelled is not None and cancelled():
            raise Cancelled
        yield Lead(number, matcher.figure(print))
