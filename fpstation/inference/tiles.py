"""Cuts a palm into overlapping tiles, so that work among neighbours grows only with its size."""

from typing import NamedTuple

import numpy as np

from fpstation.core.configuration import MAX_MINUTIAE

#: A tile has at most so many minutiae of its own, and also holds those within so many pixels.
_MOST_OWN, _MARGIN = 400, 160.0


class Tile(NamedTuple):
    """Rows of the print, in order. Every minutia is the `own` of exactly one tile."""

    rows: np.ndarray
    own: np.ndarray  # true or false for each of `rows`


def tiles_of(r: np.ndarray) -> list[Tile]:
    """No tile has more than MAX_MINUTIAE."""
    return [_with_margin(r, own) for own in _halved(r, np.arange(len(r)))]


def _halved(r: np.ndarray, rows: np.ndarray) -> list[np.ndarray]:
    if len(rows) <= _MOST_OWN:
        return [rows]
    along = max(r[rows].real, r[rows].imag, key=np.ptp)
    halves = np.array_split(rows[along.argsort(kind="stable")], 2)
    return [part for half in halves for part in _halved(r, half)]


def _with_margin(r: np.ndarray, own: np.ndarray) -> Tile:
    x, y = (np.clip(each, each[own].min(), each[own].max()) for each in (r.real, r.imag))
    distances = np.abs(r - (x + 1j * y))
    distances[own] = -1
    near = np.flatnonzero(distances < _MARGIN)
    rows = np.sort(near[distances[near].argsort(kind="stable")[:MAX_MINUTIAE]])
    return Tile(rows, distances[rows] < 0)
