"""The SQLite file of a case: its tables, and how it is read."""

import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from fpstation.case.errors import Damaged
from fpstation.case.records import FORMAT_VERSION
from fpstation.case.state import Case
from fpstation.case.storage import causes
from fpstation.case.storage.rows import Rows, case_from
from fpstation.core import InputError
from fpstation.core.files import StrPath
from fpstation.core.output_guard import CASE_APPLICATION_ID

_APPLICATION_ID = int.from_bytes(CASE_APPLICATION_ID)
#: Seconds for which a reader waits for a write to end.
_PATIENCE = 10.0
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
    try:
        with closing(connect(path)) as connection:
            case, problems = _read(connection, path)
            if problems and not case.trail:
                # Only with this setting does SQLite read what is left of a file that was cut short.
                with suppress(sqlite3.Error):
                    connection.execute("PRAGMA writable_schema = ON")
                case, _ = _read(connection, path)
    except MemoryError:
        raise InputError(
            f"{path}: cannot be read: {causes.NO_MEMORY}. This says nothing against the file. "
            "Close other programs, and try again."
        ) from None
    return case, problems


def unreadable(path: StrPath, error: BaseException) -> InputError:
    """The error to raise when SQLite cannot read a file."""
    if causes.code(error) == sqlite3.SQLITE_NOTADB:
        return _no_case(path)
    if log_is_in_the_way(path, error):
        return InputError(f"{path}: cannot be read: {causes.LOG_READ_ONLY}.")
    if causes.is_circumstance(error):
        return InputError(f"{path}: cannot be read: {causes.cause(error)}.")
    return damaged(path, [_UNREADABLE])


def damaged(path: StrPath, problems: list[str]) -> Damaged:
    return Damaged(
        f"{path}: the case is damaged or has been altered: {'; '.join(problems)}. "
        "The file was left as it is. Use a backup."
    )


def connect(path: StrPath, *, patience: float = _PATIENCE, vfs: str = "") -> sqlite3.Connection:
    """A connection to a file that exists. SQLite makes it read-only where it must be."""
    try:
        if Path(path).is_dir() or not Path(path).resolve(strict=True).is_file():
            raise InputError(f"{path}: not a case file.")
        # Escaped whole, so that SQLite takes no part of a Windows share's name for a host.
        real = Path(path).resolve()
        uri = f"file:{quote(bytes(real), safe='')}?mode=rw"
        if not os.access(real.parent, os.W_OK) and in_wal_mode(real) and not _has_log(real):
            uri += "&immutable=1"  # or SQLite would have to make files beside it, even to read
        uri += f"&vfs={vfs}" if vfs else ""
        connection = sqlite3.connect(uri, patience, uri=True, isolation_level=None)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from error
    except sqlite3.Error as error:
        raise InputError(f"{path}: cannot be read: permission denied.") from error
    connection.text_factory = lambda data: data.decode(errors="replace")
    return connection


def in_wal_mode(path: StrPath) -> bool:
    """Whether another program has set SQLite to keep the latest changes in a -wal file."""
    with suppress(OSError), Path(path).open("rb") as file:
        return file.read(20)[18:] == b"\2\2"
    return False


def log_is_in_the_way(path: StrPath, error: BaseException) -> bool:
    """SQLite cannot read a -wal file without making another beside it."""
    refused = causes.code(error) in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY)
    return refused and _has_log(path)


def _has_log(path: StrPath) -> bool:
    log = Path(f"{Path(path).resolve()}-wal")
    with suppress(OSError):
        return log.stat().st_size > 0
    return False


def create(path: Path, rows: Rows) -> None:
    """Write a whole case to a new file."""
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        # Nothing relies on this file until it is complete, so it needs no journal.
        connection.executescript(f"PRAGMA journal_mode = MEMORY; BEGIN;{_SCHEMA}")
        insert(connection, rows)
        connection.execute("COMMIT")


def is_sound(connection: sqlite3.Connection) -> bool:
    (verdict,) = connection.execute("PRAGMA quick_check(1)").fetchone()
    # SQLite reports a page for which it had no memory as if it were a fault of the file.
    if re.search(rf"error code={sqlite3.SQLITE_NOMEM}\b|out of memory", verdict):
        raise MemoryError
    return bool(verdict == "ok")


def _read(connection: sqlite3.Connection, path: StrPath) -> tuple[Case, list[str]]:
    rows, sound = Rows(), False
    with _unless_damaged(path):
        connection.execute("BEGIN")
        check_format(connection, path)
        sound = is_sound(connection)
    for keep, query in (
        (rows.trail.extend, "SELECT number, body, hash FROM trail ORDER BY number"),
        (rows.contents.update, "SELECT sha256, data FROM contents"),
        (rows.state.update, "SELECT key, value FROM state"),
    ):
        so_far, sound = sound, False
        # A garbled length can ask for gigabytes, so in an unsound file that too is damage.
        with _unless_damaged(path), suppress(*() if so_far else (MemoryError,)):
            keep(connection.execute(query))
            sound = so_far
    connection.rollback()
    case, problems = case_from(rows)
    return case, problems if sound else [_UNREADABLE, *(problems if case.trail else ())]


@contextmanager
def _unless_damaged(path: StrPath) -> Iterator[None]:
    """Pass over an error that damage explains, and raise any other."""
    try:
        yield
    except (sqlite3.Error, UnicodeError) as error:
        if not isinstance(refusal := unreadable(path, error), Damaged):
            raise refusal from error


def insert(connection: sqlite3.Connection, rows: Rows) -> None:
    connection.executemany("INSERT INTO trail VALUES (?, ?, ?)", rows.trail)
    connection.executemany("INSERT OR IGNORE INTO contents VALUES (?, ?)", rows.contents.items())
    for key, value in rows.state.items():
        if value is None:
            connection.execute("DELETE FROM state WHERE key = ?", (key,))
        else:
            connection.execute("INSERT OR REPLACE INTO state VALUES (?, ?)", (key, value))


def check_format(connection: sqlite3.Connection, path: StrPath) -> None:
    if connection.execute("PRAGMA application_id").fetchone() != (_APPLICATION_ID,):
        raise _no_case(path)
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: case format {version} is newer than this fpstation reads "
            f"({FORMAT_VERSION}). The file was left as it is. Upgrade fpstation."
        )


def _no_case(path: StrPath) -> InputError:
    return InputError(f"{path}: not an fpstation case, or damaged at its start.")
