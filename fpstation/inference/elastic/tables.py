"""The parameters as records, which reach a kernel far sooner than so many arguments."""

import math
from functools import lru_cache

import numpy as np

from fpstation.models.elastic.parameters import ElasticParameters, Regime

_SHARED = (
    "gamma",
    "bandwidth",
    "turning",
    "print_crowding",
    "mark_crowding",
    "shared_crowding",
    "type_rarity",
    "ending_cost",
    "edge_cost",
    "breadth",
    "overlap",
    "twin_excuse",
    "crowded_miss",
    "apart",
    "pose_cost",
)
CONSTANTS = np.dtype([(name, "f8") for name in _SHARED])
_DERIVED = ("log_prior", "log_first", "guide_kappa", "log_peak", "log_agree", "log_differ")
REGIME = np.dtype([(name, "f8") for name in (*Regime._fields, *_DERIVED)])
_ANGLES = np.linspace(-np.pi, np.pi, 2048, endpoint=False)


@lru_cache(maxsize=8)
def tables(parameters: ElasticParameters) -> tuple[np.ndarray, np.ndarray]:
    """The constants, as an array of one record, and the regimes."""
    constants = tuple(getattr(parameters, name) for name in _SHARED)
    regimes = [
        (
            *regime,
            _log_prior(regime),
            _log_first(regime),
            _guide_kappa(regime, parameters.turning),
            _log_peak(regime.kappa, regime.tail),
            *_log_types(regime, parameters.type_agreement),
        )
        for regime in parameters.regimes()
    ]
    return np.array([constants], CONSTANTS), np.array(regimes, REGIME)


def _log_prior(regime: Regime) -> float:
    """log(share / Beta(α, β))."""
    alpha, beta = regime.alpha, regime.beta
    return (
        math.log(regime.share) + math.lgamma(alpha + beta) - math.lgamma(alpha) - math.lgamma(beta)
    )


def _log_first(regime: Regime) -> float:
    """log(share · Γ(α + 1) / Beta(α, β))."""
    return _log_prior(regime) + math.lgamma(regime.alpha + 1)


@lru_cache(maxsize=32)
def _log_peak(kappa: float, tail: float) -> float:
    """How much denser a direction's error is at 0, in logs, than it would be without the tail."""
    if tail == 0:
        return 0.0
    misfit = kappa * (1 - np.cos(_ANGLES))
    heavy = np.exp(-(1 / tail + 0.5) * np.log1p(tail * misfit))
    return math.log(np.exp(-misfit).sum() / heavy.sum())


def _log_types(regime: Regime, agreement: float) -> tuple[float, float]:
    """log T for types that agree, and for types that differ."""
    q = agreement - regime.type_doubt * (agreement - 0.5)
    return math.log(2 * q), math.log(2 - 2 * q)


def _guide_kappa(regime: Regime, turning: float) -> float:
    """The concentration of directions while the turn that the stretch gives them is unknown."""
    turn_variance = ((regime.amplitude / regime.length) ** 2 + regime.strain**2) / 2
    return 1 / (1 / regime.kappa + turning**2 * turn_variance)
