"""The commands that edit mark-up: undo, retyping, turning, deleting, proposals and the lock."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject

from fpstation.case import Case, Edit, Item, Role, edits
from fpstation.core import STANDARD_PPI, Minutia
from fpstation.core.impression import MM_PER_INCH
from fpstation.core.wording import counted
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.stage.stage import Stage
from fpstation.gui.state.jobs import Job
from fpstation.gui.state.late_imports import IMPORTING
from fpstation.gui.state.session import features
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets.messages import ask, tell

_TURN = 2.0
#: A proposal this near to a minutia that is already marked, in mm, is that minutia.
_SAME_PLACE = 0.3
_REVIEW = "Step through the proposals with the . key. A accepts one, and X rejects it."


class MarkupCommands(QObject):
    """These act on the active side, which is the one last clicked."""

    def __init__(self, state: WindowState, commands: Commands, stage: Stage) -> None:
        super().__init__(stage)
        self._state, self._session, self._commands = state, state.session, commands
        self._stage = stage
        session = state.session
        callbacks: dict[str, Callable[[], object]] = {
            "undo": session.undo,
            "redo": session.redo,
            "select_all": lambda: session.select(features(self._item())),
            "next": partial(self._step, 1),
            "previous": partial(self._step, -1),
            "turn_left": partial(self._turn, _TURN),
            "turn_right": partial(self._turn, -_TURN),
            "reverse": partial(self._turn, 180.0),
            "delete": self._delete,
            "propose": self._propose,
            "accept": partial(self._decide, edits.accept_proposals),
            "reject": partial(self._decide, edits.delete_features),
            "clear_region": lambda: session.edit(edits.set_region, self._item().id, ()),
            "lock": self._lock,
        }
        for name, callback in callbacks.items():
            commands.on(name, callback)
        #: The buttons show the selection's type and confidence, and otherwise these.
        self._for_new = {family: commands.chosen(family) for family in ("type", "confidence")}
        for family in self._for_new:
            commands.on_choice(family, partial(self._choose, family))
        for signal in (session.changed, session.selected, state.activity.changed):
            signal.connect(self._refresh)
        self._refresh()

    def _item(self) -> Item:
        item = self._session.item(self._session.active)
        assert item is not None, "the commands are off while the active side is empty"
        return item

    def _minutiae(self) -> dict[int, Minutia]:
        chosen = self._session.chosen(self._session.active)
        return {key: each for key, each in chosen.items() if isinstance(each, Minutia)}

    def _refresh(self) -> None:
        session, commands, enable = self._session, self._commands, self._commands.enable
        item, minutiae = session.item(session.active), self._minutiae()
        for name, edits_ in (("undo", session.done), ("redo", session.undone)):
            words = edits_[-1].text.removeprefix("Undo: ").removeprefix("Redo: ") if edits_ else ""
            enable(edits_, name)
            commands.explain(name, f"{name.capitalize()}: {words}" if words else name.capitalize())
        families = ("tool", "type", "confidence")
        enable(session.case.items, *(name for f in families for name in commands.family(f)))
        enable(session.both(), "tool:pair")
        enable(item, "select_all", "next", "previous")
        enable(minutiae, "turn_left", "turn_right", "reverse")
        enable(item and len(minutiae) == 1 and minutiae.keys() <= item.minutiae.keys(), "note")
        enable(session.chosen(session.active), "delete")
        enable(item and item.picture and not self._state.activity.running, "propose")
        enable(item and item.proposals, "accept", "reject")
        enable(item and item.region, "clear_region")
        enable(session.item(Role.MARK), "lock")
        for family in self._for_new:
            shared = {getattr(each, family) for each in minutiae.values()}
            shown = shared.pop() if len(shared) == 1 else self._for_new[family]
            commands[f"{family}:{shown}"].setChecked(True)

    def _step(self, step: int) -> None:
        """Through the proposals while there are any, else through the minutiae."""
        item = self._item()
        if ids := list(item.proposals or item.minutiae):
            here = [place for place, key in enumerate(ids) if key in self._session.selection]
            self._go_to(ids[(here[0] + step) % len(ids) if here else min(step, 0)])

    def _go_to(self, key: int) -> None:
        self._session.select({key})
        self._stage.reveal_selection()

    def _choose(self, field: str, value: Any) -> None:
        self._for_new[field] = value
        self._set({key: replace(each, **{field: value}) for key, each in self._minutiae().items()})

    def _turn(self, degrees: float) -> None:
        turn = -degrees if self._item().mirrored else degrees
        self._set({k: replace(m, angle=m.angle + turn) for k, m in self._minutiae().items()})

    def _set(self, minutiae: dict[int, Minutia]) -> None:
        if minutiae:
            self._session.edit(edits.change_features, self._item().id, minutiae)

    def _delete(self) -> None:
        chosen = self._session.chosen(self._session.active)
        self._session.edit(edits.delete_features, self._item().id, chosen)

    def _decide(self, decision: Callable[..., Edit]) -> None:
        """On the selected proposals, or on all. After one, the next is selected."""
        item = self._item()
        chosen = [key for key in item.proposals if key in self._session.selection]
        self._session.edit(decision, item.id, chosen or list(item.proposals))
        if not self._item().proposals:
            self._state.say("")
        if len(chosen) == 1 and (rest := [key for key in item.proposals if key not in chosen]):
            self._go_to(next((key for key in rest if key > chosen[0]), rest[0]))

    def _propose(self) -> None:
        item, activity = self._item(), self._state.activity
        impression, words = self._session.case.impression(item.id), "Proposing minutiae"

        def work(job: Job) -> tuple[Minutia, ...]:
            with IMPORTING:
                from fpstation.imaging.proposals import propose

            return propose(impression, job.report, job.cancelled, item.adjustments)

        def done(found: tuple[Minutia, ...]) -> None:
            now = self._session.case.items.get(item.id)
            if now is not None and now.picture == item.picture:
                new = _unmarked(found, now)
                self._session.edit(edits.propose, item.id, new)
                self._state.say(_REVIEW if new else "No unmarked minutiae were found.")

        activity.start(words, work, done, progress=partial(activity.advance, words))

    def _lock(self) -> None:
        case, mark = self._session.case, self._session.item(Role.MARK)
        assert mark is not None
        if entry := case.lock_entry(mark.id):
            tell(self._stage, _lock_story(case, mark, entry.time), warning=False)
            return
        question = (
            f"Lock the analysis of {mark.name}, with "
            f"{counted(len(mark.minutiae), 'minutia', 'minutiae')}?\n\nThis cannot be undone. You "
            "can still edit the mark, but each change is flagged in the view and in the report."
        )
        if case.print_seen:
            question += " The report will say that a print had already been loaded."
        if ask(self._stage, question, "Lock"):
            self._session.edit(edits.lock, mark.id)


def _unmarked(found: tuple[Minutia, ...], item: Item) -> list[Minutia]:
    reach = _SAME_PLACE * (item.ppi or STANDARD_PPI) / MM_PER_INCH
    marked = [(each.x, each.y) for each in item.minutiae.values()]
    return [m for m in found if all(math.dist((m.x, m.y), place) > reach for place in marked)]


def _lock_story(case: Case, mark: Item, time: str) -> str:
    changes = [entry.text for entry in case.changes_after_lock(mark.id)]
    story = f"The analysis was locked at {time.replace('T', ' ')}."
    if not changes:
        return f"{story} It has not changed since."
    latest = "\n".join(f"• {text}" for text in changes[-8:])
    return f"{story} Since then, {counted(len(changes), 'change')}, ending with:\n\n{latest}"
