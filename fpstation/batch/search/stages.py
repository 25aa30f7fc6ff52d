"""The stages of a search: the screen, a quick weighing of its best, and a full one of theirs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from fpstation.batch.recipe import Score, ScoringRecipe, score_pair
from fpstation.batch.search.collection import CollectedPrint, Collection
from fpstation.batch.watch import Watch
from fpstation.batch.workers import Workers, in_order
from fpstation.comparison.reading_search import all_readings, as_read
from fpstation.core import Configuration
from fpstation.inference.screening import PrintSet, Screen

#: A task holds about this many screenings of one print, which take some hundredths of a second.
_SCREENINGS_A_TASK = 512

Weighed = tuple[CollectedPrint, Score]

#: A collection of up to this many prints is weighed whole. Of a larger one at least as many pass
#: the screen: three for each candidate wanted, and one print in so many, up to a limit.
_FEW, _FOR_EACH_WANTED, _ONE_IN, _MOST_BY_SHARE = 50, 3, 200, 1_000
#: Beside the best by their rough figures, the first so many by the screen are weighed.
_FIRST_SCREENED = 2
#: So are at most so many more, whose rough figures come within this much of the best.
_MOST_SPARE, _ROUGH_SLACK = 10, 0.5
#: The other readings are tried on this many prints.
_READ_OTHERWISE = 20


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


class SearchStages:
    def __init__(
        self,
        mark: Configuration,
        prints: Collection,
        recipe: ScoringRecipe,
        workers: Workers,
        watch: Watch,
    ) -> None:
        self._mark, self._collection, self._recipe = mark, prints, recipe
        self._workers, self._watch = workers, watch
        #: The prints for which the comparison failed, each with the cause.
        self.failed: dict[CollectedPrint, str] = {}

    def screened(self, top: int) -> Shortlist:
        least = max(_FEW, _FOR_EACH_WANTED * top)
        shortlist = self._screened("Screening", [Screen(self._mark)], max(least, _MOST_BY_SHARE))
        del shortlist.best[max(least, shortlist.screened // _ONE_IN) :]
        return shortlist

    def best(self, shortlist: Shortlist, top: int) -> list[Weighed]:
        """The `top` best by their full figures, best first."""
        if shortlist.screened <= max(_FEW, top):
            return self._weighed("Weighing", shortlist.prints, self._recipe)[:top]
        rough = self._weighed("Sifting", shortlist.prints, replace(self._recipe, rough=True))
        first = shortlist.prints[:_FIRST_SCREENED]
        prints = [
            print
            for rank, (print, score) in enumerate(rough)
            if rank < top
            or print in first
            or (rank <= _MOST_SPARE and score.log10_lr >= rough[0][1].log10_lr - _ROUGH_SLACK)
        ]
        return self._weighed("Weighing", prints, self._recipe)[:top]

    def read_otherwise(self) -> list[Weighed]:
        """The prints that the mark would match in another reading, the best match first."""
        screens = [Screen(as_read(self._mark, reading)) for reading in all_readings()]
        shortlist = self._screened("Screening other readings", screens, _READ_OTHERWISE)
        recipe = replace(self._recipe, other_readings=True)
        weighed = self._weighed("Weighing other readings", shortlist.prints, recipe)
        matches = [(s.other_reading.log10_lr, p, s) for p, s in weighed if s.other_reading]
        return [(print, score) for _, print, score in sorted(matches, key=lambda each: -each[0])]

    def _screened(self, stage: str, screens: Sequence[Screen], size: int) -> Shortlist:
        shortlist = Shortlist(size)
        with closing(self._collection.prints(self._watch, stage)) as prints:
            shortlist.fill(prints, screens, self._workers, self._watch.check)
        return shortlist

    def _weighed(
        self, stage: str, prints: list[CollectedPrint], recipe: ScoringRecipe
    ) -> list[Weighed]:
        weighed, done = [], 0

        def weigh(print: CollectedPrint) -> Score | str:
            return score_pair(recipe, print.configuration, self._mark)

        def step() -> None:
            self._watch.step(stage, done, len(prints))

        for print, score in in_order(self._workers, weigh, prints, step):
            done += 1
            if isinstance(score, str):
                self.failed[print] = score
            else:
                weighed.append((print, score))
        return sorted(weighed, key=lambda each: (-each[1].log10_lr, each[0].packed_facts))
