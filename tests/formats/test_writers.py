import io
from dataclasses import replace

import nistitl
import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from PIL import Image

from fpstation import InputError, formats
from fpstation.core import Confidence, Impression, Minutia, MinutiaType, Origin
from fpstation.core.configuration import TYPE_CODES
from fpstation.core.impression import to_plane
from fpstation.formats import ReadOptions

QUICK = settings(phases=[Phase.generate])  # shrinking these takes minutes
minutiae = st.builds(
    Minutia,
    st.floats(-50, 900),
    st.floats(-50, 900),
    st.floats(0, 360),
    st.sampled_from(MinutiaType),
    confidence=st.sampled_from(Confidence),
    origin=st.sampled_from(Origin),
    note=st.text(st.characters(codec="utf-8"), max_size=8)
    | st.sampled_from(["=1+1", "'-", " a\r\n"]),
    quality=st.none() | st.floats(0, 100),
    position_uncertainty=st.none() | st.floats(0, 30),
    angle_uncertainty=st.none() | st.floats(0, 80),
)
impressions = st.builds(
    Impression,
    st.lists(minutiae, min_size=1, max_size=8),
    st.none() | st.sampled_from([500, 1000]) | st.floats(300, 2400),
    mirrored=st.booleans(),
)


def again(impression, format):
    data, _ = formats.encode(impression, format)
    convention = {"xyt-native": "nbis-native", "xyt-m1": "nbis-m1"}.get(format)
    return formats.read_bytes(data, "", ReadOptions(convention=convention)).impressions[0]


def on_the_finger(impression):
    """Positions about their mean at 500 ppi, and directions, as a comparison sees them."""
    xy = np.array([(m.x, m.y) for m in impression.minutiae]) @ to_plane(impression)
    angles = np.array([m.angle for m in impression.minutiae])
    return xy - xy.mean(axis=0), 180 - angles if impression.mirrored else angles


@QUICK
@given(impressions)
def test_csv_keeps_everything(impression):
    assert again(impression, "csv") == impression


@pytest.mark.parametrize(
    ("format", "pixels", "scale", "degrees"),
    [
        ("nist-mark", 0.2, 0, 0.5),
        ("nist-print", 0.2, 0, 0.5),
        ("iso-2005", 1.7, 0.005, 0.71),
        ("xyt-native", 1.01, 0.005, 0.5),
        ("xyt-m1", 1.01, 0.005, 1),
    ],
)
@QUICK
@given(impression=impressions)
def test_no_format_loses_scale_or_handedness(format, pixels, scale, degrees, impression):
    back = again(impression, format)
    (xy, angles), (xy_back, angles_back) = on_the_finger(impression), on_the_finger(back)
    np.testing.assert_allclose(xy_back, xy, rtol=scale, atol=pixels)
    assert np.abs((angles - angles_back + 180) % 360 - 180).max() <= degrees + 1e-9
    if not format.startswith("xyt"):
        assert [m.type for m in back.minutiae] == [m.type for m in impression.minutiae]


@pytest.mark.parametrize("ppi", [500, 500.38, 1000, 812.7])
def test_ansi_nist_keeps_the_image_and_the_features_on_it(impression, ppi):
    deep = impression.image.astype(np.uint16) * 257
    impression = replace(impression, ppi=ppi, mirrored=True, image=deep)
    back = again(impression, "nist-mark")
    np.testing.assert_array_equal(back.image, deep)
    assert (back.mirrored, back.ppi) == (True, pytest.approx(ppi, abs=0.5))
    for name in ("minutiae", "landmarks"):
        points = ([(m.x, m.y) for m in getattr(one, name)] for one in (back, impression))
        np.testing.assert_allclose(*points, atol=0.2)
    np.testing.assert_allclose(back.region, impression.region, atol=0.2)
    assert [m.angles for m in back.landmarks] == [m.angles for m in impression.landmarks]


@pytest.mark.parametrize(("format", "kind"), [("nist-mark", 13), ("nist-print", 14)])
def test_a_second_reader_agrees_with_our_ansi_nist(impression, format, kind):
    message = nistitl.Message()
    message.parse(formats.encode(impression, format)[0])
    assert [record.type for record in message] == [1, 2, 9, kind]
    features, picture = message[2], message[3]
    assert int(features.IDC) == int(picture.IDC)
    assert [int(picture[n].value) for n in (6, 7, 8, 9, 10)] == [48, 40, 1, 500, 500]
    np.testing.assert_array_equal(Image.open(io.BytesIO(picture[999].value)), impression.image)
    left, top = next(iter(features[300])).values[2:4]
    for subfield, m in zip(features[331], impression.minutiae, strict=True):
        x, y, angle, letter = subfield.values
        assert [int(x) + int(left), int(y) + int(top), int(angle)] == [
            round(m.x * 5.08),
            round(m.y * 5.08),
            round(m.angle),
        ]
        assert letter == "XBE"[TYPE_CODES[m.type]]


def test_xyt_native_counts_from_the_bottom_of_the_image():
    impression = Impression([Minutia(10, 20, 30, quality=50)], 500, width=300, height=400)
    assert formats.encode(impression, "xyt-native")[0] == b"10 380 210 50\n"
    assert formats.encode(impression, "xyt-m1")[0] == b"10 20 15 50\n"


def test_each_format_says_what_it_drops(impression):
    first = {name: formats.encode(impression, name)[1][0] for name in formats.WRITERS}
    assert first["csv"] == "This format drops: the image; cores and deltas; the region of interest."
    assert first["nist-mark"] == "This format drops: quality."
    assert "minutia types" in first["xyt-m1"]


def test_what_a_format_cannot_hold_is_refused_and_the_old_file_stays(impression, tmp_path):
    (path := tmp_path / "out.iso").write_text("old")
    with pytest.raises(InputError, match=r"out.iso: .*at most 255 minutiae, not 264"):
        formats.write(replace(impression, minutiae=impression.minutiae * 22), path)
    with pytest.raises(InputError, match="State its ppi"):
        formats.write(replace(impression, ppi=None), path)
    assert path.read_text() == "old"
