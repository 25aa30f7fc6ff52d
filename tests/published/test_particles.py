import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logsumexp

from fpstation.comparison.compare import compare
from fpstation.core import Configuration, Settings
from fpstation.formats import load
from fpstation.inference.published.engine import PublishedEngine
from fpstation.inference.streams import stream
from fpstation.inference.weighing import weigh
from fpstation.models.published.parameters import PublishedParameters
from fpstation.models.published.simulator import simulate
from tests.published import reference
from tests.published.reference import EXACT, FEW, LN10, PAPER, impression, scattered

SETTINGS = Settings(model="published")
LOOSE = PublishedParameters(rho0=8, omega=0.3, kappa=2)


def published(print, mark, parameters=PAPER, **options):
    sides = (s.to_impression() if isinstance(s, Configuration) else s for s in (print, mark))
    return compare(*sides, parameters=parameters, calibration=None, **options)


@pytest.mark.parametrize("key, parameters", [("published", PAPER), ("published_rho0_8", FEW)])
@pytest.mark.parametrize("case", EXACT)
def test_exact_values(case, key, parameters):
    result = published(impression(case["print"]), impression(case["mark"]), parameters)
    assert result.log10_lr == pytest.approx(case[key], abs=0.001)


@pytest.mark.parametrize("draw", [reference.small_mates, reference.small_non_mates])
@pytest.mark.parametrize(
    "seed, parameters, sizes",
    [(0, PAPER, (5, 4)), (1, FEW, (5, 4)), (2, FEW, (3, 5)), (3, FEW, (3, 3)), (4, LOOSE, (6, 3))],
)
def test_enumeration_of_random_small_cases(draw, seed, parameters, sizes):
    print, mark, _ = draw(seed, parameters, n_print=sizes[0], n_mark=sizes[1])
    matchings, logs = reference.enumerate_all(print, mark, parameters)
    result = published(print, mark, parameters)
    assert result.log10_lr == pytest.approx(logsumexp(logs) / LN10, abs=0.002)
    table = reference.pair_table(matchings, np.exp(logs - logs.max()), len(print))[1:]
    listed = {(pair.print, pair.mark): pair.probability for pair in result.pairs}
    for place, probability in np.ndenumerate(table):
        assert listed.get(place, 0) == pytest.approx(probability, abs=0.011)


def test_heavy_thinning_leaves_the_estimate_unbiased():
    """Five particles for hundreds of matchings: the brood overflows and is thinned twice a step."""
    print, mark, _ = reference.small_non_mates(5, LOOSE, n_print=7, n_mark=3)
    exact = logsumexp(reference.enumerate_all(print, mark, LOOSE)[1])
    engine = PublishedEngine(print, mark, LOOSE)
    runs = (engine.particles(5, stream(seed)).log_weights for seed in range(4000))
    ratios = np.array([np.exp(logs - exact).sum() for logs in runs])
    error = ratios.std() / np.sqrt(len(ratios))
    assert 0.001 < error < 0.03
    assert abs(ratios.mean() - 1) < 4 * error


def test_particles_are_distinct_valid_matchings():
    print, mark, _ = simulate(np.random.default_rng(0), PAPER, 30)
    engine = PublishedEngine(print, mark, PAPER)
    matchings, log_weights = engine.particles(400, stream(0))
    assert 300 < len(np.unique(matchings, axis=0)) == len(matchings) <= 402
    assert all(len(set(row[row >= 0])) == np.sum(row >= 0) for row in matchings)
    assert (log_weights >= engine.log_f(matchings) - 1e-6).all()


def moved(side, turn=1.0, shift=0.0, scale=1.0):
    return Configuration(scale * turn * side.r + shift, turn * side.s, side.t)


CHANGES = {
    "shift the print": lambda a, b: (moved(a, shift=900 - 350j), b),
    "shift the mark": lambda a, b: (a, moved(b, shift=-4000j)),
    "turn the print": lambda a, b: (moved(a, np.exp(2.1j)), b),
    "turn the mark": lambda a, b: (a, moved(b, np.exp(-0.7j))),
    "scale both": lambda a, b: (moved(a, scale=3.7), moved(b, scale=3.7)),
    "reorder the print": lambda a, b: (a.take(np.argsort(a.s.real)), b),
    "reorder the mark": lambda a, b: (a, b.take(np.argsort(b.s.imag))),
}


