"""The one table of cautions, for the window, both reports and the command line.

Each row below has a caution's test, its level, its short line and its full sentence, and the rows
stand in order of weight. Amber is for what would change a reader's decision: the direction of a
finding, a hundredfold change, or a breach of procedure. The rest are plain notes.

An amber sentence goes to page one, so it is written for a juror. What only the computation or a
reader of files can see comes as a `Notice` of the result, and gets its level and short line here.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from fpstation.case.account import Dissent, Opinion
from fpstation.case.compared import Compared, Examined, standing_result, weight
from fpstation.case.details import Verdict, same_name
from fpstation.case.held import count_held, not_held
from fpstation.case.item import Item
from fpstation.case.run import Run
from fpstation.case.state import Case
from fpstation.case.trail import UNKNOWN_LOGIN, TrailEntry, standing
from fpstation.core import Calibrated, Result
from fpstation.core.analysis import MarkValue
from fpstation.core.result import ON_STRAY
from fpstation.core.wording import counted, figure_in_words, listed, minutiae, signed, times
from fpstation.imaging.perspective import SUPPORTED_REACH

#: Each of these is the log10 of a likelihood ratio.
_EVEN, _TENFOLD, _HUNDREDFOLD, _STRONG = math.log10(2), 1.0, 2.0, 3.0
_MOST_LEADS_NAMED = 3


@dataclass(frozen=True)
class Caution:
    """`particulars` are for an expert, and stay off page one. `appendix` is the letter to turn to.

    `size` says which of several cautions of one kind is the worst. One that is `of_mark` holds
    whichever print the mark is compared with.
    """

    amber: bool
    short: str
    message: str
    particulars: str = ""
    size: float = 0
    code: str = ""
    appendix: str = ""
    of_mark: bool = False

    @property
    def rank(self) -> int:
        """Its row in the table. An unknown code has the last."""
        return next((n for n, row in enumerate(_TABLE) if row.code == self.code), len(_TABLE))

    @property
    def in_full(self) -> str:
        return f"{self.message} {self.particulars}".strip()


Found = Iterator[Caution]
Test = Callable[[Any], Found]


class _Row(NamedTuple):
    code: str
    test: Test
    appendix: str
    of_mark: bool


_TABLE: list[_Row] = []


def cautions(case: Case, mark: int, print: int | None = None) -> tuple[Caution, ...]:
    """Of one comparison, or with no print those of the mark. The amber ones come first."""
    item = case.item(mark)
    return cautions_of(
        Examined(case, item) if print is None else Compared(case, item, case.item(print))
    )


def cautions_of(seen: Examined) -> tuple[Caution, ...]:
    found = (
        replace(
            each,
            code=each.code or row.code,
            appendix=each.appendix or row.appendix,
            of_mark=row.of_mark,
        )
        for row in _TABLE
        if row.of_mark or isinstance(seen, Compared)
        for each in row.test(seen)
    )
    return tuple(sorted(dict.fromkeys(found), key=lambda each: not each.amber))


def _row(code: str, appendix: str = "", *, of_mark: bool = False) -> Callable[[Test], Test]:
    def enter(test: Test) -> Test:
        _TABLE.append(_Row(code, test, appendix, of_mark))
        return test

    return enter


def _notice(code: str, short: str, amber: bool | Callable[[Compared], bool]) -> None:
    """A row whose test is that the result has a notice of this code."""

    @_row(code)
    def test(pair: Compared) -> Found:
        for notice in pair.result.notices if pair.result else ():
            if notice.code == code:
                yield Caution(
                    amber if isinstance(amber, bool) else amber(pair), short, notice.message
                )


def decisive(one: float, other: float) -> bool:
    """Whether two figures, as log10, lie a hundredfold apart or point opposite ways."""
    return abs(one - other) >= _HUNDREDFOLD or (
        min(one, other) <= -_EVEN and max(one, other) >= _EVEN
    )


def _links(pair: Compared) -> bool:
    """Whether a reader would take the mark for this finger's."""
    return pair.weight >= _TENFOLD or pair.concluded_same


