"""What a case holds, and how its parts are looked up."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from fpstation.case.details import (
    BlindCopy,
    Comparison,
    Details,
    ReturnedCase,
    Subject,
    comparison_key,
)
from fpstation.case.history import History
from fpstation.case.item import Item, PrintView, Role
from fpstation.case.lock import Flag, Lock
from fpstation.case.origins import SearchRecord
from fpstation.case.records import by_id
from fpstation.case.run import Inputs, Run
from fpstation.case.trail import ORIGIN, TrailEntry
from fpstation.core import Impression, InputError
from fpstation.core.analysis import ImpressionType

_BY_ID = ("items", "locks", "subjects", "searches", "print_shown", "blind_copies", "returned")
#: The fields that edits change. The others only ever grow.
STATE_FIELDS = ("details", "comparisons", *_BY_ID)
#: A copy for a verifier is known by the first words of its audit trail.
BLIND_OPENING = "Begin a blind verification"


@dataclass(frozen=True, kw_only=True)
class CaseContent:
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
        """The item that has this serial or, if that was removed, its image loaded again."""
        former = self.history.added[serial]
        if (item := self.items.get(former.id)) and item.serial == serial:
            return item
        again = (
            item
            for item in self.items.values()
            if (now := self.history.added.get(item.serial))
            and former.picture
            and (now.role, now.picture) == (former.role, former.picture)
        )
        return next(again, None)

    def serials(self, item: int) -> set[int]:
        """An item's serial, and those that its image had before it was removed and loaded again."""
        own = self.items[item].serial
        picture = self.history.added[own].picture
        alike = (key for key, each in self.history.added.items() if each.picture == picture)
        return {own, *(key for key in alike if picture and self.holder(key) is self.items[item])}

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


_NOTHING_STATED = Comparison()
