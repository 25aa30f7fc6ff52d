"""The cautions of the card."""

from typing import NamedTuple

from fpstation.case import Case, Run, cautions
from fpstation.gui.state.late_imports import IMPORTING

#: The card has a place of its own for these.
_SHOWN_ELSEWHERE = {"other_reading", "out_of_date"}


class Triage(NamedTuple):
    amber: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()


def triage(case: Case, both: tuple[int, int], run: Run | None) -> Triage:
    """For a worker thread."""
    if run is not None:
        with IMPORTING:
            import fpstation.calibration.calibration  # noqa: F401

    found = [each for each in cautions(case, *both) if each.code not in _SHOWN_ELSEWHERE]
    return Triage(tuple(each.short for each in found if each.amber))
