import csv
import json
import re
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import fpstation
from fpstation.cli.main import main
from fpstation.comparison.examine import examine
from fpstation.comparison.reading_search import SENSES, as_read
from fpstation.comparison.readings import estimate_scale
from fpstation.core import Configuration, Notice
from fpstation.core.impression import Doubt
from fpstation.core.other_reading import OtherReading
from fpstation.core.plain import from_plain, to_plain
from fpstation.formats import write
from fpstation.imaging.synthetic import demo_pair
from tests.elastic.cases import mate

PRINT, MARK = (side.to_impression() for side in mate(0))
ABOUT_2000 = "at about (1,900|2,000|2,100) ppi"
SLIPS = {
    "mirrored left to right": lambda m: (-m.x, m.y, 180 - m.angle),
    "with its angles clockwise": lambda m: (m.x, m.y, -m.angle),
    "with its angles reversed": lambda m: (m.x, m.y, m.angle + 180),
    "with y upward": lambda m: (m.x, 900 - m.y, m.angle),
    "with y upward and its angles reversed": lambda m: (m.x, 900 - m.y, m.angle + 180),
    "with rows and columns swapped": lambda m: (m.y, m.x, m.angle),
    "with rows and columns swapped and its angles clockwise": lambda m: (m.y, m.x, -m.angle),
    "with its angles in ISO’s units (0–255)": lambda m: (m.x, m.y, round(m.angle * 256 / 360)),
    "with its angles in INCITS’s units (0–179)": lambda m: (m.x, m.y, round(m.angle / 2)),
}


def slipped(mark, slip=lambda m: (m.x, m.y, m.angle), scale=1.0):
    moved = zip(mark.minutiae, map(slip, mark.minutiae), strict=True)
    minutiae = [replace(m, x=scale * x, y=scale * y, angle=a) for m, (x, y, a) in moved]
    return replace(mark, minutiae=minutiae)


MIRRORED = slipped(MARK, SLIPS["mirrored left to right"])


@pytest.mark.parametrize("words", SLIPS)
def test_each_slip_is_named_and_the_figure_stays(words):
    mark = slipped(MARK, SLIPS[words])
    plain, checked = (fpstation.compare(PRINT, mark, other_readings=on) for on in (False, True))
    reading = checked.other_reading
    assert (plain.other_reading, reading.words) == (None, words)
    assert (checked.log10_lr, checked.calibrated) == (plain.log10_lr, plain.calibrated)
    assert checked.notices[0].code == "other_reading"
    assert f"{words[1:]}, this mark would match" in checked.notices[0].message
    assert reading.log10_lr == fpstation.compare(PRINT, reading.applied(mark)).log10_lr
    assert reading.log10_lr == pytest.approx(fpstation.compare(PRINT, MARK).log10_lr, abs=0.3)
    assert from_plain(fpstation.Result, to_plain(checked)) == checked


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ("with rows and columns swapped", "with the print’s rows and columns swapped"),
        (
            "with its angles in ISO’s units (0–255)",
            "with the print’s angles in ISO’s units (0–255)",
        ),
    ],
)
@pytest.mark.parametrize("mirrored", [False, True])
def test_a_slip_in_the_print_is_named_as_the_prints(slip, words, mirrored):
    print = slipped(PRINT, SLIPS["mirrored left to right"]) if mirrored else PRINT
    print = replace(slipped(print, SLIPS[slip]), mirrored=mirrored)
    reading = fpstation.compare(print, MARK, other_readings=True).other_reading
    assert (reading.words, reading.applied(MARK)) == (words, MARK)
    assert reading.log10_lr == fpstation.compare(reading.applied_to_print(print), MARK).log10_lr
    assert reading.log10_lr == pytest.approx(fpstation.compare(PRINT, MARK).log10_lr, abs=0.3)


@pytest.mark.parametrize("scale", [0.34, 0.55, 1.9, 2.95])
def test_a_scale_is_estimated_from_the_match(scale):
    result = fpstation.compare(PRINT, slipped(MIRRORED, scale=scale), other_readings=True)
    assert result.other_reading.mirrored
    assert result.other_reading.ppi == pytest.approx(500 * scale, rel=0.06)
    assert "estimated from the match" in result.notices[0].message


def test_sound_mates_and_strangers_are_left_alone():
    assert fpstation.compare(PRINT, MARK, other_readings=True).other_reading is None
    for seed in range(1, 25):
        stranger = mate(seed)[0].to_impression()
        assert fpstation.compare(stranger, MARK, other_readings=True).other_reading is None


