"""Another finger in a print's box, and the parts of a finger that are its own."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pypdf import PdfReader

import fpstation
from fpstation.case import Case, Role, cautions, edits, overview, write_new_case
from fpstation.case.compared import Compared
from fpstation.cli.main import main
from fpstation.comparison.notices import about_agreement
from fpstation.comparison.strays import OwnImpression
from fpstation.core import Alignment, Impression, Minutia, Pair
from fpstation.core.analysis import Analysis
from fpstation.formats import write

WIDTH, HEIGHT = 832, 768
#: Each patch of skin is an ellipse: its centre, its half axes, and the centre of its ridges.
FINGER = (380 + 270j, 230 + 220j, 380 + 600j)
JOINT = (380 + 650j, 210 + 120j, 380 + 9000j)
PLAIN = (765 + 740j, 130 + 200j, 765 + 790j)
NEIGHBOUR = (930 + 330j, 250 + 260j, 930 + 470j)


def within(patch, places):
    offsets, axes = places - patch[0], patch[1]
    return np.hypot(offsets.real / axes.real, offsets.imag / axes.imag) < 1


def box(*patches, seed=0):
    """A box of a card, and for each minutia the number of its patch."""
    random = np.random.default_rng(seed)
    pixels = np.arange(WIDTH) + 1j * np.arange(HEIGHT)[:, None]
    grid = pixels[20::40, 20::40].ravel()
    places = grid + random.uniform(-15, 15, (len(grid), 2)) @ [1, 1j]
    image, minutiae, owners = np.full(pixels.shape, 240.0), [], []
    for number, patch in enumerate(patches):
        inked = within(patch, pixels)
        image[inked] = 130 + 90 * np.cos(np.abs(pixels[inked] - patch[2]) * 2 * np.pi / 9)
        for z in places[within(patch, places)]:
            angle = random.choice([90, 270]) - np.angle(z - patch[2], deg=True)
            minutiae.append(Minutia(z.real, z.imag, angle % 360))
            owners.append(number)
    return Impression(minutiae, 500, image=image.astype(np.uint8)), np.array(owners)


def only(print, rows):
    return Impression([m for m, kept in zip(print.minutiae, rows, strict=True) if kept], 500)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("stray", [PLAIN, NEIGHBOUR])
def test_a_stray_is_found_with_an_image_and_without(stray, seed):
    print, owners = box(FINGER, JOINT, stray, seed=seed)
    finer = replace(
        print,
        minutiae=[
            replace(m, x=2 * (WIDTH - m.x), y=2 * m.y, angle=(180 - m.angle) % 360)
            for m in print.minutiae
        ],
        image=print.image[:, ::-1].repeat(2, 0).repeat(2, 1),
        ppi=1000,
        mirrored=True,
    )
    for each in (print, replace(print, image=None), finer):
        own = OwnImpression(each)
        assert [own.misses(np.flatnonzero(owners == n)) for n in range(3)] == [False, False, True]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "scar", [np.s_[:0], np.s_[:, 340:420], np.s_[230:300], np.s_[400:540, 310:450]]
)
def test_a_joint_and_what_a_scar_or_a_hole_cuts_off_are_no_strays(scar, seed):
    print, _ = box(FINGER, JOINT, seed=seed)
    blank = np.zeros(print.image.shape, bool)
    blank[scar] = True
    bare = only(print, [not blank[round(m.y), round(m.x)] for m in print.minutiae])
    for each in (bare, replace(bare, image=np.where(blank, np.uint8(240), print.image))):
        assert not OwnImpression(each).strays.any()


@pytest.mark.parametrize("analysis", [Analysis(area="palm"), Analysis(position=13)])
def test_a_palm_or_a_slap_has_no_strays(analysis):
    assert not OwnImpression(replace(box(FINGER, PLAIN)[0], analysis=analysis)).strays.any()


def test_minutiae_that_fall_on_blank_card_are_not_counted_as_unpaired():
    print, owners = box(FINGER, PLAIN)
    rows = np.flatnonzero(owners == 0)[-6:]
    paired = [print.minutiae[row] for row in rows]
    result = replace(
        fpstation.compare(print, Impression(paired, 500), budget=1000),
        log10_lr=3.0,
        pairs=tuple(Pair(int(row), n, 1.0) for n, row in enumerate(rows)),
        alignment=Alignment(((1, 0, 0), (0, 1, 0)), 0),
    )
    hole = print.image.copy()
    hole[150:290, 300:480] = 240
    for x, y, image, counted in (
        (540, 520, None, False),
        (360, 200, None, True),
        (360, 200, print.image, True),
        (360, 200, hole, False),
    ):
        unpaired = [Minutia(x + 9 * n, y + 20 * (n % 2), 0) for n in range(7)]
        found = about_agreement(replace(print, image=image), Impression(paired + unpaired), result)
        assert ("many_unpaired" in [notice.code for notice in found]) == counted


@pytest.fixture(scope="module")
def hit():
    print, owners = box(FINGER, PLAIN)
    return replace(print, image=None), only(print, owners == 1)


def test_a_hit_on_a_stray_keeps_its_figure_and_loses_its_phrase(hit, tmp_path, capsys):
    print, mark = hit
    sound = fpstation.compare(print, Impression(print.minutiae[20:35], 500))
    assert not sound.on_stray and "support" in sound.calibrated.phrase
    as_palm = fpstation.compare(replace(print, analysis=Analysis(area="palm")), mark)

    (folder := tmp_path / "prints").mkdir()
    write(print, folder / "box.csv")
    write(mark, tmp_path / "mark.csv")
    assert main(["compare", str(folder / "box.csv"), str(tmp_path / "mark.csv"), "--json"]) == 0
    told = json.loads(capsys.readouterr().out)
    assert told["calibrated_log10_lr"] == pytest.approx(as_palm.calibrated_log10_lr, abs=0.05)
    assert told["calibration"]["phrase"].startswith("No verbal statement")
    assert told["cautions"][0]["code"] == "other_finger"
    assert "still a lead" in told["cautions"][0]["message"]

    (candidate,) = fpstation.search(mark, folder).candidates
    assert [notice.code for notice in candidate.notices] == ["other_finger"]
    assert candidate.calibrated.phrase == told["calibration"]["phrase"]


def test_a_case_shows_the_figure_as_in_doubt_and_verifies(hit, tmp_path):
    case = Case()
    for role, impression in zip((Role.PRINT, Role.MARK), hit, strict=True):
        case = case.after(edits.add_item(case, role, impression))
    both = case.marks[0].id, case.prints[0].id
    inputs = case.inputs(*both)
    result = fpstation.compare(*case.impressions(inputs))
    case = case.after(edits.record_scores(case, [(inputs, result)]))
    assert [each.code for each in cautions(case, *both) if each.amber] == ["other_finger"]
    assert overview(case).rows[0].cells[0].in_doubt
    case = case.after(dismissal := edits.dismiss_stray(case, case.latest_run(*both)))
    assert [each.code for each in cautions(case, *both) if each.amber] == ["stray_dismissed"]
    stated = Compared(case, *map(case.item, both)).result.calibrated
    assert stated.log10_lr == result.calibrated.log10_lr and "support" in stated.phrase
    assert not overview(case).rows[0].cells[0].in_doubt
    case = case.after(dismissal.inverse())
    write_new_case(path := tmp_path / "a.fpcase", case)
    assert main(["verify", str(path)]) == 0
    assert main(["report", str(path), "--whole-case"]) == 0
    first = " ".join(PdfReader(path.with_suffix(".pdf")).pages[0].extract_text().split())
    assert "in doubt" in first and "another finger" in first


@pytest.mark.parametrize(
    ("print", "mark"),
    [
        ("rolled/single/058_09", "rolled/single/058_03"),
        ("rolled/single/140_07", "rolled/single/140_09"),
        ("card/f08_rolled", "card/f09_plain"),
    ],
)
def test_real_strays(shared_data, print, mark):
    paths = (shared_data / f"{name}.csv" for name in (print, mark))
    assert fpstation.compare(*paths, budget=4000).on_stray
