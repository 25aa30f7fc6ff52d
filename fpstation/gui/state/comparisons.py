"""Runs comparisons, streams their partial results, and enters the finished ones in the case."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from fpstation.case import Case, Edit, Inputs, Item, Role, Run, edits
from fpstation.comparison.warm_up import warm_up
from fpstation.core import Alignment, Configuration, InputError, Progress, Result
from fpstation.core.models import PUBLISHED
from fpstation.core.other_reading import OtherReading
from fpstation.core.wording import raw_figure
from fpstation.gui.state.jobs import Activity, Job
from fpstation.gui.state.options import Options
from fpstation.gui.state.session import Session
from fpstation.gui.state.shown_result import ShownAlignment, ShownResult, shown_alignment
from fpstation.gui.state.warm_up import WarmUp

#: Partial results are shown no more often than this, in milliseconds. The first is shown at once.
_STREAM_INTERVAL = 120
_NO_MATCH = (
    "At no scale does the mark clearly match this print, so its scale is still unknown. That is no "
    "finding: try another print, or measure something of known length in the photograph."
)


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
    #: The pairs of the mark and the print that are shown have just been worked out.
    finished = Signal()

    def __init__(self, session: Session, activity: Activity, warm_up: WarmUp) -> None:
        super().__init__(session)
        self.options = Options()
        #: The result for the mark and the print that are shown.
        self.shown: ShownResult | None = None
        self.aligned: ShownAlignment | None = None
        #: What is being compared now.
        self.inputs: Inputs | None = None
        self._session, self._activity, self._warm_up = session, activity, warm_up
        self._partial: dict[str, Result] = {}
        #: The brief run last shown, the job that works out its pairs, and what that job found.
        self._brief: Run | None = None
        self._pairing: Job | None = None
        self._paired: Result | None = None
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
        """The mark and the print that are shown. A mark that is not ready unveils no print."""
        session, mark = self._session, self._session.item(Role.MARK)
        if session.print_hidden and mark and (faults := faults_of(session.case, [mark])):
            session.failed.emit(InputError(faults[mark.id]))
            return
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
        results = examine(print, mark, **keywords, **self._run_by(job))
        record = partial(
            edits.record_run,
            inputs=inputs,
            results=results,
            calibration=keywords.get("calibration"),
        )
        return recording(case, record)

    def _run_by(self, job: Job) -> dict[str, Any]:
        executor = self._activity.jobs.executor
        return {"executor": executor, "progress": job.report, "cancelled": job.cancelled}

    def estimate_scale(self) -> None:
        """For a photograph with no ruler. A scale that matches is entered, and then compared."""
        session = self._session
        session.hide_print(False)
        if (both := session.both()) is None:
            return
        inputs = session.case.inputs(*both)
        if faults := faults_of(session.case, [inputs.print]):
            session.failed.emit(InputError(faults[inputs.print.id]))
            return
        print, mark = session.case.impressions(inputs)

        def work(job: Job) -> OtherReading | None:
            self._warm_up.wait(job)
            from fpstation.comparison import readings

            return readings.estimate_scale(print, mark, cancelled=job.cancelled)

        def apply(case: Case, reading: OtherReading) -> Edit:
            if not case.unchanged(inputs.mark):
                raise InputError(
                    "The mark was edited meanwhile, so no scale was set. Compare again."
                )
            return edits.read_otherwise(case, *both, reading)

        def done(reading: OtherReading | None) -> None:
            if reading is None:
                session.failed.emit(InputError(_NO_MATCH))
            elif session.edit(apply, reading):
                self.begin(session.case.inputs(*both))

        self._warm_up.start()
        self._activity.start("Estimating the scale", work, done)
        session.edit(edits.start_run, inputs)

    def cross_check(self) -> None:
        """Repeat the shown run's `published` figure by Chib's method."""
        if self.shown is None or (run := self.shown.run) is None:
            return

        def progress(step: Progress) -> None:
            self._activity.advance(f"Cross-check: {step.stage}", step.fraction)

        def done(result: Result) -> None:
            self._session.edit(edits.record_cross_check, run, result)
            self._activity.said.emit(
                f"By Chib’s method the published model’s raw log₁₀ Λ is {raw_figure(result)}. "
                "Details has both figures."
            )

        self._warm_up.start()
        work = partial(self._chib, self._session.case, run)
        self._activity.start("Cross-check", work, done, progress=progress)

    def _chib(self, case: Case, run: Run, job: Job) -> Result:
        self._warm_up.wait(job)
        warm_up({"chib"}, job.check, lambda: job.report(Progress("Compiling, this once", 0.0)))
        published = next(result for result in run.results if result.model == PUBLISHED.name)
        return self._repeat(case, run, published, job, method="chib", chains=0, explain=False)

    def _with_pairs(self, run: Run) -> Result | None:
        """A brief run keeps no pairs, so they are worked out again whenever it is looked at.

        Nothing of that enters the case: looking must not change what the case says.
        """

        def done(result: Result) -> None:
            self._paired = result
            self._refresh()
            if self.shown and self.shown.run is run:
                self.finished.emit()

        if run is not self._brief and not (self._session.in_overview or self.under_way):
            if self._pairing is not None:
                self._pairing.cancel()
            self._brief, self._paired = run, None
            self._warm_up.start()
            work = partial(self._find_pairs, self._session.case, run)
            self._pairing = self._activity.jobs.start(work, done)
        return self._paired if run is self._brief else None

    def _find_pairs(self, case: Case, run: Run, job: Job) -> Result:
        found = self._repeat(case, run, run.result, job, explain=True)
        explained = ("pairs", "alignment", "leave_one_out")
        return replace(run.result, **{name: getattr(found, name) for name in explained})

    def _repeat(self, case: Case, run: Run, result: Result, job: Job, **changes: Any) -> Result:
        """One of a run's results again, with some of its settings changed."""
        self._warm_up.wait(job)
        from fpstation.comparison.compare import compare
        from fpstation.models.parameter_file import parameters_from

        settings = replace(result.settings, **changes)
        parameters = parameters_from(result.model, result.parameters)
        print, mark = case.impressions(run.inputs)
        return compare(print, mark, parameters=parameters, **vars(settings), **self._run_by(job))

    def _stream(self, result: Result | None) -> None:
        if result is not None:
            first = not self._partial
            self._partial[result.model] = result
            if first:
                self._refresh()
            elif not self._pause.isActive():
                self._pause.start()

    def _clear(self) -> None:
        self.inputs, self._partial = None, {}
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
            stale = case.out_of_date(run)
            paired = self._with_pairs(run) if run.brief and not stale else None
            results = (paired,) if paired else run.results
            self.shown = ShownResult(run.inputs, results, run, stale, run.brief and not paired)
        self.aligned = shown_alignment(self._session, self.shown)
        self.changed.emit()
