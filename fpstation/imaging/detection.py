"""Runs the extractor over a picture of any size, and spares it the blank paper."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fpstation.imaging.networks import tiles
from fpstation.imaging.networks.leader import Detection, Leader
from fpstation.imaging.task import Task

_CELL = 8
#: Ridges fill a square of this many cells a side, which a rule or a line of text does not.
_LEAST_CELLS = 7
#: Paper is blank where its texture is below this share of the tile's strongest.
_BLANK = 0.06
#: The pixels of blank paper that the extractor still sees around the ridges.
_BORDER = 48
_WHOLE = slice(0, None), slice(0, None)


def detections(
    leader: Leader,
    piece: Callable[[range, range], np.ndarray],
    size: Sequence[int],
    wanted: Sequence[range],
    least_score: float,
    task: Task,
    spare_paper: bool = False,
) -> list[Detection]:
    """The minutiae in the `wanted` columns and rows, best first.

    `piece` gives some columns and rows of a picture of that `size`, and a little beyond it.
    """
    columns, rows = (tiles.spans(size[axis], wanted[axis], tiles.LONGEST) for axis in (0, 1))
    found = []
    for down, across in task.each(list(product(rows, columns))):
        tile = piece(range(across.start, across.stop), range(down.start, down.stop))
        box = _textured(tile) if spare_paper else _WHOLE
        for each in leader.detect(tile[box], least_score) if np.ptp(tile) else ():
            x, y = each.x + box[1].start + across.start, each.y + box[0].start + down.start
            if x in across.kept and y in down.kept:
                found.append(each._replace(x=x, y=y))
    return list(_distinct(found))


def _textured(tile: np.ndarray) -> tuple[slice, slice]:
    """The rows and columns that may hold ridges, on the network's grid."""
    down, right = np.gradient(_block_means(tile.astype(np.float32), 2))
    # Squared gradients add up along a ridge, and mostly cancel in the grain of paper.
    cells = np.sqrt(np.abs(_block_means((right + 1j * down) ** 2, _CELL // 2)))
    padded = np.pad(cells, _LEAST_CELLS // 2, mode="reflect")
    squares = sliding_window_view(padded, (_LEAST_CELLS, _LEAST_CELLS))
    # A low quantile, and not the least, since one cell may lie wholly within a ridge.
    texture = np.quantile(squares, 0.15, axis=(2, 3))
    if not texture.any():
        return _WHOLE
    textured, grid = texture > _BLANK * texture.max(), tiles.SIDE_MULTIPLE
    reach = _BORDER + _CELL * (_LEAST_CELLS // 2)

    def span(used: np.ndarray) -> slice:
        low, high = _CELL * np.flatnonzero(used)[[0, -1]] + (-reach, _CELL + reach)
        return slice(int(max(0, low - low % grid)), int(high + -high % grid))

    return span(textured.any(axis=1)), span(textured.any(axis=0))


def _block_means(values: np.ndarray, side: int) -> np.ndarray:
    return values.reshape(len(values) // side, side, -1, side).mean(axis=(1, 3))


def _distinct(found: list[Detection]) -> Iterator[Detection]:
    """Best first, with a peak that two tiles saw given once."""
    taken: set[tuple[int, int]] = set()
    near = list(product(range(-tiles.PEAK_RADIUS, tiles.PEAK_RADIUS + 1), repeat=2))
    for detection in sorted(found, key=lambda d: (-d.score, d.y, d.x)):
        if taken.isdisjoint((detection.x + dx, detection.y + dy) for dx, dy in near):
            taken.add((detection.x, detection.y))
            yield detection