# The input.

_notice("same_image", "The mark and the print are one image", amber=True)
_notice("other_finger", "The mark fits another finger in this print’s box", amber=True)


@_row("other_reading")
def _pending_reading(pair: Compared) -> Found:
    if pair.run and (reading := pair.case.pending_reading(pair.run)):
        yield Caution(
            True,
            "Read another way, the mark would match",
            f"{reading.words[0].upper()}{reading.words[1:]}, this mark would match the print. "
            "Check how the two were recorded before relying on the figure.",
            f"That reading has a raw log₁₀ Λ of {signed(reading.log10_lr, 1)}."
            + " Its scale was estimated from the match." * bool(reading.ppi),
        )


@_row("out_of_date", "E")
def _out_of_date(pair: Compared) -> Found:
    if pair.latest and not pair.run:
        yield Caution(
            True,
            "Out of date: edited since. Compare again",
            "The software compared the two before one of them was edited. That result is out of "
            f"date, and must not be relied on: {_stated(pair.case, pair.latest)}.",
        )


# The people.


@_row("verifier_differs", of_mark=True)
def _verifier_differs(seen: Examined) -> Found:
    for dissent in seen.account.dissents:
        theirs, ours = dissent
        about_this = seen.concerns(theirs.about) or bool(ours and seen.concerns(ours.about))
        yield Caution(
            about_this or theirs.links or bool(ours and ours.links),
            f"A verifier {'differs' if dissent.open else 'at first differed'}: {theirs.verdict}",
            _dissent(dissent),
            appendix="I" if theirs.returned is None else "J",
        )


def _dissent(dissent: Dissent) -> str:
    theirs, ours = dissent
    who = f"The verifier {theirs.name}" if theirs.name else "An unnamed verifier"
    words = f"{who} concluded{', blind,' * theirs.blind} “{theirs.verdict}” on {theirs.what}"
    if ours is None:
        words += ", on which the examiner has no conclusion."
    else:
        elsewhere = f" on {ours.what}" * (ours.about != theirs.about)
        words += f", where the examiner concluded “{ours.verdict}”{elsewhere}."
        words += " The examiner’s conclusion was changed or withdrawn afterwards." * (
            not ours.stands
        )
    return words + " The verifier’s was changed or withdrawn afterwards." * (not theirs.stands)


@_row("several_sources", of_mark=True)
def _several_sources(seen: Examined) -> Found:
    named = [o for o in seen.account.examiners if o.stands and o.verdict is Verdict.IDENTIFICATION]
    prints = [item for each in named if (item := seen.case.items.get(each.about))]
    people = {item.subject for item in prints} | {o.about for o in named} & {*seen.case.subjects}
    fingers = {item.finger_key for item in prints if item.subject and item.analysis.finger}
    if len(people - {None}) > 1 or len(fingers) > 1:
        short = "The mark is identified to more than one finger"
        yield Caution(True, short, f"{short}: {listed(each.what for each in named)}.")


@_row("conclusion_conflicts")
def conclusion_conflicts(pair: Compared) -> Found:
    if pair.settled is None:
        return
    ours, theirs = pair.account.conclusion(pair.print.id), pair.account.verifications(pair.print.id)
    stated = [("examiner’s", ours), *(("verifier’s", each) for each in theirs if each.stands)]
    against = [
        (whose, each.verdict)
        for whose, each in stated
        if each and each.about != pair.mark.id and _conflicts(each.verdict, pair.weight)
    ]
    if against:
        whose, verdicts = (dict.fromkeys(column) for column in zip(*against, strict=True))
        what = (
            f"conclusions ({listed(verdicts)}) conflict"
            if against[1:]
            else f"conclusion ({listed(verdicts)}) conflicts"
        )
        yield Caution(
            True,
            "A conclusion conflicts with the figure",
            f"The {' and the '.join(whose)} {what} with the figure: "
            f"{_stated(pair.case, pair.settled)}.",
        )


