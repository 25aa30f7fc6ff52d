"""Image files as entries, and the decoding of the images inside other files."""

from collections.abc import Sequence
from dataclasses import replace

from fpstation.core import Impression, InputError
from fpstation.formats.entry import FileEntry
from fpstation.formats.geometry import noted
from fpstation.formats.images.isolation import Page, decode_all
from fpstation.formats.resolution import agree

_USUAL_PPI = (500, 1000)


def read(data: bytes, name: str) -> list[FileEntry]:
    (pages,) = decode_all([data])
    if isinstance(pages, InputError):
        raise pages
    return [
        FileEntry(
            Impression(ppi=page.ppi, image=page.pixels, label=name, notes=page.notes),
            title=f"Page {number}" if len(pages) > 1 else "",
            aspect=page.aspect,
            exif_orientation=page.exif_orientation,
        )
        for number, page in enumerate(pages, 1)
    ]


def decoded(entries: Sequence[FileEntry]) -> list[FileEntry]:
    """The entries with their payloads decoded. One that fails keeps its minutiae, and says why."""
    payloads = list({entry.payload: None for entry in entries if entry.payload is not None})
    outcomes = dict(zip(payloads, decode_all(payloads), strict=True))
    return [e if e.payload is None else _with_image(e, outcomes[e.payload]) for e in entries]


def _with_image(entry: FileEntry, outcome: list[Page] | InputError) -> FileEntry:
    stated = entry.stated
    if isinstance(outcome, InputError):
        return damaged(entry, str(outcome))
    page = outcome[0]
    height, width = page.pixels.shape[:2]
    if stated.width and (width, height) != (stated.width, stated.height):
        stated = noted(
            stated,
            f"The record states {stated.width} × {stated.height} pixels, but its image has "
            f"{width} × {height}. Check the resolution and the minutiae against the image.",
        )
    # The record has the say: the tags inside such images are often left-overs of an encoder.
    meant = page.ppi and any(agree(page.ppi, usual) for usual in _USUAL_PPI)
    if page.ppi and meant and not (stated.ppi and agree(page.ppi, stated.ppi)):
        used = f"{stated.ppi:g} ppi" if stated.ppi else "no resolution"
        stated = noted(
            stated, f"The record states {used}; the image's own tag, {page.ppi:g} ppi, is not used."
        )
    return replace(entry, stated=replace(stated, image=page.pixels), payload=None)


def damaged(entry: FileEntry, cause: str) -> FileEntry:
    stated = noted(entry.stated, f"The image is unread: {cause}")
    return replace(entry, stated=stated, payload=None, damage=cause)
