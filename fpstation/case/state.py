"""The case as one immutable value: how an edit changes it, and questions about its past."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from fpstation.case.content import CaseContent
from fpstation.case.details import comparison_key
from fpstation.case.edit import Change, Edit, changed
from fpstation.case.item import EVIDENCE_FIELDS, Item
from fpstation.case.records import FORMAT_VERSION
from fpstation.case.run import Run
from fpstation.case.trail import TrailEntry
from fpstation.core.analysis import MarkValue
from fpstation.core.configuration import MIN_MINUTIAE
from fpstation.core.other_reading import OtherReading

_ANALYSIS_FIELDS = (*EVIDENCE_FIELDS, "analysis", "ridge_traces")
_MIGRATION = Edit(
    f"Convert the case to format {FORMAT_VERSION}. From here on a minutia keeps its number; "
    "earlier entries number the minutiae as they stood at the time",
    undoable=False,
)


@dataclass(frozen=True, kw_only=True)
class Case(CaseContent):
    def after(self, edit: Edit) -> "Case":
        """This case with the edit made and entered in the trail."""
        if not edit:
            return self
        older = bool(self.trail) and self.trail[-1].format < FORMAT_VERSION
        return (self._entering(_MIGRATION) if older else self)._entering(edit)

    def changed_by(self, edit: Edit) -> "Case":
        """What the edit would make of the case, with nothing entered in the trail."""
        return replace(
            changed(self, edit.changes),
            contents={**edit.contents, **self.contents} if edit.contents else self.contents,
            next_id=max(self.next_id, max(edit.created, default=0) + 1),
        )

    def _entering(self, edit: Edit) -> "Case":
        new = {key: data for key, data in edit.contents.items() if key not in self.contents}
        # The first entry states the details, so that no default of a later release enters.
        opening = () if self.trail else (Change(("details",), None, self.details),)
        entered = replace(edit, changes=(*opening, *edit.changes), contents=new)
        entry = TrailEntry.of(entered, len(self.trail) + 1, self.head)
        runs = edit.run[1] if edit.run else ()
        return replace(
            self.changed_by(edit),
            runs={**self.runs, **{run.number: run for run in runs}} if runs else self.runs,
            trail=(*self.trail, entry),
            history=self.history.extended([(entry, runs)]),
        )

    def runs_of(self, mark: int, print: int) -> tuple[Run, ...]:
        """Every run of this comparison, oldest first."""
        return tuple(self.runs[number] for number in self.history.runs.get(mark, {}).get(print, ()))

    def latest_run(self, mark: int, print: int) -> Run | None:
        """The newest run that is up to date, as one is again after an undo, or else the newest.

        Of those that are up to date, a full run goes before a brief one.
        """
        runs = self.runs_of(mark, print)[::-1]
        current = [run for run in runs if not self.out_of_date(run)]
        return min(current, key=lambda run: run.brief) if current else next(iter(runs), None)

    def out_of_date(self, run: Run) -> bool:
        return not (self.unchanged(run.inputs.mark) and self.unchanged(run.inputs.print))

    def unchanged(self, then: Item) -> bool:
        """Whether an item is still in the case with the evidence that it had."""
        return then.id in self.items and self.items[then.id].same_evidence(then)

    def pending_reading(self, run: Run) -> OtherReading | None:
        """The other reading of the mark that a run found, unless the examiner dismissed it."""
        reading = run.result.other_reading
        stated = self.comparison(run.inputs.mark.id, run.inputs.print.id) if reading else None
        return reading if reading and stated and reading.words not in stated.dismissed else None

    def to_compare(self) -> tuple[tuple[int, int], ...]:
        """The ids of each mark and print that can be compared, and have no run up to date."""
        marks = [m for m in self.marks if m.analysis.value is not MarkValue.NO_VALUE]
        prints = [p.id for p in self.prints if len(p.minutiae) >= MIN_MINUTIAE]
        return tuple(
            (mark.id, print)
            for mark in marks
            if len(mark.minutiae) >= MIN_MINUTIAE
            for print in prints
            if all(map(self.out_of_date, self.runs_of(mark.id, print)))
        )

    def ranking(self, mark: int) -> tuple[Run, ...]:
        """The latest run against each print still in the case, the strongest first.

        Runs that are out of date come last. The order is by the raw figure, since calibrated ones
        tie at their bound.
        """
        runs = filter(None, (self.latest_run(mark, item.id) for item in self.prints))
        return tuple(sorted(runs, key=lambda run: (self.out_of_date(run), -run.result.log10_lr)))

    def prints_tried(self, mark: int) -> int:
        """How many prints the mark was ever compared with: also removed, cancelled or searched."""
        searched, fingers = self._tried(mark)
        return searched + len(fingers)

    def fingers_tried(self, mark: int) -> int:
        """As `prints_tried`, but several impressions of one finger count once."""
        searched, fingers = self._tried(mark)
        return searched + len({key for keys in fingers for key in keys})

    def _tried(self, mark: int) -> tuple[int, list[Collection[tuple[int, ...]]]]:
        """The count of prints that were searched, and the fingers of each other print tried."""
        serial = self.item(mark).serial
        searches = {key: each for key, each in self.searches.items() if each.mark == serial}
        # A collection that was searched again counts once, at its largest.
        by_size = sorted(searches.values(), key=lambda each: each.searched)
        searched = sum({each.collection: each.searched for each in by_size}.values())
        numbers = (n for runs in self.history.runs.get(mark, {}).values() for n in runs)
        prints = (*(self.runs[number].inputs.print for number in numbers), *self.prints)
        known = {item.serial: item for item in prints}
        found = {key for key, p in known.items() if p.found and p.found.search in searches}
        others = self.history.tried.get(serial, {}).keys() - found
        return searched, [known[key].finger_keys if key in known else [(key,)] for key in others]

    @property
    def print_seen(self) -> bool:
        """Whether a print has ever been loaded into the case, even if it was then removed."""
        return self.history.print_loaded

    def lock_entry(self, mark: int) -> TrailEntry | None:
        return next(iter(self.history.of("locks", mark)), None)

    def changes_after_lock(self, mark: int) -> tuple[TrailEntry, ...]:
        """The entries that changed a locked mark's analysis, also those that were undone."""
        locked = self.lock_entry(mark)
        return self.analysis_changes(mark, locked) if locked else ()

    def analysis_changes(self, item: int, since: TrailEntry) -> tuple[TrailEntry, ...]:
        """The later entries that changed more of an item than its caption or its display."""
        return self._changes(item, _ANALYSIS_FIELDS, since.number)

    def adjustment_history(self, item: int) -> tuple[TrailEntry, ...]:
        """The entries that adjusted an item's image, also those that were undone."""
        entries = self.history.of("items", item)
        return tuple(entry for entry in entries if entry.touches("items", item, "adjustments"))

    def edits_after_result(self, mark: int, print: int) -> tuple[TrailEntry, ...]:
        """The entries, undone ones too, that changed either side's evidence after a result.

        For the mark that is any result of its own. For the print it is a result with this mark.
        """
        runs, found = self.history.runs.get(mark, {}), self.item(print).found
        searches = [k for k, each in self.searches.items() if each.mark == self.item(mark).serial]
        searched = {key: self.history.of("searches", key)[0].number for key in searches}
        of_mark = [*searched.values(), *(n for each in runs.values() for n in each.values())]
        of_print = list(runs.get(print, {}).values())
        if found and found.search in searched:
            of_print.append(self.history.of("items", print)[0].number)
        entries = {
            entry.number: entry
            for item, seen in ((mark, of_mark), (print, of_print))
            if seen
            for entry in self._changes(item, EVIDENCE_FIELDS, min(seen), notes=False)
        }
        return tuple(entries[number] for number in sorted(entries))

    def _changes(
        self, item: int, fields: Collection[str], since: int, notes: bool = True
    ) -> tuple[TrailEntry, ...]:
        def counts(path: list[Any], before: Any, after: Any) -> bool:
            if path[:2] != ["items", item] or (path[2:] and path[2] not in fields):
                return False
            altered = not notes and path[2:3] == ["minutiae"] and before and after
            return not altered or any(before[key] != after[key] for key in before if key != "note")

        return tuple(
            entry
            for entry in self.history.of("items", item)
            if entry.number > since and any(counts(*change) for change in entry.changes)
        )

    def conclusion_entry(self, mark: int, print: int, field: str) -> TrailEntry | None:
        """The entry that last changed a comparison's "conclusion" or "verification"."""
        blind = self.blind_verification(mark, print)
        if field == "verification" and blind and self.verified_blind(mark, print):
            return self.history.of("returned", blind[0])[0]
        key = ["comparisons", comparison_key(mark, print)]
        found = (
            entry
            for entry in reversed(self.history.of(*key))
            for path, before, after in entry.changes
            if path == key and (before or {}).get(field) != (after or {}).get(field)
        )
        return next(found, None)
