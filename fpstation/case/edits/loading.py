"""Edits that bring an impression, with its files, into the case."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from fpstation.case.edit import Change, Edit
from fpstation.case.edits.features import unpairing
from fpstation.case.edits.items import check_encloses, forgetting, free_label
from fpstation.case.item import Item, Role
from fpstation.case.origins import Found, Picture, SourceFile
from fpstation.case.records import sha256
from fpstation.case.state import Case
from fpstation.core import Impression, InputError, Landmark, Minutia
from fpstation.core.analysis import Analysis
from fpstation.core.plain import to_plain
from fpstation.core.wording import minutiae
from fpstation.imaging.adjustments import Adjustments

if TYPE_CHECKING:
    from fpstation.formats import Imported

T = TypeVar("T", Minutia, Landmark)

#: SQLite stores no value above a gigabyte.
_MOST_BYTES = 900 * 10**6


def add_item(
    case: Case,
    role: Role,
    impression: Impression,
    files: Sequence["Imported"] = (),
    *,
    subject: int | None = None,
    found: Found | None = None,
) -> Edit:
    """Add a mark or a print, keeping the files it came from. `created[0]` is its id."""
    ids = case.new_ids(1 + len(impression.minutiae) + len(impression.landmarks))
    label = free_label(case, Role(role), impression.label or role.capitalize())
    empty = Item(
        id=ids[0], serial=ids[0], role=Role(role), label=label, subject=subject, found=found
    )
    item, contents = _loaded(empty, impression, files, ids[1:], case.contents)
    text = f"Add {item.name}{_origin(item, files)}"
    return Edit(text, (Change(("items", item.id), None, item),), ids, contents)


def load_into(case: Case, item: int, impression: Impression, files: Sequence["Imported"]) -> Edit:
    """Make an item hold `impression`, as when an image is joined to its minutiae.

    Where that replaces its image, or all it had, it is another impression from then on: it counts
    as another print tried, and the conclusions about the former one are cleared.
    """
    old = case.item(item)
    ids = case.new_ids(1 + len(impression.minutiae) + len(impression.landmarks))
    if old.sheet:
        raise InputError(f"Nothing can be loaded into {old.name}: parts were cut from it.")
    new, contents = _loaded(old, impression, files, ids[1:], case.contents)
    if new.ids != old.ids:
        new = replace(new, deleted=())
    if (new.picture != old.picture) if old.picture else (old.minutiae and new.ids != old.ids):
        sources = _sources(files)
        label = free_label(case, old.role, impression.label or old.label, item)
        new = replace(new, serial=ids[0], label=label, sources=sources, proposals={})
        new = replace(new, description="", adjustments=Adjustments(), ridge_traces={})
        new = replace(new, print_view=None, cut_from=None, found=None)
        new = replace(new, reading=None, ppi_from_match=False, exhibit="", place="")
        text, rest = f"Replace {old.name} with {new.name}", forgetting(case, item)
    else:
        # What the examiner has recorded outweighs what the new file says or leaves out.
        stated = {k: v for k, v in vars(old.analysis).items() if v != getattr(Analysis, k)}
        new = replace(new, analysis=replace(new.analysis, **stated))
        if old.cut_from is not None:
            new = replace(new, region=old.region)
            check_encloses(new, new.region)
        text, rest = f"Load into {old.name}", unpairing(case, set(old.ids) - set(new.ids))
    changes = (Change(("items", item), old, new), *rest)
    return Edit(text + _origin(new, files), changes, ids, contents)


def _loaded(
    item: Item,
    impression: Impression,
    files: Sequence["Imported"],
    ids: Sequence[int],
    kept: Mapping[str, bytes],
) -> tuple[Item, dict[str, bytes]]:
    sources = _sources(files)
    contents = {source.sha256: file.data for source, file in zip(sources, files, strict=True)}
    picture = None
    if (image := impression.image) is not None:
        stored = image.dtype.newbyteorder("<")
        pixels = image.astype(stored, copy=False).tobytes()
        picture = Picture(sha256(pixels), image.shape, stored.str)
        derived = item.picture and (item.picture.box or item.picture.original)
        if item.picture and derived and np.array_equal(image, item.picture.pixels(kept)):
            picture = item.picture
        else:
            contents[picture.sha256] = pixels
    if any(len(data) > _MOST_BYTES for data in contents.values()):
        raise InputError(f"{item.label}: a case holds no file or image above 900 MB. Crop it.")
    count = len(impression.minutiae)
    loaded = replace(
        item,
        sources=(*item.sources, *(source for source in sources if source not in item.sources)),
        notes=impression.notes,
        doubts=impression.doubts,
        analysis=impression.analysis,
        picture=picture,
        width=impression.width,
        height=impression.height,
        ppi=impression.ppi,
        mirrored=impression.mirrored,
        region=impression.region,
        minutiae=_numbered(item.minutiae, impression.minutiae, ids[:count]),
        landmarks=_numbered(item.landmarks, impression.landmarks, ids[count:]),
    )
    return loaded, contents


def _numbered(old: Mapping[int, T], features: tuple[T, ...], ids: Sequence[int]) -> dict[int, T]:
    """Features keep their ids if they come back the same, but for being placed on an image."""
    same = [replace(f, x=0, y=0) for f in old.values()] == [replace(f, x=0, y=0) for f in features]
    return dict(zip(old if same else ids, features, strict=True))


def _sources(files: Sequence["Imported"]) -> tuple[SourceFile, ...]:
    return tuple(
        SourceFile(file.name, sha256(file.data), len(file.data), to_plain(file.options), file.index)
        for file in files
    )


def _origin(item: Item, files: Sequence["Imported"]) -> str:
    names = " and ".join(file.name for file in files)
    return f"{f' from {names}' if names else ''} ({minutiae(len(item.minutiae))})"
