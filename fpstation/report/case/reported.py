"""One mark against one print, as a report sees it."""

import json
from dataclasses import dataclass
from functools import cached_property, lru_cache

from fpstation.calibration.calibration import Calibration, calibration_from
from fpstation.case import Case, Comparison, Item, Run
from fpstation.case.cautioning.words import weight
from fpstation.core import InputError, Result
from fpstation.report.case.words import shortened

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
    def title(self) -> str:
        return f"{shortened(self.mark.label)} against {shortened(self.print.label)}"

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
    def basis(self) -> Calibration | None:
        """The calibration that gave the figure. Under `ridges` it may be the minutiae's own."""
        calibration, calibrated = self.calibration, self.result and self.result.calibrated
        if calibration and calibrated and calibrated.source != calibration.source:
            return calibration.minutiae_alone or calibration
        return calibration

    @property
    def by_minutiae_alone(self) -> bool:
        return (
            self.basis is not None
            and self.result is not None
            and self.basis.model != self.result.model
        )

    @property
    def detailed(self) -> Result | None:
        """The result, unless only its figure was kept, as Compare All does."""
        return None if self.run and self.run.brief else self.result

    @property
    def weight(self) -> float:
        """The log10 of the figure, calibrated if it can be. With no result it is 0."""
        return weight(self.result) if self.result else 0.0

    @property
    def aligned(self) -> bool:
        """Whether the model's findings give reason to show the mark at its place on the print."""
        return self.weight > 0 and len(self.model_rows) >= _FEWEST_FOR_ALIGNMENT

    @property
    def concluded_on(self) -> int:
        """The print's id, or its subject's if only a conclusion about that person covers it."""
        subject = self.print.subject
        if subject is None or self.comparison.conclusion or self.comparison.verification:
            return self.print.id
        whole = self.case.comparison(self.mark.id, subject).conclusion
        covers = whole and whole.verdict and whole.verdict.direction <= 0
        return subject if covers else self.print.id

    @property
    def concluded_same(self) -> bool:
        """Whether the examiner or the verifier concluded for the same source."""
        stated = self.comparison.conclusion, self.comparison.verification
        return any(each and each.verdict and each.verdict.direction > 0 for each in stated)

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


def candidates(case: Case, mark: int | None, print: int | None) -> list[ReportedPair]:
    """The comparisons that fit a choice: those with a full run, else any that were worked on."""
    pairs = [
        ReportedPair(case, m, p)
        for m in case.marks
        for p in case.prints
        if mark in (None, m.id) and print in (None, p.id)
    ]
    if len(pairs) == 1:
        return pairs
    singly = [pair for pair in pairs if pair.latest and not pair.latest.brief]
    by_hand = [pair for pair in pairs if pair.comparison != Comparison()]
    return singly or by_hand or [pair for pair in pairs if pair.latest]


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
