"""The content of the report of a whole case: each mark and its outcome, then the comparisons."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from fpstation.case import (
    Account,
    Case,
    Caution,
    Cell,
    Column,
    Comparison,
    Conclusion,
    Item,
    MarkRow,
    Opinion,
    Role,
    Run,
    ToDo,
    Verdict,
    cautions,
    overview,
)
from fpstation.case.caution_table import conclusion_conflicts
from fpstation.case.compared import strength, weight
from fpstation.case.held import count_held, held, not_held
from fpstation.case.item import count_fingers
from fpstation.core.analysis import MarkValue
from fpstation.core.wording import counted, figure_in_words, listed, minutiae, ratio
from fpstation.report.case.drawings.pictures import lift, original
from fpstation.report.case.drawings.sketch import Assets
from fpstation.report.case.findings import VALUES, analysis, findings, illustrations, referring
from fpstation.report.case.grounds import reasoned
from fpstation.report.case.reported import ReportedPair
from fpstation.report.case.words import Excerpts, finger_of, shortened, whence

#: A mark may well have been analysed with no value recorded, as in any case of release 1.0.0.
_TO_DO = {ToDo.NOTHING: None, ToDo.ANALYSE: "Record the mark’s value"}
_NOT_CONCLUDED = "No conclusion"
_MOST_NAMED, _LONGEST_LABEL = 3, 24
#: The log10 of a figure that a reader would want to see, whatever the examiner made of it.
_NOTABLE = 1.0
#: So many comparisons are set out that were worked singly, but of which there is nothing to tell.
_MOST_PLAIN = 3
#: After so many lines of a mark's table, the subjects that nothing links to it share a line.
_SINGLE_LINES = 4
#: The characters that page one has room for, before cautions are cut down to their short lines.
_ROOM = 1_700

#: An amber caution with its mark, and with its print's label where that must be said.
Told = tuple[Item, str, Caution]


def whole_case(
    case: Case, excerpts: Excerpts, assets: Assets
) -> tuple[dict[str, Any], list[ReportedPair]]:
    """The content, and the comparisons that it sets out in full."""
    table = overview(case)
    marks, pairs = [], list[ReportedPair]()
    told: list[Told] = []
    for row in table.rows:
        mark, chosen = row.mark, _set_out(case, row)
        general = [each for each in cautions(case, mark.id) if each.amber]
        own: list[Told] = [(mark, "", each) for each in general]
        for pair in chosen:
            against = shortened(pair.print.label) if len(chosen) > 1 else ""
            own += [(mark, against, c) for c in pair.cautions if c.amber and not c.of_mark]
        told += own
        pairs += chosen
        marks.append(
            {
                "summary": _summary(case, row),
                "caution_count": len({each.message for *_, each in own}),
                "label": mark.label,
                "facts": [*_particulars(case, mark), *analysis(case, mark)],
                "original": original(case, mark, assets),
                "subjects": _by_subject(case, row),
                "remarks": list(_remarks(case, mark, chosen)),
                "to_do": _to_do(case, row),
                "cautions": [referring(each) for each in general],
                "comparisons": [(pair.print.id, shortened(pair.print.label)) for pair in chosen],
            }
        )
    lifts = [each for each in case.items.values() if each.role is Role.MARK and each.picture]
    content = {
        "extent": _extent(case),
        "leads": list(_leads(case)),
        "tally": _tally(case),
        "cautions": _digest(told),
        "subjects": [_subject(column) for column in table.columns],
        "not_held": _not_held(case),
        "lifts": [lift(case, i, parts, assets) for i in lifts if (parts := case.cut_from(i.id))],
        "marks": marks,
        "comparisons": [_comparison(pair, excerpts, assets) for pair in pairs],
    }
    return content, pairs


# Page one.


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
    return {"marks": marks, "prints": "; ".join(filter(None, prints)) or "none"}


def _leads(case: Case) -> Iterator[str]:
    if searched := [mark for mark in case.marks if case.leads(mark.id)]:
        led = [shortened(mark.label, _LONGEST_LABEL) for mark in searched if _was_led(case, mark)]
        outcome = (
            f"and pointed to a finger for {listed(led, _MOST_NAMED + 1)}. Such a lead is not "
            "evidence, but the examiner could know of it when analysing the mark"
        )
        yield (
            f"The software first searched the prints with the unmarked photograph of "
            f"{counted(len(searched), 'mark')}, {outcome if led else 'and gave no lead'} "
            "(Appendix E)."
        )


def _was_led(case: Case, mark: Item) -> bool:
    return any(map(case.lead_names, case.leads(mark.id)))


def _concluded(case: Case, mark: Item) -> list[Opinion]:
    """The examiner's conclusions that stand, on prints and subjects, in the order of the case."""
    stated = (each for each in Account.of(case, mark.id).examiners if each.stands)
    return sorted((each for each in stated if each.about != mark.id), key=lambda o: o.about)


