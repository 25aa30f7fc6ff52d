"""Support for different fingers must be earned."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import vonmises

import fpstation
from fpstation.cli.main import main
from fpstation.comparison.mismatch import mismatch_between
from fpstation.core import Configuration, Landmark
from fpstation.core.analysis import Analysis
from fpstation.fitting.flow_atlas import fit_atlas
from fpstation.formats.writing import write
from fpstation.models import flow_atlas
from tests.comparison.flowing import CORE, LOOP, WHORL, finger, flow, near, where

PRINT, STRANGER = finger(1), near(finger(2), CORE, 24)


def judged(print, mark, with_images=False):
    return mismatch_between(print, mark, with_images)


def changed(impression, **fields):
    return replace(impression, minutiae=[replace(m, **fields) for m in impression.minutiae])


def test_the_fit_of_a_placing_is_the_sum_of_von_mises_densities():
    rng, atlas = np.random.default_rng(0), flow_atlas.shipped_atlas()
    places = rng.uniform(-90, 90, (12, 2)) @ [1, 1j]
    piece = flow_atlas.Flow(places, np.exp(1j * rng.uniform(0, 7, 12)), rng.uniform(0, 1, 12))
    turns = np.exp(1j * rng.uniform(0, 7, 3))
    fits = atlas.fits(piece, turns)
    for turn, kind, row, column in rng.integers((0, 0, 22, 12), (3, 32, 34, 20), (10, 4)):
        cells = flow_atlas.cells_of(turns[turn] * places + flow_atlas.PLACES[row, column])
        means = atlas.means[kind].ravel()[cells]
        angles = np.angle(turns[turn] ** 2 * piece.directions)
        densities = vonmises.pdf(angles, flow_atlas.concentration(means) + 1e-9, np.angle(means))
        expected = piece.weights @ np.log(2 * np.pi * densities)
        assert fits[turn, kind, row, column] == pytest.approx(expected, abs=1e-3)


def test_a_fitted_atlas_has_the_core_and_the_delta_of_its_fingers():
    means = fit_atlas([Configuration.of(finger(seed)) for seed in range(12)], kinds=1)
    (core,), (delta,) = (each[0] for each in flow_atlas.Atlas(means).landmarks.values())
    apart = delta - core
    assert complex(abs(apart.real), -apart.imag) == pytest.approx(LOOP[1][0] - CORE, abs=45)


@pytest.mark.parametrize("pattern", [LOOP, WHORL])
def test_a_stranger_with_a_core_is_told_apart_and_the_place_is_shown(pattern):
    result = fpstation.compare(finger(1, pattern), STRANGER, budget=2000)
    assert result.calibrated_log10_lr < -np.log10(30)
    assert "different fingers" in result.calibrated.phrase
    assert "core" in result.anchored.reason
    for place in (result.anchored.on_mark, result.anchored.on_print):
        assert min(abs(complex(*place) - core) for core in pattern[0]) < 60


@pytest.mark.parametrize(
    ("place", "kept", "missing"),
    [
        (CORE - 110j, lambda m: m.y > 270, "the tip"),
        (CORE, lambda m: abs(complex(m.x, m.y) - CORE) > 130, "the centre of the pattern"),
        (LOOP[1][0], lambda m: m.x < 310, "the right side"),
    ],
)
def test_a_mate_from_where_the_print_is_missing_stays_at_a_tenth(place, kept, missing):
    mark = near(where(PRINT, lambda m: not kept(m)), place, 22)
    result = fpstation.compare(where(PRINT, kept), mark, budget=2000)
    assert result.calibrated_log10_lr == -1
    assert result.calibrated.bound is None
    assert result.calibrated.phrase.startswith("No correspondence was found.")
    assert missing in result.calibrated.phrase
    assert "would help" in result.calibrated.phrase
    before = fpstation.compare(where(PRINT, kept), mark, budget=2000, revision=2)
    assert before.calibrated_log10_lr < -1
    assert before.mismatch is None


def test_no_mate_cut_from_beyond_its_print_earns_anything():
    rng = np.random.default_rng(3)
    for seed in range(20):
        whole = finger(seed, (LOOP, WHORL)[seed % 2], height=780)
        way, edge = np.exp(1j * rng.uniform(0, 7)), rng.uniform(-60, 120)

        def beyond(m, way=way, edge=edge):
            return ((complex(m.x, m.y) - CORE) / way).real > edge

        mark = near(where(whole, beyond), CORE + 180 * way, rng.integers(8, 40))
        assert not judged(where(whole, lambda m: not beyond(m)), mark).earned


@pytest.mark.parametrize(
    ("print", "mark", "words"),
    [
        (PRINT, near(finger(1, height=780), 300 + 700j, 36), "no core, delta or flow"),
        (PRINT, changed(STRANGER, unchecked=True), "unchecked proposals"),
        (PRINT, changed(STRANGER, confidence="red"), "too few clear minutiae"),
        (PRINT, near(STRANGER, CORE, 6), "too few clear minutiae"),
        (PRINT, replace(STRANGER, analysis=Analysis(area="palm")), "Palm prints would help"),
        (replace(PRINT, analysis=Analysis(position=13)), STRANGER, "print is not of one fingertip"),
        (PRINT, replace(STRANGER, doubts=["It may be in millimetres."]), "mark’s file is in doubt"),
        (replace(PRINT, ppi=200), STRANGER, "print is not of one fingertip"),
    ],
)
def test_what_earns_nothing_says_why(print, mark, words):
    found = judged(print, mark)
    assert not found.earned
    assert words in found.words


def test_angles_in_another_unit_earn_nothing_on_either_side():
    def misread(impression):
        return replace(
            impression, minutiae=[replace(m, angle=m.angle / 2) for m in impression.minutiae]
        )

    mark = misread(near(finger(2), CORE, 40))
    assert "mark’s minutiae do not follow" in judged(PRINT, mark).reason
    assert "print’s minutiae do not follow" in judged(misread(PRINT), STRANGER).reason


def test_the_examiners_core_anchors_a_mark_whose_flow_alone_does_not():
    mark = near(where(finger(2), lambda m: m.x < 290), CORE + 30j, 10)
    assert not judged(PRINT, mark).earned
    found = judged(PRINT, replace(mark, landmarks=[Landmark("core", CORE.real, CORE.imag)]))
    assert found.earned
    assert found.on_mark == (CORE.real, CORE.imag)


def test_the_judgement_is_the_same_for_a_mark_turned_mirrored_and_at_1000_ppi():
    def moved(x, y):
        z = 2 * complex(x, y) * np.exp(-1j * np.radians(77))
        return 2000 - z.real, 2000 + z.imag

    minutiae = [fpstation.Minutia(*moved(m.x, m.y), 103 - m.angle) for m in STRANGER.minutiae]
    before = judged(PRINT, STRANGER)
    after = judged(PRINT, fpstation.Impression(minutiae[::-1], 1000, mirrored=True))
    assert (after.reason, after.on_print) == (before.reason, before.on_print)
    assert after.on_mark == pytest.approx(moved(*before.on_mark), abs=0.5)


def test_a_smudge_in_the_prints_image_hides_the_place():
    y, x = np.indices((540, 600))
    z = x + 1j * y
    # Patches of straight ridges along the flow: all that is read of them is direction and clarity.
    patch = (x // 30 + 0.5 + 1j * (y // 30 + 0.5)) * 30
    ridges = 128 + 100 * np.sin(2 * np.pi / 9.5 * (z * np.exp(1j * flow(patch))).imag)
    mark = replace(STRANGER, image=ridges.astype(np.uint8))
    assert judged(replace(PRINT, image=mark.image), mark, with_images=True).earned
    smudged = np.where(np.abs(z - CORE) < 125, 90, ridges).astype(np.uint8)
    found = judged(replace(PRINT, image=smudged), mark, with_images=True)
    assert "the centre of the pattern" in found.reason
    assert not found.earned


def test_batch_and_search_give_the_figures_of_compare(tmp_path):
    (folder := tmp_path / "prints").mkdir()
    prints = {"whole.csv": PRINT, "cut.csv": where(PRINT, lambda m: m.y > 330)}
    for name, print in prints.items():
        write(print, folder / name, "csv")
    write(STRANGER, mark := tmp_path / "mark.csv", "csv")
    (pairs := tmp_path / "pairs.csv").write_text(
        "print,mark\n" + "".join(f"prints/{name},mark.csv\n" for name in prints)
    )
    expected = {name: fpstation.compare(folder / name, mark).calibrated for name in prints}
    assert expected["whole.csv"].log10_lr < expected["cut.csv"].log10_lr == -1

    out = tmp_path / "out.csv"
    assert main(["batch", str(pairs), "--out", str(out), "--jobs", "1"]) == 0
    rows = csv.DictReader(out.read_text("utf-8-sig").splitlines())
    scores = [float(row["calibrated_log10_lr"]) for row in rows]
    assert scores == pytest.approx([each.log10_lr for each in expected.values()])
    found = fpstation.search(mark, folder).candidates
    assert {each.print.name: each.calibrated for each in found} == expected
