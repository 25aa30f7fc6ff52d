"""The cautions of a whole case, short enough for page one. No kind of caution is ever left off."""

from collections.abc import Iterable, Iterator, Sequence

from fpstation.case import Case, Item, Verdict
from fpstation.case.cautioning import people
from fpstation.case.cautioning.words import listed
from fpstation.core import Notice
from fpstation.report.case.cautions import about_the_mark
from fpstation.report.case.whole.outcomes import Stated
from fpstation.report.case.words import shortened

#: The characters that page one has room for, before cautions of one kind are told together.
_ROOM = 1_700
_LONGEST_LABEL, _MOST_NAMED = 24, 4
#: Each kind in a few words, the weightiest first.
_KINDS = {
    "reading_pending": "Read another way, such as mirrored, the mark would match a print.",
    "several_sources": "The mark is identified to more than one finger.",
    "earlier_result": "Another result for the same pair lay in another verbal band.",
    "edited_after_result": "The mark or the print was edited after a result had been seen.",
    "conclusion_conflicts": "A conclusion conflicts with the figure.",
    "pairs_rejected": "The model rejects some of the examiner’s own pairs.",
    "rests_on_one": "The verbal band rests on one minutia.",
    "higher_print": "Another print scored higher than one that is reported.",
    "verifier_differs": "The verifier’s conclusion differs from the examiner’s.",
    "same_name": "The examiner and the verifier have one name.",
    "mark_value": "The mark was compared beyond the value that the examiner gave it.",
    "out_of_date": "A result is out of date, and is not reported.",
    "reading_applied": "The mark’s mirroring, scale or directions were found from a match.",
    "reading_dismissed": "The examiner dismissed another reading under which the mark would match.",
    "found_by_search": "The print was found by a search.",
    "unchecked": "Some minutiae are proposals that were accepted unchecked.",
    "on_reconstruction": "Some minutiae were placed or proposed on a reconstruction.",
    "figure_only": "Only the figure of a comparison was kept, without its pairs.",
    "tolerance_missed": "The computation missed its tolerance.",
    "count_not_calibrated": "The calibration was not tested on marks with this many minutiae.",
    "ppi_assumed": "No resolution is stated, so 500 ppi was assumed.",
    "scale_differs": "The paired minutiae suggest that a resolution is wrong.",
    "input_doubt": "A file may have been misread.",
    "many_unpaired": "Many minutiae stay unpaired where the mark and the print overlap.",
    "pattern_area": "Most pairs lie near a delta or a core, where agreement says less.",
    "changed_after_lock": "The analysis was changed after it had been locked.",
    "fingers_tried": "Several fingers were tried, which makes a fit by coincidence more likely.",
}
_OTHER = "The software warns about the input, or about how well the model applies."


def of_mark(case: Case, mark: Item, stated: Sequence[Stated]) -> Iterator[Notice]:
    """The cautions that need no comparison to be set out."""
    identified = [each.about for each in stated if each.verdict is Verdict.IDENTIFICATION]
    prints = [each for each in identified if isinstance(each, Item)]
    subjects = {each.subject if isinstance(each, Item) else each.id for each in identified}
    fingers = {each.finger_key for each in prints if each.subject and each.analysis.finger}
    if len(subjects - {None}) > 1 or len(fingers) > 1:
        yield Notice("several_sources", _KINDS["several_sources"])
    for each in stated:
        prints = [each.about] if isinstance(each.about, Item) else [*case.prints_of(each.about.id)]
        if prints and (notice := people.one_name(case, mark.id, prints[0].id)):
            yield notice
            break
    yield from about_the_mark(case, mark)


def digest(cautions: Iterable[tuple[Item, str, Notice]]) -> list[tuple[str, str]]:
    """From each caution's mark, and its print where that must be said, to whom and what to tell."""
    kinds: dict[str, dict[str, dict[tuple[int, str], Item]]] = {}
    for mark, against, notice in cautions:
        kind = kinds.setdefault(notice.code if notice.code in _KINDS else "", {})
        kind.setdefault(notice.message, {})[mark.id, against] = mark
    lines = {
        code: [(_whom(where), message) for message, where in kinds[code].items()]
        for code in (*_KINDS, "")
        if code in kinds
    }
    for code in reversed(lines):
        if sum(map(_length, lines.values())) > _ROOM:
            marks = {(key, ""): m for at in kinds[code].values() for (key, _), m in at.items()}
            together = [(_whom(dict(sorted(marks.items()))), _KINDS.get(code, _OTHER))]
            lines[code] = min(lines[code], together, key=_length)
    return [line for each in lines.values() for line in each]


def _length(lines: list[tuple[str, str]]) -> int:
    return sum(len(whom) + len(what) for whom, what in lines)


def _whom(where: dict[tuple[int, str], Item]) -> str:
    labels = [
        shortened(m.label, _LONGEST_LABEL) for m in {m.id: m for m in where.values()}.values()
    ]
    (_, against), *others = where
    return listed(labels, _MOST_NAMED) + (f" against {against}" if against and not others else "")
