"""Where an item came from: its files, its pixels, a search, or another reading of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fpstation.case.outline import Box


@dataclass(frozen=True)
class SourceFile:
    """A file as it was imported, and how it was read. Its bytes are `case.contents[sha256]`."""

    name: str
    sha256: str
    size: int
    options: dict[str, Any] = field(default_factory=dict)
    index: int = 0


@dataclass(frozen=True)
class Picture:
    """The decoded pixels, row by row, kept so that a case does not depend on any decoder.

    The marks of one lift share its pixels, and each shows its own `box` of them.
    """

    sha256: str
    shape: tuple[int, ...]
    dtype: str
    box: Box | None = None

    def pixels(self, contents: Mapping[str, bytes]) -> np.ndarray:
        """Read-only. Nothing is copied but a box, so that it too lies row after row in memory."""
        whole = np.frombuffer(contents[self.sha256], self.dtype).reshape(self.shape)
        if self.box is None:
            return whole
        left, top, right, bottom = self.box
        part = np.ascontiguousarray(whole[top:bottom, left:right])
        part.flags.writeable = False
        return part


@dataclass(frozen=True)
class Hit:
    """A print that a search ranked high, with its raw figure, and its serial if the case had it."""

    name: str
    log10_lr: float
    print: int | None = None


@dataclass(frozen=True)
class SearchRecord:
    """A search of `searched` prints for the mark of that serial. The best hit is first.

    A search for `leads` went by the unmarked photograph: its hits are those that the examiner was
    told of, of which the first `led` stood out, and their figures only order the work. A search
    within the case has no `collection`, but the serials of its `prints`, likeliest first, as they
    stood after the entry `as_of`.
    """

    mark: int
    collection: str
    searched: int
    hits: tuple[Hit, ...]
    leads: bool = False
    led: int = 0
    prints: tuple[int, ...] = ()
    as_of: int = 0

    def best_other(self, place: int) -> Hit | None:
        """The best hit but for the one at `place`, which counts from 0."""
        return next((hit for n, hit in enumerate(self.hits) if n != place), None)


@dataclass(frozen=True)
class Found:
    """The id of the search that found a print, and its place among the hits, from 0."""

    search: int
    place: int


@dataclass(frozen=True)
class AppliedReading:
    """How a mark was read otherwise, because it then matched the print labelled `against`."""

    words: str
    against: str
    scale_estimated: bool = False
    ppi_before: float | None = None
    mirrored_before: bool = False
