"""Estimates ω and κ from known matchings: draw each comparison's τ, σ and ψ, maximise, repeat.

The prior of σ is 1/σ here, which gives the likelihood of the configurations' shapes alone. The
paper's σ⁻⁵ shrinks every σ a little, so ω would come out 1% too high however many mates there were.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fpstation.inference.arithmetic import dot
from fpstation.inference.jit import lean
from fpstation.inference.published.closed_form import stored, sums_of
from fpstation.inference.published.problem import Model, model_of, problem_of
from fpstation.inference.published.theta import (
    central_theta,
    move_rotation,
    move_shifts,
    paired_cross,
    paired_squares,
    scatter,
)
from fpstation.inference.streams import gamma
from fpstation.models.published.estimation import best_kappa, best_omega
from fpstation.models.published.parameters import PublishedParameters
from fpstation.models.published.simulator import Mates

_BURN_IN, _AVERAGED = 100, 500


def estimate_errors(
    mates: Sequence[Mates], start: PublishedParameters, state: np.ndarray
) -> dict[str, float]:
    """ω and κ, each the mean of its last 500 maximisers."""
    sizes = np.array([(len(m.print), len(m.mark)) for m in mates])
    thetas = np.concatenate([_first_theta(m, start) for m in mates])
    pairs = float(thetas["pairs"].sum())
    now, path = start, []
    for _ in range(_BURN_IN + _AVERAGED):
        squares, cross, agreement = _draw_poses(model_of(0, 0, now), sizes, thetas, state)
        omega, kappa = best_omega(pairs, squares, cross), best_kappa(pairs, agreement)
        now = replace(now, omega=omega, kappa=kappa)
        path.append((omega, kappa))
    kept = np.array(path[_BURN_IN:])
    # A mean of equal values can round to just outside the parameter's range.
    omega, kappa = kept.mean(axis=0).clip(kept.min(axis=0), kept.max(axis=0))
    return {"omega": float(omega), "kappa": float(kappa)}


def _first_theta(mates: Mates, parameters: PublishedParameters) -> np.ndarray:
    problem = problem_of(mates.print, mates.mark, parameters)
    return central_theta(problem.model, sums_of(problem, mates.matching))


@lean
def _draw_poses(
    shared: Model, sizes: np.ndarray, thetas: np.ndarray, state: np.ndarray
) -> tuple[float, float, float]:
    """One Gibbs sweep for each comparison. Returns the sums that the maximisation needs."""
    squares = cross = agreement = 0.0
    for i in range(len(thetas)):
        model = Model(
            sizes[i, 0], sizes[i, 1], shared.excess, shared.coupling, shared.kappa, shared.log_pair
        )
        theta = thetas[i]
        move_shifts(model, theta, state)
        shape = float(model.n_print + model.n_mark)
        theta.precision = gamma(state, shape) / scatter(model, stored(theta), theta)
        move_rotation(model, theta, state)
        squares += theta.precision * paired_squares(stored(theta), theta)
        cross += theta.precision * dot(theta.psi, paired_cross(stored(theta), theta))
        agreement += dot(theta.psi, theta.turn)
    return squares, cross, agreement
