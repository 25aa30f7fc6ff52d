"""A table that is written row by row, and takes its name only once it is whole."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from fpstation.core.files import replacing
from fpstation.core.output_guard import check_output, naming_write_errors
from fpstation.formats.tables.table import format_row


@contextmanager
def writing_table(
    path: Path, header: Iterable[str]
) -> Iterator[Callable[[Iterable[Iterable[object]]], None]]:
    """Gives a function that adds rows. The caller holds the journal, so the draft is its own."""
    # Its name is fixed, so that the next run clears away what a killed run has left.
    partial = path.with_name(f"{path.name}.partial")
    check_output(partial)

    def add(rows: Iterable[Iterable[object]]) -> None:
        with naming_write_errors(path):
            file.writelines(map(format_row, rows))

    with ExitStack() as renaming:
        with naming_write_errors(path):
            draft = renaming.enter_context(replacing(path, draft=partial))
            file = draft.open("w", encoding="utf-8", errors="backslashreplace", newline="")
        try:
            add([header])
            yield add
            with naming_write_errors(path):
                file.close()
                renaming.close()
        finally:
            with suppress(OSError):
                file.close()
