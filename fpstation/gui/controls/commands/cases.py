"""The commands on the case file: new, open, save as, the demo, and leaving it safely."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QMenu, QProgressDialog, QWidget

from fpstation.case import EXTENSION, CaseFile, Damaged, Role, Unwritable
from fpstation.gui import messages
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.dialogs.records import show_trail
from fpstation.gui.controls.stage.stage import Stage
from fpstation.gui.messages import PATIENCE, progress_dialog
from fpstation.gui.state.demo import demo_case
from fpstation.gui.state.window_state import WindowState


def _exists(name: str) -> bool:
    try:
        return Path(name).is_file()
    except OSError:
        return False


class CaseCommands(QObject):
    def __init__(
        self, window: QWidget, state: WindowState, commands: Commands, stage: Stage
    ) -> None:
        super().__init__(window)
        self._window, self._state, self._session, self._stage = window, state, state.session, stage
        self._waiting: QProgressDialog | None = None
        self._patience = QTimer(self, singleShot=True, interval=PATIENCE)
        self._patience.timeout.connect(self._show_waiting)
        self._words = ""
        recent = window.findChild(QMenu, "recent")
        assert recent is not None
        self._recent = recent
        self._recent.aboutToShow.connect(self._list_recent)
        commands.on("new", lambda: self.leave(lambda: self._enter(CaseFile.new())))
        commands.on("open", self._browse)
        commands.on("demo", self.open_demo)
        commands.on("save", self._save)
        commands.on("save_as", self.save_as)
        commands.on("trail", lambda: show_trail(window, state.session.case))
        stage.mark.empty.case_chosen.connect(self.open)
        stage.print.empty.offer(None, [])
        state.session.busied.connect(self._wait)
        state.session.changed.connect(self._show_title)
        self._offer()
        self._show_title()

    def leave(self, then: Callable[[], object]) -> None:
        """Go on to `then`, once the examiner has decided what becomes of unsaved work."""
        session = self._session
        session.settling.emit()
        if not session.worth_asking:
            then()
            return
        if session.file.untitled:
            question = "This case has no name yet. Save it before you leave it?"
        else:
            question = "The latest edits could not be written. Save the case somewhere else?"
        answer = messages.ask(self._window, question, "Save…", "Discard")
        if answer == "Discard":
            then()
        elif answer is not None:
            self.save_as(then)

    def open_demo(self) -> None:
        enter = partial(self._enter, demo=True)
        self.leave(lambda: self._session.occupy("Drawing the demo’s ridges…", demo_case, enter))

    def open(self, path: Path) -> None:
        if path.resolve() != self._session.file.path:
            self.leave(partial(self._read, CaseFile.open, path))

    def _browse(self) -> None:
        kinds = f"Cases (*{EXTENSION});;All files (*)"
        for path in messages.files_to_open(self._window, self._state.preferences, "Open", kinds):
            self.open(path)

    def _read(self, reader: Callable[[Path], CaseFile], path: Path) -> None:
        def failed(error: Exception) -> None:
            if reader == CaseFile.open and isinstance(error, Unwritable | Damaged):
                offer = "Salvage a Copy" if isinstance(error, Damaged) else "Open a Copy"
                if messages.ask(self._window, str(error), offer):
                    self._read(CaseFile.copy_of, path)
            else:
                messages.show_error(self._window, error)

        self._session.occupy("Opening the case…", partial(reader, path), self._enter, failed)

    def _enter(self, file: CaseFile, demo: bool = False) -> None:
        self._session.replace(file, demo=demo)
        self._remember()
        self._stage.focus(Role.MARK)

    def _save(self) -> None:
        session = self._session
        session.settling.emit()
        if session.file.untitled:
            self.save_as()
            return
        session.write_again()
        if not session.write_error:
            self._state.say("Saved. Every edit is written to the case file as you make it.")

    def save_as(self, then: Callable[[], object] | None = None) -> None:
        session = self._session
        session.settling.emit()
        stem = session.case.details.reference or "case"
        path = messages.file_to_write(
            self._window, self._state.preferences, "Save the case", "Cases", stem, EXTENSION
        )

        def saved(_: None) -> None:
            session.write_again()
            self._remember()
            self._state.say(
                "Saved. From now on, every edit is written to this file as you make it."
            )
            if then is not None:
                then()

        # No other case is ever replaced, so there is nothing to ask about one.
        if path and (path.suffix.lower() == EXTENSION or messages.may_replace(self._window, path)):
            session.occupy("Saving the case…", partial(session.file.save_as, path), saved)

    def _remember(self) -> None:
        if not self._session.file.untitled:
            self._state.preferences.remember(self._session.file.path)
        self._offer()

    def _offer(self) -> None:
        recent = [Path(name) for name in self._state.preferences.recent if _exists(name)]
        self._recent.setEnabled(bool(recent))
        self._stage.mark.empty.offer(recent, CaseFile.abandoned())

    def _list_recent(self) -> None:
        self._recent.clear()
        for name in self._state.preferences.recent:
            entry = self._recent.addAction(name.replace("&", "&&"))
            entry.triggered.connect(lambda _=False, name=name: self.open(Path(name)))

    def _show_title(self) -> None:
        file = self._session.file
        name = file.path.stem
        if file.untitled:
            name = "Demo" if self._session.demo else "Untitled case"
        reference = file.case.details.reference
        parts = (name, reference if reference != name else "", "fpstation")
        self._window.setWindowTitle(" – ".join(filter(None, parts)))

    def _wait(self, words: str) -> None:
        self._words = words
        self._patience.stop()
        if self._waiting is not None:
            self._waiting.hide()
            self._waiting.deleteLater()
            self._waiting = None
        if words:
            self._patience.start()

    def _show_waiting(self) -> None:
        self._waiting = progress_dialog(self._window, self._words, cancel=False)
        self._waiting.show()
