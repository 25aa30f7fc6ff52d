"""The case as one immutable value, and the questions that can be asked of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from fpstation.case.details import Comparison, Details, comparison_key
from fpstation.case.edit import Change, Edit, changed
from fpstation.case.item import Item, Role
from fpstation.case.lock import Flag, Lock
from fpstation.case.records import by_id
from fpstation.case.run import Inputs, Run
from fpstation.case.trail import ORIGIN, TrailEntry
from fpstation.core import Impression, InputError

#: The fields that edits change. The others only ever grow.
STATE_FIELDS = ("details", "items", "comparisons", "locks")
#: Changing these fields of an item does not change its analysis.
_NOT_ANALYSIS = (["label"], ["description"], ["adjustments"], ["proposals"])


@dataclass(frozen=True, kw_only=True)
class Case:
    """Marks and prints are named by their ids. `contents` holds bytes by their SHA-256."""

    details: Details = field(default_factory=Details)
    items: Mapping[int, Item] = field(default_factory=dict)
    comparisons: Mapping[str, Comparison] = field(default_factory=dict)
    locks: Mapping[int, Lock] = field(default_factory=dict)
    runs: Mapping[int, Run] = field(default_factory=dict, repr=False)
    trail: tuple[TrailEntry, ...] = field(default=(), repr=False)
    contents: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    next_id: int = 1

    def __post_init__(self) -> None:
        for name in ("items", "locks", "runs"):
            object.__setattr__(self, name, by_id(getattr(self, name)))

    def after(self, edit: Edit) -> "Case":
        """This case with the edit made and entered in the trail."""
        if not edit:
            return self
        entered = edit
        if not self.trail:
            # The first entry states the details, so that no default of a later release enters.
            entered = replace(
                edit, changes=(Change(("details",), None, self.details), *edit.changes)
            )
        return replace(
            changed(self, edit.changes),
            runs={**self.runs, edit.run[1].number: edit.run[1]} if edit.run else self.runs,
            trail=(*self.trail, TrailEntry.of(entered, len(self.trail) + 1, self.head)),
            contents={**edit.contents, **self.contents},
            next_id=max(self.next_id, max(edit.created, default=0) + 1),
        )

    def new_ids(self, count: int) -> tuple[int, ...]:
        return tuple(range(self.next_id, self.next_id + count))

    @property
    def head(self) -> str:
        """The hash of the last entry, which covers the whole case."""
        return self.trail[-1].hash if self.trail else ORIGIN

    @property
    def marks(self) -> tuple[Item, ...]:
        return tuple(item for item in self.items.values() if item.role is Role.MARK)

    @property
    def prints(self) -> tuple[Item, ...]:
        return tuple(item for item in self.items.values() if item.role is Role.PRINT)

    def item(self, item: int, role: Role | None = None) -> Item:
        found = self.items.get(item)
        if found is None or role not in (None, found.role):
            raise InputError(f"That {role or 'mark or print'} is not in the case.")
        return found

    def impression(self, item: int) -> Impression:
        """The item with its image, as a comparison sees it. This is quick: nothing is decoded."""
        return self.item(item).impression(self.contents)

    def comparison(self, mark: int, print: int) -> Comparison:
        return self.comparisons.get(comparison_key(mark, print), Comparison())

    def inputs(self, mark: int, print: int) -> Inputs:
        return Inputs(self.item(mark, Role.MARK), self.item(print, Role.PRINT))

    def impressions(self, inputs: Inputs) -> tuple[Impression, Impression]:
        """The print and the mark, in the order that `compare` takes them."""
        return inputs.print.impression(self.contents), inputs.mark.impression(self.contents)

    def runs_of(self, mark: int, print: int) -> tuple[Run, ...]:
        """Every run of this comparison, oldest first."""
        runs = self.runs.values()
        return tuple(r for r in runs if (r.inputs.mark.id, r.inputs.print.id) == (mark, print))

    def latest_run(self, mark: int, print: int) -> Run | None:
        """The newest run that is up to date, as one is again after an undo, or else the newest."""
        runs = self.runs_of(mark, print)[::-1]
        return next((run for run in runs if not self.out_of_date(run)), runs[0] if runs else None)

    def out_of_date(self, run: Run) -> bool:
        return not all(
            then.id in self.items and self.items[then.id].same_evidence(then)
            for then in (run.inputs.mark, run.inputs.print)
        )

    def ranking(self, mark: int) -> tuple[Run, ...]:
        """The latest run against each print still in the case, the strongest first.

        Runs that are out of date come last. The order is by the raw figure, since calibrated ones
        tie at their bound.
        """
        runs = filter(None, (self.latest_run(mark, item.id) for item in self.prints))
        return tuple(sorted(runs, key=lambda run: (self.out_of_date(run), -run.result.log10_lr)))

    def prints_tried(self, mark: int) -> int:
        """How many prints the mark was ever compared with, also if removed or cancelled."""
        serial = self.item(mark).serial
        return len({e.tried[1] for e in self.trail if e.tried and e.tried[0] == serial})

    @property
    def print_seen(self) -> bool:
        """Whether a print has ever been loaded into the case, even if it was then removed."""
        return any(
            path[0] == "items" and len(path) == 2 and after and after["role"] == Role.PRINT
            for entry in self.trail
            for path, _, after in entry.changes
        )

    def flags(self, mark: int) -> dict[int, Flag]:
        """The features that are not as they were locked. The lock's analysis has deleted ones."""
        return self.locks[mark].flags(self.item(mark)) if mark in self.locks else {}

    def lock_entry(self, mark: int) -> TrailEntry | None:
        return next((entry for entry in self.trail if entry.touches("locks", mark)), None)

    def changes_after_lock(self, mark: int) -> tuple[TrailEntry, ...]:
        """The entries that changed a locked mark's analysis, also those that were undone."""
        locked = self.lock_entry(mark)
        return self.analysis_changes(mark, locked) if locked else ()

    def analysis_changes(self, item: int, since: TrailEntry) -> tuple[TrailEntry, ...]:
        """The later entries that changed more of an item than its caption or its display."""
        return tuple(
            entry
            for entry in self.trail[since.number :]
            if any(
                path[:2] == ["items", item] and path[2:3] not in _NOT_ANALYSIS
                for path, _, _ in entry.changes
            )
        )

    def conclusion_entry(self, mark: int, print: int, field: str) -> TrailEntry | None:
        """The entry that last changed a comparison's "conclusion" or "verification"."""
        key = ["comparisons", comparison_key(mark, print)]
        found = (
            entry
            for entry in reversed(self.trail)
            for path, before, after in entry.changes
            if path == key and (before or {}).get(field) != (after or {}).get(field)
        )
        return next(found, None)