def _conflicts(verdict: Verdict, figure: float) -> bool:
    if verdict.direction > 0:
        return figure < (_HUNDREDFOLD if verdict is Verdict.IDENTIFICATION else 0)
    return figure > 0 if verdict.direction < 0 else abs(figure) >= _STRONG


@_row("fingers_missing", of_mark=True)
def _fingers_missing(seen: Examined) -> Found:
    """A person is excluded only as far as their skin was seen."""
    for each in seen.account.examiners:
        if not (each.stands and each.excludes and each.about in seen.case.subjects):
            continue
        prints = seen.account.prints_covered(each)
        held, whole, unit = count_held(prints, seen.mark)
        later = len(seen.case.prints_of(each.about)) - len(prints)
        conclusion = f"The conclusion “{each.verdict}” on {each.what}"
        since = f"does not cover the {counted(later, 'print')} added since"
        if held < whole:
            yield Caution(
                seen.concerns(each.about),
                f"The exclusion covers only {held} of {whole} {unit}s",
                f"{conclusion} covers only the {held} of {whole} {unit}s that were held"
                + f", and {since}" * bool(later)
                + ". It does not rule that person out.",
                not_held(prints),
                size=whole - held,
            )
        elif later:
            short = f"The exclusion {since}"
            yield Caution(seen.concerns(each.about), short, f"{conclusion} {since}.")


def _checked_by(seen: Examined) -> Iterator[tuple[Opinion, Opinion]]:
    """Each of the examiner's conclusions with each verdict that checks it."""
    for ours in seen.account.examiners:
        if ours.stands and seen.concerns(ours.about):
            yield from ((ours, theirs) for theirs in seen.account.checks(ours))


@_row("same_name", of_mark=True)
def _same_name(seen: Examined) -> Found:
    examiner = seen.case.details.examiner
    if any(same_name(ours.name or examiner, theirs.name) for ours, theirs in _checked_by(seen)):
        short = "The examiner and the verifier have one name"
        yield Caution(True, short, f"{short}, so the verification may not be independent.")


@_row("same_login", "I", of_mark=True)
def _same_login(seen: Examined) -> Found:
    shared = {ours.login for ours, theirs in _checked_by(seen) if ours.login == theirs.login}
    if shared := shared - {"", UNKNOWN_LOGIN}:
        yield Caution(
            True,
            "Examiner and verifier used one login",
            "The examiner and the verifier recorded their conclusions under one login "
            f"({listed(sorted(shared))}), so the record does not show that they are two people.",
        )


# The mark-up, and what it was made with in view.


@_row("print_in_view", "F", of_mark=True)
def _print_in_view(seen: Examined) -> Found:
    changes = seen.case.changes_with_print(seen.mark.id)
    if not changes:
        return
    views = {entry.print_in_view for change in changes for entry in change.entries}
    when = "with the print in view"
    if views != {True}:
        when = (
            "after a print had been shown"
            if views == {False}
            else f"{when}, or after it had been shown"
        )
    kinds = Counter(change.flag.replace("changed", "altered") for change in changes)
    what = f"{minutiae(len(changes))} of the mark {'were' if changes[1:] else 'was'} changed"
    yield Caution(
        True,
        f"{minutiae(len(changes))} changed {when.partition(',')[0]}",
        f"{what} {when} ({listed(f'{n} {flag}' for flag, n in kinds.items())}). A mark that is "
        "worked on beside a print can come to resemble it, and the figure does not allow for that.",
        size=len(changes),
    )


@_row("lead_first", "E", of_mark=True)
def _lead_first(seen: Examined) -> Found:
    """A lead does no harm while the mark is analysed with the print hidden."""
    case = seen.case
    if not (searches := case.leads(seen.mark.id)):
        return
    sizes = {each.collection: each.searched for each in searches.values()}
    how = (
        "Before any minutia was marked, the software searched "
        f"{counted(sum(sizes.values()), 'print')} with the mark’s photograph"
    )
    if not (led := list(filter(case.lead_names, searches))):
        yield Caution(False, "A search by the photograph gave no lead", f"{how}, and gave no lead.")
        return
    names = dict.fromkeys(f"“{name}”" for key in led for name in case.lead_names(key))
    told = case.history.of("searches", led[0])[0].number
    changes = case.changes_with_print(seen.mark.id)
    breach = any(entry.number > told for change in changes for entry in change.entries)
    yield Caution(
        breach,
        "A lead came first" + ", and a print was then shown" * breach,
        f"{how}, and pointed to {listed(names, _MOST_LEADS_NAMED)}. Such a lead is not evidence, "
        + (
            "and the mark was then worked on with a print already shown, so it may have guided "
            "the examiner."
            if breach
            else "and does not show which details fit. The examiner could know of it when "
            "analysing the mark."
        ),
    )


