"""Lists of pairs whose source is known, gathered into arrays as they are scored."""

import hashlib
from array import array
from collections.abc import Generator, Sequence
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fpstation.batch.pair_list import ROLES, open_pair_list, refuse_repeats
from fpstation.batch.scoring import ScoredRow, Watch
from fpstation.core import InputError
from fpstation.fitting.scores import Scores
from fpstation.formats.errors import quoted, within
from fpstation.formats.tables.table import Row

_FINGERS = ("print_finger", "mark_finger")


class KnownPairs:
    """Checks the truth of every row at once, so that a slip does not show only after hours."""

    def __init__(self, lists: Sequence[Path], watch: Watch) -> None:
        refuse_repeats(lists)
        self.lists = tuple(lists)
        #: Whether any list leaves its fingers to be worked out from its mated rows.
        self.inferred = False
        #: The pairs added whose print and mark have the very same minutiae.
        self.identical = 0
        self._names: dict[str, int] = {}
        self._places = {str(path): number for number, path in enumerate(lists)}
        self._hash = hashlib.sha256()
        self._log10_lr, self._numbers = array("d"), array("i")
        self.total, links = 0, set()
        kinds = set()
        for row in self.rows():
            if not self.total % 1000:
                watch.step("Reading the list", 0, 0)
            mated, *fingers = self._truth(row)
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

    def rows(self) -> Generator[Row, None, None]:
        for path in self.lists:
            with open_pair_list(path, "mated") as table:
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
        self._log10_lr.append(outcome.score.log10_lr)
        self._numbers.extend((mated, outcome.mark_count, *self._finger[names], source))
        self.identical += outcome.minutiae[:32] == outcome.minutiae[32:]
        self._hash.update(outcome.minutiae + bytes([mated]))

    def scores(self) -> tuple[Scores, np.ndarray]:
        """The pairs that were added, and the number of the list that each came from."""
        mated, count, of_print, of_mark, source = np.array(self._numbers).reshape(-1, 5).T
        self._require(set(np.unique(mated == 1).tolist()), "has, among the rows that were scored,")
        return Scores.of(np.array(self._log10_lr), mated, count, of_print, of_mark), source.copy()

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
            mated = row.flag("mated")
            if _FINGERS[0] in row.table:
                names = [row[column] for column in _FINGERS]
                _check_names(mated, *names)
            else:
                self.inferred = True
                names = [f"{row.table.name}\0{row[r]}\0{row[f'{r}_impression']}" for r in ROLES]
        of_print, of_mark = (self._names.setdefault(name, len(self._names)) for name in names)
        return mated, of_print, of_mark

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


def _check_names(mated: bool, of_print: str, of_mark: str) -> None:
    if not of_print or not of_mark:
        raise InputError(f"{_FINGERS[bool(of_print)]} is empty.")
    if mated and of_print != of_mark:
        raise InputError(
            f"the row is mated, but its fingers differ: {quoted(of_print)} and {quoted(of_mark)}."
        )
    if not mated and of_print == of_mark:
        raise InputError(f"the row is not mated, but both its fingers are {quoted(of_print)}.")
