"""Edits of a whole mark or print."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from fpstation.case.edit import Change, Edit, field_changes
from fpstation.case.edits.features import unpairing
from fpstation.case.item import Item, Picture, Role, SourceFile
from fpstation.case.records import sha256
from fpstation.case.state import Case
from fpstation.core import Impression, InputError, Landmark, Minutia
from fpstation.core.impression import checked_ppi
from fpstation.core.plain import to_plain
from fpstation.imaging.adjustments import Adjustments

if TYPE_CHECKING:
    from fpstation.formats import Imported

T = TypeVar("T", Minutia, Landmark)

#: SQLite stores no value above a gigabyte.
_MOST_BYTES = 900 * 10**6


def add_item(
    case: Case, role: Role, impression: Impression, files: Sequence["Imported"] = ()
) -> Edit:
    """Add a mark or a print, keeping the files it came from. `created[0]` is its id."""
    ids = case.new_ids(1 + len(impression.minutiae) + len(impression.landmarks))
    label = _free_label(case, Role(role), impression.label or role.capitalize())
    empty = Item(id=ids[0], serial=ids[0], role=Role(role), label=label)
    item, contents = _loaded(empty, impression, files, ids[1:])
    text = f"Add {item.name}{_origin(item, files)}"
    return Edit(text, (Change(("items", item.id), None, item),), ids, contents)


def load_into(case: Case, item: int, impression: Impression, files: Sequence["Imported"]) -> Edit:
    """Make an item hold `impression`, as when an image is joined to its minutiae.

    Where that replaces its image, or all it had, it is another impression from then on: it counts
    as another print tried, and the conclusions about the former one are cleared.
    """
    old = case.item(item)
    ids = case.new_ids(1 + len(impression.minutiae) + len(impression.landmarks))
    new, contents = _loaded(old, impression, files, ids[1:])
    if (new.picture != old.picture) if old.picture else (old.minutiae and new.ids != old.ids):
        sources = _sources(files)
        label = _free_label(case, old.role, impression.label or old.label, item)
        new = replace(new, serial=ids[0], label=label, sources=sources, proposals={})
        new = replace(new, description="", adjustments=Adjustments())
        text, rest = f"Replace {old.name} with {new.name}", _forgetting(case, item)
    else:
        text, rest = f"Load into {old.name}", unpairing(case, set(old.ids) - set(new.ids))
    changes = (Change(("items", item), old, new), *rest)
    return Edit(text + _origin(new, files), changes, ids, contents)


def remove_item(case: Case, item: int) -> Edit:
    """Its files and its runs stay in the case file, and a print still counts as tried."""
    old = case.item(item)
    return Edit(
        f"Remove {old.name}", (Change(("items", item), old, None), *_forgetting(case, item))
    )


def describe_item(
    case: Case, item: int, *, label: str | None = None, description: str | None = None
) -> Edit:
    old = case.item(item)
    label = old.label if label is None else _free_label(case, old.role, label.strip(), item)
    if not label:
        raise InputError(f"A {old.role} needs a label.")
    text = f"Describe {old.name}" if label == old.label else f"Rename {old.name} to “{label}”"
    description = old.description if description is None else description
    return _setting(text, old, label=label, description=description)


def set_ppi(case: Case, item: int, ppi: float, how: str = "") -> Edit:
    """`how` goes into the audit trail, such as "by ruler: 10 mm over 394 pixels"."""
    old, ppi = case.item(item), checked_ppi(ppi)
    text = f"Set the resolution of {old.name} to {ppi:.6g} ppi" + (f" ({how})" if how else "")
    return _setting(text, old, ppi=ppi)


def set_mirrored(case: Case, item: int, mirrored: bool) -> Edit:
    old = case.item(item)
    text = f"Treat {old.name} as {'mirrored' if mirrored else 'not mirrored'}"
    return _setting(text, old, mirrored=bool(mirrored))


def set_region(case: Case, item: int, polygon: Iterable[tuple[float, float]]) -> Edit:
    """An empty polygon clears the region of interest."""
    old, region = case.item(item), Impression(region=tuple(polygon)).region
    if 0 < len(region) < 3:
        raise InputError("A region of interest needs at least three corners.")
    text = f"{'Set' if region else 'Clear'} the region of interest of {old.name}"
    return _setting(text, old, region=region)


def set_adjustments(case: Case, item: int, adjustments: Adjustments) -> Edit:
    old = case.item(item)
    text = f"Adjust the display of {old.name}: {adjustments.describe()}"
    return _setting(text, old, adjustments=adjustments)


def _setting(text: str, item: Item, **fields: Any) -> Edit:
    return Edit(text, field_changes(("items", item.id), item, **fields))


def _loaded(
    item: Item, impression: Impression, files: Sequence["Imported"], ids: Sequence[int]
) -> tuple[Item, dict[str, bytes]]:
    sources = _sources(files)
    contents = {source.sha256: file.data for source, file in zip(sources, files, strict=True)}
    picture = None
    if (image := impression.image) is not None:
        stored = image.dtype.newbyteorder("<")
        pixels = image.astype(stored, copy=False).tobytes()
        picture = Picture(sha256(pixels), image.shape, stored.str)
        contents[picture.sha256] = pixels
    if any(len(data) > _MOST_BYTES for data in contents.values()):
        raise InputError(f"{item.label}: a case holds no file or image above 900 MB. Crop it.")
    count = len(impression.minutiae)
    loaded = replace(
        item,
        sources=(*item.sources, *(source for source in sources if source not in item.sources)),
        notes=impression.notes,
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
    count = len(item.minutiae)
    return f"{f' from {names}' if names else ''} ({count} minutia{'' if count == 1 else 'e'})"


def _free_label(case: Case, role: Role, label: str, own: int | None = None) -> str:
    """`label`, with a number if another item of that role has it: a report must tell them apart."""
    taken = {item.label for item in case.items.values() if item.role is role and item.id != own}
    candidates = (label, *(f"{label} ({n})" for n in range(2, len(taken) + 2)))
    return next(candidate for candidate in candidates if candidate not in taken)


def _forgetting(case: Case, item: int) -> tuple[Change, ...]:
    return tuple(
        Change(("comparisons", key), comparison, None)
        for key, comparison in case.comparisons.items()
        if str(item) in key.split(":")
    )
