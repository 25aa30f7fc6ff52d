"""How a long run tells of its progress, and learns that it should stop."""

from collections.abc import Callable
from dataclasses import dataclass

from fpstation.core import Cancelled


@dataclass(frozen=True)
class Watch:
    """`progress(stage, done, total)` is told of each step; a total of 0 is unknown."""

    progress: Callable[[str, int, int], object] | None = None
    cancelled: Callable[[], bool] | None = None

    def check(self) -> None:
        if self.cancelled is not None and self.cancelled():
            raise Cancelled

    def step(self, stage: str, done: int, total: int) -> None:
        self.check()
        if self.progress is not None:
            self.progress(stage, done, total)
