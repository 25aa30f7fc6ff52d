import csv
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from fpstation.core import Cancelled, FpstationError, Impression, InputError, Minutia, Origin
from fpstation.core.analysis import Analysis, TonalReversal
from fpstation.imaging.adjustments import Adjustments
from fpstation.imaging.networks import leader, tiles, weights
from fpstation.imaging.proposals import propose
from fpstation.imaging.synthetic import demo_pair


@pytest.fixture(scope="module")
def print_():
    return demo_pair()[0]


@pytest.fixture(scope="module")
def proposed(print_):
    return propose(print_)


@pytest.fixture(scope="module")
def patch(print_):
    return Impression(ppi=500, image=print_.image[200:392, 130:322])


def share_found(truth, found, pixels, degrees, typed=True):
    """The share of `truth` with a minutia of the same type, place and direction in `found`."""
    return np.mean(
        [
            any(
                np.hypot(a.x - b.x, a.y - b.y) <= pixels
                and abs((a.angle - b.angle + 180) % 360 - 180) <= degrees
                and (a.type == b.type or not typed)
                for b in found
            )
            for a in truth
        ]
    )


def test_the_extractor_finds_what_the_synthetic_print_is_marked_with(print_, proposed):
    assert share_found(print_.minutiae, proposed, 6, 20) >= 0.95
    assert share_found(proposed, print_.minutiae, 6, 20) >= 0.8
    assert {m.origin for m in proposed} == {Origin.PROPOSED}


def test_the_extractor_finds_what_the_synthetic_mark_is_marked_with():
    mark = demo_pair()[1]
    assert share_found(mark.minutiae, propose(mark), 6, 20) >= 0.85


def test_tiles_give_the_minutiae_of_the_whole_image(print_, proposed, monkeypatch):
    monkeypatch.setattr(tiles, "LONGEST", 448)
    shares = []
    tiled = propose(print_, shares.append)
    assert shares == [0, 0.5, 1]
    assert len(tiled) == pytest.approx(len(proposed), abs=1)
    assert share_found(proposed, tiled, 1.5, 3) >= 0.97


@settings(max_examples=400)
@given(st.integers(1, 9000), st.integers(-200, 9000), st.integers(0, 9000))
def test_spans_cover_what_is_wanted_with_context_and_stay_short(side, low, length):
    found = tiles.spans(side, range(low, low + length), 576)
    assert {x for s in found for x in s.kept} == set(range(max(low, 0), min(low + length, side)))
    for start, stop, kept in found:
        assert 0 < stop - start <= 576 and (stop - start) % 32 == 0
        assert (start - found[0].start) % 32 == 0
        assert start <= max(0, kept.start - 125) and stop >= min(side, kept.stop + 125)


def test_only_the_region_is_searched(print_, proposed):
    found = propose(replace(print_, region=((20, 20), (300, 20), (20, 300))))
    expected = [m for m in proposed if m.x + m.y < 320 and min(m.x, m.y) > 20]
    assert len(found) == len(expected) > 3
    assert share_found(expected, found, 1.5, 3) == 1


@pytest.mark.parametrize("ppi", [333, 1000, 2400])
def test_any_resolution_gives_the_same_minutiae(patch, ppi):
    side = round(192 * ppi / 500)
    image = np.asarray(Image.fromarray(patch.image).resize((side, side), Image.Resampling.LANCZOS))
    scale = 192 / side
    found = [
        replace(m, x=(m.x + 0.5) * scale - 0.5, y=(m.y + 0.5) * scale - 0.5)
        for m in propose(Impression(ppi=ppi, image=image))
    ]
    assert share_found(propose(patch), found, 1.5, 6) >= 0.9


def test_depth_colour_and_light_ridges(patch):
    twelve_bits = np.rint((255 - patch.image) * (4095 / 255)).astype(np.uint16)
    negative = Impression(ppi=500, image=np.dstack([twelve_bits] * 3))
    assert propose(negative, adjustments=Adjustments(invert=True)) == propose(patch) != ()


@pytest.mark.parametrize("invert", [False, True])
def test_a_recorded_tonal_reversal_is_undone_once(patch, invert):
    reversed_ = Analysis(tonal_reversal=TonalReversal.WHOLE)
    negative = replace(patch, image=255 - patch.image, analysis=reversed_)
    assert propose(negative, adjustments=Adjustments(invert=invert)) == propose(patch)


def test_blank_paper_is_spared_but_a_faint_neighbour_is_not(patch, monkeypatch):
    page = np.full((640, 960), 245, np.uint8)
    page[96:288, 96:288] = patch.image
    page[96:288, 416:608] = 245 - (245 - patch.image.astype(int)) // 6
    page[500:503] = 0
    seen, detect = [], leader.Leader.detect
    monkeypatch.setattr(
        leader.Leader, "detect", lambda *given: seen.append(given[1].shape) or detect(*given)
    )
    found = propose(Impression(ppi=500, image=page))
    ((height, width),) = seen
    assert height <= 384 and 512 <= width <= 704
    moved = [replace(m, x=m.x + 96, y=m.y + 96) for m in propose(patch)]
    assert share_found(moved, found, 3, 10) >= 0.8


@pytest.mark.parametrize("shape", [(1, 1), (3, 900), (2000, 2000)])
def test_a_blank_image_has_no_minutiae(shape):
    assert propose(Impression(ppi=600, image=np.full(shape, 200, np.uint8))) == ()


def test_cancel_stops_within_a_tile(print_):
    answers, shares = iter([False, True]), []
    with pytest.raises(Cancelled):
        propose(print_, shares.append, lambda: next(answers))
    assert shares == [0]


def test_what_is_missing_is_named(patch):
    with pytest.raises(InputError, match="no image"):
        propose(Impression(ppi=500))
    with pytest.raises(InputError, match="resolution is unknown"):
        propose(replace(patch, ppi=None))


def test_other_weights_are_refused(monkeypatch, tmp_path):
    (tmp_path / "model").write_bytes(b"other weights")
    monkeypatch.setattr(weights, "_path", lambda _: tmp_path / "model")
    with pytest.raises(FpstationError, match="SHA-256 differs"):
        weights.read_weights("LEADER")


def test_telemetry_is_off_before_the_runtime_loads(tmp_path):
    (tmp_path / "onnxruntime.py").write_text(
        "import os\nraise SystemExit(os.environ.get('ORT_DISABLE_TELEMETRY', 'unset'))"
    )
    path = os.pathsep.join([str(tmp_path), *sys.path])
    result = subprocess.run(
        [
            sys.executable,
            "-c",
            "from fpstation.imaging.networks.leader import Leader; Leader(bool)",
        ],
        env=os.environ | {"PYTHONPATH": path, "ORT_DISABLE_TELEMETRY": "0"},
        capture_output=True,
        text=True,
    )
    assert result.stderr.strip() == "1"


def test_a_real_print_gives_the_minutiae_of_the_reference_implementation(shared_data):
    image = np.asarray(Image.open(shared_data / "card" / "f03_plain.png"))
    with (shared_data / "card" / "f03_plain.csv").open() as file:
        expected = [Minutia(r["x"], r["y"], r["angle"], r["type"]) for r in csv.DictReader(file)]
    assert share_found(expected, propose(Impression(ppi=500, image=image)), 1.5, 3) >= 0.95
