"""One impression from a file, or from a minutiae file and its image."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from fpstation.core import STANDARD_PPI, Impression, InputError
from fpstation.core.files import StrPath
from fpstation.core.impression import Doubt
from fpstation.formats.conventions import NBIS
from fpstation.formats.entry import UNPLACED, UNSCALED, FileEntry, ReadOptions
from fpstation.formats.errors import Unstated, within
from fpstation.formats.geometry import doubted, mapped, noted
from fpstation.formats.reading import Contents, read, read_bytes
from fpstation.formats.resolution import agree


@dataclass(frozen=True)
class Imported:
    """One file as imported: enough to decode the same impression again. `index` counts from 0."""

    name: str
    data: bytes = field(repr=False)
    options: ReadOptions = field(default_factory=ReadOptions)
    index: int = 0

    def impression(self) -> Impression:
        contents = read_bytes(self.data, self.name, self.options)
        return choose(contents, self.index + 1).impression(self.options)


class LoadedInput(NamedTuple):
    """An impression, and the files that it came from. The image's file is first."""

    impression: Impression
    files: tuple[Imported, ...]


class ChosenEntry(NamedTuple):
    """One entry of a file."""

    contents: Contents
    number: int

    @property
    def entry(self) -> FileEntry:
        return self.contents.entries[self.number - 1]

    def impression(self, options: ReadOptions) -> Impression:
        with within(self.contents.name):
            return noted(self.entry.impression(options), *self.contents.notes)

    def imported(self, options: ReadOptions) -> Imported:
        return Imported(self.contents.name, self.contents.data, options, self.number - 1)


def choose(contents: Contents, number: int | None, pixels: bool = True) -> ChosenEntry:
    """The impression of that number, from 1. With `pixels` off, its image may stay undecoded."""
    name, count = contents.name, len(contents.entries)
    if not count:
        raise InputError(" ".join((f"{name}: holds no impression.", *contents.notes)))
    if number is None and count > 1:
        listed = "; ".join(f"{n}: {e.title}" for n, e in enumerate(contents.entries[:20], 1))
        raise Unstated(f"{name}: holds {count} impressions. Choose one: {listed}.", "impression")
    number = 1 if number is None else number
    if not 1 <= number <= count:
        raise InputError(f"{name}: has no impression {number}; it holds {count}, counted from 1.")
    # An image of unknown resolution must be there for a comparison to refuse it.
    if pixels or not contents.entries[number - 1].stated.ppi:
        with within(name):
            contents = contents.decoded(number - 1)
    entry = contents.entries[number - 1]
    if entry.damage and not entry.stated.minutiae:
        raise InputError(f"{name}, impression {number}: {entry.damage}")
    if entry.unread and not entry.has_picture:
        raise InputError(" ".join((f"{name}, impression {number}:", *entry.stated.notes)))
    return ChosenEntry(contents, number)


def assemble(source: ChosenEntry, picture: ChosenEntry | None, options: ReadOptions) -> LoadedInput:
    """The impression of `source`, laid on the image of `picture` if there is one."""
    if picture is None:
        return LoadedInput(checked(source.impression(options)), (source.imported(options),))
    own = ReadOptions(ppi=options.ppi, upright=options.upright)
    image = picture.impression(own)
    if image.image is None:
        raise InputError(f"{picture.contents.name}: holds no image.")
    beside = options_beside(source.entry, image, options, picture.entry.aspect)
    impression = combine(image, source.impression(beside))
    if picture.entry.exif_orientation != 1 and options.upright:
        impression = doubted(
            impression,
            "The minutiae are taken to refer to the upright image. Other programs may refer to "
            "the pixels as stored: check them against the ridges.",
        )
    return LoadedInput(impression, (picture.imported(own), source.imported(beside)))


def image_among(
    source: FileEntry, pictures: Mapping[str, ChosenEntry]
) -> tuple[str, dict[str, str]]:
    """Which of several images of one name the minutiae belong to, and why each other is unused.

    An image that can hold the minutiae comes first, and then one that states a resolution.
    """

    def rank(name: str) -> tuple[bool, bool]:
        image = pictures[name].entry.stated
        right, bottom = image.width or math.inf, image.height or math.inf
        in_pixels = () if source.units_per_inch else source.stated.minutiae
        return any(m.x > right or m.y > bottom for m in in_pixels), not image.ppi

    best, *others = sorted(pictures, key=rank)
    taken, causes = pictures[best], {}
    for name in others:
        causes[name] = f"not used, since {taken.contents.name} is taken for the minutiae’s image."
        ppi = pictures[name].entry.stated.ppi
        if ppi and not agree(ppi, taken.entry.stated.ppi or STANDARD_PPI):
            causes[name] += f" Check that: this one states another resolution, {ppi:g} ppi."
    return best, causes


