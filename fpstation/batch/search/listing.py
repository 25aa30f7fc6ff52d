"""Which files a collection holds, and whether they have changed."""

import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from fpstation.core import InputError

#: Files that differ only in their extension, named from the collection's folder. An image and its
#: own minutiae file are such a group.
FileGroup = tuple[str, ...]

_CLUTTER = ("thumbs.db", "desktop.ini")
#: A file's times advance in ticks of at most this many nanoseconds, or else in whole seconds.
_FINE_TICK, _COARSE_TICK, _SECOND = 2 * 10**7, 2 * 10**9, 10**9


class Listing(NamedTuple):
    """`problems` name what could not be listed."""

    folder: Path
    groups: list[FileGroup]
    problems: list[str]


def list_collection(path: Path) -> Listing:
    """The files of a folder and of the folders within it, or else the one file."""
    if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where access is denied)
        return Listing(path.parent, [(path.name,)], [])
    problems: list[str] = []
    try:
        return Listing(path, list(_groups(path, "", problems)), problems)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from error


def _groups(folder: Path, prefix: str, problems: list[str]) -> Iterator[FileGroup]:
    stems: dict[str, FileGroup] = {}
    inner = []
    with os.scandir(folder / prefix) as entries:
        for entry in entries:
            if entry.name.startswith((".", "~$")) or entry.name.lower() in _CLUTTER:
                continue
            if entry.is_dir(follow_symlinks=False):
                inner.append(f"{prefix}{entry.name}/")
            elif _is_file(entry):
                stem = os.path.normcase(entry.name.rpartition(".")[0] or entry.name)
                stems[stem] = (*stems.get(stem, ()), prefix + entry.name)
            else:
                problems.append(f"{entry.path}: neither an ordinary file nor a link to one.")
    yield from (tuple(sorted(group)) for group in stems.values())
    for name in inner:
        try:
            yield from _groups(folder, name, problems)
        except OSError as error:
            problems.append(f"{folder / name}: cannot be read: {error.strerror or error}.")


def _is_file(entry: os.DirEntry[str]) -> bool:
    try:
        return entry.is_file()
    except OSError:
        return False


class Stamp(NamedTuple):
    """`identity` changes whenever a file of a group does. It is empty if that cannot be told."""

    identity: bytes
    size: int


def stamp_of(folder: Path, group: FileGroup) -> Stamp:
    facts, size, now = [], 0, time.time_ns()
    for name in group:
        try:
            found = os.stat(f"{folder}/{name}")  # noqa: PTH116 (a Path costs more than the call)
        except (OSError, ValueError):
            return Stamp(b"", 0)
        size += found.st_size
        # A file written within this very tick could change again and keep its times.
        changed = max(found.st_mtime_ns, found.st_ctime_ns)
        if abs(now - changed) < (_FINE_TICK if changed % _SECOND else _COARSE_TICK):
            return Stamp(b"", size)
        facts += [found.st_size, found.st_mtime_ns, found.st_ctime_ns, found.st_ino]
    return Stamp(repr(facts).encode(), size)
