"""Estimates the atlas of flows from the minutiae of upright rolled prints.

It alternates between laying each print where it fits the atlas best, and sorting the prints into
kinds by expectation and maximisation. Every print also counts as its own mirror image.
"""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.special import softmax

from fpstation.core import Configuration
from fpstation.models.flow_atlas import (
    CELL,
    PLACES,
    SHAPE,
    Atlas,
    Flow,
    cells_of,
    concentration,
    with_mirror_images,
)

_ROUNDS, _SORTINGS = 6, 8
_TURNS = np.exp(1j * np.radians([-9, 0, 9]))
#: A print is reluctant to move further than this in one round, so the cores stay at the origin.
_USUAL_MOVE = 90.0
#: From coarse to fine: a smoothing in cells, and how many minutiae the coarser estimate is worth.
_SMOOTHINGS = (4.0, 0.003), (1.8, 0.15), (0.7, 0.5)
#: Neighbouring directions are not independent, so together they count for less.
_WORTH = 0.7


def fit_atlas(prints: Sequence[Configuration], kinds: int, seed: int = 0) -> np.ndarray:
    """The mean directions of so many kinds of finger, for one hand."""
    flows = [_laid(_one_loop(), _centred(print), _TURNS[1:2], np.inf) for print in prints]
    shares = np.eye(2 * kinds)[np.random.default_rng(seed).integers(2 * kinds, size=len(flows))]
    for _ in range(_ROUNDS):
        sums = np.array([_gridded(flow, flow.directions) for flow in flows])
        counts = np.array([_gridded(flow, flow.weights).real for flow in flows])
        for _ in range(_SORTINGS):
            means = _means(sums, counts, shares)
            shares = _shares(sums, counts, with_mirror_images(means))
        atlas = Atlas(with_mirror_images(means))
        flows = [_laid(atlas, flow, _TURNS, _USUAL_MOVE) for flow in flows]
    return means


def _one_loop() -> Atlas:
    """The start: ridges that curve over the origin as parabolas do, and are unknown far from it."""
    return Atlas((-1j * np.exp(1j * np.angle(PLACES) - 0.5 * (np.abs(PLACES) / 110) ** 2))[None])


def _centred(print: Configuration) -> Flow:
    return Flow(print.r - print.r.mean(), print.s**2, np.ones(len(print)))


def _laid(atlas: Atlas, flow: Flow, turns: np.ndarray, usual_move: float) -> Flow:
    fits = atlas.fits(flow, turns) - 0.5 * (np.abs(PLACES - CELL / 2) / usual_move) ** 2
    turn, _, row, column = np.unravel_index(fits.argmax(), fits.shape)
    places = turns[turn] * flow.places + PLACES[row, column]
    return Flow(places, turns[turn] ** 2 * flow.directions, flow.weights)


def _gridded(flow: Flow, values: np.ndarray) -> np.ndarray:
    grid = np.zeros(PLACES.size, complex)
    np.add.at(grid, cells_of(flow.places), values)
    return grid


def _means(sums: np.ndarray, counts: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Sharp where there are many minutiae, and smoothly extended where there are none."""

    def pooled(grids: np.ndarray) -> np.ndarray:
        own, other_hand = (shares.T @ grids).reshape(2, -1, *SHAPE)
        return own + other_hand[..., ::-1].conj()

    directions, minutiae, means = pooled(sums), pooled(counts), np.zeros(1)
    for width, worth in _SMOOTHINGS:
        near = [gaussian_filter(each, width, axes=(1, 2)) for each in (directions, minutiae)]
        means = (near[0] + 0.9 * worth * means) / (near[1] + worth)
    return means


def _shares(sums: np.ndarray, counts: np.ndarray, means: np.ndarray) -> np.ndarray:
    """The probability that each print is of each kind."""
    means = means.reshape(len(means), -1)
    sharpness = concentration(means)
    along = (sums @ (sharpness * np.exp(-1j * np.angle(means))).T).real
    return softmax(_WORTH * (along - counts @ np.log(np.i0(sharpness)).T), axis=1)
