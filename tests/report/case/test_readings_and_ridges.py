"""Another reading of the mark, and the ridges model, in the report."""

import base64
import io
import re
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from fpstation.case import edits
from fpstation.core.other_reading import OtherReading
from fpstation.core.ridge_evidence import RidgeEvidence
from fpstation.report.case import report_comparison, write_case_report
from fpstation.report.case.drawings.pictures import ridge_map
from fpstation.report.case.drawings.sketch import Assets
from fpstation.report.case.reported import chosen
from tests.case.samples import calibration, examined, finger, mark_of, pair_case
from tests.report.case.reading import pages

MAP_ROWS = ("0" * 10 + "9" * 6,) * 5 + ("9" * 16,) * 4


def with_result(mark, print, **fields):
    """A case whose one run is real, but for these fields of its result."""
    case, m, p = pair_case(mark, print)
    result = examined(case, m, p, calibration(), chains=0).runs[1].result
    run = edits.record_run(case, case.inputs(m, p), [replace(result, **fields)], calibration())
    return case.after(run)


@pytest.fixture(scope="module")
def misread():
    mark = replace(mark_of(finger(0)), mirrored=True, ppi=1000)
    reading = OtherReading(mirrored=True, ppi=500, log10_lr=14.0)
    return with_result(mark, finger(0), other_reading=reading)


def test_a_pending_reading_gives_the_caution_and_no_verbal_phrase(misread, report, tmp_path):
    report_comparison(misread, tmp_path / "c.pdf")
    for found in (report(misread), report(misread, write_case_report), pages(tmp_path / "c.pdf")):
        assert "Mirrored left to right, at about 500 ppi, this mark would match" in found[0]
        assert found[0].count("would match") == 1
        assert "support for the proposition" not in " ".join(found)
        assert "times more probable if the mark" not in " ".join(found)


def test_a_dismissed_or_applied_reading_is_told_beside_the_phrase(misread, report):
    run = misread.runs[1]
    first = report(misread.after(edits.dismiss_reading(misread, run)))[0]
    assert "The examiner dismissed that reading" in first
    assert "No correspondence was found." in first
    case = misread.after(edits.apply_reading(misread, run))
    first, *rest = report(examined(case, *case.items, calibration(), chains=0))
    assert "come from the same finger" in first
    assert "found by trying several" in first
    assert "estimated from the match" in first
    assert "estimated from a match and not measured" in " ".join(rest)


@pytest.mark.parametrize("mirrored", [False, True])
def test_the_map_lies_on_its_part_of_the_mark(mirrored):
    """The mark is black exactly where the map says that the ridges disagree."""
    image = np.full((320, 320), 255, np.uint8)
    image[100:140, 60:140] = 0
    ridges = RidgeEvidence(minutiae_log10_lr=1, added=2, origin=(59.5, 99.5), cell=8, rows=MAP_ROWS)
    mark = replace(mark_of(finger(0)), image=image, mirrored=mirrored)
    case, assets = with_result(mark, finger(0), ridges=ridges), Assets()
    svg = assets[ridge_map(chosen(case, None, None), assets)["file"]]
    png = base64.b64decode(re.search(rb'base64,([^"]+)', svg)[1])
    red, _, blue = np.array(Image.open(io.BytesIO(png)), int).T
    orange, dark = red - blue > 30, np.minimum(red, blue) < 100
    assert np.count_nonzero(orange & dark) > 0.9 * np.count_nonzero(orange | dark) > 0


def test_what_was_weighed_follows_the_model(report):
    mark = replace(mark_of(finger(0)), image=np.full((320, 320), 200, np.uint8))
    ridges = RidgeEvidence(minutiae_log10_lr=1.0, added=2.5, cell=8, cell_area=0.2, rows=MAP_ROWS)
    first, *rest = report(with_result(mark, finger(0), ridges=ridges))
    assert "were weighed too, and count for the same finger" in first
    assert "of 1.00, the ridges added 2.50" in " ".join(rest)
    assert "the flow and the phase of the ridges" in first
    assert "Only the position" not in first
    assert "Ridges disagree: 10 mm²" in " ".join(rest)
    assert "Only the position" in report(with_result(mark, finger(0)))[0]


def test_an_old_figure_from_the_minutiae_is_shown_with_their_calibration(report):
    mark = replace(mark_of(finger(0)), image=np.full((320, 320), 200, np.uint8))
    case, m, p = pair_case(mark, finger(0))
    result = examined(case, m, p, calibration(), chains=0).runs[1].result
    settings, wide = replace(result.settings, model="ridges", revision=2), calibration()
    low = replace(wide.map, upper=2.0)
    narrow = replace(wide, label="few images", settings=settings, map=low, minutiae_alone=wide)
    ridges = RidgeEvidence(minutiae_log10_lr=10.0, added=2.0)
    count = result.mark_count
    result = replace(result, settings=settings, log10_lr=12.0, calibrated=narrow.apply(12.0, count))
    case = case.after(edits.record_run(case, case.inputs(m, p), [result], narrow))
    result = replace(result, ridges=ridges, calibrated=narrow.apply(12.0, count, 2.0))
    first, *rest = report(replace(case, runs={1: replace(case.runs[1], results=(result,))}))
    assert "at least 3,100 times" in first
    assert "and agree, but the figure rests on the minutiae alone" in first
    assert "“made-up test data”" in first
    assert "this case’s raw 10.00" in " ".join(rest)
    assert "or above 3,100" in " ".join(rest)
    assert "Release 1.1.0 reported the larger of two" in " ".join(rest)
