"""Image files as entries, and the decoding of the images inside other files."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fpstation.core import Impression, InputError
from fpstation.core.grey_range import narrow_band
from fpstation.formats.entry import FileEntry
from fpstation.formats.geometry import doubted, noted
from fpstation.formats.images.samples import Page, further_pictures_note, spread
from fpstation.formats.isolation import decode_all
from fpstation.formats.resolution import agree, is_on_resolution
from fpstation.formats.signatures import image_format

_USUAL_PPI = (500, 1000)
#: How far into a record's data an image may start, after a header that is not the standard's.
_SEARCHED = 256


def read(data: bytes, name: str, release: str = "") -> list[FileEntry]:
    (pages,) = decode_all([data], release)
    if isinstance(pages, InputError):
        raise pages
    return [
        FileEntry(
            Impression(ppi=page.ppi, image=page.pixels, label=name, notes=page.notes),
            title=(page.title or f"Page {number}") if len(pages) > 1 else "",
            aspect=page.aspect,
            exif_orientation=page.exif_orientation,
        )
        for number, page in enumerate(pages, 1)
    ]


def decoded(entries: Sequence[FileEntry], release: str = "") -> list[FileEntry]:
    """The entries with their payloads decoded. One that fails keeps its minutiae, and says why."""
    payloads = list({entry.payload: None for entry in entries if entry.payload is not None})
    outcomes = dict(zip(payloads, decode_all(payloads, release), strict=True))
    finish = (lambda entry: entry) if release else with_band_spread
    return [
        entry if entry.payload is None else finish(_with_image(entry, outcomes[entry.payload]))
        for entry in entries
    ]


def with_band_spread(entry: FileEntry) -> FileEntry:
    """16 bits of which the picture uses a narrow band would be a flat grey wherever it is used."""
    image = entry.stated.image
    if image is None or image.itemsize == 1 or not (band := narrow_band(image, 0xFFFF)):
        return entry
    pixels, notes = spread(image, band, 0xFFFF)
    return replace(entry, stated=noted(replace(entry.stated, image=pixels), *notes))


def _with_image(entry: FileEntry, outcome: list[Page] | InputError) -> FileEntry:
    stated = entry.stated
    if isinstance(outcome, InputError):
        return damaged(entry, str(outcome))
    page = outcome[0]
    stated = noted(stated, *(note for note in page.notes if not is_on_resolution(note)))
    if len(outcome) > 1:
        stated = noted(stated, further_pictures_note(len(outcome) - 1))
    height, width = page.pixels.shape[:2]
    if stated.width and (width, height) != (stated.width, stated.height):
        stated = doubted(
            stated,
            f"The record states {stated.width} × {stated.height} pixels, but its image has "
            f"{width} × {height}. Check the resolution and the minutiae against the image.",
        )
    # The record has the say: the tags inside such images are often left-overs of an encoder.
    meant = page.ppi and any(agree(page.ppi, usual) for usual in _USUAL_PPI)
    if page.ppi and meant and not (stated.ppi and agree(page.ppi, stated.ppi)):
        used = f"{stated.ppi:g} ppi" if stated.ppi else "no resolution"
        stated = doubted(
            stated, f"The record states {used}; the image's own tag, {page.ppi:g} ppi, is not used."
        )
    return replace(entry, stated=replace(stated, image=page.pixels), payload=None)


def damaged(entry: FileEntry, cause: str) -> FileEntry:
    stated = noted(entry.stated, f"The image is unread: {cause}")
    return replace(entry, stated=stated, payload=None, damage=cause)


def with_data(entry: FileEntry, data: bytes, raw: bool, bits: int) -> FileEntry:
    """The payload is known by its first bytes, since the compression code is often wrong."""
    width, height = entry.stated.width or 0, entry.stated.height or 0
    fits = bits in (8, 16, 24) and len(data) == width * height * bits // 8
    if image_format(data) and not (raw and fits):
        return replace(entry, payload=data)
    if fits:
        shape = (height, width, 3) if bits == 24 else (height, width)
        pixels = np.frombuffer(data, ">u2" if bits == 16 else np.uint8).reshape(shape)
        pixels = pixels.astype(np.uint16) if bits == 16 else pixels
        return replace(entry, stated=replace(entry.stated, image=pixels))
    if not raw and (start := image_start(data)) is not None:
        stated = noted(entry.stated, f"{start} stray bytes before the image were passed over.")
        return replace(entry, stated=stated, payload=data[start:])
    if raw:
        return damaged(
            entry, f"{len(data)} bytes are not {width} × {height} raw pixels of {bits} bits."
        )
    return damaged(entry, "its data is in no image format that fpstation reads.")


def image_start(data: bytes) -> int | None:
    return next((at for at in range(_SEARCHED) if image_format(data[at : at + 32])), None)
