"""The open case file: edits, undo, and writing that never holds up the window."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from fpstation.case import Busy, Case, CaseFile, Edit, NotSaved
from fpstation.core import FpstationError
from fpstation.gui.state.jobs import Jobs

#: While another program is reading the case, writing is tried again this often, in milliseconds.
_RETRY = 1_000
#: A reader that leaves within this many tries is not worth a banner.
_QUIET_TRIES = 3


class CaseEditor(QObject):
    """Every change to the case goes through here, as one edit and one undo step."""

    #: The case changed, or another of its items is shown.
    changed = Signal()
    #: Text that is still being typed should be entered now.
    settling = Signal()
    #: Slow work on the case file began, with these words, or ended, with none.
    busied = Signal(str)
    failed = Signal(object)

    def __init__(self, jobs: Jobs, parent: QObject | None) -> None:
        super().__init__(parent)
        self.jobs = jobs
        self.busy = False
        self._late_edits: list[Callable[[], object]] = []
        self._late_work: list[Callable[[], object]] = []
        self._retry = QTimer(self, singleShot=True, interval=_RETRY)
        self._retry.timeout.connect(self.write_again)

    def _adopt(self, file: CaseFile) -> None:
        self.file = file
        self.done: list[Edit] = []
        self.undone: list[Edit] = []
        #: Why the latest edits exist only in memory, if they do.
        self.write_error = ""
        self._tries = 0

    @property
    def case(self) -> Case:
        return self.file.case

    def close(self, *, discard: bool) -> None:
        """Let go of the case, once no work on it is under way."""
        self.busy = False
        self._catch_up(self._late_edits)
        self._late_work.clear()
        self._retry.stop()
        self.file.close(discard=discard)

    def edit(self, make: Callable[..., Edit], *arguments: Any, **keywords: Any) -> Edit | None:
        """Apply `make(case, ...)`, one of `case.edits`. A refusal is reported, not raised."""
        return self._apply(lambda case: make(case, *arguments, **keywords), self._entered)

    def edit_unasked(self, item: int, make: Callable[[Case], Edit]) -> None:
        """An edit by background work. It joins the undo step that gave `item` its present pixels.

        As a step of its own, it would be what Undo takes back in place of the examiner's last.
        """

        def entered(edit: Edit) -> None:
            for place, step in reversed(list(enumerate(self.done))):
                corrected = any(c.path == ("items", item, "picture") for c in step.changes)
                if item in step.created or corrected:
                    self.done[place] = replace(step, changes=step.changes + edit.changes)
                    break
            self._announce()

        self._apply(make, entered)

    def _apply(self, make: Callable[[Case], Edit], entered: Callable[[Edit], None]) -> Edit | None:
        if self.busy:
            self._late_edits.append(partial(self._apply, make, entered))
            return None
        try:
            edit = self._witnessed(make(self.case))
            self._write(partial(self.file.apply, edit))
        except FpstationError as error:
            self._refused()
            self.failed.emit(error)
            return None
        entered(edit)
        return edit

    def edit_slowly(
        self, words: str, make: Callable[[Case], Edit], then: Callable[[Edit], object] | None = None
    ) -> None:
        """As `edit`, off the GUI thread, for an edit that stores an image."""

        def work() -> Edit:
            edit = make(self.case)
            self._write(partial(self.file.apply, edit))
            return edit

        def entered(edit: Edit) -> None:
            self._entered(edit)
            if then is not None:
                then(edit)

        self.occupy(words, work, entered)

    def occupy(
        self,
        words: str,
        work: Callable[[], Any],
        done: Callable[[Any], None],
        failed: Callable[[Exception], None] | None = None,
    ) -> None:
        """Do slow work on a case file off the GUI thread. Edits wait until it has ended."""
        if self.busy:
            self._late_work.append(partial(self.occupy, words, work, done, failed))
            return

        def end(callback: Callable[[Any], None], value: Any) -> None:
            self.busy = False
            self.busied.emit("")
            callback(value)
            self._catch_up(self._late_edits)
            self._catch_up(self._late_work)

        self.busy = True
        self.busied.emit(words)
        self.jobs.start(
            lambda _: work(), partial(end, done), failed=partial(end, failed or self.failed.emit)
        )

    def _catch_up(self, waiting: list[Callable[[], object]]) -> None:
        while waiting and not self.busy:
            waiting.pop(0)()

    def undo(self) -> None:
        self._take_back(self.done, self.undone)

    def redo(self) -> None:
        self._take_back(self.undone, self.done)

    def write_again(self) -> None:
        """Try to write what exists only in memory."""
        if not self.busy:
            self._write(self.file.flush)
        self._announce()

    def _take_back(self, source: list[Edit], target: list[Edit]) -> None:
        self.settling.emit()

        def entered(inverse: Edit) -> None:
            source.pop()
            target.append(inverse)
            self._follow(inverse, taken_back=True)
            self._announce()

        if source and not self.busy:
            self._apply(lambda _: source[-1].inverse(), entered)

    def _write(self, write: Callable[[], object]) -> None:
        try:
            write()
        except Busy as error:
            self._tries += 1
            self.write_error = str(error) if self._tries > _QUIET_TRIES else ""
        except NotSaved as error:
            self.write_error, self._tries = str(error), 0
        else:
            self.write_error, self._tries = "", 0

    def _entered(self, edit: Edit) -> None:
        if edit and edit.undoable:
            self.done.append(edit)
            self.undone.clear()
            self._follow(edit, taken_back=False)
        self._announce()

    def _witnessed(self, edit: Edit) -> Edit:
        """A subclass adds to an edit what was on the screen."""
        return edit

    def _follow(self, edit: Edit, *, taken_back: bool) -> None:
        """A subclass makes the view follow an undo step here, before it is announced."""

    def _refused(self) -> None:
        self._announce()

    def _announce(self) -> None:
        if self._tries and not self._retry.isActive():
            self._retry.start()
        self.changed.emit()
