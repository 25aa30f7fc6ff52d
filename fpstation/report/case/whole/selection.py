"""Chooses which of a mark's comparisons are set out in full. The rest are a line in its table."""

from fpstation.case import Case, Comparison, MarkRow
from fpstation.case.cautioning import people
from fpstation.case.cautioning.words import weight
from fpstation.report.case.reported import ReportedPair

#: The log10 of a figure that a reader would want to see, whatever the examiner made of it.
_NOTABLE = 1.0
#: So many comparisons are added that were worked singly, but of which there is nothing to tell.
_MOST_PLAIN = 3


def selected(case: Case, row: MarkRow) -> list[ReportedPair]:
    """Those concluded for the same source come first, and then the highest."""
    pairs = [ReportedPair(case, row.mark, print) for print in case.prints]
    pairs.sort(key=lambda pair: (not pair.concluded_same, -_raw(pair)))
    # A subject with no run is represented by its first print, should its conclusions be in doubt.
    leading = {cell.best.id for cell in row.cells if cell.best}
    leading |= {c.column.prints[0].id for c in row.cells if not c.best and c.column.prints}
    highest = max((pair for pair in pairs if pair.latest), key=_raw, default=None)
    chosen = {
        pair.print.id
        for pair in pairs
        if pair is highest or _telling(pair, leads=pair.print.id in leading)
    }
    plain = [pair.print.id for pair in pairs if pair.print.id not in chosen and _worked(pair)]
    return [pair for pair in pairs if pair.print.id in chosen.union(plain[:_MOST_PLAIN])]


def _raw(pair: ReportedPair) -> float:
    return pair.latest.result.log10_lr if pair.latest else -float("inf")


def _worked(pair: ReportedPair) -> bool:
    return pair.comparison != Comparison() or bool(pair.latest and not pair.latest.brief)


def _telling(pair: ReportedPair, leads: bool) -> bool:
    """Whether a comparison links the mark to the print, ever did, or is in dispute."""
    case, mark, print, run = pair.case, pair.mark.id, pair.print.id, pair.run
    earlier = (each for each in case.runs_of(mark, print) if each is not run)
    if (
        pair.concluded_same
        or pair.comparison.pairs
        or (run and run.result.other_reading)
        or any(weight(each.result) >= _NOTABLE > pair.weight for each in earlier)
    ):
        return True
    if not leads and pair.comparison == Comparison():
        return False
    return bool(
        pair.weight >= _NOTABLE
        or (run and people.conflicting_conclusions(case, run))
        or people.verifier_differs(case, mark, print)
    )
