"""Another way to read a mark or its print, which undoes a slip such as mirroring."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Any, Literal

from fpstation.core.impression import MAX_PPI, MIN_PPI, STANDARD_PPI, Impression

Side = Literal["mark", "print", "both"]

#: The units in which standards store an angle, by their number to the turn.
ANGLE_STEPS = {
    256: "ISO’s units (0–255)",
    180: "INCITS’s units (0–179)",
    64: "ISO’s card units (0–63)",
}
_OWNERS = {"mark": "", "print": "the print’s ", "both": "both sides’ "}
_FLAGS = ("mirrored", "swapped", "y_upward", "clockwise", "reversed", "from_vertical")


@dataclass(frozen=True, kw_only=True)
class OtherReading:
    """How the mark would have to be read, and the uncalibrated log10 Λ that it would then give.

    `mirrored` reverses the whole mark, with its image. `swapped` (x for y), `y_upward`,
    `clockwise`, `reversed`, `from_vertical` and `angle_steps` (so many units to the turn) say that
    the features were listed in another convention, so they move on an image that stays as it is.
    All these slips may instead be the print's, or on both sides: `side` says which. `ppi` is always
    the mark's: the resolution estimated from the match, or None if the mark keeps its own.
    """

    mirrored: bool = False
    y_upward: bool = False
    clockwise: bool = False
    reversed: bool = False
    ppi: float | None = None
    log10_lr: float = 0.0
    swapped: bool = False
    from_vertical: bool = False
    angle_steps: int | None = None
    side: Side = "mark"

    @property
    def words(self) -> str:
        """Such as "mirrored left to right". They complete "The mark was read …"."""
        owner = _OWNERS[self.side]
        senses = [f"in {ANGLE_STEPS[self.angle_steps]}"] if self.angle_steps else []
        senses += [name for name in ("clockwise", "reversed") if getattr(self, name)]
        senses += ["counted from the vertical"] if self.from_vertical else []
        listed = [f"{owner}rows and columns swapped"] if self.swapped else []
        listed += [f"{owner}y upward"] if self.y_upward else []
        listed += [f"{owner or 'its '}angles {' and '.join(senses)}"] if senses else []
        parts = ["mirrored left to right"] if self.mirrored else []
        parts += [f"with {' and '.join(listed)}"] if listed else []
        if self.ppi is not None:
            parts.append(f"at about {float(f'{self.ppi:.2g}'):,.0f} ppi")
        return ", ".join(parts) or "as it stands"

    @property
    def slips(self) -> int:
        """How many things would have gone wrong."""
        wrong = (*(getattr(self, name) for name in _FLAGS), self.angle_steps, self.ppi)
        return sum(map(bool, wrong))

    def of(self, role: str) -> "OtherReading":
        """The part of the reading that falls on the "mark" or the "print", as a mark's would."""
        own = replace(self, side="mark") if self.side in (role, "both") else OtherReading()
        return replace(own, ppi=self.ppi if role == "mark" else None)

    def effect(self) -> tuple[bool, bool, complex]:
        """Whether positions are reflected, whether directions are, and how directions then turn.

        That is all that a comparison feels of the flags, since it may turn the whole impression.
        """
        turn = (1j if self.from_vertical else 1) * (-1 if self.reversed else 1)
        if self.swapped:  # A swap is a reflection and a quarter turn of the positions.
            turn *= -1j if self.y_upward else 1j
        return (
            self.mirrored ^ self.y_upward ^ self.swapped,
            self.mirrored ^ self.clockwise,
            complex(turn).conjugate() if self.mirrored else turn,
        )

    def equivalents(self) -> list["OtherReading"]:
        """The readings with the same figure, this one first. Only an image tells them apart."""
        choices = product((False, True), repeat=len(_FLAGS))
        every = (replace(self, **dict(zip(_FLAGS, flags, strict=True))) for flags in choices)  # type: ignore[arg-type]
        same = (each for each in every if each != self and each.effect() == self.effect())
        return [self, *(each for each in same if self.side == "mark" or not each.mirrored)]

    def equivalent(self) -> "OtherReading":
        """The reading that gives the same minutiae turned half round, and so the same figure.

        The two differ only in whether the image is mirrored or the features move on it.
        """
        return replace(
            self,
            mirrored=not self.mirrored,
            y_upward=not self.y_upward,
            clockwise=not self.clockwise,
            reversed=self.reversed != self.from_vertical,
        )

    def for_resolution(self, stated: float | None) -> "OtherReading | None":
        """A reading that was found at 500 ppi, for a mark of the `stated` resolution.

        None if no mark can have the resolution that results.
        """
        if self.ppi is None:
            return self
        ppi = float(f"{self.ppi * (stated or STANDARD_PPI) / STANDARD_PPI:.3g}")
        return replace(self, ppi=ppi) if MIN_PPI <= ppi <= MAX_PPI else None

    def applied(self, mark: Impression) -> Impression:
        """The mark as so read, with the same rows in the same order.

        The region stays where it is on an image, on which it was drawn. Without one it follows
        the minutiae.
        """
        if self.side != "mark":
            return self.of("mark").applied(mark)
        ys = [m.x if self.swapped else m.y for m in mark.minutiae] or [0.0]
        bottom = mark.height or min(ys) + max(ys)

        def place(x: float, y: float) -> dict[str, float]:
            x, y = (y, x) if self.swapped else (x, y)
            return {"x": x, "y": bottom - y if self.y_upward else y}

        def angle(stated: float) -> float:
            degrees = stated * (360 / (self.angle_steps or 360)) * (-1 if self.clockwise else 1)
            return degrees + 180 * self.reversed + 90 * self.from_vertical

        def moved(feature: Any, **angles: object) -> Any:
            return replace(feature, **place(feature.x, feature.y), **angles)

        corners = (place(*corner) for corner in mark.region)
        return replace(
            mark,
            minutiae=tuple(moved(m, angle=angle(m.angle)) for m in mark.minutiae),
            landmarks=tuple(
                moved(each, angles=tuple(map(angle, each.angles))) for each in mark.landmarks
            ),
            region=tuple((c["x"], c["y"]) for c in corners) if mark.image is None else mark.region,
            mirrored=mark.mirrored != self.mirrored,
            ppi=self.ppi or mark.ppi,
        )

    def applied_to_print(self, print: Impression) -> Impression:
        return print if self.side == "mark" else self.of("print").applied(print)
