"""Why a case file could not be read or written, in the user's words."""

import errno
import sqlite3

IN_USE = "it is open in another window or program"
MOVED = "the file has been moved or deleted"
READ_ONLY = "the file or its folder is read-only"
LOG_READ_ONLY = (
    "another program left it in SQLite’s WAL mode, and its folder is read-only; copy it, together "
    "with its -wal file, to a folder that can be written"
)
NO_MEMORY = "there is not enough memory"

#: None of these says anything against the file itself.
_CAUSES = {
    sqlite3.SQLITE_BUSY: IN_USE,
    sqlite3.SQLITE_FULL: "the disk is full",
    sqlite3.SQLITE_READONLY: READ_ONLY,
    sqlite3.SQLITE_PERM: READ_ONLY,
    sqlite3.SQLITE_CANTOPEN: "its folder is read-only, full or missing",
    sqlite3.SQLITE_IOERR: "the disk is full, failing or disconnected",
    sqlite3.SQLITE_IOERR_NOMEM: NO_MEMORY,
    sqlite3.SQLITE_CONSTRAINT: "another program has changed the file",
    sqlite3.SQLITE_READONLY_DBMOVED: MOVED,
    sqlite3.SQLITE_READONLY_ROLLBACK: (
        "an edit was interrupted, and the file is read-only; copy it, together with its -journal "
        "file, to a folder that can be written"
    ),
}


class Displaced(OSError):
    """The file at a case's path is not the one that was opened, as it was left."""


def cause(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return NO_MEMORY
    if isinstance(error, BlockingIOError):
        return IN_USE
    if isinstance(error, OSError):
        return READ_ONLY if error.errno == errno.EROFS else (error.strerror or str(error)).lower()
    exact = _CAUSES.get(getattr(error, "sqlite_errorcode", 0))
    return exact or _CAUSES.get(code(error), str(error))


def code(error: BaseException) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def is_circumstance(error: BaseException) -> bool:
    """Whether the fault lies with the computer or another program, and is not damage."""
    return isinstance(error, OSError | MemoryError) or code(error) in _CAUSES
