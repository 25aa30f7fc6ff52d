"""The stages of a search: the screen, a quick weighing of its best, and a full one of theirs."""

from bisect import insort
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import wait
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from fpstation.batch.recipe import Score, ScoringRecipe, score_pair
from fpstation.batch.search.collection import CollectedPrint, Collection
from fpstation.batch.search.held import HeldPrints
from fpstation.batch.watch import Watch
from fpstation.batch.workers import Workers, in_order, start_threads
from fpstation.comparison.reading_search import all_readings, as_read
from fpstation.core import Configuration, Impression, InputError
from fpstation.core.cores import cores
from fpstation.core.models import ELASTIC
from fpstation.imaging.ridge_match.cutout import PicturedConfiguration
from fpstation.inference.engines import pictured
from fpstation.inference.screening import PrintSet, Screen
from fpstation.models.ridges.parameters import RidgeParameters

#: A task holds about this many screenings of one print, which take some hundredths of a second.
_SCREENINGS_A_TASK = 512
#: With fewer prints than this, fetching each screen's table would cost more than using it.
_FEWEST_A_TASK = 50
_LEADS_A_TASK = 16

Weighed = tuple[CollectedPrint, Score]
#: Is told of the best prints so far, best first, and of how many have been searched.
SoFar = Callable[[list[Weighed], int], object]

#: A collection of up to this many prints is weighed whole. Of a larger one at least as many pass
#: the screen: three for each candidate wanted, and one print in so many, up to a limit.
_FEW, _FOR_EACH_WANTED, _ONE_IN, _MOST_BY_SHARE = 50, 3, 200, 1_000
#: Beside the best by their rough figures, the first so many by the screen are weighed.
_FIRST_SCREENED = 2
#: So are at most so many more, whose rough figures come within this much of the best.
_MOST_SPARE, _ROUGH_SLACK = 10, 0.5
#: The ridges are weighed for so many more prints than are wanted, since they may overtake.
_MORE_FOR_RIDGES = 20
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

    @property
    def as_leads(self) -> list[Weighed]:
        return [(print, Score(figure, 0.0, 0.0)) for figure, print in self.best]

    def fill(
        self,
        prints: Iterable[CollectedPrint],
        rate: Callable[[list[CollectedPrint]], np.ndarray],
        at_a_time: int,
        workers: Workers,
        check: Callable[[], None],
        grown: Callable[[], object] = lambda: None,
    ) -> None:
        """`rate` gives the rough figures of some prints, after each lot of which it is `grown`."""
        for chunk, scores in in_order(workers, rate, _chunks(iter(prints), at_a_time), check):
            least = self.best[-1][0] if len(self.best) == self.size else -np.inf
            self.best += [(float(scores[i]), chunk[i]) for i in np.flatnonzero(scores >= least)]
            self.best.sort(key=lambda rated: (-rated[0], rated[1].packed_facts))
            del self.best[self.size :]
            self._count(chunk)
            grown()

    def _count(self, chunk: list[CollectedPrint]) -> None:
        doubted = [print for print in chunk if print.doubted]
        self.screened += len(chunk)
        self.doubted += len(doubted)
        self.first_doubted = min(filter(None, (self.first_doubted, *doubted)), default=None)


def _chunks(prints: Iterator[CollectedPrint], size: int) -> Iterator[list[CollectedPrint]]:
    while chunk := list(islice(prints, size)):
        yield chunk


def best_leads(
    mark: Impression,
    collection: Collection,
    top: int,
    jobs: int | None,
    watch: Watch,
    so_far: SoFar,
) -> Shortlist:
    """The search from a photograph, which has one stage: every print gets its lead."""
    # A search by minutiae needs neither the networks nor these kernels.
    from fpstation.comparison.leads import PrintLayout, WaveMap, leads, read_photograph

    shares = [0.0]

    def step() -> None:
        watch.step("Reading the photograph", round(100 * shares[-1]), 100)

    # On a worker, the networks keep to `jobs` cores.
    with start_threads(1, jobs) as worker:
        reading = worker.executor.submit(read_photograph, mark, shares.append, watch.cancelled)
        while wait([reading], 0.1).not_done:
            step()
    photograph = reading.result()
    if not len(photograph.layout.places):
        raise InputError(f"{mark.label or 'The photograph'}: no ridge detail was found in it.")

    def rate(chunk: list[CollectedPrint]) -> np.ndarray:
        sides = ((print.configuration, WaveMap.unpacked(print.ridges)) for print in chunk)
        layouts = (PrintLayout(minutiae.r, minutiae.s, waves) for minutiae, waves in sides)
        return np.array([lead.figure for lead in leads(photograph, layouts)])

    def tell() -> None:
        so_far(shortlist.as_leads, shortlist.screened)

    shortlist = Shortlist(top)
    prints = collection.prints(watch, "Following the ridges")
    with closing(prints), start_threads(cores(jobs), jobs) as workers:
        shortlist.fill(prints, rate, _LEADS_A_TASK, workers, watch.check, tell)
    return shortlist