def _untold(seen: Examined, entries: tuple[TrailEntry, ...]) -> bool:
    """Whether any of them did more than the caution above tells of."""
    changes = seen.case.changes_with_print(seen.mark.id)
    told = {entry.number for change in changes for entry in change.entries}
    return any(entry.number not in told for entry in entries)


def _edits(entries: tuple[TrailEntry, ...], item: Item) -> tuple[TrailEntry, ...]:
    """Those of an item that stand. Applying another reading has a caution of its own."""
    own = (each for each in standing(entries) if each.touches("items", item.id))
    return tuple(each for each in own if not each.touches("items", item.id, "reading"))


@_row("earlier_result", "E")
def _earlier_result(pair: Compared) -> Found:
    """The result of this pair that lies farthest from the one reported, if its words differ."""
    if (run := pair.settled) is None:
        return
    others = [
        other
        for other in pair.case.runs_of_images(pair.mark.id, pair.print.id)
        # A quick figure on the same mark-up is only the first step of the same comparison.
        if (pair.case.out_of_date(other) or not other.brief)
        and not pair.case.doubt(other)
        and (
            _phrase(pair, weight(other.result)) != _phrase(pair, pair.weight)
            or decisive(weight(other.result), pair.weight)
        )
    ]
    if not others:
        return
    other = max(others, key=lambda each: abs(weight(each.result) - pair.weight))
    which = "An earlier" if other.number < run.number else "A later"
    how = (
        "with the minutiae marked otherwise"
        if pair.case.out_of_date(other)
        else "with other settings"
    )
    yield Caution(
        decisive(weight(other.result), pair.weight),
        f"{which} result differed: {_figure(other.result)}",
        f"{which} comparison of the two, {how}, gave another result: {_stated(pair.case, other)}."
        + (f" So did {counted(len(others) - 1, 'other')}." if others[1:] else ""),
        f"That was run {other.number}, by the {other.result.model} model.",
        abs(weight(other.result) - pair.weight),
    )


@_row("edited_after_result", "F")
def _edited_after_result(pair: Compared) -> Found:
    """A print may be worked on during a comparison, unless that decides it. A mark may not."""
    entries = pair.case.edits_after_result(pair.mark.id, pair.print.id)
    for item in (pair.mark, pair.print):
        if own := _edits(entries, item):
            amber = (
                _untold(pair, own)
                if item is pair.mark
                else any(c.amber for c in _earlier_result(pair))
            )
            yield Caution(
                amber,
                f"The {item.role} was edited after a result",
                f"The {item.role} ({counted(len(own), 'edit')}) was edited after a result had "
                "been seen.",
                size=len(own),
            )


@_row("changed_after_lock", "F", of_mark=True)
def _changed_after_lock(seen: Examined) -> Found:
    if changes := standing(seen.case.changes_after_lock(seen.mark.id)):
        locked = seen.case.locks[seen.mark.id].analysis
        weighty = (
            not seen.mark.same_evidence(locked) or seen.mark.analysis.value != locked.analysis.value
        )
        yield Caution(
            weighty and _untold(seen, _edits(changes, seen.mark)),
            f"{counted(len(changes), 'edit')} after the analysis was locked",
            "The analysis of the mark was changed after it had been locked, by "
            f"{counted(len(changes), 'edit')}.",
            size=len(changes),
        )


