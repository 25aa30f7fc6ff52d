"""Appendices E to G, I and J: what was done, to what, and by whom."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime
from itertools import groupby
from typing import Any

from fpstation.case import (
    Case,
    Feature,
    Flag,
    Item,
    Opinion,
    Run,
    SourceFile,
    TrailEntry,
    differences,
    standing,
    verifier_case,
)
from fpstation.core import Landmark, Origin
from fpstation.core.plain import to_plain
from fpstation.core.wording import calibrated_figure, counted, noun, raw_figure, signed
from fpstation.formats import ReadOptions
from fpstation.report.case.reported import ReportedPair
from fpstation.report.case.words import ranges, shortened, when

# E: the runs of a mark, so that no choice among prints, seeds or mark-ups is hidden.


_MOST_HITS = 5


def tried(
    case: Case, mark: Item, pairs: Collection[ReportedPair], most_others: int
) -> dict[str, Any]:
    """Every run of the `pairs` is listed, and the highest `most_others` of the rest."""
    numbers = (number for each in case.history.runs.get(mark.id, {}).values() for number in each)
    runs = sorted((case.runs[number] for number in numbers), key=lambda run: -run.result.log10_lr)
    covered = {pair.print.id for pair in pairs}
    unlisted = [run for run in runs if run.inputs.print.id not in covered][most_others:]
    left_out = {run.number for run in unlisted}
    shown = {pair.run.number for pair in pairs if pair.run}
    return {
        "prints": counted(case.prints_tried(mark.id), "print"),
        "fingers": case.tried_in_words(mark.id),
        "searches": [
            {
                "collection": search.collection,
                "searched": counted(search.searched, "print"),
                "leads": case.lead_names(key) if search.leads else None,
                "hits": [(hit.name, signed(hit.log10_lr)) for hit in search.hits[:_MOST_HITS]],
            }
            for key, search in case.searches_of(mark.id).items()
        ],
        "runs": [
            {"reported": run.number in shown, "cells": _cells(case, run, run.number in shown)}
            for run in runs
            if run.number not in left_out
        ],
        "unlisted": len(unlisted),
        "highest_unlisted": signed(unlisted[0].result.log10_lr) if unlisted else None,
    }


def _cells(case: Case, run: Run, reported: bool) -> list[str]:
    calibrated, print = run.result.calibrated, run.inputs.print
    now = case.items.get(print.id)
    unearned = "no correspondence, " if calibrated and calibrated.unearned else ""
    return [
        str(run.number),
        shortened((now if now and now.serial == print.serial else print).label),
        run.result.model,
        raw_figure(run.result),
        f"{unearned}{calibrated_figure(calibrated)}" if calibrated else "none",
        "this report" if reported else _standing(case, run),
    ]


def _standing(case: Case, run: Run) -> str:
    mark, print = run.inputs.mark, run.inputs.print
    if print.id not in case.items or case.items[print.id].serial != print.serial:
        return "print removed"
    if mark.serial != case.item(mark.id).serial:
        return "mark replaced"
    if case.out_of_date(run):
        return "earlier mark-up"
    return "" if run is case.latest_run(mark.id, print.id) else "repeated"


# F: what was changed after a mark's analysis was locked, or a print or a result was seen.


def after_result(case: Case, mark: Item, prints: Iterable[Item]) -> list[list[str]]:
    entries = {e.number: e for p in prints for e in case.edits_after_result(mark.id, p.id)}
    return _undone_marked([entries[number] for number in sorted(entries)])


def with_print(case: Case, mark: Item) -> list[list[str]]:
    entries = {e.number: e for each in case.changes_with_print(mark.id) for e in each.entries}
    return [line(entries[number]) for number in sorted(entries)]


def _undone_marked(entries: Sequence[TrailEntry]) -> list[list[str]]:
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
        "changes": _undone_marked(case.changes_after_lock(mark.id)),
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


# G: each mark and print, what was done to its image, and its files.


#: These options of a reader are not choices of the examiner's.
_INTERNAL = ("insist", "as_release_1", "as_release_1_1")
_NOTCHED = ". A notch can also weaken ridges of the background’s spacing and direction."
_ORIGINS = {
    Origin.EXAMINER: "marked by the examiner",
    Origin.IMPORTED: "imported",
    Origin.PROPOSED: "proposed by software and accepted by the examiner",
}


def geometry(item: Item) -> Iterator[tuple[str, str]]:
    yield "Image", f"{item.width} × {item.height} pixels" if item.picture else "none"
    how = ", estimated from a match and not measured" * item.ppi_from_match
    yield "Resolution", f"{item.ppi:.6g} ppi{how}" if item.ppi else "not stated; taken as 500 ppi"
    yield "Mirrored", "yes; reversed for the comparison" if item.mirrored else "no"


def described(case: Case, item: Item) -> dict[str, Any]:
    return {
        "title": f"{item.role.capitalize()} “{item.label}”",
        "facts": [("Image", _image(item)), *_handling(case, item), *_mark_up(item)],
        "reconstructed": any(each.on_reconstruction for each in item.minutiae.values()),
        "steps": [line(entry) for entry in case.adjustment_history(item.id)],
        "notes": list(dict.fromkeys((*item.doubts, *item.notes))),
        "files": [
            {
                "name": source.name,
                "size": counted(source.size, "byte"),
                "read": _reading(source),
                "sha256": source.sha256,
            }
            for source in item.sources
        ],
    }


def _image(item: Item) -> str:
    size, resolution, _ = (value for _, value in geometry(item))
    mirrored = "mirrored, and reversed for the comparison" if item.mirrored else "not mirrored"
    return f"{size}; {'' if item.ppi else 'resolution '}{resolution}; {mirrored}"


def _handling(case: Case, item: Item) -> Iterator[tuple[str, str]]:
    if item.picture and item.perspective:
        height, width = item.picture.uncorrected.shape[:2]
        kept = f"The original, of {width} × {height} pixels, is kept in the case."
        yield "Perspective", f"corrected {item.perspective.describe()}. {kept}"
    if item.picture and item.picture.box:
        left, top, right, bottom = item.picture.box
        source = case.items.get(item.cut_from or 0)
        whole = f"“{source.label}”" if source else "a larger image"
        yield "Cut from", f"{whole}, x {left} to {right} and y {top} to {bottom}"
    if reading := item.reading:
        yield "Other reading", f"{reading.words}; found from the match with “{reading.against}”"
    if item.picture:
        yield (
            "Image adjustments",
            item.adjustments.describe() + _NOTCHED * bool(item.adjustments.notches),
        )


def _mark_up(item: Item) -> Iterator[tuple[str, str]]:
    origins = Counter(minutia.origin for minutia in item.minutiae.values())
    marked = "; ".join(f"{count} {_ORIGINS[origin]}" for origin, count in origins.items()) or "none"
    if item.proposals:
        marked += f". Not used: {counted(len(item.proposals), 'pending proposal')}"
    yield "Minutiae", marked
    for caption, keys in (
        ("Accepted unchecked", [key for key, m in item.minutiae.items() if m.unchecked]),
        ("On a reconstruction", [key for key, m in item.minutiae.items() if m.on_reconstruction]),
        ("Deleted", item.deleted),
    ):
        if keys:
            yield (
                caption,
                f"{noun(len(keys), 'minutia', 'minutiae')} {ranges(map(item.number, keys))}",
            )
    if traces := item.ridge_traces.values():
        drawn = sum(each.on_reconstruction for each in traces)
        yield "Ridges traced", f"{len(traces)}" + f", {drawn} on a reconstruction" * bool(drawn)


def _reading(source: SourceFile) -> str:
    """The choices made in reading a file, where they were not the defaults."""
    usual = to_plain(ReadOptions()) | {name: source.options.get(name) for name in _INTERNAL}
    chosen = {"impression": source.index + 1} if source.index else {}
    chosen |= {name: value for name, value in source.options.items() if value != usual.get(name)}
    return ", ".join(f"{name} {value}".removesuffix(".0") for name, value in chosen.items())


# I: the audit trail.


#: More entries than this in a row that only begin or record a run are told in one line.
_MOST_RUN_ENTRIES = 24


def trail(case: Case) -> dict[str, Any]:
    sittings = [
        (heading, list(_lines(entries))) for heading, entries in groupby(case.trail, _sitting)
    ]
    return {
        "sittings": sittings,
        "lines": sum(len(lines) for _, lines in sittings),
        "entries": len(case.trail),
        "renumbered_until": sum(entry.format == 1 for entry in case.trail),
        "head": case.head,
    }


def line(entry: TrailEntry, remark: str = "") -> list[str]:
    return [
        str(entry.number),
        f"{datetime.fromisoformat(entry.time):%H:%M:%S}",
        entry.text + remark,
    ]


def _lines(entries: Iterable[TrailEntry]) -> Iterator[list[str]]:
    for only_runs, group in groupby(entries, lambda e: bool(e.tried or e.run) and not e.changes):
        stretch = list(group)
        if only_runs and len(stretch) > _MOST_RUN_ENTRIES:
            text = (
                f"Entries {stretch[0].number} to {stretch[-1].number} only begin or record runs. "
                "The case file holds each of them."
            )
            yield [*line(stretch[0])[:2], text]
        else:
            for _, repeats in groupby(stretch, lambda entry: entry.text):
                first, *again = repeats
                yield line(first, f" (repeated up to entry {again[-1].number})" if again else "")


def _sitting(entry: TrailEntry) -> str:
    moment = datetime.fromisoformat(entry.time)
    login = f"login {entry.account}" if entry.account else "on export"
    return f"{moment:%Y-%m-%d} ({moment.tzname()}), {login}"


# J: each blind verification, how it differs from the examiner's work, and its trail.


def blind(case: Case, returned: int, marks: set[int]) -> dict[str, Any]:
    record, found = case.returned[returned], differences(case, returned)
    conclusions = [each for each in found.conclusions if each.mark.id in marks]
    return {
        "name": record.name,
        "file": record.file,
        "received": when(case.history.of("returned", returned)[0].time),
        "blind": found.blind,
        "labels": found.labels,
        "minutiae": [
            [
                each.ours.label,
                str(len(each.agreed)),
                ranges(map(each.ours.number, each.only_ours)) or "none",
                str(len(each.only_theirs)),
            ]
            for each in found.marks
            if each.ours.id in marks
        ],
        "agreed": sum(each.agree for each in conclusions),
        "unverified": sum(not each.theirs for each in conclusions),
        "differing": [
            [each.mark.label, each.against, _verdict(each.ours), _verdict(each.theirs)]
            for each in conclusions
            if each.theirs and not each.agree
        ],
        "trail": trail(verifier_case(case, returned)),
    }


def _verdict(opinion: Opinion | None) -> str:
    return opinion.verdict if opinion else "no conclusion"
