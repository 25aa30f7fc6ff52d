"""The one writer of a case file. Every write is one transaction, on disk before it returns."""

import os
import sqlite3
import sys
from contextlib import closing, nullcontext
from pathlib import Path

from fpstation.case.errors import Unwritable
from fpstation.case.records import FORMAT_VERSION
from fpstation.case.state import Case
from fpstation.case.storage import causes, database
from fpstation.case.storage.causes import Displaced
from fpstation.case.storage.guard import UNLOCKED_VFS, WriterGuard
from fpstation.case.storage.rows import rows_between
from fpstation.core import files
from fpstation.core.output_guard import patiently, put_in_place

#: Seconds to wait for another writer to let go, and for a reader to finish. A window waits too.
_WRITER_PATIENCE, _READER_PATIENCE = 0.2, 0.04


class CaseWriter:
    """Holds a case file against all other writers. Raises `Unwritable` if it cannot."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).resolve()
        guard = None
        try:
            # An ordinary connection also takes back a write that a crash cut short.
            with closing(database.connect(path, patience=_WRITER_PATIENCE)) as connection:
                database.check_format(connection, path)
                # Another program may have left it in WAL mode, which the guard's locks do not
                # cover. Leaving that mode moves whatever the -wal file holds into the case.
                connection.execute("PRAGMA journal_mode = DELETE")
            self._guard = guard = WriterGuard(self.path, _WRITER_PATIENCE)
            self._check_identity()
            self._try_writing()
            self._stamp = self._present_stamp()
        except BaseException as error:
            if guard:
                guard.close()
            if isinstance(error, OSError | sqlite3.Error):
                raise _refusal(path, error) from error
            raise

    @classmethod
    def replacing(cls, path: Path, case: Case, former: "CaseWriter | None") -> "CaseWriter":
        """Put a whole case at `path` in one step. No case is replaced but that held by `former`."""

        def rename(draft: Path, path: Path) -> None:
            replaces_former = former is not None and former.in_place
            if former and sys.platform == "win32":  # Windows cannot replace a file that is open.
                former.close()
            if replaces_former or not path.exists():
                # SQLite would roll a former file's journal back into the new one.
                for ending in ("-journal", "-wal", "-shm"):
                    Path(f"{path}{ending}").unlink(missing_ok=True)
            if replaces_former:
                patiently(draft.replace, path)
            else:
                put_in_place(draft, path)

        with files.replacing(path, rename=rename) as draft:
            database.create(draft, rows_between(None, case))
        return cls(path)

    @property
    def in_place(self) -> bool:
        """Whether the path still names the file that is held."""
        try:
            return not self._guard.closed and os.path.samestat(
                self._guard.status(), self.path.stat()
            )
        except OSError:
            return False

    def append(self, stored: Case, case: Case) -> None:
        """Turn the file of `stored` into that of `case`, or leave it as it is."""
        rows = rows_between(stored, case)
        if self._guard.closed:
            self._guard = WriterGuard(self.path, _READER_PATIENCE)
        self._check_identity()
        # A connection is never used twice, so that no page is remembered from another file.
        with self._guard.alone(_READER_PATIENCE), closing(self._connect()) as connection:
            self._check_content(connection, stored)
            connection.execute("PRAGMA synchronous = EXTRA")
            connection.execute("PRAGMA fullfsync = ON")
            connection.execute("BEGIN IMMEDIATE")
            connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
            database.insert(connection, rows)
            self._check_identity()
            connection.execute("COMMIT")
        self._stamp = self._present_stamp()

    def close(self) -> None:
        self._guard.close()

    def _connect(self) -> sqlite3.Connection:
        return database.connect(self.path, vfs=UNLOCKED_VFS)

    def _try_writing(self) -> None:
        """A write that is taken back shows whether the folder can hold the journal."""
        unfinished = Path(f"{self.path}-journal").exists()
        with (
            self._guard.alone(_WRITER_PATIENCE) if unfinished else nullcontext(),
            closing(self._connect()) as connection,
        ):
            connection.execute("BEGIN IMMEDIATE")
            connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
            connection.execute("ROLLBACK")

    def _present_stamp(self) -> tuple[int, int]:
        status = self._guard.status()
        return status.st_size, status.st_mtime_ns

    def _check_identity(self) -> None:
        if not self.in_place:
            replaced = "another file, such as a backup, has been put in its place"
            raise Displaced(replaced if self.path.exists() else causes.MOVED)

    def _check_content(self, connection: sqlite3.Connection, stored: Case) -> None:
        """No lock stops a program that copies over the file, so each write examines it first."""
        try:
            touched = self._present_stamp() != self._stamp
            last = connection.execute("SELECT number, hash FROM trail ORDER BY number DESC LIMIT 1")
            same = last.fetchall() == [(len(stored.trail), stored.head)]
            if same and (not touched or database.is_sound(connection)):
                return
        except sqlite3.Error as error:
            if causes.is_circumstance(error) and not database.in_wal_mode(self.path):
                raise
        raise Displaced("another program has changed it, or a backup was copied over it")


def _refusal(path: str | os.PathLike[str], error: BaseException) -> Exception:
    if not causes.is_circumstance(error) or database.log_is_in_the_way(path, error):
        return database.unreadable(path, error)
    why = causes.READ_ONLY if isinstance(error, PermissionError) else causes.cause(error)
    return Unwritable(
        f"{path}: cannot be opened for editing: {why}. It was left as it is, and a copy of it can "
        "be opened.",
        why,
    )
