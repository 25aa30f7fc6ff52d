"""The ways in which files that do not say so may count positions and angles."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Convention:
    """The direction in degrees is `offset + factor × the stored angle`."""

    title: str
    description: str
    factor: float
    offset: float = 0.0
    from_bottom: bool = False
    #: Units of position to the inch, or None for pixels.
    units_per_inch: float | None = None

    @property
    def in_radians(self) -> bool:
        return abs(self.factor) == _RADIAN

    def degrees(self, stored: float) -> float:
        """`stored` may have been reduced modulo 360, as a minutia's angle is."""
        if self.in_radians and stored > 180:
            stored -= 360
        return self.offset + self.factor * stored


_RADIAN = math.degrees(1)
_UNITS_PER_INCH = {"inches": 1.0, "centimetres": 2.54, "millimetres": 25.4, "pixels": None}

CONVENTIONS = {
    "nbis-native": Convention(
        "NBIS native", "y from the bottom, degrees, reversed: MINDTCT's default", 1, 180, True
    ),
    "nbis-m1": Convention("NBIS M1", "y from the top, units of 2°: MINDTCT with -m1", 2),
    "iso-units": Convention("ISO units", "y from the top, 256 units to the turn", 360 / 256),
    "degrees": Convention("Degrees", "y from the top, counter-clockwise, as in fpstation", 1),
    "degrees-clockwise": Convention("Degrees, clockwise", "y from the top, clockwise", -1),
    "radians": Convention(
        "Radians", "y from the top, counter-clockwise: MinutiaeNet's labels", _RADIAN
    ),
    "radians-clockwise": Convention(
        "Radians, clockwise", "y from the top, clockwise: FingerNet", -_RADIAN
    ),
    **{
        name: Convention(name.title(), "as the unit of x and y", 1, units_per_inch=per_inch)
        for name, per_inch in _UNITS_PER_INCH.items()
    },
}
RADIANS = ("radians", "radians-clockwise")
#: These name the files of one program, so they are often given for the sake of another file.
NBIS = ("nbis-native", "nbis-m1")
UNITS = tuple(_UNITS_PER_INCH)
#: These change nothing in a file that is already in pixels and degrees.
NEUTRAL = ("degrees", "pixels")


def look_like_radians(angles: list[float]) -> bool:
    """All within one turn of zero, and not all whole numbers."""
    return all(abs(angle) <= math.tau + 0.02 for angle in angles) and any(
        angle != round(angle) for angle in angles
    )


def for_xyt(angles: list[float]) -> tuple[str, ...]:
    """The conventions that the angles of an .xyt file do not rule out."""
    if look_like_radians(angles):
        return (*RADIANS, "degrees")
    halved = ("nbis-m1",) if all(0 <= angle <= 180 for angle in angles) else ()
    return ("nbis-native", *halved, "degrees", "degrees-clockwise")
