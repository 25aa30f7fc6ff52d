"""The "larger of two figures" rule of release 1.1.0, kept only for the runs that it stored.

No new run uses it, since no validation described it. That release's `ridges` calibration holds an
elastic one, as `minutiae_alone`. The minutiae's raw figure, less anything that the ridges took
away, was put through it, and the result was reported wherever it gave the greater support.
"""

from dataclasses import replace
from typing import Protocol

from fpstation.calibration.verbal_scale import VerbalScale
from fpstation.core import Calibrated, Result

#: The rule holds for runs of this revision of the computation, and earlier ones.
LAST_REVISION = 2
#: How such a run names its source. That is untrue where the ridges took away, so it is not shown.
_AS_STORED = "The minutiae alone, which support more here than the data with images can show:"
_AS_SHOWN = (
    "Release 1.1.0 reported the larger of two figures. This one is the minutiae’s, less anything "
    "that the ridges took away:"
)


class _Calibration(Protocol):
    """What the rule needs of a `Calibration`, whose module imports this one."""

    @property
    def minutiae_alone(self) -> "_Calibration | None": ...

    @property
    def scale(self) -> VerbalScale: ...

    def apply(self, log10_lr: float, mark_count: int) -> Calibrated: ...


def by_ridges(result: Result) -> float | None:
    """What the ridges added, if the rule holds for this result."""
    return result.by_ridges if result.settings.revision <= LAST_REVISION else None


def larger(
    calibration: _Calibration, own: Calibrated, log10_lr: float, mark_count: int, added: float
) -> Calibrated:
    """The calibration's `own` figure, or else the minutiae's."""
    if calibration.minutiae_alone is None:
        return own
    alone = calibration.minutiae_alone.apply(log10_lr - max(added, 0.0), mark_count)
    if alone.log10_lr <= max(own.log10_lr, 0.0):
        return own
    phrase, source = calibration.scale.phrase(alone.log10_lr), f"{_AS_STORED} {alone.source}"
    return replace(alone, phrase=phrase, source=source, digest=own.digest)


def gave(calibrated: Calibrated) -> bool:
    """Whether the rule put the minutiae's figure in place of the calibration's own."""
    return calibrated.source.startswith(_AS_STORED)


def shown_source(calibrated: Calibrated) -> str:
    return calibrated.source.replace(_AS_STORED, _AS_SHOWN, 1)
