"""A failure to match, in the case and its report."""

from dataclasses import replace

import pytest

import fpstation
from fpstation.case import edits
from fpstation.case.reproduction import Recomputation
from fpstation.core.analysis import Analysis
from fpstation.core.resources import resource
from tests.case.samples import pair_case
from tests.comparison.flowing import CORE, finger, near, where

PRINT, STRANGER = finger(1), near(finger(2), CORE, 24)


def compared(print, change=lambda result: result):
    case, mark, print = pair_case(STRANGER, print)
    inputs = case.inputs(mark, print)
    result = change(fpstation.compare(*case.impressions(inputs), budget=1000))
    return case.after(edits.record_run(case, inputs, [result], None))


@pytest.fixture(scope="module")
def earned():
    return compared(PRINT)


def test_page_one_says_what_is_missing_and_claims_no_support(report):
    first, *_ = report(compared(where(PRINT, lambda m: m.y > 330)))
    assert "No correspondence was found. The mark seems to come from the" in first
    assert "likelihood ratio: about 1/10" in first
    assert "support for" not in first


def test_earned_support_has_its_grounds_and_their_place(earned, report):
    first, *rest = report(earned)
    assert "The mark’s core fixes its place on a finger." in first
    assert any("Where the software found disagreement" in page for page in rest)


def test_it_is_stored_and_judged_again(earned):
    (run,) = earned.runs.values()
    assert all(finding.ok for finding in Recomputation(earned, 1, None))
    cut = where(PRINT, lambda m: m.y > 330)

    def claiming(result):
        shipped = fpstation.load_calibration(resource("calibration", "elastic.json"))
        result = replace(result, mismatch=run.result.mismatch)
        return replace(result, calibrated=shipped.of(result))

    wrong = [each.text for each in Recomputation(compared(cut, claiming), 1, None) if not each.ok]
    assert wrong == ["Run 1: support for different fingers was earned, but is not earned."]


def test_the_skin_area_outdates_it_but_a_note_does_not(earned):
    (run,) = earned.runs.values()
    for analysis, outdated in ((Analysis(area="palm"), True), (Analysis(notes="Faint."), False)):
        case = earned.after(edits.set_analysis(earned, earned.marks[0].id, analysis))
        assert case.out_of_date(run) is outdated
