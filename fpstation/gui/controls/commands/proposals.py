"""The commands that have minutiae or outlines proposed, and that accept and reject them."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QObject

from fpstation.case import Role, edits
from fpstation.core import Minutia
from fpstation.core.wording import counted
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.stage.stage import Stage
from fpstation.gui.messages import ask
from fpstation.gui.state.proposals import proposed, unmarked
from fpstation.gui.state.reconstructions import Aid
from fpstation.gui.state.window_state import WindowState

UNCHECKED = "The case and the report will say that nobody checked them, and none will be green."
_REVIEW = "Step through the proposals with the . key. A accepts one, and X rejects it."
#: Nobody has looked at each one of a larger selection than this.
_MOST_CHECKED_AT_ONCE = 5


class ProposalCommands(QObject):
    def __init__(self, state: WindowState, commands: Commands, stage: Stage) -> None:
        super().__init__(stage)
        self._state, self._session, self._commands = state, state.session, commands
        self._stage = stage
        commands.on("propose", self._propose)
        commands.on("accept", partial(self._decide, accept=True))
        commands.on("reject", partial(self._decide, accept=False))
        commands.on("accept_all", self._accept_all)
        commands.on("reject_all", self._reject_all)
        for signal in (state.session.changed, state.session.selected, state.activity.changed):
            signal.connect(self._refresh)
        state.photographs.outlined.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        item, enable = self._session.at_hand, self._commands.enable
        card = item and item.sheet and item.role is Role.PRINT
        enable(item and item.picture and not (card or self._state.activity.running), "propose")
        waiting = item and (self._state.photographs.pending(item) or item.proposals)
        enable(waiting, "accept", "reject", "accept_all", "reject_all")

    def _decided_outlines(self, *, accept: bool, most: int | None = None) -> bool:
        """Whether outlines were waiting on the lift in view."""
        lift, photographs = self._session.active_item(), self._state.photographs
        if outlines := photographs.pending(lift)[:most]:
            (photographs.accept if accept else photographs.reject)(lift, outlines)
        return bool(outlines)

    def _decide(self, *, accept: bool) -> None:
        """On the selected proposals; after one, the next is selected. With none, the first is."""
        if self._decided_outlines(accept=accept, most=1):
            return
        item = self._session.active_item()
        chosen = [key for key in item.proposals if key in self._session.selection]
        rest = [key for key in item.proposals if key not in chosen]
        if not chosen:
            self._stage.go_to(rest[0])
            self._state.say(_REVIEW)
        elif accept and len(chosen) > (_MOST_CHECKED_AT_ONCE if rest else 1):
            self._accept_unchecked(chosen)
        else:
            decision = edits.accept_proposals if accept else edits.delete_features
            self._session.edit(decision, item.id, chosen)
            if not rest:
                self._state.say("")
            elif len(chosen) == 1:
                self._stage.go_to(next((key for key in rest if key > chosen[0]), rest[0]))

    def _accept_unchecked(self, keys: Sequence[int]) -> None:
        item, count = self._session.active_item(), counted(len(keys), "proposal")
        question = f"Accept {count} without checking each one?\n\n{UNCHECKED}"
        if ask(self._stage, question, "Accept Unchecked", cautious=True):
            self._session.edit(edits.accept_proposals, item.id, keys, unchecked=True)
            self._state.say("")

    def _accept_all(self) -> None:
        if not self._decided_outlines(accept=True):
            self._accept_unchecked(list(self._session.active_item().proposals))

    def _reject_all(self) -> None:
        if self._decided_outlines(accept=False):
            return
        self._session.edit(
            edits.delete_features,
            self._session.active_item().id,
            self._session.active_item().proposals,
        )
        self._state.say("")

    def _propose(self) -> None:
        item, activity, words = (
            self._session.active_item(),
            self._state.activity,
            "Proposing minutiae",
        )
        if item.sheet:
            self._state.photographs.outline(item, asked=True)
            return
        enhance = Aid.ENHANCED in self._state.reconstructions.aids[item.role]
        how = "on the reconstruction" if enhance else ""

        def done(found: tuple[Minutia, ...]) -> None:
            now = self._session.case.items.get(item.id)
            if now is not None and now.picture == item.picture:
                new = unmarked(found, now)
                self._session.edit(edits.propose, item.id, new, how)
                self._state.say(_REVIEW if new else "No unmarked minutiae were found.")

        work = partial(proposed, self._session.case.impression(item.id), item, enhance=enhance)
        activity.start(words, work, done, progress=partial(activity.advance, words))
