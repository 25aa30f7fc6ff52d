"""θ, the unknowns that vary from one comparison to the next, and its density with a matching.

Each block of θ has a Gibbs step, `move_…`, and the density of that step, which Chib's method needs.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fpstation.inference.arithmetic import dot, norm, scaled
from fpstation.inference.jit import inline, lean
from fpstation.inference.published.closed_form import (
    SUMS_FIELDS,
    Sums,
    better_precision,
    misfit_of,
    rotation_resultant,
    scaled_bessel,
    stored,
    terms_of,
)
from fpstation.inference.published.problem import Model
from fpstation.inference.streams import complex_normal, gamma, missed_share, von_mises
from fpstation.models.published.counts import log_d_integral, log_null_integral
from fpstation.models.published.parameters import PublishedParameters

#: The state of a chain but for the matching itself. It holds 1 − δ, which can be very near 0.
THETA = np.dtype(
    [
        ("missed_a", "f8"),
        ("missed_b", "f8"),
        ("tau_a", "c16"),
        ("tau_b", "c16"),
        ("precision", "f8"),  # u = σ⁻²
        ("psi", "c16"),
        ("log_posterior", "f8"),
        *SUMS_FIELDS,
    ],
    align=True,
)


class Prior(NamedTuple):
    """`log_null` is the log likelihood under Hd, less the factors that Hp shares."""

    rho0: float
    alpha: float
    beta: float
    log_null: float


def prior_of(model: Model, parameters: PublishedParameters) -> Prior:
    total = model.n_print + model.n_mark
    shifts = math.log(math.pi**2 / (model.n_print * model.n_mark))
    scale = math.lgamma(total) - total * math.log(total)
    null = log_null_integral(model.n_print, model.n_mark, parameters) + shifts + scale
    return Prior(parameters.rho0, parameters.alpha_delta, parameters.beta_delta, null)


@inline
def paired_cross(sums: Sums, theta: np.record) -> complex:
    """Σ (x − τA)·conj(y − τB) over the pairs."""
    from_mark = sums.y - scaled(float(sums.pairs), theta.tau_b)
    return sums.cross - sums.x * theta.tau_b.conjugate() - theta.tau_a * from_mark.conjugate()


@inline
def paired_squares(sums: Sums, theta: np.record) -> float:
    """Σ |x − τA|² + |y − τB|² over the pairs."""
    linear = dot(sums.x, theta.tau_a) + dot(sums.y, theta.tau_b)
    return sums.squares - 2.0 * linear + sums.pairs * (norm(theta.tau_a) + norm(theta.tau_b))


@inline
def scatter(model: Model, sums: Sums, theta: np.record) -> float:
    """What −σ⁻² multiplies in the exponent of the likelihood."""
    alone = model.n_print * (1.0 + norm(theta.tau_a)) + model.n_mark * (1.0 + norm(theta.tau_b))
    together = 2.0 * model.coupling * dot(theta.psi, paired_cross(sums, theta))
    return alone + model.excess * paired_squares(sums, theta) - together


@inline
def log_joint(model: Model, prior: Prior, sums: Sums, theta: np.record) -> float:
    """log p(A, B, ξ, θ | Hp) / p(A, B | Hd), a density in δA, δB, τA, τB, u and ψ/2π."""
    n_a, n_b, k = model.n_print, model.n_mark, sums.pairs
    counts = (
        prior.rho0 * (theta.missed_a * theta.missed_b - 1.0)
        - k * math.log(prior.rho0)
        + (prior.alpha + n_a - 1.0) * math.log(1.0 - theta.missed_a)
        + (prior.beta + n_b - k - 1.0) * math.log(theta.missed_a)
        + n_b * math.log(1.0 - theta.missed_b)
        + (n_a - k) * math.log(theta.missed_b)
    )
    u = theta.precision
    places = (n_a + n_b + 1) * math.log(u) - u * scatter(model, sums, theta)
    pairs = k * model.log_pair + model.kappa * dot(theta.psi, sums.turn) + sums.log_types
    return counts + places + pairs - prior.log_null


# δA and δB, the shares of the finger's minutiae that each impression shows.

#: The α, β and λ of a distribution D. The laws take one state in kernels, or arrays in Python.
Law = tuple[float, Any, Any]


def print_share_law(model: Model, prior: Prior, pairs: Any, missed_b: Any) -> Law:
    return prior.alpha + model.n_print, prior.beta + model.n_mark - pairs, prior.rho0 * missed_b


def mark_share_law(model: Model, prior: Prior, pairs: Any, missed_a: Any) -> Law:
    """The paper's α and β are each one too small."""
    return model.n_mark + 1.0, model.n_print - pairs + 1.0, prior.rho0 * missed_a


_print_share_law, _mark_share_law = inline(print_share_law), inline(mark_share_law)


@inline
def move_print_share(model: Model, prior: Prior, theta: np.record, state: np.ndarray) -> None:
    alpha, beta, rate = _print_share_law(model, prior, theta.pairs, theta.missed_b)
    theta.missed_a = missed_share(state, alpha, beta, rate)


