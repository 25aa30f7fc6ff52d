from dataclasses import replace

import numpy as np
import pytest

from fpstation.core import Configuration
from fpstation.inference.screening import PrintSet, Screen, print_rows
from fpstation.inference.screening.growth import (
    EXTENT,
    _condition,
    _predict,
    growth_space,
    mark_layout,
)
from fpstation.inference.screening.prints import RARITY
from tests.elastic.cases import PLAIN, mate, scattered
from tests.elastic.reference import Reference


@pytest.fixture(scope="module")
def strangers():
    return PrintSet.of(mate(seed)[0] for seed in range(100, 300))


def test_marks_made_by_hand_stand_out_from_strangers(strangers):
    random, ranks = np.random.default_rng(0), []
    for seed in range(30):
        print, mark = mate(seed)
        n = len(mark)
        astray = 30 * np.exp(2j * np.pi * random.random(n)) * (np.arange(n) % 4 == 0)
        r = mark.r + random.normal(0, 2.5, (n, 2)) @ [1, 1j] + astray
        s = mark.s * np.exp(1j * np.radians(random.uniform(-16, 16, n)))
        screen = Screen(Configuration(r, s, random.choice([-1, 1], n)))
        ranks.append(np.sum(screen.scores(strangers) > screen.scores(PrintSet.of([print]))))
    assert np.median(ranks) == 0
    assert np.sum(np.array(ranks) < 6) >= 27


def test_the_quick_rarity_is_nearly_the_models_own():
    print, mark = mate(0)
    model = Reference(print, mark, PLAIN)
    exact = -np.log(model.density) - 0.8 * model.crowding[0]
    assert print_rows(print)[RARITY] == pytest.approx(exact, abs=0.05)


def test_a_score_depends_on_no_other_print_and_not_on_how_the_mark_lies():
    prints, mark = [mate(seed)[0] for seed in range(4)], mate(0)[1]
    together = Screen(mark).scores(PrintSet.of(prints))
    assert together.tolist() == [Screen(mark).scores(PrintSet.of([one]))[0] for one in prints]
    turned = replace(mark, r=1j * mark.r + 1e6, s=1j * mark.s)
    assert Screen(turned).scores(PrintSet.of(prints)) == pytest.approx(together, abs=0.05)


@pytest.mark.parametrize("spread", [0.01, 3, 200, 1e6])
@pytest.mark.parametrize(("prints", "marks"), [(3, 3), (3, 1000), (1000, 3), (1000, 200)])
def test_every_size_and_spread_gives_a_finite_score(prints, marks, spread):
    random = np.random.default_rng(0)
    print, mark = scattered(random, prints, spread), scattered(random, marks, spread)
    assert np.isfinite(Screen(mark).scores(PrintSet.of([print]))).all()


def test_the_prediction_is_that_of_dense_kriging():
    random = np.random.default_rng(1)
    mark = scattered(random, EXTENT)
    layout, space = mark_layout(mark.r, mark.s, mark.t, np.array([0])), growth_space(1)
    k, offsets = layout.covariance[0], mark.r[layout.neighbours[0]] - mark.r[0]
    seen, paired = random.normal(0, 50, (EXTENT, 2)) @ [1, 1j], [1, 2, 5, 9]
    predict, condition = _predict.py_func, _condition.py_func
    for count, i in enumerate(paired):
        variance, along, arm = predict(k, i, offsets[i], count, space)
        condition(space, count, i, variance, seen[i] - along, arm)
    weights = np.linalg.solve(k[np.ix_(paired, paired)], k[paired, 12])
    expected = (
        k[12, 12] - weights @ k[paired, 12],
        weights @ seen[paired],
        offsets[12] - weights @ offsets[paired],
    )
    assert predict(k, 12, offsets[12], len(paired), space) == pytest.approx(expected)
