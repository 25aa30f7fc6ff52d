"""An open case: the present `Case`, and the file that follows it edit by edit."""

import os
import secrets
import sqlite3
import threading
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path
from typing import Self

import platformdirs

from fpstation.case import database
from fpstation.case.edit import Edit
from fpstation.case.edits import remark
from fpstation.case.errors import NotSaved, Unwritable
from fpstation.case.rows import rows_between
from fpstation.case.state import Case
from fpstation.core import FpstationError, InputError
from fpstation.core.files import StrPath
from fpstation.core.output_guard import check_output

EXTENSION = ".fpcase"


def untitled_folder() -> Path:
    """Where cases are kept until they are given a name."""
    return (platformdirs.user_data_path("fpstation", appauthor=False) / "untitled").resolve()


class CaseFile:
    """`case` is the present state. Its methods may be called from any thread."""

    def __init__(self, path: Path, case: Case, connection: sqlite3.Connection | None) -> None:
        self.path = path
        self.case = case
        self._connection = connection
        self._stored = case if connection else Case()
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
        connection = database.connect(path)
        try:
            database.claim(connection, path)
            case, problems = database.read(connection, path)
            if problems:
                raise database.damaged(path, problems)
        except BaseException:
            connection.close()
            raise
        return cls(Path(path).resolve(), case, connection)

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
            with suppress(InputError), closing(database.connect(path)) as connection:
                database.claim(connection, path)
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
                if self._connection is None:
                    self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                    self._connection = _written(self.path, self.case)
                else:
                    database.append(self._connection, rows_between(self._stored, self.case))
            except (sqlite3.Error, OSError) as error:
                raise NotSaved(
                    f"{self.path}: cannot be written: {database.cause(error)}. The file holds all "
                    "earlier work. The latest is kept in memory: put this right, or use Save As, "
                    "before you close the case."
                ) from error
            self._stored = self.case

    def save_as(self, path: StrPath) -> None:
        """Write the whole case to `path`, replacing any file there, and go on in that file."""
        target = Path(path).resolve()
        with self._turn:
            if target == self.path and self._connection is not None and not self.unsaved:
                if target.exists():
                    return
            elif target != self.path:
                _check_not_open(target)
            case = self.case.after(remark(f"Save as {target.name}"))
            try:
                connection = _written(target, case)
            except (sqlite3.Error, OSError) as error:
                raise InputError(
                    f"{path}: cannot be written: {database.cause(error)}. Nothing was changed."
                ) from error
            self._release(discard=self.untitled and target != self.path)
            self.path, self._connection = target, connection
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
        if self._connection is not None:
            self._connection.close()
            self._connection = None
        if discard:
            with suppress(OSError):
                self.path.unlink()


def write_new_case(path: StrPath, case: Case) -> None:
    """Export a case, such as a blind copy. As with any output, no other case is replaced."""
    check_output(path)
    with CaseFile.new(case) as file:
        file.save_as(path)


def _check_not_open(path: Path) -> None:
    """Refuse to replace a case that is in use or read-only."""
    try:
        with closing(database.connect(path)) as connection:
            database.claim(connection, path)
    except Unwritable as error:
        assert isinstance(error.__cause__, sqlite3.Error)
        raise InputError(
            f"{path}: cannot be replaced: {database.cause(error.__cause__)}."
        ) from error
    except InputError:
        return


def _written(path: Path, case: Case) -> sqlite3.Connection:
    """Put a whole case at `path` in one step, and claim it."""
    draft = path.parent / f".{secrets.token_hex(6)}.tmp"
    try:
        draft.touch(exist_ok=False)
        database.create(draft, rows_between(None, case))
        # SQLite would roll a former file's journal back into the new one.
        Path(f"{path}-journal").unlink(missing_ok=True)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
    with suppress(OSError):  # Windows cannot open a folder, and has no need to.
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
    connection = database.connect(path)
    try:
        database.claim(connection, path)
    except BaseException:
        connection.close()
        raise
    return connection
