"""A case as the rows of three tables, and the checks that rows must pass to be a case."""

import json
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fpstation.case.errors import Damaged
from fpstation.case.records import encoded, sha256
from fpstation.case.run import RunReader
from fpstation.case.state import STATE_FIELDS, Case
from fpstation.case.trail import ORIGIN, History, TrailEntry, link, replayed
from fpstation.core.plain import from_plain, to_plain

#: What bytes that are not as they were written can raise on their way to becoming values.
_GARBLED = (ValueError, TypeError, LookupError, AttributeError, RecursionError, zlib.error)
HEAD = "head"


@dataclass
class Rows:
    """`trail` holds (number, body, hash). A `state` of None stands for a row to delete."""

    trail: list[tuple[int, str, str]] = field(default_factory=list)
    state: dict[str, str | None] = field(default_factory=dict)
    contents: dict[str, bytes] = field(default_factory=dict)


def rows_between(stored: Case | None, case: Case) -> Rows:
    """What must be written to turn the file of `stored`, or an empty one, into that of `case`."""
    old, new = _parts(stored) if stored else {}, _parts(case)
    had = stored or Case()
    return Rows(
        [(entry.number, entry.body, entry.hash) for entry in case.trail[len(had.trail) :]],
        {
            key: encoded(new[key]) if key in new else None
            for key in (old | new)
            if old.get(key) is not new.get(key)
        },
        {key: data for key, data in case.contents.items() if key not in had.contents},
    )


def case_from(rows: Rows) -> tuple[Case, list[str]]:
    """The case that the intact part of the trail gives, and all that is wrong with the rows."""
    contents = {
        key: data
        for key, data in rows.contents.items()
        if isinstance(data, bytes) and sha256(data) == key
    }
    entries, problems = _intact(rows, contents)
    try:
        case, plain = _replay(entries, contents)
    except _GARBLED:
        return Case(), [*problems, "the audit trail does not describe a case"]
    if len(contents) < len(rows.contents) and not problems:
        problems.append("stored bytes do not match their SHA-256")
    return case, problems or _state_problems(rows, case, plain)


def _parts(case: Case) -> dict[str, Any]:
    """The state, cut so that an edit rewrites little of it."""
    parts = {HEAD: case.head, "details": case.details}
    for name in STATE_FIELDS[1:]:
        parts |= {f"{name}/{key}": value for key, value in getattr(case, name).items()}
    return parts


def _intact(rows: Rows, contents: Mapping[str, bytes]) -> tuple[list[TrailEntry], list[str]]:
    entries: list[TrailEntry] = []
    previous = ORIGIN
    for expected, (number, body, recorded) in enumerate(rows.trail, 1):
        name = f"entry {expected} of the audit trail"
        if number != expected:
            return entries, [f"{name} is missing"]
        try:
            if link(previous, body) != recorded:
                return entries, [f"{name} does not match its hash"]
            entry = TrailEntry.read(body, recorded)
            lost = [key for key in entry.contents if key not in contents]
        except _GARBLED:
            return entries, [f"{name} is unreadable"]
        if lost:
            fault = "do not match their SHA-256" if lost[0] in rows.contents else "are missing"
            return entries, [f"the bytes stored with {name} ({entry.text}) {fault}"]
        entries.append(entry)
        previous = recorded
    return entries, []


def case_of_trail(trail: list[tuple[int, str, str]], contents: Mapping[str, bytes]) -> Case:
    """The case that a trail gives, from contents that are known to match their hashes."""
    entries, problems = _intact(Rows(trail), contents)
    try:
        if not problems:
            return _replay(entries, contents)[0]
    except _GARBLED:
        problems.append("the audit trail does not describe a case")
    raise Damaged(problems[0])


def _replay(
    entries: list[TrailEntry], contents: Mapping[str, bytes]
) -> tuple[Case, dict[str, Any]]:
    """The case, and its state as plain data."""
    plain = replayed(entries, {name: to_plain(getattr(Case(), name)) for name in STATE_FIELDS})
    case = from_plain(Case, plain)
    reader = RunReader(
        contents, {key: (plain["items"][str(key)], item) for key, item in case.items.items()}
    )
    recorded = [(entry, reader.runs(entry.run) if entry.run else ()) for entry in entries]
    return replace(
        case,
        runs={run.number: run for _, runs in recorded for run in runs},
        trail=tuple(entries),
        contents={key: contents[key] for entry in entries for key in entry.contents},
        next_id=1 + max((key for entry in entries for key in entry.created), default=0),
        history=History().extended(recorded),
    ), plain


def _state_problems(rows: Rows, case: Case, plain: dict[str, Any]) -> list[str]:
    expected = _parts(case)
    keys = {*expected, *rows.state}
    wrong = sorted(str(key) for key in keys if not _agrees(rows, expected, plain, key))
    if HEAD in wrong:
        return [f"the audit trail stops at entry {len(case.trail)}, short of its recorded end"]
    return (
        [f"the stored state ({_listed(wrong)}) is not what the audit trail gives"] if wrong else []
    )


def _agrees(rows: Rows, expected: dict[str, Any], plain: dict[str, Any], key: str) -> bool:
    try:
        stored = json.loads(rows.state[key] or "")
        name, _, part = key.partition("/")
        if part and stored == plain[name][part]:
            return True
        # A row that a later release wrote has more fields than the entries that it comes from.
        return bool(from_plain(type(expected[key]), stored) == expected[key])
    except _GARBLED:
        return False


def _listed(keys: Iterable[str]) -> str:
    return ", ".join(key[:40] for key in keys)
