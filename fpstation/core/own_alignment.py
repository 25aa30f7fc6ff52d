"""How the mark lies on the print according to the examiner's own pairs, with no model."""

from collections.abc import Iterable

import numpy as np

from fpstation.core.alignment import Alignment
from fpstation.core.configuration import COINCIDENT, to_plane
from fpstation.core.impression import Impression


def own_alignment(
    print: Impression, mark: Impression, pairs: Iterable[tuple[int, int]]
) -> Alignment | None:
    """The turn and shift that bring the pairs closest, or None if they do not fix one.

    Each pair is a row of the print and a row of the mark. Two pairs are enough. The mark is not
    stretched to meet them, so a wrong pair stays visibly wrong. The scale follows the stated
    resolutions, and is taken from the pairs only if an image has none.
    """
    rows = list(pairs)
    if len(rows) < 2:
        return None
    on_print = _in_plane(print, [row for row, _ in rows])
    on_mark = _in_plane(mark, [row for _, row in rows])
    agreement = np.vdot(on_mark - on_mark.mean(), on_print - on_print.mean())
    if abs(agreement) < COINCIDENT:
        return None
    unscaled = any(each.ppi is None and each.image is not None for each in (print, mark))
    turn = agreement / (len(rows) * on_mark.var() if unscaled else abs(agreement))
    shift = on_print.mean() - turn * on_mark.mean()
    linear = np.array([[turn.real, -turn.imag], [turn.imag, turn.real]]) @ to_plane(mark)
    affine = np.column_stack([linear, [shift.real, shift.imag]])
    (a, b, x), (c, d, y) = np.linalg.solve(to_plane(print), affine).tolist()
    return Alignment(((a, b, x), (c, d, y)), float(np.angle(turn, deg=True)))


def _in_plane(impression: Impression, rows: list[int]) -> np.ndarray:
    """Those minutiae as complex numbers, unmirrored and at 500 ppi."""
    points = [(impression.minutiae[row].x, impression.minutiae[row].y) for row in rows]
    return np.array(points) @ to_plane(impression) @ [1, 1j]
