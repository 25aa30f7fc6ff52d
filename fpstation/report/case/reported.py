"""One mark against one print, as a report sees it."""

import json
from dataclasses import dataclass
from functools import cached_property, lru_cache

from fpstation.calibration.calibration import Calibration, calibration_from
from fpstation.case import Case, Comparison, Item, Run
from fpstation.core import InputError, Result

_FEWEST_FOR_ALIGNMENT = 3
_MOST_NAMED = 20


@dataclass(frozen=True)
class ReportedPair:
    """`filed` says that the case has a file, which that of `compare --report` has not."""

    case: Case
    mark: Item
    print: Item
    filed: bool = True

    @property
    def name(self) -> str:
        return f"{self.mark.name} against {self.print.name}"

    @property
    def comparison(self) -> Comparison:
        return self.case.comparison(self.mark.id, self.print.id)

    @cached_property
    def latest(self) -> Run | None:
        """The run that counts, even if it is out of date."""
        return self.case.latest_run(self.mark.id, self.print.id)

    @cached_property
    def run(self) -> Run | None:
        """The run to report. One that is out of date is never reported."""
        return None if not self.latest or self.case.out_of_date(self.latest) else self.latest

    @property
    def result(self) -> Result | None:
        return self.run.result if self.run else None

    @property
    def calibration(self) -> Calibration | None:
        digest = self.run.calibration if self.run else None
        return _calibration(self.case.contents[digest]) if digest else None

    @property
    def aligned(self) -> bool:
        """Whether the model's findings give reason to show the mark at its place on the print."""
        if (result := self.result) is None:
            return False
        weight = result.calibrated.log10_lr if result.calibrated else result.log10_lr
        return weight > 0 and len(result.matching) >= _FEWEST_FOR_ALIGNMENT

    @cached_property
    def own_rows(self) -> dict[int, int]:
        """The examiner's own pairs, as the print's row by the mark's row."""
        marks, prints = self.mark.ids, self.print.ids
        return dict(sorted((marks.index(m), prints.index(p)) for p, m in self.comparison.pairs))

    @cached_property
    def model_rows(self) -> dict[int, int]:
        """The model's pairs, in the same form."""
        return {pair.mark: pair.print for pair in self.result.matching} if self.result else {}

    def refuse_out_of_date(self) -> None:
        if self.latest and not self.run:
            raise InputError(
                f"The result for {self.name} is out of date: one of them has been edited since. "
                "Compare them again, then write the report."
            )


def numbers(item: Item) -> list[int]:
    """The number of the minutia in each row. A pair is known by that of its mark minutia."""
    return list(range(1, len(item.minutiae) + 1))


def candidates(case: Case, mark: int | None, print: int | None) -> list[ReportedPair]:
    """The comparisons that fit a choice: those with a run, or else those worked by hand."""
    pairs = [
        ReportedPair(case, m, p)
        for m in case.marks
        for p in case.prints
        if mark in (None, m.id) and print in (None, p.id)
    ]
    if len(pairs) == 1:
        return pairs
    return [p for p in pairs if p.latest] or [p for p in pairs if p.comparison != Comparison()]


def chosen(case: Case, mark: int | None, print: int | None) -> ReportedPair:
    """The one comparison that is meant. `mark` and `print` may be None where that leaves one."""
    found = candidates(case, mark, print)
    if not found:
        raise InputError(
            "There is no comparison to report. Choose a mark and a print, or report the whole case."
        )
    if len(found) > 1:
        names = "; ".join(pair.name for pair in found[:_MOST_NAMED])
        more = f"; and {len(found) - _MOST_NAMED:,} more" if len(found) > _MOST_NAMED else ""
        raise InputError(
            f"Choose with --mark and --print among: {names}{more}. "
            "Or report them all with --whole-case."
        )
    return found[0]


@lru_cache(maxsize=4)
def _calibration(stored: bytes) -> Calibration:
    return calibration_from(json.loads(stored))
