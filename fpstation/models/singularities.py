"""Finds deltas and cores from the directions of the minutiae around them."""

import numpy as np

from fpstation.core import Configuration

_REACH = 45.0  # pixels at 500 ppi
_FARTHEST = 5 * _REACH
_STEP = 10.0
_LEAST_WEIGHT = 4.0
_LEAST_FIT = 0.7
_LEAST_GAIN = 0.4


def singular_points(configuration: Configuration, around: np.ndarray | None = None) -> np.ndarray:
    """Places that the ridges wind around, as positions in the configuration's plane.

    Going once round a core, the doubled ridge angle turns once forwards; round a delta, once
    backwards. A place counts where that describes the nearby minutiae far better than parallel
    ridges do. With `around`, the search keeps near those positions, as it must on a palm.
    """
    r, doubled = configuration.r, configuration.s**2
    searched = r if around is None else r[_near(r, around)]
    steps = _STEP * np.add.outer(np.arange(-3, 4), 1j * np.arange(-3, 4)).ravel()
    places = np.unique(np.round(np.add.outer(searched, steps).ravel() / _STEP)) * _STEP
    gains = np.concatenate(
        [_gain(chunk, r, doubled) for chunk in np.array_split(places, len(places) // 500 + 1)]
    )
    found = []
    while gains.max() >= _LEAST_GAIN:
        found.append(places[gains.argmax()])
        gains[np.abs(places - found[-1]) < 2 * _REACH] = 0.0
    return np.array(found, dtype=complex)


def _near(r: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Whether each minutia lies in the box round these places, or close enough to count there."""
    x, y = (np.clip(part(r), part(places).min(), part(places).max()) for part in (np.real, np.imag))
    return np.abs(r - (x + 1j * y)) < _FARTHEST


def _gain(places: np.ndarray, r: np.ndarray, doubled: np.ndarray) -> np.ndarray:
    counted = _near(r, places)
    r, doubled = r[counted], doubled[counted]
    offsets = r - places[:, None]
    distances = np.maximum(np.abs(offsets), 1e-9)
    weights = np.exp(-0.5 * (distances / _REACH) ** 2)
    total = weights.sum(axis=1)
    spokes = weights * offsets / distances
    winding = np.maximum(np.abs(spokes @ doubled), np.abs(spokes.conj() @ doubled)) / total
    parallel = np.abs(weights @ doubled) / total
    return np.where((total >= _LEAST_WEIGHT) & (winding >= _LEAST_FIT), winding - parallel, 0.0)
