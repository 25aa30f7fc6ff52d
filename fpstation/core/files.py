"""Reading and writing whole files, with errors that name the file and the cause."""

import json
import os
import secrets
from contextlib import suppress
from pathlib import Path
from typing import Any

from fpstation.core.errors import InputError
from fpstation.core.output_guard import StrPath, check_output, naming_write_errors, put_in_place

_MAX_DOCUMENT_BYTES = 64 * 2**20


def write_atomically(path: StrPath, data: bytes) -> None:
    """Replace `path` with `data`, or leave it as it was. A case is never replaced."""
    check_output(path)
    draft = Path(path).parent / f".{secrets.token_hex(6)}.tmp"
    try:
        with naming_write_errors(path):
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            put_in_place(draft, path)
    finally:
        with suppress(OSError):
            draft.unlink()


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
