"""The sum over alignments, against direct sums."""

import itertools

import numpy as np
import pytest

from fpstation.core import Configuration
from fpstation.inference.engines import engine_for
from fpstation.inference.ridges.alignments import weigh_matchings
from fpstation.inference.ridges.factor import log_factor, log_ratios
from fpstation.models.parameter_file import default_parameters
from fpstation.models.ridges.parameters import WEIGHTS
from tests.ridges.pictures import pair, ridges, small


def test_the_factor_is_the_mean_ratio_and_leaves_untried_weight_alone():
    masses, ratios, empty = np.array([3.0, 0.5, 0.001]), np.array([0.01, 1.0, 1e6]), 0.1
    total, weighed = masses.sum() + empty, masses @ ratios + empty

    def factor(elastic):
        return np.exp(log_factor(np.log(ratios), np.log(masses), np.log(empty), 3, np.log(elastic)))

    assert factor(total) == pytest.approx(weighed / total)
    assert factor(1e9 * total) == 1


def test_the_ratio_of_an_alignment_is_bounded_and_objects_only_as_far_as_it_is_trusted():
    parameters = default_parameters("ridges")
    measures = 1e6 * np.sign(parameters.weights()) * np.array([[1], [-1], [0]])
    most = parameters.ridge_most_for, -0.5 * parameters.ridge_most_against, 0
    assert measures.shape[1] == len(WEIGHTS)
    assert log_ratios(measures, 0.5, parameters) / np.log(10) == pytest.approx(most)


def test_the_mass_of_an_alignment_is_near_the_sum_over_the_parts_of_its_matching():
    print, mark = pair()[0], small(pair()[1])
    matching = np.full(6, -1, np.int16)
    for each in ridges(print, mark).matching:
        matching[each.mark] = each.print
    sides = Configuration.of(print), Configuration.of(mark)
    engine = engine_for(*sides, default_parameters("ridges"))
    kept = np.array(list(itertools.product([True, False], repeat=6)))[:-1]
    parts = np.unique(np.where(kept, matching, -1).astype(np.int16), axis=0)
    _, (log_mass,), _ = weigh_matchings(engine, matching[None])
    assert log_mass == pytest.approx(np.logaddexp.reduce(engine.log_f(parts)), abs=0.2)
