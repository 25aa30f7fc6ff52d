"""Estimates the scale of a photograph that has no ruler, from its match with the print."""

from fpstation.case import Case, Edit, edits
from fpstation.core import InputError
from fpstation.core.other_reading import OtherReading
from fpstation.gui.state.comparisons import faults_of
from fpstation.gui.state.jobs import Job
from fpstation.gui.state.window_state import WindowState

_NO_MATCH = (
    "At no scale does the mark clearly match this print, so its scale is still unknown. That is no "
    "finding: try another print, or measure something of known length in the photograph."
)


def estimate_scale(state: WindowState) -> None:
    """If a scale is found, it is entered as one edit, and the two are compared."""
    session = state.session
    session.hide_print(False)
    if (both := session.both()) is None:
        return
    inputs = session.case.inputs(*both)
    if faults := faults_of(session.case, [inputs.print]):
        session.failed.emit(InputError(faults[inputs.print.id]))
        return
    print, mark = session.case.impressions(inputs)

    def work(job: Job) -> OtherReading | None:
        state.warm_up.wait(job)
        from fpstation.comparison import readings

        return readings.estimate_scale(print, mark, cancelled=job.cancelled)

    def apply(case: Case, reading: OtherReading) -> Edit:
        if not case.unchanged(inputs.mark):
            raise InputError("The mark was edited meanwhile, so no scale was set. Compare again.")
        return edits.read_otherwise(case, *both, reading)

    def done(reading: OtherReading | None) -> None:
        if reading is None:
            session.failed.emit(InputError(_NO_MATCH))
        elif session.edit(apply, reading):
            state.comparisons.begin(session.case.inputs(*both))

    state.warm_up.start()
    state.activity.start("Estimating the scale", work, done)
    session.edit(edits.start_run, inputs)