@_row("mark_value")
def _mark_value(pair: Compared) -> Found:
    value = pair.mark.analysis.value
    if value is MarkValue.NO_VALUE and (pair.latest or pair.concluded_same):
        message = "The examiner judged the mark to be of no value for comparison."
        yield Caution(True, "The mark was judged of no value", message)
    elif value is MarkValue.EXCLUSION_ONLY and (pair.weight >= _EVEN or pair.concluded_same):
        message = "The examiner judged the mark to be of value only for exclusion."
        yield Caution(True, "The mark was judged fit for exclusion only", message)


@_row("unchecked", "G")
def _unchecked(pair: Compared) -> Found:
    """A clear print's proposals are usually accepted as they come. A mark's must not be."""
    for item, count, share, paired in _flagged(pair, "unchecked"):
        yield Caution(
            item is pair.mark,
            f"Unchecked: {share}",
            f"The software proposed {share}{paired}, which the examiner accepted unchecked.",
            size=count,
        )


@_row("on_reconstruction", "G")
def _on_reconstruction(pair: Compared) -> Found:
    for item, count, share, paired in _flagged(pair, "on_reconstruction"):
        yield Caution(
            item is pair.mark and 2 * count > len(item.minutiae) and _links(pair),
            f"On the enhanced view: {share}",
            f"{share.capitalize()}{paired} {'was' if count == 1 else 'were'} placed or proposed on "
            "a reconstruction, an enhanced view which can draw ridges where there are none.",
            size=count,
        )


def _flagged(pair: Compared, flag: str) -> Iterator[tuple[Item, int, str, str]]:
    """For each side that has any: their count, "3 of the mark’s 12 minutiae", and " (2 paired)"."""
    matching = pair.run.result.matching if pair.run and not pair.run.brief else None
    for item in (pair.mark, pair.print):
        if rows := {n for n, each in enumerate(item.minutiae.values()) if getattr(each, flag)}:
            share = "all" if len(rows) == len(item.minutiae) else len(rows)
            paired = sum(getattr(each, item.role) in rows for each in matching or ())
            words = f"{share} of the {item.role}’s {minutiae(len(item.minutiae))}"
            yield item, len(rows), words, "" if matching is None else f" ({paired} paired)"


@_row("reading_applied", "G", of_mark=True)
def _reading_applied(seen: Examined) -> Found:
    if reading := seen.mark.reading:
        scale = (
            f" Its scale, {seen.mark.ppi or 0:.4g} ppi, was estimated from the match, not measured."
        )
        yield Caution(
            True,
            "How to read the mark was found from a match",
            f"The mark was read {reading.words}. That reading was found by trying several against "
            f"print “{reading.against}”.{scale * seen.mark.ppi_from_match}",
        )


@_row("print_reading_applied", "G")
def _print_reading_applied(pair: Compared) -> Found:
    if reading := pair.print.reading:
        yield Caution(
            True,
            "How to read the print was found from a match",
            f"The print was read {reading.words}. That reading was found by trying several "
            f"against mark “{reading.against}”.",
        )


@_row("perspective", "G", of_mark=True)
def _mark_corrected(seen: Examined) -> Found:
    yield from _corrected(seen.mark)


@_row("perspective", "G")
def _print_corrected(pair: Compared) -> Found:
    yield from _corrected(pair.print)


def _corrected(item: Item) -> Found:
    if item.perspective is None:
        return
    rectangle = item.perspective.rectangle
    how = (
        f"The {item.role} was photographed at an angle, and the examiner corrected that from a "
        f"rectangle of {rectangle.width:g} × {rectangle.height:g} mm"
    )
    if (reach := rectangle.reach(item.places_on_original)) <= SUPPORTED_REACH:
        yield Caution(False, f"The {item.role} was corrected for perspective", f"{how}.")
        return
    yield Caution(
        True,
        f"The {item.role}’s perspective is extrapolated",
        f"{how}. The {item.role} lies so far from it that the correction is extrapolated, and may "
        "have left it distorted.",
        f"It reaches {reach:.1f} of the rectangle’s own sides beyond it.",
        size=reach,
    )


