import numpy as np
import pytest
from scipy import signal, stats

from fpstation.core import Settings
from fpstation.inference.chains import summarise
from fpstation.inference.engine import Particles
from fpstation.inference.replicates import Focusing, log_mean, refine
from fpstation.inference.streams import below, stream, uniform
from fpstation.inference.thinning import thin


def xoshiro(s):
    """xoshiro256++ in Python's own integers."""
    mask = 2**64 - 1

    def rotated(x, k):
        return ((x << k) | (x >> (64 - k))) & mask

    while True:
        yield (rotated((s[0] + s[3]) & mask, 23) + s[0]) & mask
        t = (s[1] << 17) & mask
        s[2] ^= s[0]
        s[3] ^= s[1]
        s[1] ^= s[2]
        s[0] ^= s[3]
        s[2] ^= t
        s[3] = rotated(s[3], 45)


def test_a_stream_is_xoshiro():
    state = stream(3, "chain", 1)
    words = xoshiro(state.tolist())
    assert [uniform(state) for _ in range(50)] == [
        ((next(words) >> 12) + 0.5) / 2**52 for _ in range(50)
    ]


def test_streams_are_uniform_and_unrelated():
    first, second = stream(0, "chain", 0), stream(0, "chain", 1)
    a, b = np.array([(uniform(first), uniform(second)) for _ in range(20_000)]).T
    assert stats.kstest(a, "uniform").pvalue > 0.001
    assert abs(np.corrcoef(a, b)[0, 1]) < 0.03
    assert stats.chisquare(np.bincount([below(first, 7) for _ in range(7_000)])).pvalue > 0.001


def test_thinning_keeps_every_weight_unbiased():
    log_weights = np.random.default_rng(0).normal(0, 2.5, 60)
    log_weights[0] = -500
    kept, boosts, total, state = np.empty(22, np.int64), np.empty(22), np.zeros(60), stream(0)
    for _ in range(20_000):
        n = thin(log_weights, 20, state, kept, boosts, np.empty(60))
        assert kept[0] == 0
        assert 20 <= n <= 21
        total[kept[:n]] += np.exp(boosts[:n])
    assert total / 20_000 == pytest.approx(np.ones(60), abs=0.15)
    assert total.mean() / 20_000 == pytest.approx(1, abs=0.01)


def test_the_jackknife_error_matches_the_delta_method_and_outgrows_it():
    values = np.random.default_rng(1).normal(100, 3, 200)
    mean, error = log_mean(np.log(values).tolist(), [1] * 200)
    assert mean == pytest.approx(np.log(values.mean()))
    assert error == pytest.approx(stats.sem(values) / values.mean(), rel=0.01)
    assert log_mean([0.0, 0.0, 0.0, 20.0], [1] * 4)[1] > 10
    assert log_mean(np.log([1, 5]), [3, 1])[0] == pytest.approx(np.log(2))


class Scripted(Focusing):
    """For a mark of 30 minutiae. Its first replicates give `logs`, and all others the last."""

    first_count = 100

    def __init__(self, *logs):
        self.logs = list(logs)

    def particles(self, count, state):
        log = self.logs.pop(0) if len(self.logs) > 1 else self.logs[0]
        return Particles(np.zeros((1, 30), np.int16), np.array([log]))

    def focused(self, pilot):
        return self


def test_replicates_that_agree_are_checked_by_more_unless_the_figure_is_low():
    def last(*logs, **settings):
        return list(refine(Scripted(*logs), Settings(**settings)))[-1]

    assert [len(last(log).counts) for log in (-5.0, -1.0, 9.0)] == [4, 8, 8]
    once_apart = 8.7, 9.3, 9.0
    assert 36_000 <= last(*once_apart).work < 50_000
    assert last(*once_apart, budget=5_000).work <= 5_000


@pytest.mark.parametrize("phi", [0.0, 0.5, 0.9])
def test_the_sample_size_of_an_autoregression(phi):
    noise = np.random.default_rng(2).normal(size=(4, 20_000))
    r_hat, ess = summarise(signal.lfilter([1], [1, -phi], noise))
    assert r_hat < 1.01
    assert ess == pytest.approx(noise.size * (1 - phi) / (1 + phi), rel=0.15)


def test_r_hat_sees_chains_apart_a_drift_and_chains_stuck():
    noise = np.random.default_rng(3).normal(size=(4, 1000))
    assert summarise(noise + np.array([[0], [0], [0], [2]]))[0] > 1.2
    assert summarise(noise + np.linspace(0, 4, 1000))[0] > 1.2
    assert summarise(np.repeat([[1.0], [2.0]], 100, axis=1))[0] > 10
    assert summarise(np.ones((4, 100))) == (None, None)
    with pytest.raises(ValueError, match="too few"):
        summarise(noise[:, :10])
