"""Appendix F: what was changed after a mark's analysis was locked, or a print or result seen."""

from collections.abc import Iterable, Sequence
from typing import Any

from fpstation.case import Case, Feature, Flag, Item, TrailEntry, standing
from fpstation.core import Landmark
from fpstation.core.wording import signed
from fpstation.report.case.appendices.items import geometry
from fpstation.report.case.appendices.trail import line
from fpstation.report.case.words import when


def after_result(case: Case, mark: Item, prints: Iterable[Item]) -> list[list[str]]:
    entries = {e.number: e for p in prints for e in case.edits_after_result(mark.id, p.id)}
    return _lines([entries[number] for number in sorted(entries)])


def with_print(case: Case, mark: Item) -> list[list[str]]:
    entries = {e.number: e for each in case.changes_with_print(mark.id) for e in each.entries}
    return [line(entries[number]) for number in sorted(entries)]


def _lines(entries: Sequence[TrailEntry]) -> list[list[str]]:
    """A slip that was undone is listed here, though page one passes over it."""
    kept = {entry.number for entry in standing(entries)}
    return [line(each, "" if each.number in kept else " [no longer stands]") for each in entries]


def lock(case: Case, mark: Item) -> dict[str, Any] | None:
    entry = case.lock_entry(mark.id)
    if entry is None:
        return None
    made = case.locks[mark.id]
    then: dict[int, Feature] = {**made.analysis.minutiae, **made.analysis.landmarks}
    now: dict[int, Feature] = {**mark.minutiae, **mark.landmarks}

    def name(key: int, flag: Flag) -> str:
        feature = now.get(key) or then[key]
        if isinstance(feature, Landmark):
            return f"{feature.kind.capitalize()} {flag}"
        return f"Minutia {(mark if key in now else made.analysis).number(key)} {flag}"

    differences = [
        (name(key, flag), _feature(then.get(key)), _feature(now.get(key)))
        for key, flag in case.flags(mark.id).items()
    ]
    before, after = dict(geometry(made.analysis)), dict(geometry(mark))
    differences += [(key, before[key], after[key]) for key in before if before[key] != after[key]]
    return {
        "time": when(entry.time),
        "entry": entry.number,
        "count": len(made.analysis.minutiae),
        "print_seen": made.print_seen,
        "view": case.print_view(mark.id),
        "changes": _lines(case.changes_after_lock(mark.id)),
        "differences": differences,
    }


def _feature(feature: Feature | None) -> str:
    if feature is None:
        return "–"
    place = f"at {signed(feature.x, 1)}, {signed(feature.y, 1)}"
    if isinstance(feature, Landmark):
        return f"{feature.kind} {place}"
    note = f", “{feature.note}”" if feature.note else ""
    return f"{feature.type} {place}, {feature.angle:.0f}°, {feature.confidence}{note}"
