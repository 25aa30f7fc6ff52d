"""Each step of the chain against its density, with a wrong density or move as the control."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from fpstation.inference import streams
from fpstation.inference.published.closed_form import sums_of
from fpstation.inference.published.engine import PublishedEngine
from fpstation.inference.published.matching import (
    empty_candidates,
    find_candidates,
    matching_of,
    move_partners,
    move_swaps,
)
from fpstation.inference.published.theta import (
    log_joint,
    move_mark_share,
    move_print_share,
    move_rotation,
    move_scale,
    move_shifts,
)
from fpstation.inference.streams import stream
from fpstation.models.published.parameters import PublishedParameters
from tests.published import reference

LOOSE = PublishedParameters(rho0=6, omega=0.5, kappa=1.5)
DRAWS = 8000


def fit(draws, grid, log_density):
    """The Kolmogorov–Smirnov p-value against a density known on a grid, up to a constant."""
    mass = np.exp(log_density - log_density.max())
    cumulative = (np.cumsum(mass) - mass / 2) / mass.sum()
    return stats.kstest(draws, lambda x: np.interp(x, grid, cumulative)).pvalue


@pytest.mark.parametrize("shape", [0.1, 0.9, 1.0, 4.5, 2000.0])
def test_gamma(shape):
    state = stream(0)
    draws = [streams.gamma(state, shape) for _ in range(DRAWS)]
    assert stats.kstest(draws, stats.gamma(shape).cdf).pvalue > 0.001


@pytest.mark.parametrize("kappa", [0.0, 1e-5, 0.5, 35.0, 1e6])
def test_von_mises(kappa):
    state, centre = stream(1), np.exp(2j)
    draws = np.array([streams.von_mises(state, kappa * centre) for _ in range(DRAWS)])
    assert abs(draws) == pytest.approx(1)
    grid = np.linspace(-np.pi, np.pi, 200_001)
    assert fit(np.angle(draws / centre), grid, kappa * np.cos(grid)) > 0.001


@pytest.mark.parametrize(
    "alpha, beta, rate",
    [(122, 7, 110), (21, 90, 26), (4, 2.5, 0), (4, 1, 300), (15, 0.3, 8), (1000, 1, 5000)],
)
def test_the_distribution_d(alpha, beta, rate):
    state = stream(2)
    missed = np.array([streams.missed_share(state, 1.0 * alpha, 1.0 * beta, 1.0 * rate)
                       for _ in range(DRAWS)])  # fmt: skip
    logits = np.linspace(-15, 60, 300_001)
    log_seen, log_missed = -np.logaddexp(0, -logits), -np.logaddexp(0, logits)
    density = alpha * log_seen + beta * log_missed - rate * np.exp(log_seen)
    assert fit(np.log1p(-missed) - np.log(missed), logits, density) > 0.001


def log_paper_density(problem, matching, theta, p=LOOSE):
    """The paper's pr(A, B, ξ | θ, Hp)·pr(θ) in u = σ⁻², up to a constant. θ may hold arrays."""
    da, db, u, psi = 1 - theta["missed_a"], 1 - theta["missed_b"], theta["precision"], theta["psi"]
    n_a, n_b, k, c = (
        len(problem.print.r),
        len(matching),
        np.sum(matching >= 0),
        1 / (1 + p.omega**2),
    )
    total = -p.rho0 * (da + db - da * db) - k * np.log(p.rho0) + np.log(u)
    total = total + (p.alpha_delta + n_a - 1) * np.log(da) + n_b * np.log(db)
    total = total + (p.beta_delta + n_b - k - 1) * np.log1p(-da) + (n_a - k) * np.log1p(-db)
    for a in set(range(n_a)) - set(matching):
        total = total + np.log(u) - u * abs(problem.print.r[a] - theta["tau_a"]) ** 2
    for b, a in enumerate(matching):
        y = problem.mark.r[b] - theta["tau_b"]
        total = total + np.log(u) - u * abs(y) ** 2
        if a >= 0:
            miss = problem.print.r[a] - theta["tau_a"] - c * psi * y
            total = total + np.log(u / (1 - c * c)) - u * abs(miss) ** 2 / (1 - c * c)
            turn = problem.print.s[a] * np.conj(problem.mark.s[b] * psi)
            total = total + p.kappa * turn.real - np.log(np.i0(p.kappa))
            total = total + problem.log_types[problem.print.t[a] + 1, problem.mark.t[b] + 1]
    return total


@pytest.fixture(scope="module")
def scene():
    print, mark, matching = reference.small_mates(3, LOOSE)
    engine = PublishedEngine(print, mark, LOOSE)
    matching = np.where(np.arange(4) == 0, -1, matching).astype(np.int16)
    assert 2 <= np.sum(matching >= 0) < 4
    theta = engine.chain(matching, stream(0)).theta
    theta["tau_a"], theta["tau_b"] = 0.3 - 0.2j, -0.1 + 0.25j
    return engine, matching, theta


