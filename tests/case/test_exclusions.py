"""Discrepancies, the grounds of an exclusion, and how far it reaches."""

from dataclasses import replace

import pytest

from fpstation.case import Discrepancy, Edit, edits
from fpstation.case.edits.discrepancies import moving_discrepancies
from fpstation.core import InputError
from tests.case.working import pictured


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