@_row("reading_dismissed")
def _reading_dismissed(pair: Compared) -> Found:
    if pair.settled and (reading := pair.settled.result.other_reading):
        yield Caution(
            True,
            "A reading that would match was dismissed",
            f"Read {reading.words}, this mark would match the print. The examiner dismissed that "
            "reading.",
            f"It has a raw log₁₀ Λ of {signed(reading.log10_lr, 1)}.",
        )


@_row("stray_dismissed")
def _stray_dismissed(pair: Compared) -> Found:
    if pair.run and pair.run.result.on_stray and not pair.case.on_stray(pair.run):
        yield Caution(
            True,
            "A warning of another finger was dismissed",
            "The software took the part of the print that the mark fits for another finger’s "
            "impression. The examiner judged it to be this finger’s, and dismissed the warning.",
        )


@_row("input_doubt")
def _input_doubt(pair: Compared) -> Found:
    told = (
        [n.message for n in pair.result.notices if n.code == "input_doubt"] if pair.result else []
    )
    for item in (pair.mark, pair.print):
        told += [f"On reading the {item.role}: {doubt}" for doubt in item.doubts]
    for message in dict.fromkeys(told):
        role = "print" if message.startswith("On reading the print") else "mark"
        yield Caution(True, f"The {role} may have been misread", message)


_notice("scale_differs", "A resolution may be wrong", amber=_links)


@_row("palm")
def _palm(pair: Compared) -> Found:
    items = (pair.mark, pair.print) if pair.result else ()
    signs = [f"The {i.role} is recorded as a palm’s" for i in items if i.analysis.of_palm]
    signs += [f"The {i.role} is as large as a palm" for i in items if i.palm_sized]
    if signs:
        yield Caution(
            True,
            "No calibration covers palms",
            f"{signs[0]}, but the software was made and tested for fingers only.",
        )


_notice("model_unsuited", "The published model does not suit palms", amber=True)


# The figure: what outdid it, and what it rests on.


@_row("higher_print", "E")
def _higher_print(pair: Compared) -> Found:
    """Prints that were removed count too. The order is by the raw figure, as in a ranking."""
    own = pair.result.log10_lr if pair.result else 0.0
    higher = [
        run
        for run in pair.case.rivals(pair.mark.id, pair.print.id)
        if run.result.log10_lr > own
        and not (run.result.calibrated and run.result.calibrated.unearned)
    ]
    if not higher:
        return

    def present(run: Run) -> Item | None:
        item = pair.case.items.get(run.inputs.print.id)
        return item if item and item.serial == run.inputs.print.serial else None

    def same_finger(run: Run) -> bool:
        return (present(run) or run.inputs.print).finger_key == pair.print.finger_key

    def matters(run: Run) -> bool:
        """Another finger must be supported too. Another print of this one must tell otherwise."""
        if weight(run.result) < _TENFOLD:
            return False
        return pair.weight < _EVEN and not pair.concluded_same if same_finger(run) else _links(pair)

    best = max(higher, key=lambda run: (matters(run), run.result.log10_lr))
    which = "Another print of the same finger" if same_finger(best) else "Another print"
    item = present(best)
    when = " with the minutiae marked otherwise" if item and pair.case.out_of_date(best) else ""
    yield Caution(
        matters(best),
        f"{which} fits better: {_figure(best.result)}",
        f"{which}, “{(item or best.inputs.print).label}”,{' since removed,' * (item is None)} "
        f"{'fitted this mark better' if pair.result else 'was weighed'}{when}: "
        f"{_stated(pair.case, best)}."
        + (f" So did {counted(len(higher) - 1, 'other')}." if pair.result and higher[1:] else ""),
        f"Its raw log₁₀ Λ is {signed(best.result.log10_lr, 1)}"
        + (f", against {signed(own, 1)} here." if pair.result else "."),
        weight(best.result),
    )


