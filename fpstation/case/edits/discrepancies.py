"""Edits of the places where the examiner sees a mark and a print differ."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import replace
from string import ascii_uppercase

from fpstation.case.details import Discrepancy, Place
from fpstation.case.edit import Change, Edit
from fpstation.case.edits.casework import comparing
from fpstation.case.item import Item
from fpstation.case.state import Case
from fpstation.core import InputError
from fpstation.core.minutia import finite


def add_discrepancy(
    case: Case,
    mark: int,
    print: int,
    note: str,
    on_mark: Place | None = None,
    on_print: Place | None = None,
) -> Edit:
    """It takes the first letter that is free in this comparison."""
    taken = {each.letter for each in case.comparison(mark, print).discrepancies}
    letters = (letter * count for count in itertools.count(1) for letter in ascii_uppercase)
    letter = next(each for each in letters if each not in taken)
    return set_discrepancy(case, mark, print, Discrepancy(letter, note, on_mark, on_print))


def set_discrepancy(case: Case, mark: int, print: int, new: Discrepancy) -> Edit:
    """Put a discrepancy in place of any that has its letter."""
    inputs = case.inputs(mark, print)
    new = Discrepancy(
        new.letter,
        " ".join(new.note.split()),
        _checked(inputs.mark, new.on_mark),
        _checked(inputs.print, new.on_print),
    )
    if new.on_mark is None and new.on_print is None:
        raise InputError("A discrepancy needs a place on the mark or on the print.")
    stated = {each.letter: each for each in case.comparison(mark, print).discrepancies}
    old = stated.get(new.letter)
    verb = "Mark" if old is None else "Place" if old.note == new.note else "Describe"
    text = f"{verb} discrepancy {new.letter} between {inputs.mark.name} and {inputs.print.name}"
    text += f": {new.note}" if new.note and verb != "Place" else ""
    return _stating(text, case, mark, print, (stated | {new.letter: new}).values())


def delete_discrepancy(case: Case, mark: int, print: int, letter: str) -> Edit:
    """The others keep their letters, by which the grounds may cite them."""
    inputs = case.inputs(mark, print)
    kept = (each for each in case.comparison(mark, print).discrepancies if each.letter != letter)
    text = f"Delete discrepancy {letter} between {inputs.mark.name} and {inputs.print.name}"
    return _stating(text, case, mark, print, kept)


def moving_discrepancies(
    case: Case, item: int, moved: Callable[[Place], Place]
) -> tuple[Change, ...]:
    """The changes that carry the discrepancies on an item along when its pixels move."""
    role = case.item(item).role

    def carried(each: Discrepancy) -> Discrepancy:
        if (place := each.place(role)) is None:
            return each
        x, y = moved(place)
        return each.placed(role, (float(x), float(y)))

    return tuple(
        Change(
            ("comparisons", key),
            old,
            replace(old, discrepancies=tuple(map(carried, old.discrepancies))),
        )
        for key, old in case.comparisons.items()
        if old.discrepancies and str(item) in key.split(":")
    )


def _stating(text: str, case: Case, mark: int, print: int, stated: Iterable[Discrepancy]) -> Edit:
    ordered = sorted(stated, key=lambda each: (len(each.letter), each.letter))
    return comparing(text, case, mark, print, discrepancies=tuple(ordered))


def _checked(item: Item, place: Place | None) -> Place | None:
    if place is None:
        return None
    x, y = (finite("the place of a discrepancy", each) for each in place)
    if item.picture and not (-1 < x < (item.width or 0) and -1 < y < (item.height or 0)):
        raise InputError(f"A discrepancy must lie on the image of {item.name}.")
    return x, y
