"""The columns of a list of known-source pairs, and what one row says."""

import unicodedata
from contextlib import AbstractContextManager, suppress
from pathlib import Path

from fpstation.batch.pair_list import LIST_COLUMNS, ROLES
from fpstation.core import InputError
from fpstation.formats.errors import quoted
from fpstation.formats.tables.table import Row, Table, open_table

_COLUMNS = {
    **LIST_COLUMNS,
    **{f"{role}_person": (f"{role} subject", f"{role} donor") for role in ROLES},
    "weight": (),
    "chance": (),
}


def open_known_pairs(path: Path) -> AbstractContextManager[Table]:
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: a list of pairs must be an ordinary file.")
    return open_table(path, _COLUMNS, (*ROLES, "mated"))


def name_in(row: Row, column: str) -> str:
    """The name of a finger or a person, the same however its accents were encoded."""
    return unicodedata.normalize("NFC", row[column])


def truth_of(row: Row) -> tuple[bool, float]:
    """Whether the pair is mated, and how many pairs it stands for."""
    return row.flag("mated"), _number(row, "weight", 1, 1e9)


def chance_of(row: Row) -> float:
    """The chance with which the first pass draws a non-mate that screens as this pair does."""
    return _number(row, "chance", 0, 1)


def _number(row: Row, column: str, low: float, high: float) -> float:
    """An empty cell is 1."""
    with suppress(ValueError):
        if low <= (value := float(row[column].replace(",", ".") or 1)) <= high:
            return value
    raise InputError(f"{column} must be from {low:g} to {high:g}, not {quoted(row[column])}.")


def check_names(mated: bool, of_print: str, of_mark: str) -> None:
    if not of_print or not of_mark:
        raise InputError(f"{ROLES[bool(of_print)]}_finger is empty.")
    if mated and of_print != of_mark:
        raise InputError(
            f"the row is mated, but its fingers differ: {quoted(of_print)} and {quoted(of_mark)}."
        )
    if not mated and of_print == of_mark:
        raise InputError(f"the row is not mated, but both its fingers are {quoted(of_print)}.")
