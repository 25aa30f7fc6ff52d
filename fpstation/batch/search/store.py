"""What is kept between searches, in the user's cache: prepared collections, and proposals.

It is only a cache: what it cannot give is read from the files. Each record has a checksum, and
counts only while its files are unchanged. So neither damage, nor a full disk, nor another search
at the same time can alter a result.
"""

import hashlib
import json
import os
import sqlite3
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from fpstation.batch.search.listing import FileGroup
from fpstation.core import Impression, InputError, Minutia
from fpstation.core.files import write_atomically
from fpstation.core.plain import from_plain, to_plain
from fpstation.core.version import __version__
from fpstation.formats import ReadOptions

#: This rises whenever a record's bytes would differ within one version of fpstation.
_LAYOUT = 5
_BUSY_SECONDS = 2
_SET_UP = """
    PRAGMA page_size = 16384;
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = OFF;
    PRAGMA secure_delete = ON;
    CREATE TABLE IF NOT EXISTS groups (files BLOB PRIMARY KEY, checksum INTEGER, record BLOB);
"""

_CHECKSUM_BYTES = 32


class CollectionStore:
    """A record for each group of files. Its checksum also covers the files' stamp."""

    def __init__(self, collection: Path, options: ReadOptions, with_ridges: bool) -> None:
        place = os.fsencode(os.path.realpath(collection))
        kind = "-ridges" if with_ridges else ""
        self._name = f"{hashlib.sha256(place).hexdigest()[:32]}{kind}.sqlite"
        self._seed = zlib.crc32(repr((__version__, _LAYOUT, options)).encode())
        self._connection: sqlite3.Connection | None = None
        self._rebuilt = False
        self._open()

    def find(self, group: FileGroup, stamp: bytes) -> bytes | None:
        if self._connection is None or not stamp:
            return None
        key = _key(group)
        try:
            query = "SELECT checksum, record FROM groups WHERE files = ?"
            checksum, record = self._connection.execute(query, (key,)).fetchone() or (0, None)
        except sqlite3.Error as error:
            self._recover(error)
            return None
        sound = isinstance(record, bytes) and checksum == self._checksum(key, stamp, record)
        return record if sound else None

    def keep(self, records: Iterable[tuple[FileGroup, bytes, bytes]]) -> None:
        """Store each group's record, with the stamp that its files had before they were read."""
        keyed = ((_key(group), stamp, record) for group, stamp, record in records if stamp)
        rows = [(key, self._checksum(key, stamp, record), record) for key, stamp, record in keyed]
        with self._writing() as connection:
            if connection and rows:
                connection.executemany("INSERT OR REPLACE INTO groups VALUES (?, ?, ?)", rows)

    def forget_all_but(self, groups: list[FileGroup], known: int) -> None:
        """Drop the records of files that have gone. `known` records are known to be in use."""
        with self._writing() as connection:
            if (
                connection
                and connection.execute("SELECT count(*) FROM groups").fetchone()[0] > known
            ):
                present = set(map(_key, groups))
                keys = connection.execute("SELECT files FROM groups")
                gone = [row for row in keys if row[0] not in present]
                connection.executemany("DELETE FROM groups WHERE files = ?", gone)

    def close(self) -> None:
        if self._connection is not None:
            with suppress(sqlite3.Error):
                self._connection.close()
        self._connection = None

    def _checksum(self, key: bytes, stamp: bytes, record: bytes) -> int:
        return zlib.crc32(record, zlib.crc32(key + stamp, self._seed))

    def _open(self) -> None:
        try:
            path = cache_folder("collections") / self._name
            self._connection = sqlite3.connect(path, timeout=_BUSY_SECONDS)
            self._connection.executescript(_SET_UP)
        except OSError:
            self.close()
        except sqlite3.Error as error:
            self._recover(error)

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection | None]:
        try:
            yield self._connection
            if self._connection is not None:
                self._connection.commit()
        except sqlite3.Error as error:
            self._recover(error)

    def _recover(self, error: sqlite3.Error) -> None:
        """Start a damaged file anew, once. After any other fault, go on without it."""
        self.close()
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        damaged = code in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR)
        if damaged and not self._rebuilt:
            self._rebuilt = True
            with suppress(OSError):
                for ending in ("", "-wal", "-shm"):
                    (cache_folder("collections") / (self._name + ending)).unlink(missing_ok=True)
            self._open()


def _key(group: FileGroup) -> bytes:
    return os.fsencode("\0".join(group))


def kept_proposals(
    impression: Impression, cancelled: Callable[[], bool] | None = None
) -> tuple[Minutia, ...]:
    """Proposals for an image, made once. They are filed under its pixels, so the file may move."""
    name = _proposals_name(impression)
    with suppress(OSError):
        stored = (cache_folder("proposals") / name).read_bytes()
        checksum, text = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if hashlib.sha256(text).digest() == checksum:
            return tuple(from_plain(Minutia, each) for each in json.loads(text))
    from fpstation.imaging.proposals import propose  # Most collections need no extractor.

    minutiae = propose(impression, cancelled=cancelled)
    text = json.dumps(to_plain(minutiae)).encode()
    with suppress(OSError, InputError):
        write_atomically(cache_folder("proposals") / name, hashlib.sha256(text).digest() + text)
    return minutiae


def _proposals_name(impression: Impression) -> str:
    image, reversal = impression.image, impression.analysis.tonal_reversal
    assert image is not None
    facts = __version__, image.shape, impression.ppi, impression.region, reversal
    return hashlib.sha256(repr(facts).encode() + image.tobytes()).hexdigest()


def cache_folder(name: str) -> Path:
    """It holds people's fingerprints, so only its owner may enter it. Raises OSError."""
    root = os.environ.get("FPSTATION_CACHE_DIR") or platformdirs.user_cache_dir("fpstation")
    folder = Path(root, name)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder
