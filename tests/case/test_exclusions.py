"""Discrepancies, the grounds of an exclusion, and how far it reaches."""

from dataclasses import replace

import pytest

from fpstation.case import (
    Account,
    Conclusion,
    Cutout,
    Discrepancy,
    Edit,
    Grounds,
    ToDo,
    Verdict,
    edits,
    overview,
)
from fpstation.case.edits.discrepancies import moving_discrepancies
from fpstation.case.held import held, not_held
from fpstation.case.progress import unfinished
from fpstation.core import Impression, InputError
from fpstation.core.analysis import Analysis
from fpstation.core.other_reading import OtherReading
from tests.case.samples import finger, imported
from tests.case.working import Work, card, pictured

EXCLUSION = Conclusion(Verdict.EXCLUSION, grounds=Grounds("whorl", "the core", "three forks"))


@pytest.fixture
def both(work):
    return work.add("mark", pictured(1)), work.add("print", pictured(2))


def test_a_discrepancy_belongs_to_one_comparison_and_keeps_its_letter(work, both):
    other = work.add("print", pictured(3))
    run = work.weigh(*both, -1.0)
    work.do(edits.add_discrepancy, *both, " a fork\nhere ", (10, 20))
    assert work.case.trail[-1].text.endswith("print “print”: a fork here")
    work.do(edits.add_discrepancy, *both, "", on_print=(30, 40))
    second = replace(work.case.comparison(*both).discrepancies[1], on_mark=(5, 6))
    work.do(edits.set_discrepancy, *both, second)
    work.do(edits.delete_discrepancy, *both, "A")
    assert work.case.comparison(*both).discrepancies == (Discrepancy("B", "", (5, 6), (30, 40)),)
    assert work.case.comparison(both[0], other).discrepancies == ()
    assert not work.case.out_of_date(run)


@pytest.mark.parametrize("place", [None, (320, 5), (5, -3), (float("nan"), 5)])
def test_a_discrepancy_needs_a_place_on_an_image(work, both, place):
    with pytest.raises(InputError, match="discrepancy"):
        edits.add_discrepancy(work.case, *both, "a fork", place)


def test_discrepancies_move_with_the_pixels_of_their_own_side(work, both):
    work.do(edits.add_discrepancy, *both, "", (10, 20), (30, 40))
    work.do(lambda case: Edit("Swap", moving_discrepancies(case, both[0], lambda at: at[::-1])))
    assert work.case.comparison(*both).discrepancies == (Discrepancy("A", "", (20, 10), (30, 40)),)


def test_grounds_go_with_their_verdict_and_into_the_trail(work, both):
    work.do(edits.set_conclusion, *both, Conclusion(Verdict.EXCLUSION))
    assert "Not yet given grounds: the exclusion of print" in unfinished(work.case, both)[-1]
    work.do(edits.set_conclusion, *both, EXCLUSION)
    assert work.case.trail[-1].text.endswith("anchor “the core”; target group “three forks”")
    assert Account.of(work.case, both[0]).conclusion(both[1]).grounds == EXCLUSION.grounds
    assert "grounds" not in " ".join(unfinished(work.case))
    needed = replace(EXCLUSION.grounds, better_prints_needed="the tip")
    work.do(edits.set_conclusion, *both, Conclusion(Verdict.INCONCLUSIVE, grounds=needed))
    ours = Account.of(work.case, both[0]).conclusion(both[1])
    assert ours.reasons == ["Better prints needed: the tip"]


def test_a_person_is_not_excluded_by_prints_that_came_later(work):
    mark = work.add("mark", analysis=Analysis(value="of value"))
    subject = work.do(edits.add_subject, "S", None, card(1, [(1, "rolled")]))
    work.do(edits.set_conclusion, mark, subject, EXCLUSION)
    work.do(edits.set_verification, mark, subject, EXCLUSION)
    later = work.do(edits.add_prints, subject, card(5, [(2, "rolled")]))
    stated = work.case.comparison(mark, subject).conclusion
    work.do(edits.set_conclusion, mark, subject, replace(stated, remarks="A remark adds none."))
    account = Account.of(work.case, mark)
    assert account.conclusion(later) is None and account.verifications(later) == []
    assert held(account.prints_covered(account.conclusion(subject)), work.case.item(mark)) == (
        "1 finger held"
    )
    assert overview(work.case).rows[0].to_do is ToDo.COMPARE
    work.do(edits.set_conclusion, mark, subject, replace(stated, held=None))
    assert Account.of(work.case, mark).conclusion(later).entry == work.case.trail[-1]


