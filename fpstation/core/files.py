"""Reading and writing whole files, with errors that name the file and the cause."""

import json
import os
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from fpstation.core.errors import InputError
from fpstation.core.output_guard import StrPath, check_output, naming_write_errors, put_in_place

#: Only for file dialogs, and for telling which files belong together. Each is read by its content.
IMAGE_SUFFIXES = (
    *(".png", ".tif", ".tiff", ".jpg", ".jpeg", ".heic", ".heif", ".hif", ".avif", ".webp", ".pdf"),
    *(".jp2", ".j2k", ".bmp", ".wsq", ".pgm", ".ppm", ".pnm", ".psd", ".fir"),
)
_MAX_DOCUMENT_BYTES = 64 * 2**20


def write_atomically(path: StrPath, data: bytes) -> None:
    """Replace `path` with `data`, or leave it as it was. A case is never replaced."""
    check_output(path)
    with naming_write_errors(path), replacing(Path(path)) as draft:
        draft.write_bytes(data)


@contextmanager
def replacing(
    path: Path,
    *,
    draft: Path | None = None,
    durable: bool = True,
    rename: Callable[[Path, Path], None] = put_in_place,
) -> Iterator[Path]:
    """Gives a draft to write and close, which becomes `path` unless the block fails.

    A `durable` file survives a power cut from then on; a cache has no need to. Raises OSError,
    and InputError if a case is in the way.
    """
    draft = draft or _new_draft(path.parent)
    try:
        yield draft
        if durable:
            _flush(draft, os.O_RDWR)  # Windows flushes only what is open for writing.
        rename(draft, path)
    finally:
        with suppress(OSError):
            draft.unlink()
    if durable:
        with suppress(OSError):  # Windows cannot open a folder, and has no need to.
            _flush(path.parent, os.O_RDONLY)


def make_writable_folder(folder: Path) -> None:
    """Raises OSError if no file can be made in it. On Windows, `tempfile` would try for hours."""
    folder.mkdir(parents=True, exist_ok=True)
    trial = _new_draft(folder)
    with suppress(OSError):
        trial.unlink()


def _new_draft(folder: Path) -> Path:
    draft = folder / f".{secrets.token_hex(6)}.tmp"
    draft.touch(exist_ok=False)
    return draft


def _flush(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def write_document(path: StrPath, kind: str, version: int, content: dict[str, Any]) -> None:
    """Write a JSON file that states its kind and its format version."""
    document = {"format": f"fpstation-{kind}", "version": version, **content}
    text = json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False)
    write_atomically(path, (text + "\n").encode(errors="backslashreplace"))


def read_document(path: StrPath, kind: str, version: int) -> dict[str, Any]:
    """Read a file of `write_document`, refusing another kind and any later version."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(_MAX_DOCUMENT_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from error
    if len(data) > _MAX_DOCUMENT_BYTES:
        raise InputError(f"{path}: too large for a {kind} file.")
    try:
        document = json.loads(data)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}.") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a JSON file in UTF-8 or UTF-16.") from error
    if not isinstance(document, dict) or document.get("format") != f"fpstation-{kind}":
        raise InputError(f'{path}: not a {kind} file: it lacks "format": "fpstation-{kind}".')
    found = document.get("version")
    if not isinstance(found, int) or found < 1:
        raise InputError(f'{path}: "version" must be a whole number from 1.')
    if found > version:
        raise InputError(
            f"{path}: {kind} format {found} is newer than this fpstation reads ({version}). "
            "Upgrade fpstation."
        )
    return document
