"""The audit trail and its index. Each entry's hash covers its text and the hash before it."""

import getpass
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, NamedTuple

from fpstation.case.edit import REDO, UNDO, Edit
from fpstation.case.origins import Picture
from fpstation.case.records import FORMAT_VERSION, encoded, now, sha256
from fpstation.case.run import Run
from fpstation.core.plain import from_plain

#: What stands for the hash before the first entry.
ORIGIN = "0" * 64
UNKNOWN_LOGIN = "unknown"


@dataclass(frozen=True, kw_only=True)
class TrailEntry:
    """`body` is the JSON text that was hashed; the fields after it are read from it.

    `account` is the login on the computer. `changes` are plain: a path, the value before and the
    value after. `contents` and `run` are SHA-256s. `format` is that of the case file when the
    entry was made. The rest is as in `Edit`.
    """

    hash: str
    body: str = field(repr=False)
    number: int
    time: str
    account: str
    text: str
    changes: list[Any] = field(default_factory=list, repr=False)
    created: list[int] = field(default_factory=list)
    contents: list[str] = field(default_factory=list)
    tried: list[int] | None = None
    run: str | None = None
    print_in_view: bool | None = None
    format: int = 1

    @classmethod
    def of(cls, edit: Edit, number: int, previous: str) -> "TrailEntry":
        fields = {
            "number": number,
            "time": now(),
            "account": "" if edit.anonymous else login(),
            "text": edit.text,
            "changes": edit.changes,
            "created": edit.created,
            "contents": list(edit.contents),
            "tried": edit.tried,
            "run": edit.run and edit.run[0],
            "print_in_view": edit.print_in_view,
            "format": FORMAT_VERSION,
        }
        body = encoded(
            {name: value for name, value in fields.items() if value not in (None, (), [])}
        )
        return cls.read(body, link(previous, body))

    @classmethod
    def read(cls, body: str, hash: str) -> "TrailEntry":
        return cls(hash=hash, body=body, **json.loads(body))

    @cached_property
    def parts(self) -> set[tuple[str | int, ...]]:
        """The first three steps of each path. An entry may hold tens of thousands of changes."""
        return {tuple(path[:3]) for path, _, _ in self.changes}

    def touches(self, *start: str | int) -> bool:
        """Whether it changed anything whose path begins so."""
        return any(tuple(path[: len(start)]) == start for path, _, _ in self.changes)


def standing(entries: Iterable[TrailEntry]) -> tuple[TrailEntry, ...]:
    """The entries less each edit that was undone among them, and less its undo."""
    kept: list[TrailEntry] = []
    for entry in entries:
        undone = entry.text.removeprefix(UNDO) if entry.text.startswith(UNDO) else None
        places = [n for n, each in enumerate(kept) if undone and _done(each.text) == undone]
        if places:
            del kept[places[-1]]
        elif entry.text.startswith(REDO) and kept and kept[-1].text == UNDO + _done(entry.text):
            kept.pop()
        else:
            kept.append(entry)
    return tuple(kept)


def _done(text: str) -> str:
    return text.removeprefix(REDO)


def link(previous: str, body: str) -> str:
    return sha256((previous + body).encode())


def replayed(entries: Iterable[TrailEntry], state: dict[str, Any]) -> dict[str, Any]:
    """Make the entries' changes in a plain `state`, and return it."""
    for entry in entries:
        # Read afresh, since later entries alter the values that this one puts in place.
        for path, _, after in json.loads(entry.body).get("changes", ()):
            holder = state
            for key in path[:-1]:
                # An item of format 1 lacks the later fields.
                holder = holder.setdefault(str(key), {})
            if after is None:
                holder.pop(str(path[-1]), None)
            else:
                holder[str(path[-1])] = after
    return state


@cache
def login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return UNKNOWN_LOGIN


class Added(NamedTuple):
    """An impression as it came into the case. `sources` are plain data."""

    id: int
    role: str
    label: str
    picture: Picture | None
    sources: list[dict[str, Any]]

    def same_impression(self, other: "Added") -> bool:
        """Whether both are one image or, where neither has an image, come from one file."""
        if (self.role, self.picture) != (other.role, other.picture):
            return False
        files = [{(f["sha256"], f.get("index", 0)) for f in each.sources} for each in (self, other)]
        return bool(self.picture or files[0] & files[1])


@dataclass(frozen=True)
class History:
    """Everything in it is in the order in which it happened."""

    #: The entries that changed each part of the state, such as ("items", 4).
    entries: Mapping[tuple[str | int, ...], tuple[TrailEntry, ...]] = field(default_factory=dict)
    #: By the ids of the mark and then the print: each run's number, and that of its entry.
    runs: Mapping[int, Mapping[int, Mapping[int, int]]] = field(default_factory=dict)
    #: By the serials of the mark and then the print: the entry in which they were first compared.
    tried: Mapping[int, Mapping[int, int]] = field(default_factory=dict)
    #: By serial: every impression that the case has ever held.
    added: Mapping[int, Added] = field(default_factory=dict)

    def extended(self, recorded: Iterable[tuple[TrailEntry, Sequence[Run]]]) -> "History":
        """The index with more entries, each with the runs that it recorded."""
        entries: dict[tuple[str | int, ...], list[TrailEntry]] = {}
        runs: dict[int, dict[int, Mapping[int, int]]] = {}
        tried: dict[int, dict[int, int]] = {}
        added = dict(self.added)
        for entry, made in recorded:
            for part in {tuple(path[:2]) for path, _, _ in entry.changes}:
                entries.setdefault(part, []).append(entry)
            for path, _, item in entry.changes:
                if path[0] == "items" and len(path) == 2 and item:
                    plain = Added(*(item[name] for name in Added._fields))
                    added[item["serial"]] = plain._replace(
                        picture=from_plain(Picture, item["picture"])
                    )
            serials = [[run.inputs.mark.serial, run.inputs.print.serial] for run in made]
            for mark, print in (*serials, *filter(None, [entry.tried])):
                if mark not in tried:
                    tried[mark] = dict(self.tried.get(mark, {}))
                tried[mark].setdefault(print, entry.number)
            for run in made:
                mark, print = run.inputs.mark.id, run.inputs.print.id
                if mark not in runs:
                    runs[mark] = dict(self.runs.get(mark, {}))
                earlier = runs[mark].get(print, {})
                if run.number not in earlier:  # A cross-check records its run once more.
                    runs[mark][print] = {**earlier, run.number: entry.number}
        longer = {part: (*self.entries.get(part, ()), *new) for part, new in entries.items()}
        return History(
            {**self.entries, **longer}, {**self.runs, **runs}, {**self.tried, **tried}, added
        )

    def of(self, *part: str | int) -> tuple[TrailEntry, ...]:
        return self.entries.get(part, ())

    def serial_at(self, key: int, entry: TrailEntry) -> int:
        """The serial of the item that had this id then. A subject's is its id."""
        held = (
            after["serial"]
            for each in reversed(self.of("items", key))
            for path, _, after in each.changes
            if each.number <= entry.number and path == ["items", key] and after
        )
        return next(held, key)

    def first_name(self, subject: int) -> str:
        """The name under which a subject was added."""
        changes = self.of("subjects", subject)[0].changes
        return next(str(new["name"]) for path, _, new in changes if path == ["subjects", subject])
