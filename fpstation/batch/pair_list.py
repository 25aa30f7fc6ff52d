"""A list of pairs, and the minutiae of the files that it names."""

import hashlib
from collections import Counter, OrderedDict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from fpstation.core import Configuration, InputError
from fpstation.core.output_guard import NamedInput
from fpstation.formats import ReadOptions, Unstated, load_minutiae
from fpstation.formats.errors import quoted
from fpstation.formats.tables.table import PAIR_COLUMNS, Row, Table, open_table
from fpstation.imaging.plausibility import doubts

ROLES = ("print", "mark")
_FILE_COLUMNS = (*ROLES, *(f"{role}_image" for role in ROLES))
LIST_COLUMNS = {
    **PAIR_COLUMNS,
    **{f"{role}_{name}": () for role in ROLES for name in ("ppi", "impression", "image")},
}
#: How many files stay parsed; each takes a few kilobytes.
_KEPT_FILES = 8192
_KEPT_NOTES = 12
_NO_PPI = "No resolution is stated: taken as 500 ppi."


def open_pair_list(path: Path, *also_required: str) -> AbstractContextManager[Table]:
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: a list of pairs must be an ordinary file.")
    return open_table(path, LIST_COLUMNS, (*ROLES, *also_required))


def listed_inputs(lists: Iterable[Path]) -> Iterator[NamedInput]:
    """The lists and every file that they name, for the guard on output files."""
    for path in lists:
        yield "the list of pairs", path
        with suppress(InputError), open_pair_list(path) as table:
            yield from _named_files(table)


def _named_files(table: Table) -> Iterator[NamedInput]:
    # A list names the same files again and again. Only recent names are kept, to bound the memory.
    recent: set[str] = set()
    for row in table:
        if len(recent) > _KEPT_FILES:
            recent.clear()
        for column in _FILE_COLUMNS:
            with suppress(InputError):
                if row[column] not in recent:
                    recent.add(row[column])
                    yield f"the {column.replace('_', '’s ')} named in {row.place}", row.path(column)


def refuse_repeats(lists: Sequence[Path]) -> None:
    """A list that was named twice would count twice."""
    for path, count in Counter(path.resolve() for path in lists).items():
        if count > 1:
            raise InputError(f"{path}: this file is named twice.")


class Side(NamedTuple):
    """A print or a mark as the models see it, with a hash of just that."""

    configuration: Configuration
    digest: bytes
    notes: tuple[str, ...]
    ppi: float | None = None


@dataclass(frozen=True)
class Reading:
    """How to read the files of each role."""

    print: ReadOptions = field(default_factory=ReadOptions)
    mark: ReadOptions = field(default_factory=ReadOptions)


class PairFiles:
    """Reads the two files of a row, and remembers the most recent ones and their warnings."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._kept: OrderedDict[tuple[str, ...], Side | str] = OrderedDict()
        self._first_with: dict[str, str] = {}
        self._rows_with: Counter[str | None] = Counter()

    def read(self, row: Row) -> tuple[Side, Side]:
        print, mark = self.side(row, "print"), self.side(row, "mark")
        notes = dict.fromkeys(mark.notes, "mark") | dict.fromkeys(print.notes, "print")
        for note, role in notes.items():
            if len(self._first_with) < _KEPT_NOTES:
                self._first_with.setdefault(note, row[role])
        self._rows_with.update({note if note in self._first_with else None for note in notes})
        return print, mark

    def warnings(self) -> Iterator[str]:
        """Each warning once, with the first file that had it."""
        for note, name in self._first_with.items():
            others = self._rows_with[note] - 1
            yield f"{name}{f' (and {others:,} more rows)' if others else ''}: {note}"
        if unlisted := self._rows_with[None]:
            yield f"{unlisted:,} rows have other warnings; `fpstation compare` shows a pair's own."

    def side(self, row: Row, role: str) -> Side:
        """The print or the mark of a row."""
        key = row.table.name, role, row[role], row[f"{role}_ppi"], row[f"{role}_impression"]
        if key not in self._kept:
            try:
                self._kept[key] = self._load(row, role)
            except Unstated as error:
                means = "--convention" if error.choice == "convention" else "the column "
                column = "" if error.choice == "convention" else f"{role}_{error.choice}"
                self._kept[key] = f"{error} Use {means}{column}."
            except InputError as error:
                self._kept[key] = str(error)
            if len(self._kept) > _KEPT_FILES:
                self._kept.popitem(last=False)
        self._kept.move_to_end(key)
        if isinstance(side := self._kept[key], str):
            raise InputError(side)
        return side

    def _load(self, row: Row, role: str) -> Side:
        options: ReadOptions = getattr(self._reading, role)
        number, ppi = (_number(row, f"{role}_{name}") for name in ("impression", "ppi"))
        if number is not None and not number.is_integer():
            raise InputError(f"{role}_impression must be a whole number, not {number:g}.")
        impression = load_minutiae(
            row.path(role),
            impression=None if number is None else int(number),
            ppi=options.ppi if ppi is None else ppi,
            convention=options.convention,
            insist=options.insist,
        )
        found = Configuration.of(impression, role)
        digest = hashlib.sha256(found.r.tobytes() + found.s.tobytes() + found.t.tobytes()).digest()
        assumed = () if impression.ppi else (_NO_PPI,)
        return Side(
            found, digest, (*assumed, *impression.notes, *doubts(impression)), impression.ppi
        )


def _number(row: Row, column: str) -> float | None:
    try:
        return float(row[column].replace(",", ".")) if row[column] else None
    except ValueError:
        raise InputError(f"{column} must be a number, not {quoted(row[column])}.") from None
