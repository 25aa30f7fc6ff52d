"""Moves an impression's features from one frame of coordinates to another."""

import math
from dataclasses import replace

from fpstation.core import Impression, InputError, Landmark, LandmarkKind
from fpstation.core.impression import Doubt


def mapped(
    impression: Impression,
    scale: tuple[float, float] = (1.0, 1.0),
    shift: tuple[float, float] = (0.0, 0.0),
) -> Impression:
    """Each position times `scale`, plus `shift`. Directions, size and image stay as they are."""
    if scale == (1, 1) and shift == (0, 0):
        return impression
    (a, b), (c, d) = scale, shift
    minutiae = tuple(
        replace(
            m,
            x=a * m.x + c,
            y=b * m.y + d,
            position_uncertainty=m.position_uncertainty and m.position_uncertainty * abs(a),
        )
        for m in impression.minutiae
    )
    return replace(
        impression,
        minutiae=minutiae,
        landmarks=tuple(replace(m, x=a * m.x + c, y=b * m.y + d) for m in impression.landmarks),
        region=tuple((a * x + c, b * y + d) for x, y in impression.region),
    )


def unmirrored(impression: Impression) -> Impression:
    """The features of a mirrored impression as they lie on the finger, without the image."""
    xs = [m.x for m in impression.minutiae] or [0.0]
    right = impression.width - 1 if impression.width else min(xs) + max(xs)
    flipped = mapped(impression, (-1, 1), (right, 0))
    return replace(
        flipped,
        minutiae=tuple(replace(m, angle=180 - m.angle) for m in flipped.minutiae),
        landmarks=tuple(map(_mirrored_directions, flipped.landmarks)),
        image=None,
        mirrored=False,
    )


def _mirrored_directions(landmark: Landmark) -> Landmark:
    turned = [None if angle is None else 180 - angle for angle in landmark.directions]
    if landmark.kind == LandmarkKind.DELTA:
        up, left, right = (*turned, None, None, None)[:3]
        turned = [up, right, left]
    return landmark.with_directions(turned)


def plain_features(impression: Impression) -> tuple[Impression, list[str]]:
    """The features alone, and notes, for a format that cannot record mirroring."""
    notes = []
    if impression.ppi is None and impression.image is not None:
        raise InputError("the image's resolution is unknown, and would be misread. State its ppi.")
    if impression.ppi is None:
        notes.append("The resolution is not known; 500 ppi was taken.")
    if impression.mirrored:
        notes.append(
            "This format cannot record mirroring, so the minutiae were reversed left to right. "
            "They no longer lie on the mirrored image."
        )
        return unmirrored(impression), notes
    return replace(impression, image=None), notes


def framed(impression: Impression, largest: int) -> tuple[Impression, int, int, list[str]]:
    """The impression, a width, a height and notes, for a format whose positions start at 0.

    Without an image, features with negative positions are all shifted, which alters no comparison.
    """
    notes = []
    xs, ys = ([0.0, *(getattr(m, axis) for m in impression.minutiae)] for axis in "xy")
    shift = (math.ceil(-min(xs)), math.ceil(-min(ys))) if impression.image is None else (0, 0)
    if min(*xs, *ys) < -0.5 and impression.image is not None:
        raise InputError(
            "a minutia lies above or to the left of the image, which this format cannot hold. "
            "Move or delete it."
        )
    if any(shift):
        impression = mapped(impression, shift=shift)
        notes.append(f"Positions were shifted by {shift} pixels, so that none is negative.")
    width = max(impression.width or 0, round(max(xs) + shift[0]) + (not impression.width), 1)
    height = max(impression.height or 0, round(max(ys) + shift[1]) + (not impression.height), 1)
    if max(width, height) > largest:
        raise InputError(
            f"this format holds at most {largest} pixels a side, not {width} × {height}."
        )
    return impression, width, height, notes


def noted(impression: Impression, *notes: str) -> Impression:
    """The impression with such of `notes` as it does not have yet."""
    new = [note for note in notes if note not in impression.notes]
    return replace(impression, notes=(*impression.notes, *new)) if new else impression


def doubted(impression: Impression, *notes: str) -> Impression:
    """As `noted`, for notes that put a comparison's figure in doubt."""
    return noted(impression, *map(Doubt, notes))
