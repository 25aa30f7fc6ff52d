"""The locks of a case's one writer.

SQLite's own locks will not do. On POSIX they belong to the process, and are all dropped when any
part of it closes any handle of the file, as a file dialog does. So the writer switches them off,
and locks the same bytes itself in a way that belongs to one handle: by open file description on
Linux, and as all locks do on Windows. Every other user of SQLite, release 1.0.0 included, respects
them. On other systems they can still be dropped, and the writer's checks must notice an intruder.
"""

import errno
import os
import struct
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

#: The start and the length of each of SQLite's locks. It never stores data there.
_PENDING, _RESERVED, _SHARED = (2**30, 1), (2**30 + 1, 1), (2**30 + 2, 510)
_RETRY_SECONDS = 0.005
#: The name of SQLite's way of using a file without locking it.
UNLOCKED_VFS = "win32-none" if sys.platform == "win32" else "unix-none"


class WriterGuard:
    """Keeps other writers out until it is closed or the process ends. Others may still read.

    `BlockingIOError` says that someone else's lock is in the way.
    """

    def __init__(self, path: Path, patience: float) -> None:
        self._file = path.open("r+b", buffering=0)
        try:
            self._take(_RESERVED, time.monotonic() + patience)
        except BaseException:
            self._file.close()
            raise

    @property
    def closed(self) -> bool:
        return self._file.closed

    def status(self) -> os.stat_result:
        """That of the guarded file, whatever has become of its name."""
        return os.fstat(self._file.fileno())

    @contextmanager
    def alone(self, patience: float) -> Iterator[None]:
        """Keep readers out as well. New ones are held back while the present ones finish."""
        deadline = time.monotonic() + patience
        with ExitStack() as held:
            for span in (_PENDING, _SHARED):
                self._take(span, deadline)
                held.callback(_lock, self._file.fileno(), *span, False)
            yield

    def close(self) -> None:
        if not self.closed:
            # Closing is not enough while a forked child shares the handle.
            with self._file, suppress(OSError):
                _lock(self._file.fileno(), *_RESERVED, False)

    def _take(self, span: tuple[int, int], deadline: float) -> None:
        while True:
            try:
                return _lock(self._file.fileno(), *span, True)
            except OSError as error:
                if error.errno not in (errno.EACCES, errno.EAGAIN):
                    raise
                if time.monotonic() >= deadline:
                    raise BlockingIOError(errno.EAGAIN, "locked") from error
            time.sleep(_RETRY_SECONDS)


def _lock(descriptor: int, start: int, length: int, held: bool) -> None:
    if sys.platform == "win32":
        import msvcrt

        os.lseek(descriptor, start, os.SEEK_SET)
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK if held else msvcrt.LK_UNLCK, length)
    elif sys.platform == "linux":
        import fcntl

        kind = fcntl.F_WRLCK if held else fcntl.F_UNLCK
        request = struct.pack("hhqqi4x", kind, os.SEEK_SET, start, length, 0)
        fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, request)
    else:
        import fcntl

        fcntl.lockf(
            descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB if held else fcntl.LOCK_UN, length, start
        )
