"""Cuts one side of a picture into overlapping spans, to bound a network's memory."""

from typing import NamedTuple

SIDE_MULTIPLE = 32  # the networks halve their input five times
PEAK_RADIUS = 3  # only the highest peak within this many pixels, in x and in y, is a minutia
LONGEST = 1024  # a network takes about 0.5 kB a pixel
CONTEXT = 128  # pixels seen beyond those kept; with it, scores move by about 0.01


class Span(NamedTuple):
    """The network sees from `start` to `stop`, which may lie a little beyond the picture."""

    start: int
    stop: int
    kept: range

    @property
    def kept_within(self) -> slice:
        """The kept part, counted from `start`."""
        return slice(self.kept.start - self.start, self.kept.stop - self.start)


def spans(side: int, wanted: range, longest: int, multiple: int = SIDE_MULTIPLE) -> list[Span]:
    """Spans whose kept parts cover `wanted`, in a picture `side` pixels long.

    All begin on one grid, because the network's answer shifts a little with its pooling grid.
    Kept parts overlap slightly, so that a peak on a seam is never lost.
    """

    def rounded_up(length: int) -> int:
        return length + -length % multiple

    first = -(-side % multiple // 2)
    last = first + rounded_up(side)
    low, high = max(wanted.start, 0), min(wanted.stop, side)
    if low >= high:
        return []
    start = max(first, first - rounded_up(first - low + CONTEXT))
    end = min(last, first + rounded_up(high + CONTEXT - first))
    count = max(1, -(-(end - start - 2 * CONTEXT) // (longest - 2 * CONTEXT)))
    step = rounded_up(-(-(end - start - 2 * CONTEXT) // count))
    result = []
    for index in range(count):
        left = start + index * step
        right = min(end, left + step + 2 * CONTEXT)
        kept = range(
            low if index == 0 else left + CONTEXT - PEAK_RADIUS,
            high if index == count - 1 else right - CONTEXT + PEAK_RADIUS,
        )
        result.append(Span(left, right, kept))
    return result
