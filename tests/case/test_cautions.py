"""What page one must tell, and when it has nothing to tell."""

from dataclasses import replace

import pytest

from fpstation.case import Conclusion, Cutout, Verdict, cautions, edits, overview
from fpstation.core import Confidence, Minutia, Notice
from fpstation.core.analysis import Analysis
from tests.case.samples import finger
from tests.case.working import card, pictured


@pytest.fixture
def pair(work):
    return work.add("mark"), work.add("print", pictured(0))


def told(work, pair):
    return {each.code: each.in_full for each in cautions(work.case, *pair) if each.amber}


def noted(work, pair):
    return {each.code: each.in_full for each in cautions(work.case, *pair) if not each.amber}


def test_a_plain_identification_has_no_caution(work, pair):
    assert told(work, pair) == {}
    work.weigh(*pair, 9.0, paired=12, leave_one_out=(8.0,) * 12)
    work.weigh(*pair, 9.1, paired=12)
    work.do(edits.set_conclusion, *pair, Conclusion(Verdict.IDENTIFICATION, "E"))
    work.login = "verifier"
    work.do(edits.set_verification, *pair, Conclusion(Verdict.IDENTIFICATION, "V"))
    key, minutia = next(iter(work.case.item(pair[0]).minutiae.items()))
    work.do(edits.change_features, pair[0], {key: replace(minutia, note="clear")})
    assert cautions(work.case, *pair) == ()


def test_a_result_that_was_edited_away_is_told(work, pair):
    mark, print = pair
    work.weigh(*pair, 9.0)
    work.do(edits.set_conclusion, *pair, Conclusion(Verdict.IDENTIFICATION, "A. Béta"))
    work.do(edits.set_verification, *pair, Conclusion(Verdict.IDENTIFICATION, "beta, a"))
    work.do(edits.delete_features, print, work.case.item(print).ids[:3])
    work.weigh(mark, print, -1.1)
    said = told(work, pair)
    people = ["conclusion_conflicts", "same_name", "same_login"]
    assert [*said] == [*people, "earlier_result", "edited_after_result"]
    earlier = "at least 3,100 times more probable if from the same finger. That was run 1"
    assert earlier in said["earlier_result"]
    assert said["edited_after_result"].startswith("The print (1 edit) was edited")
    assert "12 times more probable if from different fingers" in said["conclusion_conflicts"]


def test_loading_a_print_again_does_not_hide_its_earlier_result(work, pair):
    work.weigh(*pair, -1.5)
    work.do(edits.remove_item, pair[1])
    again = pair[0], work.add("print", pictured(0))
    work.weigh(*again, 5.0)
    assert [*told(work, again)] == ["earlier_result"]


def test_an_undone_slip_is_for_the_appendix_alone(work, pair):
    work.weigh(*pair, 9.0)
    work.do(edits.delete_features, pair[0], work.case.item(pair[0]).ids[:1])
    for standing in (False, True, False):
        work.undo()
        assert ("edited_after_result" in told(work, pair)) == standing
    assert len(work.case.edits_after_result(*pair)) == 4


def test_undoing_what_was_done_before_the_result_is_an_edit_after_it(work, pair):
    work.do(edits.delete_features, pair[0], work.case.item(pair[0]).ids[:1])
    deletion = work.last
    work.weigh(*pair, 9.0)
    work.case = work.case.after(deletion.inverse())
    assert [*told(work, pair)] == ["out_of_date", "edited_after_result"]


@pytest.mark.parametrize(
    "verdict, conflicting, fitting",
    [
        (Verdict.IDENTIFICATION, 1.5, 2.5),
        (Verdict.SAME_SOURCE, -0.5, 0.5),
        (Verdict.INCONCLUSIVE, 3.2, 1.0),
        (Verdict.EXCLUSION, 0.5, -0.5),
    ],
)
def test_a_conclusion_is_held_against_the_figure(work, pair, verdict, conflicting, fitting):
    work.do(edits.set_conclusion, *pair, Conclusion(verdict))
    for log10_lr in (conflicting, fitting):
        work.weigh(*pair, log10_lr)
        assert ("conclusion_conflicts" in told(work, pair)) == (log10_lr == conflicting)


def test_rejected_pairs_and_a_deciding_minutia_go_by_their_lasting_numbers(work, pair):
    work.do(edits.delete_features, pair[0], work.case.item(pair[0]).ids[:1])
    marks, prints = (work.case.item(each).ids for each in pair)
    work.do(edits.set_pairs, *pair, [(prints[0], marks[0]), (prints[5], marks[1])])
    work.weigh(*pair, 2.5, paired=4, leave_one_out=(2.2, 3.2, 2.2, 0.5, *[2.2] * 7))
    said = told(work, pair)
    assert "1 of the examiner’s 2 own pairs (numbered 3 on the mark)" in said["pairs_rejected"]
    assert (
        "5 of the mark, it would read: findings 3.1 times more probable if from the same"
        in said["rests_on_one"]
    )


