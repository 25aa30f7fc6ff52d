"""The page of an exclusion."""

from fpstation.case import Conclusion, Grounds, Verdict, edits
from fpstation.report.case import write_case_report
from tests.case.working import Work, card, pictured


def test_an_exclusion_shows_the_images_the_discrepancies_and_what_was_not_held(report):
    work = Work()
    mark = work.add("mark", pictured(1, side=100, label="M"))
    subject, other = (work.do(edits.add_subject, name, None, card(ord(name))) for name in "ST")
    index = work.case.prints_of(subject)[-1].id
    work.do(edits.add_discrepancy, mark, index, "a #fork* here", (10, 20))
    stated = Conclusion(Verdict.EXCLUSION, grounds=Grounds("whorl", "the core", "three forks"))
    work.do(edits.set_conclusion, mark, subject, stated)
    wanting = Conclusion(Verdict.INCONCLUSIVE, grounds=Grounds(better_prints_needed="the tips"))
    work.do(edits.set_conclusion, mark, other, wanting)
    first, *rest = report(work.case, write_case_report)
    assert "Exclusion: S (2 fingers held)" in first
    assert "Inconclusive, better prints needed: T (2 fingers held)" in first
    assert "Better prints needed: the tips" in " ".join(rest)
    (page,) = (each for each in rest if "The examiner’s grounds" in each)
    for words in (
        "Mark: M Print: S, right index, rolled",
        "Not held: the right middle, ring and little, and all five left fingers",
        "Pattern whorl Anchor the core Target group three forks",
        "A a #fork* here not placed",
    ):
        assert words in page
