import numpy as np
import pytest

from fpstation.comparison.compare import compare
from fpstation.inference.published.chib import best_matching
from fpstation.inference.published.engine import PublishedEngine
from fpstation.inference.published.matching import empty_candidates, find_candidates
from fpstation.inference.streams import stream
from fpstation.models.published.parameters import PublishedParameters
from fpstation.models.published.simulator import simulate
from tests.published import reference
from tests.published.reference import EXACT, FEW, LN10, PAPER, impression

LOOSE = PublishedParameters(rho0=5, omega=0.7, kappa=1)


@pytest.mark.parametrize("key, parameters", [("published", PAPER), ("published_rho0_8", FEW)])
@pytest.mark.parametrize("case", EXACT)
def test_exact_values(case, key, parameters):
    sides = impression(case["print"]), impression(case["mark"])
    result = compare(*sides, parameters=parameters, method="chib")
    assert result.log10_lr == pytest.approx(case[key], abs=0.1)


def test_mark_minutiae_that_compete_for_partners():
    print, mark, _ = reference.small_mates(0, LOOSE, n_print=3, n_mark=4)
    exact = np.logaddexp.reduce(reference.enumerate_all(print, mark, LOOSE)[1]) / LN10
    result = compare(print.to_impression(), mark.to_impression(), parameters=LOOSE, method="chib")
    assert 0 < result.mc_error < 0.02
    assert result.log10_lr == pytest.approx(exact, abs=4 * result.mc_error)


def test_it_agrees_with_the_particles_on_simulated_mates():
    random, gaps = np.random.default_rng(0), []
    while len(gaps) < 20:
        print, mark, truth = simulate(random)
        if np.sum(truth >= 0) >= 10:
            sides = print.to_impression(), mark.to_impression()
            chib, particles = (
                compare(*sides, model="published", method=method, calibration=None).log10_lr
                for method in ("chib", "particles")
            )
            gaps.append(abs(chib - particles))
    assert np.mean(np.array(gaps) < 0.2) >= 0.95


def test_it_reports_each_stage_in_order():
    steps = []
    sides = impression(EXACT[2]["print"]), impression(EXACT[2]["mark"])
    compare(*sides, model="published", method="chib", progress=steps.append)
    own = [step for step in steps if step.stage.startswith("Chib")]
    assert len({step.stage for step in own}) == 7
    fractions = [step.fraction for step in own]
    assert fractions == sorted(fractions)
    assert fractions[-1] == pytest.approx(1)


@pytest.mark.parametrize("seed", range(5))
def test_the_assignment_is_the_best_of_all_matchings(seed):
    print, mark, start = reference.small_mates(seed, LOOSE)
    engine, candidates = PublishedEngine(print, mark, LOOSE), empty_candidates(5, 4)
    find_candidates(engine.problem, LOOSE.rho0, engine.chain(start, stream(0)).theta[0], candidates)
    weights = np.zeros((6, 4))
    pairs = candidates.pairs[: candidates.starts[-1]]
    weights[pairs["a"], pairs["b"]], weights[-1] = pairs["weight"], 1.0
    matchings = reference.all_matchings(5, 4)
    best = matchings[weights[matchings, np.arange(4)].prod(axis=1).argmax()]
    assert np.array_equal(best_matching(candidates, 5), best)