def test_a_higher_print_is_told_even_once_removed(work, pair):
    other = work.add("print", label="other")
    work.score(pair[0], {pair[1]: 5.0, other: 7.0})
    assert told(work, (pair[0], other)) == {}
    work.do(edits.remove_item, other)
    assert "“other”, since removed, fitted this mark better" in told(work, pair)["higher_print"]


def test_a_search_and_doubtful_minutiae_are_told(work, pair):
    search = work.do(edits.record_search, pair[0], "cards", 20_000, [("a", 9.0), ("b", 1.5)])
    print = finger(3, 12)
    first = replace(print.minutiae[0], unchecked=True, on_reconstruction=True)
    found = work.do(
        edits.add_found_print, search, 0, replace(print, minutiae=(first, *print.minutiae[1:]))
    )
    work.weigh(pair[0], found, 9.0, paired=5)
    said = noted(work, (pair[0], found))
    assert (
        "20,000 prints. The best of the others had a raw log₁₀ Λ of 1.5" in said["found_by_search"]
    )
    for code in ("unchecked", "on_reconstruction"):
        assert "1 of the print’s 12 minutiae (1 paired)" in said[code]
    assert [*told(work, (pair[0], found))] == ["fingers_tried"]


def test_what_would_change_no_decision_is_a_plain_note(work, pair):
    other = work.add("print", label="other")
    work.score(pair[0], {pair[1]: -1.9, other: -1.7})
    work.weigh(*pair, -1.8, leave_one_out=(-0.9,) * 12)
    assert told(work, pair) == {}
    assert {*noted(work, pair)} == {"higher_print", "fingers_tried", "rests_on_one"}


def test_a_quick_figure_on_the_same_mark_up_is_no_earlier_result(work, pair):
    work.score(pair[0], {pair[1]: 0.5})
    work.weigh(*pair, 9.0)
    assert cautions(work.case, *pair) == ()
    work.do(edits.set_ppi, pair[0], 520)
    work.weigh(*pair, 9.0)
    assert "earlier_result" in told(work, pair)


@pytest.mark.parametrize(
    "one, other, matters",
    [(3.4, 1.5, False), (3.4, 1.4, True), (0.4, -0.4, True), (0.2, -1.5, False), (-2, -0.1, False)],
)
def test_amber_is_for_a_hundredfold_change_or_another_direction(work, pair, one, other, matters):
    work.weigh(*pair, other)
    work.weigh(*pair, one)
    assert ("earlier_result" in told(work, pair)) == matters
    assert ("earlier_result" in noted(work, pair)) != matters


def test_another_print_of_the_finger_that_matches_is_told_beside_a_failure(work):
    mark, subject = work.add("mark"), work.do(edits.add_subject, "S", None, card(1))
    rolled, plain, other = (print.id for print in work.case.prints_of(subject))
    work.score(mark, {rolled: 9.0, plain: -1.5, other: -1.6})
    assert "Another print of the same finger" in told(work, (mark, plain))["higher_print"]
    assert told(work, (mark, other)) == {}


def in_view(seen):
    return lambda case, make, *arguments: replace(make(case, *arguments), print_in_view=seen)


def test_minutiae_changed_with_the_print_in_view_are_counted_before_any_result(work, pair):
    mark, ids = pair[0], work.case.item(pair[0]).ids
    work.do(in_view(False), edits.delete_features, mark, ids[:1])
    work.do(edits.lock, mark, True)
    work.do(edits.note_print_shown, mark)
    assert told(work, pair) == {}
    work.do(in_view(True), edits.delete_features, mark, ids[1:4])
    added = work.do(in_view(True), edits.add_features, mark, [Minutia(9, 9, 0)])
    work.do(in_view(True), edits.change_features, mark, {added: Minutia(19, 9, 0)})
    work.do(in_view(True), edits.delete_features, mark, ids[4:5])
    work.undo()
    work.weigh(*pair, 3.3)
    said = told(work, pair)
    assert [*said] == ["print_in_view"], "one act gives one amber caution"
    words = "4 minutiae of the mark were changed with the print in view (3 deleted and 1 added)"
    assert said["print_in_view"].startswith(words)
    assert "changed_after_lock" in noted(work, pair)


@pytest.mark.parametrize(
    "seen, words",
    [(False, "after a print had been shown ("), (None, "with the print in view, or after it had")],
)
def test_hiding_a_print_that_was_seen_does_not_hide_the_changes(work, pair, seen, words):
    work.do(edits.note_print_shown, pair[0])
    work.do(in_view(seen), edits.delete_features, pair[0], work.case.item(pair[0]).ids[:1])
    assert f"1 minutia of the mark was changed {words}" in told(work, pair)["print_in_view"]


