"""No verifier's verdict is ever lost, and only a first one is blind."""

from pathlib import Path

import pytest

from fpstation.case import (
    Account,
    Conclusion,
    Cutout,
    ToDo,
    Verdict,
    cautions,
    differences,
    edits,
    overview,
    read_case,
)
from fpstation.core.analysis import Analysis
from fpstation.report.case import write_case_report, write_report
from tests.case.working import Work, card, pictured
from tests.report.case.reading import pages

SAME, OTHER = Verdict.IDENTIFICATION, Verdict.EXCLUSION
RELEASE = Path(__file__).with_name("release-1.1.0")


@pytest.fixture
def pair(work):
    """A mark, and the thumb that the examiner identifies it to."""
    mark = work.add("mark", pictured(0, side=32, count=0))
    work.do(edits.add_subject, "S", None, card(1))
    print = work.case.prints[0].id
    work.do(edits.set_conclusion, mark, print, Conclusion(SAME, "E"))
    return mark, print


class Verifier(Work):
    def __init__(self, work, name, login=None):
        edit, copy, _ = edits.export_blind(work.case)
        work.do(lambda _: edit)
        super().__init__(copy, login or name)
        self.do(edits.set_details, examiner=name)
        originals = work.case.blind_copies[edit.created[0]].originals
        self.work, self.ids = work, {ours: theirs for theirs, ours in originals}

    def says(self, mark, about, verdict, box=edits.set_conclusion):
        self.do(box, self.ids[mark], self.ids[about], Conclusion(verdict))
        return self

    def returns(self):
        return self.work.do(edits.import_verification, self.case, "back.fpcase")


def account(case, mark, about):
    found = Account.of(case, mark).verifications(about)
    return [(each.name, each.verdict, each.blind, each.stands) for each in found]


def amber(case, *ids):
    return [each.message for each in cautions(case, *ids) if each.amber]


def first_pages(case, folder, **chosen):
    write_report(case, folder / "one.pdf", **chosen)
    write_case_report(case, folder / "all.pdf")
    return [pages(folder / name)[0] for name in ("one.pdf", "all.pdf")]


def test_a_dissent_that_is_sent_again_as_agreement_stays_on_page_one(work, pair, tmp_path):
    verifier = Verifier(work, "V")
    verifier.says(*pair, OTHER).returns()
    assert overview(work.case).rows[0].cells[0].to_do is ToDo.RESOLVE
    verifier.says(*pair, SAME).returns()
    assert account(work.case, *pair) == [("V", OTHER, True, False), ("V", SAME, False, True)]
    assert overview(work.case).rows[0].cells[0].to_do is ToDo.NOTHING
    one, whole = first_pages(work.case, tmp_path)
    for page in (one, whole):
        assert "The verifier V concluded, blind, “exclusion”" in page
        assert "Reached blind" not in page
        assert "Agrees" not in page
    assert "Not blind" in one
    assert "Differed at first: exclusion" in whole


def test_a_second_verifier_does_not_clear_the_first(work, pair):
    Verifier(work, "V").says(*pair, OTHER).returns()
    Verifier(work, "W").says(*pair, SAME).returns()
    assert account(work.case, *pair) == [("V", OTHER, True, True), ("W", SAME, True, True)]
    assert ["verifier V" in each for each in amber(work.case, *pair)] == [True]
    cell = overview(work.case).rows[0].cells[0]
    assert (cell.to_do, cell.verified) == (ToDo.RESOLVE, False)


def test_a_fresh_copy_does_not_make_the_same_verifier_blind_again(work, pair):
    for verdict in (OTHER, SAME):
        Verifier(work, "V").says(*pair, verdict).returns()
    assert [blind for _, _, blind, _ in account(work.case, *pair)] == [True, False]


def test_a_verdict_that_comes_back_unchanged_stays_blind_and_a_new_one_is_not(work, pair):
    verifier, index = Verifier(work, "V"), work.case.prints[2].id
    verifier.says(*pair, SAME).returns()
    verifier.says(pair[0], index, OTHER).returns()
    assert account(work.case, *pair) == [("V", SAME, True, True)]
    assert account(work.case, pair[0], index) == [("V", OTHER, False, True)]
    assert amber(work.case, *pair) == []


@pytest.mark.parametrize("then", [Conclusion(OTHER, "E"), None])
def test_an_examiner_who_gives_way_does_not_end_in_plain_agreement(work, pair, then):
    Verifier(work, "V").says(*pair, OTHER).returns()
    work.do(edits.set_conclusion, *pair, then)
    (words,) = amber(work.case, *pair)
    assert "the examiner concluded “identification”. The examiner’s conclusion was changed" in words


