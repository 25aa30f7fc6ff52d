"""Prints of thousands of minutiae."""

import sys
from dataclasses import replace

import numpy as np
import pytest

import fpstation
from fpstation.comparison.examine import examine
from fpstation.comparison.sensitivity import parameter_sensitivity
from fpstation.core import Configuration, InputError
from fpstation.inference import explanation
from fpstation.inference.elastic.large_print import lay_out_large
from fpstation.inference.elastic.problem import lay_out
from fpstation.inference.elastic.roots import _support_by_tiles, support_of
from fpstation.inference.screening import PrintSet, Screen
from fpstation.inference.tiles import tiles_of
from fpstation.models.parameter_file import default_parameters

PARAMETERS = default_parameters("elastic")


def skin(count, seed=0):
    """Minutiae at random, as dense as on real skin."""
    rng, side = np.random.default_rng(seed), 48 * count**0.5
    r = rng.uniform(0, side, count) + 1j * rng.uniform(0, side, count)
    return Configuration(r, np.exp(2j * np.pi * rng.random(count)), rng.choice([-1, 1], count))


def nearest(print, place, count):
    return np.abs(print.r - place).argsort()[:count]


def mark_of(print, rows, seed=0):
    rng, part = np.random.default_rng(seed), print.take(rows)
    r = part.r + rng.normal(0, 2.5, len(rows)) + 1j * rng.normal(0, 2.5, len(rows))
    return Configuration(1j * r, 1j * part.s * np.exp(1j * rng.normal(0, 0.1, len(rows))), part.t)


PALM = skin(5000)
PLACE = PALM.r.mean() + 700 - 300j
ROWS = nearest(PALM, PLACE, 10)
MARK, STRANGER = mark_of(PALM, ROWS), skin(10, seed=1)


def test_a_palm_is_laid_out_just_as_if_all_its_minutiae_met():
    print = skin(1100)
    (found, *rows), (exact, *same) = (f(print, MARK, PARAMETERS) for f in (lay_out_large, lay_out))
    assert all(map(np.array_equal, rows, same))
    for name in exact.print.dtype.names:
        assert found.print[name] == pytest.approx(exact.print[name], abs=1e-6)
    assert found.raster.values == pytest.approx(exact.raster.values, abs=1e-4)
    for name in ("blocks", "outline", "log_mean_density", "mean_print_crowding", "covariance"):
        assert np.allclose(getattr(found, name), getattr(exact, name))
    assert np.mean(np.abs(_support_by_tiles(found) - support_of(exact)) < 1e-3) > 0.99


def test_a_palm_costs_a_mate_the_ratio_of_the_areas_and_lifts_no_stranger():
    palm, finger = PALM.to_impression(), PALM.take(nearest(PALM, PLACE, 250)).to_impression()
    on_palm, on_finger = (fpstation.compare(p, MARK.to_impression()) for p in (palm, finger))
    assert [pair.print for pair in on_palm.matching] == ROWS.tolist()
    # The smaller print's density is also judged a little otherwise, for each of ten pairs.
    assert on_finger.log10_lr - on_palm.log10_lr == pytest.approx(np.log10(5000 / 250), abs=0.6)
    assert fpstation.compare(palm, STRANGER.to_impression()).log10_lr < 0


def test_the_screen_finds_a_mark_anywhere_on_a_palm():
    finger = PALM.take(nearest(PALM, PLACE, 250))
    prints = PrintSet.of([skin(80, 2), PALM, skin(1500, 3), finger])
    scores = Screen(MARK).scores(prints)
    assert scores[3] - scores[1] == pytest.approx(np.log10(5000 / 250), abs=0.7)
    for place in PALM.r[::500]:
        scores = Screen(mark_of(PALM, nearest(PALM, place, 12))).scores(prints)
        assert scores[1] > max(scores[0], scores[2]) + 3


@pytest.mark.parametrize("r", [PALM.r, PALM.r / 20, PALM.r.real + 0j])
def test_tiles_own_each_minutia_once_and_stay_small_however_crowded(r):
    tiles = tiles_of(r)
    assert sorted(np.concatenate([rows[own] for rows, own in tiles])) == [*range(len(r))]
    assert max(len(tile.rows) for tile in tiles) <= 1000


def test_coincident_minutiae_are_those_that_all_distances_show():
    crowd = skin(400)
    crowd = replace(crowd, r=np.round(crowd.r / 60) + 4e-4 * crowd.s)
    exact = np.argwhere(np.triu(np.abs(crowd.r[:, None] - crowd.r) < 1e-3, 1))
    assert len(exact) > 100
    assert np.array_equal(crowd.twins(), exact)


def test_a_print_beyond_the_limit_is_refused_by_its_count():
    with pytest.raises(InputError, match=r"print has 5,001 minutiae.*at most 5000"):
        fpstation.compare(skin(5001).to_impression(), MARK.to_impression())


def test_a_large_marks_checks_are_short_and_say_so_and_agree_with_computing_afresh(monkeypatch):
    for module in ("comparison.examine", "inference.estimates", "inference.explanation"):
        monkeypatch.setattr(sys.modules[f"fpstation.{module}"], "LARGE_MARK", 10)
    monkeypatch.setattr(explanation, "SETTLED_PAIRS", 8)
    finger = skin(40)
    print, mark = finger.to_impression(), mark_of(finger, np.arange(20)).to_impression()
    first, second = examine(print, mark)
    assert first.log10_lr == fpstation.compare(print, mark).log10_lr
    assert {"chains_short", "sensitivity_estimated"} <= {each.code for each in first.notices}
    assert (first.settings.sweeps, second.traces) == (100, ())
    assert second.work <= second.settings.budget < 10_000
    afresh = parameter_sensitivity(print, mark, first)
    assert [v.log10_lr for v in first.sensitivity] == pytest.approx(
        [v.log10_lr for v in afresh], abs=0.15
    )
    for row in (0, 7, 19):
        fewer = replace(mark, minutiae=mark.minutiae[:row] + mark.minutiae[row + 1 :])
        exact = fpstation.compare(print, fewer).log10_lr
        assert first.leave_one_out[row] == pytest.approx(exact, abs=0.15)


def test_the_published_model_takes_a_palm_and_says_that_it_does_not_suit():
    sides = skin(1001).to_impression(), STRANGER.to_impression()
    result = fpstation.compare(*sides, model="published", budget=1000)
    assert "model_unsuited" in {each.code for each in result.notices}
