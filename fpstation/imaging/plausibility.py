"""Warns when an impression contradicts its stated resolution, or its minutiae its ridges."""

import numpy as np

from fpstation.core import STANDARD_PPI, Impression
from fpstation.core.impression import MIN_PPI, MM_PER_INCH
from fpstation.imaging.flow import Point, are_ridges, clear_waves, ridge_period, waves_at_minutiae

#: Adults' ridges lie about 0.46 mm apart. Outside these bounds, in mm, the scale is in doubt.
_USUAL_PERIOD, _PERIODS = 0.46, (0.30, 0.72)
#: The same for the median distance from a minutia to its third nearest. A few minutiae may be
#: sparse by chance, so the upper bound gains `_SPARSE_BY_CHANCE` / √count.
_USUAL_SPACING, _SPACINGS, _SPARSE_BY_CHANCE = 2.1, (1.2, 2.6), 5.0
#: Below this count the spacing varies more still, and both bounds widen with each minutia less.
_MANY_MINUTIAE, _WIDER_FOR_EACH = 15, (0.015, 0.2)
#: Fewer than five minutiae are doubted only if they lie within a ridge, or beyond a finger.
_FEW_MINUTIAE, _SPACINGS_OF_FEW = 5, (0.4, 30.0)
#: An image is judged only with this many clear patches.
_FEWEST_CLEAR = 5
#: The resolution is doubted only if this share of the clear patches is beyond the same bound.
_NEARLY_ALL = 0.8
#: A whole scene's lettering and strokes give waves too, but with less than this share of a patch.
_PURER_THAN_CLUTTER = 0.43
_LEAST_AGREEMENT, _FEWEST_AGAINST = 0.5, 4


def doubts(impression: Impression) -> tuple[str, ...]:
    """Sentences for the examiner; none if all is plausible."""
    return tuple(filter(None, (_scale_doubt(impression), _direction_doubt(impression))))


def ppi_by_ridges(image: np.ndarray) -> float | None:
    """Roughly the resolution at which the image's ridges have the usual spacing."""
    period = ridge_period(image)
    return period and _rough(period / _USUAL_PERIOD * MM_PER_INCH)


def _rough(value: float) -> float:
    return float(f"{value:.2g}")


def minutia_spacing(impression: Impression) -> float | None:
    """The median distance, in pixels, from a minutia to its third nearest, or else its farthest."""
    if len(impression.minutiae) < 2:
        return None
    points = np.array([complex(m.x, m.y) for m in impression.minutiae])
    sample, rank = points[:: 1 + len(points) // 300], min(3, len(points) - 1)
    return float(np.median(np.partition(np.abs(sample[:, None] - points), rank)[:, rank]))


def _spacing_bounds(count: int) -> tuple[float, float]:
    """In mm: the spacings of so many minutiae that raise no doubt."""
    if count < _FEW_MINUTIAE:
        return _SPACINGS_OF_FEW
    lower, higher = (step * max(_MANY_MINUTIAE - count, 0) for step in _WIDER_FOR_EACH)
    return _SPACINGS[0] - lower, _SPACINGS[1] + _SPARSE_BY_CHANCE / count**0.5 + higher


def _places(impression: Impression) -> list[Point]:
    """Where the impression is, on an image that may show much else. Empty if that is unknown."""
    if len(impression.minutiae) >= _FEWEST_CLEAR:
        return [(m.x, m.y) for m in impression.minutiae]
    if len(impression.region) < 3:
        return []
    corners = np.array(impression.region)
    centre = corners.mean(axis=0)
    return [tuple(centre + share * (one - centre)) for share in (0.2, 0.45, 0.7) for one in corners]


def _scale_doubt(impression: Impression) -> str | None:
    """Ridges are the better ruler, so minutiae are consulted only where no ridges are clear."""
    image, ppi = impression.image, impression.ppi or STANDARD_PPI
    if image is not None and impression.ppi is None:
        return None
    places = _places(impression)
    waves = [] if image is None else clear_waves(image, places)
    if len(waves) >= _FEWEST_CLEAR and are_ridges(waves):
        least, most = _periods_in_pixels(ppi)
        odd = max(
            [w for w in waves if w.period < least], [w for w in waves if w.period > most], key=len
        )
        if len(odd) < _NEARLY_ALL * len(waves) or not are_ridges(odd):
            return None
        if not places and np.median([wave.share for wave in odd]) < _PURER_THAN_CLUTTER:
            return None
        mm = float(np.median([wave.period for wave in waves])) / ppi * MM_PER_INCH
        return _scale_words("ridges", mm, _USUAL_PERIOD, ppi)
    pixels = minutia_spacing(impression)
    least, most = _spacing_bounds(len(impression.minutiae))
    if not pixels or least <= (spacing := pixels / ppi * MM_PER_INCH) <= most:
        return None
    return _scale_words("neighbouring minutiae", spacing, _USUAL_SPACING, ppi)


def _periods_in_pixels(ppi: float) -> tuple[float, float]:
    return _PERIODS[0] * ppi / MM_PER_INCH, _PERIODS[1] * ppi / MM_PER_INCH


def _scale_words(what: str, mm: float, usual: float, ppi: float) -> str:
    suggested = _rough(ppi * mm / usual)
    advice = f"Check the resolution: the spacing suggests roughly {suggested:g} ppi."
    if suggested < MIN_PPI:
        advice = "Check the unit of the positions: they may be millimetres or inches, not pixels."
    apart = f"{mm:.2f}" if mm >= 0.01 else "under 0.01"
    return (
        f"At {ppi:g} ppi the {what} lie {apart} mm apart, where about {usual} mm is usual. {advice}"
    )


def _direction_doubt(impression: Impression) -> str | None:
    if impression.image is None or len(impression.minutiae) < _FEWEST_CLEAR:
        return None
    ppi = impression.ppi or ppi_by_ridges(impression.image) or STANDARD_PPI
    found = waves_at_minutiae(impression.image, impression.minutiae, *_periods_in_pixels(ppi))
    if len(found) < _FEWEST_CLEAR or np.mean([cosine for _, cosine in found]) >= _LEAST_AGREEMENT:
        return None
    against = [wave for wave, cosine in found if cosine < _LEAST_AGREEMENT]
    if len(against) < _FEWEST_AGAINST or not are_ridges(against):
        return None
    return (
        "The minutiae do not follow the ridges of the image. Check the convention, the image's "
        "orientation, and that the two belong together."
    )
