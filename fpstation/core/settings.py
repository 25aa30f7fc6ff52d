"""How a comparison is computed. With the inputs and parameters, this fixes its result."""

from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

from fpstation.core.errors import InputError
from fpstation.core.minutia import finite
from fpstation.core.models import ELASTIC, MODELS, PUBLISHED
from fpstation.core.parameters import Parameters
from fpstation.core.plain import IF_ABSENT

METHODS = ("particles", "chib")
USUAL_CHAINS = 4
#: The revision of the computation. It rises whenever the same inputs, parameters and seed would
#: give another figure. Every earlier revision can still be run, so that stored results verify.
REVISION = 3

_WHOLE_RANGES = {
    "seed": (0, 2**63 - 1),
    "budget": (1_000, 10**9),
    "chains": (0, 64),
    "sweeps": (100, 10**6),
    "revision": (1, REVISION),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of `fpstation.compare`.

    Work is added until the Monte Carlo error of log10 Λ is within `tolerance`, or `budget`
    particles have been spent. The budget is not a time, so that a seed gives the same result on a
    slow machine. `chains` Markov chains of `sweeps` sweeps each give traces and diagnostics, and
    `explain` adds what each pair contributes and the result without each mark minutia. Neither
    changes log10 Λ. An earlier `revision` repeats the computation of an earlier release.
    """

    model: str = ELASTIC.name
    method: str = "particles"
    seed: int = 0
    tolerance: float = 0.05
    budget: int = 200_000
    chains: int = 0
    sweeps: int = 2_000
    explain: bool = False
    revision: int = field(default=REVISION, metadata={IF_ABSENT: 1})

    def __post_init__(self) -> None:
        for name, choices in (("model", tuple(MODELS)), ("method", METHODS)):
            if (value := getattr(self, name)) not in choices:
                raise InputError(f"The {name} must be {' or '.join(choices)}, not {value!r}.")
        if self.method == "chib" and self.model != PUBLISHED.name:
            raise InputError("Chib's method is defined for the published model only.")
        object.__setattr__(self, "tolerance", finite("The tolerance", self.tolerance))
        if self.tolerance <= 0:
            raise InputError(f"The tolerance must be above 0, not {self.tolerance:g}.")
        for name, (low, high) in _WHOLE_RANGES.items():
            value = getattr(self, name)
            if not isinstance(value, Integral) or not low <= int(value) <= high:
                raise InputError(f"{name} must be a whole number from {low} to {high}: {value!r}.")
            object.__setattr__(self, name, int(value))

    def in_full(self) -> "Settings":
        """The same, with the chains and explanations that the window and the report show."""
        return replace(self, chains=self.chains or USUAL_CHAINS, explain=True)

    @classmethod
    def implied(cls, parameters: Parameters | None, **fields: Any) -> "Settings":
        """Settings whose model, unless stated, is the one that `parameters` or the method needs."""
        if fields.get("model") is None:
            needed = PUBLISHED.name if fields.get("method") == "chib" else cls.model
            fields["model"] = parameters.model if parameters else needed
        settings = cls(**fields)
        if parameters is not None and parameters.model != settings.model:
            raise InputError(
                f"The parameters are for the {parameters.model} model, not {settings.model}."
            )
        return settings
