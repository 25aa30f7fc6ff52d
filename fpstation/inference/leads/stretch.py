"""A Kalman filter for how the skin has stretched round the first pair of a match.

The stretch is a sum of smooth modes, in x and in y, each with a standard normal weight. They are
tabled at the sites round the first cell. Lengths are pixels at 500 ppi.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from fpstation.inference.jit import inline
from fpstation.inference.leads.layout import CELL, SITE_STEP

#: A match reaches this many cells from its first: 13 mm.
REACH = 16
#: Standard deviations: of the first pair's place, and of the turn and strain round it.
_SHIFT, _STRAIN = 3.0, 0.06
#: The skin gives a little over short distances and more over long ones: how far, and over what.
_STRETCHES = ((3.0, 60.0), (6.0, 150.0))
#: The modes are finest within about this distance of the first cell.
_NEAR = 80.0


class Stretch(NamedTuple):
    modes: np.ndarray  # [row, column, mode]
    mean: np.ndarray  # of the weights: those for x, then those for y
    covariance: np.ndarray
    slope: np.ndarray  # how the latest prediction depends on the weights
    spread: np.ndarray  # its covariance with them


def blank_stretch(count: int) -> Stretch:
    """With that many modes, the broadest. The work grows with their square."""
    mean, slope, spread = np.zeros((3, 2 * count), np.float32)
    covariance = np.zeros((2 * count, 2 * count), np.float32)
    return Stretch(_modes(count), mean, covariance, slope, spread)


@cache
def _modes(count: int) -> np.ndarray:
    """The leading eigenfunctions of the covariance, found at knots and carried to the sites."""
    line = CELL * np.arange(-REACH, REACH + 1, 2)
    knots = (line + 1j * line[:, None]).ravel()
    knots = knots[np.abs(knots) <= CELL * (REACH + 1)]

    def give(gap: np.ndarray) -> np.ndarray:
        terms = [size**2 * np.expm1(-0.5 * np.abs(gap / over) ** 2) for size, over in _STRETCHES]
        return np.sum(terms, axis=0)

    def covariance(places: np.ndarray) -> np.ndarray:
        z = places[..., None]
        rigid = _SHIFT**2 + _STRAIN**2 * (z * knots.conj()).real
        return rigid + give(z - knots) - give(z) - give(knots)

    weight = 1 / (1 + np.abs(knots[:, None] / _NEAR) ** 2)
    values, vectors = np.linalg.eigh(weight * covariance(knots) * weight.T)
    line = SITE_STEP * (np.arange(4 * REACH + 2) - 2 * REACH - 0.5)
    at_knots = weight * vectors[:, -count:] / np.sqrt(values[-count:])
    return (covariance(line + 1j * line[:, None]) @ at_knots).astype(np.float32)


@inline
def forget(stretch: Stretch) -> None:
    for m in range(len(stretch.mean)):
        for n in range(len(stretch.mean)):
            stretch.covariance[m, n] = 0
        stretch.mean[m], stretch.covariance[m, m] = 0, 1


@inline
def moved(stretch: Stretch, i: int, j: int) -> complex:
    """How far site [i, j] of the table has moved."""
    x = y = np.float32(0)
    count = stretch.modes.shape[2]
    for m in range(count):
        x += stretch.modes[i, j, m] * stretch.mean[m]
        y += stretch.modes[i, j, m] * stretch.mean[count + m]
    return complex(np.float64(x), np.float64(y))


@inline
def predict(stretch: Stretch, i: int, j: int, way: complex) -> float:
    """The variance of `way` · the movement of the cell whose first site is [i, j]."""
    x, y = np.float32(0.5 * way.real), np.float32(0.5 * way.imag)
    count = stretch.modes.shape[2]
    for m in range(count):
        mode = stretch.modes[i, j, m] + stretch.modes[i + 1, j + 1, m]
        stretch.slope[m], stretch.slope[count + m] = x * mode, y * mode
    variance = np.float32(0)
    for m in range(len(stretch.mean)):
        total = np.float32(0)
        for n in range(len(stretch.mean)):
            total += stretch.covariance[m, n] * stretch.slope[n]
        stretch.spread[m] = total
        variance += total * stretch.slope[m]
    return np.float64(variance)


@inline
def correct(stretch: Stretch, error: float, precision: float) -> None:
    """Learn from the error of the latest prediction. `precision` is 1 / its whole variance."""
    step, weight = np.float32(error * precision), np.float32(precision)
    for m in range(len(stretch.mean)):
        stretch.mean[m] += step * stretch.spread[m]
        factor = weight * stretch.spread[m]
        for n in range(len(stretch.mean)):
            stretch.covariance[m, n] -= factor * stretch.spread[n]
