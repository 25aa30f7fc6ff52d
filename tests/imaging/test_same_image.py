"""Copies of one picture are noticed, and two impressions of one finger are not taken for copies."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import fpstation
from fpstation.cli.main import main
from fpstation.core import Impression, Minutia
from fpstation.imaging.same_image import same_image
from fpstation.imaging.synthetic import demo_pair

PRINT, MARK = demo_pair()


def moved(source, image, move, ppi=500):
    places = [move(complex(m.x, m.y)) for m in source.minutiae]
    height, width = image.shape[:2]
    inside = [z for z in places if 0 <= z.real < width and 0 <= z.imag < height]
    return Impression([Minutia(z.real, z.imag, 0) for z in inside], ppi, image=image)


def cropped(source):
    return moved(source, source.image[151:311, 103:283], lambda z: z - (103 + 151j))


def encoded(source, kind, **options):
    Image.fromarray(source.image).save(file := io.BytesIO(), kind, **options)
    return replace(source, image=np.asarray(Image.open(file)))


def as_wsq(source):
    pytest.importorskip("wsq")
    return encoded(source, "WSQ")


def toned(source, curve):
    return replace(source, image=(255 * curve(source.image / 255).clip(0, 1)).astype(np.uint8))


def blanked(source):
    rows, columns = np.indices(source.image.shape)
    kept = np.hypot(rows - 80, columns - 90) < 60
    return replace(source, image=np.where(kept, source.image, 255).astype(np.uint8))


def turned(source):
    image = np.asarray(Image.fromarray(source.image).rotate(37, Image.Resampling.BICUBIC))
    middle = complex(source.width, source.height) / 2
    return moved(source, image, lambda z: middle + (z - middle) * np.exp(-1j * np.radians(37)))


def resized(source, factor, ppi):
    size = round(source.width * factor), round(source.height * factor)
    image = np.asarray(Image.fromarray(source.image).resize(size))
    return moved(source, image, lambda z: z * factor, ppi)


COPIES = {
    "as it is": lambda s: s,
    "JPEG": lambda s: encoded(s, "JPEG", quality=30),
    "WSQ": as_wsq,
    "16 bits in colour": lambda s: replace(s, image=np.dstack([s.image * np.uint16(16)] * 3)),
    "gamma": lambda s: toned(s, lambda grey: grey**2.2),
    "clipped contrast": lambda s: toned(s, lambda grey: 3 * grey - 1),
    "inverted": lambda s: toned(s, lambda grey: 1 - grey),
    "blanked outside an outline": blanked,
    "mirrored": lambda s: moved(s, s.image[:, ::-1], lambda z: s.width - 1 - z.conjugate()),
    "turned": turned,
    "at 1000 ppi": lambda s: resized(s, 2, 1000),
    "enlarged without saying so": lambda s: resized(s, 1.4, 500),
    "with the wrong resolution": lambda s: replace(s, ppi=1000),
    "with other minutiae": lambda s: replace(s, minutiae=[Minutia(60, 60, 0), Minutia(99, 90, 0)]),
}


@pytest.mark.parametrize("how", COPIES)
def test_a_copy_of_a_part_is_noticed_either_way_round(how):
    copy = COPIES[how](cropped(PRINT))
    assert same_image(PRINT, copy)
    assert same_image(copy, PRINT)


@pytest.mark.parametrize("model", ["elastic", "published"])
def test_compare_gives_the_notice_under_any_model(model):
    def codes(print, mark):
        return {n.code for n in fpstation.compare(print, mark, model=model, tolerance=1).notices}

    assert "same_image" in codes(MARK, MARK)
    assert "same_image" not in codes(PRINT, MARK)
    assert "same_image" not in codes(replace(MARK, image=None), MARK)


def test_a_list_and_a_search_name_the_copy_and_not_the_mate(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FPSTATION_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "prints").mkdir()
    for name, side in {"mark": MARK, "prints/copy": MARK, "prints/mate": PRINT}.items():
        Image.fromarray(side.image).save(f"{name}.png", dpi=(500, 500))
        rows = (f"{m.x},{m.y},{m.angle},{m.type.value}\n" for m in side.minutiae)
        (tmp_path / f"{name}.csv").write_text("x,y,angle,type\n" + "".join(rows))
    pairs = (f"prints/{n}.csv,prints/{n}.png,mark.csv,mark.png\n" for n in ("mate", "copy"))
    (tmp_path / "pairs.csv").write_text("print,print_image,mark,mark_image\n" + "".join(pairs))
    assert main(["batch", "pairs.csv", "--out", "scores.csv"]) == 0
    (warning,) = (line for line in capsys.readouterr().err.splitlines() if "same image" in line)
    assert "line 3: The mark" in warning
    (warning,) = (w for w in fpstation.search(MARK, "prints").warnings if "same image" in w)
    assert warning.startswith("copy.csv")


def test_two_impressions_on_one_very_large_sheet_are_told_from_a_cut_of_it():
    sheet = np.full((6000, 6000), 230, np.uint8)
    sheet[::40] = 60
    sheet[3000 : 3000 + PRINT.height, 2000 : 2000 + PRINT.width] = PRINT.image
    sheet[3000 : 3000 + MARK.height, 2600 : 2600 + MARK.width] = MARK.image
    print = moved(PRINT, sheet, lambda z: z + 2000 + 3000j)
    assert not same_image(print, moved(MARK, sheet, lambda z: z + 2600 + 3000j))
    assert same_image(print, cropped(PRINT))


def test_the_same_background_does_not_make_two_impressions_one():
    paper = np.random.default_rng(0).normal(200, 20, (600, 600)).clip(0, 255).astype(np.uint8)
    sides = []
    for source in (cropped(PRINT), cropped(demo_pair(4)[0])):
        image = paper.copy()
        image[200:360, 200:380] = source.image
        sides.append(moved(source, image, lambda z: z + 200 + 200j))
    assert not same_image(*sides)


@pytest.mark.parametrize("shape", [(1, 1), (3, 900), (40, 40), (300, 300)])
def test_blank_and_tiny_images_are_not_copies(shape):
    blank = replace(PRINT, image=np.full(shape, 255, np.uint8))
    assert not same_image(blank, blank)
    assert not same_image(PRINT, blank)


def test_real_mates_are_not_copies_but_a_mark_and_its_own_source_are(shared_data):
    def read(table, image):
        return replace(fpstation.load(table), image=np.asarray(Image.open(image)))

    folder = shared_data / "inked"
    for row in list(csv.DictReader((folder / "index.csv").read_text().splitlines()))[::60]:
        print, mark, source = (
            read(folder / row[role], folder / row[f"{role}_image"])
            for role in ("print", "mark", "other")
        )
        assert same_image(source, mark)
        assert not same_image(print, mark)
    # Of all the live scans, these two are the most alike.
    scans = [shared_data / "fingers" / "fvc2002_db1_b" / name for name in ("105_2", "105_3")]
    assert not same_image(*(read(s.with_suffix(".csv"), s.with_suffix(".png")) for s in scans))