def test_every_combination_is_tried_exactly_once():
    def shape(configuration):
        """What is left of a mark once its position and rotation are taken out."""
        back = configuration.s[0].conj()
        return np.append((configuration.r - configuration.r[0]) * back, configuration.s * back)

    tried = [shape(as_read(Configuration.of(MARK), sense)) for sense in SENSES]
    names = ("mirrored", "y_upward", "clockwise", "reversed", "swapped", "from_vertical")
    for flags in product((False, True), repeat=len(names)):
        reading = OtherReading(**dict(zip(names, flags, strict=True)))
        own = shape(Configuration.of(reading.applied(MARK)))
        assert np.allclose(own, shape(as_read(Configuration.of(MARK), reading.equivalent())))
        assert sum(np.allclose(own, other) for other in tried) == 1


@pytest.fixture(scope="module")
def pictured():
    return demo_pair()


def test_an_image_tells_a_mirrored_mark_from_a_table_that_was_misread(pictured):
    print, mark = pictured
    flipped = slipped(mark, lambda m: (mark.width - 1 - m.x, m.y, 180 - m.angle))
    flipped = replace(flipped, image=mark.image[:, ::-1], landmarks=(), region=())
    assert fpstation.compare(print, flipped, other_readings=True).other_reading.mirrored
    misread = slipped(mark, lambda m: (m.x, mark.height - m.y, -m.angle))
    reading = fpstation.compare(print, misread, other_readings=True).other_reading
    assert reading.words == "with y upward and its angles clockwise"
    mended = reading.applied(misread)
    assert [m.y for m in mended.minutiae] == pytest.approx([m.y for m in mark.minutiae])
    assert (mended.mirrored, mended.region) == (False, mark.region)
    transposed = slipped(mark, lambda m: (m.y, m.x, 270 - m.angle))
    mended = fpstation.compare(print, transposed, other_readings=True).other_reading.applied(
        transposed
    )
    assert [m.x for m in mended.minutiae] == [m.x for m in mark.minutiae] and not mended.mirrored


def test_an_image_tells_on_which_side_a_slip_is(pictured):
    print, mark = pictured
    reversed = slipped(print, SLIPS["with rows and columns swapped and its angles clockwise"])
    assert fpstation.compare(reversed, mark, other_readings=True).other_reading.side == "print"


@pytest.mark.parametrize("scale", [0.4, 1, 9])
def test_a_photograph_with_no_resolution_gets_one(scale):
    photograph = replace(slipped(MARK, scale=scale), ppi=None, image=np.zeros((8, 8), np.uint8))
    assert estimate_scale(PRINT, photograph).ppi == pytest.approx(500 * scale, rel=0.06)
    assert estimate_scale(mate(1)[0].to_impression(), photograph) is None


@pytest.fixture
def files(tmp_path):
    write(PRINT, tmp_path / "print.csv", "csv")
    write(replace(slipped(MIRRORED, scale=4), ppi=1000), tmp_path / "mark.csv", "csv")
    return [str(tmp_path / name) for name in ("print.csv", "mark.csv")]


def test_the_command_gives_the_caution_and_no_phrase(files, capsys):
    assert main(["compare", *files]) == 0
    text = capsys.readouterr().out
    assert re.search(f"Mirrored left to right, {ABOUT_2000}, this mark would match", text)
    assert "support" not in text
    assert main(["compare", *files, "--json"]) == 0
    text = capsys.readouterr().out
    assert "support" not in text
    assert json.loads(text)["other_reading"]["mirrored"]
    withheld = "No verbal statement is given, since the mark would match if read otherwise."
    assert json.loads(text)["calibration"]["phrase"] == withheld
    assert main(["compare", *files, "--no-other-readings"]) == 0
    assert "would match" not in capsys.readouterr().out


def test_the_window_checks_by_default_and_only_the_reported_model():
    reported, other = examine(PRINT, MIRRORED, chains=0, explain=False)
    assert (reported.other_reading.mirrored, other.other_reading) == (True, None)


def test_batch_checks_on_request(files, tmp_path):
    (pairs := tmp_path / "pairs.csv").write_text("print,mark\nprint.csv,mark.csv\nprint.csv,none\n")

    def rows(*flags):
        assert main(["batch", str(pairs), "--out", str(tmp_path / "out.csv"), *flags]) == 0
        return list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))

    (plain, _), (checked, failed) = rows(), rows("--other-readings")
    assert "other_reading" not in plain
    assert checked["log10_lr"] == plain["log10_lr"]
    assert re.fullmatch(f"mirrored left to right, {ABOUT_2000}", checked["other_reading"])
    assert float(checked["other_reading_log10_lr"]) > 6
    assert failed["other_reading"] == ""


def test_the_readers_warnings_become_notices_and_only_doubts_could_change_the_figure():
    mark = replace(MARK, notes=("A row was passed over.", Doubt("The unit is odd.")))
    notices = {each.code: each for each in fpstation.compare(PRINT, mark).notices}
    assert notices["input_doubt"].message == "On reading the mark: The unit is odd."
    assert notices["input_doubt"].could_change_figure
    assert not notices["input_note"].could_change_figure
    assert Notice("a_code_of_a_later_release", "").could_change_figure
