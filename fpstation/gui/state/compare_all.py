"""Compare All: each mark's likeliest prints get a figure, and its best a comparison in full.

The likeliest are picked as a search picks them. Of a few dozen prints, all are weighed.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from fpstation.case import Case, Edit, Item, edits
from fpstation.case.compared import weight
from fpstation.core import InputError, Result, Settings
from fpstation.core.cores import cores
from fpstation.gui.state.comparisons import Comparisons, faults_of, recording
from fpstation.gui.state.jobs import Activity, Job
from fpstation.gui.state.late_imports import IMPORTING
from fpstation.gui.state.options import Options
from fpstation.gui.state.session import Session
from fpstation.gui.state.warm_up import WarmUp

_MOST_FAULTS_TOLD, _MOST_IN_FULL = 8, 3
#: The other readings of a mark are weighed against this many prints: those that screen best.
_MOST_REREAD = 3
#: Among many prints, that screen grows only so many matchings. A strong match needs no more.
_HASTY_STARTS = 3
#: Among many prints, the best is compared in full from this log10 of its likelihood ratio.
_WORTH_EXPLAINING = 1.0


class Scored(NamedTuple):
    """What enters one mark's figures in the case, and whether any print was only screened."""

    records: list[Callable[[Case], Edit]]
    faults: dict[int, str]
    narrowed: bool = False


def all_faults(faults: Sequence[str]) -> InputError:
    more = len(faults) - _MOST_FAULTS_TOLD
    return InputError(
        "\n\n".join([*faults[:_MOST_FAULTS_TOLD], *[f"And {more} more."] * (more > 0)])
    )


class CompareAll(QObject):
    """Each mark's figures are entered together, so that Cancel keeps the marks that are done."""

    finished = Signal()

    def __init__(
        self, session: Session, activity: Activity, warm_up: WarmUp, comparisons: Comparisons
    ) -> None:
        super().__init__(session)
        self._session, self._activity, self._warm_up = session, activity, warm_up
        self._comparisons = comparisons
        self._faults: dict[int, str] = {}

    def start(self, pairs: Sequence[tuple[int, int]]) -> None:
        """A mark or a print that cannot be compared is named at the end, and the others go on."""
        by_mark: dict[int, list[int]] = {}
        for mark, print in pairs:
            by_mark.setdefault(mark, []).append(print)
        self._faults = {}
        self._warm_up.start()
        self._go_on(list(by_mark.items()), 0)

    def _go_on(self, queue: list[tuple[int, list[int]]], place: int) -> None:
        if place == len(queue):
            self._finish()
            return
        case, (mark, prints) = self._session.case, queue[place]
        following = partial(self._go_on, queue, place + 1)
        present = {key for key, item in case.items.items() if not item.sheet}
        prints = [key for key in prints if {mark, key} <= present]
        words = f"Mark {place + 1} of {len(queue)}: " if len(queue) > 1 else ""

        def progress(counts: tuple[int, int]) -> None:
            done, wanted = counts
            share = (place + done / wanted) / len(queue)
            self._activity.advance(f"{words}{done} of {wanted} prints weighed", share)

        def done(scored: Scored) -> None:
            self._faults |= scored.faults
            for record in scored.records:
                self._session.edit(record)
            self._explain_best(mark, words, following, scored.narrowed)

        work = partial(self._score, case, mark, prints, self._comparisons.options)
        self._activity.start(f"{words}comparing", work, done, progress=progress)
        self._activity.advance(self._activity.words, place / len(queue))

    def _explain_best(
        self, mark: int, words: str, following: Callable[[], None], narrowed: bool, done: int = 0
    ) -> None:
        """The ridges may put the best print back, and then a runner-up that looks like a match
        gets its turn.
        """
        case = self._session.case
        ranking = case.ranking(mark) if mark in case.items else ()
        best = next(filter(case.pending_reading, ranking), next(iter(ranking), None))
        if best is None or not best.brief or case.out_of_date(best) or done == _MOST_IN_FULL:
            wanted = False
        elif narrowed:
            wanted = bool(case.pending_reading(best)) or weight(best.result) >= _WORTH_EXPLAINING
        else:
            wanted = not done or best.result.log10_lr > 0
        if best and wanted:
            then = partial(self._explain_best, mark, words, following, narrowed, done + 1)
            self._comparisons.begin(case.inputs(mark, best.inputs.print.id), words, then=then)
        else:
            following()

    def _score(
        self, case: Case, mark: int, prints: list[int], options: Options, job: Job
    ) -> Scored:
        self._warm_up.wait(job)
        faults = faults_of(case, map(case.item, (mark, *prints))) if prints else {}
        prints = [key for key in prints if faults.keys().isdisjoint((mark, key))]
        if not prints:
            return Scored([], faults)
        figures = _Figures(case, case.item(mark), options, self._activity, job)
        return figures.of(prints)._replace(faults=faults)

    def _finish(self) -> None:
        self.finished.emit()
        if self._faults:
            self._session.failed.emit(all_faults(list(self._faults.values())))


