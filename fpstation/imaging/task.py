"""Progress and cancellation, for work that has parts."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from fpstation.core import Cancelled

T = TypeVar("T")


class Task:
    """`progress` gets the share done. When `cancelled()` is true, Cancelled is raised."""

    def __init__(
        self,
        progress: Callable[[float], object] | None = None,
        cancelled: Callable[[], bool] | None = None,
    ) -> None:
        self._progress = progress or (lambda _: None)
        self.cancelled = cancelled or (lambda: False)

    def report(self, share: float) -> None:
        if self.cancelled():
            raise Cancelled
        self._progress(share)

    def part(self, start: float, stop: float) -> "Task":
        """The work that takes this task from one share to another."""
        return Task(lambda share: self._progress(start + share * (stop - start)), self.cancelled)

    def each(self, steps: Sequence[T]) -> Iterator[T]:
        """Yields steps of equal length, and reports before each and after the last."""
        for done, step in enumerate(steps):
            self.report(done / len(steps))
            yield step
        self._progress(1.0)