@pytest.mark.parametrize("mated", [True, False])
@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_invariance(change, mated):
    random = np.random.default_rng(3)
    one, other = simulate(random, PAPER, 14), simulate(random, PAPER, 14)
    sides = one.print, (one if mated else other).mark
    before, after = (published(*s, tolerance=0.005) for s in (sides, change(*sides)))
    assert abs(before.log10_lr - after.log10_lr) < 0.015


def test_directions_that_turn_against_the_positions_destroy_the_evidence():
    print, mark, _ = simulate(np.random.default_rng(3), PAPER, 20)
    wrong = Configuration(mark.r, mark.s.conj(), mark.t)
    assert published(print, mark).log10_lr > 10 > 0 > published(print, wrong).log10_lr


def test_the_true_matching_is_found_at_any_rotation():
    random, found = np.random.default_rng(4), []
    while len(found) < 200:
        print, mark, truth = simulate(random, PAPER, int(random.integers(10, 30)))
        if (shared := np.sum(truth >= 0)) >= 10:
            matching = published(print, mark).matching
            right = sum(truth[pair.mark] == pair.print for pair in matching)
            found.append(right >= 0.75 * max(shared, len(matching)))
    assert np.mean(found) >= 0.99


def test_the_pose_lays_the_mark_on_its_partners():
    print, mark, truth = simulate(np.random.default_rng(5), PAPER, 40)
    print, mark = moved(print, shift=300 + 80j), moved(mark, shift=-500)
    pose = PublishedEngine(print, mark, PAPER).pose(truth)
    misses = (pose.turn * mark.r + pose.shift - print.r[truth])[truth >= 0]
    assert abs(misses.mean()) < 1
    assert np.sqrt(np.mean(abs(misses) ** 2)) < 14


def test_one_seed_gives_one_result_at_any_thread_count():
    print, mark, _ = simulate(np.random.default_rng(6), PAPER, 25)
    one, three = (published(print, mark, threads=n, chains=3, sweeps=200) for n in (1, 3))
    assert one == three
    assert published(print, mark, seed=1).log10_lr != one.log10_lr


@pytest.mark.parametrize(
    "sizes, spreads, parameters",
    [
        ((100, 20), (1e5, 0.01), PAPER),
        ((20, 100), (0.01, 1e5), PAPER),
        ((3, 1000), (170, 170), PAPER),
        ((1000, 3), (170, 170), PAPER),
        ((60, 30), (170, 170), replace(PAPER, omega=1, kappa=0.1, rho0=1, beta_delta=0.1)),
        ((60, 30), (170, 170), replace(PAPER, omega=0.002, kappa=5000, rho0=5000, beta_delta=0.1)),
    ],
)
def test_extremes_give_finite_figures(sizes, spreads, parameters):
    random = np.random.default_rng(7)
    print, mark = (scattered(random, n, spread) for n, spread in zip(sizes, spreads, strict=True))
    result = published(print, mark, parameters, budget=1000, chains=2, sweeps=100)
    assert np.isfinite([result.log10_lr, result.mc_error]).all()
    assert all(np.isfinite(v).all() for trace in result.traces for v in trace.values.values())


def test_a_thousand_a_side_in_bounded_memory():
    dense = replace(PAPER, rho0=1000, alpha_delta=500, beta_delta=10)
    print, mark, truth = simulate(np.random.default_rng(8), dense, 950)
    weigh(*reference.small_mates(0, FEW)[:2], FEW, SETTINGS)
    tracemalloc.start()
    try:
        log10_lr, error = weigh(print, mark, dense, replace(SETTINGS, budget=4000))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 80e6
    # Minutiae this dense have too many rival partners for the particles: the tolerance is missed.
    true_term = PublishedEngine(print, mark, dense).log_f(truth[None])[0] / LN10
    assert log10_lr > 0.9 * true_term > 500
    assert error > SETTINGS.tolerance


@pytest.mark.parametrize("seed", range(4))
def test_a_real_mark_off_the_centre_of_its_print(shared_data, seed):
    """The model charges the first pair for the distance between the centroids."""
    print, mark = (load(shared_data / "card" / f"f09_{kind}.csv") for kind in ("rolled", "plain"))
    assert published(print, mark, seed=seed).log10_lr == pytest.approx(8.28, abs=0.15)