@_row("fingers_tried", "E", of_mark=True)
def _fingers_tried(seen: Examined) -> Found:
    """Amber where so many were tried that one of them might well fit this closely by chance."""
    case, mark = seen.case, seen.mark.id
    if (fingers := case.fingers_tried(mark) + case.palms_tried(mark)) > 1:
        many, tried = math.log10(fingers), f"{case.tried_in_words(mark)} were tried"
        yield Caution(
            many >= _HUNDREDFOLD and _TENFOLD <= seen.weight < many + _HUNDREDFOLD,
            tried,
            f"{tried}: the mark was compared with {case.prints_tried(mark):,} prints. The more are "
            "tried, the greater the chance that one fits by coincidence.",
            size=fingers,
        )


@_row("found_by_search", "E")
def _found_by_search(pair: Compared) -> Found:
    found = pair.print.found
    if not (found and (search := pair.case.searches.get(found.search))):
        return
    ours = search.mark == pair.mark.serial
    how = f"found by searching {counted(search.searched, 'print')}"
    if search.leads:
        yield Caution(False, how.capitalize(), f"The print was {how} with an unmarked photograph.")
        return
    beaten = found.place if ours else 0
    particulars = ""
    if ours and (other := search.best_other(found.place)):
        particulars = (
            f"The best of the others had a raw log₁₀ Λ of {signed(other.log10_lr, 1)}, against "
            f"{signed(search.hits[found.place].log10_lr, 1)} for this one."
        )
    yield Caution(
        beaten > 0 and _links(pair),
        f"Number {beaten + 1} in a search of {search.searched:,}" if ours else how.capitalize(),
        f"The print was {how}{' for another mark' * (not ours)}"
        + (f", of which {beaten} fitted the mark better." if beaten else "."),
        particulars,
        beaten,
    )


@_row("rests_on_one", "C")
def _rests_on_one(pair: Compared) -> Found:
    """Whether the words of the finding would be weaker without one minutia of the mark."""
    run, calibration = pair.settled, pair.calibration
    if not (run and calibration and run.result.leave_one_out):
        return
    if (now := standing_result(pair.case, run).calibrated) is None:
        return
    neutral, sign = now.phrase == calibration.scale.neither, 1 if now.log10_lr > 0 else -1
    without = {
        number: then
        for number, figure in zip(run.inputs.mark.numbers, run.result.leave_one_out, strict=True)
        for then in [calibration.varied(run.result, figure, run.result.mark_count - 1)]
        if then.phrase != now.phrase and (neutral or sign * then.log10_lr < sign * now.log10_lr)
        # Where no support is claimed, only a turn to the same finger is worth telling.
        if not now.unearned or then.log10_lr >= _EVEN
    }
    if not without:
        return
    number = max(without, key=lambda n: abs(without[n].log10_lr - now.log10_lr))
    then, others = without[number], [n for n in without if n != number]
    yield Caution(
        decisive(now.log10_lr, then.log10_lr),
        f"Without minutia {number}: {figure_in_words(then)}",
        f"The result depends on one minutia. Without minutia {number} of the mark, it would read: "
        f"{_findings(then)}.",
        f"Its words also change without any one of these: {listed(others)}." if others else "",
        abs(then.log10_lr - now.log10_lr),
    )


@_row("pairs_rejected")
def _pairs_rejected(pair: Compared) -> Found:
    if (run := pair.settled) is None or run.brief:
        return
    marks, prints, own = pair.mark.ids, pair.print.ids, pair.comparison.pairs
    found = {(prints[each.print], marks[each.mark]) for each in run.result.matching}
    if rejected := sorted(pair.mark.number(m) for p, m in own if (p, m) not in found):
        share = f"{len(rejected)} of the examiner’s {counted(len(own), 'own pair')}"
        yield Caution(
            2 * len(rejected) >= len(own),
            f"The software rejects {len(rejected)} of {counted(len(own), 'own pair')}",
            f"The software rejects {share} (numbered {listed(rejected)} on the mark).",
            size=len(rejected),
        )


def _unsure(pair: Compared) -> bool:
    """Whether a figure that links the two would fall a hundredfold, were half its raw log lost."""
    result, calibration = pair.result, pair.calibration
    if not (result and calibration and _links(pair)):
        return _links(pair)
    halved = calibration.varied(result, result.log10_lr / 2, result.mark_count)
    return decisive(pair.weight, halved.log10_lr)


