"""Cautions about how the mark was read, how the print was found, and how minutiae were marked."""

from fpstation.case.cautioning.words import raw
from fpstation.case.item import Item
from fpstation.case.run import Run
from fpstation.case.state import Case
from fpstation.core import Notice
from fpstation.core.wording import counted, signed


def other_reading(case: Case, run: Run) -> Notice | None:
    if (reading := run.result.other_reading) is None:
        return None
    found = f"Read {reading.words}, this mark would match ({raw(reading.log10_lr)})."
    if case.pending_reading(run):
        return Notice(
            "reading_pending",
            f"{found} No verbal statement is given until that reading is applied or dismissed.",
        )
    return Notice("reading_dismissed", f"{found} The examiner dismissed that reading.")


def applied_reading(mark: Item) -> Notice | None:
    if mark.reading is None:
        return None
    message = (
        f"The mark was read {mark.reading.words}. That reading was found by trying several against "
        f"print “{mark.reading.against}”."
    )
    if mark.ppi_from_match:
        message += f" Its scale, {mark.ppi:.4g} ppi, was estimated from the match, not measured."
    return Notice("reading_applied", message)


def search(case: Case, mark: int, print: int) -> Notice | None:
    found = case.item(print).found
    record = case.searches.get(found.search) if found else None
    if not (found and record):
        return None
    ours = record.mark == case.item(mark).serial
    message = f"The print was found by searching {counted(record.searched, 'print')}"
    message += "." if ours else " for another mark."
    if ours and (other := record.best_other(found.place)):
        own = signed(record.hits[found.place].log10_lr, 1)
        message += f" The best of the others had {raw(other.log10_lr)}, against {own} for this one."
    return Notice("found_by_search", message)


def unchecked(case: Case, mark: int, print: int, run: Run | None) -> Notice | None:
    counts = _flagged(case, mark, print, run, "unchecked")
    message = f"Proposals that were accepted unchecked are among the minutiae: {counts}."
    return Notice("unchecked", message) if counts else None


def on_reconstruction(case: Case, mark: int, print: int, run: Run | None) -> Notice | None:
    counts = _flagged(case, mark, print, run, "on_reconstruction")
    message = (
        "Some minutiae were placed or proposed on a reconstruction, which can draw ridges where "
        f"there are none: {counts}."
    )
    return Notice("on_reconstruction", message) if counts else None


def _flagged(case: Case, mark: int, print: int, run: Run | None, flag: str) -> str:
    """Such as "3 of the mark’s 12 (2 paired)"."""
    phrases = []
    for item in (case.item(mark), case.item(print)):
        rows = {row for row, each in enumerate(item.minutiae.values()) if getattr(each, flag)}
        phrase = f"{len(rows)} of the {item.role}’s {len(item.minutiae)}"
        if run and not run.brief:
            paired = sum(getattr(pair, item.role) in rows for pair in run.result.matching)
            phrase += f" ({paired} paired)"
        phrases += [phrase] if rows else []
    return " and ".join(phrases)
