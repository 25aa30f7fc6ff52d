"""What page one must tell, and when it has nothing to tell."""

from dataclasses import replace

import pytest

from fpstation.case import Conclusion, Verdict, cautions, edits
from tests.case.samples import finger
from tests.case.working import pictured


@pytest.fixture
def pair(work):
    return work.add("mark"), work.add("print", pictured(0))


def told(work, pair):
    return {notice.code: notice.message for notice in cautions(work.case, *pair)}


def test_a_plain_identification_has_no_caution(work, pair):
    assert told(work, pair) == {}
    work.weigh(*pair, 9.0, paired=12, leave_one_out=(8.0,) * 12)
    work.weigh(*pair, 9.1, paired=12)
    work.do(edits.set_conclusion, *pair, Conclusion(Verdict.IDENTIFICATION, "E"))
    work.do(edits.set_verification, *pair, Conclusion(Verdict.IDENTIFICATION, "V"))
    key, minutia = next(iter(work.case.item(pair[0]).minutiae.items()))
    work.do(edits.change_features, pair[0], {key: replace(minutia, note="clear")})
    assert told(work, pair) == {}


def test_a_result_that_was_edited_away_is_told(work, pair):
    mark, print = pair
    work.weigh(*pair, 9.0)
    work.do(edits.set_conclusion, *pair, Conclusion(Verdict.IDENTIFICATION, "A. Béta"))
    work.do(edits.set_verification, *pair, Conclusion(Verdict.IDENTIFICATION, "beta, a"))
    work.do(edits.delete_features, print, work.case.item(print).ids[:3])
    work.weigh(mark, print, -1.1)
    said = told(work, pair)
    assert [*said] == ["earlier_result", "edited_after_result", "conclusion_conflicts", "same_name"]
    assert (
        "at least 3,100 times more probable if from the same finger (run 1)"
        in said["earlier_result"]
    )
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
    assert [*told(work, pair)] == ["edited_after_result"]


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
    for figure in (conflicting, fitting):
        work.weigh(*pair, figure)
        assert ("conclusion_conflicts" in told(work, pair)) == (figure == conflicting)


def test_rejected_pairs_and_a_deciding_minutia_go_by_their_lasting_numbers(work, pair):
    work.do(edits.delete_features, pair[0], work.case.item(pair[0]).ids[:1])
    marks, prints = (work.case.item(each).ids for each in pair)
    work.do(edits.set_pairs, *pair, [(prints[0], marks[0]), (prints[5], marks[1])])
    work.weigh(*pair, 2.5, paired=4, leave_one_out=(2.2, 3.2, 2.2, 0.5, *[2.2] * 7))
    said = told(work, pair)
    assert "1 of the examiner’s 2 own pairs (minutia 3 of the mark)" in said["pairs_rejected"]
    assert (
        "5 of the mark, the result would read: findings 3.1 times more probable if from the same"
        in said["rests_on_one"]
    )


def test_a_higher_print_is_told_even_once_removed(work, pair):
    other = work.add("print", label="other")
    work.score(pair[0], {pair[1]: 5.0, other: 7.0})
    assert told(work, (pair[0], other)) == {}
    work.do(edits.remove_item, other)
    assert "“other”, since removed, scored higher" in told(work, pair)["higher_print"]


def test_a_search_and_doubtful_minutiae_are_told(work, pair):
    search = work.do(edits.record_search, pair[0], "cards", 20_000, [("a", 9.0), ("b", 1.5)])
    print = finger(3, 12)
    first = replace(print.minutiae[0], unchecked=True, on_reconstruction=True)
    found = work.do(
        edits.add_found_print, search, 0, replace(print, minutiae=(first, *print.minutiae[1:]))
    )
    work.weigh(pair[0], found, 9.0, paired=5)
    said = told(work, (pair[0], found))
    assert "20,000 prints. The best of the others had raw score 1.5" in said["found_by_search"]
    assert all(
        "1 of the print’s 12 (1 paired)" in said[c] for c in ("unchecked", "on_reconstruction")
    )
