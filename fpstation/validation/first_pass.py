"""Screens every mark against every print, and gives each non-mate its chance of being weighed.

Millions of pairs are too many to weigh in full, and nearly all of them would only repeat that
strangers score low. So those that screen highest are all weighed, and the others are sampled. A
pair drawn with chance p then counts as 1/p pairs, which keeps every rate unbiased.
"""

import hashlib
import sqlite3
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np

from fpstation.batch.pair_list import Side
from fpstation.batch.scoring import Watch
from fpstation.core import InputError
from fpstation.core.version import __version__

#: A screening figure is kept as one byte: tenths of log10 Λ, counted from the lowest.
LEVELS, _LOWEST, _STEP = 256, -8.0, 0.1
#: The chance falls by this power of ten for each unit of the screening figure.
_SLOPE = 0.8
#: This share of the sample is spread evenly, so that no pair goes without a chance.
_EVEN_SHARE = 0.25
_MARKS_A_STEP = 8


class FirstPass:
    """The screening levels of each mark against all the prints, kept on disk and not in memory."""

    def __init__(self, store: sqlite3.Connection, prints: Sequence[Side]) -> None:
        self._store, self._prints = store, prints
        digests = b"".join(print.digest for print in prints)
        self._name = hashlib.sha256(__version__.encode() + digests).digest()

    def screen(self, marks: Sequence[Side], threads: int, watch: Watch) -> None:
        """Screen those marks that an earlier run has not."""
        from fpstation.inference.screening import PrintSet, Screen

        prints = PrintSet.of(print.configuration for print in self._prints)

        def screened(mark: Side) -> tuple[bytes, bytes]:
            steps = (Screen(mark.configuration).scores(prints) - _LOWEST) / _STEP
            return self._name + mark.digest, steps.clip(0, LEVELS - 1).astype(np.uint8).tobytes()

        waiting = [mark for mark in marks if not len(self.levels(mark))]
        with ThreadPoolExecutor(threads) as pool:
            for done in range(0, len(waiting), step := _MARKS_A_STEP * threads):
                watch.step("Screening marks", done, len(waiting))
                rows = list(pool.map(screened, waiting[done : done + step]))
                with self._store:
                    self._store.executemany("INSERT OR IGNORE INTO levels VALUES (?, ?)", rows)
        watch.step("Screening marks", len(waiting), len(waiting))

    def levels(self, mark: Side) -> np.ndarray:
        """A level for each print, or none if the mark has not been screened."""
        query = "SELECT levels FROM levels WHERE key = ?"
        row = self._store.execute(query, (self._name + mark.digest,)).fetchone()
        return np.frombuffer(row[0] if row else b"", np.uint8)


@contextmanager
def open_first_pass(path: Path, prints: Sequence[Side]) -> Iterator[FirstPass]:
    try:
        with closing(sqlite3.connect(path.absolute())) as store:
            store.execute("PRAGMA synchronous = NORMAL")
            store.execute("CREATE TABLE IF NOT EXISTS levels (key BLOB PRIMARY KEY, levels BLOB)")
            yield FirstPass(store, prints)
    except sqlite3.Error as error:
        raise InputError(f"{path}: {error}. Delete it to screen the pairs again.") from error


def chances_by_level(pairs: np.ndarray, wanted: int) -> np.ndarray:
    """Given the number of pairs at each level, chances that draw about `wanted` of them."""
    if wanted >= pairs.sum():
        return np.ones(LEVELS)
    # A row for each level from which every pair might be taken, down to far below the lowest.
    below = np.arange(-LEVELS, 2 * LEVELS, 0.25)[:, None] - np.arange(LEVELS)
    chances = np.clip(10 ** (-_SLOPE * _STEP * below), _EVEN_SHARE * wanted / pairs.sum(), 1.0)
    return chances[np.argmax(chances @ pairs <= wanted)]
