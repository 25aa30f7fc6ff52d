"""How the examiner arranged a chart. Whatever is not stated here is laid out automatically."""

from dataclasses import dataclass

from fpstation.case.origins import Picture


@dataclass(frozen=True)
class Crop:
    """The magnification, and the pixel in the middle of the mark's frame and of the print's.

    It holds for as long as the two have these `pictures`.
    """

    scale: float
    middles: tuple[tuple[float, float], ...]
    pictures: tuple[Picture | None, ...]


@dataclass(frozen=True, order=True)
class Label:
    """A pair's number that was moved by hand, on the mark's frame (`side` 0) or the print's (1).

    `minutia` is the id of the pair's minutia on the mark. `place` is in millimetres from the
    frame's top left.
    """

    side: int
    minutia: int
    place: tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class ChartLayout:
    """`left_out` holds pairs as (print minutia id, mark minutia id), so any new pair is shown.

    What it says of a pair that no longer exists is ignored, and holds again if the pair returns.
    """

    left_out: tuple[tuple[int, int], ...] = ()
    crop: Crop | None = None
    labels: tuple[Label, ...] = ()
    traces: bool = False
    ridge_counts: bool = False
    discrepancies: bool = True
