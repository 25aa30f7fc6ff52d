from dataclasses import replace

import pytest
from PIL import Image

from fpstation import formats
from fpstation.core.analysis import Analysis
from fpstation.formats.subject_files import guessed, read_subject


@pytest.mark.parametrize(
    ("name", "position", "kind"),
    [
        ("f03_rolled", 3, "rolled"), ("R-index", 2, None), ("Smith_LeftThumb_flat", 6, "plain"),
        ("lring", 9, None), ("L5", 10, None), ("07", 7, None), ("case12_finger_10", 10, None),
        ("RI", 2, None), ("rechter Daumen gerollt", 1, "rolled"), ("IMG_0003", None, None),
        ("index", None, None), ("f02_left_thumb", None, None), ("left_right_thumb", None, None),
    ],
)  # fmt: skip
def test_names(name, position, kind):
    assert (guessed(name).position, guessed(name).impression_type) == (position, kind)


def test_a_folder(impression, tmp_path):
    (tmp_path / "plain").mkdir()
    for stem in ("L-thumb_rolled", "plain/f06"):
        Image.fromarray(impression.image).save(tmp_path / f"{stem}.png")
    formats.write(replace(impression, ppi=None, image=None), tmp_path / "L-thumb_rolled.csv")
    stated = Analysis(position=2, impression_type="rolled")
    formats.write(replace(impression, analysis=stated), tmp_path / "f09.an2")
    (tmp_path / "letter.txt").write_text("Dear colleague")
    found = read_subject([tmp_path], formats.ReadOptions(ppi=1000))
    assert [(i.label, len(i.minutiae), i.ppi, len(files)) for i, files in found.impressions] == [
        ("Right index, rolled", 12, 500, 1),
        ("Left thumb, rolled", 12, 1000, 2),
        ("Left thumb, plain", 0, 1000, 1),
    ]
    assert "suggests “Left ring”" in found.impressions[0].impression.notes[-1]
    assert "guessed" in found.impressions[2].impression.notes[-1]
    assert ["letter.txt" in problem for problem in found.problems] == [True]


def test_a_real_card(shared_data):
    pytest.importorskip("wsq")
    found = read_subject([shared_data / "formats/ansi-nist/type-4-tpcard.an2"])
    analyses = [loaded.impression.analysis for loaded in found.impressions]
    assert [a.finger for a in analyses if a.impression_type == "rolled"] == list(range(1, 11))
    assert [a.finger for a in analyses if a.impression_type == "plain"] == [1, 6, None, None]
