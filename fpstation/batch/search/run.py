"""`fpstation.search`: the one way in for the window, the command line and Python callers."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from numbers import Integral
from pathlib import Path
from typing import Any, Literal

from fpstation.batch.recipe import Score, ScoringRecipe
from fpstation.batch.search.collection import CollectedPrint, Collection
from fpstation.batch.search.print_files import load_print
from fpstation.batch.search.stages import SearchStages, Shortlist, Weighed, best_leads
from fpstation.batch.watch import Watch
from fpstation.batch.workers import start_threads
from fpstation.calibration.calibration import Calibration, parameters_for, shipped_calibration
from fpstation.comparison.compare import calibration_for, compare, loaded
from fpstation.comparison.mismatch import mismatch_between
from fpstation.comparison.notices import COPY_SUSPECTED, about_inputs, about_same_image
from fpstation.comparison.reading_search import CLEAR_SUPPORT
from fpstation.comparison.strays import OwnImpression
from fpstation.core import (
    Calibrated,
    Impression,
    InputError,
    Notice,
    Parameters,
    Progress,
    Settings,
)
from fpstation.core.cores import cores
from fpstation.core.files import StrPath
from fpstation.core.models import MODELS
from fpstation.core.other_reading import OtherReading
from fpstation.core.result import ON_STRAY
from fpstation.core.wording import counted
from fpstation.formats import LoadedInput, ReadOptions
from fpstation.formats.conventions import NBIS
from fpstation.imaging.plausibility import doubts
from fpstation.models.ridges.parameters import RidgeParameters

#: The share of the whole search at which each stage begins, and at which it ends.
_SHARES = {
    "Reading the photograph": (0.0, 0.4),
    "Following the ridges": (0.4, 1.0),
    "Screening": (0.0, 0.8),
    "Reading the prints": (0.0, 0.8),
    "Sifting": (0.8, 0.85),
    "Weighing": (0.85, 0.87),
    "Weighing the ridges": (0.87, 0.9),
    "Screening other readings": (0.9, 0.98),
    "Weighing other readings": (0.98, 1.0),
}
_LISTED_CAUSES, _OPENED_AGAIN = 3, 3
_ONLY_LEADS = (
    "These are leads, not evidence: they come from a photograph that nobody has marked, and only "
    "say which prints to look at first. Analyse the mark with the prints hidden, then compare."
)


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A print of the collection, with the figure that `compare` gives it, or that of a lead.

    `impression` is its number in the file `print`, from 1, and `image` is the picture beside that
    file, if there is one. `name` is for people. `proposed` says that its minutiae are unchecked
    proposals, and `doubts` are its reader's warnings. `notices` has `other_finger` if the mark fits
    a stray in the print's box; the calibrated figure then has no verbal phrase.
    """

    print: Path
    impression: int
    image: Path | None
    name: str
    log10_lr: float
    mc_error: float
    calibrated: Calibrated | None = None
    other_reading: OtherReading | None = None
    proposed: bool = False
    doubts: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    options: ReadOptions = field(default_factory=ReadOptions, repr=False)

    def load(self) -> LoadedInput:
        """The print with its image and the minutiae that were weighed, and its files."""
        return load_print(self.print, self.impression, self.image, self.options)


@dataclass(frozen=True, kw_only=True)
class SearchResult:
    """`searched` counts the prints, and `candidates` are the best of them, best first.

    `other_readings` are the prints that would match if the mark were read otherwise, if that was
    asked for. `skipped` names each file or print that was left out, with the cause.

    `leads` says that the mark was a photograph with no minutiae. The figures are then not those
    of `compare`, and no evidence: they only say which prints to look at first.
    """

    searched: int
    candidates: tuple[Candidate, ...]
    other_readings: tuple[Candidate, ...] = ()
    skipped: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    leads: bool = False
    seconds: float = field(default=0.0, compare=False)


