"""Background work on unmarked photographs: outlines for a lift's marks, and their leads."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, Qt, Signal

from fpstation.case import Case, Cutout, Edit, Item, Role, edits
from fpstation.case.outline import Polygon, encloses
from fpstation.comparison.warm_up import warm_up
from fpstation.core import InputError
from fpstation.core.analysis import MarkValue
from fpstation.core.configuration import MIN_MINUTIAE
from fpstation.core.wording import counted
from fpstation.gui.state.compare_all import all_faults
from fpstation.gui.state.jobs import Activity, Job
from fpstation.gui.state.late_imports import IMPORTING, preload
from fpstation.gui.state.session import Session

if TYPE_CHECKING:
    from fpstation.comparison.leads import Photograph
    from fpstation.inference.leads.layout import PrintLayout

_MOST_LEADS = 3
#: Strangers score more against a large, clear mark. So chance is read off the print that follows
#: the few which might show the finger, and a lead must beat it by this margin.
_MOST_MATES, _LEAST_CHANCE, _LEAD_MARGIN = 4, 1.0, 3.0
#: An outline that spans this share of a photograph each way adds nothing to it.
_WHOLE = 0.7

#: By id: a print as it was, and its layout if it can be searched. It serves one mark after another.
Prepared = dict[int, tuple[Item, "PrintLayout | None"]]


def is_unmarked(item: Item) -> bool:
    """Whether it is a mark that can only be searched for by its photograph."""
    return bool(item.role is Role.MARK and item.picture and not (item.minutiae or item.sheet))


def least_lead(figures: Sequence[float]) -> float:
    """The figure from which a print stands out among these, which are in order, the best first."""
    return _LEAD_MARGIN + max((_LEAST_CHANCE, *figures[_MOST_MATES:][:1]))


def cut_marks(case: Case, lift: int, outlines: Iterable[Polygon], proposed: bool = False) -> Edit:
    """The marks are numbered through the case."""
    taken = {each.label for each in case.marks}
    labels = (name for n in count(1) if (name := f"Mark {n}") not in taken)
    return edits.cut_out(case, lift, [Cutout(o, next(labels), proposed=proposed) for o in outlines])


@dataclass
class _Round:
    """One press of Compare All: for `only` one mark or for all, after `cutting` some lifts."""

    only: int | None
    cutting: list[int]
    waiting: list[int] | None = None
    done: int = 0
    led: int = 0
    faults: list[str] = field(default_factory=list)
    prepared: Prepared = field(default_factory=dict)


class PhotographQueue(QObject):
    """It has an activity of its own. Proposed outlines enter the case only once accepted."""

    #: Outlines were proposed or rejected.
    outlined = Signal()

    def __init__(self, session: Session, activity: Activity) -> None:
        super().__init__(session)
        self._session, self.activity = session, activity
        #: By a lift's serial and picture, as they lie elsewhere once its perspective is corrected.
        self._outlines: dict[tuple[object, ...], list[Polygon]] = {}
        #: The lifts that wait for outlines, by id, and whether the examiner asked for them.
        self._lifts: dict[int, bool] = {}
        self._round: _Round | None = None
        session.replaced.connect(self._forget)
        # Queued, so that no edit is made in the middle of announcing another.
        for signal in (session.changed, session.busied):
            signal.connect(self._go_on, Qt.ConnectionType.QueuedConnection)

    # Outlines.

    def outline(self, lift: Item, *, asked: bool) -> None:
        """Propose outlines, as soon as the photograph's resolution is known."""
        if _takes_outlines(lift):
            self._lifts[lift.id] = asked
            self._go_on()

    def was_outlined(self, lift: Item) -> bool:
        return _key(lift) in self._outlines

    def pending(self, lift: Item | None) -> list[Polygon]:
        """The proposals that wait. One gives way to a mark that is cut in its place."""
        if lift is None or not _takes_outlines(lift):
            return []
        cut = [mark.outline_on_sheet for mark in self._session.case.cut_from(lift.id)]
        proposed = self._outlines.get(_key(lift), ())
        return [each for each in proposed if not any(_coincide(each, other) for other in cut)]

    def undecided(self) -> list[Item]:
        """The lifts on which outlines wait, or are about to."""
        items = self._session.case.items.values()
        return [item for item in items if self.pending(item) or self._is_due(item)]

    def accept(self, lift: Item, outlines: Sequence[Polygon]) -> None:
        self._session.edit(cut_marks, lift.id, outlines, proposed=True)

    def reject(self, lift: Item, outlines: Sequence[Polygon]) -> None:
        self._outlines[_key(lift)] = [o for o in self._outlines[_key(lift)] if o not in outlines]
        self.outlined.emit()

    def _is_due(self, lift: Item) -> bool:
        return bool(lift.id in self._lifts and lift.ppi and _takes_outlines(lift))

    def _enter_outlines(self, lift: Item, found: list[Polygon] | str) -> None:
        asked = self._lifts.pop(lift.id, False)
        outlines = [] if isinstance(found, str) else found
        if not asked and len(outlines) == 1 and _fills(outlines[0], lift):
            outlines = []
        self._outlines[_key(lift)] = outlines
        self.outlined.emit()
        if asked and not self.pending(self._session.case.items.get(lift.id)):
            why = found if isinstance(found, str) else f"No new mark was found on “{lift.label}”."
            self.activity.said.emit(f"{why} Drag around any that you see.")
        self._go_on()

    # Leads.

    def wanting_leads(self, only: int | None = None) -> list[Item]:
        """The unmarked marks that were not yet searched for among the prints as they are now."""
        case = self._session.case
        prints = {print.id for print in _searchable(case)}
        marks = [m for m in case.marks if m.analysis.value is not MarkValue.NO_VALUE]
        return [
            mark
            for mark in (
                marks if only is None else [m for m in case.marks if only in (m.id, m.cut_from)]
            )
            if is_unmarked(mark) and prints - case.covered(mark.id, leads=True).keys()
        ]

    def find_leads(self, only: int | None, cutting: Iterable[Item] = ()) -> None:
        """For one mark or for all. First the lifts in `cutting` are cut as was proposed."""
        self._round = _Round(only, [lift.id for lift in cutting])
        self._go_on()

    def _enter_leads(
        self, now: _Round, then: Case, mark: int, figures: dict[int, float] | str
    ) -> None:
        if isinstance(figures, str):
            now.faults.append(figures)
        else:
            order = sorted(figures, key=lambda key: -figures[key])
            least, leads = least_lead([figures[key] for key in order]), dict[object, int]()
            for key in order:
                if figures[key] >= least and len(leads) < _MOST_LEADS:
                    leads.setdefault(then.item(key).finger_key, key)
            told = {key: figures[key] for key in leads.values()}
            now.led += bool(told)
            self._session.edit(edits.record_leads, then, mark, order, told)
        now.done += 1
        self._go_on()

    # The queue.

    def _go_on(self) -> None:
        if self.activity.running or self._session.busy:
            return
        case = self._session.case
        if lifts := [item for item in case.items.values() if self._is_due(item)]:
            # What the examiner is looking at goes first.
            lift = next((each for each in lifts if each is self._session.at_hand), lifts[0])
            words = "Looking for marks" + f": {len(lifts)} photographs to go" * bool(lifts[1:])
            self._start(words, partial(_outlines, case, lift), partial(self._enter_outlines, lift))
        elif self._round:
            self._search_on(self._round)

    def _search_on(self, now: _Round) -> None:
        while now.cutting:
            key = now.cutting.pop(0)
            if outlines := self.pending(self._session.case.items.get(key)):
                make = partial(cut_marks, lift=key, outlines=outlines, proposed=True)
                self._session.edit_unasked(key, make)
        if now.waiting is None:
            now.waiting = [mark.id for mark in self.wanting_leads(now.only)]
        case, done = self._session.case, now.done
        if marks := [mark for mark in case.marks if mark.id in now.waiting and is_unmarked(mark)]:
            now.waiting.remove(marks[0].id)
            self._start(
                f"Looking for leads: mark {done + 1} of {done + len(marks)}",
                partial(_figures, case, marks[0], now.prepared),
                partial(self._enter_leads, now, case, marks[0].id),
            )
            return
        if searched := done - len(now.faults):
            self.activity.said.emit(
                f"{now.led} of {counted(searched, 'unmarked mark')} gave a lead. A lead is not "
                "evidence, and the lack of one excludes nobody."
            )
        self._round = None
        if now.faults:
            self._session.failed.emit(all_faults(now.faults))

    def _start(self, words: str, work: Callable[[Job], object], done: Callable[..., None]) -> None:
        def guarded(job: Job) -> object:
            """One bad photograph must not stop the others, so its fault comes back as words."""
            try:
                return work(job)
            except InputError as error:
                return str(error)

        progress = partial(self.activity.advance, words)
        self.activity.start(words, guarded, done, progress=progress, abandoned=self._give_up)

    def _give_up(self) -> None:
        self._lifts.clear()
        self._round = None

    def _forget(self) -> None:
        self.activity.cancel()
        self._give_up()
        self._outlines.clear()


