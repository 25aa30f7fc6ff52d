"""Correcting a photograph that was taken at an angle."""

from collections.abc import Iterator
from dataclasses import replace

from fpstation.case.carrying import Carrier
from fpstation.case.edit import Change, Edit, field_changes
from fpstation.case.edits.discrepancies import moving_discrepancies
from fpstation.case.item import PLACED_FIELDS, Item
from fpstation.case.origins import Picture
from fpstation.case.outline import box_around
from fpstation.case.records import sha256
from fpstation.case.state import Case
from fpstation.core import InputError
from fpstation.imaging.perspective import Perspective, Point, Rectangle


def planned(case: Case, item: int, rectangle: Rectangle) -> Perspective:
    """The correction that a rectangle on the original photograph gives, if it can be made."""
    whole = case.lift_of(case.item(item))
    if whole.picture is None:
        raise InputError(f"There is no image of {whole.name} to correct.")
    height, width = whole.picture.uncorrected.shape[:2]
    perspective = Perspective.of(rectangle, width, height)
    perspective.check_holds(marked_places(case, whole))
    return perspective


def marked_places(case: Case, whole: Item) -> list[Point]:
    """Where the marks or fingers of a photograph lie, as far as is known, in the original."""
    return [at for each in case.cut_from(whole.id) or (whole,) for at in each.places_on_original]


def correct_perspective(case: Case, item: int, rectangle: Rectangle) -> Edit:
    """Correct a whole lift or card with all its parts, from a rectangle on its original.

    A second correction starts from the original again, so that nothing is resampled twice.
    """
    whole, perspective = case.lift_of(case.item(item)), planned(case, item, rectangle)
    if whole.picture is None or whole.perspective == perspective:
        return Edit("")
    original = whole.picture.uncorrected
    image = perspective.warped(original.pixels(case.contents))
    pixels = image.tobytes()
    picture = Picture(sha256(pixels), image.shape, original.dtype, None, original, perspective)
    changes: list[Change] = []
    items = whole, *case.cut_from(whole.id)
    for old in items:
        assert old.picture is not None
        new = _boxed_like(old.picture, picture)
        changes += _changes(old, replace(old.carried_to(new), ppi_from_match=False))
        changes += moving_discrepancies(case, old.id, Carrier(old.picture, new).place)
    text = f"Correct the perspective of {whole.name} {perspective.describe()}"
    if any(each.adjustments.notches for each in items):
        text += "; the notches no longer fit, and are removed"
    return Edit(text, tuple(changes), contents={picture.sha256: pixels})


def _boxed_like(old: Picture, whole: Picture) -> Picture:
    """The part of the corrected picture that shows what `old` did."""
    if old.box is None:
        return whole
    width, height = old.box[2] - old.box[0], old.box[3] - old.box[1]
    corners = Carrier(old, whole).polygon([(0, 0), (width, 0), (width, height), (0, height)])
    return replace(whole, box=box_around(corners, 0, whole.shape[1], whole.shape[0]))


def _changes(old: Item, new: Item) -> Iterator[Change]:
    """Feature by feature, as the trail's readers expect."""
    path = "items", old.id
    names = "picture", "width", "height", "ppi", "ppi_from_match", "region", "analysis"
    yield from field_changes(path, old, **{n: getattr(new, n) for n in (*names, "adjustments")})
    for name in PLACED_FIELDS:
        for key, before in getattr(old, name).items():
            yield Change((*path, name, key), before, getattr(new, name)[key])
