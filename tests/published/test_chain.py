import numpy as np
import pytest
from scipy.special import softmax

from fpstation.inference.published.closed_form import store, sums_of
from fpstation.inference.published.engine import PublishedEngine
from fpstation.inference.published.matching import (
    empty_candidates,
    find_candidates,
    matching_of,
    move_partners,
)
from fpstation.inference.published.theta import (
    move_mark_share,
    move_print_share,
    move_rotation,
    move_scale,
    move_shifts,
)
from fpstation.inference.streams import stream
from fpstation.models.published.parameters import PublishedParameters
from fpstation.models.published.simulator import SPREAD, simulate
from tests.published import reference
from tests.published.reference import FEW, PAPER

#: Errors so large that mark minutiae compete for partners, which is where the printed move errs.
LOOSE = PublishedParameters(rho0=5, omega=0.7, kappa=1)
ALLOWED = 0.02


def distance_from_posterior(print, mark, parameters, draws):
    """The largest error in the frequency of a pair."""
    matchings, logs = reference.enumerate_all(print, mark, parameters)
    exact = reference.pair_table(matchings, softmax(logs), len(print))
    return np.abs(reference.pair_table(draws, np.ones(len(draws)), len(print)) - exact).max()


@pytest.mark.parametrize(
    "draw, parameters",
    [
        (reference.small_mates, LOOSE),
        (reference.small_mates, FEW),
        (reference.small_mates, PAPER),
        (reference.small_non_mates, LOOSE),
        (reference.small_non_mates, PAPER),
    ],
)
def test_pair_frequencies_match_the_enumerated_posterior(draw, parameters):
    print, mark, start = draw(0, parameters, n_print=3, n_mark=4)
    chain = PublishedEngine(print, mark, parameters).chain(start, stream(0))
    # With the paper's small errors, the chain seldom moves between alignments.
    draws = np.vstack(
        [chain.advance(100_000).matchings for _ in range(3 if parameters is LOOSE else 15)]
    )
    assert distance_from_posterior(print, mark, parameters, draws) < ALLOWED


def printed_move(candidates, matching, first, state):
    """The paper's sampler for ξ: β may take a from another b, and nothing is ever rejected."""
    random = np.random.default_rng(state.tolist())
    partners, holders = matching
    pairs = candidates.pairs[: candidates.starts[-1]]
    weights = np.zeros((len(holders), len(partners) + 1))
    weights[pairs["a"], pairs["b"]], weights[:, -1] = pairs["weight"], 1.0
    for beta in random.integers(first, len(partners), len(holders)):
        holders[holders == beta], partners[beta] = -1, -1
        held = np.maximum(weights[np.arange(len(holders)), holders], 1e-9)
        odds = np.cumsum([*(weights[:, beta] / held), 1.0])
        if (a := np.searchsorted(odds, random.random() * odds[-1])) < len(holders):
            partners[partners == a] = -1
            partners[beta], holders[a] = a, beta


@pytest.mark.parametrize("move, passes", [(move_partners, True), (printed_move, False)])
def test_the_papers_printed_move_fails_that_test(move, passes):
    print, mark, start = reference.small_mates(0, LOOSE, n_print=3, n_mark=4)
    engine, state = PublishedEngine(print, mark, LOOSE), stream(1)
    problem, prior, theta = engine.problem, engine.prior, engine.chain(start, state).theta[0]
    candidates, matching, draws = empty_candidates(3, 4), matching_of(start, 3), []
    for _ in range(40_000 if passes else 15_000):
        for share in (move_print_share, move_mark_share):
            share(problem.model, prior, theta, state)
        for pose in (move_shifts, move_scale, move_rotation):
            pose(problem.model, theta, state)
        find_candidates(problem, LOOSE.rho0, theta, candidates)
        move(candidates, matching, 0, state)
        store(theta, sums_of(problem, matching.partners))
        draws.append(matching.partners.copy())
    distance = distance_from_posterior(print, mark, LOOSE, np.array(draws))
    assert distance < ALLOWED if passes else distance > 3 * ALLOWED


def test_the_path_does_not_depend_on_how_it_is_cut():
    print, mark, truth = simulate(np.random.default_rng(1), PAPER, 20)
    engine = PublishedEngine(print, mark, PAPER)
    whole, chain = engine.chain(truth, stream(2)).advance(100), engine.chain(truth, stream(2))
    parts = [chain.advance(sweeps) for sweeps in (1, 60, 39)]
    assert np.array_equal(np.vstack([part.matchings for part in parts]), whole.matchings)
    for name, values in whole.values.items():
        assert np.array_equal(np.concatenate([part.values[name] for part in parts]), values)


def test_the_traces_are_in_the_examiners_units():
    print, mark, truth = simulate(np.random.default_rng(2), PAPER, 60)
    values = PublishedEngine(print, mark, PAPER).chain(truth, stream(3)).advance(2000).values
    means = {name: trace.mean() for name, trace in values.items()}
    shared = np.sum(truth >= 0)
    turn = np.sum((print.s[truth] / mark.s)[truth >= 0])
    assert means["rotation"] == pytest.approx(np.degrees(np.angle(turn)), abs=4)
    assert means["sigma"] == pytest.approx(SPREAD, rel=0.15)
    assert means["pairs"] == pytest.approx(shared, abs=2)
    assert means["delta_a"] == pytest.approx(shared / len(mark), abs=0.08)
    assert means["delta_b"] == pytest.approx(shared / len(print), abs=0.08)