def _summary(case: Case, row: MarkRow) -> dict[str, Any]:
    """A line for each outcome, with its own verification and the best figure of its own prints."""
    mark, account, stated = row.mark, Account.of(case, row.mark.id), _concluded(case, row.mark)
    lines, covered = [], set[int]()

    def add(outcome: str, whom: str, opinions: list[Opinion], prints: Iterable[Item]) -> None:
        runs = [run for print in prints if (run := case.latest_run(mark.id, print.id))]
        covered.update(run.number for run in runs)
        best = _highest(case, runs)
        unearned = bool(best and _found_nothing(case, best))
        # Where nothing was found, no finger is singled out.
        source = _name(case, best.inputs.print.id) if best and not unearned else ""
        lines.append(
            {
                "outcome": outcome,
                "whom": whom,
                "verification": _verification(account, opinions),
                "figure": _figure(case, best) if best else "",
                "print": source if source != whom else "",
                "unearned": unearned,
            }
        )

    if (value := mark.analysis.value) and value is not MarkValue.OF_VALUE:
        add(VALUES[value], "", [o for o in account.examiners if o.about == mark.id], ())
    for verdict, needed in itertools.product(Verdict, (False, True)):
        alike = [each for each in stated if each.verdict is verdict]
        alike = [each for each in alike if bool(each.grounds.better_prints_needed) == needed]
        outcome = verdict.capitalize() + ", better prints needed" * needed
        for group in ([each] for each in alike) if verdict.direction > 0 else filter(None, [alike]):
            prints = (print for each in group for print in account.prints_covered(each))
            add(outcome, _names(case, mark, group), group, prints)
    highest = _highest(case, [cell.run for cell in row.cells if cell.run])
    # Beside a conclusion, a line that names somebody for whom nothing was found would tell nothing.
    if highest and highest.number not in covered and not (stated and _found_nothing(case, highest)):
        source = highest.inputs.print.id
        add(_NOT_CONCLUDED, _name(case, source) if lines else "", [], [case.item(source)])
    if not lines:
        add(_NOT_CONCLUDED, "", [], ())
    tried = case.fingers_tried(mark.id)
    return {
        "id": mark.id,
        "label": shortened(mark.label),
        "asides": [
            *filter(None, [shortened(whence(case, mark), 80)]),
            *[f"{tried:,} fingers tried"] * (tried > 1),
            *["a lead came first"] * _was_led(case, mark),
        ],
        "lines": lines,
        "excludes_person": any(each.excludes and each.about in case.subjects for each in stated),
    }


def _highest(case: Case, runs: Sequence[Run]) -> Run | None:
    return max(runs, key=lambda r: (not case.out_of_date(r), strength(r)), default=None)


def _found_nothing(case: Case, run: Run) -> bool:
    calibrated = run.result.calibrated
    return bool(
        calibrated and calibrated.unearned and not (case.out_of_date(run) or case.doubt(run))
    )


def _verification(account: Account, concluded: Sequence[Opinion]) -> str:
    """It never says that a verifier agrees where any has ever differed."""
    if not any(each.stands for each in account.examiners):
        return listed(dict.fromkeys(each.verdict for each in account.verifiers)).capitalize()
    asked = {each.about for each in concluded}
    if dissents := [d for d in account.dissents if d.ours and d.ours.about in asked]:
        standing = [each for each in dissents if each.open]
        verdicts = dict.fromkeys(each.theirs.verdict for each in standing or dissents)
        return f"{'Differs' if standing else 'Differed at first'}: {listed(verdicts)}"
    checks = [[each for each in account.checks(ours) if each.stands] for ours in concluded]
    if not any(checks):
        return "Not verified" if concluded else ""
    if any(v.verdict != o.verdict for o, own in zip(concluded, checks, strict=True) for v in own):
        return "Differs"
    blind = ", blind" * all(any(each.blind for each in own) for own in checks if own)
    unchecked = sum(not own for own in checks)
    return f"Agrees{blind}" + f"; {unchecked} of {len(concluded)} not verified" * bool(unchecked)


