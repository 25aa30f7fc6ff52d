import base64
import io
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from fpstation.case import edits
from fpstation.core import Minutia
from fpstation.core.analysis import Analysis
from fpstation.imaging.adjustments import Adjustments
from fpstation.report.case.drawings.chart import Chart
from fpstation.report.case.drawings.pictures import overlay
from fpstation.report.case.drawings.sketch import Assets, Sketch
from fpstation.report.case.drawings.view import places, round_scale
from fpstation.report.case.reported import ReportedPair
from tests.case.samples import examined, finger, mark_of, pair_case


def shapes(svg, tag):
    return list(ElementTree.fromstring(svg).iterfind(f".//{{*}}{tag}"))


@given(st.floats(0.5, 1e6), st.floats(0.5, 1e6))
def test_the_scale_fits_and_wastes_little(width, height):
    exact = min(71 / width, 92 / height, 10)
    assert exact / 1.51 < round_scale((71, 92), np.array([width, height])) <= exact * (1 + 1e-9)


@pytest.mark.parametrize("scale", [0.5, 2, 4.5, 10])
def test_a_scale_bar_is_as_long_as_it_says(scale):
    sketch = Sketch(80, 10)
    sketch.scale_bar(0, 5, scale)
    length = sum(float(part.get("width")) for part in shapes(sketch.svg(), "rect"))
    (label,) = shapes(sketch.svg(), "text")
    assert length == pytest.approx(scale * float(label.text.removesuffix(" mm")))


def test_a_palm_is_shown_whole_with_the_place_of_the_overlay():
    far = (Minutia(2000, 0, 0), Minutia(0, 2000, 0), Minutia(2000, 2000, 0))
    palm = replace(finger(0), minutiae=finger(0).minutiae + far, analysis=Analysis(position=21))
    case, mark, print = pair_case(mark=mark_of(finger(0)), print=palm)
    case, assets = examined(case, mark, print), Assets()
    drawn = overlay(ReportedPair(case, case.item(mark), case.item(print)), assets)
    box = shapes(assets[drawn["where"]], "polyline")[0].get("points")
    corners = np.array([point.split(",") for point in box.split()], float)
    # The finger lies in the top left sixth of a square that is drawn 36 mm wide.
    assert 3 < corners.max() < 9


def dotted(impression, ppi, mirrored):
    """The impression at another resolution, on an image with a black dot at each minutia."""
    factor, side = ppi / 500, round(400 * ppi / 500)
    minutiae = [replace(m, x=m.x * factor, y=m.y * factor) for m in impression.minutiae]
    if mirrored:
        minutiae = [replace(m, x=side - m.x, angle=180 - m.angle) for m in minutiae]
    y, x = np.ogrid[:side, :side]
    dots = np.any([np.hypot(x - m.x, y - m.y) < 2 * factor for m in minutiae], axis=0)
    image = np.where(dots, 0, 255).astype(np.uint8)
    return replace(impression, minutiae=tuple(minutiae), ppi=ppi, image=image, mirrored=mirrored)


@pytest.mark.parametrize("ppi, mirrored, turn", [(500, False, 0), (3000, True, 130)])
def test_the_chart_shows_each_pair_at_its_place_and_at_the_stated_scale(ppi, mirrored, turn):
    mark = dotted(mark_of(finger(0), turn=turn), ppi, mirrored)
    case, m, p = pair_case(mark, dotted(finger(0), 500, False))
    case = examined(case.after(edits.set_adjustments(case, p, Adjustments(rotation=25))), m, p)
    chart, assets = Chart.of_model(ReportedPair(case, case.item(m), case.item(p))), Assets()
    content = chart.content(assets)
    rings = []
    for name in content["sheets"][0]["files"]:
        circles = [c for c in shapes(assets[name], "circle") if c.get("stroke") != "white"]
        rings.append(np.array([(float(c.get("cx")), float(c.get("cy"))) for c in circles]))
        assert [t.text for t in shapes(assets[name], "text")][1:] == [*map(str, range(1, 11))]
        (picture,) = shapes(assets[name], "image")
        pixels = np.array(Image.open(io.BytesIO(base64.b64decode(picture.get("href")[22:]))))
        column, row = (rings[-1] * pixels.shape[1] / float(picture.get("width"))).astype(int).T
        assert (pixels[row, column] < 100).all()
        assert pixels.mean() > 240
    scale = float(content["scale"])
    assert np.abs(rings[0] - rings[1]).max() / scale < 0.5
    rows = [pair.print for pair in case.runs[1].result.matching]
    skin = np.linalg.norm(np.diff(places(case.item(p))[rows], axis=0), axis=1) * 25.4 / 500
    paper = np.linalg.norm(np.diff(rings[1], axis=0), axis=1)
    np.testing.assert_allclose(paper, scale * skin, atol=0.01)
