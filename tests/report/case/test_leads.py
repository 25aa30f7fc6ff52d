"""What a report says of leads, and of prints that were only screened."""

import pytest

from fpstation.case import edits
from fpstation.report.case import write_case_report
from tests.case.samples import finger
from tests.case.working import Work, card, pictured


@pytest.fixture(scope="module")
def led():
    work = Work()
    for name, seed in (("A", 10), ("B", 20)):
        work.do(edits.add_subject, name, None, card(seed))
    mark, prints = work.add("mark", pictured(1, count=0)), [each.id for each in work.case.prints]
    work.do(edits.record_leads, work.case, mark, prints, {prints[5]: 9.87})
    work.do(edits.add_features, mark, finger(0, 12).minutiae)
    work.do(edits.record_screen, work.case, mark, prints)
    work.score(mark, {prints[5]: 3.0})
    return work.case, mark, prints[5]


def test_page_one_of_a_pair_says_that_a_lead_came_first(report, led):
    case, mark, print = led
    pages = report(case, mark=mark, print=print)
    assert "pointed to “B, right index, rolled”. Such a lead is not evidence" in pages[0]
    assert "9.87" not in " ".join(pages)


def test_so_does_that_of_a_case_which_gives_screened_prints_no_figure(report, led):
    pages = report(led[0], write_case_report)
    assert "Such a lead is not evidence" in pages[0] and "a lead came first" in pages[0]
    text = " ".join(pages)
    assert "not computed 3 prints only screened" in text and "screen excludes none" in text
