"""Reads the mates to fit on from a list of pairs, or from a list of their paired minutiae."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from fpstation.batch.pair_list import ROLES, PairFiles
from fpstation.core import InputError
from fpstation.fitting.published import Example
from fpstation.formats.errors import quoted, within
from fpstation.formats.tables.table import PAIR_COLUMNS, Row, open_table
from fpstation.inference.engine import UNMATCHED

#: A list with these columns has a line for each pair of minutiae. Rows count from 0.
ROW_COLUMNS = ("print_row", "mark_row")

_OWN = (f"{role}_{name}" for role in ROLES for name in ("ppi", "impression", "row"))
_COLUMNS = {**PAIR_COLUMNS, **dict.fromkeys(_OWN, ())}


def read_examples(path: Path, files: PairFiles) -> list[Example]:
    """Each print and mark once, in the list's order. Lines that are not mated are passed over."""
    found: dict[bytes, Example] = {}
    with open_table(path, _COLUMNS, ROLES) as table:
        given = sum(column in table for column in ROW_COLUMNS)
        if given == 1:
            raise InputError(f"{path}: give both {' and '.join(ROW_COLUMNS)}, or neither.")
        for row in table:
            with within(row.place):
                if "mated" in table and not row.flag("mated"):
                    continue
                print, mark = files.read(row)
                blank = unpaired(len(mark.configuration)) if given else None
                example = Example(print.configuration, mark.configuration, blank)
                example = found.setdefault(print.digest + mark.digest, example)
                if example.matching is not None and any(row[column] for column in ROW_COLUMNS):
                    a = _row_number(row, "print", len(example.print))
                    b = _row_number(row, "mark", len(example.mark))
                    add_pairs(example.matching, [(a, b)])
    if not found:
        raise InputError(f"{path}: lists no print with a mark of the same finger.")
    return list(found.values())


def unpaired(mark_count: int) -> np.ndarray:
    return np.full(mark_count, UNMATCHED, np.int16)


def add_pairs(matching: np.ndarray, pairs: Iterable[tuple[int, int]]) -> None:
    """Enter (print row, mark row) pairs. A minutia can have only one partner."""
    for a, b in pairs:
        if matching[b] not in (UNMATCHED, a):
            raise InputError(f"mark row {b} is already paired with print row {matching[b]}.")
        if matching[b] != a and a in matching:
            other = np.flatnonzero(matching == a)[0]
            raise InputError(f"print row {a} is already paired with mark row {other}.")
        matching[b] = a


def _row_number(row: Row, role: str, count: int) -> int:
    cell = row[f"{role}_row"]
    try:
        number = float(cell.replace(",", "."))
    except ValueError:
        number = -1.0
    if not (number.is_integer() and 0 <= number < count):
        raise InputError(
            f"{role}_row must be a whole number from 0 to {count - 1}, as the {role} has {count} "
            f"minutiae, not {quoted(cell)}."
        )
    return int(number)
