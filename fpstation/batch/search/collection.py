"""A collection's prints, one after another: from the store where it can, else from the files."""

from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

from fpstation.batch.search.listing import FileGroup, Stamp, list_collection, stamp_of
from fpstation.batch.search.print_files import read_groups, read_quickly
from fpstation.batch.search.records import CollectedPrint, packed, unpacked
from fpstation.batch.search.store import CollectionStore
from fpstation.batch.watch import Watch
from fpstation.batch.workers import FEW_PAIRS, in_order, start_workers
from fpstation.formats import ReadOptions

#: A worker is given files of about this many bytes at a time: some dozen tables, or one image.
_CHUNK_BYTES, _LARGEST_CHUNK = 100_000, 64
_GROUPS_A_STEP = 256


class Collection:
    """Many files are read in other processes if `processes` allows it, and else on threads."""

    def __init__(self, path: Path, options: ReadOptions, jobs: int | None, processes: bool) -> None:
        self._path, self._options, self._jobs, self._processes = path, options, jobs, processes
        self.folder, self.groups, self._unlisted = list_collection(path)
        #: What the latest pass left out, and why.
        self.skipped: list[str] = []

    def prints(self, watch: Watch, stage: str) -> Generator[CollectedPrint, None, None]:
        """One pass, in no fixed order. Only a bounded number of prints is in memory at any time."""
        self.skipped = list(self._unlisted)
        unread: list[FileGroup] = []
        with closing(CollectionStore(self._path, self._options)) as store:
            for seen in range(0, len(self.groups), _GROUPS_A_STEP):
                watch.step(stage, seen - len(unread), len(self.groups))
                for record in self._ready(self.groups[seen : seen + _GROUPS_A_STEP], store, unread):
                    yield from self._opened(record)
            store.forget_all_but(self.groups, known=len(self.groups) - len(unread))
            if unread:
                yield from self._read(unread, store, watch)

    def _ready(
        self, groups: list[FileGroup], store: CollectionStore, unread: list[FileGroup]
    ) -> list[bytes]:
        """The records that are stored, or quicker made than sent for. The rest join `unread`."""
        records, fresh = [], []
        for group in groups:
            stamp = stamp_of(self.folder, group).identity
            if (record := store.find(group, stamp)) is None:
                if (contents := read_quickly(self.folder, self._options, group)) is None:
                    unread.append(group)
                    continue
                fresh.append((group, stamp, record := packed(contents)))
            records.append(record)
        store.keep(fresh)
        return records

    def _read(
        self, unread: list[FileGroup], store: CollectionStore, watch: Watch
    ) -> Iterator[CollectedPrint]:
        done, apart = len(self.groups) - len(unread), self._processes and len(unread) > FEW_PAIRS
        # A process is simply ended when the search is cancelled, but a thread has to be asked.
        cancelled = None if apart and self._jobs != 1 else watch.cancelled
        work = partial(read_groups, self.folder, self._options, cancelled)

        def step() -> None:
            watch.step("Reading the prints", done, len(self.groups))

        with start_workers(len(unread) if apart else 0, self._jobs) as workers:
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
