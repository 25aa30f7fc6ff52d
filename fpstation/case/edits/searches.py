"""Entering the search of a collection, and the prints that it found."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from fpstation.case.edit import Change, Edit
from fpstation.case.edits.loading import add_item
from fpstation.case.item import Role
from fpstation.case.origins import Found, Hit, SearchRecord
from fpstation.case.state import Case
from fpstation.core import Impression, InputError
from fpstation.core.wording import counted, signed

if TYPE_CHECKING:
    from fpstation.formats import Imported


def record_search(
    case: Case, mark: int, collection: str, searched: int, hits: Iterable[tuple[str, float]]
) -> Edit:
    """Keep a search, whose prints all count as tried. `created[0]` is its id.

    `hits` are the best prints' names and raw figures, the best first.
    """
    item, (key,) = case.item(mark, Role.MARK), case.new_ids(1)
    kept = tuple(Hit(str(name), float(figure)) for name, figure in hits)
    text = f"Search {counted(searched, 'print')} of {collection} for {item.name}"
    if kept:
        text += f": the best is {kept[0].name}, raw log₁₀ Λ = {signed(kept[0].log10_lr)}"
    record = SearchRecord(item.serial, str(collection), int(searched), kept)
    return Edit(text, (Change(("searches", key), None, record),), (key,), undoable=False)


def add_found_print(
    case: Case, search: int, place: int, impression: Impression, files: Sequence["Imported"] = ()
) -> Edit:
    """Add the hit at `place`, from 0, as a print. `created[0]` is its id."""
    record = case.searches.get(search)
    if record is None or not 0 <= place < len(record.hits):
        raise InputError("That print is not among the results of a search in this case.")
    edit = add_item(case, Role.PRINT, impression, files, found=Found(search, place))
    text = f"{edit.text}, number {place + 1} in a search of {counted(record.searched, 'print')}"
    return replace(edit, text=text)
