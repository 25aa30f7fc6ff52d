"""The case as one immutable value: what it holds, how an edit changes it, and its past."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

from fpstation.case.carrying import Carrier
from fpstation.case.details import (
    BlindCopy,
    Comparison,
    Details,
    ReturnedCase,
    Subject,
    comparison_key,
)
from fpstation.case.edit import Change, Edit, changed
from fpstation.case.item import (
    EVIDENCE_FIELDS,
    NOT_EVIDENCE,
    Flag,
    Item,
    Lock,
    PrintView,
    Role,
    count_fingers,
    count_palms,
)
from fpstation.case.origins import Picture, SearchRecord
from fpstation.case.outline import encloses, overlap
from fpstation.case.records import FORMAT_VERSION, by_id
from fpstation.case.run import Inputs, Run
from fpstation.case.trail import ORIGIN, History, TrailEntry, standing
from fpstation.core import Impression, InputError
from fpstation.core.analysis import ImpressionType, MarkValue
from fpstation.core.configuration import MIN_MINUTIAE
from fpstation.core.other_reading import OtherReading
from fpstation.core.plain import from_plain
from fpstation.core.result import MISREAD, ON_STRAY
from fpstation.core.wording import counted

_BY_ID = ("items", "locks", "subjects", "searches", "print_shown", "blind_copies", "returned")
#: The fields that edits change. The others only ever grow.
STATE_FIELDS = ("details", "comparisons", *_BY_ID)
#: A copy for a verifier is known by the first words of its audit trail.
BLIND_OPENING = "Begin a blind verification"
_NOTHING_STATED = Comparison()
_ANALYSIS_FIELDS = (*EVIDENCE_FIELDS, "analysis", "ridge_traces")
_IMAGE_FIELDS = ("serial", "picture", "ppi", "mirrored")
_RENUMBERING = (
    ". From here on a minutia keeps its number; earlier entries number the minutiae as they stood "
    "at the time"
)


class ChangedMinutia(NamedTuple):
    """What became of one minutia, and the entries that did it."""

    flag: Flag
    entries: tuple[TrailEntry, ...]


@dataclass(frozen=True, kw_only=True)
class Case:
    """Everything is named by its id. `contents` holds bytes by their SHA-256.

    `print_shown` has the marks beside which a print has been on the screen.
    """

    details: Details = field(default_factory=Details)
    items: Mapping[int, Item] = field(default_factory=dict)
    comparisons: Mapping[str, Comparison] = field(default_factory=dict)
    locks: Mapping[int, Lock] = field(default_factory=dict)
    subjects: Mapping[int, Subject] = field(default_factory=dict)
    searches: Mapping[int, SearchRecord] = field(default_factory=dict)
    print_shown: Mapping[int, bool] = field(default_factory=dict)
    blind_copies: Mapping[int, BlindCopy] = field(default_factory=dict)
    returned: Mapping[int, ReturnedCase] = field(default_factory=dict)
    runs: Mapping[int, Run] = field(default_factory=dict, repr=False)
    trail: tuple[TrailEntry, ...] = field(default=(), repr=False)
    contents: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    next_id: int = 1
    history: History = field(default_factory=History, repr=False, compare=False)

    def __post_init__(self) -> None:
        for name in _BY_ID:
            object.__setattr__(self, name, by_id(getattr(self, name)))

    # What it holds.

    def new_ids(self, count: int) -> tuple[int, ...]:
        return tuple(range(self.next_id, self.next_id + count))

    @property
    def head(self) -> str:
        """The hash of the last entry, which covers the whole case."""
        return self.trail[-1].hash if self.trail else ORIGIN

    @property
    def marks(self) -> tuple[Item, ...]:
        return tuple(i for i in self.items.values() if i.role is Role.MARK and not i.sheet)

    @property
    def prints(self) -> tuple[Item, ...]:
        return tuple(i for i in self.items.values() if i.role is Role.PRINT and not i.sheet)

    @property
    def sheets(self) -> tuple[Item, ...]:
        """The lifts and the scanned cards."""
        return tuple(item for item in self.items.values() if item.sheet)

    def cut_from(self, sheet: int) -> tuple[Item, ...]:
        return tuple(item for item in self.items.values() if item.cut_from == sheet)

    def prints_of(self, subject: int | None) -> tuple[Item, ...]:
        """By finger, rolled before plain. None gives the prints that belong to no subject."""

        def place(item: Item) -> tuple[bool, int, bool]:
            finger, kind = item.analysis.finger, item.analysis.impression_type
            return finger is None, finger or 0, kind is ImpressionType.PLAIN

        return tuple(sorted((item for item in self.prints if item.subject == subject), key=place))

    def item(self, item: int, role: Role | None = None) -> Item:
        found = self.items.get(item)
        if found is None or role not in (None, found.role):
            raise InputError(f"That {role or 'mark or print'} is not in the case.")
        return found

    def subject(self, subject: int) -> Subject:
        if subject not in self.subjects:
            raise InputError("That subject is not in the case.")
        return self.subjects[subject]

    def impression(self, item: int) -> Impression:
        """The item with its image, as a comparison sees it. This is quick: nothing is decoded."""
        return self.item(item).impression(self.contents)

    def inputs(self, mark: int, print: int) -> Inputs:
        inputs = Inputs(self.item(mark, Role.MARK), self.item(print, Role.PRINT))
        for item in (inputs.mark, inputs.print):
            if item.sheet:
                raise InputError(f"“{item.label}” is a whole lift or card. Choose a part of it.")
        return inputs

    def impressions(self, inputs: Inputs) -> tuple[Impression, Impression]:
        """The print and the mark, in the order that `compare` takes them."""
        return inputs.print.impression(self.contents), inputs.mark.impression(self.contents)

    def comparison(self, mark: int, print: int) -> Comparison:
        """`print` may be a subject. For verdicts, with their past, see `account.Account`."""
        return self.comparisons.get(comparison_key(mark, print), _NOTHING_STATED)

    def holder(self, serial: int) -> Item | None:
        """The item that has this serial or, if that was removed, its file loaded again."""
        former = self.history.added[serial]
        if (item := self.items.get(former.id)) and item.serial == serial:
            return item
        again = (
            item
            for item in self.items.values()
            if (now := self.history.added.get(item.serial)) and now.same_impression(former)
        )
        return next(again, None)

    def serials(self, item: int) -> set[int]:
        """An item's serial, and those that it had before it was removed and loaded again."""
        own = self.items[item]
        return {own.serial, *self._former_serials.get(own.serial, ())}

    @cached_property
    def _former_serials(self) -> dict[int, list[int]]:
        former: dict[int, list[int]] = {}
        for serial in self.history.added.keys() - {item.serial for item in self.items.values()}:
            if item := self.holder(serial):
                former.setdefault(item.serial, []).append(serial)
        return former

    def was_among(self, print: int, held: Collection[int] | None) -> bool:
        """Whether a print is one of those that were `held` for a conclusion on its subject."""
        return held is None or not self.serials(print).isdisjoint(held)

    def first_return(self, returned: int) -> bool:
        """Only a copy's first return is blind: after it, the verifier may have been told."""
        copy = self.returned[returned].copy
        return returned == min(key for key, each in self.returned.items() if each.copy == copy)

    @property
    def is_blind_copy(self) -> bool:
        return bool(self.trail) and self.trail[0].text.startswith(BLIND_OPENING)

    def lift_of(self, mark: Item) -> Item:
        """What bears a mark's exhibit number: the lift that it was cut from, or else itself."""
        return self.items.get(mark.cut_from or 0, mark)

    def flags(self, mark: int) -> dict[int, Flag]:
        """The features that are not as they were locked. The lock's analysis has deleted ones."""
        return self.locks[mark].flags(self.item(mark)) if mark in self.locks else {}

    def print_view(self, mark: int) -> PrintView | None:
        """Whether a print was in view during the analysis, up to its lock, if that is recorded."""
        item, lock = self.item(mark), self.locks.get(mark)
        return (lock.analysis if lock and lock.analysis.serial == item.serial else item).print_view

    # How an edit changes it.

    @cached_property
    def accounts(self) -> dict[int, Any]:
        """Those that `Account.of` has made. An edit gives a new case, which starts with none."""
        return {}

    def after(self, edit: Edit) -> "Case":
        """This case with the edit made and entered in the trail."""
        if not edit:
            return self
        if (older := self.trail[-1].format if self.trail else FORMAT_VERSION) < FORMAT_VERSION:
            text = f"Convert the case to format {FORMAT_VERSION}{_RENUMBERING * (older == 1)}"
            return self._entering(Edit(text, undoable=False))._entering(edit)
        return self._entering(edit)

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

    # Its runs.

    def runs_of(self, mark: int, print: int) -> tuple[Run, ...]:
        """Every run of this comparison, oldest first."""
        return tuple(self.runs[number] for number in self.history.runs.get(mark, {}).get(print, ()))

    def runs_of_images(self, mark: int, print: int) -> Iterator[Run]:
        """As `runs_of`, with those from before either was removed and its file loaded again."""
        marks, prints = self.serials(mark), self.serials(print)
        for by_print in self.history.runs.values():
            for numbers in by_print.values():
                for run in map(self.runs.__getitem__, numbers):
                    if run.inputs.mark.serial in marks and run.inputs.print.serial in prints:
                        yield run

    def rivals(self, mark: int, print: int) -> list[Run]:
        """The latest run of the mark against each other print, also one that was removed."""
        latest: dict[int, Run] = {}
        for other in self.history.runs.get(mark, {}):
            for run in (*self.runs_of(mark, other), self.latest_run(mark, other)):
                if run and run.inputs.mark.serial == self.item(mark).serial:
                    latest[run.inputs.print.serial] = run
        own = self.serials(print)
        return [run for serial, run in latest.items() if serial not in own]

    def latest_run(self, mark: int, print: int) -> Run | None:
        """The newest run that is up to date, as one is again after an undo, or else the newest.

        Of those that are up to date, a full run goes before a brief one.
        """
        runs = self.runs_of(mark, print)[::-1]
        current = [run for run in runs if not self.out_of_date(run)]
        return min(current, key=lambda run: run.brief) if current else next(iter(runs), None)

    def out_of_date(self, run: Run) -> bool:
        compared = run.inputs.mark, run.inputs.print
        if not all(map(self.unchanged, compared)):
            return True
        # The skin and the pattern count only where they helped to judge a failure to match.
        placing = attrgetter("analysis.of_palm", "analysis.of_one_finger", "analysis.pattern")
        return run.result.mismatch is not None and any(
            placing(then) != placing(self.items[then.id]) for then in compared
        )

    def unchanged(self, then: Item) -> bool:
        """Whether an item is still in the case with the evidence that it had."""
        return then.id in self.items and self.items[then.id].same_evidence(then)

    def pending_reading(self, run: Run) -> OtherReading | None:
        """The other reading of the mark that a run found, unless the examiner dismissed it."""
        reading = run.result.other_reading
        stated = self.comparison(run.inputs.mark.id, run.inputs.print.id) if reading else None
        return reading if reading and stated and reading.words not in stated.dismissed else None

    def on_stray(self, run: Run) -> bool:
        """Whether a run's pairs seem to lie on another finger, unless that was dismissed."""
        ids = run.inputs.mark.id, run.inputs.print.id
        return run.result.on_stray and ON_STRAY not in self.comparison(*ids).dismissed

    def doubt(self, run: Run) -> str:
        """Why a run's figure is in doubt and gets no verbal phrase. Empty if it does get one."""
        return ON_STRAY if self.on_stray(run) else MISREAD if self.pending_reading(run) else ""

    def to_compare(self) -> tuple[tuple[int, int], ...]:
        """The ids of each mark and print that can be compared, and were not, as they are now."""
        marks = [m for m in self.marks if m.analysis.value is not MarkValue.NO_VALUE]
        prints = [p.id for p in self.prints if len(p.minutiae) >= MIN_MINUTIAE]
        return tuple(
            (mark.id, print)
            for mark in marks
            if len(mark.minutiae) >= MIN_MINUTIAE
            for screened in [self.covered(mark.id)]
            for print in prints
            if print not in screened and all(map(self.out_of_date, self.runs_of(mark.id, print)))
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
        unknown, prints = self._tried(mark)
        return unknown + len(prints)

    def fingers_tried(self, mark: int) -> int:
        """As `prints_tried`, but several impressions of one finger count once."""
        unknown, prints = self._tried(mark)
        return unknown + count_fingers(prints)

    def palms_tried(self, mark: int) -> int:
        """Those of subjects. A print of nobody in particular counts among the fingers."""
        return count_palms(item for item in self._tried(mark)[1] if item.subject)

    def tried_in_words(self, mark: int) -> str:
        """Such as "10 fingers and 2 palms"."""
        fingers, palms = self.fingers_tried(mark), self.palms_tried(mark)
        words = [counted(fingers, "finger")] if fingers or not palms else []
        return " and ".join([*words, counted(palms, "palm")] if palms else words)

    def _tried(self, mark: int) -> tuple[int, list[Item]]:
        """The count of prints tried of which the case keeps nothing, and the other prints tried."""
        serial = self.item(mark).serial
        searches = self.searches_of(mark)
        # A collection that was searched again counts once, at its largest.
        by_size = sorted(searches.values(), key=lambda each: each.searched)
        searched = sum({s.collection: s.searched for s in by_size if not s.prints}.values())
        own = {print for each in searches.values() for print in each.prints}
        numbers = (n for runs in self.history.runs.get(mark, {}).values() for n in runs)
        prints = (*(self.runs[number].inputs.print for number in numbers), *self.prints)
        known = {item.serial: item for item in prints}
        found = {key for key, p in known.items() if p.found and p.found.search in searches}
        others = (self.history.tried.get(serial, {}).keys() | own) - found
        return searched + len(others - known.keys()), [known[key] for key in others & known.keys()]

    # Its searches.

    def searches_of(self, mark: int) -> dict[int, SearchRecord]:
        """By id. Leads stay with the ridges, if a lift is cut up or an outline is drawn afresh."""
        item = self.item(mark)
        return {
            key: each
            for key, each in self.searches.items()
            if each.mark == item.serial or (each.leads and self._once_showed(each.mark, item))
        }

    def _once_showed(self, serial: int, mark: Item) -> bool:
        """Whether the item of that serial is a whole photograph with the mark in it, or is gone
        and overlapped the mark.
        """
        former = self.history.added[serial]
        theirs, ours = former.picture, mark.picture
        if not (theirs and ours) or theirs.uncorrected != ours.uncorrected:
            return False
        if theirs.box is None:
            return True
        return former.id not in self.items and overlap(theirs.box_on_original, ours.box_on_original)

    def leads(self, mark: int) -> dict[int, SearchRecord]:
        """The searches by the mark's unmarked photograph."""
        return {key: each for key, each in self.searches_of(mark).items() if each.leads}

    def led_to(self, mark: int) -> dict[int, float]:
        """The ids of the prints that are the mark's leads, with their figures, the best first."""
        serial = self.item(mark).serial
        searches = {k: s for k, s in self.searches.items() if s.leads and s.mark == serial}
        if not searches:
            return {}
        latest = next((each.hits for each in reversed(searches.values()) if each.prints), ())
        own, figures = {hit.print: hit.log10_lr for hit in latest}, {}
        for print in self.prints:
            if print.serial in own:
                figures[print.id] = own[print.serial]
            elif print.found and print.found.search in searches:
                figures[print.id] = searches[print.found.search].hits[print.found.place].log10_lr
        return dict(sorted(figures.items(), key=lambda each: -each[1]))

    def lead_names(self, search: int) -> list[str]:
        """The hits of a search for leads that stood out or were taken up, as they are now named."""
        record, names = self.searches[search], []
        found = {p.found.place: p for p in self.prints if p.found and p.found.search == search}
        for place, hit in enumerate(record.hits):
            item = self.holder(hit.print) if hit.print else found.get(place)
            if item or place < record.led:
                names.append(item.label if item else hit.name)
        return names

    def covered(self, mark: int, *, leads: bool = False) -> dict[int, Item]:
        """The prints that were screened for the mark, or searched for its leads, likeliest first.

        As with a run, that no longer holds once either side's evidence has changed. Leads go by the
        ridges, so they outlast a print's mark-up.
        """
        fields = _IMAGE_FIELDS if leads else EVIDENCE_FIELDS
        item, found = self.item(mark), dict[int, Item]()
        for each in self.searches.values():
            alike = each.prints and (each.mark, each.leads) == (item.serial, leads)
            if alike and self._as_it_was(item, EVIDENCE_FIELDS, each.as_of):
                present = {print.serial: print for print in self.prints}
                prints = (present[serial] for serial in each.prints if serial in present)
                found |= {p.id: p for p in prints if self._as_it_was(p, fields, each.as_of)}
        return found

    def _as_it_was(self, item: Item, fields: Collection[str], entry: int) -> bool:
        untouched = self.history.of("items", item.id)[-1].number <= entry
        return untouched or not standing(self._changes(item.id, fields, entry))

    # What was changed, and when.

    @property
    def print_seen(self) -> bool:
        """Whether a print has ever been loaded into the case, even if it was then removed."""
        return any(each.role == Role.PRINT for each in self.history.added.values())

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
        A lead is no result.
        """
        runs, found = self.history.runs.get(mark, {}), self.item(print).found
        searches = [key for key, each in self.searches_of(mark).items() if not each.leads]
        searched = {key: self.history.of("searches", key)[0].number for key in searches}
        of_mark = [*searched.values(), *(n for each in runs.values() for n in each.values())]
        of_print = list(runs.get(print, {}).values())
        if found and found.search in searched:
            of_print.append(self.history.of("items", print)[0].number)
        entries = {
            entry.number: entry
            for item, seen in ((mark, of_mark), (print, of_print))
            if seen
            for entry in self._changes(item, EVIDENCE_FIELDS, min(seen))
        }
        return tuple(entries[number] for number in sorted(entries))

    def changes_with_print(self, mark: int) -> list[ChangedMinutia]:
        """The minutiae that were changed with a print in view, or once one had been shown.

        Those of a lift count for the mark that was then cut from it. A change that was undone or
        reversed does not count, nor does another reading or a perspective, which moves them all.
        """
        item = self.item(mark)
        found = list(self._changes_with_print(mark))
        if item.cut_from in self.items:
            on_lift = self._changes_with_print(self.lift_of(item).id)
            found += [(at, each) for at, each in on_lift if encloses(item.outline_on_sheet, *at)]
        return [each for _, each in found]

    def _changes_with_print(
        self, item: int
    ) -> Iterator[tuple[tuple[float, float], ChangedMinutia]]:
        """Each with the minutia's place."""
        shown = next((entry.number for entry in self.history.of("print_shown", item)), None)
        steps: dict[int, list[tuple[TrailEntry, Any, Any]]] = {}
        for entry in standing(
            entry
            for entry in self._changes(item, ("minutiae",), 0)
            if (entry.print_in_view or (shown and entry.number > shown))
            and not any(entry.touches("items", item, name) for name in ("reading", "picture"))
        ):
            for path, before, after in entry.changes:
                if path[:3] == ["items", item, "minutiae"]:
                    steps.setdefault(path[3], []).append((entry, before, after))
        for made in steps.values():
            before, after = made[0][1], made[-1][2]
            if before != after:
                flag = Flag.CHANGED if before and after else Flag.ADDED if after else Flag.DELETED
                place = after or before
                at = self._carried(item, (place["x"], place["y"]), made[-1][0].number)
                yield at, ChangedMinutia(flag, tuple(e for e, *_ in made))

    def _carried(self, item: int, place: tuple[float, float], entry: int) -> tuple[float, float]:
        """A place in an item's pixels at the time of an entry, in its present ones."""
        then, now = self.picture_at(item, entry), self.item(item).picture
        return Carrier(then, now).place(place) if then and now and then != now else place

    def picture_at(self, item: int, entry: int) -> Picture | None:
        """An item's picture before any later correction of its perspective."""
        earlier = (
            from_plain(Picture, before)
            for each in self.history.of("items", item)
            if each.number > entry and ("items", item, "picture") in each.parts
            for path, before, _ in each.changes
            if path == ["items", item, "picture"]
        )
        return next(earlier, self.item(item).picture)

    def _changes(self, item: int, fields: Collection[str], since: int) -> tuple[TrailEntry, ...]:
        role = self.item(item).role
        # A mark's analysis includes the notes on its minutiae.
        aside = set() if role is Role.MARK and "analysis" in fields else NOT_EVIDENCE[role]

        parts = {("items", item), *(("items", item, name) for name in fields)}

        def counts(path: list[Any], before: Any, after: Any) -> bool:
            if path[:2] != ["items", item] or (path[2:] and path[2] not in fields):
                return False
            altered = path[2:3] == ["minutiae"] and before and after
            return not altered or any(before[key] != after[key] for key in before.keys() - aside)

        return tuple(
            entry
            for entry in self.history.of("items", item)
            if entry.number > since
            and not entry.parts.isdisjoint(parts)
            and any(counts(*change) for change in entry.changes)
        )
