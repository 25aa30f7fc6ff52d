"""The marks of a case against its subjects: what was found, and what is still to do."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum

from fpstation.case.account import Account, Opinion
from fpstation.case.compared import strength
from fpstation.case.details import SubjectRole, Verdict
from fpstation.case.item import Item, count_fingers
from fpstation.case.run import Run
from fpstation.case.state import Case
from fpstation.core.analysis import MarkValue
from fpstation.core.configuration import MIN_MINUTIAE
from fpstation.core.wording import listed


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

    @property
    def ids(self) -> set[int]:
        """All that a verdict on this column can be about."""
        return {self.id, *(print.id for print in self.prints)}


@dataclass(frozen=True, kw_only=True)
class Cell:
    """One mark against one column. `run` is that of the `best` print alone.

    Figures are never combined: several impressions of one finger are not independent evidence.
    The `conclusion` is `verified` if a verifier agrees with it, and none still differs. The
    `screened` prints, likeliest first, were tried but not weighed: they have no figure, and are
    not excluded. A `lead` is a print that the unmarked photograph pointed to, until it is weighed.
    """

    column: Column
    best: Item | None
    run: Run | None
    out_of_date: bool
    in_doubt: bool
    screened: tuple[Item, ...]
    lead: Item | None
    fingers_tried: int
    fingers: int
    conclusion: Opinion | None
    verified: bool
    to_do: ToDo


@dataclass(frozen=True)
class MarkRow:
    """`promise` orders the work, and is never shown. It is the raw figure of the best run or lead,
    which is that of the cell `likeliest`. `searched` says that leads were looked for.
    """

    mark: Item
    lift: Item
    to_do: ToDo
    cells: tuple[Cell, ...]
    promise: float
    likeliest: Cell | None
    searched: bool


@dataclass(frozen=True)
class Overview:
    columns: tuple[Column, ...]
    rows: tuple[MarkRow, ...]


def overview(case: Case) -> Overview:
    columns = (
        *(Column(s.id, s.name, s.role, case.prints_of(s.id)) for s in case.subjects.values()),
        *(Column(item.id, item.label, None, (item,)) for item in case.prints_of(None)),
    )
    return Overview(columns, tuple(mark_row(case, mark, columns) for mark in case.marks))


def mark_row(case: Case, mark: Item, columns: tuple[Column, ...]) -> MarkRow:
    account = Account.of(case, mark.id)
    identified = any(o.stands and o.verdict is Verdict.IDENTIFICATION for o in account.examiners)
    # A mark of no value, or one whose source has been found, needs no more comparisons.
    no_value = mark.analysis.value is MarkValue.NO_VALUE
    screened, leads = case.covered(mark.id), case.led_to(mark.id)
    cells = tuple(
        _cell(case, mark, each, account, identified or no_value, screened, leads)
        for each in columns
    )
    steps = {cell.to_do for cell in cells}
    if mark.analysis.value is None:
        steps.add(ToDo.ANALYSE)
    if not cells and not no_value and len(mark.minutiae) < MIN_MINUTIAE:
        steps.add(ToDo.MARK_MINUTIAE)
    figures = [(leads[cell.lead.id], cell) for cell in cells if cell.lead]
    figures += [
        ((case.pending_reading(cell.run) or cell.run.result).log10_lr, cell)
        for cell in cells
        if cell.run and not cell.out_of_date
    ]
    promise, likeliest = max(figures, key=lambda each: each[0], default=(0.0, None))
    to_do = next((step for step in ToDo if step in steps), ToDo.NOTHING)
    searched = any(each.mark == mark.serial for each in case.leads(mark.id).values())
    return MarkRow(mark, case.lift_of(mark), to_do, cells, promise, likeliest, searched)


def _conclusion(account: Account, column: Column) -> tuple[Opinion | None, bool]:
    """The conclusion that speaks for a column, and whether it covers all of its prints.

    One finger's exclusion does not exclude a person, but one finger's identification names them.
    """
    ids = column.ids
    stated = {o.about: o for o in account.examiners if o.stands and o.about in ids}
    on_prints = [stated[print.id] for print in column.prints if print.id in stated]
    leading = min(on_prints, key=lambda each: [*Verdict].index(each.verdict), default=None)
    if leading and leading.links:
        return leading, True
    concluded = [print for print in column.prints if print.id in stated]
    if column.id in stated:
        leading = stated[column.id]
        concluded += account.prints_covered(leading)
    return leading, leading is not None and _skin(concluded) == _skin(column.prints)


def _skin(prints: Iterable[Item]) -> set[int]:
    """The fingers shown. A palm, or a print of an unknown finger, stands for itself."""
    return {part for print in prints for part in print.fingers or (-print.serial,)}


def _cell(
    case: Case,
    mark: Item,
    column: Column,
    account: Account,
    closed: bool,
    screened: Mapping[int, Item],
    leads: Mapping[int, float],
) -> Cell:
    conclusion, concluded = _conclusion(account, column)
    checked = conclusion is not None and any(each.stands for each in account.checks(conclusion))
    disputed = any(
        each.open and (each.ours or closed) and {o.about for o in each if o} & column.ids
        for each in account.dissents
    )
    runs = [run for p in column.prints if (run := case.latest_run(mark.id, p.id))]
    current = [run for run in runs if not case.out_of_date(run)]
    run = max(current or runs, key=strength, default=None)
    waiting = [(r.log10_lr, each) for each in current if (r := case.pending_reading(each))]
    promised, pending = max(waiting, key=lambda both: both[0], default=(0.0, None))
    if pending and run and promised > run.result.log10_lr:
        run = pending  # This finger would be the best, were the mark read otherwise.
    usable = {p.id for p in column.prints if len(p.minutiae) >= MIN_MINUTIAE}
    weighed = [case.items[each.inputs.print.id] for each in runs]
    unweighed = column.ids - {print.id for print in weighed}
    passed_over = tuple(print for key, print in screened.items() if key in unweighed)
    missing = usable - {each.inputs.print.id for each in current} - {p.id for p in passed_over}
    steps = (
        (pending, ToDo.SETTLE_READING),
        (concluded and run and not current, ToDo.COMPARE_AGAIN),
        (disputed, ToDo.RESOLVE),
        (concluded and not (checked or case.is_blind_copy), ToDo.VERIFY),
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
        in_doubt=bool(run and case.doubt(run)),
        screened=passed_over,
        lead=next((case.items[key] for key in leads if key in unweighed), None),
        fingers_tried=count_fingers((*weighed, *passed_over)),
        fingers=count_fingers(column.prints),
        conclusion=conclusion,
        verified=checked and not disputed,
        to_do=next((step for due, step in steps if due), ToDo.CONCLUDE),
    )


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
    groundless = [each for mark in marks for each in _groundless(case, mark, pair and pair[1])]
    return tuple(
        f"Not yet {step}: {listed(names, most_named or len(names))}."
        for step, names in (
            ("analysed", unanalysed),
            ("concluded", unconcluded),
            ("given grounds", groundless),
        )
        if names
    )


def _groundless(case: Case, mark: Item, print: int | None) -> Iterator[str]:
    """The exclusions that give no reason at all. Before format 3, none was asked for."""
    account = Account.of(case, mark.id)
    for each in account.examiners if print is None else [account.conclusion(print)]:
        asked = each and each.stands and each.verdict is Verdict.EXCLUSION and each.entry.format > 2
        if each and asked and not (each.reasons or each.remarks):
            yield f"the exclusion of {each.what} for “{mark.label}”"


def _is_open(cell: Cell) -> bool:
    return cell.to_do in _BEFORE_CONCLUDING or (not cell.conclusion and cell.to_do != ToDo.NOTHING)
