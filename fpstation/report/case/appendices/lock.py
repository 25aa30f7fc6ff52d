"""Appendix F: what was changed after the analysis of a mark was locked."""

from typing import Any

from fpstation.case import Case, Feature, Flag, Item
from fpstation.core import Landmark
from fpstation.core.wording import signed
from fpstation.report.case.appendices.items import geometry
from fpstation.report.case.appendices.trail import line
from fpstation.report.case.words import when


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
        number = "" if flag is Flag.DELETED else f" {mark.ids.index(key) + 1}"
        return f"Minutia{number} {flag}"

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
        "changes": [line(change) for change in case.changes_after_lock(mark.id)],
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
