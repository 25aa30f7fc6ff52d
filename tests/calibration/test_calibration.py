import dataclasses
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fpstation.batch.recipe import ScoringRecipe
from fpstation.batch.scoring import Watch
from fpstation.calibration.calibration import (
    calibration_from,
    load_calibration,
    parameters_for,
    save_calibration,
    shipped_calibration,
)
from fpstation.calibration.verbal_scale import default_scale
from fpstation.core import InputError, Settings
from fpstation.core.models import MODELS
from fpstation.core.plain import to_plain
from fpstation.core.resources import resource
from fpstation.fitting.calibration import empirical_bounds, fit_map
from fpstation.fitting.scores import Scores, Tally
from fpstation.models.parameter_file import default_parameters
from fpstation.validation import assessment
from fpstation.validation.assessment import assess
from tests.validation.known_source import gaussian_scores

PUBLISHED = default_parameters("published")


def overconfident(llr, count):
    return 2.5 * llr + 0.3 * count


@pytest.fixture(scope="module")
def calibration():
    scores, _ = gaussian_scores(distort=overconfident)
    job = ScoringRecipe(PUBLISHED, Settings(model="published"))
    words = {"label": "Trial", "scale": default_scale(), "sha256": "0" * 64}
    return assess(scores, job, **words, lists={}, watch=Watch(), resamples=2).calibration


@pytest.fixture(scope="module")
def timid():
    return fit_map(gaussian_scores(distort=lambda llr, count: llr / 3 - 0.5)[0])


def test_the_true_likelihood_ratio_is_recovered(calibration):
    fresh, truth = gaussian_scores(seed=1, distort=overconfident)
    found = calibration.map(fresh.log10_lr, fresh.mark_count)
    middle = np.abs(truth) < 2
    assert np.abs(found - truth)[middle].mean() < 0.12
    best = Tally.of(truth, fresh.mated).cllr()
    assert Tally.of(found, fresh.mated).cllr() < best + 0.01
    # No map of the score alone does as well: the count is being used.
    assert Tally.of(fresh.log10_lr, fresh.mated).cllr_min() > best + 0.02


def test_the_count_alone_is_no_evidence():
    scores, _ = gaussian_scores(fingers=1500, others=3)
    random = np.random.default_rng(0)
    # Small marks are mostly non-mates here, and large ones mostly mates.
    keep = (
        random.random(len(scores))
        < np.where(scores.mated, 1, -1) * (scores.mark_count - 15) / 24 + 0.5
    )
    raised = dataclasses.replace(scores, log10_lr=scores.log10_lr + 2)
    fitted = fit_map(raised.take(keep))
    assert np.abs(fitted(np.full(3, 2.0), np.array([7, 14, 23]))).max() < 0.2


@given(st.floats(-500, 500), st.floats(0, 50), st.integers(3, 1000))
def test_the_map_is_monotone_and_bounded(calibration, raw, rise, count):
    low, high = (calibration.apply(value, count).log10_lr for value in (raw, raw + rise))
    assert calibration.map.lower <= low <= high <= calibration.map.upper


@given(st.floats(-9, 9), st.integers(6, 24))
def test_support_for_the_same_finger_is_never_added(timid, raw, count):
    assert timid(raw, count) <= max(raw, 0)
    assert timid(-2.0, count) <= -1


def test_only_a_figure_at_a_bound_says_so(calibration):
    bounds = [calibration.apply(raw, 15).bound for raw in (-300, 5.0, 300)]
    assert bounds == ["lower", None, "upper"]
    assert calibration.apply(300, 15).log10_lr == calibration.map.upper


@given(st.floats(-30, 30), st.sampled_from([3, 5, 25, 80, 1000]))
def test_an_untested_count_is_never_strengthened_and_is_flagged(calibration, raw, count):
    assert min(raw, 0) <= calibration.apply(raw, count).log10_lr <= max(raw, 0)
    (notice,) = calibration.notices(count)
    assert f"{count} minutiae" in notice.message
    assert "6 to 24" in notice.message
    assert calibration.notices(6) == calibration.notices(24) == ()


def test_bounds_agree_with_the_decision_rule_worked_pair_by_pair():
    scores, truth = gaussian_scores(fingers=60)
    mates, others = truth[scores.mated], truth[~scores.mated]
    lower, upper = empirical_bounds(Tally.of(truth, scores.mated), len(mates), len(others))
    mates, others = np.append(mates, -np.inf), np.append(others, np.inf)

    def gains(t):
        return np.mean(mates < t) + 10**t * np.mean(others >= t) <= min(1, 10**t)

    assert all(map(gains, np.linspace(lower, upper, 50)))
    assert not all(map(gains, upper + np.linspace(0, 0.05, 11)))
    assert not all(map(gains, lower - np.linspace(0, 0.05, 11)))


