"""The SQLite file of a case. Every write is one transaction, on disk before it returns.

The file is touched through SQLite alone: on POSIX, closing any other descriptor of it would
release this process's locks.
"""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from fpstation.case.errors import Damaged, Unwritable
from fpstation.case.records import FORMAT_VERSION
from fpstation.case.rows import Rows, case_from
from fpstation.case.state import Case
from fpstation.core import InputError
from fpstation.core.files import StrPath

_APPLICATION_ID = int.from_bytes(b"FPCS")
#: Seconds to wait for a reader to finish, and for another writer to let go.
_PATIENCE, _CLAIM_PATIENCE = 10.0, 0.2
_UNREADABLE = "parts of its database are unreadable"

_SCHEMA = f"""
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE trail (number INTEGER PRIMARY KEY, body TEXT NOT NULL, hash TEXT NOT NULL);
CREATE TABLE contents (sha256 TEXT PRIMARY KEY, data BLOB NOT NULL);
CREATE TABLE state (key TEXT PRIMARY KEY, value TEXT NOT NULL);
""" + "".join(
    f"CREATE TRIGGER {table}_{action.lower()} BEFORE {action} ON {table} "
    f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END;\n"
    for table in ("trail", "contents")
    for action in ("UPDATE", "DELETE")
)


def read_case(path: StrPath) -> Case:
    """The case in a file, even one that is open elsewhere or read-only."""
    case, problems = examined(path)
    if problems:
        raise damaged(path, problems)
    return case


def examined(path: StrPath) -> tuple[Case, list[str]]:
    """As much of the case as is intact, and what is wrong with the file."""
    with closing(connect(path)) as connection:
        case, problems = read(connection, path)
        if problems and not case.trail:
            # Only with this setting does SQLite read what is left of a file that was cut short.
            with suppress(sqlite3.Error):
                connection.execute("PRAGMA writable_schema = ON")
            case, _ = read(connection, path)
    return case, problems


def damaged(path: StrPath, problems: list[str]) -> Damaged:
    return Damaged(
        f"{path}: the case is damaged or has been altered: {'; '.join(problems)}. "
        "The file was left as it is. Use a backup."
    )


def connect(path: StrPath) -> sqlite3.Connection:
    """A connection to a file that exists. SQLite makes it read-only where it must be."""
    try:
        if Path(path).is_dir() or not Path(path).resolve(strict=True).is_file():
            raise InputError(f"{path}: not a case file.")
        uri = f"{Path(path).resolve().as_uri()}?mode=rw".replace("file://", "file:////", _unc(path))
        connection = sqlite3.connect(
            uri, _PATIENCE, uri=True, isolation_level=None, check_same_thread=False
        )
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from error
    except sqlite3.Error as error:
        raise InputError(f"{path}: cannot be read: permission denied.") from error
    connection.text_factory = lambda data: data.decode(errors="replace")
    return connection


def _unc(path: StrPath) -> bool:
    """SQLite takes no host in a URI, so a Windows share must be written as a path."""
    return Path(path).resolve().drive.startswith("\\\\")


def create(path: Path, rows: Rows) -> None:
    """Write a whole case to a new file."""
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        # Nothing relies on this file until it is complete, so it needs no journal.
        connection.executescript(f"PRAGMA journal_mode = MEMORY; BEGIN;{_SCHEMA}")
        _insert(connection, rows)
        connection.execute("COMMIT")


def read(connection: sqlite3.Connection, path: StrPath) -> tuple[Case, list[str]]:
    """As `examined`, on an open connection."""
    rows, own = Rows(), not connection.in_transaction
    try:
        if own:
            connection.execute("BEGIN")
        _check_format(connection, path)
        sound = connection.execute("PRAGMA quick_check(1)").fetchone() == ("ok",)
    except sqlite3.Error as error:
        _refuse_unless_damage(error, path)
        sound = False
    for keep, query in (
        (rows.trail.extend, "SELECT number, body, hash FROM trail ORDER BY number"),
        (rows.contents.update, "SELECT sha256, data FROM contents"),
        (rows.state.update, "SELECT key, value FROM state"),
    ):
        try:
            keep(connection.execute(query))
        except (sqlite3.Error, UnicodeError, MemoryError):
            sound = False
    if own:
        connection.rollback()
    case, problems = case_from(rows)
    return case, problems if sound else [_UNREADABLE, *(problems if case.trail else ())]


