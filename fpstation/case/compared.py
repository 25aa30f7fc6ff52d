"""One mark, and one mark against one print, as the cautions and the reports see them."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

from fpstation.case.account import Account
from fpstation.case.details import Comparison
from fpstation.case.item import Item
from fpstation.case.records import expanded
from fpstation.case.run import Run
from fpstation.case.state import Case
from fpstation.core import Result

if TYPE_CHECKING:
    from fpstation.calibration.calibration import Calibration


def weight(result: Result) -> float:
    """The log10 of the figure that is reported: the calibrated one, if there is one."""
    return result.calibrated.log10_lr if result.calibrated else result.log10_lr


def strength(run: Run) -> tuple[float, float]:
    """The order in which runs speak for a person, the greatest first.

    It is by the raw figure, since calibrated ones tie at their bound. But one finger's earned
    support for different fingers must not speak for another, of which nothing could be told.
    """
    return min(weight(run.result), 0.0), run.result.log10_lr


def standing_result(case: Case, run: Run) -> Result:
    """A run's result, less the warning of another finger if the examiner dismissed that.

    The figure is the same, and gets the verbal phrase that the warning withheld.
    """
    if not run.result.on_stray or case.on_stray(run):
        return run.result
    result = replace(
        run.result, notices=tuple(n for n in run.result.notices if n.code != "other_finger")
    )
    if result.calibrated and run.calibration:
        phrase = _calibration(case.contents[run.calibration]).of(result).phrase
        return replace(result, calibrated=replace(result.calibrated, phrase=phrase))
    return result


@dataclass(frozen=True)
class Examined:
    """A mark, against all the prints of its case."""

    case: Case
    mark: Item

    @property
    def account(self) -> Account:
        return Account.of(self.case, self.mark.id)

    @cached_property
    def run(self) -> Run | None:
        """The run to report, which is the strongest. One that is out of date is never reported."""
        best = next(iter(self.case.ranking(self.mark.id)), None)
        return None if not best or self.case.out_of_date(best) else best

    @cached_property
    def result(self) -> Result | None:
        return standing_result(self.case, self.run) if self.run else None

    @property
    def weight(self) -> float:
        """With no result it is 0."""
        return weight(self.result) if self.result else 0.0

    def concerns(self, about: int) -> bool:
        """Whether a verdict on that print or subject bears on what is being looked at."""
        return True


@dataclass(frozen=True)
class Compared(Examined):
    print: Item

    @property
    def comparison(self) -> Comparison:
        return self.case.comparison(self.mark.id, self.print.id)

    @cached_property
    def latest(self) -> Run | None:
        """The run that counts, even if it is out of date."""
        return self.case.latest_run(self.mark.id, self.print.id)

    @cached_property
    def run(self) -> Run | None:
        return None if not self.latest or self.case.out_of_date(self.latest) else self.latest

    @property
    def settled(self) -> Run | None:
        """The run, unless its figure is in doubt, and so states nothing."""
        return self.run if self.run and not self.case.doubt(self.run) else None

    @property
    def calibration(self) -> "Calibration | None":
        digest = self.run.calibration if self.run else None
        return _calibration(self.case.contents[digest]) if digest else None

    @property
    def concluded_same(self) -> bool:
        """Whether the examiner, or any verifier, concluded for this print's finger."""
        opinions = (*(o for o in self.account.examiners if o.stands), *self.account.verifiers)
        return any(each.links and each.about == self.print.id for each in opinions)

    def concerns(self, about: int) -> bool:
        return about in (self.mark.id, self.print.id, self.print.subject)


@lru_cache(maxsize=4)
def _calibration(stored: bytes) -> "Calibration":
    from fpstation.calibration.calibration import calibration_from  # It would slow the start.

    return calibration_from(expanded(stored))