class _Figures:
    """One mark's figures, with no pairs or chains. This is for a worker thread."""

    def __init__(
        self, case: Case, mark: Item, options: Options, activity: Activity, job: Job
    ) -> None:
        self._case, self._mark, self._options, self._job = case, mark.id, options, job
        self._executor = activity.jobs.executor
        self._keywords = options.for_minutiae().keywords()

    def of(self, prints: list[int]) -> Scored:
        with IMPORTING:
            from fpstation.batch.recipe import ScoringRecipe
            from fpstation.batch.search.held import HeldPrints, numbers
            from fpstation.batch.search.stages import SearchStages
            from fpstation.batch.watch import Watch
            from fpstation.batch.workers import Workers
            from fpstation.calibration.calibration import parameters_for
            from fpstation.comparison.reading_search import MARGIN, STRONG_MATCH

        case, mark, keywords = self._case, self._mark, dict(self._keywords)
        calibration = keywords.pop("calibration", "shipped")
        parameters = keywords.pop("parameters") or parameters_for(keywords["model"], calibration)
        stages = SearchStages(
            case.impression(mark),
            HeldPrints({key: case.impression(key) for key in prints}),
            ScoringRecipe(parameters, Settings(**keywords)),
            Workers(self._executor, cores()),
            Watch(cancelled=self._job.cancelled),
        )
        likeliest = numbers(stages.likeliest())
        # A figure that is already there must not be left stale, nor a lead or a failure untold.
        owed = {*likeliest, *case.led_to(mark), *numbers(stages.failed)}
        chosen = [key for key in prints if key in owed or case.runs_of(mark, key)]
        narrowed = len(chosen) < len(prints)
        results = self._weighed(chosen)
        if max(each.log10_lr for each in results.values()) < STRONG_MATCH + MARGIN:
            # A mark that matches nobody is also read otherwise, in case of a slip.
            others = stages.screened_otherwise(_MOST_REREAD, _HASTY_STARTS if narrowed else None)
            near = (p for rough, p in others.best if not narrowed or rough >= STRONG_MATCH - MARGIN)
            results |= self._weighed(numbers(near), other_readings=True)
        records = [recording(case, self._record(results))]
        if narrowed:
            order = numbers(stages.screened(len(prints)).prints)
            records.insert(0, partial(edits.record_screen, then=case, mark=mark, prints=order))
            records += self._with_ridges(results)
        return Scored(records, {}, narrowed)

    def _with_ridges(self, results: dict[int, Result]) -> list[Callable[[Case], Edit]]:
        """The ridges may lift a best print whose minutiae alone would earn it no closer look."""
        best = max(results, key=lambda key: results[key].log10_lr)
        options = self._options.for_pair(
            *self._case.impressions(self._case.inputs(self._mark, best))
        )
        told = results[best].other_reading or weight(results[best]) >= _WORTH_EXPLAINING
        if told or options == self._options.for_minutiae():
            return []
        self._keywords = options.keywords()
        try:
            return [self._record(self._weighed([best]))]
        except InputError:
            return []  # The options ask for the ridges, but these two have no images.

    def _weighed(self, prints: list[int], other_readings: bool = False) -> dict[int, Result]:
        with IMPORTING:
            from fpstation.comparison.compare import compare

        def figure(print: int) -> Result:
            self._job.check()
            sides = self._case.impressions(self._case.inputs(self._mark, print))
            return compare(
                *sides,
                **self._keywords,
                other_readings=other_readings,
                cancelled=self._job.cancelled,
            )

        results = {}
        for print, result in zip(prints, self._executor.map(figure, prints), strict=True):
            results[print] = result
            self._job.report((len(results), len(prints)))
        return results

    def _record(self, results: dict[int, Result]) -> Callable[[Case], Edit]:
        scores = [(self._case.inputs(self._mark, key), each) for key, each in results.items()]
        calibration = self._keywords.get("calibration")
        return partial(edits.record_scores, scores=scores, calibration=calibration)