def _figure(case: Case, run: Run) -> str:
    if case.out_of_date(run):
        return "out of date"
    if run.result.calibrated is None:
        return "not calibrated"
    if case.doubt(run):
        return f"{ratio(run.result.calibrated, 'about ')}, in doubt"
    return figure_in_words(run.result.calibrated, "about ")


def _names(case: Case, mark: Item, opinions: Sequence[Opinion]) -> str:
    """A person is never named as excluded without saying how much of them was held."""
    account, names, limits = Account.of(case, mark.id), [], []
    for each in opinions:
        prints = account.prints_covered(each)
        count, whole, _ = count_held(prints, mark)
        limited = each.about in case.subjects and not each.links
        names.append(_name(case, each.about))
        limits.append(held(prints, mark) if limited and (each.excludes or count < whole) else "")
    if len(set(limits)) > 1:
        named = (f"{n} ({limit})" if limit else n for n, limit in zip(names, limits, strict=True))
        return listed(named, _MOST_NAMED)
    everyone = {each.about for each in opinions} == case.subjects.keys()
    many = everyone and len(names) > _MOST_NAMED
    whom = f"all {len(names)} subjects" if many else listed(names, _MOST_NAMED)
    return whom + f" ({limits[0]}{' of each' * bool(names[1:])})" * bool(limits[0])


def _name(case: Case, about: int) -> str:
    print = case.items.get(about)
    return _person(case, about) + (f" ({finger_of(print)})" if print and print.subject else "")


def _person(case: Case, about: int) -> str:
    print = case.items.get(about)
    if print and not print.subject:
        return shortened(print.label)
    return shortened(case.subjects[print.subject if print and print.subject else about].name)


def _tally(case: Case) -> list[tuple[str, str]]:
    """How many marks came to each outcome. A mark counts once, under its most positive one."""
    counts, people = Counter[str](), dict[str, Counter[str]]()
    for mark in case.marks:
        stated = _concluded(case, mark)
        verdict = next((v for v in Verdict if any(s.verdict is v for s in stated)), None)
        no_value = mark.analysis.value is MarkValue.NO_VALUE
        otherwise = VALUES[MarkValue.NO_VALUE] if no_value else _NOT_CONCLUDED
        counts[outcome := verdict.capitalize() if verdict else otherwise] += 1
        if verdict and verdict.direction > 0:
            sources = {_person(case, each.about) for each in stated if each.verdict is verdict}
            people.setdefault(outcome, Counter()).update(sorted(sources))
    order = (*(v.capitalize() for v in Verdict), VALUES[MarkValue.NO_VALUE], _NOT_CONCLUDED)

    def words(outcome: str) -> str:
        whose = [f"{name} ({n})" for name, n in people.get(outcome, Counter()).most_common()]
        return counted(counts[outcome], "mark") + (f": {listed(whose)}" if whose else "")

    return [(outcome, words(outcome)) for outcome in order if counts[outcome]]


def _digest(told: Iterable[Told]) -> list[tuple[str, str]]:
    """To whom, and what, page one tells. No kind of caution is ever left off.

    Where room is short, the lightest kinds shrink first: to their short lines, and then to the
    short line of the worst mark. So a count is never replaced by "some" or "several".
    """
    kinds: dict[str, list[Told]] = {}
    for each in sorted(told, key=lambda each: each[2].rank):
        kinds.setdefault(each[2].code, []).append(each)
    lines = {code: _lines(alike, "message") for code, alike in kinds.items()}
    for shrink in (lambda alike: _lines(alike, "short"), _worst):
        for code in reversed(kinds):
            if sum(map(_length, lines.values())) > _ROOM:
                lines[code] = min(lines[code], shrink(kinds[code]), key=_length)
    return [line for each in lines.values() for line in each]


def _lines(told: Sequence[Told], field: str) -> list[tuple[str, str]]:
    by_words: dict[str, list[Told]] = {}
    for each in told:
        by_words.setdefault(getattr(each[2], field).removesuffix(".") + ".", []).append(each)
    return [(_whom(alike), words) for words, alike in by_words.items()]


