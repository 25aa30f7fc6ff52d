"""What a search returns."""

from dataclasses import dataclass, field
from pathlib import Path

from fpstation.batch.search.print_files import load_print
from fpstation.core import Calibrated
from fpstation.core.other_reading import OtherReading
from fpstation.formats import LoadedInput, ReadOptions


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A print of the collection, with the figure that `compare` gives it.

    `impression` is its number in the file `print`, from 1, and `image` is the picture beside that
    file, if there is one. `name` is for people. `proposed` says that its minutiae are unchecked
    proposals, and `doubts` are its reader's warnings.
    """

    print: Path
    impression: int
    image: Path | None
    name: str
    log10_lr: float
    mc_error: float
    calibrated: Calibrated | None = None
    other_reading: OtherReading | None = None
    proposed: bool = False
    doubts: tuple[str, ...] = ()
    options: ReadOptions = field(default_factory=ReadOptions, repr=False)

    def load(self) -> LoadedInput:
        """The print with its image and the minutiae that were weighed, and its files."""
        return load_print(self.print, self.impression, self.image, self.options)


@dataclass(frozen=True, kw_only=True)
class SearchResult:
    """`searched` counts the prints, and `candidates` are the best of them, best first.

    `other_readings` are the prints that would match if the mark were read otherwise, if that was
    asked for. `skipped` names each file or print that was left out, with the cause.
    """

    searched: int
    candidates: tuple[Candidate, ...]
    other_readings: tuple[Candidate, ...] = ()
    skipped: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    seconds: float = field(default=0.0, compare=False)
