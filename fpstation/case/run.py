"""A run: one mark weighed against one print, with all that is needed to repeat it."""

from dataclasses import dataclass, field

from fpstation.case.item import Item
from fpstation.core import Result


@dataclass(frozen=True)
class Inputs:
    """The two items as they were when a run began."""

    mark: Item
    print: Item

    @property
    def as_compared(self) -> "Inputs":
        return Inputs(self.mark.as_compared, self.print.as_compared)


@dataclass(frozen=True, kw_only=True)
class Run:
    """`results` are those of `examine`: the chosen model first. `cross_check` is by Chib's method.

    Each result holds its own settings, seed and parameters. `calibration` is the SHA-256 of the
    content that holds the first result's calibration. A `brief` run keeps its figure and its
    warnings, but not its pairs, alignment or explanations.
    """

    number: int
    time: str
    inputs: Inputs
    results: tuple[Result, ...]
    cross_check: Result | None = None
    calibration: str | None = None
    versions: dict[str, str] = field(default_factory=dict)
    brief: bool = False

    @property
    def result(self) -> Result:
        return self.results[0]
