"""Which warnings are amber. Amber is only for what could change the reported figure."""

from typing import NamedTuple

from fpstation.case import Case, Run, cautions
from fpstation.case.records import expanded
from fpstation.core import Notice
from fpstation.gui.state.late_imports import IMPORTING

#: These say that the raw figure may be somewhat off, which a figure far beyond its bound survives.
_OF_DEGREE = {
    "pattern_area",
    "many_unpaired",
    "tolerance_missed",
    "count_not_calibrated",
    "ppi_assumed",
    "same_point",
}
#: These tell how the result came about. The card says them quietly.
_PROVENANCE = {"reading_applied", "reading_dismissed", "found_by_search", "unchecked"}
#: The card has a place of its own for the other reading.
_SHOWN_ELSEWHERE = {"other_reading", "reading_pending"}


class Triage(NamedTuple):
    amber: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()


def triage(case: Case, both: tuple[int, int], run: Run | None) -> Triage:
    """For a worker thread. Whatever has a code that is not known here is amber."""
    if run is not None:
        with IMPORTING:
            import fpstation.calibration.calibration  # noqa: F401

    notices: tuple[Notice, ...] = (*cautions(case, *both), *(run.result.notices if run else ()))
    quiet = _SHOWN_ELSEWHERE | _PROVENANCE
    if run is not None and _far_beyond_bound(case, run):
        quiet |= _OF_DEGREE
    remarks = [each.message for each in notices if each.code in _PROVENANCE]
    if run is not None and (tried := case.fingers_tried(both[0])) > 1:
        remarks.insert(0, f"This finger is one of {tried:,} tried.")
    amber = (each for each in notices if each.could_change_figure and each.code not in quiet)
    return Triage(tuple(each.message for each in amber), tuple(remarks))


def _far_beyond_bound(case: Case, run: Run) -> bool:
    """Whether the figure would stay at its upper bound even if half of the raw log were lost."""
    from fpstation.calibration.calibration import calibration_from

    if run.calibration is None:
        return False
    calibration, result = calibration_from(expanded(case.contents[run.calibration])), run.result
    by_ridges = result.by_ridges and result.by_ridges / 2
    return calibration.apply(result.log10_lr / 2, result.mark_count, by_ridges).bound == "upper"
