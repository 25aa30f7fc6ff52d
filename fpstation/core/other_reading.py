"""Another way to read a mark, which undoes a slip such as mirroring or a wrong resolution."""

from dataclasses import dataclass, replace

from fpstation.core.impression import MAX_PPI, MIN_PPI, STANDARD_PPI, Impression


@dataclass(frozen=True, kw_only=True)
class OtherReading:
    """How the mark would have to be read, and the uncalibrated log10 Λ that it would then give.

    `mirrored` reverses the whole mark, with its image. `y_upward`, `clockwise` and `reversed` say
    that the features were listed in another convention, so they move on an image that stays as it
    is. `ppi` is the resolution estimated from the match, or None if the mark keeps its own.
    """

    mirrored: bool = False
    y_upward: bool = False
    clockwise: bool = False
    reversed: bool = False
    ppi: float | None = None
    log10_lr: float = 0.0

    @property
    def words(self) -> str:
        """Such as "mirrored left to right". They complete "The mark was read …"."""
        senses = [name for name in ("clockwise", "reversed") if getattr(self, name)]
        listed = ["y upward"] if self.y_upward else []
        listed += [f"its angles {' and '.join(senses)}"] if senses else []
        parts = ["mirrored left to right"] if self.mirrored else []
        parts += [f"with {' and '.join(listed)}"] if listed else []
        if self.ppi is not None:
            parts.append(f"at about {float(f'{self.ppi:.2g}'):,.0f} ppi")
        return ", ".join(parts) or "as it stands"

    def equivalent(self) -> "OtherReading":
        """The reading that gives the same minutiae turned half round, and so the same figure.

        The two differ only in whether the image is mirrored or the features move on it.
        """
        return replace(
            self,
            mirrored=not self.mirrored,
            y_upward=not self.y_upward,
            clockwise=not self.clockwise,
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
        ys = [m.y for m in mark.minutiae] or [0.0]
        bottom = mark.height or min(ys) + max(ys)

        def y(stated: float) -> float:
            return bottom - stated if self.y_upward else stated

        def angle(stated: float) -> float:
            return (-stated if self.clockwise else stated) + (180 if self.reversed else 0)

        moved_region = tuple((left, y(top)) for left, top in mark.region)
        return replace(
            mark,
            minutiae=tuple(replace(m, y=y(m.y), angle=angle(m.angle)) for m in mark.minutiae),
            landmarks=tuple(
                replace(each, y=y(each.y), angles=tuple(map(angle, each.angles)))
                for each in mark.landmarks
            ),
            region=moved_region if mark.image is None else mark.region,
            mirrored=mark.mirrored != self.mirrored,
            ppi=self.ppi or mark.ppi,
        )
