"""An impression as its file states it, and the choices that turn it into pixels and degrees."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from fpstation.core import STANDARD_PPI, Impression, InputError
from fpstation.core.impression import checked_ppi
from fpstation.core.plain import IF_ABSENT
from fpstation.formats.conventions import CONVENTIONS, NEUTRAL, UNITS, Convention
from fpstation.formats.errors import Unstated
from fpstation.formats.geometry import doubted, mapped, noted, oriented, squared
from fpstation.formats.resolution import agree

CONVENTION_NOTE = "Read in the convention"
#: How a doubt starts that a chosen convention settles.
READ_AS_NATIVE = "The table was read with y down and angles counter-clockwise"
UNSCALED = "The file gives lengths, not pixels; they are shown at 500 ppi."
UNPLACED = (
    "The file counts y from the bottom of an image whose height is unknown. The minutiae are right "
    "relative to one another, which is all that a comparison uses; add the image to place them."
)


@dataclass(frozen=True)
class ReadOptions:
    """What the user, or the image beside a minutiae file, adds to what a file states.

    `ppi` overrides the file's. `convention` counts where the file leaves it open, and with
    `insist` also for a table with a header. `height` and `aspect` are those of the stored image.
    With `upright` off, EXIF orientation is ignored. `as_release_1` and `as_release_1_1` decode an
    image to the pixels that releases 1.0.0 and 1.1.0 gave, so that their cases can be verified.
    """

    ppi: float | None = None
    convention: str | None = None
    height: int | None = None
    aspect: float = 1.0
    upright: bool = True
    insist: bool = False
    as_release_1: bool = field(default=False, metadata={IF_ABSENT: True})
    as_release_1_1: bool = field(default=False, metadata={IF_ABSENT: True})

    def __post_init__(self) -> None:
        if self.ppi is not None:
            object.__setattr__(self, "ppi", checked_ppi(self.ppi))
        if self.convention is not None and self.convention not in CONVENTIONS:
            raise InputError(
                f"the convention must be one of {', '.join(CONVENTIONS)}, not {self.convention!r}."
            )

    @property
    def release(self) -> str:
        """The earlier release whose pixels are wanted, if any."""
        return "1.0" if self.as_release_1 else "1.1" if self.as_release_1_1 else ""


@dataclass(frozen=True)
class FileEntry:
    """One impression of a file. The features of `stated` are in the file's own units."""

    stated: Impression
    #: What the impression is, such as "Right index, rolled".
    title: str = ""
    #: The conventions that the file could be in, if it does not say.
    conventions: tuple[str, ...] = ()
    #: The conventions that a user may insist on, each with the one to apply to `stated` for it.
    overrides: Mapping[str, str] = field(default_factory=dict, hash=False)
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
        return replace(
            self, stated=bare, conventions=(), overrides={}, units_per_inch=None, from_bottom=False
        )

    def convention(self, options: ReadOptions) -> Convention | None:
        """The chosen convention, or None if the file needs none."""
        if not self.conventions:
            name = self.overrides.get(options.convention or "")
            return CONVENTIONS[name] if name and options.insist else None
        if options.convention not in self.conventions:
            cause = "the file does not state how it counts positions and angles"
            if self.conventions[0] in UNITS:
                cause = "its minutiae lie too close together for pixels, and it states no unit"
            elif options.convention:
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
            notes = tuple(n for n in impression.notes if not n.startswith(READ_AS_NATIVE))
            impression = replace(impression, minutiae=tuple(turned), notes=notes, doubts=())
            impression = noted(impression, f"{CONVENTION_NOTE} {options.convention}.")
        elif self._passes_over(options):
            impression = doubted(
                impression,
                f"The convention {options.convention} was not applied: this file has its own.",
            )
        if units := self.units_per_inch or (convention and convention.units_per_inch):
            impression = self._in_pixels(impression, options, units, aspect)
        if self.from_bottom or (convention and convention.from_bottom):
            impression = _from_top(impression, impression.height or options.height)
        if square and aspect != 1:
            impression = squared(impression, aspect)
        impression = oriented(impression, self.exif_orientation, options.upright)
        return _at(impression, options.ppi)

    def _passes_over(self, options: ReadOptions) -> bool:
        """Whether a convention that may have been meant for this file is not applied."""
        if options.convention in (None, *NEUTRAL) or not self.stated.minutiae:
            return False
        return options.insist or options.convention in self.overrides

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
