"""The features that an examiner marks: minutiae, cores and deltas.

Positions are pixels from the top left, y down. Angles are degrees, counter-clockwise on screen,
in the sense of ISO 19794-2.
"""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from enum import StrEnum
from typing import Any, TypeVar

from fpstation.core.errors import InputError

MAX_COORDINATE = 1e7

E = TypeVar("E", bound=StrEnum)


class MinutiaType(StrEnum):
    ENDING = "ending"
    BIFURCATION = "bifurcation"
    UNKNOWN = "unknown"


class Confidence(StrEnum):
    """The examiner's confidence that the minutia exists."""

    GREEN = "green"
    YELLOW = "yellow"
    RED = "red"


class Origin(StrEnum):
    EXAMINER = "examiner"
    IMPORTED = "imported"
    PROPOSED = "proposed"


class LandmarkKind(StrEnum):
    CORE = "core"
    DELTA = "delta"


def finite(name: str, value: Any) -> float:
    """`value` as a finite float, or an error that names it."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number, not {value!r}.") from None
    if not math.isfinite(number):
        raise InputError(f"{name} must be a finite number, not {number}.")
    return number


def _coordinate(name: str, value: Any) -> float:
    number = finite(name, value)
    if abs(number) > MAX_COORDINATE:
        raise InputError(f"{name} = {number:g} pixels lies beyond any image.")
    return number


def _degrees(value: Any) -> float:
    # A tiny negative angle rounds to 360.0 in the first reduction.
    return finite("angle", value) % 360.0 % 360.0


def member(kind: type[E], name: str, value: Any) -> E:
    """`value` as one of the choices of `kind`, or an error that names them."""
    try:
        return value if type(value) is kind else kind(value)
    except ValueError:
        raise InputError(f"{name} must be one of {', '.join(kind)}, not {value!r}.") from None


@dataclass(frozen=True, slots=True)
class Minutia:
    """A ridge ending or bifurcation.

    `quality` (0 to 100) and the uncertainties (pixels, degrees) are what a file or an extractor
    stated, if anything. `on_reconstruction` says that it was placed or proposed on the enhanced
    view, and `unchecked` that it is a proposal that was accepted without being looked at.
    """

    x: float
    y: float
    angle: float
    type: MinutiaType = MinutiaType.UNKNOWN
    _: KW_ONLY
    confidence: Confidence = Confidence.GREEN
    note: str = ""
    origin: Origin = Origin.IMPORTED
    quality: float | None = None
    position_uncertainty: float | None = None
    angle_uncertainty: float | None = None
    on_reconstruction: bool = False
    unchecked: bool = False

    def __post_init__(self) -> None:
        put = object.__setattr__
        put(self, "x", _coordinate("x", self.x))
        put(self, "y", _coordinate("y", self.y))
        put(self, "angle", _degrees(self.angle))
        put(self, "type", member(MinutiaType, "type", self.type))
        put(self, "confidence", member(Confidence, "confidence", self.confidence))
        put(self, "origin", member(Origin, "origin", self.origin))
        for name in ("quality", "position_uncertainty", "angle_uncertainty"):
            if (value := getattr(self, name)) is not None:
                put(self, name, finite(name, value))


@dataclass(frozen=True, slots=True)
class Landmark:
    """A core or a delta, with such directions as are known. It does not enter Λ.

    A delta has three directions: up, left and right. `angles` holds the known ones in that order,
    and `absent` the places (0, 1 or 2) that they skip.
    """

    kind: LandmarkKind
    x: float
    y: float
    angles: tuple[float, ...] = ()
    absent: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        put = object.__setattr__
        put(self, "kind", member(LandmarkKind, "kind", self.kind))
        put(self, "x", _coordinate("x", self.x))
        put(self, "y", _coordinate("y", self.y))
        put(self, "angles", tuple(_degrees(angle) for angle in self.angles))
        put(self, "absent", tuple(sorted(set(self.absent))))

    @property
    def directions(self) -> tuple[float | None, ...]:
        """The angles in their places, with None for each one that is skipped."""
        placed: list[float | None] = list(self.angles)
        for place in self.absent:
            placed.insert(place, None)
        return tuple(placed)

    def with_directions(self, directions: Sequence[float | None]) -> "Landmark":
        known = {place: angle for place, angle in enumerate(directions) if angle is not None}
        absent = tuple(place for place in range(max(known, default=0)) if place not in known)
        return replace(self, angles=tuple(known.values()), absent=absent)
