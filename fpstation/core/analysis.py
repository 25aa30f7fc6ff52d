"""What an examiner, or a file, says about an impression as a whole."""

from dataclasses import dataclass, replace
from enum import StrEnum

from fpstation.core.errors import InputError
from fpstation.core.minutia import finite, member
from fpstation.core.positions import (
    FINGER_NAMES,
    JOINTS,
    PALM_POSITIONS,
    PLAIN_THUMBS,
    POSITION_NAMES,
)


class MarkValue(StrEnum):
    OF_VALUE = "of value"
    EXCLUSION_ONLY = "exclusion only"
    NO_VALUE = "no value"


class SkinArea(StrEnum):
    FINGER = "finger"
    PALM = "palm"


class Pattern(StrEnum):
    ARCH = "arch"
    TENTED_ARCH = "tented arch"
    LEFT_LOOP = "left loop"
    RIGHT_LOOP = "right loop"
    WHORL = "whorl"
    UNCLASSIFIABLE = "unclassifiable"


class ImpressionType(StrEnum):
    ROLLED = "rolled"
    PLAIN = "plain"
    LATENT = "latent"


class JointView(StrEnum):
    """What an impression of a finger's joints or tip shows."""

    TIP = "tip"
    ROLLED = "joints (rolled)"
    LEFT = "joints (left side)"
    CENTRE = "joints (centre)"
    RIGHT = "joints (right side)"
    ALL = "joints"
    PROXIMAL = "proximal segment"
    MEDIAL = "medial segment"
    DISTAL = "distal segment"


class TonalReversal(StrEnum):
    """How much of the image shows light ridges on a dark ground."""

    WHOLE = "whole"
    PART = "part"
    POSSIBLE = "possible"


_CHOICES: dict[str, type[StrEnum]] = {
    "value": MarkValue,
    "area": SkinArea,
    "pattern": Pattern,
    "impression_type": ImpressionType,
    "tonal_reversal": TonalReversal,
    "joint_view": JointView,
}


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """None, False and empty text mean that nothing is recorded.

    None of it enters Λ. The skin and the pattern help to judge a failure to match.
    """

    value: MarkValue | None = None
    area: SkinArea | None = None
    #: Degrees counter-clockwise on screen from upright to the fingertip, from -180 to 180.
    orientation: float | None = None
    #: Degrees either way; 180 says that the orientation cannot be told.
    orientation_uncertainty: float | None = None
    pattern: Pattern | None = None
    substrate: str = ""
    development: str = ""
    distortion: str = ""
    notes: str = ""
    #: The standards' code: 1 to 10 are the fingers, and `core.positions` names the rest.
    position: int | None = None
    impression_type: ImpressionType | None = None
    #: From 0 to 100, as a file states it.
    quality: float | None = None
    tonal_reversal: TonalReversal | None = None
    #: The image may be laterally reversed. `Impression.mirrored` says that it is known to be.
    possibly_mirrored: bool = False
    #: Where the position is that of joints or a tip: the finger, from 1 to 10, and the view of it.
    joints_of: int | None = None
    joint_view: JointView | None = None

    def __post_init__(self) -> None:
        put = object.__setattr__
        for name, kind in _CHOICES.items():
            if (value := getattr(self, name)) is not None:
                put(self, name, member(kind, name, value))
        if self.orientation is not None:
            turn = finite("the orientation", self.orientation)
            put(self, "orientation", turn if -180 < turn <= 180 else 180 - (180 - turn) % 360)
        for name, most in (("orientation_uncertainty", 180), ("quality", 100), ("position", 254)):
            if (value := getattr(self, name)) is not None and not 0 <= finite(name, value) <= most:
                raise InputError(f"{name} must lie between 0 and {most}, not {value}.")
        if self.joints_of not in (None, *FINGER_NAMES):
            raise InputError(f"joints_of must be a finger from 1 to 10, not {self.joints_of}.")

    def completed_by(self, other: "Analysis") -> "Analysis":
        """This analysis, with what `other` records wherever this one records nothing."""
        blank = vars(Analysis())
        own = {name: value for name, value in vars(self).items() if value != blank[name]}
        return replace(other, **own)

    @property
    def finger(self) -> int | None:
        """The finger, from 1 to 10, or None if it is unknown or the position is no one finger."""
        if self.position == JOINTS:
            return self.joints_of
        position = PLAIN_THUMBS.get(self.position or 0, self.position)
        return position if position in FINGER_NAMES else None

    @property
    def of_palm(self) -> bool:
        return self.area is SkinArea.PALM or self.position in PALM_POSITIONS

    @property
    def of_one_finger(self) -> bool:
        """As far as is recorded: it is not of a palm, a foot or several fingers."""
        return not self.of_palm and (not self.position or self.finger is not None)

    @property
    def skin(self) -> str:
        """Such as "Right index", "Left thenar" or "Left ring tip"."""
        if self.position == JOINTS and (self.joints_of or self.joint_view):
            finger = FINGER_NAMES.get(self.joints_of or 0, "Finger")
            return f"{finger} {self.joint_view or 'joint or tip'}"
        if self.position:
            return POSITION_NAMES.get(self.position, f"Unknown skin (code {self.position})")
        return "Palm" if self.area is SkinArea.PALM else "Unknown finger"

    @property
    def title(self) -> str:
        """Such as "Right index, rolled"."""
        if self.impression_type is ImpressionType.LATENT:
            return f"{self.skin}, mark"
        return f"{self.skin}, {self.impression_type}" if self.impression_type else self.skin
