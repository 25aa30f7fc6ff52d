"""An impression as its file states it, and the choices that turn it into pixels and degrees."""

import math
from dataclasses import dataclass, field, replace

from fpstation.core import STANDARD_PPI, Impression, InputError
from fpstation.core.impression import checked_ppi
from fpstation.formats import orientation
from fpstation.formats.conventions import CONVENTIONS, Convention
from fpstation.formats.errors import Unstated
from fpstation.formats.geometry import mapped, noted
from fpstation.formats.resolution import agree

CONVENTION_NOTE = "Read in the convention"
UNSCALED = "The file gives lengths, not pixels; they are shown at 500 ppi."
UNPLACED = (
    "The file counts y from the bottom of an image whose height is unknown. The minutiae are right "
    "relative to one another, which is all that a comparison uses; add the image to place them."
)


@dataclass(frozen=True)
class ReadOptions:
    """What the user, or the image beside a minutiae file, adds to what a file states.

    `ppi` overrides the file's. `convention` counts only where the file leaves it open. `height`
    and `aspect` are those of the stored image. With `upright` off, EXIF orientation is ignored.
    """

    ppi: float | None = None
    convention: str | None = None
    height: int | None = None
    aspect: float = 1.0
    upright: bool = True

    def __post_init__(self) -> None:
        if self.ppi is not None:
            object.__setattr__(self, "ppi", checked_ppi(self.ppi))
        if self.convention is not None and self.convention not in CONVENTIONS:
            raise InputError(
                f"the convention must be one of {', '.join(CONVENTIONS)}, not {self.convention!r}."
            )


@dataclass(frozen=True)
class FileEntry:
    """One impression of a file. The features of `stated` are in the file's own units."""

    stated: Impression
    #: What the impression is, such as "Right index, rolled".
    title: str = ""
    #: The conventions that the file could be in, if it does not say.
    conventions: tuple[str, ...] = ()
    #: Units of position to the inch, or None for pixels.
    units_per_inch: float | None = None
    from_bottom: bool = False
    #: A pixel's height over its width.
    aspect: float = 1.0
    exif_orientation: int = 1
    #: The compressed image, until `pictures.decoded` has put it in `stated`.
    payload: bytes | None = field(default=None, repr=False)
    #: Why the image could not be decoded.
    damage: str = ""
    #: The file has minutiae for this impression, but in a form that cannot be read.
    unread: bool = False

    @property
    def has_picture(self) -> bool:
        return self.stated.image is not None or self.payload is not None or bool(self.damage)

    def picture(self) -> "FileEntry":
        """The entry without its features, and so with nothing left open."""
        bare = replace(self.stated, minutiae=(), landmarks=(), region=())
        return replace(self, stated=bare, conventions=(), units_per_inch=None, from_bottom=False)

    def convention(self, options: ReadOptions) -> Convention | None:
        """The chosen convention, or None if the file needs none."""
        if not self.conventions:
            return None
        if options.convention not in self.conventions:
            cause = "the file does not state how it counts positions and angles"
            if options.convention:
                cause = f"its values do not fit the convention {options.convention}"
            elif self.conventions[0] == "radians":
                cause = "its angles look like radians, and it does not state which way they turn"
            choices = (f"{name} ({CONVENTIONS[name].description})" for name in self.conventions)
            raise Unstated(
                f"{self.stated.label}: {cause}. Choose a convention: {'; '.join(choices)}.",
                "convention",
            )
        return CONVENTIONS[options.convention]

    def lacks_scale(self, options: ReadOptions) -> bool:
        """Positions are lengths, and there is no resolution with which to put them on the image."""
        known = self.stated.ppi or options.ppi
        return self.units_per_inch is not None and self.has_picture and not known

    def impression(self, options: ReadOptions, square: bool = True) -> Impression:
        """The impression in fpstation's convention. With `square` off, in the file's own pixels."""
        impression, convention = self.stated, self.convention(options)
        aspect = self.aspect if self.aspect != 1 or self.has_picture else options.aspect
        if convention:
            turned = (replace(m, angle=convention.degrees(m.angle)) for m in impression.minutiae)
            impression = replace(impression, minutiae=tuple(turned))
            impression = noted(impression, f"{CONVENTION_NOTE} {options.convention}.")
        if self.units_per_inch:
            impression = self._in_pixels(impression, options, self.units_per_inch, aspect)
        if self.from_bottom or (convention and convention.from_bottom):
            impression = _from_top(impression, impression.height or options.height)
        if square and aspect != 1:
            impression = orientation.squared(impression, aspect)
        impression = orientation.oriented(impression, self.exif_orientation, options.upright)
        return _at(impression, options.ppi)

    def _in_pixels(
        self, impression: Impression, options: ReadOptions, units: float, aspect: float
    ) -> Impression:
        if self.lacks_scale(options):
            raise Unstated(
                f"{impression.label}: the minutiae are in millimetres, and the image's resolution "
                "is unknown. State its ppi.",
                "ppi",
            )
        ppi = impression.ppi or options.ppi
        if ppi is None:
            ppi = STANDARD_PPI
            impression = noted(impression, UNSCALED)
        return replace(mapped(impression, (ppi / units, ppi / units / aspect)), ppi=ppi)


def _from_top(impression: Impression, height: int | None) -> Impression:
    if height is None:
        ys = [m.y for m in impression.minutiae] or [0.0]
        height = max(1, math.ceil(max(ys) + max(min(ys), 1)))
        impression = noted(replace(impression, height=height), UNPLACED)
    return mapped(impression, (1, -1), (0, height))


def _at(impression: Impression, ppi: float | None) -> Impression:
    if ppi is None or ppi == impression.ppi:
        return impression
    if impression.ppi and not agree(ppi, impression.ppi):
        impression = noted(
            impression, f"The file states {impression.ppi:g} ppi; {ppi:g} ppi is used instead."
        )
    return replace(impression, ppi=ppi)
