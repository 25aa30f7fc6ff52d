"""The marks of a case against its subjects: what was found, and what is still to do."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

from fpstation.case.details import Comparison, Conclusion, SubjectRole, Verdict
from fpstation.case.item import Item
from fpstation.case.run import Run
from fpstation.case.state import Case
from fpstation.core.analysis import MarkValue
from fpstation.core.configuration import MIN_MINUTIAE


class ToDo(StrEnum):
    """The next step, in the order of the work. Each value is also its caption."""

    ANALYSE = "analyse the mark"
    MARK_MINUTIAE = "mark its minutiae"
    PREPARE_PRINTS = "mark the prints’ minutiae"
    COMPARE = "compare"
    COMPARE_AGAIN = "compare again"
    SETTLE_READING = "apply or dismiss the other reading"
    CONCLUDE = "conclude"
    VERIFY = "verify"
    RESOLVE = "resolve the disagreement"
    NOTHING = ""


@dataclass(frozen=True)
class Column:
    """A subject, or a print that belongs to none. `id` is that of the one or the other."""

    id: int
    name: str
    role: SubjectRole | None
    prints: tuple[Item, ...]


@dataclass(frozen=True, kw_only=True)
class Cell:
    """One mark against one column. `run` is that of the `best` print alone.

    Figures are never combined: several impressions of one finger are not independent evidence.
    `concluded_on` is the id of the print or the subject that the conclusions are about.
    """

    column: Column
    best: Item | None
    run: Run | None
    out_of_date: bool
    reading_pending: bool
    fingers_tried: int
    fingers: int
    conclusion: Conclusion | None
    verification: Conclusion | None
    concluded_on: int | None
    to_do: ToDo


@dataclass(frozen=True)
class MarkRow:
    mark: Item
    to_do: ToDo
    cells: tuple[Cell, ...]


@dataclass(frozen=True)
class Overview:
    columns: tuple[Column, ...]
    rows: tuple[MarkRow, ...]


def overview(case: Case) -> Overview:
    columns = (
        *(Column(s.id, s.name, s.role, case.prints_of(s.id)) for s in case.subjects.values()),
        *(Column(item.id, item.label, None, (item,)) for item in case.prints_of(None)),
    )
    return Overview(columns, tuple(_row(case, mark, columns) for mark in case.marks))


def _row(case: Case, mark: Item, columns: tuple[Column, ...]) -> MarkRow:
    stated = [_stated(case, mark, column) for column in columns]
    identified = any(_verdict(each.conclusion) is Verdict.IDENTIFICATION for _, each, _ in stated)
    # A mark of no value, or one whose source has been found, needs no more comparisons.
    no_value = mark.analysis.value is MarkValue.NO_VALUE
    cells = tuple(
        _cell(case, mark, column, *each, closed=identified or no_value)
        for column, each in zip(columns, stated, strict=True)
    )
    steps = {cell.to_do for cell in cells}
    if mark.analysis.value is None:
        steps.add(ToDo.ANALYSE)
    if not cells and not no_value and len(mark.minutiae) < MIN_MINUTIAE:
        steps.add(ToDo.MARK_MINUTIAE)
    return MarkRow(mark, next((step for step in ToDo if step in steps), ToDo.NOTHING), cells)


def _stated(case: Case, mark: Item, column: Column) -> tuple[int | None, Comparison, bool]:
    """The conclusion that speaks for a column: what it is about, and whether it covers them all.

    One finger's exclusion does not exclude a person, but one finger's identification names them.
    """
    about = [(p, case.comparison(mark.id, p.id)) for p in column.prints]
    about = [(p, each) for p, each in about if _verdict(each.conclusion)]
    order = [*Verdict]
    about.sort(key=lambda both: order.index(_verdict(both[1].conclusion) or Verdict.NO_VALUE))
    leading = _verdict(about[0][1].conclusion) if about else None
    if leading and leading.direction > 0:
        return about[0][0].id, case.covering(mark.id, about[0][0].id), True
    if _verdict((whole := case.comparison(mark.id, column.id)).conclusion):
        for item in column.prints:
            found = case.comparison(mark.id, item.id).verification
            if found and found.verdict and found.verdict.direction > 0:
                whole = replace(whole, verification=found)
        return column.id, whole, True
    if not about:
        return None, Comparison(), False
    covered = _fingers(p for p, _ in about) == _fingers(column.prints)
    return about[0][0].id, about[0][1], covered


def _cell(
    case: Case,
    mark: Item,
    column: Column,
    about: int | None,
    stated: Comparison,
    concluded: bool,
    closed: bool,
) -> Cell:
    runs = [run for p in column.prints if (run := case.latest_run(mark.id, p.id))]
    current = [run for run in runs if not case.out_of_date(run)]
    run = max(current or runs, key=lambda each: each.result.log10_lr, default=None)
    waiting = [(r.log10_lr, each) for each in current if (r := case.pending_reading(each))]
    promised, pending = max(waiting, key=lambda both: both[0], default=(0.0, None))
    if pending and run and promised > run.result.log10_lr:
        run = pending  # This finger would be the best, were the mark read otherwise.
    usable = {p.id for p in column.prints if len(p.minutiae) >= MIN_MINUTIAE}
    missing = usable - {each.inputs.print.id for each in current}
    verified = _verdict(stated.verification)
    steps = (
        (pending, ToDo.SETTLE_READING),
        (concluded and run and not current, ToDo.COMPARE_AGAIN),
        (concluded and not verified, ToDo.VERIFY),
        (concluded and verified != _verdict(stated.conclusion), ToDo.RESOLVE),
        (concluded or closed, ToDo.NOTHING),
        (len(mark.minutiae) < MIN_MINUTIAE, ToDo.MARK_MINUTIAE),
        (not usable, ToDo.PREPARE_PRINTS),
        (missing and len(current) < len(runs), ToDo.COMPARE_AGAIN),
        (missing, ToDo.COMPARE),
    )
    return Cell(
        column=column,
        best=case.items[run.inputs.print.id] if run else None,
        run=run,
        out_of_date=bool(runs) and not current,
        reading_pending=bool(run and case.pending_reading(run)),
        fingers_tried=_fingers(case.items[each.inputs.print.id] for each in runs),
        fingers=_fingers(column.prints),
        conclusion=stated.conclusion,
        verification=stated.verification,
        concluded_on=about,
        to_do=next((step for due, step in steps if due), ToDo.CONCLUDE),
    )


def _fingers(prints: Iterable[Item]) -> int:
    return len({key for item in prints for key in item.finger_keys})


def _verdict(conclusion: Conclusion | None) -> Verdict | None:
    return conclusion.verdict if conclusion else None
