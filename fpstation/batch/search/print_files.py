"""Reads the prints of a collection from its files. This may run in another process."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from fpstation.batch.search.listing import FileGroup, Stamp
from fpstation.batch.search.store import kept_proposals
from fpstation.core import STANDARD_PPI, Configuration, InputError
from fpstation.formats import Contents, LoadedInput, ReadOptions, Unstated, read
from fpstation.formats.entry import FileEntry
from fpstation.formats.geometry import noted
from fpstation.formats.importing import ChosenEntry, assemble, choose, image_among
from fpstation.formats.tables.table import SKIPPED_SHEET
from fpstation.imaging.plausibility import doubts

Cancellation = Callable[[], bool] | None

_NO_PPI = "Neither the minutiae nor their image state a resolution: taken as 500 ppi."


class PrintFacts(NamedTuple):
    """Where a print is: its file, its number there from 1, and the image beside it, if any.

    `title` tells it from the other prints of its file, and is empty if there are none.
    """

    file: str
    number: int
    image: str
    title: str
    ppi: float | None
    proposed: bool
    doubts: Sequence[str]


class Omission(NamedTuple):
    """Why a file, or a print of it, was left out. The words follow the file's path.

    A `lasting` cause lies in what the file holds, so reading it again would not help.
    """

    file: str
    words: str
    lasting: bool


class GroupContents(NamedTuple):
    """Each print has the packed map of its ridges, if that was asked for and it has an image."""

    prints: list[tuple[PrintFacts, Configuration, bytes]]
    omissions: list[Omission]


def read_groups(
    folder: Path,
    options: ReadOptions,
    with_ridges: bool,
    cancelled: Cancellation,
    groups: Sequence[tuple[FileGroup, Stamp]],
) -> list[GroupContents]:
    reader = _GroupReader(folder, options, with_ridges, cancelled)
    return [reader.contents(group) for group, _ in groups]


def load_print(path: Path, number: int, image: Path | None, options: ReadOptions) -> LoadedInput:
    """A print just as the search saw it, with its image."""
    picture = choose(read(image), 1) if image else None
    return _with_minutiae(_assembled(choose(read(path), number), picture, options), None)


class _GroupReader:
    def __init__(
        self, folder: Path, options: ReadOptions, with_ridges: bool, cancelled: Cancellation
    ) -> None:
        self._folder, self._options, self._cancelled = folder, options, cancelled
        self._with_ridges = with_ridges

    def contents(self, group: FileGroup) -> GroupContents:
        self._found = GroupContents([], [])
        files: dict[str, Contents] = {}
        for name in group:
            with self._skipping(name):
                files[name] = read(self._folder / name)
        alone = {name: file.entries[0] for name, file in files.items() if len(file.entries) == 1}
        lists = [name for name, entry in alone.items() if not entry.has_picture]
        images = [n for n, e in alone.items() if lists and e.has_picture and not e.stated.minutiae]
        picture, image = self._picture([alone[name] for name in lists], images, files)
        for name, file in files.items():
            beside = picture if name in lists else None
            for note in file.notes:
                if note.startswith(SKIPPED_SHEET):
                    words = f", sheet{note.removeprefix(SKIPPED_SHEET)}"
                    self._found.omissions.append(Omission(name, words, lasting=True))
            for number in range(1, max(len(file.entries), 1) + 1) if name not in images else ():
                with self._skipping(name, number if len(file.entries) > 1 else None):
                    self._add(name, file, number, image if beside else "", beside)
        if picture and not self._found.prints:
            # The file beside the image holds no usable minutiae, so the image stands by itself.
            with self._skipping(image):
                self._add(image, files[image], 1, "", None)
        return self._found

    def _picture(
        self, lists: list[FileEntry], images: list[str], files: dict[str, Contents]
    ) -> tuple[ChosenEntry | None, str]:
        """The image that the group's minutiae belong to, and its name. Any other is an omission."""
        usable: dict[str, ChosenEntry] = {}
        for name in images:
            with self._skipping(name):
                usable[name] = choose(files[name], 1)
        if not usable:
            return None, ""
        best, unused = image_among(lists[0], usable)
        self._found.omissions.extend(Omission(n, f": {cause}", True) for n, cause in unused.items())
        return usable[best], best

    def _add(
        self, name: str, file: Contents, number: int, image: str, picture: ChosenEntry | None
    ) -> None:
        marked = bool(file.entries and file.entries[number - 1].stated.minutiae)
        source = choose(file, number, pixels=self._with_ridges or not marked)
        loaded = _with_minutiae(_assembled(source, picture, self._options), self._cancelled)
        print = loaded.impression
        title = (source.entry.title or f"no. {number}") if len(file.entries) > 1 else ""
        warned = tuple(map(str, dict.fromkeys((*print.doubts, *doubts(print)))))
        ppi = None if _NO_PPI in print.notes else print.ppi
        facts = PrintFacts(name, number, image, title, ppi, not marked, warned)
        with self._skipping(name, number if title else None, lasting=True):
            minutiae, ridges = Configuration.of(print, "print"), b""
            if self._with_ridges:
                from fpstation.imaging.wave_map import WaveMap  # Minutiae alone need no filters.

                ridges = WaveMap.of_print(print).packed()
            self._found.prints.append((facts, minutiae, ridges))

    @contextmanager
    def _skipping(
        self, name: str, number: int | None = None, lasting: bool = False
    ) -> Iterator[None]:
        """Turn a fault into an omission, without the file's name that its message starts with."""
        try:
            yield
        except InputError as error:
            path, cause = self._folder / name, str(error)
            for start in (f"{path}", f"{path.name}, impression {number}", path.name):
                if cause.startswith((f"{start}:", f"{start},")):
                    cause = cause.removeprefix(start)
                    break
            else:
                cause = f": {cause}"
            which = f", impression {number}" if number else ""
            lasting = lasting or isinstance(error, Unstated)
            self._found.omissions.append(Omission(name, which + cause, lasting))


def _assembled(
    source: ChosenEntry, picture: ChosenEntry | None, options: ReadOptions
) -> LoadedInput:
    loaded = assemble(source, picture, options)
    if picture and loaded.impression.ppi is None:
        # Neither file states a resolution. The minutiae count as they would without the image.
        loaded = assemble(source, picture, replace(options, ppi=STANDARD_PPI))
        return loaded._replace(impression=noted(loaded.impression, _NO_PPI))
    return loaded


def _with_minutiae(loaded: LoadedInput, cancelled: Cancellation) -> LoadedInput:
    print = loaded.impression
    if print.minutiae or print.image is None or len(loaded.files) > 1:
        return loaded
    if print.ppi is None:
        raise Unstated(f"{print.label}: the image's resolution is unknown. State its ppi.", "ppi")
    return loaded._replace(impression=replace(print, minutiae=kept_proposals(print, cancelled)))