def test_changes_on_a_lift_count_for_the_mark_that_is_cut_from_there(work, pair):
    lift = work.add("mark", pictured(4, count=0))
    work.do(in_view(True), edits.add_features, lift, [Minutia(x, 50, 0) for x in (40, 60, 260)])
    boxes = [Cutout(((x, 9), (x + 140, 9), (x + 140, 200), (x, 200))) for x in (9, 170)]
    work.do(edits.cut_out, lift, boxes)
    counts = [cautions(work.case, mark.id)[0].size for mark in work.case.cut_from(lift)]
    assert counts == [2, 1]


@pytest.mark.parametrize("how", ["the same grade", "another grade", "pairing"])
def test_checking_a_prints_minutia_neither_outdates_nor_cautions(work, how):
    mark, print = work.add("mark"), work.add("print", pictured(0, count=0))
    work.do(edits.propose, print, finger(0, 12).minutiae)
    first = work.do(edits.accept_proposals, print, work.case.item(print).proposals, unchecked=True)
    run = work.weigh(mark, print, 9.0, paired=12)
    assert "all of the print’s 12 minutiae" in noted(work, (mark, print))["unchecked"]
    if how == "pairing":
        work.do(edits.pair, mark, print, (first, work.case.item(mark).ids[0]))
    else:
        grade = Confidence.YELLOW if how == "the same grade" else Confidence.GREEN
        work.do(edits.set_confidence, print, [first], grade)
    assert not work.case.item(print).minutiae[first].unchecked
    assert not work.case.out_of_date(run)
    assert (told(work, (mark, print)), [*noted(work, (mark, print))]) == ({}, ["unchecked"])
    work.do(edits.set_confidence, print, work.case.item(print).ids, Confidence.RED)
    assert "11 of the print’s 12" in noted(work, (mark, print))["unchecked"]


def test_a_marks_unchecked_minutiae_a_palm_and_no_value_are_amber(work):
    minutiae = tuple(replace(m, unchecked=True) for m in finger(0, 12).minutiae)
    analysis = Analysis(value="no value", area="palm")
    pair = work.add("mark", minutiae=minutiae, analysis=analysis), work.add("print")
    work.weigh(*pair, 1.0, notices=(Notice("of_a_later_release", "Beware."),))
    found = {each.code: each.short for each in cautions(work.case, *pair) if each.amber}
    assert [*found] == ["mark_value", "unchecked", "palm", "of_a_later_release"]
    assert found["unchecked"] == "Unchecked: all of the mark’s 12 minutiae"


def test_excluding_a_person_says_which_fingers_were_not_held(work):
    mark = work.add("mark")
    subject = work.do(edits.add_subject, "S", None, card(1, [(n, "rolled") for n in (1, 2, 3, 4)]))
    work.do(edits.set_conclusion, mark, subject, Conclusion(Verdict.EXCLUSION))
    words = told(work, (mark,))["fingers_missing"]
    assert "only the 4 of 10 fingers" in words
    (caution,) = cautions(work.case, mark)
    assert caution.particulars.startswith("Not held: the right little, and all five left fingers;")
    rest = [(13, "plain"), (14, "plain"), (15, "plain"), (None, "plain"), (21, "plain")]
    work.do(edits.add_prints, subject, card(9, rest))
    assert "does not cover the 5 prints added since" in told(work, (mark,))["fingers_missing"]
    work.do(edits.set_conclusion, mark, subject, Conclusion(Verdict.EXCLUSION))
    assert told(work, (mark,)) == {}
    work.score(mark, {print.id: -1.0 for print in work.case.prints})
    assert overview(work.case).rows[0].cells[0].fingers == work.case.fingers_tried(mark) == 10


def test_an_unearned_figure_neither_conflicts_with_an_exclusion_nor_rests_on_one(work, pair):
    work.find_nothing(*pair, -0.8, leave_one_out=(-0.2,) * 12)
    work.do(edits.set_conclusion, *pair, Conclusion(Verdict.EXCLUSION, "E"))
    assert cautions(work.case, *pair) == ()
    work.find_nothing(*pair, -0.8, leave_one_out=(1.2,) * 12)
    assert [*told(work, pair)] == ["rests_on_one"]


def test_one_fingers_earned_figure_does_not_speak_for_a_person(work):
    mark = work.add("mark")
    work.do(edits.add_subject, "A", None, card(1, ((1, "rolled"), (2, "rolled"))))
    thumb, index = work.case.prints
    work.weigh(mark, thumb.id, -1.5)
    work.find_nothing(mark, index.id, -1.9)
    assert overview(work.case).rows[0].cells[0].best == index
    work.find_nothing(mark, index.id, -1.2)
    assert "higher_print" not in noted(work, (mark, thumb.id))
