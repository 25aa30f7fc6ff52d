"""The commands that add people and lifts, and what becomes of files dropped on the window."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from fpstation.case import Edit, Role
from fpstation.core import Cancelled, FpstationError
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.commands.items import ItemCommands, is_image
from fpstation.gui.controls.stage.stage import Stage
from fpstation.gui.messages import ask, folder_to_open, show_error, wait_for
from fpstation.gui.state.late_imports import IMPORTING
from fpstation.gui.state.window_state import WindowState

_MARK, _LIFT, _PRINT, _SCAN = "A Mark", "A Lift with Several Marks", "A Print", "A Scanned Card"


class SubjectCommands(QObject):
    def __init__(
        self, state: WindowState, commands: Commands, stage: Stage, items: ItemCommands
    ) -> None:
        super().__init__(stage)
        self._state, self._session, self._commands = state, state.session, commands
        self._stage, self._items = stage, items
        commands.on("add_mark", lambda: self.take(Role.MARK, self._files("mark")))
        commands.on("add_print", lambda: self.take(Role.PRINT, self._files("print")))
        commands.on("add_lift", lambda: self._add_lift(items.browse("Add a lift or a photograph")))
        commands.on("add_subject", self._browse_subject)
        commands.on("add_folder", self._browse_folder)
        commands.on("box_fingers", self._box_fingers)
        commands.on("assign", self._assign)
        commands.on("tool:cut_out", self._show_lift)
        commands.on("overview", lambda: self._session.show_overview(not self._session.in_overview))
        state.session.changed.connect(self._refresh)
        state.session.selected.connect(self._refresh)
        self._refresh()

    def take(self, role: Role | None, paths: Sequence[Path]) -> None:
        """Add files to one side. With no side, the examiner is asked about any that are no card."""
        if not paths:
            return
        self._session.settling.emit()
        if role is Role.MARK:
            self._items.add(role, [file for path in paths for file in _files_in(path)])
            return
        with IMPORTING:
            from fpstation.gui.importing.subject import sort_files

        try:
            work = partial(sort_files, paths)
            cards, others = wait_for(self._stage, self._state.jobs, "Reading the files…", work)
        except Cancelled:
            return
        add_others = (
            partial(self._items.add, role, others) if role else partial(self._ask_kind, others)
        )
        self._add_cards(cards, add_others)

    def edit_subject(self, subject: int) -> None:
        with IMPORTING:
            from fpstation.gui.controls.dialogs.subjects import edit_subject

        edit_subject(self._stage, self._state, subject)

    def _refresh(self) -> None:
        session, enable = self._session, self._commands.enable
        item = session.at_hand
        print = item if item and item.role is Role.PRINT else None
        enable(print and print.picture and not print.cut_from, "box_fingers")
        enable(print and not print.sheet, "assign")
        enable(session.whole_case, "overview")
        mark = session.item(Role.MARK)
        if self._commands.chosen("tool") == "cut_out" and (mark is None or mark.cut_from):
            self._commands["tool:select"].setChecked(True)
        self._commands["overview"].setChecked(session.in_overview)

    def _files(self, role: str) -> list[Path]:
        return self._items.browse(f"Add a {role}: its image, its minutiae, or both")

    def _browse_subject(self) -> None:
        paths = self._items.browse("Add a subject: a ten-print file, a scanned card, or images")
        if len(paths) == 1 and is_image(paths[0]):
            self._ask_kind(paths, (_SCAN, _PRINT))
        elif paths:
            self._add_cards([paths], lambda: None)

    def _browse_folder(self) -> None:
        if folder := folder_to_open(self._stage, self._state.preferences, "A subject’s folder"):
            self.take(Role.PRINT, [folder])

    def _ask_kind(
        self, paths: list[Path], kinds: Sequence[str] = (_MARK, _LIFT, _PRINT, _SCAN)
    ) -> None:
        answer = ask(self._stage, f"What is {paths[0].name}?", *kinds) if paths else None
        if answer == _LIFT:
            self._add_lift(paths)
        elif answer == _SCAN:
            self._items.add(Role.PRINT, paths, then=self._box_fingers)
        elif answer is not None:
            self._items.add(Role.MARK if answer == _MARK else Role.PRINT, paths)

    def _add_cards(self, cards: list[list[Path]], then: Callable[[], object]) -> None:
        """One after another. A card that fails or is cancelled does not stop the next."""
        if not cards:
            then()
            return
        with IMPORTING:
            from fpstation.gui.importing.subject import ask_subject

        def stored(edit: Edit) -> None:
            items = self._session.case.items
            self._state.proposals.add(items[key] for key in edit.created if key in items)
            self._add_cards(cards[1:], then)

        try:
            make = ask_subject(self._stage, self._state, cards[0])
        except FpstationError as error:
            if not isinstance(error, Cancelled):
                show_error(self._stage, error)
            self._add_cards(cards[1:], then)
            return
        if make is None:
            self._items.add(Role.PRINT, cards[0], then=partial(self._add_cards, cards[1:], then))
        else:
            self._session.edit_slowly("Storing the prints in the case…", make, stored)

    def _add_lift(self, paths: Sequence[Path]) -> None:
        self._items.add(Role.MARK, paths, then=self._commands["tool:cut_out"].trigger)

    def _show_lift(self) -> None:
        mark = self._session.item(Role.MARK)
        if mark and mark.cut_from and mark.cut_from in self._session.case.items:
            self._session.show(mark.cut_from)
        elif mark and not mark.sheet and not self._state.photographs.was_outlined(mark):
            self._state.photographs.outline(mark, asked=True)

    def _assign(self) -> None:
        with IMPORTING:
            from fpstation.gui.controls.dialogs.subjects import assign_print

        if item := self._session.item(Role.PRINT):
            assign_print(self._stage, self._state, item)

    def _box_fingers(self) -> None:
        with IMPORTING:
            from fpstation.gui.controls.dialogs.subjects import box_fingers

        if (scan := self._session.item(Role.PRINT)) and scan.picture:
            box_fingers(self._stage, self._state, scan)


def _files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return sorted(each for each in path.glob("[!.]*") if each.is_file())
