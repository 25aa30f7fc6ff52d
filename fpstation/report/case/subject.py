"""The comparison that a report is about."""

import json
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fpstation.calibration.calibration import Calibration, calibration_from
from fpstation.case import Case, Comparison, Item, Run
from fpstation.core import Impression, InputError, Result
from fpstation.imaging.adjustments import render

_FEWEST_FOR_ALIGNMENT = 3


@dataclass(frozen=True)
class Subject:
    """A run that is up to date, in its case. `filed` says that the case has a file."""

    case: Case
    run: Run
    filed: bool = True

    @classmethod
    def chosen(cls, case: Case, mark: int | None, print: int | None) -> "Subject":
        runs = [
            run
            for m in case.marks
            for p in case.prints
            if mark in (None, m.id) and print in (None, p.id)
            if (run := case.latest_run(m.id, p.id))
        ]
        names = [
            f"{case.item(r.inputs.mark.id).name} against {case.item(r.inputs.print.id).name}"
            for r in runs
        ]
        if not runs:
            raise InputError("There is no result to report. Compare the mark with the print first.")
        if len(runs) > 1:
            raise InputError(f"Choose with --mark and --print among: {'; '.join(names)}.")
        if case.out_of_date(runs[0]):
            raise InputError(
                f"The result for {names[0]} is out of date: one of them has been edited since. "
                "Compare them again, then write the report."
            )
        return cls(case, runs[0])

    @property
    def mark(self) -> Item:
        return self.case.item(self.run.inputs.mark.id)

    @property
    def print(self) -> Item:
        return self.case.item(self.run.inputs.print.id)

    @property
    def result(self) -> Result:
        return self.run.result

    @property
    def comparison(self) -> Comparison:
        return self.case.comparison(self.mark.id, self.print.id)

    @cached_property
    def calibration(self) -> Calibration | None:
        digest = self.run.calibration
        return calibration_from(json.loads(self.case.contents[digest])) if digest else None

    @property
    def aligned(self) -> bool:
        """Whether the findings give reason to show the mark at its place on the print."""
        result = self.result
        weight = result.calibrated.log10_lr if result.calibrated else result.log10_lr
        return weight > 0 and len(result.matching) >= _FEWEST_FOR_ALIGNMENT

    @cached_property
    def pictures(self) -> dict[int, np.ndarray]:
        """The images as the examiner adjusted them, by item id."""
        return {
            item.id: render(item.picture.pixels(self.case.contents), item.adjustments)
            for item in (self.mark, self.print)
            if item.picture
        }

    def impression(self, item: Item) -> Impression:
        return self.case.impression(item.id)
