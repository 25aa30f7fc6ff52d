"""The audit trail. Each entry's hash covers its own text and the hash of the entry before."""

import getpass
import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from fpstation.case.edit import REDO, UNDO, Edit
from fpstation.case.records import FORMAT_VERSION, encoded, now, sha256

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
