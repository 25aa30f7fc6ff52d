"""What to tell an examiner before a report is exported: the marks that are not yet dealt with."""

from fpstation.case.account import Account
from fpstation.case.item import Item
from fpstation.case.progress import Cell, ToDo, overview
from fpstation.case.state import Case

#: The steps that are left while a conclusion covers only some of a subject's prints.
_BEFORE_CONCLUDING = (ToDo.MARK_MINUTIAE, ToDo.PREPARE_PRINTS, ToDo.COMPARE, ToDo.CONCLUDE)


def unfinished(
    case: Case, pair: tuple[int, int] | None = None, most_named: int | None = None
) -> tuple[str, ...]:
    """Sentences about the whole case, or about the mark and the print whose ids are in `pair`."""
    if pair is None:
        marks = list(case.marks)
        unconcluded = [row.mark for row in overview(case).rows if any(map(_is_open, row.cells))]
    else:
        marks = [case.items[pair[0]]]
        unconcluded = [] if Account.of(case, pair[0]).conclusion(pair[1]) else marks
    lists = {
        "analysed": [mark for mark in marks if mark.analysis.value is None],
        "concluded": unconcluded,
    }
    return tuple(
        f"Not yet {step}: {_named(left, most_named)}." for step, left in lists.items() if left
    )


def _is_open(cell: Cell) -> bool:
    return cell.to_do in _BEFORE_CONCLUDING or (not cell.conclusion and cell.to_do != ToDo.NOTHING)


def _named(marks: list[Item], most: int | None) -> str:
    names = [f"“{mark.label}”" for mark in marks[:most]]
    more = len(marks) - len(names)
    return ", ".join(names) + (f" and {more} more" if more else "")