def search(
    mark: Impression | StrPath,
    collection: StrPath,
    *,
    top: int = 10,
    ppi: float | None = None,
    convention: str | None = None,
    read_options: ReadOptions | None = None,
    other_readings: bool = False,
    parameters: Parameters | None = None,
    calibration: Calibration | Literal["shipped"] | None = "shipped",
    jobs: int | None = None,
    processes: bool = False,
    progress: Callable[[Progress], object] | None = None,
    found: Callable[[SearchResult], object] | None = None,
    cancelled: Callable[[], bool] | None = None,
    **settings: Any,
) -> SearchResult:
    """Find the `top` prints, of a folder or of a file with several, that match `mark` best.

    A `mark` with an image and no minutiae gives leads, to which no model or setting applies.
    `ppi` and `convention` are for the prints, as in `load`; `read_options` take their place. The
    work runs on `jobs` cores, by default all. With `processes`, new files are read in other
    processes, which is quicker; a script then needs `if __name__ == "__main__"`. `found` is
    given the candidates so far, as they come. The other arguments are those of `compare`.
    """
    started = time.perf_counter()
    if not isinstance(top, Integral) or top < 1:
        raise InputError(f"The number of candidates must be a whole number from 1, not {top!r}.")
    chosen = Settings.implied(parameters, **settings)
    if chosen.method != "particles":
        raise InputError("A search weighs by particles only.")
    recipe = ScoringRecipe(parameters or parameters_for(chosen.model, calibration), chosen)
    scale = calibration_for(recipe.parameters, calibration, chosen.revision)
    without_image = _without_image(recipe, scale, shipped=isinstance(calibration, str))
    mark = loaded(mark)
    unmarked = mark.image is not None and not mark.minutiae
    options = read_options or ReadOptions(ppi, convention, insist=convention not in (None, *NBIS))
    prints = Collection(Path(collection), options, jobs, processes, with_ridges=unmarked)
    watch = _watch(progress, cancelled)
    otherwise: dict[CollectedPrint, Score] = {}
    failures: dict[CollectedPrint, str] = {}

    def scale_of(score: Score) -> Calibration | None:
        if unmarked:
            return None
        return without_image if score.by_ridges is None else scale

    def candidates(weighed: Iterable[Weighed]) -> tuple[Candidate, ...]:
        readings = {print: score.other_reading for print, score in otherwise.items()}
        read = ((print, s._replace(other_reading=readings.get(print))) for print, s in weighed)
        return tuple(
            _candidate((print, score), prints.folder, options, mark, scale_of(score))
            for print, score in read
        )

    def so_far(best: list[Weighed], searched: int) -> None:
        if found is not None:
            found(
                SearchResult(searched=searched, candidates=candidates(best[:top]), leads=unmarked)
            )

    if unmarked:
        _check_photograph(mark, other_readings)
        shortlist = best_leads(mark, prints, top, jobs, watch, so_far)
        best = shortlist.as_leads
    else:
        with start_threads(cores(jobs), jobs) as workers:
            stages = SearchStages(mark, prints, recipe, workers, watch)
            shortlist, failures = stages.screened(top), stages.failed
            best = stages.best(shortlist, top, so_far)
            if other_readings and best and best[0][1].log10_lr < CLEAR_SUPPORT:
                otherwise = dict(stages.read_otherwise())
    failed = [f"{prints.folder / each.facts.file}: {why}" for each, why in failures.items()]
    skipped = sorted([*prints.skipped, *failed])
    if not best:
        causes = " ".join(skipped[:_LISTED_CAUSES])
        raise InputError(f"{collection}: holds no print that can be searched. {causes}".strip())

    listed = candidates(best)
    if not unmarked:
        both = zip(listed, best, strict=True)
        listed = tuple(_checked_for_strays(each, print, mark, recipe) for each, (print, _) in both)
        listed = tuple(
            _judged_if_low(each, own, mark, scale_of(own[1]))
            for each, own in zip(listed, best, strict=True)
        )
    if found is not None:
        found(SearchResult(searched=shortlist.screened, candidates=listed, leads=unmarked))
    copies = _about_copies(mark, listed)
    if progress is not None:
        progress(Progress("Done", 1.0))
    return SearchResult(
        searched=shortlist.screened - len(failed),
        candidates=listed,
        other_readings=tuple(c for c in candidates(otherwise.items()) if c.other_reading),
        skipped=tuple(skipped),
        warnings=(*copies, *_warnings(mark, shortlist, scale)),
        leads=unmarked,
        seconds=time.perf_counter() - started,
    )


def _check_photograph(mark: Impression, other_readings: bool) -> None:
    name = mark.label or "The photograph"
    if mark.ppi is None:
        raise InputError(f"{name}: the resolution is unknown. State its ppi (--mark-ppi).")
    if other_readings:
        raise InputError(f"{name}: other readings need marked minutiae, and it has none.")


def _watch(
    progress: Callable[[Progress], object] | None, cancelled: Callable[[], bool] | None
) -> Watch:
    reached = 0.0

    def report(stage: str, done: int, total: int) -> None:
        nonlocal reached
        begin, end = _SHARES[stage]
        reached = max(reached, begin + (end - begin) * done / max(total, 1))
        if progress is not None:
            progress(Progress(stage, reached))

    return Watch(report, cancelled)


