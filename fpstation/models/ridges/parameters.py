"""The fixed parameters of the ridges model. docs/ridges-model.md says what is measured."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fpstation.core.models import RIDGES
from fpstation.models.elastic.parameters import ElasticParameters

#: The weights of the measures of an alignment's ridges, in natural logarithms.
WEIGHTS = (
    "ridge_phase",
    "ridge_level",
    "ridge_flow",
    "ridge_spacing",
    "ridge_quirks",
    "ridge_miscounts",
    "ridge_effort",
    "ridge_excuse",
    "ridge_area",
    "ridge_clear_area",
    "ridge_cost",
)
_LIMITS = ("ridge_most_for", "ridge_most_against")


@dataclass(frozen=True, kw_only=True)
class RidgeParameters(ElasticParameters):
    """Those of the elastic model, and the ridges' weights. By default, ridges add nothing."""

    model: ClassVar[str] = RIDGES.name

    # For an alignment.
    ridge_phase: float = 0.0  # ridge lies on ridge
    ridge_level: float = 0.0  # the two sides keep step from one place to the next
    ridge_flow: float = 0.0
    ridge_spacing: float = 0.0
    ridge_quirks: float = 0.0  # both sides bend and crowd at the same places
    ridge_excuse: float = 0.0  # unpaired minutiae lie where the print is unreadable
    ridge_area: float = 0.0  # both sides show ridges at all

    # Against it.
    ridge_miscounts: float = 0.0  # the counts of ridges between pairs differ
    ridge_effort: float = 0.0  # the skin must stretch far
    ridge_clear_area: float = 0.0  # clear ridges must agree more closely than faint ones
    ridge_cost: float = 0.0  # once, for the agreement that pairing minutiae brings by itself

    # The most, in log10, that the ridges may say for and against one alignment.
    ridge_most_for: float = 9.0
    ridge_most_against: float = 3.0

    ranges: ClassVar[dict[str, tuple[float, float]]] = {
        **ElasticParameters.ranges,
        **dict.fromkeys(WEIGHTS, (0.0, 100.0)),
        "ridge_excuse": (0.0, 1.0),
        **dict.fromkeys(_LIMITS, (0.1, 30.0)),
    }
    added_in_format_2: ClassVar[tuple[str, ...]] = (
        *ElasticParameters.added_in_format_2,
        *WEIGHTS,
        *_LIMITS,
    )

    def weights(self) -> np.ndarray:
        return np.array([getattr(self, name) for name in WEIGHTS])

    def elastic(self) -> ElasticParameters:
        """The part that weighs the minutiae."""
        return ElasticParameters(**{name: getattr(self, name) for name in ElasticParameters.ranges})