def separated(repeat):
    of_print, of_mark = (axis.ravel().repeat(repeat) for axis in np.indices((10, 10)))
    mated = of_print == of_mark
    values = np.random.default_rng(0).normal(np.where(mated, 20, -10))
    return Scores.of(values, mated, np.full(len(mated), 12), of_print, of_mark)


@pytest.mark.parametrize("repeat", [1, 50])
def test_repeating_the_same_fingers_does_not_widen_the_bounds(repeat):
    fitted = fit_map(separated(repeat))
    assert 30 < 10**fitted.upper <= 45  # combinations of two fingers
    assert 8 < 10**-fitted.lower <= 10  # fingers


def test_scores_that_say_nothing_give_no_support():
    scores, _ = gaussian_scores(distort=lambda llr, count: -llr)
    fitted = fit_map(scores)
    assert np.abs(fitted(np.array([-50, 50]), 12)).max() < 0.1


def test_cross_validation_never_shows_a_map_the_fingers_that_it_is_tested_on(monkeypatch):
    scores, _ = gaussian_scores(fingers=20)
    numbered = dataclasses.replace(scores, log10_lr=np.arange(len(scores), dtype=float))

    def spy(training):
        def fitted(numbers, _):
            assert not set(scores.take(numbers.astype(int)).fingers) & set(training.fingers)
            return numbers

        return fitted

    monkeypatch.setattr(assessment, "fit_map", spy)
    assert np.array_equal(assessment.cross_validate(numbered), numbered.log10_lr)


def test_other_models_and_parameters_are_refused(calibration):
    calibration.check(PUBLISHED)
    with pytest.raises(InputError, match="for the published model"):
        calibration.check(default_parameters("elastic"))
    other = dataclasses.replace(PUBLISHED, kappa=36.0)
    with pytest.raises(InputError, match="kappa"):
        calibration.check(other)
    assert shipped_calibration(other) is None


def test_the_file_round_trips(calibration, tmp_path):
    save_calibration(tmp_path / "c.json", calibration)
    for loaded in (load_calibration(tmp_path / "c.json"), calibration_from(to_plain(calibration))):
        assert loaded == calibration
        assert loaded.digest == calibration.digest


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else (0, -1):
            yield from places(value[key], (*path, key))


@pytest.mark.parametrize("junk", [None, "x", [], {}, -1e300, float("nan")])
def test_a_damaged_file_is_refused_or_still_sound(calibration, tmp_path, junk):
    path = tmp_path / "c.json"
    save_calibration(path, calibration)
    text, refused = path.read_text(), 0
    for *way, last in list(places(json.loads(text)))[1:]:
        document = part = json.loads(text)
        for key in way:
            part = part[key]
        part[last] = junk
        path.write_text(json.dumps(document))
        try:
            loaded = load_calibration(path)
            loaded.check(PUBLISHED)
        except InputError:
            refused += 1
        else:
            assert abs(loaded.apply(2.0, 10).log10_lr) <= 30
    assert refused > 30


def test_a_falling_map_is_refused(calibration):
    plain = to_plain(calibration)
    plain["map"]["table"][0].reverse()
    with pytest.raises(InputError, match="not monotone"):
        calibration_from(plain)


@pytest.mark.parametrize("model", MODELS)
def test_the_shipped_calibration_is_for_the_default_parameters(model):
    shipped = shipped_calibration(default_parameters(model))
    assert shipped is not None, "refit it: python benchmarks/calibrate.py"
    assert "automatic minutiae, not casework" in shipped.source


def test_a_calibration_of_release_1_keeps_its_digest_its_format_and_its_parameters(tmp_path):
    path = resource("calibration", "elastic-1.0.0.json")
    old = load_calibration(path)
    # Release 1.0.0 gave this digest. Settings and Provenance have both gained fields since.
    assert old.digest == "919c79c441f288ca330e1501fa05be98d6919e85d25021c9994e9d53f77acf7a"
    assert (
        dataclasses.replace(old, data=dataclasses.replace(old.data, people=9)).digest != old.digest
    )
    save_calibration(tmp_path / "again.json", old)
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(path.read_text())
    parameters = parameters_for("elastic", old)
    assert (parameters.kappa, parameters.hand_share) == (216.4, 0)
    assert shipped_calibration(parameters) == old
    assert parameters_for("published", old) == PUBLISHED


def test_a_file_that_uses_a_later_field_has_version_2(calibration, tmp_path):
    save_calibration(tmp_path / "c.json", calibration)
    assert json.loads((tmp_path / "c.json").read_text())["version"] == 2
