"""What a reader must know about one comparison in particular, the weightiest first."""

from collections.abc import Iterator

from fpstation.case import Case, Item, standing
from fpstation.case import cautions as recorded_cautions
from fpstation.case.cautioning.words import stated, weight
from fpstation.core import Notice
from fpstation.core.analysis import MarkValue, SkinArea
from fpstation.core.wording import counted
from fpstation.report.case.reported import ReportedPair

#: The report has its own words for these.
_REWORDED = ("tolerance_missed", "other_reading")
#: The appendix that gives the particulars of each kind of caution.
_APPENDICES = {
    "tolerance_missed": "A",
    "rests_on_one": "C",
    "earlier_result": "E",
    "out_of_date": "E",
    "higher_print": "E",
    "found_by_search": "E",
    "fingers_tried": "E",
    "edited_after_result": "F",
    "changed_after_lock": "F",
    "unchecked": "G",
    "on_reconstruction": "G",
}


def cautions(pair: ReportedPair) -> list[Notice]:
    """Those that the window's card gives, then those of the computation and of the mark."""
    found = (
        *recorded_cautions(pair.case, pair.mark.id, pair.print.id),
        *_about_the_analysis(pair),
        *_about_the_computation(pair),
        *about_the_mark(pair.case, pair.mark),
    )
    return list({notice.message: notice for notice in found}.values())


def on_page_one(notice: Notice) -> bool:
    """Whether a result's notice bears on its figure. The others stand in the appendices."""
    return notice.could_change_figure and notice.code != "methods_disagree"


def referring(notice: Notice) -> str:
    """A caution's words, with the appendix to turn to."""
    if (letter := _APPENDICES.get(notice.code)) is None:
        return notice.message
    words = notice.message.removesuffix(".")
    return (f"{words[:-1]}; " if words.endswith(")") else f"{words} (") + f"Appendix {letter})."


def about_the_mark(case: Case, mark: Item) -> Iterator[Notice]:
    """The cautions that hold whichever print the mark is compared with."""
    if (fingers := case.fingers_tried(mark.id)) > 1:
        yield Notice(
            "fingers_tried",
            f"{fingers:,} fingers were tried: the mark was compared with "
            f"{case.prints_tried(mark.id):,} prints. The more are tried, the greater the chance "
            "that one fits by coincidence.",
        )
    if changes := standing(case.changes_after_lock(mark.id)):
        yield Notice(
            "changed_after_lock",
            "The analysis of the mark was changed after it had been locked, by "
            f"{counted(len(changes), 'edit')}.",
        )


def _about_the_analysis(pair: ReportedPair) -> Iterator[Notice]:
    analysis = pair.mark.analysis
    if analysis.value is MarkValue.NO_VALUE:
        yield Notice("mark_value", "The examiner judged the mark to be of no value for comparison.")
    if analysis.value is MarkValue.EXCLUSION_ONLY and (pair.aligned or pair.concluded_same):
        yield Notice(
            "mark_value", "The examiner judged the mark to be of value only for exclusion."
        )
    if analysis.area is SkinArea.PALM and pair.result:
        yield Notice(
            "palm", "The mark is recorded as a palm’s, but the model was made for fingers."
        )


def _without_a_result(pair: ReportedPair) -> Iterator[Notice]:
    """Having no figure of its own must not hide the figures that bear on a comparison."""
    case = pair.case
    if pair.latest:
        yield Notice(
            "out_of_date",
            "The software compared the two before one of them was edited. That result is out of "
            f"date, and must not be relied on: {stated(pair.latest.result)}.",
        )
    for run in case.ranking(pair.mark.id):
        other = case.item(run.inputs.print.id)
        if other.finger_key != pair.print.finger_key and weight(run.result) > 0:
            when = " on other mark-up" * case.out_of_date(run)
            message = f"Another print, “{other.label}”, was weighed{when}: {stated(run.result)}."
            yield Notice("higher_print", message)
            break


def _about_the_computation(pair: ReportedPair) -> Iterator[Notice]:
    result, calibration = pair.result, pair.calibration
    if result is None:
        yield from _without_a_result(pair)
    if result and not result.tolerance_met:
        yield Notice(
            "tolerance_missed",
            f"The computation missed its tolerance: its numerical error is {result.mc_error:.2g} "
            f"where {result.settings.tolerance:g} was required. Repeating it with other random "
            "numbers could give a different figure.",
        )
    if result and not pair.detailed and (pair.weight > 0 or pair.concluded_same):
        yield Notice(
            "figure_only",
            "Only the figure of this comparison was kept, so its pairs cannot be shown, and it is "
            "not known whether it rests on one minutia.",
        )
    notices = result.notices if result else ()
    if result and calibration:
        yield from calibration.notices(result.mark_count)
    yield from (each for each in notices if on_page_one(each) and each.code not in _REWORDED)
    for item in (pair.mark, pair.print):
        for doubt in item.doubts:
            if not any(doubt in notice.message for notice in notices):
                yield Notice("input_doubt", f"On reading the {item.role}: {doubt}")
