"""What to tell an examiner before a report is exported: the marks that are not yet dealt with."""

from fpstation.case.account import Account
from fpstation.case.progress import Cell, ToDo, overview
from fpstation.case.state import Case
from fpstation.core.wording import listed

#: The steps that are left while a conclusion covers only some of a subject's prints.
_BEFORE_CONCLUDING = (ToDo.MARK_MINUTIAE, ToDo.PREPARE_PRINTS, ToDo.COMPARE, ToDo.CONCLUDE)


def unfinished(
    case: Case, pair: tuple[int, int] | None = None, most_named: int | None = None
) -> tuple[str, ...]:
    """Sentences about the whole case, or about the mark and the print whose ids are in `pair`."""
    marks = list(case.marks) if pair is None else [case.items[pair[0]]]
    unanalysed = [f"“{mark.label}”" for mark in marks if mark.analysis.value is None]
    unconcluded = []
    if pair is None:
        rows = overview(case).rows
        unconcluded = [f"“{row.mark.label}”" for row in rows if any(map(_is_open, row.cells))]
    elif not Account.of(case, pair[0]).conclusion(pair[1]):
        unconcluded = [f"“{marks[0].label}” against “{case.items[pair[1]].label}”"]
    return tuple(
        f"Not yet {step}: {listed(names, most_named or len(names))}."
        for step, names in (("analysed", unanalysed), ("concluded", unconcluded))
        if names
    )


def _is_open(cell: Cell) -> bool:
    return cell.to_do in _BEFORE_CONCLUDING or (not cell.conclusion and cell.to_do != ToDo.NOTHING)