def options_beside(
    entry: FileEntry, image: Impression, options: ReadOptions, aspect: float = 1.0
) -> ReadOptions:
    """The options with which to read a minutiae file that belongs to `image`."""
    ppi = options.ppi or (image.ppi if not entry.stated.ppi else None)
    if entry.units_per_inch and not (ppi or entry.stated.ppi):
        raise _needs_ppi(entry.stated, image)
    height = round((image.height or 0) / aspect) or None
    return replace(options, ppi=ppi, height=height, aspect=aspect)


def combine(image: Impression, features: Impression) -> Impression:
    """The features of one impression on the image of another."""
    if UNSCALED in features.notes:
        features = _scaled(features, image)
    if image.ppi and features.ppi and not agree(image.ppi, features.ppi):
        raise Unstated(
            f"{features.label} states {features.ppi:g} ppi, but its image {image.label} states "
            f"{image.ppi:g} ppi. State the right ppi.",
            "ppi",
        )
    notes = [*image.notes, *features.notes]
    if UNPLACED in notes and features.height and image.height:
        features = mapped(features, shift=(0, image.height - features.height))
        notes.remove(UNPLACED)
    elif features.width and {features.width, features.height} != {image.width, image.height}:
        notes.append(
            Doubt(
                f"The minutiae were recorded on {features.width} × {features.height} pixels, but "
                f"the image has {image.width} × {image.height}. Check that they belong together."
            )
        )
    return checked(
        replace(
            features,
            image=image.image,
            ppi=image.ppi or features.ppi,
            mirrored=image.mirrored or features.mirrored,
            notes=tuple(dict.fromkeys(notes)),
            doubts=(),
            analysis=features.analysis.completed_by(image.analysis),
        )
    )


def _scaled(features: Impression, image: Impression) -> Impression:
    """Lengths that were shown at 500 ppi for want of an image, in the pixels of this one."""
    if image.ppi is None:
        raise _needs_ppi(features, image)
    scale = image.ppi / STANDARD_PPI
    height = features.height and round(features.height * scale)
    # Rounding the height must not move positions that were counted up from it.
    slip = height - features.height * scale if height and features.height else 0.0
    notes = tuple(note for note in features.notes if note != UNSCALED)
    scaled = mapped(features, (scale, scale), (0, slip))
    return replace(scaled, ppi=image.ppi, height=height, notes=notes)


def _needs_ppi(features: Impression, image: Impression) -> Unstated:
    return Unstated(
        f"{features.label}: the minutiae are in millimetres, and the resolution of {image.label} "
        "is unknown. State its ppi.",
        "ppi",
    )


def checked(impression: Impression) -> Impression:
    """The impression, with a warning if minutiae fall outside its image."""
    width, height = impression.width, impression.height
    if not width or not height:
        return impression
    outside = sum(not (-1 <= m.x <= width and -1 <= m.y <= height) for m in impression.minutiae)
    if not outside:
        return impression
    return doubted(
        impression,
        f"{outside} of {len(impression.minutiae)} minutiae fall outside the image of {width} × "
        f"{height} pixels. Check the resolution, the convention, and that the image is theirs.",
    )


def open_sources(
    path: StrPath, image: StrPath | None, number: int | None, pixels: bool = True
) -> tuple[ChosenEntry, ChosenEntry | None]:
    """`number` chooses in the minutiae file, and in the image's file if that holds several."""
    contents = read(path)
    if image is None:
        return choose(contents, number, pixels), None
    pictures = read(image)
    several = len(pictures.entries) > 1
    own = None if several and len(contents.entries) == 1 else number
    return choose(contents, own, pixels=False), choose(pictures, number if several else None)


def load(
    path: StrPath,
    *,
    impression: int | None = None,
    ppi: float | None = None,
    convention: str | None = None,
    image: StrPath | None = None,
) -> Impression:
    """Read a mark or a print from a file of any supported format.

    `impression` chooses among several, counting from 1 as `fpstation inspect` does. `ppi`
    overrides the file's resolution. `convention` is needed where the file does not state one; a
    table with a header obeys it too, unless it is one of NBIS's. `image` is the picture that a
    minutiae file belongs to. Warnings are in the result's `notes`.
    """
    options = ReadOptions(ppi, convention, insist=convention not in (None, *NBIS))
    return assemble(*open_sources(path, image, impression), options).impression


def load_minutiae(
    path: StrPath,
    *,
    impression: int | None = None,
    ppi: float | None = None,
    convention: str | None = None,
    insist: bool = False,
) -> Impression:
    """As `load`, for bulk work: an image inside the file is decoded only if it has to be.

    One convention serves files of many kinds here, so a table obeys it only with `insist`.
    """
    sources = open_sources(path, None, impression, pixels=False)
    return assemble(*sources, ReadOptions(ppi, convention, insist=insist)).impression
