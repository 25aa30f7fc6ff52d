"""Edits of a whole mark or print."""

from collections.abc import Iterable
from typing import Any

from fpstation.case.edit import Change, Edit, field_changes
from fpstation.case.item import Item, Role
from fpstation.case.outline import Polygon, as_polygon, encloses
from fpstation.case.state import Case
from fpstation.core import InputError
from fpstation.core.impression import checked_ppi
from fpstation.imaging.adjustments import Adjustments


def remove_item(case: Case, item: int) -> Edit:
    """Its files and its runs stay in the case file, and a print still counts as tried."""
    old = case.item(item)
    if parts := case.cut_from(item):
        raise InputError(f"Remove {parts[0].name} first: it was cut from {old.name}.")
    changes = (Change(("items", item), old, None), *forgetting(case, item))
    return Edit(f"Remove {old.name}", changes)


def describe_item(
    case: Case,
    item: int,
    *,
    label: str | None = None,
    description: str | None = None,
    **whence: str,
) -> Edit:
    """`whence` are `exhibit` and `place`. For a mark on a lift, they are the lift's."""
    old = case.item(item)
    label = old.label if label is None else free_label(case, old.role, label.strip(), item)
    if not label:
        raise InputError(f"A {old.role} needs a label.")
    text = f"Describe {old.name}" if label == old.label else f"Rename {old.name} to “{label}”"
    description = old.description if description is None else description
    own = _setting("", old, label=label, description=description).changes
    of_lift = _setting("", case.lift_of(old), **whence).changes
    text += "".join(f"; {path[-1]} “{new}”" for path, _, new in of_lift)
    return Edit(text, own + of_lift)


def set_ppi(case: Case, item: int, ppi: float, how: str = "") -> Edit:
    """`how` goes into the audit trail, such as "by ruler: 10 mm over 394 pixels"."""
    old, ppi = case.item(item), checked_ppi(ppi)
    text = f"Set the resolution of {old.name} to {ppi:.6g} ppi" + (f" ({how})" if how else "")
    return _with_parts(case, text, old, ppi=ppi, ppi_from_match=False)


def set_mirrored(case: Case, item: int, mirrored: bool) -> Edit:
    old = case.item(item)
    text = f"Treat {old.name} as {'mirrored' if mirrored else 'not mirrored'}"
    return _with_parts(case, text, old, mirrored=bool(mirrored))


def set_region(case: Case, item: int, polygon: Iterable[tuple[float, float]]) -> Edit:
    """An empty polygon clears the region of interest."""
    old, region = case.item(item), as_polygon(polygon)
    if 0 < len(region) < 3:
        raise InputError("A region of interest needs at least three corners.")
    text = f"{'Set' if region else 'Clear'} the region of interest of {old.name}"
    if old.cut_from is not None and region:
        check_encloses(old, region)
        kept = {key: m for key, m in old.proposals.items() if encloses(region, m.x, m.y)}
        return _setting(text, old, region=region, proposals=kept)
    if old.cut_from is not None and old.role is Role.MARK:
        raise InputError(
            f"The outline of {old.name} tells it from the others on its lift: keep one."
        )
    return _setting(text, old, region=region)


def set_adjustments(case: Case, item: int, adjustments: Adjustments) -> Edit:
    old = case.item(item)
    text = f"Adjust the image of {old.name}: {adjustments.describe()}"
    return _setting(text, old, adjustments=adjustments)


def _setting(text: str, item: Item, **fields: Any) -> Edit:
    return Edit(text, field_changes(("items", item.id), item, **fields))


def _with_parts(case: Case, text: str, item: Item, **fields: Any) -> Edit:
    """What is true of a lift or a card is true of the parts that were cut from it."""
    each = (item, *case.cut_from(item.id))
    return Edit(text, tuple(c for one in each for c in _setting(text, one, **fields).changes))


def check_encloses(item: Item, outline: Polygon) -> None:
    outside = [key for key, m in item.minutiae.items() if not encloses(outline, m.x, m.y)]
    if outline and outside:
        numbers = ", ".join(str(item.number(key)) for key in outside)
        raise InputError(f"These minutiae would lie outside the outline of {item.name}: {numbers}.")


def free_label(case: Case, role: Role, label: str, own: int | None = None) -> str:
    """`label`, with a number if another item of that role has it: a report must tell them apart."""
    taken = {item.label for item in case.items.values() if item.role is role and item.id != own}
    candidates = (label, *(f"{label} ({n})" for n in range(2, len(taken) + 2)))
    return next(candidate for candidate in candidates if candidate not in taken)


def forgetting(case: Case, item: int) -> tuple[Change, ...]:
    """The changes that clear the pairs and conclusions about an item or a subject."""
    return tuple(
        Change(("comparisons", key), comparison, None)
        for key, comparison in case.comparisons.items()
        if str(item) in key.split(":")
    )
