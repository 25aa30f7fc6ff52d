"""Screens a stream of prints, and keeps the best."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from fpstation.batch.search.records import CollectedPrint
from fpstation.batch.workers import Workers, in_order
from fpstation.inference.screening import PrintSet, Screen

#: A task holds about this many screenings of one print, which take some hundredths of a second.
_SCREENINGS_A_TASK = 512


@dataclass
class Shortlist:
    """The `size` best prints with their rough figures, best first, whatever order they came in."""

    size: int
    best: list[tuple[float, CollectedPrint]] = field(default_factory=list)
    screened: int = 0
    #: How many prints were read with doubts, and the first of them by name.
    doubted: int = 0
    first_doubted: CollectedPrint | None = None

    @property
    def prints(self) -> list[CollectedPrint]:
        return [print for _, print in self.best]

    def fill(
        self,
        prints: Iterable[CollectedPrint],
        screens: Sequence[Screen],
        workers: Workers,
        check: Callable[[], None],
    ) -> None:
        """A print's rough figure is the best that any of `screens` gives it."""

        def screen(chunk: list[CollectedPrint]) -> np.ndarray:
            together = PrintSet.joined([print.rows for print in chunk])
            return np.max([each.scores(together) for each in screens], axis=0)

        chunks = _chunks(iter(prints), max(_SCREENINGS_A_TASK // len(screens), 1))
        for chunk, scores in in_order(workers, screen, chunks, check):
            least = self.best[-1][0] if len(self.best) == self.size else -np.inf
            self.best += [(float(scores[i]), chunk[i]) for i in np.flatnonzero(scores >= least)]
            self.best.sort(key=lambda rated: (-rated[0], rated[1].packed_facts))
            del self.best[self.size :]
            self._count(chunk)

    def _count(self, chunk: list[CollectedPrint]) -> None:
        doubted = [print for print in chunk if print.doubted]
        self.screened += len(chunk)
        self.doubted += len(doubted)
        self.first_doubted = min(filter(None, (self.first_doubted, *doubted)), default=None)


def _chunks(prints: Iterator[CollectedPrint], size: int) -> Iterator[list[CollectedPrint]]:
    while chunk := list(islice(prints, size)):
        yield chunk
