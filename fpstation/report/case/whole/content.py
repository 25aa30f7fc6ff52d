"""Gathers the content of the report of a whole case."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from fpstation.case import Case, Column, Item, Role, ToDo, overview
from fpstation.core import Notice
from fpstation.core.wording import counted
from fpstation.report.case.analysis import analysis
from fpstation.report.case.assets import Assets
from fpstation.report.case.cautions import cautions, referring
from fpstation.report.case.drawings.lift import lift
from fpstation.report.case.drawings.original import original
from fpstation.report.case.excerpts import Excerpts
from fpstation.report.case.findings import findings, illustrations
from fpstation.report.case.reported import ReportedPair
from fpstation.report.case.whole import outcomes
from fpstation.report.case.whole.by_subject import by_subject
from fpstation.report.case.whole.digest import digest, of_mark
from fpstation.report.case.whole.selection import selected
from fpstation.report.case.words import minutiae, shortened

#: A mark may well have been analysed with no value recorded, as in any case of release 1.0.0.
_TO_DO = {ToDo.NOTHING: None, ToDo.ANALYSE: "Record the mark’s value"}


def whole_case(
    case: Case, excerpts: Excerpts, assets: Assets
) -> tuple[dict[str, Any], list[ReportedPair]]:
    """The content, and the comparisons that it sets out in full."""
    table = overview(case)
    stated = {mark.id: outcomes.statements(case, mark) for mark in case.marks}
    marks, comparisons, pairs = [], [], []
    told: list[tuple[Item, str, Notice]] = []
    for row in table.rows:
        mark, chosen = row.mark, selected(case, row)
        general = list(of_mark(case, mark, stated[mark.id]))
        told += [(mark, "", notice) for notice in general]
        for pair in chosen:
            own = cautions(pair)
            against = shortened(pair.print.label) if len(chosen) > 1 else ""
            told += [(mark, against, each) for each in _for_page_one(pair, own, general)]
            comparisons.append(_comparison(pair, own, excerpts, assets))
        pairs += chosen
        marks.append(
            {
                "summary": outcomes.summary_row(case, row, stated[mark.id]),
                "caution_count": len({notice for each, _, notice in told if each is mark}),
                "label": mark.label,
                "facts": [*_particulars(case, mark), *analysis(case, mark)],
                "original": original(case, mark, assets),
                "subjects": by_subject(case, row, stated[mark.id]),
                "remarks": list(_remarks(stated[mark.id], chosen)),
                "to_do": _TO_DO.get(row.to_do, row.to_do.capitalize()),
                "cautions": [referring(notice) for notice in general],
                "comparisons": [(pair.print.id, shortened(pair.print.label)) for pair in chosen],
            }
        )
    lifts = [each for each in case.items.values() if each.role is Role.MARK and each.picture]
    content = {
        "extent": _extent(case),
        "tally": outcomes.tally(case, ((mark, stated[mark.id]) for mark in case.marks)),
        "cautions": digest(told),
        "subjects": [_subject(column) for column in table.columns],
        "lifts": [lift(case, i, parts, assets) for i in lifts if (parts := case.cut_from(i.id))],
        "marks": marks,
        "comparisons": comparisons,
    }
    return content, pairs


def _for_page_one(pair: ReportedPair, own: list[Notice], general: list[Notice]) -> list[Notice]:
    """That a print scored below another is no news where nothing links it to the mark."""
    linked = pair.concluded_same or pair.weight > 0
    return [n for n in own if n not in general and (linked or n.code != "higher_print")]


def _comparison(
    pair: ReportedPair, own: list[Notice], excerpts: Excerpts, assets: Assets
) -> dict[str, Any]:
    """One that only the software made, and that found no support, needs no pictures."""
    shown = pair.aligned or pair.comparison.pairs or pair.comparison.conclusion
    return {
        "ids": (pair.mark.id, pair.print.id),
        "title": pair.title,
        **findings(pair, own, excerpts),
        "illustrations": illustrations(pair, assets) if shown else None,
    }


def _particulars(case: Case, mark: Item) -> list[tuple[str, str]]:
    source = case.items.get(mark.cut_from or 0)
    rows = (
        ("Description", mark.description),
        ("Lift", source.label if source else ""),
        ("Mark-up", minutiae(len(mark.minutiae)) + ("" if mark.picture else ", no image")),
    )
    return [(caption, text) for caption, text in rows if text]


def _remarks(
    stated: Sequence[outcomes.Stated], chosen: Sequence[ReportedPair]
) -> Iterator[tuple[str, str]]:
    """The remarks on conclusions that are not set out with a comparison."""
    set_out = {pair.concluded_on for pair in chosen}
    for about, said, _ in stated:
        name = shortened(about.label if isinstance(about, Item) else about.name)
        for who, each in (("Examiner", said.conclusion), ("Verifier", said.verification)):
            if each and each.remarks and about.id not in set_out:
                yield f"{who}, on {name}", each.remarks


def _extent(case: Case) -> dict[str, str]:
    roles = Counter(each.role for each in case.subjects.values() if each.role)
    loose = len(case.prints_of(None))
    people = counted(len(case.subjects), "subject")
    people += f" ({', '.join(f'{role}: {n}' for role, n in roles.items())})" if roles else ""
    prints = (
        f"{len(case.prints) - loose:,}, from {people}" if case.subjects else "",
        f"{loose:,} with no subject recorded" if loose else "",
    )
    lifts = len({mark.cut_from for mark in case.marks} - {None})
    cut = sum(mark.cut_from is not None for mark in case.marks)
    share = "" if cut == len(case.marks) else f" {cut} of them"
    marks = f"{len(case.marks):,}" + (f",{share} on {counted(lifts, 'lift')}" if lifts else "")
    if removed := len(case.history.runs.keys() - case.items.keys()):
        marks += f"; {removed} more compared, and then removed from the case (Appendix I)"
    return {
        "marks": marks,
        "prints": "; ".join(filter(None, prints)) or "none",
    }


def _subject(column: Column) -> list[str]:
    fingers = len({print.finger_key for print in column.prints})
    unmarked = sum(not print.minutiae for print in column.prints)
    loose = any(print.id == column.id for print in column.prints)
    role = "a print with no subject" if loose else column.role or "not stated"
    return [column.name, role, str(fingers), str(len(column.prints)), str(unmarked)]