def _worst(told: Sequence[Told]) -> list[tuple[str, str]]:
    worst = max(told, key=lambda each: each[2].size)
    others = [(mark, "", caution) for mark, _, caution in told if mark is not worst[0]]
    likewise = f" A caution of this kind also holds for {_whom(others)}." if others else ""
    return [(_whom([worst]), f"{worst[2].short}.{likewise}")]


def _length(lines: list[tuple[str, str]]) -> int:
    """A line takes up room even where it is short."""
    return sum(max(len(whom) + len(what), 100) for whom, what in lines)


def _whom(told: Sequence[Told]) -> str:
    labels = {mark.id: shortened(mark.label, _LONGEST_LABEL) for mark, *_ in told}
    against = told[0][1] if len(told) == 1 else ""
    return listed(labels.values(), _MOST_NAMED + 1) + f" against {against}" * bool(against)


# The subjects, and each mark against them.


def _subject(column: Column) -> list[str]:
    unmarked = sum(not print.minutiae for print in column.prints)
    loose = any(print.id == column.id for print in column.prints)
    role = "a print with no subject" if loose else column.role or "not stated"
    counts = count_fingers(column.prints), len(column.prints), unmarked
    return [column.name, role, *map(str, counts)]


def _not_held(case: Case) -> list[tuple[str, str]]:
    """For the subjects who are excluded from any mark. Those who lack the same share a line."""
    excluded = {o.about for mark in case.marks for o in _concluded(case, mark) if o.excludes}
    names: dict[str, list[str]] = {}
    for key in filter(excluded.__contains__, case.subjects):
        names.setdefault(not_held(case.prints_of(key)), []).append(_person(case, key))
    return [(listed(alike, len(alike)), words) for words, alike in names.items()]


def _to_do(case: Case, row: MarkRow) -> str | None:
    if row.to_do is ToDo.CONCLUDE and _concluded(case, row.mark):
        return "Conclude on the other prints"
    return _TO_DO.get(row.to_do, row.to_do.capitalize())


def _particulars(case: Case, mark: Item) -> list[tuple[str, str]]:
    source = case.lift_of(mark)
    rows = (
        ("Description", mark.description),
        ("Lift", source.label if source is not mark else ""),
        ("Exhibit", source.exhibit),
        ("Place", source.place),
        ("Mark-up", minutiae(len(mark.minutiae)) + ("" if mark.picture else ", no image")),
    )
    return [(caption, text) for caption, text in rows if text]


def _by_subject(case: Case, row: MarkRow) -> list[dict[str, Any]]:
    """The highest figure comes first. A subject that was never compared has no line."""
    account = Account.of(case, row.mark.id)
    groups: dict[object, list[tuple[Cell, list[dict[str, str]]]]] = {}
    for cell in sorted(row.cells, key=lambda c: -c.run.result.log10_lr if c.run else math.inf):
        opinions = (*(o for o in account.examiners if o.stands), *account.verifiers)
        own = [each for each in opinions if each.about in cell.column.ids]
        if not (cell.run or cell.screened or own):
            continue
        said = [_said(case, account, cell, about) for about in sorted({o.about for o in own})]
        supported = cell.run and (weight(cell.run.result) > 0 or cell.in_doubt)
        early = len(groups) < _SINGLE_LINES and (cell.run or not cell.screened)
        single = early or any(each.links for each in own) or supported
        alike = repr(said), cell.run is None, cell.out_of_date, bool(cell.screened)
        groups.setdefault(cell.column.id if single else alike, []).append((cell, said))
    return [_line(case, [cell for cell, _ in group], group[0][1]) for group in groups.values()]


def _line(case: Case, cells: list[Cell], said: list[dict[str, str]]) -> dict[str, Any]:
    best = cells[0]
    finger = "the highest of these" if cells[1:] else _finger(best, best.best)
    screened = sum(len(cell.screened) for cell in cells)
    return {
        "subjects": [shortened(cell.column.name) for cell in cells],
        "tried": f"{sum(c.fingers_tried for c in cells)} of {sum(c.fingers for c in cells)}",
        "best": finger if best.best else "",
        "figure": _figure(case, best.run) if best.run else "not computed",
        "screened": f"{counted(screened, 'print')} only screened" if screened else "",
        "conclusions": said,
    }


