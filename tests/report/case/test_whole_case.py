"""The one PDF of a whole case."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from fpstation import compare
from fpstation.case import (
    Case,
    Conclusion,
    Cutout,
    Role,
    SubjectRole,
    Verdict,
    edits,
    write_new_case,
)
from fpstation.cli.main import main
from fpstation.core import Impression, InputError
from fpstation.core.analysis import Analysis
from fpstation.models.elastic.parameters import ElasticParameters
from fpstation.report.case import write_case_report
from fpstation.report.case.findings import findings
from fpstation.report.case.reported import ReportedPair
from fpstation.report.case.words import Excerpts
from tests.case.samples import added, calibration, examined, finger, mark_of, pair_case
from tests.case.working import Work, card
from tests.report.case.reading import pages

RELEASE_1 = Path(__file__).parents[2] / "case" / "release-1.0.0"


def with_subject(case, name, seeds, image=None):
    card = [
        (replace(finger(seed), image=image, analysis=Analysis(position=position)), ())
        for position, seed in enumerate(seeds, 1)
    ]
    edit = edits.add_subject(case, name, SubjectRole.SUSPECT, card)
    return case.after(edit), edit.created[0]


def concluded(case, mark, about, verdict, remarks=""):
    return case.after(edits.set_conclusion(case, mark, about, Conclusion(verdict, "", remarks)))


@pytest.fixture(scope="module")
def by_hand():
    """A lift with two marks, of which one is identified and one is of no value. No model is run."""
    image = np.full((320, 640), 180, np.uint8)
    case, lift = added(Case(), Role.MARK, replace(mark_of(finger(0)), image=image, label="Door"))
    boxes = [((x, 9), (x + 300, 9), (x + 300, 310), (x, 310)) for x in (9, 330)]
    case = case.after(edits.cut_out(case, lift, [Cutout(boxes[0], "M1"), Cutout(boxes[1], "M2")]))
    first, second = (mark.id for mark in case.marks)
    case = case.after(edits.set_analysis(case, first, Analysis(value="of value", substrate="Oak")))
    case = case.after(edits.set_analysis(case, second, Analysis(value="no value", notes="Smear")))
    case, suspect = with_subject(case, "Alpha", (1, 0), image[:, :320])
    case, other = with_subject(case, "Beta", (2, 3), image[:, :321])
    case = concluded(case, first, case.prints_of(suspect)[1].id, Verdict.IDENTIFICATION)
    return concluded(case, first, other, Verdict.EXCLUSION, "The pattern differs.")


def test_a_case_with_no_model_run_and_a_mark_of_no_value(by_hand, report):
    first, *rest = found = report(by_hand, write_case_report)
    for words in (
        "2, on 1 lift",
        "Identification: Alpha (right index)",
        "Exclusion: Beta (2 fingers held)",
        "covers only the 2 of 10 fingers",
        "M2 Of no value",
        "No computed figure is reported",
        "Examiner’s signature",
    ):
        assert words in first
    text = " ".join(rest)
    for words in ("The marks on “Door”", "Oak", "Smear", "The pattern differs.", by_hand.head):
        assert words in text
    assert text.count("unadjusted and unmarked") == 2
    (page,) = (n for n, each in enumerate(found, 1) if "Comparison: M1 against Alpha" in each)
    assert f"Alpha, right index (page {page})" in text
    assert text.count("Not yet done") == 1


def test_a_blind_verifier_who_differs_is_on_page_one(by_hand, report):
    edit, copy, _ = edits.export_blind(by_hand)
    case = by_hand.after(edit)
    theirs = {ours: key for key, ours in case.blind_copies[edit.created[0]].originals}
    mark, print = theirs[case.marks[0].id], theirs[case.prints[1].id]
    copy = concluded(copy, mark, print, Verdict.INCONCLUSIVE)
    case = case.after(edits.import_verification(case, copy, "back.fpcase"))
    first, *rest = report(case, write_case_report)
    assert "concluded, blind, “inconclusive” on print “Alpha, right index”" in first
    assert "Differs: inconclusive" in first
    for words in ("Reached blind", "Appendix J: Blind verification", copy.head):
        assert words in " ".join(rest)


def test_a_figure_stands_beside_the_person_whose_it_is(report):
    work = Work()
    mark = work.add("mark", label="M")
    work.do(edits.describe_item, mark, exhibit="AB/1", place="till")
    ten = [(n, "rolled") for n in range(1, 11)]
    cleared, other = (work.do(edits.add_subject, name, None, card(1, ten)) for name in "AB")
    figures = {p.id: -1.0 if p.subject == cleared else 3.0 for p in work.case.prints}
    work.score(mark, figures)
    work.do(edits.record_search, mark, "files", 1_386, [])
    work.do(edits.set_conclusion, mark, cleared, Conclusion(Verdict.EXCLUSION))
    first = report(work.case, write_case_report)[0]
    assert "Exclusion: A (10 fingers held) Not verified about 1/10 A (right thumb, rolled)" in first
    assert "No conclusion: B (right thumb, rolled) about 1,000" in first
    assert "1,406 fingers were tried" in first
    assert "exhibit AB/1, till" in first
    assert "exhibit AB/1, till" in report(work.case, print=work.case.prints_of(other)[0].id)[0]


def test_counts_survive_on_a_crowded_page_one(report):
    work = Work()
    for n in range(30):
        minutiae = tuple(replace(m, unchecked=True) for m in finger(n, 5 + n).minutiae)
        work.add("mark", minutiae=minutiae, label=f"M{n}")
    print = work.add("print")
    for mark in work.case.marks:
        work.score(mark.id, {print: -1.0})
    first = report(work.case, write_case_report)[0]
    assert "M29: Unchecked: all of the mark’s 34 minutiae" in first
    assert "also holds for M0, M1, M2, M3 and 25 more" in first


def test_a_result_that_is_out_of_date_gives_no_figure_but_a_caution(report):
    case, mark, print = pair_case()
    case = examined(case, mark, print, calibration(), chains=0)
    first, *_ = report(case.after(edits.set_mirrored(case, mark, True)), write_case_report)
    assert "That result is out of date" in first
    assert "mark No conclusion out of date print" in first
    assert first.count("3,100") == 1


def test_a_mark_that_was_compared_and_removed_is_counted_on_page_one(report):
    case, mark, print = pair_case()
    case, _ = added(examined(case, mark, print, chains=0), Role.MARK, mark_of(finger(1)))
    first, *_ = report(case.after(edits.remove_item(case, mark)), write_case_report)
    assert "1 more compared, and then removed" in first


def test_a_large_case_keeps_to_one_first_page_and_hides_no_strong_figure(report):
    case = Case()
    for n in range(12):
        case, _ = added(case, Role.MARK, replace(mark_of(finger(0)), label=f"M{n}"))
    for n in range(6):
        case, _ = with_subject(case, f"S{n}", range(10))
    options = {"parameters": ElasticParameters(), "calibration": calibration(), "budget": 1000}
    high, low = (compare(finger(seed), mark_of(finger(0)), **options) for seed in (0, 1))
    for n, mark in enumerate(case.marks):
        strong = (case.prints[0], *([case.prints[57]] if n == 11 else []))
        scores = [(case.inputs(mark.id, p.id), high if p in strong else low) for p in case.prints]
        case = case.after(edits.record_scores(case, scores, calibration()))
        case = concluded(case, mark.id, case.prints[0].id, Verdict.IDENTIFICATION)
        for subject in list(case.subjects)[1:]:
            case = concluded(case, mark.id, subject, Verdict.EXCLUSION)
    first, second, *rest = report(case, write_case_report, paper="letter")
    assert "Identification 12 marks: S0 (12)" in first
    assert "Exclusion: S1, S2, S3 and 2 more" in second
    assert "2 others 20 of 20 the highest of these" in " ".join(rest)
    assert "M11 against S5, left middle: The examiner’s conclusion (exclusion) conflicts" in first
    assert "60 fingers tried" in second
    assert "Summary of the marks" in second
    assert " ".join(rest).count("Comparison: M") == 13


def test_the_command_writes_the_whole_case_and_the_chart(by_hand, tmp_path, capsys):
    write_new_case(path := tmp_path / "c.fpcase", by_hand)

    def command(*flags):
        return main(["report", str(path), *map(str, flags)]), capsys.readouterr().err

    assert command("--chart", tmp_path / "chart.pdf") == (0, "")
    assert not (tmp_path / "c.pdf").exists()
    assert command("--whole-case")[0] == 0
    assert "Fingerprint case report" in pages(tmp_path / "c.pdf")[0]
    for flags, words in (
        (("--whole-case", "--mark", "M1"), "cannot go with --whole-case"),
        (("--chart-pairs", "own"), "needs --chart"),
        (("--chart", tmp_path / "x.pdf", "--out", tmp_path / "x.pdf"), "cannot have one name"),
        (("--mark", "M2", "--out", tmp_path / "x.pdf"), "report the whole case"),
    ):
        status, error = command(*flags)
        assert (status, words in error) == (2, True)


def test_a_case_of_one_mark_and_no_print_needs_no_flag(tmp_path):
    case, _ = added(Case(), Role.MARK, Impression(analysis=Analysis(value="no value"), label="M"))
    write_new_case(tmp_path / "c.fpcase", case)
    assert main(["report", str(tmp_path / "c.fpcase")]) == 0
    assert "M Of no value" in pages(tmp_path / "c.pdf")[0]
    with pytest.raises(InputError, match="has no mark"):
        write_case_report(Case(), tmp_path / "c.pdf")


def test_a_case_of_release_1_is_reported_whole_with_its_own_calibration(tmp_path):
    path = shutil.copy(RELEASE_1 / "strong-mate.fpcase", tmp_path)
    assert main(["report", path, "--whole-case", "--out", str(tmp_path / "r.pdf")]) == 0
    first, *rest = pages(tmp_path / "r.pdf")
    assert "at least 3,300" in first
    assert "own revision of the computation (revision 1)" in " ".join(rest)
    assert "from 281 fingers" in " ".join(rest)


def test_page_one_singles_out_nobody_where_nothing_was_found(report):
    work = Work()
    mark = work.add("mark", analysis=Analysis(value="exclusion only"))
    two = [(1, "rolled"), (2, "rolled")]
    cleared, _ = (work.do(edits.add_subject, name, None, card(1, two)) for name in "AB")
    earned, unearned, other, _ = (print.id for print in work.case.prints)
    work.weigh(mark, earned, -1.5)
    work.find_nothing(mark, unearned, -1.9)
    work.find_nothing(mark, other, -1.2)
    work.do(edits.set_conclusion, mark, cleared, Conclusion(Verdict.EXCLUSION))
    first = report(work.case, write_case_report)[0]
    assert "A (2 fingers held) Not verified no correspondence found A conclusion" in first
    assert "not computed" not in first and "No conclusion" not in first


def test_a_verdict_on_the_person_stands_beside_the_exclusion_that_it_disputes():
    work = Work()
    mark, person = work.add("mark"), work.do(edits.add_subject, "A", None, card(1))
    work.do(edits.set_conclusion, mark, person, Conclusion(Verdict.EXCLUSION))
    work.do(edits.set_verification, mark, person, Conclusion(Verdict.IDENTIFICATION))
    pair = ReportedPair(work.case, work.case.item(mark), work.case.prints[0])
    (shown,) = findings(pair, Excerpts())["verifications"]
    assert shown["verdict"] == "Identification (of this subject)"
