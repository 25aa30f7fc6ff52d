"""A list of pairs, and the minutiae of the files that it names."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

from cachetools import LRUCache

from fpstation.comparison.notices import about_same_image
from fpstation.comparison.placing import Skin
from fpstation.core import Configuration, Impression, InputError
from fpstation.core.output_guard import NamedInput
from fpstation.core.settings import REVISION
from fpstation.formats import ReadOptions, Unstated, load_minutiae
from fpstation.formats.importing import assemble, open_sources
from fpstation.formats.limits import MAX_IMPRESSIONS
from fpstation.formats.tables.lookalikes import ROLE_WORDS
from fpstation.formats.tables.table import PAIR_COLUMNS, Row, Table, open_table
from fpstation.imaging.plausibility import doubts
from fpstation.imaging.ridge_match.cutout import PicturedConfiguration
from fpstation.inference.engines import pictured

ROLES = ("print", "mark")
_FILE_COLUMNS = (*ROLES, *(f"{role}_image" for role in ROLES))
PPI_WORDS = ("ppi", "dpi", "res", "resolution", "resolution ppi", "resolution dpi")
LIST_COLUMNS = {
    **PAIR_COLUMNS,
    **{f"{role}_{name}": () for role in ROLES for name in ("impression", "image")},
    **{
        f"{role}_ppi": tuple(
            " ".join(words)
            for pair in product((*ROLE_WORDS[role], f"{role} image"), PPI_WORDS)
            for words in (pair, pair[::-1])
        )
        for role in ROLES
    },
}
#: How many files stay parsed; each takes a few kilobytes. An image counts as one more file
#: for each so many of its pixels, so that all that are kept stay under 500 MB.
_KEPT_FILES, _PIXELS_A_FILE = 8192, 12_000
_KEPT_NOTES = 12
_NO_PPI = "No resolution is stated: taken as 500 ppi."
_IMAGE_UNOPENED = " This model does not open the image, which may state one."


def open_pair_list(path: Path) -> AbstractContextManager[Table]:
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: a list of pairs must be an ordinary file.")
    columns = {name: words for name, words in LIST_COLUMNS.items() if name != "mated"}
    return open_table(path, columns, ROLES)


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
    #: For judging a failure to match. A side that is only screened needs none.
    skin: Skin | None = None


@dataclass(frozen=True)
class Reading:
    """How to read the files of each role."""

    print: ReadOptions = field(default_factory=ReadOptions)
    mark: ReadOptions = field(default_factory=ReadOptions)


class PairFiles:
    """Reads the two files of a row, and remembers the most recent ones and their warnings.

    With `images`, each side needs one: in its own file, or in the one that its column names.
    `held` has impressions that are in no file of their own, by the names that rows give them.
    """

    def __init__(
        self,
        reading: Reading,
        images: bool = False,
        revision: int = REVISION,
        held: Mapping[str, Impression] | None = None,
    ) -> None:
        self._held = held or {}
        self._reading, self._images, self._revision = reading, images, revision
        self._kept: LRUCache[tuple[str, ...], Side | str] = LRUCache(_KEPT_FILES, _room_for)
        self._of_lists: dict[str, None] = {}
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

    def note_list(self, table: Table) -> None:
        """Add to the warnings what there is to say of how a list was read."""
        self._of_lists |= dict.fromkeys(f"{table.name}: {note}" for note in table.notes)

    def warnings(self) -> Iterator[str]:
        """Each warning once, with the first file that had it."""
        yield from self._of_lists
        for note, name in self._first_with.items():
            others = self._rows_with[note] - 1
            yield f"{name}{f' (and {others:,} more rows)' if others else ''}: {note}"
        if unlisted := self._rows_with[None]:
            yield f"{unlisted:,} rows have other warnings; `fpstation compare` shows a pair's own."

    def side(self, row: Row, role: str) -> Side:
        """The print or the mark of a row."""
        details = (row[f"{role}_{name}"] for name in ("ppi", "impression", "image"))
        key = row.table.name, role, row[role], *details
        if key not in self._kept:
            try:
                self._kept[key] = self._load(row, role)
            except Unstated as error:
                means = "--convention" if error.choice == "convention" else "the column "
                column = "" if error.choice == "convention" else f"{role}_{error.choice}"
                self._kept[key] = f"{error} Use {means}{column}."
            except InputError as error:
                self._kept[key] = str(error)
        if isinstance(side := self._kept[key], str):
            raise InputError(side)
        return side

    def note_same_image(self, row: Row) -> None:
        """Add a warning if both sides have an image, and it is one and the same."""
        with suppress(InputError):  # The row was scored without the image that cannot be read.
            if (mark := self._impression(row, "mark", images=True)).image is None:
                return
            for notice in about_same_image(self._impression(row, "print", images=True), mark):
                self._first_with.setdefault(notice.message, row.place)
                self._rows_with[notice.message] += 1

    def _impression(self, row: Row, role: str, images: bool) -> Impression:
        if row[role] in self._held:
            return self._held[row[role]]
        options: ReadOptions = getattr(self._reading, role)
        number, ppi = row.number(f"{role}_impression", 1, MAX_IMPRESSIONS), row.ppi(f"{role}_ppi")
        if number is not None and not number.is_integer():
            raise InputError(f"{role}_impression must be a whole number, not {number:g}.")
        path, chosen = row.path(role), None if number is None else int(number)
        own = replace(options, ppi=options.ppi if ppi is None else ppi)
        if images:
            image = row.path(f"{role}_image") if row[f"{role}_image"] else None
            return assemble(*open_sources(path, image, chosen), own).impression
        return load_minutiae(
            path, impression=chosen, ppi=own.ppi, convention=own.convention, insist=own.insist
        )

    def _load(self, row: Row, role: str) -> Side:
        impression = self._impression(row, role, self._images)
        found = (
            pictured(impression, role, self._revision)
            if self._images
            else Configuration.of(impression, role)
        )
        digest = hashlib.sha256(found.r.tobytes() + found.s.tobytes() + found.t.tobytes()).digest()
        if isinstance(found, PicturedConfiguration):
            digest = digest[:16] + found.digest[:16]  # The first half still names the minutiae.
        unopened = bool(row[f"{role}_image"]) and not self._images
        assumed = () if impression.ppi else (_NO_PPI + _IMAGE_UNOPENED * unopened,)
        notes = *assumed, *impression.notes, *doubts(impression)
        return Side(found, digest, notes, impression.ppi, Skin(impression, found))


def _room_for(side: Side | str) -> int:
    if isinstance(side, Side) and isinstance(side.configuration, PicturedConfiguration):
        return 1 + side.configuration.cutout.grey.size // _PIXELS_A_FILE
    return 1
