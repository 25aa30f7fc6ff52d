"""The appendix's account of the work: prints tried, the lock, the files, and the audit trail."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from itertools import groupby
from typing import Any

from fpstation.case import Feature, Flag, Item, Run, SourceFile, TrailEntry
from fpstation.core import Landmark, Origin
from fpstation.core.plain import to_plain
from fpstation.core.version import __version__
from fpstation.core.wording import calibrated_figure, counted, raw_figure, signed
from fpstation.formats import ReadOptions
from fpstation.report.case.subject import Subject
from fpstation.report.case.words import when

_ORIGINS = {
    Origin.EXAMINER: "marked by the examiner",
    Origin.IMPORTED: "imported",
    Origin.PROPOSED: "proposed by software and accepted by the examiner",
}


def record(subject: Subject) -> dict[str, Any]:
    case, run, settings = subject.case, subject.run, subject.result.settings
    return {
        "filed": subject.filed,
        "tried": case.prints_tried(subject.mark.id),
        "runs": list(_runs(subject)),
        "lock": _lock(subject),
        "items": [_item(item) for item in (subject.mark, subject.print)],
        "run": f"Run {run.number}, completed on {when(run.time)}",
        "seed": str(settings.seed),
        "settings": f"tolerance {settings.tolerance:g}; at most {settings.budget:,} particles",
        "parameters": [
            (r.model, ", ".join(f"{name}\u00a0{value:.6g}" for name, value in r.parameters.items()))
            for r in run.results
        ],
        "versions": ", ".join(f"{name} {version}" for name, version in run.versions.items()),
        "written_by": None if run.versions.get("fpstation") == __version__ else __version__,
        "command": (
            f"fpstation compare PRINT MARK --model {settings.model} --method {settings.method} "
            f"--seed {settings.seed} --tolerance {settings.tolerance!r} --budget {settings.budget}"
        ),
        "trail": [
            {"heading": heading, "entries": [_entry(entry) for entry in entries]}
            for heading, entries in groupby(case.trail, _sitting)
        ],
        "entries": len(case.trail),
        "head": case.head,
    }


def _runs(subject: Subject) -> Iterator[dict[str, Any]]:
    """Every run of the mark, so that no choice among prints, seeds or mark-ups is hidden."""
    case = subject.case
    runs = [run for run in case.runs.values() if run.inputs.mark.id == subject.mark.id]
    for run in sorted(runs, key=lambda run: (bool(_standing(subject, run)), -run.result.log10_lr)):
        calibrated, print = run.result.calibrated, run.inputs.print
        now = case.items.get(print.id)
        reported = run.number == subject.run.number
        yield {
            "reported": reported,
            "cells": [
                str(run.number),
                (now if now and now.serial == print.serial else print).label,
                run.result.model,
                raw_figure(run.result),
                calibrated_figure(calibrated) if calibrated else "none",
                "this report" if reported else _standing(subject, run),
            ],
        }


def _standing(subject: Subject, run: Run) -> str:
    case, mark, print = subject.case, run.inputs.mark, run.inputs.print
    if print.id not in case.items or case.items[print.id].serial != print.serial:
        return "print removed"
    if mark.serial != subject.mark.serial:
        return "mark replaced"
    if case.out_of_date(run):
        return "earlier mark-up"
    return "" if run is case.latest_run(mark.id, print.id) else "repeated later"


def _lock(subject: Subject) -> dict[str, Any] | None:
    case, mark = subject.case, subject.mark
    entry = case.lock_entry(mark.id)
    if entry is None:
        return None
    lock = case.locks[mark.id]
    then: dict[int, Feature] = {**lock.analysis.minutiae, **lock.analysis.landmarks}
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
    before, after = dict(_geometry(lock.analysis)), dict(_geometry(mark))
    differences += [(key, before[key], after[key]) for key in before if before[key] != after[key]]
    return {
        "time": when(entry.time),
        "entry": entry.number,
        "count": len(lock.analysis.minutiae),
        "print_seen": lock.print_seen,
        "changes": [_entry(change) for change in case.changes_after_lock(mark.id)],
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


def _geometry(item: Item) -> Iterator[tuple[str, str]]:
    yield "Image", f"{item.width} × {item.height} pixels" if item.picture else "none"
    yield "Resolution", f"{item.ppi:.6g} ppi" if item.ppi else "not stated; taken as 500 ppi"
    yield "Mirrored", "yes; reversed for the comparison" if item.mirrored else "no"


def _item(item: Item) -> dict[str, Any]:
    origins = Counter(minutia.origin for minutia in item.minutiae.values())
    marked = "; ".join(f"{count} {_ORIGINS[origin]}" for origin, count in origins.items())
    if item.proposals:
        marked += f". Not used: {counted(len(item.proposals), 'pending proposal')}"
    return {
        "facts": [
            *_geometry(item),
            ("Image adjustments", item.adjustments.describe()),
            ("Minutiae", marked),
        ],
        "notes": item.notes,
        "files": [
            {
                "role": item.role.capitalize(),
                "name": source.name,
                "size": counted(source.size, "byte"),
                "read": _reading(source),
                "sha256": source.sha256,
            }
            for source in item.sources
        ],
    }


def _reading(source: SourceFile) -> str:
    """The choices made in reading a file, where they were not the defaults."""
    usual = to_plain(ReadOptions())
    chosen = {"impression": source.index + 1} if source.index else {}
    chosen |= {name: value for name, value in source.options.items() if value != usual.get(name)}
    return ", ".join(f"{name} {value}".removesuffix(".0") for name, value in chosen.items())


def _sitting(entry: TrailEntry) -> str:
    moment = datetime.fromisoformat(entry.time)
    return f"{moment:%Y-%m-%d} ({moment.tzname()}), login {entry.account}"


def _entry(entry: TrailEntry) -> list[str]:
    return [str(entry.number), f"{datetime.fromisoformat(entry.time):%H:%M:%S}", entry.text]
