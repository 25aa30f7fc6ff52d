"""Has minutiae proposed, for one item or for whole cards, while the examiner works on."""

import math
from bisect import bisect
from collections.abc import Iterable
from functools import partial

from PySide6.QtCore import QObject, Signal

from fpstation.case import Item, Role, edits
from fpstation.core import STANDARD_PPI, Impression, Minutia
from fpstation.core.impression import MM_PER_INCH
from fpstation.gui.state.jobs import Activity, Job
from fpstation.gui.state.late_imports import IMPORTING
from fpstation.gui.state.session import Session

#: A proposal this near to a minutia that is already marked, in mm, is that minutia.
_SAME_PLACE = 0.3


def lacks_minutiae(item: Item) -> bool:
    """Whether proposals can be made for an item, and nothing is marked or proposed on it yet."""
    return bool(item.picture and item.ppi and not (item.minutiae or item.proposals or item.sheet))


def proposed(
    impression: Impression, item: Item, job: Job, *, enhance: bool = False
) -> tuple[Minutia, ...]:
    """For a worker thread."""
    with IMPORTING:
        from fpstation.imaging.proposals import propose

    return propose(impression, job.report, job.cancelled, item.adjustments, enhance=enhance)


def unmarked(found: Iterable[Minutia], item: Item) -> list[Minutia]:
    reach = _SAME_PLACE * (item.ppi or STANDARD_PPI) / MM_PER_INCH
    marked = sorted((each.x, each.y) for each in item.minutiae.values())

    def is_new(minutia: Minutia) -> bool:
        first, last = (bisect(marked, (minutia.x + side * reach,)) for side in (-1, 1))
        return all(math.dist((minutia.x, minutia.y), at) > reach for at in marked[first:last])

    return list(filter(is_new, found))


class ProposalQueue(QObject):
    """It has an activity of its own, so that it never keeps a comparison waiting."""

    #: The work has ended: True if every item was done, and False if it was stopped.
    ended = Signal(bool)

    def __init__(self, session: Session, activity: Activity) -> None:
        super().__init__(session)
        self._session, self.activity = session, activity
        self._waiting: list[int] = []
        self._done = 0
        session.replaced.connect(activity.cancel)

    def add(self, items: Iterable[Item]) -> None:
        self._waiting += [i.id for i in items if lacks_minutiae(i) and i.id not in self._waiting]
        if self._waiting and not self.activity.running:
            self._go_on()

    def _go_on(self) -> None:
        case = self._session.case
        self._waiting = [
            k for k in self._waiting if k in case.items and lacks_minutiae(case.items[k])
        ]
        if not self._waiting:
            self._end(completed=True)
            return
        # What the examiner is looking at goes first.
        shown = [item.id for role in Role if (item := self._session.item(role))]
        item = case.items[next((key for key in shown if key in self._waiting), self._waiting[0])]
        self.activity.start(
            "Proposing minutiae",
            partial(proposed, case.impression(item.id), item),
            partial(self._enter, item),
            progress=self._advance,
            abandoned=partial(self._end, completed=False),
        )
        self._advance(0.0)

    def _advance(self, share: float) -> None:
        total = self._done + len(self._waiting)
        words = f"Proposing minutiae: image {self._done + 1} of {total}"
        self.activity.advance(words, (self._done + share) / total)

    def _enter(self, item: Item, found: tuple[Minutia, ...]) -> None:
        self._waiting.remove(item.id)
        self._done += 1
        now = self._session.case.items.get(item.id)
        if now is not None and now.picture == item.picture and not now.proposals:
            make = partial(edits.propose, item=item.id, minutiae=unmarked(found, now))
            self._session.edit_unasked(item.id, make)
        self._go_on()

    def _end(self, *, completed: bool) -> None:
        self._waiting, self._done = [], 0
        self.ended.emit(completed)
