import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from llreval.cllr import cross_entropy
from llreval.quick_eval import scoreslabels_2_eer_cllr_mincllr
from scipy.stats import norm

from fpstation.core.result import LN10
from fpstation.fitting.scores import Scores, Tally
from fpstation.validation.bootstrap import measure, repeats
from tests.validation.known_source import gaussian_scores


@st.composite
def samples(draw):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    mated = np.repeat([True, False], [draw(st.integers(1, 60)), draw(st.integers(1, 2500))])
    scores = random.normal(mated * draw(st.floats(-1, 9)) - 2, 1.5)
    return scores.round(draw(st.sampled_from([0, 1, 12]))), mated


@given(samples())
def test_the_metrics_agree_with_llreval(sample):
    scores, mated = sample
    ours = [f(Tally.of(scores, mated)) for f in (Tally.eer, Tally.cllr, Tally.cllr_min)]
    theirs = scoreslabels_2_eer_cllr_mincllr(scores * LN10, mated.astype(int))
    assert ours == pytest.approx(theirs, abs=1e-6)


@given(samples(), st.floats(-3, 3))
def test_cross_entropy_agrees_with_llreval(sample, odds):
    scores, mated = sample
    theirs = cross_entropy(scores[mated] * LN10, scores[~mated] * LN10, 1 / (1 + 10**-odds))
    assert Tally.of(scores, mated).cross_entropy(odds) == pytest.approx(theirs)


@given(samples())
def test_the_rates_follow_their_definitions(sample):
    scores, mated = sample
    mates, others = scores[mated], scores[~mated]
    assert Tally.of(scores, mated).miss_rate() == np.mean(mates <= np.percentile(others, 99.9))
    assert Tally.of(scores, mated).misleading() == pytest.approx(
        (np.mean(mates < 0), np.mean(others > 0))
    )
    assert np.ravel(Tally.of(scores, mated).at_least(np.array([1.0]))) == pytest.approx(
        [np.mean(mates >= 1), np.mean(others >= 1)]
    )


def test_a_system_that_always_answers_one():
    scores, mated = np.zeros(10), np.arange(10) < 3
    assert Tally.of(scores, mated).cllr() == pytest.approx(1)
    assert Tally.of(scores, mated).cllr_min() == pytest.approx(1)
    assert Tally.of(scores, mated).eer() == pytest.approx(0.5)
    assert Tally.of(scores, mated).miss_rate() == 1


def test_weights_stand_for_repeated_pairs():
    scores, _ = gaussian_scores(fingers=30)
    counts = repeats(scores, np.random.default_rng(1).poisson(1, 30)).astype(int)
    ranking = np.unique(scores.log10_lr, return_inverse=True)
    weighted = Tally.of_ranks(*ranking, scores.mated, counts)
    repeated = Tally.of(scores.log10_lr.repeat(counts), scores.mated.repeat(counts))
    for figure in (Tally.eer, Tally.miss_rate, Tally.cllr, Tally.cllr_min, Tally.misleading):
        assert figure(weighted) == pytest.approx(figure(repeated))


def clustered(seed, fingers=60, marks=8):
    """Most of the spread of the mates is between fingers, as in real data."""
    random = np.random.default_rng(seed)
    finger = np.arange(fingers).repeat(marks)
    mates = 1 + random.normal(0, 0.95, fingers)[finger] + random.normal(0, 0.312, len(finger))
    values = np.concatenate([mates, random.normal(-1, 1, len(finger))])
    mated = np.arange(len(values)) < len(finger)
    of_print = np.concatenate([finger, (finger + 1) % fingers])
    return Scores.of(values, mated, np.full(len(values), 10), of_print, np.tile(finger, 2))


def interval(scores, resamples=150):
    group = measure("all", scores, {"raw": scores.log10_lr}, 0, lambda _: None, resamples)
    return group.figures["raw"]["misleading_mates"]


def test_intervals_cover_the_truth_although_pairs_share_fingers():
    truth = norm.cdf(-1)
    found = [interval(clustered(seed)) for seed in range(40)]
    assert sum(i.low <= truth <= i.high for i in found) >= 34
    over_pairs = 2 * 1.96 * np.sqrt(truth * (1 - truth) / 480)
    assert np.mean([i.high - i.low for i in found]) > 2 * over_pairs


def test_a_handful_of_fingers_gets_no_interval():
    assert interval(clustered(0, fingers=4)).low is None
