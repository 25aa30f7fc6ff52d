"""The two sides as the kernels see them. Places are in the plane of the minutiae."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.special import expit

from fpstation.imaging.wave_map import (
    ACROSS_UNIT,
    ACROSS_X,
    ACROSS_Y,
    PHASE,
    PHASE_UNIT,
    READABLE,
    READABLE_UNIT,
    STEP,
    WaveMap,
    wave_map,
)
from fpstation.inference.arithmetic import dot
from fpstation.inference.jit import inline

#: The photograph is compared at sites this many pixels apart. Two by two of them make a cell.
SITE_STEP = 2 * STEP
CELL = 2 * SITE_STEP

#: `usual` is the wave vector of the surroundings. `trust` and `curved` run from 0 to 1. Ridges that
#: are straight for some millimetres fit any print somewhere, and may be ruled lines.
SITE = np.dtype(
    [("phase", "f8"), ("across", "c16"), ("usual", "c16"), ("trust", "f8"), ("curved", "f8")]
)

#: The clarities between which trust rises from none to full.
_CLARITIES = 0.22, 0.5
_LEAST_CHANCE = 0.015
_FEWEST_ANCHORS, _NEIGHBOURS = 96, 10
#: Where the flow is probed round a minutia, as seen along it: rings of 24 to 96 pixels.
PROBES = np.concatenate(
    [
        radius * np.exp(2j * np.pi * np.arange(n) / n)
        for radius, n in ((24, 8), (48, 12), (72, 14), (96, 14))
    ]
)


class PrintLayout(NamedTuple):
    """A print with no image has a map with no nodes."""

    places: np.ndarray
    directions: np.ndarray
    waves: WaveMap


class PhotographLayout(NamedTuple):
    """Site [i, j] lies at SITE_STEP·(j + i·1j). The minutiae are in order of their chances."""

    sites: np.ndarray
    places: np.ndarray
    directions: np.ndarray
    chances: np.ndarray  # that each minutia is a real one
    in_cell: np.ndarray  # the likeliest minutia of each cell, or −1
    neighbours: np.ndarray  # a row of minutiae for each anchor; the first minutiae are the anchors

    def within(self, outline: np.ndarray) -> "PhotographLayout":
        """The part in an outline, which is true or false for each site."""
        sites = self.sites.copy()
        sites["trust"] *= outline
        kept = outline[_site_of(self.places)]
        return _laid_out(sites, self.places[kept], self.directions[kept], self.chances[kept])


def photograph_layout(
    ridges: np.ndarray,
    clarity: np.ndarray,
    places: np.ndarray,
    directions: np.ndarray,
    scores: np.ndarray,
) -> PhotographLayout:
    """From a reconstruction whose pixel [i, j] lies at j + i·1j, and the extractor's minutiae."""
    sites = _sites(wave_map(ridges, 0j).nodes, clarity[::STEP, ::STEP])
    has_cells = min(sites.shape) >= 2
    chances = _chances(sites, places, scores) * has_cells
    order = np.argsort(-chances, kind="stable")[: np.count_nonzero(chances > _LEAST_CHANCE)]
    return _laid_out(sites, places[order], directions[order], chances[order])


def _chances(sites: np.ndarray, places: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """A logistic regression, on composed scenes, of whether a minutia has a partner in the mate."""
    at = _site_of(places)
    trust = gaussian_filter(sites["trust"], 1.5)[at]
    crowding = np.array([np.exp(-0.5 * np.abs((z - places) / CELL) ** 2).sum() - 1 for z in places])
    return expit(2.6 * scores + 4.8 * trust + 1.4 * sites["curved"][at] - 0.55 * crowding - 7.0)


def _site_of(places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return (places.imag // SITE_STEP).astype(int), (places.real // SITE_STEP).astype(int)


def _laid_out(
    sites: np.ndarray, places: np.ndarray, directions: np.ndarray, chances: np.ndarray
) -> PhotographLayout:
    in_cell = np.full([side // 2 for side in sites.shape], -1)
    for number in reversed(range(len(places))):
        in_cell[cell_of(places[number], in_cell)] = number
    anchors = places[: max(_FEWEST_ANCHORS, len(places) // 4)]
    distances = np.abs(anchors[:, None] - places) / np.sqrt(chances)
    neighbours = distances.argsort(axis=1, kind="stable")[:, 1 : 1 + _NEIGHBOURS].copy()
    return PhotographLayout(sites, places, directions, chances, in_cell, neighbours)


def _sites(nodes: np.ndarray, clarity: np.ndarray) -> np.ndarray:
    phase, x, y, readable = np.moveaxis(nodes.astype(float), 2, 0)
    across = ACROSS_UNIT * (x + 1j * y) + 1e-6
    weight, length = readable + 1, np.abs(across)
    usual = np.exp(0.5j * np.angle(gaussian_filter(weight * across**2, 3.5)))
    usual *= gaussian_filter(weight * length, 3.5) / gaussian_filter(weight, 3.5)
    sites = np.zeros(phase.shape, SITE)
    sites["phase"], sites["across"] = PHASE_UNIT * phase, across
    sites["usual"] = np.where((usual * across.conj()).real >= 0, usual, -usual)
    sites["trust"] = np.interp(clarity, _CLARITIES, (0, 1)) * READABLE_UNIT * readable
    doubled = (across / length) ** 2
    straight = np.abs(gaussian_filter(weight * doubled, 7)) / gaussian_filter(weight, 7)
    sites["curved"] = (1 - straight) / (1.04 - straight)
    return sites[::2, ::2].copy()


@inline
def cell_of(place: complex, cells: np.ndarray) -> tuple[int, int]:
    """The row and column of the cell that holds a place, or of the nearest one."""
    row, column = (place.imag + SITE_STEP / 2) / CELL, (place.real + SITE_STEP / 2) / CELL
    return min(int(row), cells.shape[0] - 1), min(int(column), cells.shape[1] - 1)


@inline
def wave_at(waves: WaveMap, place: complex) -> tuple[float, complex, float]:
    """The phase, the wave vector and how readable they are, which is not at all off the map."""
    offset, nodes = place - waves.origin, waves.nodes
    row, column = np.rint(offset.imag / STEP), np.rint(offset.real / STEP)
    if not (0 <= row < nodes.shape[0] and 0 <= column < nodes.shape[1]):
        return 0.0, 0j, 0.0
    i, j, unit = np.uint64(int(row)), np.uint64(int(column)), ACROSS_UNIT
    across = complex(unit * nodes[i, j, ACROSS_X], unit * nodes[i, j, ACROSS_Y])
    beyond = offset - complex(STEP * column, STEP * row)
    phase = PHASE_UNIT * nodes[i, j, PHASE] + dot(across, beyond)
    return phase, across, READABLE_UNIT * nodes[i, j, READABLE]
