"""Finds a table's header row, and with it the delimiter and the meaning of each column."""

import csv
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import islice

from fpstation.core import InputError
from fpstation.formats.errors import Placed, quoted
from fpstation.formats.limits import MAX_COLUMNS

#: Each column's name, and its synonyms.
Columns = Mapping[str, Sequence[str]]

_DELIMITERS = (",", ";", "\t", "|", " ")
_LINES_SEARCHED = 200
_ONLY_NUMBERS = re.compile(r"[\d\s.,;+-]*")
_QUALIFIER = re.compile(r"[(\[（@]")
_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")


class NoHeader(InputError):
    """No row names any of the required columns."""


@lru_cache(maxsize=1024)
def key(word: str) -> str:
    """A word without its case, accents, spaces and punctuation."""
    return _NOT_ALPHANUMERIC.sub("", unicodedata.normalize("NFKD", word).casefold())


def find_header(
    lines: Iterator[str], columns: Columns, required: Sequence[str]
) -> tuple[str, tuple[str, ...], dict[str, int], list[str]]:
    """Consume `lines` up to the header.

    Return its delimiter, its cells, the columns' places, and the lines above it.
    """
    titles: list[str] = []
    nearest: tuple[int, int, list[str]] | None = None
    blank = True
    for number, line in enumerate(islice(lines, _LINES_SEARCHED), 1):
        blank = blank and not line.strip()
        for delimiter in () if _ONLY_NUMBERS.fullmatch(line) else _DELIMITERS:
            cells = _split(line, delimiter)
            found = _candidates(cells, columns)
            found |= _qualified(cells, {n: columns[n] for n in required if n not in found})
            missing = [name for name in required if name not in found]
            if not missing and (delimiter != " " or _is_bare(cells, found)):
                return delimiter, cells, _places(found, cells, number), titles
            if delimiter != " " and len(missing) < (nearest[0] if nearest else len(required)):
                nearest = (len(missing), number, missing)
        titles.append(line.strip())
    wanted = ", ".join(required)
    if nearest:
        raise Placed(
            f"line {nearest[1]}: the header has no column {' or '.join(map(repr, nearest[2]))}. "
            f"It needs {wanted}."
        )
    raise NoHeader("the file is empty." if blank else f"no header row names the columns {wanted}.")


def _split(line: str, delimiter: str) -> tuple[str, ...]:
    line = line.lstrip("# ").rstrip("\r\n")
    if line.count(delimiter) > MAX_COLUMNS:
        line = line.rstrip(delimiter)  # spreadsheets may pad a row to their full width
        if line.count(delimiter) > MAX_COLUMNS:
            return ()
    if delimiter == " ":
        return tuple(line.split())
    if delimiter not in line:
        return ()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return ()
    while cells and not cells[-1].strip():
        cells.pop()
    return tuple(cell.strip() for cell in cells)


def _is_bare(cells: Sequence[str], found: Mapping[str, list[int]]) -> bool:
    """Whether words split at spaces are a header, and not a title that mentions the columns."""
    return len(found) >= len(cells) - 1 and all(
        cell == "#" or unqualified(cell).isidentifier() for cell in cells
    )


def _candidates(cells: Sequence[str], columns: Columns) -> dict[str, list[int]]:
    """The cells that may head each column. A column's own name outranks its synonyms."""
    keys = [key(cell) for cell in cells]
    found = {}
    for name, synonyms in columns.items() if keys else ():
        wanted = {key(name)} if key(name) in keys else _keys(tuple(synonyms))
        if places := [index for index, word in enumerate(keys) if word in wanted]:
            found[name] = places
    return found


def unqualified(heading: str) -> str:
    """A heading without what follows it in brackets: "x" of "x (px at 1000 ppi)"."""
    return _QUALIFIER.split(heading, maxsplit=1)[0]


def _qualified(cells: Sequence[str], columns: Columns) -> dict[str, list[int]]:
    return _candidates([unqualified(cell) for cell in cells], columns) if columns else {}


def known_headings(columns: Columns) -> set[str]:
    """The key of every heading that is understood."""
    return {word for name, others in columns.items() for word in _keys((name, *others))}


@lru_cache(maxsize=128)
def _keys(synonyms: tuple[str, ...]) -> set[str]:
    return set(map(key, synonyms))


def _places(found: Mapping[str, list[int]], cells: Sequence[str], line: int) -> dict[str, int]:
    for name, places in found.items():
        if len(places) > 1:
            first, second = (quoted(cells[index]) for index in places[:2])
            raise Placed(
                f"line {line}: the columns {first} and {second} could both be {name}. Rename one."
            )
    return {name: places[0] for name, places in found.items()}
