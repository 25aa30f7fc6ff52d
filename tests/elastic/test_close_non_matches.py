from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

import fpstation
from fpstation.core import Settings
from fpstation.inference.weighing import weigh
from fpstation.models.elastic.close_non_matches import FlowPattern, close_non_match, cut_mark
from fpstation.models.parameter_file import default_parameters
from fpstation.models.singularities import singular_points
from tests.elastic.cases import PLAIN, mate, seen_again

ROUGHLY = Settings(budget=5_000)


@pytest.fixture(scope="module")
def pairs():
    rng = np.random.default_rng(7)
    return [close_non_match(rng) for _ in range(240)]  # the plain form fails one in thirty


@pytest.fixture(scope="module")
def fooling(pairs):
    """Two pairs that fool the plain form. Those known to do so are tried first."""
    ordered = [pairs[n] for n in sorted(range(len(pairs)), key=lambda n: n not in (110, 120))]
    return list(islice((pair for pair in ordered if weigh(*pair, PLAIN, ROUGHLY)[0] > 3), 2))


def test_the_plain_form_is_fooled_and_the_shipped_one_is_not(pairs, fooling):
    assert len(fooling) == 2
    assert max(weigh(*pair, default_parameters("elastic"), ROUGHLY)[0] for pair in pairs) < 2


def test_a_close_non_match_is_warned_of(fooling):
    print, mark = (side.to_impression() for side in fooling[0])
    result = fpstation.compare(print, mark, parameters=PLAIN, budget=20_000)
    assert {"pattern_area", "many_unpaired"} <= {notice.code for notice in result.notices}


def test_a_full_and_clean_agreement_is_not_warned_of():
    print, mark = (side.to_impression() for side in mate(3, size=60))
    codes = {notice.code for notice in fpstation.compare(print, mark).notices}
    assert not codes & {"pattern_area", "many_unpaired", "no_matching", "rival_alignment"}


@pytest.mark.parametrize(("size", "warned"), [(41, False), (7, True)])
def test_a_mate_at_a_delta_is_warned_of_only_if_the_figure_could_change(size, warned):
    rng = np.random.default_rng(1)
    pattern = replace(FlowPattern.draw(rng), crowding=7.0, density=2.5e-4, spacing=9.0)
    finger = pattern.finger(rng)
    mark = cut_mark(seen_again(finger, rng, 1.5, 4.0), pattern.deltas[0], size, rng)
    assert np.count_nonzero(np.abs(mark.r) < 90) > max(size / 2, size - 16)
    result = fpstation.compare(finger.to_impression(), mark.to_impression(), budget=5_000)
    assert len(result.matching) >= size - 2
    assert ("pattern_area" in {notice.code for notice in result.notices}) == warned


@pytest.mark.parametrize("seed", range(6))
def test_minutiae_crowd_at_deltas_and_the_deltas_are_found(seed):
    rng = np.random.default_rng(seed)
    pattern = FlowPattern.draw(rng)
    finger = pattern.finger(rng)
    delta = pattern.deltas[0]
    assert np.count_nonzero(np.abs(finger.r - delta) < 60) > 2 * pattern.density * np.pi * 60**2
    assert np.abs(singular_points(finger) - delta).min() < 45
    assert np.abs(singular_points(cut_mark(finger, delta, 40, rng))).min() < 45


def test_the_flow_diverges_as_stated():
    pattern = FlowPattern.draw(np.random.default_rng(0))
    places = np.array([40 + 130j, -170 - 20j, 10 - 260j])
    along, rate = pattern.flow(places)
    beside, _ = pattern.flow(places + 0.01j * along)
    assert np.angle(beside / along) / 0.01 == pytest.approx(rate, rel=0.01)
