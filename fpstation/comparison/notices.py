"""What a comparison notices about its inputs and their agreement.

The level and the short line of each notice stand in `case.caution_table`.
"""

from collections.abc import Iterator

import numpy as np

from fpstation.comparison.strays import OwnImpression, enclosed
from fpstation.core import STANDARD_PPI, Configuration, Impression, Notice, Result
from fpstation.core.impression import MM_PER_INCH, to_plane
from fpstation.imaging.plausibility import doubts
from fpstation.models.singularities import singular_points

#: Lists and searches open the images, to look for a copy, only where log10 Λ is above this.
COPY_SUSPECTED = 3.0


def about_inputs(**impressions: Impression) -> Iterator[Notice]:
    """The keywords are the roles."""
    if unknown := " or the ".join(r for r, each in impressions.items() if each.ppi is None):
        yield Notice("ppi_assumed", f"No resolution is stated for the {unknown}: taken as 500 ppi.")
    for role, impression in impressions.items():
        doubted = (*impression.doubts, *doubts(impression))
        for note in dict.fromkeys((*doubted, *impression.notes)):
            code = "input_doubt" if note in doubted else "input_note"
            yield Notice(code, f"On reading the {role}: {note}")
        for i, j in Configuration.of(impression).twins():
            yield Notice(
                "same_point",
                f"Minutiae {impression.number(i)} and {impression.number(j)} of the {role} lie at "
                "one point, in different directions. Both were weighed.",
            )
    if "print" in impressions and "mark" in impressions:
        yield from about_same_image(impressions["print"], impressions["mark"])


def about_same_image(print: Impression, mark: Impression) -> Iterator[Notice]:
    if print.image is None or mark.image is None:
        return
    from fpstation.imaging.same_image import same_image  # Minutiae alone need no image filters.

    if same_image(print, mark):
        yield Notice(
            "same_image",
            "The mark and the print appear to be the same image, or one is a copy of part of the "
            "other. An image always agrees with itself, so the figure says nothing about who left "
            "the mark. Check which files were loaded.",
        )


# Agreement that different fingers could also show.


_NEAR_SINGULARITY = 90.0  # pixels at 500 ppi
_MOST_SHARE_NEAR = 0.5
_AMPLE_ELSEWHERE = 16  # pairs
#: The warning is left out if the raw figure would still pass this, as no close non-match has,
#: with the pairs near a core or delta taken at only this share of their worth.
_BEYOND_BOUNDS, _LEAST_WORTH_NEAR = 10.0, 1 / 3
_MOST_SHARE_UNPAIRED = 0.4
_LEAST_UNPAIRED = 5
_LEAST_PAIRS = 3
_MOST_SCALE = 1.15
_OTHER_FINGER = Notice(
    "other_finger",
    "The mark fits what appears to be the impression of another finger, which strays into this "
    "print. The figure must not be taken for this print’s finger. It is still a lead to the person "
    "whose prints these are: compare the mark with their other fingers.",
)


def about_agreement(print: Impression, mark: Impression, result: Result) -> Iterator[Notice]:
    """They concern only a result that favours the same finger."""
    if result.log10_lr <= 0 or not result.matching:
        return
    own = OwnImpression(print)
    # The ridges can settle an alignment on fewer pairs than the other notices need.
    if on_stray := own.misses([pair.print for pair in result.matching]):
        yield _OTHER_FINGER
    if len(result.matching) < _LEAST_PAIRS or result.alignment is None:
        return
    on_print = _in_plane(print, [(m.x, m.y) for m in print.minutiae])
    laid = _in_plane(print, result.alignment.to_print([(m.x, m.y) for m in mark.minutiae]))
    paired_print = np.isin(np.arange(len(on_print)), [pair.print for pair in result.matching])
    paired_mark = np.isin(np.arange(len(laid)), [pair.mark for pair in result.matching])

    landmarks = [(point.x, point.y) for point in print.landmarks]
    landmarks += [result.alignment.to_print((p.x, p.y)).tolist() for p in mark.landmarks]
    found = singular_points(Configuration.of(print), around=on_print[paired_print])
    centres = np.append(found, _in_plane(print, landmarks))
    yield from _about_pattern(on_print[paired_print], centres, result.log10_lr)
    on_mark = _in_plane(mark, [(m.x, m.y) for m in mark.minutiae])
    yield from _about_scale(on_print[paired_print], on_mark[paired_mark])
    if not on_stray and np.count_nonzero(~paired_mark) >= _LEAST_UNPAIRED:
        yield from _about_unpaired(
            len(result.matching),
            mark=int(own.covers(laid[~paired_mark]).sum()),
            print=int(enclosed(on_print[~paired_print & ~own.strays], laid).sum()),
        )


def _about_pattern(paired: np.ndarray, centres: np.ndarray, log10_lr: float) -> Iterator[Notice]:
    near = np.count_nonzero((np.abs(paired[:, None] - centres) < _NEAR_SINGULARITY).any(axis=1))
    if log10_lr * (1 - (1 - _LEAST_WORTH_NEAR) * near / len(paired)) > _BEYOND_BOUNDS:
        return
    if near > _MOST_SHARE_NEAR * len(paired) and len(paired) - near < _AMPLE_ELSEWHERE:
        millimetres = _NEAR_SINGULARITY * MM_PER_INCH / STANDARD_PPI
        yield Notice(
            "pattern_area",
            f"{near} of the {len(paired)} pairs lie within "
            f"{millimetres:.1f} mm of a delta or core. There the ridge "
            "pattern crowds minutiae and turns them the same way on unrelated fingers too, so "
            "agreement there says less than agreement further out.",
        )


def _about_scale(print: np.ndarray, mark: np.ndarray) -> Iterator[Notice]:
    scale = float(mark.std() / max(print.std(), 1e-9))
    if len(mark) >= 2 * _LEAST_PAIRS and not 1 / _MOST_SCALE <= scale <= _MOST_SCALE:
        yield Notice(
            "scale_differs",
            f"The paired minutiae lie {abs(scale - 1):.0%} "
            f"{'further apart' if scale > 1 else 'closer together'} in the mark than in the "
            "print. Skin seldom stretches so much: one of the resolutions may be wrong.",
        )


def _about_unpaired(pairs: int, mark: int, print: int) -> Iterator[Notice]:
    # An examiner often marks only part of what a mark shows, so the print's count alone is no sign.
    if mark >= _LEAST_UNPAIRED and mark > _MOST_SHARE_UNPAIRED * (mark + pairs):
        yield Notice(
            "many_unpaired",
            f"Where the two overlap, {mark} minutiae of the mark and {print} of the print stay "
            f"unpaired, against {pairs} pairs. A poor mark can look like this, and so can a "
            "different finger with a similar pattern.",
        )


def _in_plane(impression: Impression, points: object) -> np.ndarray:
    return np.reshape(np.asarray(points, float), (-1, 2)) @ to_plane(impression) @ [1, 1j]
