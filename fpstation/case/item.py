"""A mark or a print of a case, with its files and its mark-up."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

import numpy as np

from fpstation.case.records import by_id
from fpstation.core import Impression, Landmark, Minutia
from fpstation.imaging.adjustments import Adjustments

Feature = Minutia | Landmark
#: The fields of an item that hold features by id.
FEATURE_FIELDS = ("minutiae", "proposals", "landmarks")


class Role(StrEnum):
    MARK = "mark"
    PRINT = "print"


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
    """The decoded pixels, row by row, kept so that a case does not depend on any decoder."""

    sha256: str
    shape: tuple[int, ...]
    dtype: str

    def pixels(self, contents: Mapping[str, bytes]) -> np.ndarray:
        """A read-only view, made without copying."""
        return np.frombuffer(contents[self.sha256], self.dtype).reshape(self.shape)


@dataclass(frozen=True, kw_only=True)
class Item:
    """Features are held by id, in the order in which they are numbered for people.

    `proposals` wait to be accepted, and are no part of the impression. `serial` starts as the id,
    and changes when another impression is loaded in this one's place. `notes` come from the readers
    of its files; `description` is the examiner's.
    """

    id: int
    serial: int
    role: Role
    label: str = ""
    description: str = ""
    sources: tuple[SourceFile, ...] = ()
    notes: tuple[str, ...] = ()
    picture: Picture | None = None
    width: int | None = None
    height: int | None = None
    ppi: float | None = None
    mirrored: bool = False
    region: tuple[tuple[float, float], ...] = ()
    adjustments: Adjustments = field(default_factory=Adjustments)
    minutiae: Mapping[int, Minutia] = field(default_factory=dict)
    proposals: Mapping[int, Minutia] = field(default_factory=dict)
    landmarks: Mapping[int, Landmark] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in FEATURE_FIELDS:
            object.__setattr__(self, name, by_id(getattr(self, name)))

    @property
    def name(self) -> str:
        """As it stands within a sentence."""
        return f"{self.role} “{self.label}”"

    @property
    def ids(self) -> tuple[int, ...]:
        """The id of the minutia in each row of the impression, and so of a `Result`."""
        return tuple(self.minutiae)

    def impression(self, contents: Mapping[str, bytes]) -> Impression:
        return Impression(
            tuple(self.minutiae.values()),
            self.ppi,
            image=self.picture.pixels(contents) if self.picture else None,
            width=self.width,
            height=self.height,
            mirrored=self.mirrored,
            landmarks=tuple(self.landmarks.values()),
            region=self.region,
            label=self.label,
            notes=self.notes,
        )

    def same_evidence(self, other: "Item") -> bool:
        """Whether the two differ at most in words, display and pending proposals."""
        fields = ("serial", "picture", "ppi", "mirrored", "region", "landmarks", "ids")
        return all(getattr(self, name) == getattr(other, name) for name in fields) and all(
            ours is theirs or ours == theirs or replace(ours, note=theirs.note) == theirs
            for ours, theirs in zip(self.minutiae.values(), other.minutiae.values(), strict=True)
        )
