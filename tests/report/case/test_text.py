"""Writes reports, and reads their text back."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from pypdf import PdfReader

from fpstation.case import Case, CaseFile, Conclusion, Verdict, edits
from fpstation.case.records import sha256
from fpstation.cli.main import main
from fpstation.core import Calibrated, Impression, InputError, Minutia
from fpstation.core.wording import ratio, raw_figure, signed
from fpstation.report.case import exported, report_comparison
from fpstation.report.case.findings import sentence
from tests.case.samples import (
    calibration,
    examined,
    finger,
    mark_of,
    pair_case,
    png,
)
from tests.comparison import flowing
from tests.report.case.reading import pages, squeezed


def test_a_report_holds_all_its_parts(worked, report):
    case, mark, print, _ = worked
    first, *rest = found = report(case, print=print)
    rest, run = " ".join(rest), case.latest_run(mark, print)
    assert report.warnings == ()
    for words in (
        "The Laboratory",
        "mark.csv (11 minutiae)",
        case.details.same_source,
        case.details.different_source,
        "at least 3,100 times more probable if the mark was left by the finger that made the "
        "print than if it was left by an unrelated finger.",
        "strong support for the proposition that the mark and the print come from the same finger",
        "First Person Inconclusive Too little detail.",
        "This finger is one of 2 tried",
        "changed after it had been locked",
        "made-up test data",
        "Examiner’s signature",
        "Verifier’s signature",
    ):
        assert words in first
    assert signed(run.result.log10_lr) not in first
    assert not re.search(r"%|probability|Λ|roposition [AB]|model|verbal|\brun\b|raw|score", first)
    for words in (
        "times natural size",
        "compared with 2 prints",
        *map(raw_figure, run.results),
        *(signed(pair.contribution) for pair in run.result.matching),
        *map(signed, run.result.leave_one_out),
        "Unpaired minutiae of the mark (1)",
        "Split R-hat",
        "size of the stretch",
        "this case",
        "1,000 to under 10,000 strong support",
        "Minutia 11 added",
        "gamma 1.5",
        "Seed 4242",
        f"numba {run.versions['numba']}",
        "fpstation verify",
        *(source.sha256 for key in (mark, print) for source in case.item(key).sources),
        *(entry.text for entry in case.trail),
        case.head,
    ):
        assert squeezed(words) in squeezed(rest)
    for number, page in enumerate(found, 1):
        assert "REF-17" in page
        assert f"Page {number} of {len(found)}" in page

    reader = PdfReader(report.path)
    assert float(reader.pages[0].mediabox.width) == pytest.approx(595.3, abs=0.1)
    assert b"pdfaid:part" in reader.xmp_metadata.stream.get_data()
    for page in reader.pages:
        for font in page["/Resources"]["/Font"].values():
            descriptor = font["/DescendantFonts"][0]["/FontDescriptor"]
            assert {"/FontFile2", "/FontFile3"} & descriptor.keys()
    assert sha256(report.path.read_bytes()) in exported(report.path).text


def test_evidence_for_different_fingers_without_images(report):
    case, mark, print = pair_case(
        flowing.near(flowing.finger(2), flowing.CORE, 24), flowing.finger(1)
    )
    first, second, *_ = report(examined(case, mark, print, calibration()))
    assert "times more probable if the mark was left by an unrelated finger than if it" in first
    assert "come from different fingers, rather than" in first
    assert "no image" in second
    assert "no sign that they correspond" in second
    assert report.warnings == ("The case has no reference.",)


@pytest.mark.parametrize(
    "lr, bound, figure, words",
    [
        (1999, None, "about 1,900", "about 1,900 times more probable if the mark was left by the"),
        (
            1000,
            "upper",
            "at least 1,000",
            "at least 1,000 times more probable if the mark was left by the",
        ),
        (
            0.02,
            "lower",
            "at most 1/50",
            "at least 50 times more probable if the mark was left by an",
        ),
        (0.5, None, "about 1/2", "about 2 times more probable if the mark was left by an"),
        (0.7, None, "about 1/1.4", "about equally probable"),
        (0.95, None, "about 1", "about equally probable"),
    ],
)
def test_the_sentence_never_overstates(lr, bound, figure, words):
    stated = Calibrated(math.log10(lr), bound, "", "", "")
    assert (ratio(stated, "about "), words in sentence(stated)) == (figure, True)


def test_neither_proposition_is_on_page_one_and_a_harmless_error_in_the_notes(report):
    case, mark, print = pair_case(mark_of(finger(5), 20))
    case = examined(case, mark, print, calibration(slope=1e-4), tolerance=1e-9, budget=1000)
    first, *rest = report(case)
    assert "do not support one proposition over the other" in first
    assert "missed its tolerance" not in first
    assert "missed its tolerance" in " ".join(rest).partition("Plain notes")[2]
    rough = replace(case.runs[1].result, mc_error=1.0, log10_lr=1.0)
    rough = replace(rough, calibrated=calibration().apply(1.0, rough.mark_count))
    run = edits.record_run(case, case.inputs(mark, print), [rough], calibration())
    assert "missed its tolerance" in report(case.after(run))[0]


def test_without_a_calibration_there_is_no_ratio_and_no_phrase(report):
    first, *_ = report(examined(*pair_case(), calibration=None, chains=0, explain=False))
    assert "No likelihood ratio is reported" in first
    assert "support" not in first
    assert "No calibration applies" in report.warnings[0]


def test_more_pairs_than_one_chart_can_hold(report):
    case = examined(*pair_case(mark_of(finger(2, 70), 60), finger(2, 70)), chains=0, explain=False)
    numbers = [pair.mark + 1 for pair in case.runs[1].result.matching]
    assert len(numbers) > 50
    half = numbers[math.ceil(len(numbers) / 2)]
    assert f"Pairs numbered {half} to {numbers[-1]}." in report(case)[2]


def test_text_comes_out_as_typed_and_page_one_stays_one_page(worked, report):
    case, mark, print, _ = worked
    markup = '#import "x" *a* _b_ $c$ <d> @e `f` // g \\ ] -- ~'
    names = ["Иванова", "Παπαδόπουλος", "山田太郎", "김민준", "शर्मा"]
    long = " ".join(f"word{n}" for n in range(1500))
    texts = {"notes": f"{markup}\n{long}", "same_source": "Many\n" * 90, "laboratory": "W" * 400}
    case = case.after(edits.set_details(case, examiner=" ".join(names), **texts))
    case = case.after(edits.describe_item(case, mark, label=markup, description="鑑" * 500))
    case = case.after(edits.set_logo(case, png(np.zeros((900, 30), np.uint8))))
    opinion = Conclusion(Verdict.EXCLUSION, "שרה محمد", "\U0010fffd " + "W " * 400)
    case = case.after(edits.set_verification(case, mark, print, opinion))
    first, second, *_ = found = report(case, print=print, paper="letter")
    assert all(squeezed(text) in squeezed(first) for text in (markup, *names[:4]))
    # Readers differ on the order of shaped and right-to-left letters.
    assert set(names[4] + "שרה" + "محمد") <= set(first)
    assert "Nothing follows about when" in first
    assert "Verifier’s signature" in first
    assert "Comparison chart" in second
    assert set(long.split()) <= set(" ".join(found).split())
    assert "[U+10FFFD]" in first
    assert "U+10FFFD" in report.warnings[-1]
    assert float(PdfReader(report.path).pages[0].mediabox.width) == 612


def test_an_out_of_date_or_missing_result_is_refused(worked, report):
    case, mark, print, _ = worked
    with pytest.raises(InputError, match="out of date"):
        report(case.after(edits.set_mirrored(case, mark, True)), print=print)
    with pytest.raises(InputError, match="no comparison to report"):
        report(Case())
    assert not report.path.exists()


def test_a_comparison_is_reported_without_a_case(worked, tmp_path):
    report_comparison(worked[0], tmp_path / "r.pdf")
    text = " ".join(pages(tmp_path / "r.pdf"))
    assert "fpstation compare PRINT MARK --model elastic --method particles --seed 4242" in text
    assert "fpstation verify" not in text


def test_the_command_asks_which_comparison_and_replaces_nothing_unasked(worked, tmp_path, capsys):
    with CaseFile.new(worked[0]) as file:
        file.save_as(tmp_path / "named")

        def command(*flags):
            return main(["report", str(file.path), *flags]), capsys.readouterr().err

        for flags, words in (
            ((), "against print “other”"),
            (("--print", "x"), "no print is labelled “x”"),
            (("--print", "other", "--out", str(file.path)), "this is a case file"),
            (("--print", "other", "--out", str(tmp_path / "b.fpcase")), "the name of a case"),
        ):
            status, error = command(*flags)
            assert (status, words in error) == (2, True)
        status, warned = command("--print", "other")
        assert status == 0 and warned.splitlines() == [
            "fpstation: warning: Not yet analysed: “mark.csv”.",
            "fpstation: warning: Not yet concluded: “mark.csv” against “other”.",
        ]
        assert "other (30 minutiae" in pages(tmp_path / "named.pdf")[0]
        assert "already exists" in command("--print", "other")[1]


@pytest.mark.parametrize(
    "places",
    [
        [(0, 0), (30, 0), (60, 0), (90, 0), (120, 0), (150, 0)],
        [(0, 0), (0.01, 0), (0, 0.01)],
        [(-9e6, 0), (9e6, 5), (0, 9e6)],
    ],
    ids=["in a line", "huddled", "far apart"],
)
def test_odd_mark_up_is_still_reported(report, places):
    minutiae = tuple(Minutia(x, y, 40 * row) for row, (x, y) in enumerate(places))
    odd = Impression(minutiae, 500, image=np.zeros((3, 2, 3), np.uint16), label="odd")
    assert "Comparison chart" in report(examined(*pair_case(odd, odd), calibration(), chains=0))[1]
