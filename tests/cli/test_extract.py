import numpy as np
import pytest
from PIL import Image

import fpstation
from fpstation.cli.main import main
from fpstation.core.analysis import Analysis, TonalReversal
from fpstation.formats import write
from fpstation.imaging.proposals import propose
from fpstation.imaging.synthetic import demo_pair


@pytest.fixture(scope="module")
def patch():
    return demo_pair()[0].image[200:392, 130:322]


@pytest.fixture(autouse=True)
def files(patch, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(patch).save("dark.png", dpi=(500, 500))
    Image.fromarray(255 - patch).save("light.png")
    Image.fromarray(np.full_like(patch, 255)).save("blank.png", dpi=(500, 500))
    write(fpstation.Impression(ppi=500, image=patch), "print.an2")
    (tmp_path / "points.csv").write_text("x,y,angle,type\n10,20,30,ending\n")


@pytest.mark.parametrize("words", ["dark.png", "print.an2", "light.png --invert --ppi 500"])
def test_the_file_holds_the_proposals(patch, words):
    assert main(["extract", *words.split(), "--out", "out.csv"]) == 0
    written = fpstation.load("out.csv")
    assert written.minutiae == propose(fpstation.Impression(ppi=500, image=patch))
    assert written.ppi == 500


@pytest.mark.parametrize("options", [[], ["--enhance"]])
def test_a_region_bounds_the_proposals_and_a_reconstruction_is_recorded(options, capsys):
    region = ["--region", "0,0 191, 0  0,191"]
    assert main(["extract", "dark.png", *region, *options, "--out", "out.csv"]) == 0
    found = fpstation.load("out.csv").minutiae
    assert found and all(m.x + m.y <= 191 for m in found)
    assert {m.on_reconstruction for m in found} == {bool(options)}
    assert ("where there are none" in capsys.readouterr().out) == bool(options)


def test_a_transaction_keeps_its_image_and_its_tonal_reversal_is_obeyed(patch, capsys):
    reversed_ = Analysis(tonal_reversal=TonalReversal.WHOLE)
    write(fpstation.Impression(ppi=500, image=255 - patch, analysis=reversed_), "negative.an2")
    assert main(["extract", "negative.an2", "--out", "out.an2"]) == 0
    assert "read inverted" in capsys.readouterr().err
    written, expected = fpstation.load("out.an2"), propose(fpstation.load("dark.png"))
    assert [m.type for m in written.minutiae] == [m.type for m in expected]
    assert np.array_equal(written.image, 255 - patch)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("light.png --out out.csv", "--ppi"),
        ("blank.png --out out.csv", "no minutiae were found"),
        ("points.csv --out out.csv", "no image"),
        ("absent.png --out out.csv", "absent.png"),
        ("dark.png --out out.doc", "extension"),
        ("dark.png --out absent/out.csv", "folder does not exist"),
        ("blank.png --enhance --out out.csv", "no minutiae were found"),
        ("dark.png --region 1,1;9,9 --out out.csv", "2 corners"),
        ("dark.png --region 1,1;5,5;9,9 --out out.csv", "one line"),
        ("dark.png --region 1,1;5;9,2 --out out.csv", "'5' is not a corner"),
        ("dark.png --region 1,1;5,nan;9,2 --out out.csv", "beyond any image"),
        ("dark.png --region 900,1;950,5;900,90 --enhance --out out.csv", "192 × 192"),
        ("print.an2 --out print.an2", "the input file"),
    ],
)
def test_bad_input_is_explained_and_nothing_is_written(words, message, capsys, tmp_path):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(["extract", *words.split()]) == 2
    assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
