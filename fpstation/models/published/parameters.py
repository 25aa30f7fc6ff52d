"""The fixed parameters of the published model."""

from dataclasses import dataclass
from typing import ClassVar

from fpstation.core import Parameters
from fpstation.core.models import PUBLISHED


@dataclass(frozen=True, kw_only=True)
class PublishedParameters(Parameters):
    """The defaults are the paper's estimates from NIST SD27."""

    model: ClassVar[str] = PUBLISHED.name

    rho0: float = 132.74  # mean number of minutiae on a finger
    chi: float = 0.38  # share of bifurcations
    omega: float = 0.047  # position error, relative to the spread of the minutiae
    kappa: float = 35.0  # concentration of the direction error
    alpha_delta: float = 14.67  # Beta prior of δA, the share of minutiae seen in the print
    beta_delta: float = 3.30

    ranges: ClassVar[dict[str, tuple[float, float]]] = {
        "rho0": (1.0, 5_000.0),
        "chi": (0.001, 0.999),
        "omega": (0.002, 1.0),
        "kappa": (0.1, 5_000.0),
        "alpha_delta": (0.1, 10_000.0),
        "beta_delta": (0.1, 10_000.0),
    }
