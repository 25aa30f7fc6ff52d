"""Synthetic prints and marks with images."""

from dataclasses import replace
from functools import cache

import numpy as np

from fpstation import compare
from fpstation.imaging.synthetic import demo_pair

pair = cache(demo_pair)


def small(mark, count=6, about=(160, 170)):
    """The mark with only the minutiae nearest a point."""
    nearest = sorted(mark.minutiae, key=lambda m: np.hypot(m.x - about[0], m.y - about[1]))
    return replace(mark, minutiae=tuple(nearest[:count]))


def moved(mark, image, place, angle=lambda degrees: degrees, **fields):
    """The mark with another image, on which each minutia lies at `place(x, y)`."""
    minutiae = tuple(
        replace(m, x=x, y=y, angle=angle(m.angle) % 360)
        for m in mark.minutiae
        for x, y in [place(m.x, m.y)]
    )
    return replace(mark, minutiae=minutiae, image=np.ascontiguousarray(image), **fields)


def ridges(print, mark, **options):
    return compare(print, mark, model="ridges", **options)
