"""The scores of an unfinished run, kept on disk so that a later run need not repeat them.

A score is filed under a hash of both sets of minutiae and of the recipe. After any change to a
file, the seed or a parameter, the old score is simply not found; changing the list loses nothing.
"""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from fpstation.batch.recipe import Score
from fpstation.core import InputError
from fpstation.core.other_reading import OtherReading
from fpstation.core.output_guard import check_output
from fpstation.core.plain import from_plain, to_plain

_VERSION = 2


class Journal:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self.resumed = bool(connection.execute("SELECT 1 FROM scores LIMIT 1").fetchall())

    def find(self, key: bytes) -> Score | None:
        if not self.resumed:
            return None
        query = "SELECT log10_lr, mc_error, seconds, reading, by_ridges FROM scores WHERE key = ?"
        rows = self._connection.execute(query, (key,)).fetchall()
        if not rows:
            return None
        log10_lr, mc_error, seconds, stored, by_ridges = rows[0]
        reading = from_plain(OtherReading, json.loads(stored))
        return Score(log10_lr, mc_error, seconds, reading, by_ridges)

    def keep(self, scores: Iterable[tuple[bytes, Score]]) -> None:
        with self._connection:
            self._connection.executemany(
                "INSERT OR IGNORE INTO scores VALUES (?, ?, ?, ?, ?, ?)",
                (
                    (key, *score[:3], json.dumps(to_plain(score.other_reading)), score.by_ridges)
                    for key, score in scores
                ),
            )


@contextmanager
def open_journal(path: Path) -> Iterator[Journal]:
    """Hold the journal against other runs. It is removed if the block ends without an error."""
    check_output(path)
    try:
        with closing(sqlite3.connect(path.absolute(), timeout=0)) as connection:
            _prepare(connection, path)
            yield Journal(connection)
    except sqlite3.Error as error:
        raise InputError(f"{path}: {_cause(error)}") from error
    with suppress(OSError):  # On Windows, a virus scanner may have it open. It does no harm.
        path.unlink()


def _prepare(connection: sqlite3.Connection, path: Path) -> None:
    for setting in ("locking_mode = EXCLUSIVE", "journal_mode = WAL", "synchronous = NORMAL"):
        connection.execute(f"PRAGMA {setting}")
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version > _VERSION:
        raise InputError(f"{path}: left by a newer fpstation. Delete it to start again.")
    if version < _VERSION:
        connection.execute("DROP TABLE IF EXISTS scores")  # An earlier release's keys never match.
    connection.execute(
        "CREATE TABLE IF NOT EXISTS scores (key BLOB PRIMARY KEY,"
        " log10_lr REAL, mc_error REAL, seconds REAL, reading TEXT, by_ridges REAL) WITHOUT ROWID"
    )
    connection.execute(f"PRAGMA user_version = {_VERSION}")


def _cause(error: sqlite3.Error) -> str:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        return "another run is writing the same output. Wait for it, or choose another name."
    if code in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT):
        return "the record of an earlier run is damaged. Delete it to start again."
    return f"cannot be written: {error}."
