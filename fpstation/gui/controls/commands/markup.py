"""The commands that edit mark-up: undo, retyping, turning, deleting and the lock."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject

from fpstation.case import Case, Item, Role, edits
from fpstation.core import Minutia
from fpstation.core.wording import counted
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.stage.stage import Stage
from fpstation.gui.messages import ask, tell
from fpstation.gui.state.session import features
from fpstation.gui.state.window_state import WindowState

_TURN = 2.0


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
            "select_all": lambda: session.select(features(self._session.active_item())),
            "next": partial(self._step, 1),
            "previous": partial(self._step, -1),
            "turn_left": partial(self._turn, _TURN),
            "turn_right": partial(self._turn, -_TURN),
            "reverse": partial(self._turn, 180.0),
            "delete": self._delete,
            "clear_region": lambda: session.edit(
                edits.set_region, self._session.active_item().id, ()
            ),
            "lock": self._lock,
            "hide_print": lambda: session.hide_print(not session.print_hidden),
        }
        for name, callback in callbacks.items():
            commands.on(name, callback)
        #: The buttons show the selection's type and confidence, and otherwise these.
        self._for_new = {family: commands.chosen(family) for family in ("type", "confidence")}
        for family in self._for_new:
            commands.on_choice(family, partial(self._choose, family))
        for signal in (session.changed, session.selected):
            signal.connect(self._refresh)
        self._refresh()

    def _minutiae(self) -> dict[int, Minutia]:
        chosen = self._session.chosen(self._session.active)
        return {key: each for key, each in chosen.items() if isinstance(each, Minutia)}

    def _refresh(self) -> None:
        session, commands, enable = self._session, self._commands, self._commands.enable
        item, minutiae = session.at_hand, self._minutiae()
        for name, edits_ in (("undo", session.done), ("redo", session.undone)):
            words = edits_[-1].text.removeprefix("Undo: ").removeprefix("Redo: ") if edits_ else ""
            enable(edits_, name)
            commands.explain(name, f"{name.capitalize()}: {words}" if words else name.capitalize())
        families = ("tool", "type", "confidence")
        enable(
            session.case.items and not session.in_overview,
            *(name for f in families for name in commands.family(f)),
        )
        enable(session.both() and not session.in_overview, "tool:pair", "tool:discrepancy")
        enable(item, "select_all", "next", "previous")
        enable(minutiae, "turn_left", "turn_right", "reverse")
        enable(item and len(minutiae) == 1 and minutiae.keys() <= item.minutiae.keys(), "note")
        enable(session.chosen(session.active), "delete")
        enable(item and item.region, "clear_region")
        mark = session.item(Role.MARK)
        enable(mark and not mark.sheet and not session.in_overview, "lock")
        enable(mark and mark.picture, "tool:cut_out")
        enable(session.items(Role.PRINT) and not session.in_overview, "hide_print")
        commands["hide_print"].setChecked(session.print_hidden)
        for family in self._for_new:
            shared = {getattr(each, family) for each in minutiae.values()}
            shown = shared.pop() if len(shared) == 1 else self._for_new[family]
            commands[f"{family}:{shown}"].setChecked(True)

    def _step(self, step: int) -> None:
        """Through the proposals while there are any, else through the minutiae."""
        item = self._session.active_item()
        if ids := list(item.proposals or item.minutiae):
            here = [place for place, key in enumerate(ids) if key in self._session.selection]
            self._stage.go_to(ids[(here[0] + step) % len(ids) if here else min(step, 0)])

    def _choose(self, field: str, value: Any) -> None:
        self._for_new[field] = value
        chosen = self._minutiae()
        if chosen and field == "confidence":
            self._session.edit(edits.set_confidence, self._session.active_item().id, chosen, value)
        else:
            self._set({key: replace(each, **{field: value}) for key, each in chosen.items()})

    def _turn(self, degrees: float) -> None:
        turn = -degrees if self._session.active_item().mirrored else degrees
        self._set({k: replace(m, angle=m.angle + turn) for k, m in self._minutiae().items()})

    def _set(self, minutiae: dict[int, Minutia]) -> None:
        if minutiae:
            self._session.edit(edits.change_features, self._session.active_item().id, minutiae)

    def _delete(self) -> None:
        chosen = self._session.chosen(self._session.active)
        self._session.edit(edits.delete_features, self._session.active_item().id, chosen)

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
            question += (
                " The report will say that a print had been loaded, and whether it was in view."
            )
        if ask(self._stage, question, "Lock"):
            self._session.edit(edits.lock, mark.id, self._session.print_out_of_view)


def _lock_story(case: Case, mark: Item, time: str) -> str:
    changes = [entry.text for entry in case.changes_after_lock(mark.id)]
    story = f"The analysis was locked at {time.replace('T', ' ')}."
    if not changes:
        return f"{story} It has not changed since."
    latest = "\n".join(f"• {text}" for text in changes[-8:])
    return f"{story} Since then, {counted(len(changes), 'change')}, ending with:\n\n{latest}"
