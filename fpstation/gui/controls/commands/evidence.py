"""The commands that compare."""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from fpstation.case import Role
from fpstation.core import InputError
from fpstation.core.configuration import MIN_MINUTIAE
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.dialogs.options import OptionsDialog
from fpstation.gui.controls.dialogs.records import show_details
from fpstation.gui.state.comparisons import faults_of
from fpstation.gui.state.late_imports import IMPORTING
from fpstation.gui.state.options import Options
from fpstation.gui.state.scale import estimate_scale
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import messages
from fpstation.gui.widgets.messages import ask

_NO_SCALE = (
    "The mark’s resolution is unknown. If the photograph has a ruler, cancel and measure along it "
    "(S). If not, the scale can be estimated from a match with this print, and the report will "
    "say so."
)


class EvidenceCommands(QObject):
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
            estimate_scale(self._state)

    def _search(self) -> None:
        with IMPORTING:
            from fpstation.gui.controls.dialogs.search import SearchDialog

        self._session.settling.emit()
        mark = self._session.item(Role.MARK)
        assert mark is not None
        if faults := faults_of(self._session.case, [mark]):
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
            from fpstation.gui.validation import ValidationDialog

        dialog = ValidationDialog(self._window, offer_calibration=True)
        dialog.calibration_chosen.connect(self._use_calibration)
        with messages.temporary(dialog):
            dialog.exec()
            dialog.shut_down()

    def _use_calibration(self, path: str) -> None:
        def adopt(options: Options) -> None:
            self._state.choose(options)
            self._state.say(f"Comparisons now use the {options.model} model with this calibration.")

        self._state.jobs.start(lambda _: self._comparisons.options.calibrated_by(path), adopt)
