"""Where an item came from: its files, its pixels, a search, or another reading of it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np

from fpstation.case.outline import Box, box_around
from fpstation.imaging.perspective import Perspective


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

    The marks of one lift share its pixels, and each shows its own `box` of them. A picture that
    was corrected for `perspective` names its `original`, which the case keeps too.
    """

    sha256: str
    shape: tuple[int, ...]
    dtype: str
    box: Box | None = None
    original: "Picture | None" = None
    perspective: Perspective | None = None

    @property
    def uncorrected(self) -> "Picture":
        """The whole image as it was imported."""
        return self.original or replace(self, box=None)

    def to_original(self, points: Iterable[tuple[float, float]]) -> np.ndarray:
        """Rows of x and y, from this picture's pixels to those of `uncorrected`."""
        whole = np.reshape(list(points), (-1, 2)) + self._corner
        return self.perspective.to_photograph(whole) if self.perspective else whole

    @property
    def box_on_original(self) -> Box:
        left, top, right, bottom = self.box or (0, 0, self.shape[1], self.shape[0])
        if self.perspective is None or self.original is None:
            return left, top, right, bottom
        height, width = self.original.shape[:2]
        if self.box is None:
            return 0, 0, width, height
        corners = self.to_original(product((0, right - left), (0, bottom - top)))
        return box_around(tuple(map(tuple, corners)), 0, width, height)

    def from_original(self, points: np.ndarray) -> np.ndarray:
        whole = self.perspective.to_corrected(points) if self.perspective else points
        return whole - self._corner

    @property
    def _corner(self) -> np.ndarray:
        return np.array(self.box[:2] if self.box else (0, 0), float)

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
