"""What a model provides so that a comparison can run on it.

A matching is an int16 array with an entry for each mark minutia: the row of its print minutia, or
UNMATCHED. f(ξ) is the matching's term in Λ = Σ f(ξ). Logarithms are natural.
"""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

UNMATCHED = -1


class Particles(NamedTuple):
    """Matchings, one a row, whose weights sum to an unbiased estimate of Λ."""

    matchings: np.ndarray
    log_weights: np.ndarray


class Sweeps(NamedTuple):
    """Part of a chain: its traced values (see TRACE_CAPTIONS) and its matchings, a row each."""

    values: dict[str, np.ndarray]
    matchings: np.ndarray


@dataclass(frozen=True, eq=False)
class Pose:
    """Mark position y lies on the print at turn·y + shift, plus the stretch.

    The stretch is strain · (Re y, Im y, 1) + Σ weights·exp(−|y − anchors|²/2·length²).
    """

    turn: complex
    shift: complex
    anchors: np.ndarray = field(default_factory=lambda: np.empty(0, complex))
    weights: np.ndarray = field(default_factory=lambda: np.empty(0, complex))
    length: float = 1.0
    strain: tuple[complex, complex, complex] = (0j, 0j, 0j)


class Chain(Protocol):
    def advance(self, sweeps: int) -> Sweeps:
        """Run on. The path does not depend on how it is cut into calls."""


class Engine(Protocol):
    """One model on one print and one mark. Its methods may be called from several threads."""

    #: The number of particles in each of the first replicates.
    first_count: int

    def particles(self, count: int, state: np.ndarray) -> Particles:
        """One replicate of about `count` particles, drawn from the random stream `state`."""

    def log_f(self, matchings: np.ndarray) -> np.ndarray:
        """log f(ξ) in closed form, for each row."""

    def pose(self, matching: np.ndarray) -> Pose:
        """The posterior alignment given a matching of at least one pair."""

    def chain(self, start: np.ndarray, state: np.ndarray) -> Chain:
        """A Markov chain on the posterior, started at a matching."""