@inline
def move_mark_share(model: Model, prior: Prior, theta: np.record, state: np.ndarray) -> None:
    alpha, beta, rate = _mark_share_law(model, prior, theta.pairs, theta.missed_a)
    theta.missed_b = missed_share(state, alpha, beta, rate)


def log_share_density(law: Law, missed: float) -> np.ndarray:
    """The density of D at δ = 1 − `missed`."""
    alpha, beta, rate = law
    shape = (alpha - 1) * np.log1p(-missed) + (beta - 1) * np.log(missed) - rate * (1 - missed)
    return shape - log_d_integral(alpha, beta, rate)


# τA and τB, the finger's centre in each impression.


class ShiftLaw(NamedTuple):
    """(τA, ψ·τB) is complex normal with these means, and precision matrix σ⁻²·p."""

    mean_a: complex
    mean_b: complex
    p11: float
    p12: float
    p22: float
    det: float


@inline
def shift_law(model: Model, sums: Sums, psi: complex) -> ShiftLaw:
    """The paper takes K_d and r_d over all minutiae; they belong over the unpaired ones only."""
    a, b, k = model.excess, model.coupling, sums.pairs
    p11, p12, p22 = model.n_print + k * a, -k * b, model.n_mark + k * a
    det = p11 * p22 - p12 * p12
    h1, h2 = a * sums.x - b * psi * sums.y, a * psi * sums.y - b * sums.x
    mean_a, mean_b = (p22 * h1 - p12 * h2) * (1 / det), (p11 * h2 - p12 * h1) * (1 / det)
    return ShiftLaw(mean_a, mean_b, p11, p12, p22, det)


@lean
def move_shifts(model: Model, theta: np.record, state: np.ndarray) -> None:
    law = shift_law(model, stored(theta), theta.psi)
    on_mark = scaled(math.sqrt(law.p11 / (law.det * theta.precision)), complex_normal(state))
    on_print = scaled(1.0 / math.sqrt(law.p11 * theta.precision), complex_normal(state))
    theta.tau_a = law.mean_a + on_print - scaled(law.p12 / law.p11, on_mark)
    theta.tau_b = (law.mean_b + on_mark) * theta.psi.conjugate()


@inline
def log_shifts_density(model: Model, theta: np.record, at: np.record) -> float:
    """The density of this step at the shifts of `at`."""
    law, u = shift_law(model, stored(theta), theta.psi), theta.precision
    on_print, on_mark = at.tau_a - law.mean_a, theta.psi * at.tau_b - law.mean_b
    form = law.p11 * norm(on_print) + law.p22 * norm(on_mark) + 2 * law.p12 * dot(on_print, on_mark)
    return math.log(law.det * u * u / math.pi**2) - u * form


# u = σ⁻², which is Gamma with shape N + 2.


@inline
def move_scale(model: Model, theta: np.record, state: np.ndarray) -> None:
    shape = model.n_print + model.n_mark + 2.0
    theta.precision = gamma(state, shape) / scatter(model, stored(theta), theta)


@inline
def log_scale_density(model: Model, theta: np.record, at: np.record) -> float:
    """The density of this step at the u of `at`: in u, not in σ."""
    shape = model.n_print + model.n_mark + 2.0
    standard = at.precision * scatter(model, stored(theta), theta)
    return shape * math.log(standard) - standard - math.lgamma(shape) - math.log(at.precision)


# ψ, which turns the mark onto the print.


@inline
def rotation_law(model: Model, theta: np.record) -> complex:
    """The von Mises parameter of ψ given the rest."""
    by_place = scaled(2.0 * model.coupling * theta.precision, paired_cross(stored(theta), theta))
    return scaled(model.kappa, theta.turn) + by_place


@inline
def move_rotation(model: Model, theta: np.record, state: np.ndarray) -> None:
    theta.psi = von_mises(state, rotation_law(model, theta))


@inline
def log_rotation_density(model: Model, theta: np.record, at: np.record) -> float:
    """The density of this step at the ψ of `at`, relative to the uniform distribution."""
    resultant = rotation_law(model, theta)
    return dot(resultant, at.psi) - abs(resultant) - math.log(scaled_bessel(abs(resultant)))


def central_theta(model: Model, sums: Sums) -> np.ndarray:
    """An array of one THETA, at the mode of τ, σ and ψ. Its δA and δB are only a first guess."""
    term = terms_of(model)[sums.pairs]
    misfit, precision = misfit_of(model, term, sums), 1.0
    for _ in range(4):
        precision = better_precision(model, misfit, sums, precision)
    psi = np.exp(1j * np.angle(rotation_resultant(model, misfit, sums, precision)))
    law = shift_law(model, sums, psi)
    missed_a = (model.n_mark - sums.pairs + 1) / (model.n_mark + 2)
    missed_b = (model.n_print - sums.pairs + 1) / (model.n_print + 2)
    theta = (missed_a, missed_b, law.mean_a, law.mean_b / psi, precision, psi, 0.0, *sums)
    return np.array([theta], THETA)
