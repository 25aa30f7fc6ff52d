"""The commands of the Compare menu."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from fpstation.case import Case, Edit, Item, Role, edits
from fpstation.core import InputError
from fpstation.core.configuration import MIN_MINUTIAE
from fpstation.core.wording import counted
from fpstation.gui import messages
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.commands.proposals import UNCHECKED
from fpstation.gui.controls.dialogs.options import OptionsDialog
from fpstation.gui.controls.dialogs.records import show_details
from fpstation.gui.messages import ask
from fpstation.gui.state.comparisons import faults_of
from fpstation.gui.state.late_imports import IMPORTING
from fpstation.gui.state.options import Options
from fpstation.gui.state.photographs import is_unmarked
from fpstation.gui.state.proposals import lacks_minutiae
from fpstation.gui.state.window_state import WindowState

_NO_SCALE = (
    "The mark’s resolution is unknown. If the photograph has a ruler, cancel and measure along it "
    "(S). If not, the scale can be estimated from a match with this print, and the report will "
    "say so."
)
_ACCEPT, _SKIP = "Use Them Unchecked", "Leave Those Out"
_CUT, _WHOLE = "Accept the Outlines", "Leave Them Waiting"
_THIS_MARK, _EVERY_MARK = "This Mark", "Every Mark"


class CompareCommands(QObject):
    def __init__(self, window: QWidget, state: WindowState, commands: Commands) -> None:
        super().__init__(window)
        self._window, self._state, self._commands = window, state, commands
        self._session, self._comparisons = state.session, state.comparisons
        commands.on("compare", self._compare)
        commands.on("search", self._search)
        commands.on("cancel", state.activity.cancel)
        commands.on("cross_check", state.comparisons.cross_check)
        commands.on("details", self._show_details)
        commands.on("options", self._choose_options)
        commands.on("validate", self._validate)
        state.comparisons.changed.connect(self._refresh)
        state.activity.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        session, enable, shown = self._session, self._commands.enable, self._comparisons.shown
        idle, in_view = not self._state.activity.running, not session.in_overview
        mark, prints = session.item(Role.MARK), session.case.prints
        run = shown.run if shown and in_view else None
        ready = in_view and mark and not mark.sheet and prints
        enable(idle and ready and (session.both() or session.print_hidden), "compare")
        enable(idle and in_view and mark and not mark.sheet, "search")
        enable(not idle, "cancel")
        enable(in_view and session.both() and (run or not shown), "details")
        enable(idle and shown and run and not (shown.out_of_date or run.brief), "cross_check")

    def _compare(self) -> None:
        mark = self._session.item(Role.MARK)
        if not (mark and mark.picture and mark.ppi is None and len(mark.minutiae) >= MIN_MINUTIAE):
            self._comparisons.compare()
        elif ask(self._window, _NO_SCALE, "Estimate from the Match"):
            self._comparisons.estimate_scale()

    def _search(self) -> None:
        with IMPORTING:
            from fpstation.gui.controls.dialogs.search import SearchDialog

        self._session.settling.emit()
        mark = self._session.item(Role.MARK)
        assert mark is not None
        if not is_unmarked(mark) and (faults := faults_of(self._session.case, [mark])):
            self._session.failed.emit(InputError(faults[mark.id]))
        else:
            messages.accepted(SearchDialog(self._window, self._state, mark))

    def _show_details(self) -> None:
        if both := self._session.both():
            show_details(self._window, self._session.case, *both)

    def _choose_options(self) -> None:
        with messages.temporary(OptionsDialog(self._window, self._state)) as dialog:
            dialog.exec()

    def _validate(self) -> None:
        with IMPORTING:
            from fpstation.gui.validation.dialog import ValidationDialog

        dialog = ValidationDialog(self._window)
        dialog.calibration_chosen.connect(self._use_calibration)
        with messages.temporary(dialog):
            dialog.exec()
            dialog.shut_down()

    def _use_calibration(self, path: str) -> None:
        def adopt(options: Options) -> None:
            self._state.choose(options)
            self._state.say(f"Comparisons now use the {options.model} model with this calibration.")

        self._state.jobs.start(lambda _: self._comparisons.options.calibrated_by(path), adopt)


class CompareAllCommands(QObject):
    #: The prints are about to be ranked for the mark in view.
    ranking = Signal()

    def __init__(self, window: QWidget, state: WindowState, commands: Commands) -> None:
        super().__init__(window)
        self._window, self._state, self._commands = window, state, commands
        self._session = state.session
        #: Compare All is waiting for the proposals on these prints, and whether to accept them.
        self._awaited, self._accepting = set[int](), False
        #: The lifts whose proposed outlines are to be accepted.
        self._cutting: list[Item] = []
        #: The one mark that is to be compared, or None for every mark.
        self._mark: int | None = None
        commands.on("compare_all", self._compare_all)
        state.proposals.ended.connect(self._accept_and_compare)
        state.session.changed.connect(self._refresh)
        state.activity.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        case, idle = self._session.case, not (self._state.activity.running or self._awaited)
        self._commands.enable(idle and case.marks and case.prints, "compare_all")

    def _compare_all(self) -> None:
        session, mark = self._session, self._session.item(Role.MARK)
        if mark is None or mark.sheet or session.in_overview:
            scope: str | None = _EVERY_MARK
        elif len(session.case.marks) == 1:
            scope = _THIS_MARK
        else:
            question = f"Compare every print with “{mark.label}” alone, or with every mark?"
            scope = ask(self._window, question, _THIS_MARK, _EVERY_MARK)
        if scope is not None:
            self._mark = mark.id if mark and scope == _THIS_MARK else None
            self._prepare()

    def _prepare(self) -> None:
        """What the software proposed takes part if the examiner agrees. Leads need no consent."""
        case, proposals = self._session.case, self._state.proposals
        marks = [mark for mark in case.marks if self._mark in (None, mark.id)]
        if self._mark is None or is_unmarked(marks[0]):
            self._session.show_overview(True)
        lifts = [i for i in self._state.photographs.undecided() if self._mark in (None, i.id)]
        answer = ask(self._window, _lifts_question(lifts), _CUT, _WHOLE) if lifts else _WHOLE
        if answer is None:
            return
        self._cutting, unready = lifts if answer == _CUT else [], _unready(case)
        self._accepting = False
        if unready and any(mark.minutiae for mark in marks):
            if (answer := ask(self._window, _unready_question(unready), _ACCEPT, _SKIP)) is None:
                return
            self._accepting = answer == _ACCEPT
            unready = unready if self._accepting else []
        proposals.add(unready)
        self._awaited = {item.id for item in unready}
        self._refresh()
        if not unready:
            self._compare_ready()
        elif not proposals.activity.running:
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
            text = f"Accept the proposals on {counted(len(items), 'print')}, unchecked"
            return edits.together(case, text, *makes)

        if self._accepting:
            words = "Accepting the proposals…"
            self._session.edit_slowly(words, accept, lambda _: self._compare_ready())
        else:
            self._compare_ready()

    def _compare_ready(self) -> None:
        session, case, photographs = self._session, self._session.case, self._state.photographs
        pairs = case.to_compare() if self._mark is None else ()
        if (mark := case.items.get(self._mark or 0)) and not (is_unmarked(mark) or mark.sheet):
            # Also those that have a figure, since the settings may have changed.
            left_out = {item.id for item in _unready(case)}
            pairs = tuple((mark.id, each.id) for each in case.prints if each.id not in left_out)
        if self._cutting or photographs.wanting_leads(self._mark):
            photographs.find_leads(self._mark, self._cutting)
        elif not pairs:
            self._state.say("Nothing is left to compare, among the marks and prints with minutiae.")
        if not pairs:
            return
        if self._mark is not None:
            session.hide_print(False)
            self.ranking.emit()
        self._state.compare_all.start(pairs)


def _unready(case: Case) -> list[Item]:
    """The prints that would take part, had they minutiae."""
    return [p for p in case.prints if not p.minutiae and (p.proposals or lacks_minutiae(p))]


def _unready_question(prints: Sequence[Item]) -> str:
    return (
        f"No minutiae are marked on {counted(len(prints), 'print')}. Compare with proposed "
        f"minutiae, without checking them?\n\n{UNCHECKED}"
    )


def _lifts_question(lifts: Sequence[Item]) -> str:
    return (
        f"Outlines are proposed for the marks on {counted(len(lifts), 'photograph')}. Accept them, "
        "so that each mark gets its own leads?\n\nYou can redraw or remove any of them afterwards."
    )
