"""Lists of pairs whose source is known: what a row says, and all rows as they are scored."""

import hashlib
import unicodedata
from array import array
from collections.abc import Generator, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fpstation.batch.pair_list import LIST_COLUMNS, ROLES, refuse_repeats
from fpstation.batch.scoring import ScoredRow, Watch
from fpstation.core import InputError
from fpstation.fitting.scores import Scores
from fpstation.formats.errors import quoted, within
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
    value = row.number(column, low, high)
    return 1.0 if value is None else value


def check_names(mated: bool, of_print: str, of_mark: str) -> None:
    if not of_print or not of_mark:
        raise InputError(f"{ROLES[bool(of_print)]}_finger is empty.")
    if mated and of_print != of_mark:
        raise InputError(
            f"the row is mated, but its fingers differ: {quoted(of_print)} and {quoted(of_mark)}."
        )
    if not mated and of_print == of_mark:
        raise InputError(f"the row is not mated, but both its fingers are {quoted(of_print)}.")


_FINGERS = ("print_finger", "mark_finger")
#: Mates with raw figures in this range show how often the first pass draws a strong non-mate.
_TELLING = (3.0, 8.0)


class KnownPairs:
    """Checks the truth of every row at once, so that a slip does not show only after hours.

    `crossed` is that one of the lists which was drawn from every mark against every print.
    """

    def __init__(self, lists: Sequence[Path], watch: Watch, crossed: Path | None = None) -> None:
        refuse_repeats(lists)
        self.lists = tuple(lists)
        #: Whether any list leaves its fingers to be worked out from its mated rows.
        self.inferred = False
        #: The pairs added whose print and mark have the very same minutiae.
        self.identical = 0
        #: How the lists were read, where that was not plain.
        self.notes: dict[str, None] = {}
        self._crossed = self.lists.index(crossed) if crossed else -1
        self._people: dict[int, str] = {}
        self._names: dict[str, int] = {}
        self._places = {str(path): number for number, path in enumerate(lists)}
        self._hash = hashlib.sha256()
        self._figures, self._numbers = array("d"), array("i")
        self.total, links = 0, set()
        kinds = set()
        for row in self.rows():
            if not self.total % 1000:
                watch.step("Reading the list", 0, 0)
            mated, *fingers = self._truth(row)
            self._note_people(row, fingers)
            self.total += 1
            kinds.add(mated)
            if mated:
                links.add(tuple(fingers))
        self._require(kinds, "lists")
        rows, columns = np.array(sorted(links)).T
        graph = coo_array((np.ones(len(rows)), (rows, columns)), shape=(len(self._names),) * 2)
        self._finger = connected_components(graph, directed=False)[1]
        if self.inferred:
            self._refuse_contradictions()
        self._person = self._number_people()

    def rows(self) -> Generator[Row, None, None]:
        for path in self.lists:
            with open_known_pairs(path) as table:
                self.notes |= dict.fromkeys(f"{path}: {note}" for note in table.notes)
                if sum(name in table for name in _FINGERS) == 1:
                    raise InputError(f"{path}: give both {' and '.join(_FINGERS)}, or neither.")
                yield from table

    def add(self, outcome: ScoredRow) -> None:
        if outcome.score is None:
            return
        mated, *names = self._truth(outcome.row)
        if max(names) >= len(self._finger):
            raise InputError(f"{outcome.row.place}: the list changed during the run.")
        source = self._places[outcome.row.table.name]
        weight, chance = truth_of(outcome.row)[1], chance_of(outcome.row)
        self._figures.extend((outcome.score.log10_lr, weight, chance, outcome.least_figure()))
        self._numbers.extend((mated, outcome.mark_count, *self._finger[names], source))
        # The first half of each digest covers the minutiae; the second may cover an image.
        self.identical += outcome.minutiae[:16] == outcome.minutiae[32:48]
        self._hash.update(outcome.minutiae + bytes([mated]))

    def scores(self) -> tuple[Scores, np.ndarray]:
        """The pairs that were added, and the number of the list that each came from."""
        mated, count, of_print, of_mark, source = np.array(self._numbers).reshape(-1, 5).T
        self._require(set(np.unique(mated == 1).tolist()), "has, among the rows that were scored,")
        raw, weight, chance, least = np.array(self._figures).reshape(-1, 4).T
        people, crossed = (self._person[of_print], self._person[of_mark]), source == self._crossed
        scores = Scores.of(raw, mated, count, of_print, of_mark, people, weight, crossed, least)
        telling = crossed & scores.mated & (raw >= _TELLING[0]) & (raw <= _TELLING[1])
        # The least chance counts as one more mate, so that a few lucky mates prove nothing.
        caught = np.append(chance[telling], chance[crossed].min(initial=1.0)).mean()
        return replace(scores, caught=float(caught)), source.copy()

    @property
    def sha256(self) -> str:
        return self._hash.hexdigest()

    def cautions(self) -> list[str]:
        """What is doubtful in how the lists were put together."""
        found = []
        if self.identical:
            found.append(
                f"In {self.identical:,} of the pairs, the mark and the print have identical "
                "minutiae. Comparing an impression with itself makes the figures too good."
            )
        if self.inferred:
            found.append(
                "The fingers are not named, so files count as one finger only where mated rows "
                "link them. If a finger has other files, add print_finger and mark_finger."
            )
        return found

    def _truth(self, row: Row) -> tuple[bool, int, int]:
        """Whether the row is mated, and a number for each finger, or else for each file."""
        with within(row.place):
            mated, _ = truth_of(row)
            if _FINGERS[0] in row.table:
                names = [name_in(row, column) for column in _FINGERS]
                check_names(mated, *names)
            else:
                self.inferred = True
                names = [f"{row.table.name}\0{row[r]}\0{row[f'{r}_impression']}" for r in ROLES]
        of_print, of_mark = (self._names.setdefault(name, len(self._names)) for name in names)
        return mated, of_print, of_mark

    def _note_people(self, row: Row, fingers: list[int]) -> None:
        for role, finger in zip(ROLES, fingers, strict=True):
            with within(row.place):
                name = name_in(row, f"{role}_person")
            if name and (earlier := self._people.setdefault(finger, name)) != name:
                raise InputError(
                    f"{row.place}: the {role}’s finger belongs to {quoted(earlier)} elsewhere, but "
                    f"to {quoted(name)} here."
                )

    def _number_people(self) -> np.ndarray:
        """A number for the person of each finger. A finger of no known person has its own."""
        person, numbers = np.arange(self._finger.max() + 1), dict[str, int]()
        for name_number, name in self._people.items():
            person[self._finger[name_number]] = numbers.setdefault(name, len(person) + len(numbers))
        return person

    def _refuse_contradictions(self) -> None:
        for row in self.rows():
            mated, of_print, of_mark = self._truth(row)
            if not mated and self._finger[of_print] == self._finger[of_mark]:
                raise InputError(
                    f"{row.place}: the row is not mated, but the mated rows make its print and "
                    "its mark the same finger."
                )

    def _require(self, kinds: set[bool], verb: str) -> None:
        for kind, words in ((True, "mates (mated = 1)"), (False, "non-mates (mated = 0)")):
            if kind not in kinds:
                names = " with ".join(map(str, self.lists))
                raise InputError(f"{names}: {verb} no {words}. A validation needs both kinds.")
