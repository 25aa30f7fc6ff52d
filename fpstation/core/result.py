"""What a comparison returns, and what it reports while it runs."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from fpstation.core.alignment import Alignment
from fpstation.core.mismatch import FLOOR, Mismatch
from fpstation.core.other_reading import OtherReading
from fpstation.core.ridge_evidence import RidgeEvidence
from fpstation.core.settings import Settings

#: Divides a natural logarithm to give one to base 10.
LN10 = math.log(10)

#: A pair at least this probable counts as paired. Above one half, no minutia is in two such pairs.
PAIRED = 0.5

#: The names of traced quantities, with their captions. A model traces those that it has.
TRACE_CAPTIONS = {
    "log_posterior": "log posterior",
    "pairs": "pairs",
    "rotation": "rotation (°)",
    "delta_a": "δA",
    "delta_b": "δB",
    "sigma": "σ (px)",
    "stretch": "stretch (px)",
}

#: Why a figure may get no verbal phrase. Each completes "No statement is given, since …".
MISREAD = "the mark would match if read otherwise"
ON_STRAY = "the mark seems to fit another finger’s impression"

#: The codes of the notices that a large mark's sensitivity is estimated, and its chains are short.
ESTIMATED, CHAINS_SHORT = "sensitivity_estimated", "chains_short"
#: The codes of notices that concern the pictures, the traces or the files, and not the figure.
_BESIDE_THE_FIGURE = frozenset(
    {"chains_disagree", "chains_slow", "input_note", "no_matching", "rival_alignment"}
    | {ESTIMATED, CHAINS_SHORT}
)


@dataclass(frozen=True)
class Pair:
    """Rows of the print and the mark, from 0, and the posterior probability that they correspond.

    `contribution`, for a pair of the result's matching, is what the pair adds to the log10 of that
    matching's term in Λ, given the other pairs. Contributions do not sum to log10 Λ.
    """

    print: int
    mark: int
    probability: float
    contribution: float | None = None


@dataclass(frozen=True, eq=False)
class Trace:
    """One Markov chain: a value a sweep for each quantity. The first `burn_in` are discarded."""

    values: dict[str, np.ndarray]
    burn_in: int


@dataclass(frozen=True)
class Diagnostic:
    """Split R-hat and effective sample size of a traced quantity; None where it never varied."""

    name: str
    r_hat: float | None
    ess: float | None


@dataclass(frozen=True)
class Notice:
    """A warning in plain words. `code` is stable, for programs."""

    code: str
    message: str

    @property
    def could_change_figure(self) -> bool:
        """Whether the reported figure might be another if what it warns of were put right.

        This is for Python callers. What is shown in amber is decided in `case.caution_table`.
        """
        return self.code not in _BESIDE_THE_FIGURE


@dataclass(frozen=True)
class Calibrated:
    """The calibrated and bounded log10 LR.

    `bound` is "upper" where the figure reads "at least", "lower" where it reads "at most", else
    None. `phrase` is the whole verbal statement, `source` says what data the calibration came
    from, and `digest` identifies the calibration. `unearned` says that no correspondence was
    found, but that this does not show different fingers: the figure is then 1/10 at the least.
    """

    log10_lr: float
    bound: str | None
    phrase: str
    source: str
    digest: str
    unearned: bool = False

    def withheld(self, doubt: str) -> "Calibrated":
        """The same figure, with the reason for giving no verbal statement in place of one."""
        return replace(self, phrase=f"No verbal statement is given, since {doubt}.")


@dataclass(frozen=True)
class Variation:
    """The uncalibrated log10 Λ with one parameter set to another value."""

    name: str
    value: float
    log10_lr: float


@dataclass(frozen=True, kw_only=True)
class Result:
    """The weight of evidence of one mark against one print under one model.

    `log10_lr` is uncalibrated and `mc_error` is its Monte Carlo standard error. `pairs` are those
    of probability 0.01 or more, most probable first. `leave_one_out[i]` is log10 Λ without mark
    minutia i. `work` counts the particles, or the sweeps of Chib's method. `sensitivity` is filled
    for the result that a report rests on, and whenever a large mark is explained.
    `other_reading` is a way to read the mark in which it
    would match; no other field depends on it. `ridges` is what the ridges model adds.
    `mismatch` says what the failure to match means, where the calibrated figure is below 1.
    """

    settings: Settings
    parameters: dict[str, float]
    log10_lr: float
    mc_error: float
    print_count: int
    mark_count: int
    work: int = 0
    seconds: float = field(default=0.0, compare=False)
    pairs: tuple[Pair, ...] = ()
    alignment: Alignment | None = None
    leave_one_out: tuple[float, ...] = ()
    traces: tuple[Trace, ...] = field(default=(), compare=False, repr=False)
    diagnostics: tuple[Diagnostic, ...] = ()
    notices: tuple[Notice, ...] = ()
    calibrated: Calibrated | None = None
    sensitivity: tuple[Variation, ...] = ()
    other_reading: OtherReading | None = None
    ridges: RidgeEvidence | None = None
    mismatch: Mismatch | None = None

    @property
    def model(self) -> str:
        return self.settings.model

    @property
    def calibrated_log10_lr(self) -> float | None:
        return self.calibrated.log10_lr if self.calibrated else None

    @property
    def by_ridges(self) -> float | None:
        """What the ridges added to `log10_lr`, if they were weighed."""
        return self.ridges.added if self.ridges else None

    @property
    def on_stray(self) -> bool:
        """Whether the pairs lie on another finger in the print's box. There is then no phrase."""
        return any(notice.code == "other_finger" for notice in self.notices)

    @property
    def anchored(self) -> Mismatch | None:
        """The grounds of the figure, if it is one that had to be earned."""
        below = self.calibrated is not None and self.calibrated.log10_lr < FLOOR
        return self.mismatch if below else None

    @property
    def tolerance_met(self) -> bool:
        return self.mc_error <= self.settings.tolerance

    @property
    def matching(self) -> tuple[Pair, ...]:
        """The pairs that are more probable than not, in the order of the mark's rows."""
        return tuple(
            sorted((p for p in self.pairs if p.probability > PAIRED), key=lambda p: p.mark)
        )


@dataclass(frozen=True)
class Progress:
    """A step of a running comparison: its stage in words, the share done, and the result so far."""

    stage: str
    fraction: float
    result: Result | None = None