def test_a_dissent_typed_into_the_case_outlasts_the_next_verifier(work, pair):
    work.login = "other"
    for stated in ((OTHER, ""), (OTHER, "V"), (OTHER, "W"), (SAME, "W")):
        work.do(edits.set_verification, *pair, Conclusion(*stated))
    assert account(work.case, *pair) == [("V", OTHER, False, False), ("W", SAME, False, True)]
    work.do(edits.set_verification, *pair, Conclusion(Verdict.INCONCLUSIVE, "W"))
    work.undo()
    assert len(amber(work.case, *pair)) == 1, "a slip that was undone is no verdict"


def test_removing_and_loading_either_image_again_keeps_the_dissent(work, pair):
    Verifier(work, "V").says(*pair, OTHER).returns()
    work.do(edits.remove_subject, *work.case.subjects)
    assert "on print “S, right thumb, rolled”, since removed" in amber(work.case, pair[0])[0]
    work.do(edits.remove_item, pair[0])
    again = work.add("mark", pictured(0, side=32, count=0)), work.add("print", pictured(1))
    work.do(edits.set_conclusion, *again, Conclusion(SAME, "E"))
    assert account(work.case, *again) == [("V", OTHER, True, True)]
    assert len(amber(work.case, *again)) == 1


def test_a_verdict_in_the_box_labelled_verifier_comes_back(work, pair):
    returned = Verifier(work, "V").says(*pair, OTHER, edits.set_verification).returns()
    assert account(work.case, *pair) == [("V", OTHER, True, True)]
    assert [each.agree for each in differences(work.case, returned).conclusions] == [False]


def test_a_verdict_on_a_part_that_the_verifier_cut_out_comes_back(work, pair):
    verifier = Verifier(work, "V")
    outline = Cutout(((0, 0), (30, 0), (30, 30), (0, 30)))
    verifier.ids[pair[0]] = verifier.do(edits.cut_out, verifier.ids[pair[0]], [outline])
    verifier.says(*pair, OTHER).returns()
    assert account(work.case, *pair) == [("V", OTHER, True, True)]


def test_a_verifiers_no_value_is_a_verdict(work, pair, tmp_path):
    verifier = Verifier(work, "V")
    verifier.do(edits.set_analysis, verifier.ids[pair[0]], Analysis(value="no value"))
    verifier.returns()
    one, whole = first_pages(work.case, tmp_path)
    assert "Verifier: V Not suitable for comparison (the mark is of no value)" in one
    assert "Differs: not suitable for comparison" in whole
    assert "None" not in one + whole
    work.do(edits.set_conclusion, *pair, None)
    write_case_report(work.case, tmp_path / "all.pdf")
    assert "No conclusion Not suitable for comparison" in pages(tmp_path / "all.pdf")[0]


def test_an_examiners_no_value_meets_a_verifiers_identification(work, pair):
    work.do(edits.set_conclusion, *pair, None)
    work.do(edits.set_analysis, pair[0], Analysis(value="no value"))
    Verifier(work, "V").says(*pair, SAME).returns()
    assert "where the examiner concluded “not suitable" in amber(work.case, pair[0])[0]
    assert overview(work.case).rows[0].to_do is ToDo.RESOLVE


@pytest.mark.parametrize(
    "about, verdict, differs",
    [
        ("subject", OTHER, True),
        ("subject", Verdict.INCONCLUSIVE, True),
        ("subject", SAME, False),
        ("index", SAME, True),
        ("index", OTHER, False),
    ],
)
def test_verdicts_on_a_person_and_on_a_finger_are_held_together(
    work, pair, about, verdict, differs
):
    key = work.case.prints[2].id if about == "index" else work.case.prints[0].subject
    Verifier(work, "V").says(pair[0], key, verdict).returns()
    assert bool(amber(work.case, *pair)) == differs


@pytest.mark.parametrize("login, shared", [("examiner", True), ("verifier", False)])
@pytest.mark.parametrize("blind", [False, True])
def test_one_login_is_told(work, pair, login, shared, blind):
    if blind:
        Verifier(work, "V", login).says(*pair, SAME).returns()
    else:
        work.login = login
        work.do(edits.set_verification, *pair, Conclusion(SAME, "V"))
    assert ["under one login (examiner)" in each for each in amber(work.case, *pair)] == [
        True
    ] * shared


def test_what_release_1_1_passed_over_is_found_in_its_files():
    case = read_case(RELEASE / "verified.fpcase")
    pair = case.marks[0].id, case.prints[0].id
    twice = [("Verifier", OTHER, True, False), ("Verifier", SAME, False, True)]
    assert account(case, *pair) == twice
    copy = read_case(RELEASE / "blind-copy.fpcase")
    case = case.after(edits.import_verification(case, copy, "blind-copy.fpcase"))
    assert account(case, *pair) == [*twice, ("Second", Verdict.INCONCLUSIVE, True, True)]
