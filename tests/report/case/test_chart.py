"""The examiner's own chart, the chart as a file, and the mark as it was imported."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

from fpstation.case import Conclusion, Verdict, edits
from fpstation.core import Impression, InputError
from fpstation.imaging.adjustments import Adjustments
from fpstation.report.case import write_chart, write_report
from tests.case.samples import finger, mark_of, pair_case
from tests.report.case.reading import pages


def by_hand(case, mark, print, count=4):
    """Pair the first minutiae of a mark made by `mark_of` with their true partners."""
    minutiae = case.item(print).minutiae
    nearest = sorted(minutiae, key=lambda i: np.hypot(minutiae[i].x - 160, minutiae[i].y - 160))
    pairs = zip(nearest, case.item(mark).ids[:count], strict=False)
    return case.after(edits.set_pairs(case, mark, print, pairs))


def test_a_comparison_by_hand_is_reported_with_no_model_run(report):
    case, mark, print = pair_case()
    case = by_hand(case, mark, print)
    case = case.after(edits.set_conclusion(case, mark, print, Conclusion(Verdict.IDENTIFICATION)))
    first, chart, *rest = report(case)
    assert "No likelihood ratio is reported" in first
    assert "Identification" in first
    assert "calibrat" not in first
    assert "The examiner recorded 4 pairs by hand" in chart
    assert "turned 30° clockwise" in chart or "turned 29° clockwise" in chart
    assert "Unpaired minutiae of the mark (6)" in rest[0]
    assert "Appendix G: Items" in " ".join(rest)


def test_both_charts_fill_a_page_on_its_side(worked, report):
    case, mark, print, _ = worked
    _, own, model, *_ = report(by_hand(case, mark, print), print=print)
    assert "the examiner’s pairs" in own
    assert "the model’s pairs" in model
    assert "image adjusted: gamma 1.5" in model
    shapes = [page.mediabox.width > page.mediabox.height for page in PdfReader(report.path).pages]
    assert shapes[:4] == [False, True, True, False]


def test_impressions_with_no_minutiae_are_reported(report):
    blank = Impression((), 500, image=np.full((40, 30), 200, np.uint8), label="blank")
    assert "No pairs are recorded" in report(pair_case(blank, Impression(label="none"))[0])[1]


def test_the_mark_is_also_shown_pixel_for_pixel_as_imported(tmp_path):
    pixels = np.random.default_rng(0).integers(0, 256, (310, 330), np.uint8)
    case, mark, _ = pair_case(replace(mark_of(finger(0)), image=pixels, mirrored=True))
    case = case.after(edits.set_adjustments(case, mark, Adjustments(invert=True, rotation=40)))
    write_report(case, path := tmp_path / "r.pdf")
    assert "unadjusted and unmarked" in pages(path)[2]
    (shown,) = PdfReader(path).pages[2].images
    np.testing.assert_array_equal(shown.image.convert("L"), pixels)


@pytest.mark.parametrize("name", ["c.png", "c.TIF", "c.jpg"])
def test_the_chart_is_exported_as_a_picture_that_states_its_resolution(worked, tmp_path, name):
    case, mark, print, _ = worked
    case = case.after(edits.describe_item(case, mark, label="山田 \U0010fffd " * 40))
    (warning,) = write_chart(case, tmp_path / name, print=print)
    assert "U+10FFFD" in warning
    with Image.open(tmp_path / name) as picture:
        assert picture.width / float(picture.info["dpi"][0]) * 25.4 == pytest.approx(258, abs=0.2)
        red, green, _ = np.array(picture, int).T
    assert np.count_nonzero(red - green > 100) > 5_000


def test_a_chart_that_cannot_be_made_is_refused_with_the_cause(worked, tmp_path):
    case, mark, print, _ = worked
    edited = case.after(edits.set_mirrored(case, mark, True))
    (tmp_path / "mark.png").write_bytes(case.contents[case.item(mark).sources[1].sha256])
    for each, name, pairs, words in (
        (case, "c.gif", None, "must end in .png"),
        (case, "c.png", "own", "recorded no pairs"),
        (case, "mark.png", None, "imported into the case"),
        (edited, "c.png", None, "out of date"),
        (pair_case()[0], "c.png", "model", "no pairs of the model"),
    ):
        with pytest.raises(InputError, match=words):
            write_chart(each, tmp_path / name, print=print if each.runs else None, pairs=pairs)
    write_chart(by_hand(edited, mark, print), tmp_path / "c.pdf", print=print)
    (page,) = pages(tmp_path / "c.pdf")
    assert "the examiner’s pairs" in page
