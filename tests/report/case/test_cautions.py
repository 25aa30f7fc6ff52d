"""Page one tells what a defence lawyer would find in the appendices."""

import re
from dataclasses import replace

import pytest

from fpstation.case import Case, Conclusion, Role, SubjectRole, Verdict, edits
from fpstation.core import Minutia
from fpstation.core.analysis import Analysis
from fpstation.report.case import write_case_report
from tests.case.samples import added, calibration, examined, finger, mark_of, pair_case

QUICK = {"chains": 0}


def identified(case, mark, print):
    for setter, name in ((edits.set_conclusion, "First"), (edits.set_verification, "Second")):
        case = case.after(setter(case, mark, print, Conclusion(Verdict.IDENTIFICATION, name)))
    return case


@pytest.fixture(scope="module")
def mate():
    case, mark, print = pair_case(mark_of(finger(0), 6))
    return (
        examined(case.after(edits.lock(case, mark)), mark, print, calibration(), **QUICK),
        mark,
        print,
    )


@pytest.mark.parametrize("whole", [False, True])
def test_deleting_paired_minutiae_after_an_identification_is_told(mate, report, whole):
    case, mark, print = mate
    case = identified(case, mark, print)
    paired = [case.item(print).ids[pair.print] for pair in case.runs[1].result.matching]
    case = case.after(edits.delete_features(case, print, paired[:3]))
    case = examined(case, mark, print, calibration(), **QUICK)
    assert case.runs[1].result.calibrated.bound == "upper"
    assert case.runs[2].result.calibrated_log10_lr < 1
    first, *rest = report(case, **({"write": write_case_report} if whole else {}))
    for words in (
        "An earlier comparison of the two, with the minutiae marked otherwise, gave another",
        "at least 3,100",
        "The print (1 edit) was edited after a result had been seen",
        "conclusions (identification) conflict with the figure",
    ):
        assert words in first
    assert not re.search(r"model|verbal|\brun\b|raw|score", first)
    assert "changed the mark or the print after a result had been seen" in " ".join(rest)


def test_an_undone_slip_is_only_in_the_appendix(mate, report):
    case, mark, _ = mate
    case = identified(*mate)
    slip = edits.add_features(case, mark, [Minutia(5, 5, 0)])
    first, *rest = report(case.after(slip).after(slip.inverse()))
    assert "edit" not in first
    assert "locked" not in first
    assert " ".join(rest).count("[no longer stands]") == 4


def test_a_conclusion_by_hand_hides_neither_its_past_nor_another_prints_figure(mate, report):
    case, mark, _ = mate
    case, other = added(case, Role.PRINT, finger(1, label="other"))
    case = case.after(edits.set_conclusion(case, mark, other, Conclusion(Verdict.EXCLUSION)))
    slip = edits.set_conclusion(case, mark, other, Conclusion(Verdict.INCONCLUSIVE))
    case = identified(case.after(slip).after(slip.inverse()), mark, other)
    first = report(case, print=other)[0]
    assert "It was earlier recorded as exclusion." in first
    assert "Another print, “print”, was weighed: findings at least 3,100 times" in first


def test_rejected_pairs_one_minutia_and_a_higher_print_are_told(report):
    full = finger(0)
    case, mark, better = pair_case(mark_of(full, 7), replace(full, label="better"))
    case = examined(case, mark, better, calibration(slope=0.3), **QUICK)
    gone = case.runs[1].result.matching[0].print
    fewer = full.minutiae[:gone] + full.minutiae[gone + 1 :]
    case, print = added(case, Role.PRINT, replace(full, minutiae=fewer))
    case = examined(case, mark, print, calibration(slope=0.3), **QUICK)
    one, other = case.runs[2].result.matching[:2]
    crossed = case.item(print).ids[one.print], case.item(mark).ids[other.mark]
    first, *rest = report(case.after(edits.pair(case, mark, print, crossed)), print=print)
    assert "The software rejects 1 of the examiner’s 1 own pair" in first
    assert "Another print, “better”, fitted this mark better" in first
    assert "The result depends on one minutia" in " ".join(rest)


def test_two_impressions_of_a_finger_are_one_finger_tried(report):
    def impression(seed, position, kind):
        return replace(finger(seed), analysis=Analysis(position=position, impression_type=kind)), ()

    case, mark = added(Case(), Role.MARK, mark_of(finger(0)))
    card = [impression(0, 2, "rolled"), impression(0, 2, "plain"), impression(1, 3, "rolled")]
    case = case.after(edits.add_subject(case, "S", SubjectRole.SUSPECT, card))
    rolled, plain, other = (print.id for print in case.prints)
    case = case.after(edits.start_run(case, case.inputs(mark, plain)))
    case = examined(case, mark, rolled, calibration(), **QUICK)
    assert "tried" not in report(case)[0]
    case = case.after(edits.start_run(case, case.inputs(mark, other)))
    first, *rest = report(case)
    assert "This finger is one of 2 tried" in first
    assert "2 fingers were tried: the mark was compared with 3 prints" in " ".join(rest)


def test_a_search_a_reconstruction_and_a_readers_warning_are_told(report):
    mark = mark_of(finger(0))
    drawn = replace(mark.minutiae[1], on_reconstruction=True, unchecked=True)
    doubt = "The resolution looks wrong."
    minutiae = (mark.minutiae[0], drawn, *mark.minutiae[2:])
    mark = replace(mark, minutiae=minutiae, notes=(doubt, "Read as CSV."), doubts=(doubt,))
    case, mark = added(Case(), Role.MARK, mark)
    search = edits.record_search(case, mark, "files", 20_000, [("a.csv", 14.2), ("b.csv", 1.3)])
    found = edits.add_found_print(case := case.after(search), search.created[0], 0, finger(0))
    case = case.after(found).after(edits.delete_features(case, mark, case.item(mark).ids[:1]))
    first, chart, *rest = report(examined(case, mark, found.created[0], calibration(), **QUICK))
    assert "20,000 fingers were tried" in first
    notes = " ".join(rest).partition("Plain notes")[2]
    assert "found by searching 20,000 prints" in notes
    assert "1.3, against 14.2 for this one" in notes
    assert "placed or proposed on a reconstruction" in notes
    assert "accepted unchecked" in first
    assert first.count(doubt) == 1
    assert "Read as CSV." not in first
    # The first minutia is deleted, and the second keeps its number.
    assert "2*" in chart
    assert "marked on a reconstruction" in chart
    for words in ("*‡2", "On a reconstruction minutia 2", "Deleted minutia 1", "Read as CSV."):
        assert words in " ".join(rest)
