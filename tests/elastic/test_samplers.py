from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.special import logsumexp, softmax

from fpstation.core import Configuration, Settings
from fpstation.inference.elastic.engine import ElasticEngine
from fpstation.inference.elastic.particles import REST, Focus, central_starts, sample_strata
from fpstation.inference.elastic.roots import Strata
from fpstation.inference.old_revisions import ElasticRevision1
from fpstation.inference.streams import stream
from fpstation.inference.weighing import weigh, weigh_roughly
from fpstation.models.parameter_file import default_parameters
from tests.elastic.cases import FULL, PLAIN, mate, small_case
from tests.elastic.reference import Reference, matchings

ALL = matchings(5, 4)


@cache
def enumerated(seed, parameters, spread=60.0):
    case = small_case(seed, spread=spread)
    reference = Reference(*case, parameters)
    return case, np.array([reference.log_f(row) for row in ALL])


def pair_table(rows, weights):
    return np.array([np.bincount(column + 1, weights, 6) for column in rows.T])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("which", ["plain", "full", "shipped"])
def test_particles_agree_with_enumeration(seed, which):
    parameters = {"plain": PLAIN, "full": FULL, "shipped": default_parameters("elastic")}[which]
    case, log_f = enumerated(seed, parameters)
    log10_lr, _ = weigh(*case, parameters, Settings())
    assert log10_lr == pytest.approx(logsumexp(log_f) / np.log(10), abs=0.01)


@pytest.mark.parametrize("kind", [ElasticEngine, ElasticRevision1])
@pytest.mark.parametrize("focused", [False, True])
def test_few_particles_are_unbiased(focused, kind):
    case, log_f = enumerated(1, FULL, 15.0)
    engine, state = kind(*case, FULL), stream(0)
    if focused:
        engine = engine.focused(engine.particles(500, state))
    runs = [engine.particles(12, state) for _ in range(2500)]
    ratios = np.exp([np.logaddexp.reduce(run.log_weights) - logsumexp(log_f) for run in runs])
    assert ratios.std() > 0.05
    assert ratios.mean() == pytest.approx(1, abs=4 * ratios.std() / np.sqrt(len(ratios)))


@pytest.mark.parametrize("seed", range(3))
def test_any_roots_divide_the_matchings_and_each_stratum_is_summed(seed):
    case, log_f = enumerated(seed, FULL, 15.0)
    engine, rng = ElasticEngine(*case, FULL), np.random.default_rng(seed)
    strata = Strata(np.column_stack(np.divmod(rng.choice(20, 6, replace=False), 4)), np.zeros(6))
    places, starts = strata.places(engine.laid_out(ALL)), central_starts(engine.problem)
    for j, number in enumerate([*range(6), REST]):
        plan = np.array([(number, 4000, 0)])
        rows, log_weights, _ = sample_strata(
            engine.problem, starts, (Focus(), Focus()), strata.roots, plan, (1e4, 1e4), stream(0)
        )
        assert (strata.places(rows) == j).all()
        assert logsumexp(log_weights) == pytest.approx(logsumexp(log_f[places == j]), abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_a_few_true_minutiae_among_many_false_ones_are_found_with_every_seed(seed):
    (print, true), (_, false) = mate(seed, size=7, error=4), mate(seed + 50, size=30)
    false = replace(false, r=false.r * 1.3 + 150)
    mark = Configuration(*(np.append(getattr(true, n), getattr(false, n)) for n in "rst"))
    figures, errors = np.array([weigh(print, mark, FULL, Settings(seed=s)) for s in range(4)]).T
    assert np.ptp(figures) < max(0.1, 5 * errors.max())


@pytest.mark.parametrize("seed", range(4))
def test_a_mark_of_every_other_minutia_keeps_most_of_its_weight(seed):
    """An examiner may mark only some, and the print's others must not count heavily against it."""
    print, whole = mate(seed, size=24, error=4)
    sparse, shipped = whole.take(np.arange(0, 24, 2)), default_parameters("elastic")
    excused = replace(shipped, unmarked=0.0, fine_unmarked=0.0, rough_unmarked=0.0)
    figure, without = (weigh(print, sparse, each, Settings())[0] for each in (shipped, excused))
    assert without - 0.8 < figure < without + 0.1
    assert figure > 3


@pytest.mark.parametrize("seed", [1, 2])
def test_the_chain_visits_matchings_as_the_posterior_says(seed):
    case, log_f = enumerated(seed, FULL, 15.0)
    chain = ElasticEngine(*case, FULL).chain(ALL[0], stream(seed))
    visited = chain.advance(200_000).matchings
    seen = pair_table(visited, np.full(len(visited), 1 / len(visited)))
    assert np.abs(seen - pair_table(ALL, softmax(log_f))).max() < 0.02
    # The control: the same test tells this posterior from one with another cost a pair.
    _, other = enumerated(seed, replace(FULL, gamma=1.4), 15.0)
    assert np.abs(seen - pair_table(ALL, softmax(other))).max() > 0.04


def test_the_path_of_a_chain_does_not_depend_on_how_it_is_cut():
    engine = ElasticEngine(*mate(0), FULL)
    start = np.full(16, -1, np.int16)
    whole, cut = engine.chain(start, stream(5)), engine.chain(start, stream(5))
    parts = [cut.advance(n).values["rotation"] for n in (7, 50, 43)]
    assert np.array_equal(whole.advance(100).values["rotation"], np.concatenate(parts))


def test_the_stated_error_matches_the_spread_over_seeds():
    (print, _), (_, mark) = mate(1), mate(2, size=12)
    figures, errors = np.array(
        [weigh(print, mark, PLAIN, Settings(seed=seed)) for seed in range(60)]
    ).T
    assert 0.6 < figures.std() / np.sqrt(np.mean(errors**2)) < 1.7
    assert figures.std() < 0.06


@pytest.mark.parametrize("seed", range(8))
def test_the_rough_figure_of_a_search_keeps_near_the_full_one(seed):
    (print, mark), shipped = mate(seed, size=30), default_parameters("elastic")
    for each in (print, mate(seed + 20)[0]):
        full, _ = weigh(each, mark, shipped, Settings())
        assert weigh_roughly(each, mark, shipped, Settings()) == pytest.approx(full, abs=1.5)
