"""A table that is written row by row, and takes its name only once it is whole."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fpstation.core.output_guard import check_output, naming_write_errors, put_in_place
from fpstation.formats.tables.table import format_row


@contextmanager
def writing_table(
    path: Path, header: Iterable[str]
) -> Iterator[Callable[[Iterable[Iterable[object]]], None]]:
    """Gives a function that adds rows. The caller holds the journal, so the draft is its own."""
    draft = path.with_name(f"{path.name}.partial")
    check_output(draft)
    with naming_write_errors(path):
        file = draft.open("w", encoding="utf-8", errors="backslashreplace", newline="")

    def add(rows: Iterable[Iterable[object]]) -> None:
        with naming_write_errors(path):
            file.writelines(map(format_row, rows))

    try:
        add([header])
        yield add
        with naming_write_errors(path):
            file.flush()
            os.fsync(file.fileno())
            file.close()
            put_in_place(draft, path)
    finally:
        with suppress(OSError):
            file.close()
        with suppress(OSError):
            draft.unlink()
