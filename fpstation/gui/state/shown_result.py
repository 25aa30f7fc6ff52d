"""The result that the window shows, finished or not, and how it lays the mark on the print."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from fpstation.case import Inputs, Item, Role, Run
from fpstation.core import Alignment, Pair, Result
from fpstation.core.alignment import own_alignment
from fpstation.core.result import PAIRED
from fpstation.gui.state.session import Session

#: A print minutia's id and a mark minutia's id, as in the examiner's own pairs.
PairKey = tuple[int, int]


@dataclass(frozen=True, eq=False)
class ShownResult:
    """`results` has the chosen model first. `run` is None while the comparison is under way.

    It is `figure_only` while a brief run's pairs have not been worked out.
    """

    inputs: Inputs
    results: tuple[Result, ...]
    run: Run | None = None
    out_of_date: bool = False
    figure_only: bool = False

    @property
    def result(self) -> Result:
        return self.results[0]

    @cached_property
    def pairs(self) -> dict[PairKey, Pair]:
        prints, marks = self.inputs.print.ids, self.inputs.mark.ids
        return {(prints[pair.print], marks[pair.mark]): pair for pair in self.result.pairs}

    @cached_property
    def matching(self) -> frozenset[PairKey]:
        return frozenset(key for key, pair in self.pairs.items() if pair.probability > PAIRED)

    @property
    def without(self) -> dict[int, float]:
        """The raw log10 Λ with each mark minutia left out."""
        return dict(zip(self.inputs.mark.ids, self.result.leave_one_out, strict=False))

    @property
    def aligns(self) -> bool:
        """Whether the alignment means something. Unrelated fingers have a best one too."""
        return self.result.log10_lr > 0 and len(self.matching) >= 2

    def disputes(self, key: PairKey) -> bool:
        """Whether the posterior rejects one of the examiner's pairs that it had the chance to."""
        weighed = key[0] in self.inputs.print.minutiae and key[1] in self.inputs.mark.minutiae
        return weighed and not self.figure_only and key not in self.matching

    def alignment(self, mark: Item, print: Item) -> Alignment | None:
        """It outlives edits of the mark-up, but not another image or a mirroring."""
        fits = all(
            (then.serial, then.mirrored) == (now.serial, now.mirrored)
            for then, now in ((self.inputs.mark, mark), (self.inputs.print, print))
        )
        return self.result.alignment if fits else None


class ShownAlignment(NamedTuple):
    """It rests on `pairs`. A `doubtful` one is only the best that the model found in a non-mate."""

    alignment: Alignment
    pairs: tuple[PairKey, ...]
    doubtful: bool = False


def shown_alignment(session: Session, shown: ShownResult | None) -> ShownAlignment | None:
    """The model's, if it favours the same finger; else the examiner's; else the model's best."""
    mark, print = session.item(Role.MARK), session.item(Role.PRINT)
    if mark is None or print is None:
        return None
    found = None
    if shown is not None and (alignment := shown.alignment(mark, print)):
        pairs = (
            key for key in shown.matching if key[0] in print.minutiae and key[1] in mark.minutiae
        )
        found = ShownAlignment(alignment, tuple(sorted(pairs)), not shown.aligns)
    if found and not found.doubtful:
        return found
    case = session.case
    own = case.comparison(mark.id, print.id).pairs
    if len(own) >= 2:
        rows = [(print.ids.index(p), mark.ids.index(m)) for p, m in own]
        if alignment := own_alignment(case.impression(print.id), case.impression(mark.id), rows):
            return ShownAlignment(alignment, own)
    return found
