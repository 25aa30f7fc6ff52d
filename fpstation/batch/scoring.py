"""Feeds rows to the workers in chunks, and yields their scores in the order of the rows."""

import hashlib
import math
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field
from itertools import islice

from fpstation.batch.journal import Journal
from fpstation.batch.pair_list import PairFiles, Reading
from fpstation.batch.recipe import Score, ScoringRecipe, score_chunk
from fpstation.batch.watch import Watch
from fpstation.batch.workers import start_workers
from fpstation.comparison.mismatch import mismatch_of
from fpstation.comparison.placing import Skin
from fpstation.core import Configuration, Impression, InputError
from fpstation.core.mismatch import FLOOR, FLOOR_REVISION
from fpstation.core.models import MODELS
from fpstation.formats.tables.table import Row

#: A chunk is sized to take about this long: little is lost to a kill, and little to overhead.
_CHUNK_SECONDS = 0.2
_FIRST_CHUNK, _LARGEST_CHUNK = 2, 256
#: For each worker: chunks being scored or queued, and chunks that may wait behind a slow one.
_IN_FLIGHT, _WAITING = 2, 16
_POLL_SECONDS = 0.1


@dataclass(frozen=True, kw_only=True)
class BatchPlan:
    """What to compute, how to read the files, and where to work. For `held`, see `PairFiles`."""

    recipe: ScoringRecipe
    reading: Reading = field(default_factory=Reading)
    held: Mapping[str, Impression] | None = None
    jobs: int | None = None
    scheduler: str | None = None


@dataclass(slots=True)
class ScoredRow:
    """A row with its score, or else its error. `minutiae` is a hash of both sides."""

    row: Row
    score: Score | None = None
    error: str = ""
    mark_count: int = 0
    minutiae: bytes = b""
    mark_ppi: float | None = None
    #: The print and the mark, under a revision that has the floor.
    skins: tuple[Skin, Skin] | None = None

    def least_figure(self) -> float:
        """The least calibrated log10 LR that the pair can be given."""
        return FLOOR if self.skins and not mismatch_of(*self.skins).earned else -math.inf


@dataclass
class _Chunk:
    scored_rows: list[ScoredRow] = field(default_factory=list)
    unscored: list[ScoredRow] = field(default_factory=list)


class Scoring:
    """One pass over rows. Only a bounded number of them is in memory at any time."""

    def __init__(self, plan: BatchPlan, journal: Journal, watch: Watch) -> None:
        self._plan, self._journal, self._watch = plan, journal, watch
        settings = plan.recipe.settings
        images = MODELS[settings.model].needs_images
        self.files = PairFiles(plan.reading, images, settings.revision, plan.held)
        #: The rows whose scores came from the journal of an earlier run.
        self.resumed = 0
        self._chunk_size = _FIRST_CHUNK

    def scored_rows(
        self, rows: Iterable[Row], total: int
    ) -> Generator[list[ScoredRow], None, None]:
        """Runs of consecutive rows. Close the generator to stop the workers early."""
        rows, read, done, more = iter(rows), 0, 0, True
        queue: deque[_Chunk] = deque()
        running: dict[Future[list[Score | str]], _Chunk] = {}
        with start_workers(total, self._plan.jobs, self._plan.scheduler) as workers:
            while more or queue:
                self._watch.step("Scoring", done, total)
                room = len(running) < _IN_FLIGHT * workers.width
                if feeding := more and room and len(queue) < _WAITING * workers.width:
                    fair_share = max((total - read) // (_IN_FLIGHT * workers.width), 1)
                    chunk, pairs = self._next_chunk(rows, min(self._chunk_size, fair_share))
                    read, more = read + len(chunk.scored_rows), bool(chunk.scored_rows)
                    done += len(chunk.scored_rows) - len(pairs)
                    queue.append(chunk)
                    if pairs:
                        with workers.guarded():
                            future = workers.executor.submit(score_chunk, self._plan.recipe, pairs)
                        running[future] = chunk
                finished, _ = wait(running, 0 if feeding else _POLL_SECONDS, FIRST_COMPLETED)
                for future in finished:
                    with workers.guarded():
                        scores = future.result()
                    self._record(running.pop(future), scores)
                    done += len(scores)
                while queue and not queue[0].unscored:
                    yield queue.popleft().scored_rows
            self._watch.step("Scoring", done, total)

    def _next_chunk(
        self, rows: Iterator[Row], size: int
    ) -> tuple[_Chunk, list[tuple[Configuration, Configuration]]]:
        chunk, pairs = _Chunk(), []
        for row in islice(rows, _LARGEST_CHUNK):
            chunk.scored_rows.append(scored := ScoredRow(row))
            try:
                print, mark = self.files.read(row)
            except InputError as error:
                scored.error = str(error)
                continue
            scored.mark_count, scored.mark_ppi = len(mark.configuration), mark.ppi
            scored.minutiae = print.digest + mark.digest
            if print.skin and mark.skin and self._plan.recipe.settings.revision >= FLOOR_REVISION:
                scored.skins = print.skin, mark.skin
            scored.score = self._journal.find(self._key(scored))
            if scored.score is not None:
                self.resumed += 1
                continue
            chunk.unscored.append(scored)
            pairs.append((print.configuration, mark.configuration))
            if len(pairs) == size:
                break
        return chunk, pairs

    def _record(self, chunk: _Chunk, scores: list[Score | str]) -> None:
        kept = []
        for scored, score in zip(chunk.unscored, scores, strict=True):
            if isinstance(score, str):
                scored.error = score
            else:
                scored.score = score
                kept.append((self._key(scored), score))
        self._journal.keep(kept)
        chunk.unscored.clear()
        if seconds := sum(score.seconds for _, score in kept):
            fitting = int(_CHUNK_SECONDS * len(kept) / seconds)
            self._chunk_size = max(1, min(fitting, 2 * self._chunk_size, _LARGEST_CHUNK))

    def _key(self, scored: ScoredRow) -> bytes:
        return hashlib.sha256(self._plan.recipe.digest + scored.minutiae).digest()[:20]
