"""Tries the other readings of a mark, so that a slip in the input is not taken for evidence."""

from collections.abc import Callable
from dataclasses import replace

from fpstation.comparison.reading_search import CLEAR_SUPPORT, MARGIN, ReadingSearch, outweighs
from fpstation.core import Configuration, Impression, Notice, Parameters, Result
from fpstation.core.impression import MAX_PPI, MIN_PPI
from fpstation.core.other_reading import OtherReading
from fpstation.core.wording import signed
from fpstation.imaging.flow import clear_best, ridge_agreement, ridge_agreements
from fpstation.imaging.plausibility import minutia_spacing
from fpstation.inference.tasks import Tasks

#: The usual distance from a minutia to its third nearest, in inches.
_USUAL_SPACING = 0.083
#: Minutiae whose agreement with their image is below this do not follow its ridges.
_OFF_THE_RIDGES = 0.5


def with_other_reading(
    result: Result,
    print: Impression,
    mark: Impression,
    parameters: Parameters,
    figure_of: Callable[[Impression, Impression], float],
    tasks: Tasks,
) -> Result:
    """The result, with the reading in which the mark would match and its notice, if there is one.

    `figure_of` weighs a print and a mark, just as `result` was weighed.
    """
    if result.log10_lr >= CLEAR_SUPPORT:
        return result
    sides = Configuration.of(print, "print"), Configuration.of(mark, "mark")
    given = {"print": print, "mark": mark}
    unmirrored = [role for role, side in given.items() if side.mirrored]
    search = ReadingSearch(*sides, parameters, result.settings.seed, tasks, unmirrored)
    found = search.other_reading()
    if found and (sound := _sound_sides(found, given)):
        rival = search.other_reading(sound)
        found = rival if rival and rival.log10_lr > found.log10_lr - MARGIN else found
    if (reading := found and _for_images(found, print, mark)) is None:
        return result
    figure = figure_of(reading.applied_to_print(print), reading.applied(mark))
    reading = replace(reading, log10_lr=figure)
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
    unmirrored = ["mark"] if mark.mirrored else []
    search = ReadingSearch(*sides, tasks=Tasks(cancelled=cancelled), unmirrored=unmirrored)
    found = search.scaled_reading()
    return found and _for_images(found, print, mark)


def notice_of(reading: OtherReading) -> Notice:
    words = reading.words
    scale = " That scale was estimated from the match." if reading.ppi else ""
    given = "mark as it stands" if reading.side == "mark" else "two as they stand"
    return Notice(
        "other_reading",
        f"{words[0].upper()}{words[1:]}, this mark would match (raw log₁₀ Λ = "
        f"{signed(reading.log10_lr, 1)}).{scale} The figure given is for the {given}: "
        "check how the mark and the print were recorded before relying on it.",
    )


def _for_images(found: OtherReading, print: Impression, mark: Impression) -> OtherReading | None:
    """Of readings with one figure, an image tells which leaves the minutiae on their ridges."""
    role, side = ("print", print) if found.side == "print" else ("mark", mark)
    reading = found.for_resolution(mark.ppi)
    if reading is None or side.image is None or found.side == "both":
        return reading
    choices = reading.equivalents()
    agreements = ridge_agreements([each.of(role).applied(side) for each in choices])
    return choices[clear_best(agreements) or 0]


def _sound_sides(found: OtherReading, given: dict[str, Impression]) -> list[str]:
    """The sides on which a reading blames the slip, but wrongly, as the images show."""
    own = {role: ridge_agreement(side) for role, side in given.items() if side.image is not None}
    if found.side == "mark" and (own.get("print") or 1) < _OFF_THE_RIDGES:
        return ["mark"]
    sound = []
    for role in (role for role in own if found.side in (role, "both")):
        choices = replace(found.of(role), ppi=None).equivalents()
        read = ridge_agreements([each.applied(given[role]) for each in choices])
        sound += [role] if clear_best([own[role], *read]) == 0 else []
    return sound
