"""Cutting the marks out of a lift, and the fingers out of a scanned card."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from fpstation.case.edit import Change, Edit, field_changes
from fpstation.case.edits.casework import together
from fpstation.case.edits.items import free_label
from fpstation.case.edits.subjects import finger_label
from fpstation.case.item import FEATURE_FIELDS, Item, Role
from fpstation.case.outline import Polygon, as_polygon, box_around, encloses
from fpstation.case.state import Case
from fpstation.core import InputError
from fpstation.core.analysis import Analysis

#: A mark keeps this share of its size around it, so that its outline can be widened later.
_MARGIN = 0.15
_LEAST_SIDE = 16
#: What is recorded about a lift or a card in these fields is true of each of its parts.
_INHERITED = ("substrate", "development", "tonal_reversal", "possibly_mirrored")


@dataclass(frozen=True)
class Cutout:
    """An outline in the pixels of the lift or card. With no label, one is made up.

    It is `proposed` if the software drew it.
    """

    outline: Polygon
    label: str = ""
    analysis: Analysis = field(default_factory=Analysis)
    proposed: bool = False


def cut_out(case: Case, item: int, cutouts: Sequence[Cutout], subject: int | None = None) -> Edit:
    """Make an item of each outline, with the features inside it. `created[0]` is the first.

    The source becomes a sheet, unless it has been worked on as a mark or a print itself: such work
    must stay in view.
    """
    source = case.item(item)
    if source.picture is None or source.cut_from is not None:
        raise InputError(f"Parts can be cut only from a whole image, which {source.name} is not.")
    if not cutouts:
        return Edit("")
    subject = (subject or source.subject) if source.role is Role.PRINT else None
    worked_on = (
        item in case.locks
        or any(source.serial in (mark, *prints) for mark, prints in case.history.tried.items())
        or any(str(item) in key.split(":") for key in case.comparisons)
    )
    makes = [partial(_cut, source=source, cutout=each, subject=subject) for each in cutouts]
    parts = together(case, "", *makes)
    names = ", ".join(change.after.name for change in parts.changes)
    sheet = field_changes(("items", item), source, sheet=not worked_on)
    how = ", as the software outlined" * all(each.proposed for each in cutouts)
    text = f"Cut {names} from “{source.label}”{how}"
    return replace(parts, text=text, changes=parts.changes + sheet)


def _cut(case: Case, source: Item, cutout: Cutout, subject: int | None) -> Edit:
    assert source.picture is not None
    outline, (height, width) = as_polygon(cutout.outline), source.picture.shape[:2]
    if len(outline) < 3:
        raise InputError("An outline needs at least three corners.")
    left, top, right, bottom = box_around(outline, 0, width, height)
    if min(right - left, bottom - top) < _LEAST_SIDE:
        raise InputError(
            f"An outline must take in at least {_LEAST_SIDE} pixels of the image each way."
        )
    if source.role is Role.MARK:
        left, top, right, bottom = box_around(outline, _MARGIN, width, height)
    key = last = case.next_id
    features = {}
    for name in FEATURE_FIELDS:
        inside = [f for f in getattr(source, name).values() if encloses(outline, f.x, f.y)]
        moved = (replace(f, x=f.x - left, y=f.y - top) for f in inside)
        features[name] = dict(enumerate(moved, last + 1))
        last += len(inside)
    stated = cutout.analysis
    inherited = {n: getattr(stated, n) or getattr(source.analysis, n) for n in _INHERITED}
    label = cutout.label.strip() or f"{source.label} {len(case.cut_from(source.id)) + 1}"
    if subject and not cutout.label.strip():
        label = finger_label(case.subject(subject), stated, label)
    part = Item(
        id=key,
        serial=key,
        role=source.role,
        label=free_label(case, source.role, label),
        sources=source.sources,
        notes=source.notes,
        doubts=source.doubts,
        picture=replace(source.picture, box=(left, top, right, bottom)),
        width=right - left,
        height=bottom - top,
        ppi=source.ppi,
        mirrored=source.mirrored,
        region=tuple((x - left, y - top) for x, y in outline),
        analysis=replace(stated, **inherited),
        subject=case.subject(subject).id if subject else None,
        cut_from=source.id,
        reading=source.reading,
        ppi_from_match=source.ppi_from_match,
        **features,  # type: ignore[arg-type]
    )
    return Edit("", (Change(("items", key), None, part),), tuple(range(key, last + 1)))
