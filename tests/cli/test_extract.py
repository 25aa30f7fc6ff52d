import numpy as np
import pytest
from PIL import Image

import fpstation
from fpstation.cli.main import main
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


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("light.png --out out.csv", "--ppi"),
        ("blank.png --out out.csv", "no minutiae were found"),
        ("points.csv --out out.csv", "no image"),
        ("absent.png --out out.csv", "absent.png"),
        ("dark.png --out out.doc", "extension"),
        ("dark.png --out absent/out.csv", "folder does not exist"),
        ("print.an2 --out print.an2", "the input file"),
    ],
)
def test_bad_input_is_explained_and_nothing_is_written(words, message, capsys, tmp_path):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(["extract", *words.split()]) == 2
    assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
