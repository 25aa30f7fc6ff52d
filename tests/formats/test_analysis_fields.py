"""What is said of a whole impression goes to and from the standards; slips in them are survived."""

from dataclasses import replace

import nistitl
import numpy as np
import pytest

from fpstation import InputError, formats
from fpstation.core import Landmark
from fpstation.core.analysis import Analysis, Pattern

WHOLE = Analysis(
    value="exclusion only", area="finger", orientation=-90, orientation_uncertainty=20,
    pattern="left loop", substrate="glass: a bottle", development="cyanoacrylate, Ardrox",
    distortion="smeared at the tip", notes="Près du bord", position=7, impression_type="latent",
    quality=40, tonal_reversal="whole", possibly_mirrored=True,
)  # fmt: skip


def again(impression, format="nist-mark"):
    data, notes = formats.encode(impression, format)
    return formats.read_bytes(data, "").impressions[0], " ".join(notes)


def fields(impression):
    """As a second reader sees them."""
    (message := nistitl.Message()).parse(formats.encode(impression, "nist-mark")[0])
    return lambda number: [list(subfield.values) for subfield in message[2][number]]


@pytest.mark.parametrize(
    "analysis",
    [
        WHOLE,
        Analysis(impression_type="latent"),
        replace(
            WHOLE,
            substrate="a kettle",
            development="dusted, then lifted",
            area="palm",
            position=None,
        ),
        replace(
            WHOLE,
            value="no value",
            tonal_reversal="part",
            orientation=0,
            orientation_uncertainty=None,
        ),
        *(replace(WHOLE, pattern=pattern) for pattern in Pattern),
    ],
)
def test_efs_keeps_the_analysis(impression, analysis):
    back, _ = again(replace(impression, analysis=analysis))
    assert back.analysis == analysis
    assert not any("Not imported" in note for note in back.notes)


def test_efs_claims_no_orientation_keeps_a_deltas_places_and_boxes_its_outline(impression):
    delta = Landmark("delta", 20, 30).with_directions([None, 200, 320])
    field = fields(impression := replace(impression, landmarks=[delta]))
    assert field(301) == [["0", "180"]]
    assert field(321) == [["97", "147", "", "200", "320"]]
    assert field(300) == [["224", "193", "5", "5", "0,0-224,5-219,193-5,188"]]
    assert again(impression)[0].landmarks[0].directions == (None, 200, 320)


def test_minutiae_outside_the_region_cost_the_region_and_not_their_places(impression):
    back, notes = again(replace(impression, region=((1, 1), (9, 1), (9, 9))))
    points = ([(m.x, m.y) for m in one.minutiae] for one in (back, impression))
    np.testing.assert_allclose(*points, atol=0.2)
    assert "region of interest is dropped" in notes


def test_iso_keeps_finger_quality_and_landmarks_and_lists_the_rest(impression):
    back, notes = again(
        replace(impression, analysis=replace(WHOLE, impression_type="rolled")), "iso-2005"
    )
    assert (back.analysis.title, back.analysis.quality) == ("Left index, rolled", 40)
    np.testing.assert_allclose(back.landmarks[1].angles, (90, 200, 330), atol=0.71)
    assert "the value; the orientation; the pattern; tonal reversal" in notes


def test_a_print_is_converted_as_a_print(impression, tmp_path):
    formats.write(
        replace(impression, analysis=Analysis(position=3, impression_type="rolled")),
        tmp_path / "p.an2",
    )
    assert (
        formats.read(tmp_path / "p.an2")
        .entries[0]
        .title.startswith("Right middle, rolled (Type-14")
    )


@pytest.mark.parametrize(
    ("tag", "slip", "note"),
    [
        (b"9.004:", b"8.005:", "8.005, which was passed over"),
        (b"9.331:", b"1.331:", "read as 9.331"),
        (b"13.009:", b"14.009:", "read as 13.009"),
        (b"9.004:", b"9.0O4:", "damaged tag"),
        (b"9.302:18", b"9.333:18", "dropped from any export: 9.333"),
    ],
)
def test_one_stray_tag_costs_nothing(impression, tag, slip, note):
    data = formats.encode(impression, "nist-mark")[0]
    (back,) = formats.read_bytes(data.replace(tag, slip), "").impressions
    assert (back.minutiae, back.ppi) == (again(impression)[0].minutiae, 500)
    assert note in " ".join(back.notes)


@pytest.mark.parametrize(
    "handled",
    [
        lambda data: data.decode(errors="replace").encode(),
        lambda data: data.decode("latin-1").encode(),
        lambda data: data.decode("latin-1").encode("utf-16"),
        lambda data: data.decode("latin-1").encode("ascii", "replace"),
        lambda data: data.replace(b"\n", b"\r\n"),
    ],
)
def test_a_file_that_was_handled_as_text_is_named(impression, handled):
    with pytest.raises(InputError, match="handled as text"):
        formats.read_bytes(handled(formats.encode(impression, "nist-mark")[0]), "t")
