"""Runs a search on a worker thread, and puts its candidates into pictures and words."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtGui import QImage

from fpstation.core import Confidence, FpstationError, Impression
from fpstation.core.wording import ratio, signed
from fpstation.formats import LoadedInput
from fpstation.gui.importing.thumbnail import thumbnail
from fpstation.gui.state.jobs import Job
from fpstation.gui.state.late_imports import IMPORTING
from fpstation.gui.state.window_state import WindowState

if TYPE_CHECKING:
    from fpstation.batch.search import Candidate, SearchResult

SIDE, _TOP = 150, 10


class Findings(NamedTuple):
    """The best candidates come first, then any other that would match a misread mark."""

    result: "SearchResult"
    candidates: list["Candidate"]
    pictures: list[QImage]

    @property
    def misread(self) -> list[str]:
        return [
            f"If the mark is read {each.other_reading.words}, it matches {each.name}. Add that "
            "print and compare, to apply the reading."
            for each in self.candidates
            if each.other_reading
        ]


def run_search(
    state: WindowState, mark: Impression, collection: Path, ppi: float | None, job: Job
) -> Findings:
    state.warm_up.wait(job)
    with IMPORTING:
        from fpstation.batch.search import search

    result = search(
        mark,
        collection,
        top=_TOP,
        ppi=ppi,
        other_readings=True,
        processes=True,
        progress=job.report,
        cancelled=job.cancelled,
        **state.comparisons.options.for_minutiae().keywords(),
    )
    both = (*result.candidates, *result.other_readings)
    candidates = list({(each.print, each.impression): each for each in both}.values())
    return Findings(result, candidates, [_picture(each, job) for each in candidates])


def loaded(candidate: "Candidate") -> LoadedInput:
    """The print as the case is to hold it. Nobody has checked minutiae that the search proposed."""
    impression, files = candidate.load()
    if candidate.proposed:
        doubted = (
            replace(m, unchecked=True, confidence=Confidence.YELLOW) for m in impression.minutiae
        )
        impression = replace(impression, minutiae=tuple(doubted))
    return LoadedInput(impression, files)


def caption(place: int, candidate: "Candidate") -> str:
    figure = ratio(candidate.calibrated) if candidate.calibrated else "not calibrated"
    if candidate.other_reading:
        figure = "⚠ matches if read otherwise"
    return f"{place + 1}. {candidate.name}\n{figure}\nraw {signed(candidate.log10_lr, 1)}"


def _picture(candidate: "Candidate", job: Job) -> QImage:
    """A file that has gone since the search gets a blank picture, and its error when clicked."""
    job.check()
    with suppress(FpstationError):
        return thumbnail(candidate.load().impression, SIDE)
    return thumbnail(Impression(), SIDE)
