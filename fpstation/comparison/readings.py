"""Tries the other readings of a mark, so that a slip in the input is not taken for evidence."""

from collections.abc import Callable
from dataclasses import replace

from fpstation.comparison.reading_search import CLEAR_SUPPORT, ReadingSearch, outweighs
from fpstation.core import Configuration, Impression, Notice, Parameters, Result
from fpstation.core.impression import MAX_PPI, MIN_PPI
from fpstation.core.other_reading import OtherReading
from fpstation.core.wording import signed
from fpstation.imaging.flow import clear_best, ridge_agreements
from fpstation.imaging.plausibility import minutia_spacing
from fpstation.inference.tasks import Tasks

#: The usual distance from a minutia to its third nearest, in inches.
_USUAL_SPACING = 0.083


def with_other_reading(
    result: Result,
    print: Impression,
    mark: Impression,
    parameters: Parameters,
    figure_of: Callable[[Impression], float],
    tasks: Tasks,
) -> Result:
    """The result, with the reading in which the mark would match and its notice, if there is one.

    `figure_of` weighs a mark against the print, just as `result` was weighed.
    """
    if result.log10_lr >= CLEAR_SUPPORT:
        return result
    sides = Configuration.of(print, "print"), Configuration.of(mark, "mark")
    found = ReadingSearch(*sides, parameters, result.settings.seed, tasks).other_reading()
    if (reading := found and _for_impression(found, mark)) is None:
        return result
    reading = replace(reading, log10_lr=figure_of(reading.applied(mark)))
    if not outweighs(reading, result.log10_lr, mark.ppi):
        return result
    return replace(result, other_reading=reading, notices=(notice_of(reading), *result.notices))


def estimate_scale(
    print: Impression, mark: Impression, cancelled: Callable[[], bool] | None = None
) -> OtherReading | None:
    """The reading, with a resolution, in which a mark of unknown scale matches the print strongly.

    Any resolution that the mark states is ignored. The reading's figure is a rough one.
    """
    guess = (minutia_spacing(mark) or 0) / _USUAL_SPACING
    mark = replace(mark, ppi=min(max(guess, MIN_PPI), MAX_PPI))
    sides = Configuration.of(print, "print"), Configuration.of(mark, "mark")
    found = ReadingSearch(*sides, tasks=Tasks(cancelled=cancelled)).scaled_reading()
    return found and _for_impression(found, mark)


def notice_of(reading: OtherReading) -> Notice:
    words = reading.words
    scale = " That scale was estimated from the match." if reading.ppi else ""
    return Notice(
        "other_reading",
        f"{words[0].upper()}{words[1:]}, this mark would match (raw log₁₀ Λ = "
        f"{signed(reading.log10_lr, 1)}).{scale} The figure given is for the mark as it stands: "
        "check how the mark and the print were recorded before relying on it.",
    )


def _for_impression(found: OtherReading, mark: Impression) -> OtherReading | None:
    """Of two readings with one figure, an image tells which leaves the minutiae on their ridges."""
    if (reading := found.for_resolution(mark.ppi)) is None or mark.image is None:
        return reading
    choices = reading, reading.equivalent()
    return choices[clear_best(ridge_agreements([each.applied(mark) for each in choices])) or 0]
