"""The commands that compare many marks and prints at once."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from fpstation.case import Case, Edit, Item, Role, edits
from fpstation.core.analysis import MarkValue
from fpstation.core.wording import counted
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.commands.proposals import UNCHECKED
from fpstation.gui.state.proposals import lacks_minutiae
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets.messages import ask

_ACCEPT, _SKIP = "Use Them Unchecked", "Leave Those Out"


class CompareAllCommands(QObject):
    def __init__(self, window: QWidget, state: WindowState, commands: Commands) -> None:
        super().__init__(window)
        self._window, self._state, self._commands = window, state, commands
        self._session = state.session
        #: Compare All is waiting for the proposals on these items.
        self._awaited: set[int] = set()
        commands.on("rank_prints", self._rank_prints)
        commands.on("compare_all", self._compare_all)
        state.proposals.ended.connect(self._accept_and_compare)
        state.session.changed.connect(self._refresh)
        state.activity.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        session, enable = self._session, self._commands.enable
        mark, ready = (
            session.item(Role.MARK),
            session.case.prints and not self._state.activity.running,
        )
        enable(ready and mark and not (mark.sheet or session.in_overview), "rank_prints")
        enable(ready and session.case.marks and not self._awaited, "compare_all")

    def _rank_prints(self) -> None:
        session = self._session
        session.hide_print(False)
        if mark := session.item(Role.MARK):
            self._state.compare_all.start([(mark.id, each.id) for each in session.case.prints])

    def _compare_all(self) -> None:
        """Whatever has only an image, or only proposals, takes part if the examiner agrees."""
        session, proposals = self._session, self._state.proposals
        session.show_overview(True)
        unready = _unready(session.case)
        answer = ask(self._window, _unready_question(unready), _ACCEPT, _SKIP) if unready else _SKIP
        if answer == _SKIP:
            self._compare_ready()
        elif answer == _ACCEPT:
            proposals.add(unready)
            self._awaited = {item.id for item in unready}
            self._refresh()
            if not proposals.activity.running:
                self._accept_and_compare(True)

    def _accept_and_compare(self, completed: bool) -> None:
        awaited, self._awaited = self._awaited, set()
        self._refresh()
        if not awaited or not completed:
            return

        def accept(case: Case) -> Edit:
            items = [item for item in _unready(case) if item.id in awaited and item.proposals]
            makes = (
                partial(edits.accept_proposals, item=item.id, ids=item.proposals, unchecked=True)
                for item in items
            )
            return edits.together(
                case, f"Accept the proposals on {_counts(items)}, unchecked", *makes
            )

        self._session.edit_slowly(
            "Accepting the proposals…", accept, lambda _: self._compare_ready()
        )

    def _compare_ready(self) -> None:
        if pairs := self._session.case.to_compare():
            self._state.compare_all.start(pairs)
        else:
            self._state.say("Nothing is left to compare, among the marks and prints with minutiae.")


def _unready(case: Case) -> list[Item]:
    """What would take part in Compare All, had it minutiae."""
    marks = (mark for mark in case.marks if mark.analysis.value is not MarkValue.NO_VALUE)
    items = (item for item in (*marks, *case.prints) if not item.minutiae)
    return [item for item in items if item.proposals or lacks_minutiae(item)]


def _counts(items: Sequence[Item]) -> str:
    counts = Counter(item.role for item in items)
    return " and ".join(counted(count, role) for role, count in counts.items())


def _unready_question(items: Sequence[Item]) -> str:
    return (
        f"No minutiae are marked on {_counts(items)}. Compare with proposed minutiae, without "
        f"checking them?\n\n{UNCHECKED}"
    )
