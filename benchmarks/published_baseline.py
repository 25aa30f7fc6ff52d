"""The paper's procedure in plain Numba, as the baseline of published_speed.py.

Dense weights, nA updates of the matching a sweep, 5,000 sweeps of burn-in and 5,000 a stage. Three
things are in its favour: it borrows the product's steps for θ, it computes the weights once a
sweep and not once an update, and it is handed the true matching to start from.
"""

import math

import numpy as np
from numba import njit
from scipy.optimize import linear_sum_assignment
from scipy.special import logsumexp

from fpstation.inference.arithmetic import dot, norm
from fpstation.inference.published.chib import log_block_densities
from fpstation.inference.published.closed_form import store, sums_of
from fpstation.inference.published.engine import PublishedEngine
from fpstation.inference.published.problem import Problem
from fpstation.inference.published.theta import (
    THETA,
    Prior,
    log_joint,
    move_mark_share,
    move_print_share,
    move_rotation,
    move_scale,
    move_shifts,
)
from fpstation.inference.streams import below, uniform

SWEEPS = 5_000
BLOCK_FIELDS = (["missed_a"], ["missed_b"], ["tau_a", "tau_b"], ["precision"], ["psi"])


@njit
def dense_weights(problem: Problem, rho0: float, theta: np.record) -> np.ndarray:
    """exp w(a, b | θ), a row for each mark minutia."""
    model, prints, marks = problem.model, problem.print, problem.mark
    weights = np.empty((model.n_mark, model.n_print))
    reward = model.log_pair - math.log(rho0 * theta.missed_a * theta.missed_b)
    for b in range(model.n_mark):
        y, turned = theta.psi * (marks.r[b] - theta.tau_b), theta.psi * marks.s[b]
        for a in range(model.n_print):
            x = prints.r[a] - theta.tau_a
            places = 2 * model.coupling * dot(x, y) - model.excess * (norm(x) + norm(y))
            types = problem.log_types[prints.t[a] + 1, marks.t[b] + 1]
            direction = model.kappa * dot(prints.s[a], turned)
            weights[b, a] = math.exp(reward + theta.precision * places + direction + types)
    return weights


@njit
def free_total(weights: np.ndarray, taken: np.ndarray, b: int) -> float:
    total = 1.0
    for a in range(len(taken)):
        if not taken[a]:
            total += weights[b, a]
    return total


@njit
def update_matching(
    weights: np.ndarray, partners: np.ndarray, first: int, state: np.ndarray
) -> np.ndarray:
    """nA Gibbs updates of random mark minutiae from `first` on. Returns the partners taken."""
    n_mark, n_print = weights.shape
    taken = np.zeros(n_print, np.bool_)
    for a in partners:
        if a >= 0:
            taken[a] = True
    for _ in range(n_print):
        b = first + below(state, n_mark - first)
        if partners[b] >= 0:
            taken[partners[b]], partners[b] = False, -1
        left = uniform(state) * free_total(weights, taken, b)
        for a in range(n_print):
            if not taken[a]:
                left -= weights[b, a]
                if left < 0:
                    taken[a], partners[b] = True, a
                    break
    return taken


@njit
def run(
    problem: Problem,
    prior: Prior,
    fixed: int,
    now: np.ndarray,
    partners: np.ndarray,
    state: np.ndarray,
    sweeps: int,
) -> np.ndarray:
    """θ after each sweep, with its first `fixed` blocks held."""
    model, theta, thetas = problem.model, now[0], np.empty(sweeps, THETA)
    for sweep in range(sweeps):
        if fixed < 1:
            move_print_share(model, prior, theta, state)
        if fixed < 2:
            move_mark_share(model, prior, theta, state)
        if fixed < 3:
            move_shifts(model, theta, state)
        if fixed < 4:
            move_scale(model, theta, state)
        move_rotation(model, theta, state)
        update_matching(dense_weights(problem, prior.rho0, theta), partners, 0, state)
        store(theta, sums_of(problem, partners))
        thetas[sweep] = theta
    return thetas


@njit
def partner_chance(weights: np.ndarray, best: np.ndarray, b: int, state: np.ndarray) -> float:
    partners, a, total = best.copy(), best[b], 0.0
    for _ in range(SWEEPS):
        taken = update_matching(weights, partners, b, state)
        if partners[b] >= 0:
            taken[partners[b]] = False
        if a < 0 or not taken[a]:
            total += (weights[b, a] if a >= 0 else 1.0) / free_total(weights, taken, b)
    return total / SWEEPS


def chib(engine: PublishedEngine, start: np.ndarray, state: np.ndarray) -> float:
    """log10 Λ by the paper's algorithm, corrected."""
    problem, prior, partners = engine.problem, engine.prior, start.copy()
    star = engine.chain(start, state).theta
    run(problem, prior, 0, star, partners, state, SWEEPS)
    log_ordinate = 0.0
    for block, fields in enumerate(BLOCK_FIELDS):
        thetas = run(problem, prior, block, star, partners, state, SWEEPS)
        for field in fields:
            star[field] = thetas[field].mean()
        star["psi"] /= abs(star["psi"])
        densities = log_block_densities(problem.model, prior, block, thetas, star)
        log_ordinate += logsumexp(densities) - math.log(SWEEPS)
    weights = dense_weights(problem, prior.rho0, star[0])
    marks, prints = linear_sum_assignment(np.log(weights.clip(min=1)), maximize=True)
    best = np.full_like(start, -1)
    best[marks] = np.where(weights[marks, prints] > 1, prints, -1)
    log_ordinate += sum(math.log(partner_chance(weights, best, b, state)) for b in range(len(best)))
    joint = log_joint(problem.model, prior, sums_of(problem, best), star[0])
    return (joint - log_ordinate) / math.log(10)