def print_of(position, kind=None, **more):
    return replace(finger(0, 3), analysis=Analysis(position=position, impression_type=kind, **more))


CARD = [print_of(number, "rolled") for number in range(1, 11)]
VIEWS = [print_of(19, joints_of=n, joint_view=v) for n in range(1, 11) for v in ("tip", "joints")]


@pytest.mark.parametrize(
    ("prints", "words"),
    [
        (CARD, "the tips and joints of every finger; both palms."),
        ([*CARD, *VIEWS, print_of(83), print_of(23)], "the left writer’s palm."),
        (
            [*CARD[1:], print_of(11, "plain"), *VIEWS[2:], print_of(32), print_of(84)],
            "the sides, tips and joints of the right thumb; the right palm, but for its thenar.",
        ),
        (
            [*CARD[:4], VIEWS[8], Impression(analysis=Analysis(position=6))],
            "the right little, and all five left fingers; the tips and joints of the fingers held; "
            "both palms.",
        ),
        (
            [print_of(None)],
            "at least 9 fingers; the sides, tips and joints of every finger; both palms. "
            "For 1 print, the finger or palm is not recorded.",
        ),
    ],
)
def test_skin_is_held_only_where_a_print_is_recorded_as_showing_it(prints, words):
    work = Work()
    work.do(edits.add_subject, "S", None, [(each, ()) for each in prints])
    assert not_held(work.case.prints) == f"Not held: {words}"


def test_a_blind_copy_has_no_reasons_and_the_verifier_brings_their_own(work):
    lift = work.add("mark", pictured(1, 0))
    mark = work.do(edits.cut_out, lift, [Cutout(((60, 60), (260, 60), (260, 260), (60, 260)))])
    subject = work.do(edits.add_subject, "S", None, card(2, [(1, "rolled")]))
    (print,) = (each.id for each in work.case.prints)
    work.do(edits.add_discrepancy, mark, print, "secret", (10, 20), (30, 40))
    work.do(edits.set_conclusion, mark, subject, replace(EXCLUSION, grounds=Grounds("secret")))
    edit, copy, _ = edits.export_blind(work.case)
    work.do(lambda _: edit)
    assert not copy.comparisons and not any("secret" in entry.body for entry in copy.trail)

    theirs = Work(copy, "verifier")
    part = theirs.do(edits.cut_out, copy.marks[0].id, [Cutout(((50, 40), (150, 40), (90, 140)))])
    left, top, *_ = theirs.case.item(part).picture.box
    theirs.do(edits.add_discrepancy, part, copy.prints[0].id, "a lake", (5, 6), (7, 8))
    theirs.do(edits.set_conclusion, part, *copy.subjects, EXCLUSION)
    work.do(edits.import_verification, theirs.case, "returned.fpcase")
    account = Account.of(work.case, mark)
    (checked,) = account.verifications(print)
    assert checked.grounds == EXCLUSION.grounds and checked.held == (print,)
    assert checked.discrepancies == (
        (print, Discrepancy("A", "a lake", (left + 5, top + 6), (7, 8))),
    )
    assert account.conclusion(print).reasons == ["Pattern: secret", "Discrepancy A: secret"]


def test_minutiae_that_are_loaded_again_keep_their_verdicts_and_their_runs(work):
    mark, loaded = work.add("mark"), imported(finger(1, 12), with_image=False)
    print = work.do(edits.add_item, "print", *loaded)
    run = work.weigh(mark, print, -1.0)
    work.do(edits.set_verification, mark, print, EXCLUSION)
    work.do(edits.remove_item, print)
    other, again = work.add("print"), work.do(edits.add_item, "print", *loaded)
    assert [each.about for each in Account.of(work.case, mark).verifiers] == [again]
    assert [*work.case.runs_of_images(mark, again)] == work.case.rivals(mark, other) == [run]


def test_with_no_image_a_discrepancy_follows_the_minutiae_into_another_reading(work):
    both = work.add("mark"), work.add("print")
    first = work.case.item(both[0]).ids[0]
    at = work.case.item(both[0]).minutiae[first]
    work.do(edits.add_discrepancy, *both, "", (at.x, at.y), (30, 40))
    work.do(edits.read_otherwise, *both, OtherReading(y_upward=True))
    now, (marked,) = (
        work.case.item(both[0]).minutiae[first],
        work.case.comparison(*both).discrepancies,
    )
    assert (marked.on_mark, marked.on_print) == ((now.x, now.y), (30, 40)) and now.y != at.y