def _key(lift: Item) -> tuple[object, ...]:
    return lift.serial, lift.picture


def _takes_outlines(item: Item) -> bool:
    """A lift does, and so does a whole photograph on which no work has begun."""
    blank = is_unmarked(item) and not (item.cut_from or item.proposals or item.region)
    return blank or (item.sheet and item.role is Role.MARK)


def _coincide(one: Polygon, other: Polygon) -> bool:
    return encloses(one, *np.mean(other, 0)) or encloses(other, *np.mean(one, 0))


def _fills(outline: Polygon, photograph: Item) -> bool:
    sides = photograph.width or 0, photograph.height or 0
    return bool((np.ptp(outline, axis=0) > _WHOLE * np.array(sides)).all())


def _searchable(case: Case) -> list[Item]:
    """A lead is no evidence, so a print's proposals serve for it without being accepted."""
    return [p for p in case.prints if len(p.minutiae or p.proposals) >= MIN_MINUTIAE]


# For a worker thread.


def _read(case: Case, item: Item, job: Job) -> "Photograph":
    with IMPORTING:
        from fpstation.comparison.leads import read_photograph

    return read_photograph(case.impression(item.id), job.report, job.cancelled, item.adjustments)


def _outlines(case: Case, lift: Item, job: Job) -> list[Polygon]:
    with IMPORTING:
        from fpstation.comparison.leads import mark_outlines

    return mark_outlines(_read(case, lift, job))


def _figures(case: Case, mark: Item, prepared: Prepared, job: Job) -> dict[int, float]:
    """By the prints' ids."""
    with IMPORTING:
        from fpstation.comparison.leads import leads, prepare_print
    preload("fpstation.inference.exercises")
    warm_up({"leads"}, job.check)
    photograph, layouts = _read(case, mark, job), {}
    if not len(photograph.layout.places):
        raise InputError(f"{mark.label}: no ridge detail was found in it, so it has no leads.")
    for print in _searchable(case):
        job.check()
        if print.id not in prepared or prepared[print.id][0] is not print:
            prepared[print.id] = print, None
            marked = replace(print, minutiae=print.minutiae or print.proposals)
            with suppress(InputError):  # Comparing names a print that cannot be used.
                prepared[print.id] = print, prepare_print(marked.impression(case.contents))
        if (layout := prepared[print.id][1]) is not None:
            layouts[print.id] = layout
    if not layouts:
        raise InputError(f"{mark.label}: no print can be searched. Check their resolutions.")
    found = leads(photograph, layouts.values(), cancelled=job.cancelled)
    return {key: lead.figure for key, lead in zip(layouts, found, strict=True)}
