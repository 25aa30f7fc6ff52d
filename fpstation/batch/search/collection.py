"""A collection's prints, one after another: from the store where it can, else from the files."""

import json
import struct
from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fpstation.batch.search.listing import FileGroup, Stamp, list_collection, stamp_of
from fpstation.batch.search.print_files import (
    GroupContents,
    Omission,
    PrintFacts,
    load_print,
    read_groups,
)
from fpstation.batch.search.store import CollectionStore
from fpstation.batch.watch import Watch
from fpstation.batch.workers import FEW_PAIRS, in_order, start_threads, start_workers
from fpstation.core import Configuration, Impression
from fpstation.core.cores import cores
from fpstation.formats import ReadOptions
from fpstation.inference.screening import print_rows

_MINUTIA = np.dtype([("r", "c16"), ("s", "c16"), ("t", "i1")])
#: The lengths of a print's four parts, and whether its reader had doubts.
_HEAD = struct.Struct("IIII?")

#: A worker is given files of about this many bytes at a time: some dozen tables, or one image.
_CHUNK_BYTES, _LARGEST_CHUNK = 100_000, 64
_GROUPS_A_STEP = 64


class CollectedPrint(NamedTuple):
    """A print as it is kept between searches: its facts, rows for the screen, minutiae, ridges.

    The parts stay packed, since all but a few prints are only screened.
    """

    packed_facts: bytes
    rows: bytes
    minutiae: bytes
    ridges: bytes
    doubted: bool

    @property
    def facts(self) -> PrintFacts:
        return PrintFacts(*json.loads(self.packed_facts))

    @property
    def configuration(self) -> Configuration:
        minutiae = np.frombuffer(self.minutiae, _MINUTIA)
        return Configuration(minutiae["r"], minutiae["s"], minutiae["t"])


def collected(facts: PrintFacts, print: Configuration, ridges: bytes = b"") -> CollectedPrint:
    minutiae = np.empty(len(print), _MINUTIA)
    minutiae["r"], minutiae["s"], minutiae["t"] = print.r, print.s, print.t
    parts = json.dumps(facts).encode(), print_rows(print).tobytes(), minutiae.tobytes(), ridges
    return CollectedPrint(*parts, bool(facts.doubts))


def packed(contents: GroupContents) -> bytes:
    """The record of one group of files: a line with its omissions, if any, and then its prints."""
    record = [json.dumps(contents.omissions).encode() if contents.omissions else b"", b"\n"]
    for each in contents.prints:
        print = collected(*each)
        parts = print.packed_facts, print.rows, print.minutiae, print.ridges
        record += [_HEAD.pack(*map(len, parts), print.doubted), *parts]
    return b"".join(record)


def unpacked(record: bytes) -> tuple[list[CollectedPrint], list[Omission]]:
    prints, end = [], record.index(b"\n") + 1
    omissions = [Omission(*each) for each in json.loads(record[:end])] if end > 1 else []
    while end < len(record):
        of_facts, of_rows, of_minutiae, of_ridges, doubted = _HEAD.unpack_from(record, end)
        facts = end + _HEAD.size
        rows = facts + of_facts
        minutiae = rows + of_rows
        ridges = minutiae + of_minutiae
        end = ridges + of_ridges
        parts = record[facts:rows], record[rows:minutiae], record[minutiae:ridges]
        prints.append(CollectedPrint(*parts, record[ridges:end], doubted))
    return prints, omissions


class Collection:
    """Many files are read in other processes if `processes` allows it, and else on threads.

    `with_ridges`, the images are mapped too. That is kept apart, since it is fifty times as large.
    """

    def __init__(
        self, path: Path, options: ReadOptions, jobs: int | None, processes: bool, with_ridges: bool
    ) -> None:
        self._path, self._options, self._jobs, self._processes = path, options, jobs, processes
        self._with_ridges = with_ridges
        self.folder, self.groups, self._unlisted = list_collection(path)
        #: What the latest pass left out, and why.
        self.skipped: list[str] = []

    def prints(self, watch: Watch, stage: str) -> Generator[CollectedPrint, None, None]:
        """One pass, in no fixed order. Only a bounded number of prints is in memory at any time."""
        self.skipped = list(self._unlisted)
        unread: list[FileGroup] = []
        with closing(CollectionStore(self._path, self._options, self._with_ridges)) as store:
            for seen, group in enumerate(self.groups):
                if seen % _GROUPS_A_STEP == 0:
                    watch.step(stage, seen - len(unread), len(self.groups))
                if record := store.find(group, stamp_of(self.folder, group).identity):
                    yield from self._opened(record)
                else:
                    unread.append(group)
            store.forget_all_but(self.groups, known=len(self.groups) - len(unread))
            if unread:
                yield from self._read(unread, store, watch)

    def load(self, print: CollectedPrint) -> Impression:
        """With its image, from its files."""
        facts = print.facts
        image = self.folder / facts.image if facts.image else None
        return load_print(self.folder / facts.file, facts.number, image, self._options).impression

    def _read(
        self, unread: list[FileGroup], store: CollectionStore, watch: Watch
    ) -> Iterator[CollectedPrint]:
        done, apart = len(self.groups) - len(unread), self._processes and len(unread) > FEW_PAIRS
        # A process is simply ended when the search is cancelled, but a thread has to be asked.
        cancelled = None if apart and cores(self._jobs) > 1 else watch.cancelled
        work = partial(read_groups, self.folder, self._options, self._with_ridges, cancelled)

        def step() -> None:
            watch.step("Reading the prints", done, len(self.groups))

        start = start_workers if apart else start_threads
        with start(len(unread), self._jobs) as workers:
            for chunk, contents in in_order(workers, work, self._chunks(unread), step):
                records = [packed(each) for each in contents]
                # A group whose fault may be a passing one is read again next time.
                store.keep(
                    (group, stamp.identity, record)
                    for (group, stamp), record, each in zip(chunk, records, contents, strict=True)
                    if all(omission.lasting for omission in each.omissions)
                )
                done += len(chunk)
                for record in records:
                    yield from self._opened(record)

    def _opened(self, record: bytes) -> list[CollectedPrint]:
        prints, omissions = unpacked(record)
        self.skipped += [f"{self.folder / each.file}{each.words}" for each in omissions]
        return prints

    def _chunks(self, groups: list[FileGroup]) -> Iterator[list[tuple[FileGroup, Stamp]]]:
        chunk, size = [], 0
        for group in groups:
            chunk.append((group, stamp := stamp_of(self.folder, group)))
            size += stamp.size
            if size >= _CHUNK_BYTES or len(chunk) == _LARGEST_CHUNK:
                yield chunk
                chunk, size = [], 0
        if chunk:
            yield chunk