_notice("many_unpaired", "Many minutiae stay unpaired", amber=_unsure)


@_row("tolerance_missed", "A")
def _tolerance_missed(pair: Compared) -> Found:
    if (result := pair.result) and not result.tolerance_met:
        ends = [result.log10_lr + errors * result.mc_error for errors in (-3, 3)]
        if calibration := pair.calibration:
            ends = [calibration.varied(result, x, result.mark_count).log10_lr for x in ends]
        yield Caution(
            decisive(*ends),
            "The computation missed its tolerance",
            "The computation missed its tolerance. Repeating it with other random numbers could "
            "give a different figure.",
            f"Its error in log₁₀ Λ is {result.mc_error:.2g}, where {result.settings.tolerance:g} "
            "was required.",
        )


@_row("count_not_calibrated", "D")
def _count_not_calibrated(pair: Compared) -> Found:
    """Release 1.0.0 stored no such notice, so the calibration is asked."""
    if pair.result and pair.calibration:
        for notice in pair.calibration.notices(pair.result.mark_count):
            yield Caution(False, "The calibration has no marks of this size", notice.message)


@_row("figure_only")
def _figure_only(pair: Compared) -> Found:
    if pair.run and pair.run.brief and (pair.weight > 0 or pair.concluded_same):
        yield Caution(
            False,
            "Only the figure was kept",
            "Only the figure of this comparison was kept. The record holds neither its pairs, nor "
            "whether it rests on one minutia.",
        )


_notice("pattern_area", "Most pairs lie near a core or a delta", amber=False)
_notice("ppi_assumed", "500 ppi was assumed", amber=False)
_notice("same_point", "Two minutiae lie at one point", amber=False)
_notice("rival_alignment", "The mark also fits in another way", amber=False)
_notice("no_matching", "No matching stands out", amber=False)
_notice("methods_disagree", "The two methods disagree", amber=False)
_notice("chains_disagree", "The chains disagree", amber=False)
_notice("chains_slow", "The chains move slowly", amber=False)
_notice("chains_short", "The chains were cut short", amber=False)
_notice("sensitivity_estimated", "The sensitivity is estimated", amber=False)
_notice("input_note", "A note on the input", amber=False)


@_row("")
def _unknown_notices(pair: Compared) -> Found:
    """A later release may have stored a notice that this one cannot weigh."""
    known = {row.code for row in _TABLE}
    for notice in pair.result.notices if pair.result else ():
        if notice.code not in known:
            yield Caution(True, "The software gave a warning", notice.message, code=notice.code)


# Figures in words.


def _phrase(pair: Compared, log10_lr: float) -> str:
    """Every figure is put on this run's scale, since another scale's words would always differ."""
    from fpstation.calibration.verbal_scale import default_scale

    return (pair.calibration.scale if pair.calibration else default_scale()).phrase(log10_lr)


def _figure(result: Result) -> str:
    return (
        figure_in_words(result.calibrated)
        if result.calibrated
        else f"raw {signed(result.log10_lr, 1)}"
    )


def _stated(case: Case, run: Run) -> str:
    result = run.result
    if case.on_stray(run):
        return f"a figure that is in doubt, since {ON_STRAY}"
    if result.calibrated:
        return _findings(result.calibrated)
    return f"an untested score of {signed(result.log10_lr, 1)}, which is no weight of evidence"


def _findings(calibrated: Calibrated) -> str:
    """It speaks of the findings, since odds on a proposition are for the court to judge."""
    if calibrated.unearned:
        return figure_in_words(calibrated)
    side = "the same finger" if calibrated.log10_lr > 0 else "different fingers"
    odds, bound = times(calibrated.log10_lr), "at least " * bool(calibrated.bound)
    if odds == "1" or (abs(calibrated.log10_lr) < _EVEN and not bound):
        return "no support either way"
    return f"findings {bound}{odds} times more probable if from {side}"
