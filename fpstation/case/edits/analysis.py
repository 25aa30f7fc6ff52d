"""Edits of a mark's analysis, and the record of whether a print was in view meanwhile."""

from dataclasses import replace

from fpstation.case.edit import Change, Edit, field_changes
from fpstation.case.item import Item, PrintView, Role
from fpstation.case.lock import Lock
from fpstation.case.state import Case
from fpstation.core import InputError
from fpstation.core.analysis import Analysis

_LONGEST_QUOTED = 60


def set_analysis(
    case: Case, item: int, analysis: Analysis, print_hidden: bool | None = None
) -> Edit:
    """`print_hidden` says whether the print is out of view just now, where that is known."""
    old = case.item(item)
    new = {name: v for name, v in vars(analysis).items() if v != getattr(old.analysis, name)}
    if not new:
        return Edit("")
    words = ", ".join(
        name.replace("_", " ") + ("" if len(str(v)) > _LONGEST_QUOTED else f": {_shown(v)}")
        for name, v in new.items()
    )
    view = _view(case, old, print_hidden)
    changes = field_changes(("items", item), old, analysis=analysis, print_view=view)
    return Edit(f"Record the analysis of {old.name} ({words})", changes)


def note_print_shown(case: Case, mark: int) -> Edit:
    """Record that a print is on the screen beside a mark. Only the first time makes an entry."""
    if mark in case.print_shown:
        return Edit("")
    text = f"Show a print beside {case.item(mark, Role.MARK).name} for the first time"
    return Edit(text, (Change(("print_shown", mark), None, True),), undoable=False)


def lock(case: Case, mark: int, print_hidden: bool | None = None) -> Edit:
    """Record a mark's analysis as it stands. This happens once, and cannot be undone."""
    item = case.item(mark, Role.MARK)
    if mark in case.locks:
        raise InputError(f"The analysis of {item.name} is already locked.")
    view = _view(case, item, print_hidden)
    made = Lock(replace(item, proposals={}, print_view=view), case.print_seen)
    when = "after a print had been loaded" if made.print_seen else "before any print was loaded"
    text = f"Lock the analysis of {item.name}, {when}"
    text += f"; {view}" if view and made.print_seen else ""
    return Edit(text, (Change(("locks", mark), None, made),), undoable=False)


def _view(case: Case, item: Item, hidden: bool | None) -> PrintView | None:
    """The most that the examiner has seen of a print at any step of the analysis."""
    if item.role is not Role.MARK:
        return None
    if not case.print_seen:
        return PrintView.NEVER_SHOWN
    if hidden is None:
        # An earlier claim that the print was out of view cannot be extended to this step.
        return item.print_view if item.print_view is PrintView.VISIBLE else None
    if item.print_view is PrintView.VISIBLE or (not hidden and case.prints):
        return PrintView.VISIBLE
    # Format 1 kept no record of what was on the screen, and its window could not hide a print.
    unrecorded = case.history.of("items", item.id)[0].format == 1
    shown = item.id in case.print_shown or item.serial in case.history.tried or unrecorded
    return PrintView.HIDDEN if shown else PrintView.NEVER_SHOWN


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "not recorded" if value in (None, "") else str(value)
