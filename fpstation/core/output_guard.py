"""The one guard on output files: nothing is written over a case, or over an input."""

import errno
import hashlib
import os
import re
import sys
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, count
from pathlib import Path

from fpstation.core.errors import InputError

StrPath = str | os.PathLike[str]
#: What a file is to the command, such as "the mark", and its path if one was given.
NamedInput = tuple[str, StrPath | None]

CASE_EXTENSION = ".fpcase"
#: A case is an SQLite file whose header holds this application id, at this place.
CASE_APPLICATION_ID = b"FPCS"
_SQLITE, _APPLICATION_ID_AT = b"SQLite format 3\0", 68
#: The seconds between attempts to rename a file on Windows.
_PAUSES = (0.01, 0.03, 0.1, 0.3, 0.6)
#: Windows takes these for a device or for a hidden part of another file, or drops their end.
_RESERVED_ON_WINDOWS = re.compile(
    r'^(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[1-9¹²³]) *(\.|$)|[<>:"|?*\0-\x1f]|[. ]$',
    re.IGNORECASE,
)


def check_output(
    path: StrPath, inputs: Iterable[NamedInput] = (), imported: Collection[str] = ()
) -> None:
    """Refuse a name that cannot be written, or whose file must not be replaced.

    `inputs` is read only if a file is in the way, so it may be a long generator. A case does not
    know where its files came from, so the window names them by their SHA-256s, in `imported`.
    """
    target = Path(path)
    if sys.platform == "win32" and _RESERVED_ON_WINDOWS.search(target.name):
        raise InputError(f"{target}: cannot be written: Windows allows no file of that name.")
    with naming_write_errors(target):
        if not target.parent.is_dir():
            raise InputError(f"{target}: cannot be written: its folder does not exist.")
        if not target.exists():
            return
        if not target.is_file():
            raise InputError(
                f"{target}: cannot be written: it is a folder or a device, not a file."
            )
        if what := _as_case(target) or _as_input(target, inputs) or _as_imported(target, imported):
            raise InputError(
                f"{target}: this is {what}, and writing here would destroy it. Choose another name."
            )


def put_in_place(draft: Path, path: StrPath) -> None:
    """Give a finished draft its name, unless a case has taken that name in the meantime."""
    try:
        _rename_to_free_name(draft, Path(path))
    except FileExistsError:
        check_output(path)
        patiently(draft.replace, path)


def _rename_to_free_name(draft: Path, path: Path) -> None:
    """Raises `FileExistsError`. The system tests the name and takes it in one step."""
    try:
        os.link(draft, path)
    except FileExistsError:
        raise
    except OSError:  # Some disks, such as memory sticks, have no links.
        path.touch(exist_ok=False)
        patiently(draft.replace, path)
    else:
        patiently(draft.unlink)


def patiently(change: Callable[..., object], *paths: StrPath) -> None:
    """Rename or delete. Windows refuses while a file is open, if only in a virus scanner."""
    for pause in (0, *_PAUSES):
        time.sleep(pause)
        try:
            change(*paths)
            return
        except PermissionError:
            if sys.platform != "win32":
                raise
    raise PermissionError(errno.EACCES, "it is open in another program, or is read-only")


def free_name(path: Path) -> Path:
    """`path`, or if that is taken, the first of "name (2)", "name (3)" and so on that is not."""
    others = (path.with_stem(f"{path.stem} ({number})") for number in count(2))
    return next(each for each in chain([path], others) if not os.path.lexists(each))


@contextmanager
def naming_write_errors(path: StrPath) -> Iterator[None]:
    """Turn the system's refusal into an error that names the file and the cause."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}.") from error


def _as_case(path: Path) -> str | None:
    # The name counts too, because a case that is damaged at its start may still be salvaged.
    name = path.name.lower()
    if name.endswith(f"{CASE_EXTENSION}-journal"):
        return "the journal of a case file"
    if name.endswith(CASE_EXTENSION):
        return "a case file"
    with path.open("rb") as file:
        header = file.read(_APPLICATION_ID_AT + len(CASE_APPLICATION_ID))
    is_case = header.startswith(_SQLITE) and header[_APPLICATION_ID_AT:] == CASE_APPLICATION_ID
    return "a case file" if is_case else None


def _as_input(path: Path, inputs: Iterable[NamedInput]) -> str | None:
    for what, other in inputs:
        try:
            if other is not None and _is_same_file(path, Path(other)):
                return what
        except (OSError, ValueError):
            continue  # An input that is missing is reported by whatever reads it.
    return None


def _is_same_file(one: Path, other: Path) -> bool:
    """Some network and cloud drives give every file the number 0, so there the names decide."""
    return one.samefile(other) and (one.stat().st_ino != 0 or one.resolve() == other.resolve())


def _as_imported(path: Path, digests: Collection[str]) -> str | None:
    if not digests:
        return None
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return "a file that was imported into the case" if digest in digests else None
