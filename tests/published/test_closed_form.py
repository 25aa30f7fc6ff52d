import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import betaln, logsumexp

from fpstation.inference.published.engine import PublishedEngine
from fpstation.inference.published.problem import grid_of, near
from fpstation.models.published.counts import log_count_factors, log_same_finger
from fpstation.models.published.simulator import simulate
from tests.published import reference
from tests.published.reference import FEW, PAPER


@pytest.mark.parametrize("parameters", [PAPER, FEW])
@pytest.mark.parametrize("sizes", [(3, 3), (108, 20), (30, 90), (200, 100)])
def test_count_factors_agree_with_quadrature(sizes, parameters):
    found = log_count_factors(*sizes, parameters)
    for k in (0, 2, min(sizes) // 2, min(sizes)):
        assert found[k] == pytest.approx(
            reference.log_count_factor(*sizes, k, parameters), abs=1e-6
        )


def test_the_likelihood_of_the_counts_agrees_with_quadrature():
    counts = np.array([(108, 20, 17), (90, 120, 85), (5, 3, 0)])
    p = PAPER
    found = log_same_finger(*counts.T, p.rho0, p.alpha_delta, p.beta_delta)
    expected = [logsumexp(reference.share_grid(*row, p)[2]) for row in counts]
    assert found + betaln(p.alpha_delta, p.beta_delta) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("draw", [reference.small_mates, reference.small_non_mates])
def test_every_matching_of_a_small_case(draw):
    print, mark, _ = draw(1, FEW)
    matchings, expected = reference.enumerate_all(print, mark, FEW)
    assert PublishedEngine(print, mark, FEW).log_f(matchings) == pytest.approx(expected, abs=1e-4)


def test_a_hundred_pairs_whose_rotation_is_very_sharp():
    print, mark, matching = simulate(np.random.default_rng(2), PAPER, 120)
    pairs = np.sum(matching >= 0)
    expected = reference.log_count_factor(len(print), len(mark), pairs, PAPER)
    expected += reference.log_geometry(print, mark, matching, PAPER, turns=4096)
    assert pairs > 90
    assert PublishedEngine(print, mark, PAPER).log_f(matching[None]) == pytest.approx(
        expected, abs=1e-4
    )


@given(st.integers(0, 10**6), st.floats(0.02, 3), st.floats(0.01, 1))
def test_the_grid_finds_every_minutia_of_a_disc_once(seed, radius, reach):
    random = np.random.default_rng(seed)
    points = reference.scattered(random, int(random.integers(3, 200)), spread=1.0)
    grid = grid_of(points.r, points.s, points.t, reach)
    for centre in 2 * random.normal(size=40).view(complex):
        rows = grid.members["row"][slice(*near(grid, centre, radius))]
        assert len(set(rows)) == len(rows)
        assert set(np.flatnonzero(abs(points.r - centre) <= radius)) <= set(rows)
