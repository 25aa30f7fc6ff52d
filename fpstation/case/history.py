"""An index of the audit trail, so that no question about a case has to read all of it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fpstation.case.run import Run
from fpstation.case.trail import TrailEntry


class Added(NamedTuple):
    """An impression as it came into the case. `picture` is plain data."""

    id: int
    role: str
    label: str
    picture: dict[str, Any] | None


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
                    added[item["serial"]] = Added(*(item[name] for name in Added._fields))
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
