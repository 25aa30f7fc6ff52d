"""An open case: the present `Case`, and the file that follows it edit by edit."""

import secrets
import sqlite3
import threading
from contextlib import ExitStack, closing, suppress
from datetime import datetime
from pathlib import Path
from typing import Self

import platformdirs

from fpstation.case.edit import Edit
from fpstation.case.edits import remark
from fpstation.case.errors import Busy, NotSaved, Unwritable
from fpstation.case.state import Case
from fpstation.case.storage import causes, database
from fpstation.case.storage.writer import CaseWriter
from fpstation.case.trail import TrailEntry
from fpstation.core import FpstationError, InputError
from fpstation.core.files import StrPath
from fpstation.core.output_guard import CASE_EXTENSION, check_output, naming_write_errors

EXTENSION = CASE_EXTENSION
_WRITE_ERRORS = (sqlite3.Error, OSError, MemoryError)


def untitled_folder() -> Path:
    """Where cases are kept until they are given a name."""
    return (platformdirs.user_data_path("fpstation", appauthor=False) / "untitled").resolve()


class CaseFile:
    """`case` is the present state. Its methods may be called from any thread."""

    def __init__(self, path: Path, case: Case, writer: CaseWriter | None) -> None:
        self.path = path
        self.case = case
        self._writer = writer
        self._stored = case if writer else Case()
        self._closed = False
        self._turn = threading.RLock()

    @classmethod
    def new(cls, case: Case | None = None) -> Self:
        """An untitled case, empty unless one is given. Its file appears with its first edit."""
        name = f"{datetime.now():%Y-%m-%d %H.%M.%S} {secrets.token_hex(3)}{EXTENSION}"
        return cls(untitled_folder() / name, case or Case(), None)

    @classmethod
    def open(cls, path: StrPath) -> Self:
        """Open a case for editing, after checking its hashes and its trail."""
        writer = CaseWriter(path)
        try:
            return cls(writer.path, database.read_case(path), writer)
        except BaseException:
            writer.close()
            raise

    @classmethod
    def copy_of(cls, path: StrPath) -> Self:
        """An untitled copy of a case that is `Unwritable`, or of what is intact in a `Damaged` one.

        The copy's audit trail says so. It reaches the disk with its first edit, or by `save_as`.
        """
        case, problems = database.examined(path)
        text = f"Continue in a copy of {Path(path).name}"
        if problems:
            if not case.trail:
                raise InputError(f"{path}: nothing can be salvaged: {'; '.join(problems)}.")
            text = (
                f"Salvage entries 1 to {len(case.trail)} from the damaged {Path(path).name}: "
                + "; ".join(problems)
            )
        return cls.new(case.after(remark(text)))

    @staticmethod
    def abandoned() -> list[Path]:
        """Untitled cases that were not saved or discarded, and are not open: the newest first."""
        found = []
        for path in sorted(untitled_folder().glob(f"*{EXTENSION}"), reverse=True):
            with suppress(InputError), closing(CaseWriter(path)):
                found.append(path)
        return found

    @property
    def untitled(self) -> bool:
        return self.path.parent == untitled_folder()

    @property
    def unsaved(self) -> int:
        """How many entries of the trail exist only in memory."""
        return len(self.case.trail) - len(self._stored.trail)

    def apply(self, edit: Edit) -> Case:
        """Make the edit and write it. After `NotSaved`, it is made but not yet written."""
        with self._turn:
            if self._closed:
                raise FpstationError("The case has been closed.")
            self.case = self.case.after(edit)
            self.flush()
            return self.case

    def flush(self) -> None:
        """Write whatever exists only in memory."""
        with self._turn:
            if not self.unsaved:
                return
            try:
                if self._writer is None:
                    self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                    self._writer = CaseWriter.replacing(self.path, self.case, None)
                else:
                    self._writer.append(self._stored, self.case)
            except BlockingIOError as error:
                raise Busy(
                    f"{self.path}: another program is reading the case. The latest work is kept "
                    "in memory until it can be written."
                ) from error
            except causes.Displaced as error:
                raise NotSaved(
                    f"{self.path}: cannot be written: {error}. Nothing there was touched. All your "
                    "work is kept in memory: use Save As before you close the case."
                ) from error
            except (*_WRITE_ERRORS, InputError) as error:
                raise NotSaved(
                    f"{self.path}: cannot be written: {_why(error)}. The file holds all earlier "
                    "work. The latest is kept in memory: put this right, or use Save As, before "
                    "you close the case."
                ) from error
            self._stored = self.case

    def save_as(self, path: StrPath) -> None:
        """Write the whole case to `path`, and go on in that file. No other case is replaced."""
        target = Path(path).resolve()
        with self._turn, ExitStack() as held:
            former = None
            with naming_write_errors(path):
                if target.is_file() and not target.stat().st_size:
                    target.unlink()  # An empty file only reserves the name.
                taken = target.exists()
            if target == self.path and taken:
                former = self._writer
                if not (former and former.in_place):
                    former = held.enter_context(closing(_held_for_replacing(target)))
                there = _trail_at(target)
                if there == self.case.trail and former is self._writer:
                    return
                # A backup of this very case may give way, since nothing in it is lost.
                if there != self.case.trail[: len(there)]:
                    raise InputError(
                        f"{path}: cannot be replaced: it now holds work that this window does "
                        "not. Choose another name."
                    )
            else:
                check_output(target, imported=self.case.contents)
            case = self.case.after(remark(f"Save as {target.name}"))
            writer = _written(target, case, former)
            self._release(discard=self.untitled and target != self.path)
            self.path, self._writer = target, writer
            self.case = self._stored = case

    def close(self, *, discard: bool = False) -> None:
        """Let go of the file. `discard` deletes an untitled case, and never a named one."""
        with self._turn:
            self._release(discard=discard and self.untitled)
            self._closed = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _release(self, *, discard: bool) -> None:
        if self._writer is not None:
            self._writer.close()
            self._writer = None
        if discard:
            with suppress(OSError):
                self.path.unlink()


def write_new_case(path: StrPath, case: Case) -> None:
    """Export a case as it is, such as a blind copy. No other case is replaced."""
    check_output(path)
    _written(Path(path).resolve(), case, None).close()


def _written(path: Path, case: Case, former: CaseWriter | None) -> CaseWriter:
    try:
        return CaseWriter.replacing(path, case, former)
    except _WRITE_ERRORS as error:
        raise InputError(
            f"{path}: cannot be written: {_why(error)}. Nothing was changed."
        ) from error


def _held_for_replacing(path: Path) -> CaseWriter:
    """Refuse to replace a case that is in use or read-only, and keep others from opening it."""
    try:
        return CaseWriter(path)
    except Unwritable as error:
        raise InputError(f"{path}: cannot be replaced: {error.why}.") from error


def _trail_at(path: Path) -> tuple[TrailEntry, ...]:
    """A damaged case may be anyone's, and may still be salvaged, so it is never replaced."""
    case, problems = database.examined(path)
    if problems:
        raise InputError(f"{path}: cannot be replaced: it is a damaged case. Choose another name.")
    return case.trail


def _why(error: BaseException) -> str:
    if isinstance(error, InputError) and error.__cause__:
        return causes.cause(error.__cause__)
    return causes.cause(error)
