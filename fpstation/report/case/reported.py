"""One mark against one print, as a report sees it."""

from dataclasses import dataclass
from functools import cached_property

from fpstation.calibration import old_rule
from fpstation.calibration.calibration import Calibration
from fpstation.case import Case, Caution, Comparison
from fpstation.case.caution_table import cautions_of
from fpstation.case.compared import Compared
from fpstation.core import InputError, Result
from fpstation.report.case.words import shortened

_FEWEST_FOR_ALIGNMENT = 3
_MOST_NAMED = 20


@dataclass(frozen=True)
class ReportedPair(Compared):
    """`filed` says that the case has a file, which that of `compare --report` has not."""

    filed: bool = True

    @property
    def name(self) -> str:
        return f"{self.mark.name} against {self.print.name}"

    @property
    def title(self) -> str:
        return f"{shortened(self.mark.label)} against {shortened(self.print.label)}"

    @cached_property
    def cautions(self) -> tuple[Caution, ...]:
        return cautions_of(self)

    @property
    def basis(self) -> Calibration | None:
        """The calibration that gave the figure."""
        calibration = self.calibration
        return calibration.minutiae_alone if calibration and self.by_old_rule else calibration

    @property
    def by_old_rule(self) -> bool:
        """Whether this is a stored run whose figure release 1.1.0 took from the minutiae."""
        calibrated = self.result.calibrated if self.result else None
        return calibrated is not None and old_rule.gave(calibrated)

    @property
    def detailed(self) -> Result | None:
        """The result, unless only its figure was kept, as Compare All does."""
        return None if self.run and self.run.brief else self.result

    @property
    def aligned(self) -> bool:
        """Whether the model's findings give reason to show the mark at its place on the print."""
        return self.weight > 0 and len(self.model_rows) >= _FEWEST_FOR_ALIGNMENT

    @property
    def concluded_on(self) -> int:
        """The print's id, or its subject's if only a conclusion about that person covers it."""
        ours = self.account.conclusion(self.print.id)
        return ours.about if ours and ours.about == self.print.subject else self.print.id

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
