"""Moves an impression from one frame of coordinates to another: scaled, turned or mirrored."""

import math
from dataclasses import replace

import numpy as np

from fpstation.core import Impression, InputError, Landmark, LandmarkKind
from fpstation.core.impression import Doubt
from fpstation.formats.limits import check_size

#: For each EXIF orientation: transpose, then flip the rows, then flip the columns; and in words.
_STEPS = {
    2: (False, False, True, "mirrored left to right"),
    3: (False, True, True, "turned by 180°"),
    4: (False, True, False, "mirrored top to bottom"),
    5: (True, False, False, "mirrored about its diagonal"),
    6: (True, False, True, "turned 90° clockwise"),
    7: (True, True, True, "mirrored about its other diagonal"),
    8: (True, True, False, "turned 90° counter-clockwise"),
}
MIRRORING = (2, 4, 5, 7)
#: The orientation that undoes each.
INVERSE_ORIENTATION = {6: 8, 8: 6}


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


def in_words(exif_orientation: int) -> str:
    """What `turned` does, or nothing if it does nothing."""
    return _STEPS[exif_orientation][3] if exif_orientation in _STEPS else ""


def turned(image: np.ndarray, exif_orientation: int) -> np.ndarray:
    if exif_orientation not in _STEPS:
        return image
    transpose, rows, columns, _ = _STEPS[exif_orientation]
    image = image.swapaxes(0, 1) if transpose else image
    return np.ascontiguousarray(image[:: -1 if rows else 1, :: -1 if columns else 1])


def oriented(impression: Impression, exif_orientation: int, upright: bool) -> Impression:
    """An image file's impression, upright or as stored, with a note that says which."""
    if exif_orientation not in _STEPS or impression.image is None:
        return impression
    words = in_words(exif_orientation)
    if upright:
        return noted(
            replace(impression, image=turned(impression.image, exif_orientation)),
            f"The image was {words}, as its EXIF orientation ({exif_orientation}) asks.",
        )
    return noted(
        replace(impression, mirrored=exif_orientation in MIRRORING),
        f"The image is used as stored; its EXIF orientation ({exif_orientation}) asks for it to be "
        f"{words}.",
    )


def squared(impression: Impression, aspect: float) -> Impression:
    """The impression with square pixels, by stretching its height."""
    height = impression.height and max(1, round(impression.height * aspect))
    image = impression.image
    if image is not None and height:
        check_size(image.shape[1], height)
        rows = np.clip(np.arange(height) / aspect, 0, len(image) - 1)
        stretched = np.empty((height, *image.shape[1:]), image.dtype)
        for row, source in enumerate(rows):
            above, share = int(source), source % 1
            below = min(above + 1, len(image) - 1)
            stretched[row] = np.rint((1 - share) * image[above] + share * image[below])
        image = stretched
    return replace(mapped(impression, (1, aspect)), image=image, height=height)
