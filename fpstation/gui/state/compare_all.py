"""Compare All: a quick figure for every mark against every print, then each mark's best in full."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, as_completed
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal

from fpstation.case import Case, Edit, Inputs, edits
from fpstation.core import Configuration, InputError, Result
from fpstation.gui.state.comparisons import Comparisons, faults_of, recording
from fpstation.gui.state.jobs import Activity, Job
from fpstation.gui.state.late_imports import IMPORTING
from fpstation.gui.state.options import Options
from fpstation.gui.state.session import Session
from fpstation.gui.state.warm_up import WarmUp

Recorder = Callable[[Case], Edit]
_MOST_FAULTS_TOLD, _MOST_IN_FULL = 8, 3
#: The other readings of a mark are weighed against this many prints: those that screen best.
_MOST_REREAD = 3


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
        batch = [case.inputs(mark, key) for key in prints if {mark, key} <= present]
        words = f"Mark {place + 1} of {len(queue)}: " if len(queue) > 1 else ""

        def progress(done: int) -> None:
            share = (place + done / len(batch)) / len(queue)
            self._activity.advance(f"{words}{done} of {len(batch)} prints compared", share)

        def done(found: tuple[Recorder, dict[int, str]]) -> None:
            self._faults |= found[1]
            self._session.edit(found[0])
            self._explain_best(mark, words, following)

        work = partial(self._score, case, batch, self._comparisons.options)
        self._activity.start(f"{words}comparing", work, done, progress=progress)
        self._activity.advance(self._activity.words, place / len(queue))

    def _explain_best(
        self, mark: int, words: str, following: Callable[[], None], done: int = 0
    ) -> None:
        """The ridges may put the best print back, and then a runner-up that looks like a match
        gets its turn.
        """
        case = self._session.case
        ranking = case.ranking(mark) if mark in case.items else ()
        best = next(filter(case.pending_reading, ranking), next(iter(ranking), None))
        wanted = best is not None and (
            not done or (best.result.log10_lr > 0 and done < _MOST_IN_FULL)
        )
        if not (best and wanted and best.brief) or case.out_of_date(best):
            following()
        else:
            inputs = case.inputs(mark, best.inputs.print.id)
            self._comparisons.begin(
                inputs, words, then=partial(self._explain_best, mark, words, following, done + 1)
            )

    def _score(
        self, case: Case, batch: list[Inputs], options: Options, job: Job
    ) -> tuple[Recorder, dict[int, str]]:
        self._warm_up.wait(job)
        faults = faults_of(
            case, {i.id: i for each in batch for i in (each.mark, each.print)}.values()
        )
        batch = [each for each in batch if faults.keys().isdisjoint((each.mark.id, each.print.id))]
        keywords = options.for_minutiae().keywords()
        results = _quick_figures(case, batch, keywords, self._activity.jobs.executor, job)
        scores = list(zip(batch, results, strict=True))
        record = partial(
            edits.record_scores, scores=scores, calibration=keywords.get("calibration")
        )
        return recording(case, record), faults

    def _finish(self) -> None:
        self.finished.emit()
        if faults := list(self._faults.values()):
            more = len(faults) - _MOST_FAULTS_TOLD
            told = faults[:_MOST_FAULTS_TOLD] + [f"And {more} more."] * (more > 0)
            self._session.failed.emit(InputError("\n\n".join(told)))


def _quick_figures(
    case: Case, batch: Sequence[Inputs], keywords: dict[str, Any], executor: Executor, job: Job
) -> list[Result]:
    """A mark that clearly matches nobody is also read otherwise, in case of a slip."""
    with IMPORTING:
        from fpstation.comparison.compare import compare
        from fpstation.comparison.reading_search import CLEAR_SUPPORT

    def figure(inputs: Inputs, other_readings: bool = False) -> Result:
        job.check()
        steering: dict[str, Any] = {"other_readings": other_readings, "cancelled": job.cancelled}
        print, mark = case.impressions(inputs)
        return compare(print, mark, **keywords, **steering)

    futures = [executor.submit(figure, inputs) for inputs in batch]
    try:
        for done, future in enumerate(as_completed(futures), 1):
            future.result()
            job.report(done)
    finally:
        for future in futures:
            future.cancel()
    results = [future.result() for future in futures]
    if results and max(each.log10_lr for each in results) < CLEAR_SUPPORT:
        for place in _likeliest_if_misread(case, batch, job):
            results[place] = figure(batch[place], other_readings=True)
    return results


def _likeliest_if_misread(case: Case, batch: Sequence[Inputs], job: Job) -> list[int]:
    with IMPORTING:
        from fpstation.comparison.reading_search import all_readings, as_read
        from fpstation.inference.screening import PrintSet, Screen

    mark = Configuration.of(batch[0].mark.impression(case.contents))
    prints = PrintSet.of([Configuration.of(each.print.impression(case.contents)) for each in batch])
    best = np.full(len(batch), -np.inf)
    for reading in all_readings():
        job.check()
        best = np.maximum(best, Screen(as_read(mark, reading)).scores(prints))
    return np.argsort(-best, kind="stable")[:_MOST_REREAD].tolist()
