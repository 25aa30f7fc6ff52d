"""Prepares each image once, and keeps the most recent ones for the next comparison.

A print needs only its ridge field. Over a mark there is also laid a lattice of sites, with the ways
in which the skin may move them.
"""

import math
import threading
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache, cached

from fpstation.core import Configuration
from fpstation.imaging.ridge_match.cutout import PicturedConfiguration
from fpstation.imaging.ridge_match.field import NODE_STEP, RidgeField, read_ridges
from fpstation.inference.arithmetic import greatest, norm
from fpstation.inference.jit import inline, kernel, lean
from fpstation.inference.ridges.waves import Trust, trust_in, wave_at

#: Sites lie this many nodes of the field apart: 6 pixels, two thirds of a ridge.
NODES_A_SITE = 3
SITE_STEP = NODES_A_SITE * NODE_STEP

#: The standard deviations of the mark's movement: a shift in pixels, a turn, and a strain.
_SHIFT, TURN, _STRAIN = 6.0, 0.15, 0.04
TURN_MODE = 2
#: The skin stretches a little over short distances and more over long ones: each has a standard
#: deviation and a length, in pixels. Modes are added until the variance left is this small.
_STRETCHES = ((3.5, 60.0), (10.0, 180.0))
_MOST_MODES, _VARIANCE_LEFT = 40, 1.5

SITE = np.dtype(
    [("r", "c16"), ("across", "c16"), ("irregularity", "c16"), ("phase", "f8"), ("readable", "f8")]
)


class Lattice(NamedTuple):
    """The mark as the ridges are compared. A warp is a standard normal weight for each mode."""

    sites: np.ndarray
    edges: np.ndarray  # [edge, 2]: neighbouring sites, both at least faintly readable
    signs: np.ndarray  # for each edge, −1 if its sites' wave vectors are opposed, else 1
    minutiae: np.ndarray  # positions
    directions: np.ndarray
    modes: np.ndarray  # [x or y, mode, point]: how each site moves, and then each minutia
    site_lags: np.ndarray  # [mode, site]: the phase that the mode moves a site by
    edge_lags: np.ndarray  # [mode, edge]: the difference of that between the edge's sites


def lattice_of(field: RidgeField, mark: Configuration) -> tuple[Lattice, np.ndarray]:
    """The lattice, and the row and column of each of its sites."""
    counts = field.counts[::NODES_A_SITE, ::NODES_A_SITE]
    cells = np.argwhere(counts)
    sites = _sites(field, field.origin + SITE_STEP * (cells[:, 1] + 1j * cells[:, 0]))
    numbers = np.full(counts.shape, -1)
    numbers[counts] = np.where(sites["readable"] > 0, np.arange(len(sites)), -1)
    edges = np.concatenate(
        [np.column_stack([each[:-1].ravel(), each[1:].ravel()]) for each in (numbers, numbers.T)]
    )
    edges = edges[(edges >= 0).all(axis=1)]
    first, second = edges.T
    across = sites["across"]
    signs = np.where((across[first] * across[second].conj()).real >= 0, 1.0, -1.0)
    modes = _modes(np.concatenate([sites["r"], mark.r]) - mark.r.mean())
    lags = (modes[:, : len(sites)] * across.conj()).real
    tables = np.array([modes.real, modes.imag]), lags, lags[:, first] - signs * lags[:, second]
    compact = (np.ascontiguousarray(table, np.float32) for table in tables)
    return Lattice(sites, edges.astype(np.uint32), signs, mark.r, mark.s, *compact), cells


@kernel
def _sites(field: RidgeField, places: np.ndarray) -> np.ndarray:
    sites = np.zeros(len(places), SITE)
    for i, place in enumerate(places):
        wave, site = wave_at(field, place), sites[i]
        site.r, site.across, site.irregularity = place, wave.across, wave.irregularity
        site.phase, site.readable = wave.phase, wave.readable
    return sites


def _modes(points: np.ndarray) -> np.ndarray:
    """The movement of each centred point under each mode, as a complex number."""
    ones = np.ones(len(points))
    stretch = _smooth_functions(points)
    whole = [_SHIFT * ones, 1j * _SHIFT * ones, 1j * TURN * points, _STRAIN * points]
    shear = _STRAIN * points.conj()
    return np.vstack([*whole, shear, 1j * shear, stretch, 1j * stretch])


