from dataclasses import replace

import numpy as np
import pytest

import fpstation
from fpstation import Impression, InputError, Minutia
from fpstation.comparison.examine import examine, parameter_sensitivity
from fpstation.core.plain import from_plain, to_plain
from fpstation.inference import explanation
from tests.elastic.cases import PLAIN, mate

MODELS = pytest.mark.parametrize("model", ["elastic", "published"])


def impressions(seed=0, **options):
    return tuple(side.to_impression() for side in mate(seed, **options))


def changed(impression, change, **fields):
    minutiae = [Minutia(*change(m.x, m.y, m.angle), m.type) for m in impression.minutiae]
    return replace(impression, minutiae=minutiae, **fields)


def turned(x, y, angle):
    z = complex(x, -y) * np.exp(1j * np.radians(131))
    return z.real + 700, 45 - z.imag, angle + 131


CHANGES = {
    "turned and shifted": lambda each: changed(each, turned),
    "reordered": lambda each: replace(each, minutiae=each.minutiae[::-1]),
    "at 1000 ppi": lambda each: changed(each, lambda x, y, a: (2 * x, 2 * y, a), ppi=1000),
    "mirrored": lambda each: changed(each, lambda x, y, a: (900 - x, y, 180 - a), mirrored=True),
}


@MODELS
@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("side", [0, 1])
def test_the_result_does_not_depend_on_how_a_side_is_recorded(model, change, side):
    sides = list(impressions())
    before = fpstation.compare(*sides, model=model)
    sides[side] = CHANGES[change](sides[side])
    after = fpstation.compare(*sides, model=model)
    allowed = 4 * np.hypot(before.mc_error, after.mc_error) + 0.01
    assert after.log10_lr == pytest.approx(before.log10_lr, abs=allowed)

    print, mark = (np.array([(m.x, m.y) for m in each.minutiae]) for each in sides)
    laid = after.alignment.to_print(mark)
    gaps = [np.hypot(*(laid[p.mark] - print[p.print])) for p in after.matching]
    assert len(gaps) >= 12
    assert np.median(gaps) < (3 if model == "elastic" else 7) * sides[0].ppi / 500
    assert after.alignment.to_mark(laid) == pytest.approx(mark, abs=1e-3)


def test_a_wrong_resolution_loses_the_match():
    print, mark = impressions()
    assert fpstation.compare(print, mark).log10_lr > 8
    assert fpstation.compare(print, replace(mark, ppi=250)).log10_lr < 1
    assert fpstation.compare(print, replace(mark, ppi=1000)).log10_lr < 1
    slightly = fpstation.compare(print, replace(mark, ppi=400))
    assert "scale_differs" in [notice.code for notice in slightly.notices]


@MODELS
def test_one_seed_gives_one_result_at_any_thread_count(model):
    options = {"model": model, "chains": 3, "sweeps": 200, "explain": True, "seed": 11}
    one, three = (fpstation.compare(*impressions(), threads=n, **options) for n in (1, 3))
    assert one == three
    assert to_plain(one.traces) == to_plain(three.traces)
    assert fpstation.compare(*impressions(), model=model, seed=11).log10_lr == one.log10_lr
    assert from_plain(fpstation.Result, to_plain(one)) == one


def test_a_missed_tolerance_is_said():
    print, mark = impressions(1)[0], impressions(2, size=30)[1]
    result = fpstation.compare(print, mark, tolerance=1e-4, budget=5_000)
    assert not result.tolerance_met
    assert result.work <= 5_000
    assert "tolerance_missed" in [notice.code for notice in result.notices]
    finer = fpstation.compare(print, mark, tolerance=0.02)
    assert finer.tolerance_met
    assert "tolerance_missed" not in [notice.code for notice in finer.notices]


@MODELS
def test_a_mark_that_fits_twice_has_a_rival(model):
    _, mark = impressions(size=8)
    far = [Minutia(600 - m.x, 300 - m.y, m.angle + 180, m.type) for m in mark.minutiae]
    print = replace(mark, minutiae=(*mark.minutiae, *far))
    result = fpstation.compare(print, mark, model=model, chains=4, sweeps=300)
    notices = {notice.code: notice.message for notice in result.notices}
    assert "180°" in notices["rival_alignment"]


@pytest.mark.parametrize("most_to_repeat", [10**12, 0])
def test_leaving_a_minutia_out_is_like_deleting_it(monkeypatch, most_to_repeat):
    monkeypatch.setattr(explanation, "_MOST_TO_REPEAT", most_to_repeat)
    print, mark = impressions(4, size=14)
    result = fpstation.compare(print, mark, explain=True)
    for b, figure in enumerate(result.leave_one_out):
        rest = replace(mark, minutiae=mark.minutiae[:b] + mark.minutiae[b + 1 :])
        assert figure == pytest.approx(fpstation.compare(print, rest).log10_lr, abs=0.15)
    assert len(result.leave_one_out) == 14
    assert all(pair.contribution > 0 for pair in result.matching)


def test_progress_streams_and_cancel_stops():
    steps = []
    first, second = examine(*impressions(), sweeps=200, progress=steps.append)
    assert (first.model, second.model) == ("elastic", "published")
    fractions = [step.fraction for step in steps]
    assert fractions == sorted(fractions)
    assert fractions[-1] == pytest.approx(1)
    assert len({len(s.result.traces[0].values["pairs"]) for s in steps if s.result.traces}) > 10
    steps.clear()
    with pytest.raises(fpstation.Cancelled):
        examine(*impressions(), progress=steps.append, cancelled=lambda: len(steps) >= 3)
    assert len(steps) == 3


@MODELS
def test_each_varied_parameter_moves_the_result(model):
    sides = impressions()
    result = fpstation.compare(*sides, model=model)
    variations = parameter_sensitivity(*sides, result)
    assert len(variations) == 8
    assert all(0 < abs(v.log10_lr - result.log10_lr) < 6 for v in variations)


def test_assumptions_about_the_inputs_are_said():
    print, mark = impressions()
    twin = replace(mark.minutiae[0], angle=mark.minutiae[0].angle + 170)
    result = fpstation.compare(print, Impression((*mark.minutiae, twin)))
    notices = {notice.code: notice.message for notice in result.notices}
    assert "the mark: taken as 500 ppi" in notices["ppi_assumed"]
    assert "1 and 17 of the mark" in notices["same_point"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"model": "published", "parameters": PLAIN}, "for the elastic model"),
        ({"model": "elastic", "method": "chib"}, "published model only"),
        ({"tolerance": float("nan")}, "finite"),
        ({"seed": -1}, "seed"),
        ({"chains": 2, "sweeps": 5}, "sweeps"),
        ({"calibration": "laboratory.json"}, "load_calibration"),
    ],
)
def test_options_that_make_no_sense_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        fpstation.compare(*impressions(), **options)