class SearchStages:
    def __init__(
        self,
        mark: Impression,
        prints: Collection | HeldPrints,
        recipe: ScoringRecipe,
        workers: Workers,
        watch: Watch,
    ) -> None:
        self._mark, self._collection, self._recipe = Configuration.of(mark, "mark"), prints, recipe
        #: Under the ridges model, the mark with its image and their recipe, for the last stage.
        self._ridges = None
        if isinstance(recipe.parameters, RidgeParameters):
            self._ridges = pictured(mark, "mark", recipe.settings.revision), recipe
            settings = replace(recipe.settings, model=ELASTIC.name)
            self._recipe = ScoringRecipe(recipe.parameters.elastic(), settings)
        self._workers, self._watch = workers, watch
        #: The prints for which the comparison failed, each with the cause.
        self.failed: dict[CollectedPrint, str] = {}

    def screened(self, top: int) -> Shortlist:
        least = max(_FEW, _FOR_EACH_WANTED * top)
        shortlist = self._screened("Screening", [Screen(self._mark)], max(least, _MOST_BY_SHARE))
        del shortlist.best[max(least, shortlist.screened // _ONE_IN) :]
        return shortlist

    def best(self, shortlist: Shortlist, top: int, so_far: SoFar) -> list[Weighed]:
        """The `top` best by their full figures, best first."""
        if self._ridges is None:
            return self._by_minutiae(shortlist, top, so_far)
        found = self._by_minutiae(shortlist, top + _MORE_FOR_RIDGES, so_far)
        return self._by_ridges(found, *self._ridges)[:top]

    def _by_minutiae(self, shortlist: Shortlist, top: int, so_far: SoFar) -> list[Weighed]:
        def tell(best: list[Weighed]) -> None:
            so_far(best, shortlist.screened)

        return self._weighed("Weighing", self._sifted(shortlist, top), self._recipe, tell)[:top]

    def likeliest(self) -> list[CollectedPrint]:
        """The prints that a search for the best would weigh, and any other with rough support."""
        return self._sifted(self.screened(1), 1, enough=0.0)

    def _sifted(
        self, shortlist: Shortlist, top: int, enough: float = np.inf
    ) -> list[CollectedPrint]:
        """The prints to weigh in full. Among them is any whose rough figure is `enough`."""
        if shortlist.screened <= max(_FEW, top):
            return shortlist.prints
        rough = self._weighed("Sifting", shortlist.prints, replace(self._recipe, rough=True))
        first = shortlist.prints[:_FIRST_SCREENED]
        return [
            print
            for rank, (print, score) in enumerate(rough)
            if rank < top
            or print in first
            or score.log10_lr >= enough
            or (rank <= _MOST_SPARE and score.log10_lr >= rough[0][1].log10_lr - _ROUGH_SLACK)
        ]

    def _by_ridges(
        self, found: list[Weighed], mark: PicturedConfiguration, recipe: ScoringRecipe
    ) -> list[Weighed]:
        """The same prints, best first, once those that have an image are weighed by `recipe`."""
        scores = dict(found)

        def weigh(print: CollectedPrint) -> Score | str:
            try:
                loaded = self._collection.load(print)
                if loaded.image is None:
                    return scores[print]
                return score_pair(recipe, pictured(loaded, "print", recipe.settings.revision), mark)
            except InputError as error:
                return str(error)

        return self._ranked("Weighing the ridges", list(scores), weigh)

    def screened_otherwise(self, size: int, starts: int | None = None) -> Shortlist:
        """The prints that screen best in any reading of the mark. `starts` is as for `Screen`."""
        screens = [
            Screen(as_read(self._mark, reading), starts) for reading in all_readings(self._mark)
        ]
        return self._screened("Screening other readings", screens, size)

    def read_otherwise(self) -> list[Weighed]:
        """The prints that the mark would match in another reading, the best match first."""
        shortlist = self.screened_otherwise(_READ_OTHERWISE)
        recipe = replace(self._recipe, other_readings=True)
        weighed = self._weighed("Weighing other readings", shortlist.prints, recipe)
        matches = [(s.other_reading.log10_lr, p, s) for p, s in weighed if s.other_reading]
        return [(print, score) for _, print, score in sorted(matches, key=lambda each: -each[0])]

    def _screened(self, stage: str, screens: Sequence[Screen], size: int) -> Shortlist:
        """A print's rough figure is the best that any of `screens` gives it."""

        def screen(chunk: list[CollectedPrint]) -> np.ndarray:
            together = PrintSet.joined([print.rows for print in chunk])
            return np.max([each.scores(together) for each in screens], axis=0)

        shortlist, at_a_time = (
            Shortlist(size),
            max(_SCREENINGS_A_TASK // len(screens), _FEWEST_A_TASK),
        )
        with closing(self._collection.prints(self._watch, stage)) as prints:
            shortlist.fill(prints, screen, at_a_time, self._workers, self._watch.check)
        return shortlist

    def _weighed(
        self,
        stage: str,
        prints: list[CollectedPrint],
        recipe: ScoringRecipe,
        tell: Callable[[list[Weighed]], None] | None = None,
    ) -> list[Weighed]:
        return self._ranked(
            stage, prints, lambda print: score_pair(recipe, print.configuration, self._mark), tell
        )

    def _ranked(
        self,
        stage: str,
        prints: list[CollectedPrint],
        weigh: Callable[[CollectedPrint], Score | str],
        tell: Callable[[list[Weighed]], None] | None = None,
    ) -> list[Weighed]:
        weighed, done = list[Weighed](), 0

        def step() -> None:
            self._watch.step(stage, done, len(prints))

        for print, score in in_order(self._workers, weigh, prints, step):
            done += 1
            if isinstance(score, str):
                self.failed[print] = score
            else:
                insort(weighed, (print, score), key=lambda w: (-w[1].log10_lr, w[0].packed_facts))
                if tell is not None:
                    tell(weighed)
        return weighed
