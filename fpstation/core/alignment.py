"""How the mark lies on the print, by a model or by the examiner's own pairs."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fpstation.core.impression import COINCIDENT, Impression, to_plane

Point = tuple[float, float]
Affine = tuple[tuple[float, float, float], tuple[float, float, float]]


@dataclass(frozen=True)
class Alignment:
    """Maps the mark's pixels to the print's pixels: an affine map, then the stretch of the skin.

    `matrix` is two rows (a, b, shift) and covers rotation, resolutions and mirroring. `rotation`
    turns the unmirrored mark onto the unmirrored print, in degrees counter-clockwise. The stretch
    at p is the affine map `strain` of p, plus Σ weights[i] · exp(−|p − anchors[i]|² / 2·length²);
    the published model has none. Points are arrays of shape (..., 2).
    """

    matrix: Affine
    rotation: float
    anchors: tuple[Point, ...] = ()
    weights: tuple[Point, ...] = ()
    length: float = 1.0
    strain: Affine = ((0.0, 0.0, 0.0), (0.0, 0.0, 0.0))

    def rigid(self, points: ArrayLike) -> np.ndarray:
        """Mark points on the print, without the stretch."""
        return _mapped(self.matrix, points)

    def stretch(self, points: ArrayLike) -> np.ndarray:
        """How far the skin has moved at mark points, in the print's pixels."""
        places = np.asarray(points, dtype=float)
        anchors, weights = (np.reshape(each, (-1, 2)) for each in (self.anchors, self.weights))
        squared = (places[..., :1] - anchors[:, 0]) ** 2 + (places[..., 1:] - anchors[:, 1]) ** 2
        return _mapped(self.strain, places) + np.exp(-squared / (2 * self.length**2)) @ weights

    def to_print(self, points: ArrayLike) -> np.ndarray:
        """Mark points on the print."""
        return self.rigid(points) + self.stretch(points)

    def to_mark(self, points: ArrayLike) -> np.ndarray:
        """Print points on the mark, by fixed-point iteration on the stretch."""
        inverse = np.linalg.inv(np.add(self.matrix, self.strain)[:, :2]).T
        target = np.asarray(points, dtype=float)
        guess = np.zeros_like(target)
        for _ in range(16 if self.anchors else 1):
            guess += (target - self.to_print(guess)) @ inverse
        return guess


def _mapped(affine: Affine, points: ArrayLike) -> np.ndarray:
    matrix = np.array(affine)
    return np.asarray(points, dtype=float) @ matrix[:, :2].T + matrix[:, 2]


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
