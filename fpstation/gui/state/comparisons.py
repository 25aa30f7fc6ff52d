"""Runs comparisons, streams their partial results, and enters the finished ones in the case."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from fpstation.case import Case, Edit, Inputs, Item, Run, edits
from fpstation.core import Alignment, Configuration, Impression, InputError, Progress, Result
from fpstation.gui.state.activity import Activity
from fpstation.gui.state.alignment import ShownAlignment, shown_alignment
from fpstation.gui.state.jobs import Job
from fpstation.gui.state.kernels import CHIB, load_kernels
from fpstation.gui.state.options import Options
from fpstation.gui.state.session import Session
from fpstation.gui.state.shown_result import ShownResult
from fpstation.gui.state.warm_up import WarmUp

#: Partial results are shown no more often than this, in milliseconds. The first is shown at once.
_STREAM_INTERVAL = 120


def faults_of(case: Case, items: Iterable[Item]) -> dict[int, str]:
    """Why each item that cannot be compared cannot be."""
    faults = {}
    for item in items:
        try:
            Configuration.of(case.impression(item.id), item.role)
        except InputError as error:
            advice = " Proposals count only once you accept them." if item.proposals else ""
            faults[item.id] = f"{error}{advice}"
    return faults


def recording(case: Case, record: Callable[[Case], Edit]) -> Callable[[Case], Edit]:
    """Pack runs now, on a worker, as that is slow. They depend on the case only for a number."""
    packed = record(case)
    return lambda now: packed if len(now.runs) == len(case.runs) else record(now)


class Comparisons(QObject):
    #: `shown` is another one.
    changed = Signal()
    #: A comparison of the mark and the print that are shown has ended.
    finished = Signal()

    def __init__(self, session: Session, activity: Activity, warm_up: WarmUp) -> None:
        super().__init__(session)
        self.options = Options()
        #: The result for the mark and the print that are shown.
        self.shown: ShownResult | None = None
        self.aligned: ShownAlignment | None = None
        #: What is being compared now, and the stages of a cross-check under way.
        self.inputs: Inputs | None = None
        self.cross_check_stages: list[str] = []
        self._session, self._activity, self._warm_up = session, activity, warm_up
        self._partial: dict[str, Result] = {}
        self._pause = QTimer(self, singleShot=True, interval=_STREAM_INTERVAL)
        self._pause.timeout.connect(self._refresh)
        session.changed.connect(self._refresh)
        session.replaced.connect(activity.cancel)

    @property
    def under_way(self) -> bool:
        """Whether the mark and the print that are shown are being compared."""
        inputs = self.inputs
        return inputs is not None and (inputs.mark.id, inputs.print.id) == self._session.both()

    @property
    def alignment(self) -> Alignment | None:
        return self.aligned.alignment if self.aligned else None

    def compare(self) -> None:
        """The mark and the print that are shown."""
        session = self._session
        session.hide_print(False)
        if (both := session.both()) is None:
            return
        inputs = session.case.inputs(*both)
        if faults := faults_of(session.case, (inputs.mark, inputs.print)):
            session.failed.emit(InputError("\n\n".join(faults.values())))
        else:
            self.begin(inputs)

    def begin(
        self, inputs: Inputs, prefix: str = "", then: Callable[[], None] | None = None
    ) -> None:
        """A full comparison. With `then` it is a step of longer work, whose progress stands."""
        self._warm_up.start()
        so_far = self._activity.fraction

        def progress(step: Progress) -> None:
            self._activity.advance(prefix + step.stage, so_far if then else step.fraction)
            self._stream(step.result)

        def done(record: Callable[[Case], Edit]) -> None:
            self.inputs, self._partial = None, {}
            self._session.edit(record)
            if (inputs.mark.id, inputs.print.id) == self._session.both():
                self.finished.emit()
            if then is not None:
                then()

        work = partial(self._examine, self._session.case, inputs, self.options)
        words = "Comparing" if self._warm_up.ready else "Waiting for the samplers"
        self._activity.start(prefix + words, work, done, progress=progress, abandoned=self._clear)
        self._activity.advance(prefix + words, so_far if then else None)
        self.inputs = inputs
        self._session.edit(edits.start_run, inputs)

    def _examine(
        self, case: Case, inputs: Inputs, options: Options, job: Job
    ) -> Callable[[Case], Edit]:
        """Returns what makes the edit that enters the run."""
        self._warm_up.wait(job)
        from fpstation.comparison.examine import examine

        print, mark = case.impressions(inputs)
        keywords = options.for_pair(print, mark).keywords()
        results = examine(print, mark, **keywords, **self._steering(job))
        record = partial(
            edits.record_run,
            inputs=inputs,
            results=results,
            calibration=keywords.get("calibration"),
        )
        return recording(case, record)

    def _steering(self, job: Job) -> dict[str, Any]:
        executor = self._activity.jobs.executor
        return {"executor": executor, "progress": job.report, "cancelled": job.cancelled}

    def cross_check(self) -> None:
        """Repeat the shown run's `published` figure by Chib's method."""
        if self.shown is None or (run := self.shown.run) is None:
            return

        def progress(step: Progress) -> None:
            self._activity.advance(f"Cross-check: {step.stage}", step.fraction)
            if step.stage not in self.cross_check_stages:
                self.cross_check_stages.append(step.stage)
                self.changed.emit()

        def done(result: Result) -> None:
            self._session.edit(edits.record_cross_check, run, result)
            self._clear()

        self._warm_up.start()
        work = partial(self._chib, self._session.case.impressions(run.inputs), run)
        self._activity.start("Cross-check", work, done, progress=progress, abandoned=self._clear)

    def _chib(self, impressions: tuple[Impression, Impression], run: Run, job: Job) -> Result:
        self._warm_up.wait(job)
        from fpstation.comparison.compare import compare
        from fpstation.models.parameter_file import parameters_from

        load_kernels([CHIB], job.check, lambda: job.report(Progress("Compiling, this once", 0.0)))
        published = next(result for result in run.results if result.model == "published")
        settings = replace(published.settings, method="chib", chains=0, explain=False)
        parameters = parameters_from(published.model, published.parameters)
        print, mark = impressions
        return compare(print, mark, parameters=parameters, **vars(settings), **self._steering(job))

    def _stream(self, result: Result | None) -> None:
        if result is not None:
            first = not self._partial
            self._partial[result.model] = result
            if first:
                self._refresh()
            elif not self._pause.isActive():
                self._pause.start()

    def _clear(self) -> None:
        self.inputs, self._partial, self.cross_check_stages = None, {}, []
        self._refresh()

    def _refresh(self) -> None:
        self._pause.stop()
        case, both = self._session.case, self._session.both()
        self.shown = None
        if self.inputs is not None and self.under_way and self._partial:
            edited = not all(
                case.items[then.id].same_evidence(then)
                for then in (self.inputs.mark, self.inputs.print)
            )
            self.shown = ShownResult(self.inputs, tuple(self._partial.values()), None, edited)
        elif both and (run := case.latest_run(*both)):
            self.shown = ShownResult(run.inputs, run.results, run, case.out_of_date(run))
        self.aligned = shown_alignment(self._session, self.shown)
        self.changed.emit()
