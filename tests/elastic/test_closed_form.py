import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import i0e

import fpstation
from fpstation.core import Configuration
from fpstation.inference.arithmetic import log_i0
from fpstation.inference.elastic.engine import ElasticEngine
from fpstation.inference.streams import stream
from fpstation.models.parameter_file import default_parameters
from tests.elastic.cases import FULL, PLAIN, mate, scattered, seen_again
from tests.elastic.reference import Reference

EXACT = json.loads((Path(__file__).parents[1] / "data" / "exact_lr.json").read_text())


@pytest.mark.parametrize("case", EXACT)
def test_the_plain_form_gives_the_exact_values(case):
    print, mark = (
        fpstation.Impression([fpstation.Minutia(*row) for row in case[side]])
        for side in ("print", "mark")
    )
    result = fpstation.compare(print, mark, parameters=PLAIN)
    assert result.log10_lr == pytest.approx(case["elastic"], abs=0.001)


@given(st.integers(0, 10**6), st.integers(4, 40), st.floats(0, 1), st.integers(0, 2))
def test_f_agrees_with_the_dense_formulas(seed, count, share, which):
    parameters = (PLAIN, FULL, default_parameters("elastic"))[which]
    rng = np.random.default_rng(seed)
    finger = scattered(rng, count + 6, 90)
    print, rows = finger.take(np.arange(count)), rng.permutation(count + 6)[:count]
    mark = seen_again(finger, rng).take(rows)
    matching = np.where((rows < count) & (rng.random(count) < share), rows, -1)
    (found,) = ElasticEngine(print, mark, parameters).log_f(matching[None])
    assert found == pytest.approx(Reference(print, mark, parameters).log_f(matching), abs=1e-5)


def test_the_closed_form_is_the_integral_over_shift_and_rotation():
    """Two pairs, by quadrature over the rotation of the normal density of their difference."""
    print = Configuration([0, 50 + 10j, 20 - 70j], np.exp([0.3j, 1.1j, 2j]), [0, 0, 0])
    mark = Configuration([5j, 33 + 48j, 90], np.exp([1.0j, 1.9j, 0j]), [0, 0, 0])
    psi = np.exp(2j * np.pi * np.arange(20_000) / 20_000)
    dx, dy = print.r[1] - print.r[0], mark.r[1] - mark.r[0]
    variance = 2 * 3.5**2 + 2 * 10**2 * (1 - np.exp(-(abs(dy) ** 2) / (2 * 100**2)))
    density = np.exp(-(np.abs(dx - psi * dy) ** 2) / variance) / (np.pi * variance)
    for i in (0, 1):
        density *= np.exp(60 * ((print.s[i] / mark.s[i] / psi).real - 1)) / i0e(60)
    rate_odds = (4 + 1) / (1.3 + 1)
    expected = density.mean() * rate_odds * np.exp(-1.2) / Reference(print, mark, PLAIN).density[1]
    one, two = ElasticEngine(print, mark, PLAIN).log_f(np.array([[0, -1, -1], [0, 1, -1]]))
    assert np.exp(two - one) == pytest.approx(expected, rel=1e-5)


@given(st.floats(0, 1e5) | st.floats(0, 30))
def test_log_i0(x):
    assert log_i0(x) == pytest.approx(x + np.log(i0e(x)), abs=2e-7)


def test_minutiae_in_one_line_have_a_finite_result():
    line = fpstation.Impression([fpstation.Minutia(30 * i * i, 7, 40 * i) for i in range(6)])
    result = fpstation.compare(line, line, parameters=FULL)
    assert result.log10_lr > 3
    assert len(result.matching) == 6


def test_the_pose_of_fewer_pairs_than_minutiae_has_one_finite_weight_a_pair():
    print, mark = mate(0)
    engine = ElasticEngine(print, mark, FULL)
    found = engine.particles(200, stream(0))
    matching = found.matchings[found.log_weights.argmax()].copy()
    matching[5:] = -1
    # Freed memory of the workspace's size is filled with values that would show in a product.
    [np.full((4, len(mark)), np.inf) for _ in range(50)]
    pose = engine.pose(matching)
    assert len(pose.weights) == len(pose.anchors) == np.count_nonzero(matching >= 0) > 2
    assert np.isfinite([*pose.weights, *pose.strain]).all()
    assert abs(pose.weights.sum()) < 1e-9


def test_a_heavy_tail_forgives_one_direction_that_is_far_off():
    print, _ = mate(0)
    mark, matching = print.take(np.arange(10)), np.arange(10)[None]
    bent = replace(mark, s=mark.s * np.exp(1j * np.radians([30, *[0] * 9])))

    def cost(tail):
        parameters = replace(PLAIN, kappa=115.0, tail=tail)
        straight, off = (ElasticEngine(print, m, parameters).log_f(matching) for m in (mark, bent))
        return (straight - off).item()

    misfit = 115 * (1 - np.cos(np.radians(30)))
    assert cost(0.0) > 0.85 * misfit
    assert cost(0.5) == pytest.approx(2.5 * np.log1p(0.5 * misfit), abs=0.4)