def claim(connection: sqlite3.Connection, path: StrPath) -> None:
    """Become the case's only writer, until the connection closes or the process ends.

    SQLite's reserved lock does this, and still lets others read. It is held by keeping a
    transaction open between writes.
    """
    try:
        _check_format(connection, path)
        connection.execute("PRAGMA synchronous = EXTRA")
        connection.execute("PRAGMA fullfsync = ON")
        connection.execute(f"PRAGMA busy_timeout = {_CLAIM_PATIENCE * 1000:.0f}")
        # A write that is taken back shows whether the file and its folder can be written.
        connection.execute("BEGIN IMMEDIATE")
        connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        connection.execute("ROLLBACK")
        connection.execute("BEGIN IMMEDIATE")
        connection.execute(f"PRAGMA busy_timeout = {_PATIENCE * 1000:.0f}")
    except sqlite3.Error as error:
        if _code(error) in _CAUSES:
            raise Unwritable(
                f"{path}: cannot be opened for editing: {cause(error)}. It was left as it is, "
                "and a copy of it can be opened."
            ) from error
        _refuse_unless_damage(error, path)
        raise damaged(path, [_UNREADABLE]) from error


def append(connection: sqlite3.Connection, rows: Rows) -> None:
    """Write the rows, or nothing, and keep the claim."""
    try:
        if not connection.in_transaction:
            connection.execute("BEGIN IMMEDIATE")
        connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        _insert(connection, rows)
        connection.execute("COMMIT")
    finally:
        # Should the claim be lost here, the trail's numbers still keep two writers from mixing.
        with suppress(sqlite3.Error):
            connection.rollback()
            connection.execute("BEGIN IMMEDIATE")


_READ_ONLY = "the file or its folder is read-only"
_CAUSES = {
    sqlite3.SQLITE_BUSY: "it is open in another window or program",
    sqlite3.SQLITE_FULL: "the disk is full",
    sqlite3.SQLITE_READONLY: _READ_ONLY,
    sqlite3.SQLITE_PERM: _READ_ONLY,
    sqlite3.SQLITE_CANTOPEN: "its folder is read-only, full or missing",
    sqlite3.SQLITE_IOERR: "the disk is full, failing or disconnected",
    sqlite3.SQLITE_CONSTRAINT: "another program has changed the file",
    sqlite3.SQLITE_READONLY_DBMOVED: "the file has been moved or deleted",
    sqlite3.SQLITE_READONLY_ROLLBACK: (
        "an edit was interrupted, and the file is read-only; copy it, together with its -journal "
        "file, to a folder that can be written"
    ),
}


def cause(error: sqlite3.Error | OSError) -> str:
    """Why a write failed, in the user's words."""
    if isinstance(error, OSError):
        return (error.strerror or str(error)).lower()
    exact = _CAUSES.get(getattr(error, "sqlite_errorcode", 0))
    return exact or _CAUSES.get(_code(error), str(error))


def _code(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def _insert(connection: sqlite3.Connection, rows: Rows) -> None:
    connection.executemany("INSERT INTO trail VALUES (?, ?, ?)", rows.trail)
    connection.executemany("INSERT OR IGNORE INTO contents VALUES (?, ?)", rows.contents.items())
    for key, value in rows.state.items():
        if value is None:
            connection.execute("DELETE FROM state WHERE key = ?", (key,))
        else:
            connection.execute("INSERT OR REPLACE INTO state VALUES (?, ?)", (key, value))


def _check_format(connection: sqlite3.Connection, path: StrPath) -> None:
    if connection.execute("PRAGMA application_id").fetchone() != (_APPLICATION_ID,):
        raise InputError(f"{path}: not an fpstation case, or damaged at its start.")
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: case format {version} is newer than this fpstation reads "
            f"({FORMAT_VERSION}). The file was left as it is. Upgrade fpstation."
        )


def _refuse_unless_damage(error: sqlite3.Error, path: StrPath) -> None:
    if _code(error) == sqlite3.SQLITE_NOTADB:
        raise InputError(f"{path}: not an fpstation case, or damaged at its start.") from error
    if _code(error) in _CAUSES:
        raise InputError(f"{path}: cannot be read: {cause(error)}.") from error