def _without_image(
    recipe: ScoringRecipe, scale: Calibration | None, shipped: bool
) -> Calibration | None:
    """The calibration for prints whose ridges were not weighed: their figures are elastic ones."""
    if scale is None or not isinstance(recipe.parameters, RidgeParameters):
        return scale
    return shipped_calibration(recipe.parameters.elastic()) if shipped else scale.minutiae_alone


def _candidate(
    found: Weighed, folder: Path, options: ReadOptions, mark: Impression, scale: Calibration | None
) -> Candidate:
    facts, score, figure = found[0].facts, found[1], None
    if scale is not None:
        figure = scale.as_earned(scale.apply(score.log10_lr, len(mark.minutiae)), None)
    return Candidate(
        print=folder / facts.file,
        impression=facts.number,
        image=folder / facts.image if facts.image else None,
        name=f"{facts.file}, {facts.title}" if facts.title else facts.file,
        log10_lr=score.log10_lr,
        mc_error=score.mc_error,
        calibrated=figure,
        other_reading=score.other_reading and score.other_reading.for_resolution(mark.ppi),
        proposed=facts.proposed,
        doubts=tuple(facts.doubts),
        options=options,
    )


def _checked_for_strays(
    candidate: Candidate, print: CollectedPrint, mark: Impression, recipe: ScoringRecipe
) -> Candidate:
    """A search keeps no pairs, so a print that holds a stray is compared again."""
    if candidate.log10_lr <= 0 or not OwnImpression(print.configuration.to_impression()).suspect:
        return candidate
    with suppress(InputError):  # The figure rests on the minutiae, which were read.
        if OwnImpression(opened := candidate.load().impression).strays.any():
            usable = opened.image is not None or not MODELS[recipe.parameters.model].needs_images
            parameters, seed = recipe.parameters if usable else None, recipe.settings.seed
            result = compare(opened, mark, parameters=parameters, calibration=None, seed=seed)
            if notices := tuple(n for n in result.notices if n.code == "other_finger"):
                figure = candidate.calibrated and candidate.calibrated.withheld(ON_STRAY)
                return replace(candidate, calibrated=figure, notices=notices)
    return candidate


def _judged_if_low(
    candidate: Candidate, found: Weighed, mark: Impression, scale: Calibration | None
) -> Candidate:
    """A figure at the floor may have earned more.

    The print is opened again for its image, or for what its file may record against that, such as
    that it is a palm's. A CSV file records nothing of the kind.
    """
    if not (scale and candidate.calibrated and candidate.calibrated.unearned):
        return candidate
    print, score = found
    with_images, mismatch = score.by_ridges is not None, None
    if not with_images:
        kept = replace(print.configuration.to_impression(), doubts=candidate.doubts)
        mismatch = mismatch_between(kept, mark, with_images)
    if mismatch is None or (mismatch.earned and candidate.print.suffix.lower() != ".csv"):
        try:
            mismatch = mismatch_between(candidate.load().impression, mark, with_images)
        except InputError:
            return candidate
    figure = scale.apply(score.log10_lr, len(mark.minutiae))
    return replace(candidate, calibrated=scale.as_earned(figure, mismatch))


def _about_copies(mark: Impression, candidates: tuple[Candidate, ...]) -> list[str]:
    """A copy of the mark would come first, so only the first few prints are opened again."""
    warnings: list[str] = []
    for each in candidates[:_OPENED_AGAIN] if mark.image is not None else ():
        if each.log10_lr > COPY_SUSPECTED:
            with suppress(InputError):  # The figure rests on the minutiae, which were read.
                notices = about_same_image(each.load().impression, mark)
                warnings += (f"{each.name}: {notice.message}" for notice in notices)
    return warnings


def _warnings(mark: Impression, shortlist: Shortlist, scale: Calibration | None) -> Iterator[str]:
    if mark.minutiae:
        notices = *about_inputs(mark=mark), *(scale.notices(len(mark.minutiae)) if scale else ())
        yield from (notice.message for notice in notices)
    else:
        yield _ONLY_LEADS
        yield from map(str, dict.fromkeys((*mark.doubts, *doubts(mark))))
    if any(print.facts.ppi is None for print in shortlist.prints):
        yield "Prints that state no resolution were taken as 500 ppi."
    if first := shortlist.first_doubted:
        yield (
            f"{counted(shortlist.doubted, 'print')} may have been misread, and so missed. "
            f"{first.facts.file}: {first.facts.doubts[0]}"
        )