def redrawn(theta, move):
    state, draws = stream(3), np.repeat(theta, DRAWS)
    for draw in draws:
        move(draw, state)
    return draws


def along(scene, **fields):
    engine, matching, theta = scene
    held = {name: theta[name][0] for name in theta.dtype.names}
    return log_paper_density(engine.problem, matching, held | fields)


@pytest.mark.parametrize(
    "move, field", [(move_print_share, "missed_a"), (move_mark_share, "missed_b")]
)
def test_the_shares(scene, move, field):
    engine, _, theta = scene
    draws = redrawn(theta, lambda t, state: move(engine.problem.model, engine.prior, t, state))
    grid = np.linspace(1e-6, 1 - 1e-6, 20_001)
    density = along(scene, **{field: grid})
    assert fit(draws[field], grid, density) > 0.001
    # The paper's conditional of δB has each exponent one too small.
    assert fit(draws[field], grid, density - np.log(grid * (1 - grid))) < 1e-4


def test_the_scale(scene):
    engine, _, theta = scene
    draws = redrawn(theta, lambda t, state: move_scale(engine.problem.model, t, state))
    grid = np.linspace(1e-4, 8, 20_001)
    assert fit(draws["precision"], grid, along(scene, precision=grid)) > 0.001
    assert fit(draws["precision"], grid, along(scene, precision=grid) - np.log(grid)) < 1e-4


def test_the_rotation(scene):
    engine, _, theta = scene
    draws = redrawn(theta, lambda t, state: move_rotation(engine.problem.model, t, state))
    grid = np.linspace(-np.pi, np.pi, 20_001)
    assert fit(np.angle(draws["psi"]), grid, along(scene, psi=np.exp(1j * grid))) > 0.001


def test_the_shifts(scene):
    """Their log density is quadratic, so differences give its precision and its mean exactly."""
    engine, _, theta = scene
    draws = redrawn(theta, lambda t, state: move_shifts(engine.problem.model, t, state))

    def density(v):
        return along(scene, tau_a=v[0] + 1j * v[1], tau_b=v[2] + 1j * v[3])

    axes = np.eye(4)
    slope = np.array([(density(e) - density(-e)) / 2 for e in axes])
    precision = np.array(
        [[density(e) + density(f) - density(e + f) - density(0 * e) for e in axes] for f in axes]
    )
    points = np.column_stack([draws["tau_a"], draws["tau_b"]]).view(float)
    standard = (points - np.linalg.solve(precision, slope)) @ np.linalg.cholesky(precision)
    assert np.cov(standard.T) == pytest.approx(np.eye(4), abs=0.06)
    assert min(stats.kstest(column, "norm").pvalue for column in standard.T) > 0.001


def test_the_traced_log_posterior_is_the_papers_density(scene):
    engine, start, _ = scene
    thetas, matchings = engine.chain(start, stream(4)).run(50)
    paper = [
        log_paper_density(engine.problem, m, t) for t, m in zip(thetas, matchings, strict=True)
    ]
    assert np.ptp(thetas["log_posterior"] - paper) < 1e-9
    last = sums_of(engine.problem, matchings[-1])
    found = log_joint(engine.problem.model, engine.prior, last, thetas[-1])
    assert found == pytest.approx(thetas["log_posterior"][-1])


@pytest.mark.parametrize("move", [move_partners, move_swaps])
def test_a_move_of_the_matching_keeps_its_distribution(move):
    print, mark, start = reference.small_mates(3, LOOSE)
    engine = PublishedEngine(*(replace(side, t=0 * side.t) for side in (print, mark)), LOOSE)
    theta = engine.chain(start, stream(0)).theta
    theta["precision"] = 0.1  # so wide that every partner is contested
    matchings = reference.all_matchings(5, 4)
    logs = np.array([log_paper_density(engine.problem, m, theta[0]) for m in matchings])
    chances = np.exp(logs - logs.max()) / np.exp(logs - logs.max()).sum()
    candidates, state = empty_candidates(5, 4), stream(5)
    find_candidates(engine.problem, LOOSE.rho0, theta[0], candidates)
    before = np.random.default_rng(0).choice(matchings, 20_000, p=chances)
    after = [matching_of(row, 5) for row in before]
    for matching in itertools.chain(after, after):
        move(candidates, matching, 0, state)
    rows = np.array([matching.partners for matching in after])
    assert np.mean((rows != before).any(axis=1)) > 0.2
    found = reference.pair_table(rows, np.ones(len(rows)), 5)
    assert found == pytest.approx(reference.pair_table(matchings, chances, 5), abs=0.012)
