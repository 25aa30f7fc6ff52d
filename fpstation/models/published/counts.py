"""The part of the likelihood that depends only on how many minutiae are seen and paired.

The integrals over δA and δB are sums of Beta functions, over the number m of the finger's minutiae
that no impression shows: exp(ρ0·(1−δA)(1−δB)) expands into a series of positive terms.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaln, gammaln, xlogy

from fpstation.models.published.parameters import PublishedParameters


def log_d_integral(alpha: float, beta: ArrayLike, rate: ArrayLike) -> np.ndarray:
    """log ∫ δ^(α−1) (1−δ)^(β−1) exp(−λδ) dδ over (0, 1), for each β and each rate λ ≥ 0."""
    distinct, which = np.unique(beta, return_inverse=True)
    unseen, poisson = _poisson_terms(rate)
    return _log_sum(poisson + betaln(alpha, distinct[:, None] + unseen)[which])


def log_same_finger(
    n_print: ArrayLike, n_mark: ArrayLike, pairs: ArrayLike, rho0: float, alpha: float, beta: float
) -> np.ndarray:
    """log of the paper's f1, integrated over δA and δB."""
    n_a, n_b, k = (np.asarray(n)[..., None] for n in (n_print, n_mark, pairs))
    unseen, poisson = _poisson_terms(rho0)
    whole = np.arange((n_a + n_b).max() + len(unseen) + 1)

    def log_beta(first: float, i: np.ndarray, second: float, j: np.ndarray) -> np.ndarray:
        """log B(first + i, second + j) for whole i and j, from tables."""
        both = gammaln(first + second + whole)[i + j]
        return gammaln(first + whole)[i] + gammaln(second + whole)[j] - both

    terms = log_beta(alpha, n_a, beta, n_b - k + unseen) + log_beta(1, n_b, 1, n_a - k + unseen)
    return _log_sum(poisson + terms + (n_a + n_b - k) * math.log(rho0)) - betaln(alpha, beta)


@lru_cache(maxsize=4096)
def log_null_integral(n_print: int, n_mark: int, parameters: PublishedParameters) -> float:
    """The normalising constant of the posterior of δA and δB under Hd."""
    rho0, alpha, beta = parameters.rho0, parameters.alpha_delta, parameters.beta_delta
    return float(log_d_integral(alpha + n_print, beta, rho0) + log_d_integral(n_mark + 1, 1, rho0))


@lru_cache(maxsize=4096)
def log_count_factors(n_print: int, n_mark: int, parameters: PublishedParameters) -> np.ndarray:
    """log C(k) for every possible number of pairs k."""
    rho0, alpha, beta = parameters.rho0, parameters.alpha_delta, parameters.beta_delta
    pairs = np.arange(min(n_print, n_mark) + 1)
    unseen, poisson = _poisson_terms(rho0)
    # The Beta functions depend on m − k alone, so each is computed once.
    lead = np.arange(-pairs[-1], len(unseen))
    betas = betaln(alpha + n_print, beta + n_mark + lead) + betaln(n_mark + 1, n_print + lead + 1)
    windows = np.lib.stride_tricks.sliding_window_view(betas, len(unseen))[::-1]
    null = log_null_integral(n_print, n_mark, parameters)
    return _log_sum(poisson + windows) - pairs * math.log(rho0) - null


def _poisson_terms(mean: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The counts that matter, and their log probabilities along a new last axis."""
    means = np.asarray(mean, dtype=float)[..., None]
    counts = np.arange(int(means.max() + 8 * math.sqrt(means.max())) + 16)
    # xlogy(counts, means), with one logarithm for each mean. A count of 0 gives 0 for any mean.
    powers = np.zeros((*means.shape[:-1], len(counts)))
    np.multiply(counts[1:], xlogy(1, means), out=powers[..., 1:])
    return counts, powers - means - gammaln(counts + 1)


def _log_sum(terms: np.ndarray) -> np.ndarray:
    top = terms.max(axis=-1)
    return top + np.log(np.exp(np.maximum(terms - top[..., None], -100.0)).sum(axis=-1))