@lean
def _most_central(points: np.ndarray) -> int:
    nearest = 0
    for i in range(len(points)):
        if abs(points[i]) < abs(points[nearest]):
            nearest = i
    return nearest


@kernel
def _smooth_functions(points: np.ndarray) -> np.ndarray:
    """A few rows whose products nearly give the stretch's covariance: a pivoted Cholesky factor."""
    rows, left = np.zeros((_MOST_MODES, len(points))), np.full(len(points), _covariance(0j))
    count, pivot = 0, _most_central(points)
    while count < _MOST_MODES and left[pivot] > _VARIANCE_LEFT:
        scale = 1 / math.sqrt(left[pivot])
        for i in range(len(points)):
            value = _covariance(points[i] - points[pivot])
            for earlier in range(count):
                value -= rows[earlier, i] * rows[earlier, pivot]
            rows[count, i] = value * scale
            left[i] -= rows[count, i] ** 2
        count, pivot = count + 1, greatest(left)
    return rows[:count]


@inline
def _covariance(gap: complex) -> float:
    total = 0.0
    for deviation, length in _STRETCHES:
        total += deviation**2 * math.exp(-norm(gap) / (2 * length**2))
    return total


#: The flow is probed at so many sites within this reach of a mark minutia, in pixels.
PROBES, _PROBE_REACH = 28, 70.0
_NEIGHBOURS = 8  # of a mark minutia, that are asked whether they find a partner too
_MOST_ANCHORS = 24  # the mark minutiae tried on every print minutia


class Probes(NamedTuple):
    """A row for each mark minutia that is tried on the print."""

    anchors: np.ndarray
    sites: np.ndarray  # padded with −1
    nearest: np.ndarray  # minutiae


def probes_of(mark: Lattice) -> Probes:
    count = len(mark.minutiae)
    anchors = np.argsort(np.abs(mark.minutiae - mark.minutiae.mean()), kind="stable")
    anchors = anchors[np.linspace(0, count - 1, min(count, _MOST_ANCHORS)).astype(int)]
    probes = np.full((len(anchors), PROBES), -1)
    for row, centre in zip(probes, mark.minutiae[anchors], strict=True):
        near = (np.abs(mark.sites["r"] - centre) < _PROBE_REACH) & (mark.sites["readable"] > 0.2)
        sites = np.flatnonzero(near)
        chosen = sites[np.linspace(0, len(sites) - 1, min(len(sites), PROBES)).astype(int)]
        row[: len(chosen)] = chosen
    distances = np.abs(mark.minutiae[anchors, None] - mark.minutiae)
    nearest = np.argsort(distances, axis=1, kind="stable")[:, 1 : 1 + _NEIGHBOURS]
    return Probes(anchors, probes, np.ascontiguousarray(nearest))


#: Room for about 400 plain prints or 100 rolled ones, and for about 400 small marks.
_PRINT_BYTES, _MARK_BYTES = 400e6, 150e6


class PrintRidges(NamedTuple):
    field: RidgeField
    minutiae: np.ndarray
    directions: np.ndarray


class PreparedPrint(NamedTuple):
    ridges: PrintRidges
    trust: Trust


class PreparedMark(NamedTuple):
    field: RidgeField
    lattice: Lattice
    cells: np.ndarray  # the row and column of each site of the lattice
    probes: Probes
    trust: Trust


def _digest(side: PicturedConfiguration) -> bytes:
    return side.digest


def _bytes(value: object) -> int:
    return sum(map(_bytes, value)) if isinstance(value, tuple) else getattr(value, "nbytes", 0)


@cached(LRUCache(_PRINT_BYTES, _bytes), _digest, threading.Lock())
def prepared_print(print: PicturedConfiguration) -> PreparedPrint:
    field = read_ridges(print.cutout)
    return PreparedPrint(PrintRidges(field, print.r, print.s), trust_in(field, print))


@cached(LRUCache(_MARK_BYTES, _bytes), _digest, threading.Lock())
def prepared_mark(mark: PicturedConfiguration) -> PreparedMark:
    field = read_ridges(mark.cutout)
    lattice, cells = lattice_of(field, mark)
    return PreparedMark(field, lattice, cells, probes_of(lattice), trust_in(field, mark))