def _said(case: Case, account: Account, cell: Cell, about: int) -> dict[str, str]:
    ours = account.conclusion(about)
    verdicts = []
    for each in account.verifications(about):
        facts = shortened(each.name), "blind" * each.blind, "later changed" * (not each.stands)
        verdicts.append(each.verdict + f" ({', '.join(filter(None, facts))})" * any(facts))
    limited = ours and ours.excludes and about in case.subjects
    return {
        "verdict": ours.verdict.capitalize() if ours else _NOT_CONCLUDED,
        "about": "of the prints held" if limited else _finger(cell, case.items.get(about)),
        "verifier": "; ".join(verdicts) or "none",
    }


def _finger(cell: Cell, print: Item | None) -> str:
    """Nothing for a print that has no subject, since its line already bears its label."""
    return finger_of(print) if print and print.id != cell.column.id else ""


def _remarks(case: Case, mark: Item, chosen: Sequence[ReportedPair]) -> Iterator[tuple[str, str]]:
    """The grounds and remarks of conclusions that are not set out with a comparison."""
    set_out = {pair.concluded_on for pair in chosen}
    verifiers = Account.of(case, mark.id).verifiers
    for about in (*case.subjects, *(print.id for print in case.prints), mark.id):
        if about not in set_out:
            said = case.comparison(mark.id, about)
            theirs = (said.verification, *(v for v in verifiers if v.about == about))
            for who, stated in (("Examiner", (said.conclusion,)), ("Verifier", theirs)):
                remarks = dict.fromkeys(filter(None, map(_in_words, filter(None, stated))))
                yield from ((f"{who}, on {_name(case, about)}", words) for words in remarks)


def _in_words(stated: Conclusion | Opinion) -> str:
    return "\n".join(filter(None, (*stated.grounds.lines, stated.remarks)))


# The comparisons that are set out in full. The rest are a line in their mark's table.


def _set_out(case: Case, row: MarkRow) -> list[ReportedPair]:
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
        for leads in [pair.print.id in leading]
        if pair is highest or _telling(pair, leads) or _explains(pair, leads)
    }
    plain = [pair.print.id for pair in pairs if pair.print.id not in chosen and _worked(pair)]
    return [pair for pair in pairs if pair.print.id in chosen.union(plain[:_MOST_PLAIN])]


def _raw(pair: ReportedPair) -> float:
    return pair.latest.result.log10_lr if pair.latest else -math.inf


def _worked(pair: ReportedPair) -> bool:
    return pair.comparison != Comparison() or bool(pair.latest and not pair.latest.brief)


def _telling(pair: ReportedPair, leads: bool) -> bool:
    """Whether a comparison links the mark to the print, ever did, or is in dispute."""
    earlier = (r for r in pair.case.runs_of(pair.mark.id, pair.print.id) if r is not pair.run)
    disputed = {each.theirs.about for each in pair.account.dissents}
    if (
        pair.concluded_same
        or pair.comparison.pairs
        or pair.print.id in disputed
        or (pair.result and pair.result.other_reading)
        or any(weight(each.result) >= _NOTABLE > pair.weight for each in earlier)
    ):
        return True
    if not leads and pair.comparison == Comparison():
        return False
    return (
        pair.weight >= _NOTABLE or pair.print.subject in disputed or any(conclusion_conflicts(pair))
    )


def _explains(pair: ReportedPair, leads: bool) -> bool:
    """Whether its images go with somebody's reasons.

    The grounds for excluding a person go with the prints that have discrepancies, or else with
    the one that leads.
    """
    if pair.comparison.discrepancies:
        return True
    for each in _reasoned(pair):
        marked = {print for print, _ in each.discrepancies}
        if pair.print.id in (each.about, *marked) or (leads and not marked):
            return True
    return False


def _reasoned(pair: ReportedPair) -> list[Opinion]:
    account, print = pair.account, pair.print.id
    opinions = filter(None, (account.conclusion(print), *account.verifications(print)))
    return [each for each in opinions if reasoned(pair, each)]


def _comparison(pair: ReportedPair, excerpts: Excerpts, assets: Assets) -> dict[str, Any]:
    """One that only the software made, and that found no support, needs no pictures."""
    own = pair.comparison
    shown = pair.aligned or own.pairs or own.conclusion or own.discrepancies or _reasoned(pair)
    return {
        "ids": (pair.mark.id, pair.print.id),
        "title": pair.title,
        **findings(pair, excerpts),
        "illustrations": illustrations(pair, assets) if shown else None,
    }
