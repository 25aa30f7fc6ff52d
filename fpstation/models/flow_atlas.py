"""The usual flows of a finger's ridges, and where on a finger a piece of flow can lie.

The atlas holds a few dozen kinds of finger, each upright and with its core near the origin, from
the tip down to the second joint. A piece of flow is tried at every place and turn on each. Places
are complex numbers in pixels at 500 ppi, with y up. Directions are doubled, as exp(2i × angle), so
that a ridge's two senses are one.
"""

from collections.abc import Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from fpstation.core import LandmarkKind
from fpstation.core.analysis import Pattern
from fpstation.core.resources import resource

CELL = 28.0
SHAPE = ROWS, COLUMNS = 48, 32
_ORIGIN = complex(COLUMNS / 2 - 0.5, 30)
#: The middle of each cell.
PLACES = CELL * (np.arange(COLUMNS) + 1j * np.arange(ROWS)[:, None] - _ORIGIN)
_HALF_WIDTH, _TO_TIP, _TO_END_OF_JOINT = 330.0, 380.0, 680.0
SKIN = (np.hypot(PLACES.real / _HALF_WIDTH, PLACES.imag.clip(0) / _TO_TIP) < 1) & (
    PLACES.imag > -_TO_END_OF_JOINT
)
#: No cell is trusted further than this von Mises concentration, so no stray direction rules.
_MOST_CONCENTRATION = 4.0
#: What a direction costs off the skin, and a core, delta or pattern that the kind does not have.
_OFF_SKIN, _CONTRADICTED = 1.0, 12.0
#: How far a core or delta usually lies from that of its kind.
_LANDMARK_ERROR = 40.0
#: Outside this circle the atlas is extrapolated, so what looks like a core or delta there is none.
_PATTERN_MIDDLE, _PATTERN_RADIUS = -120j, 290.0
_CORES_OF = {
    Pattern.ARCH: (0,),
    Pattern.TENTED_ARCH: (0, 1),
    Pattern.LEFT_LOOP: (1,),
    Pattern.RIGHT_LOOP: (1,),
    Pattern.WHORL: (2,),
}


class Flow(NamedTuple):
    """What is known of an impression's ridges. A minutia's direction has weight 1."""

    places: np.ndarray
    directions: np.ndarray
    weights: np.ndarray
    landmarks: Sequence[tuple[LandmarkKind, complex]] = ()
    pattern: Pattern | None = None


def cells_of(places: np.ndarray) -> np.ndarray:
    """The number of the cell at each place of a finger. The grid wraps round, beyond the skin."""
    return _wrapped(places / CELL + _ORIGIN)


def _wrapped(at: np.ndarray) -> np.ndarray:
    return np.rint(at.imag).astype(int) % ROWS * COLUMNS + np.rint(at.real).astype(int) % COLUMNS


def concentration(means: np.ndarray) -> np.ndarray:
    """That of the von Mises distribution whose mean direction has this length, nearly."""
    length = np.minimum(np.abs(means), 0.97)
    return np.minimum(length * (2 - length**2) / (1 - length**2), _MOST_CONCENTRATION)


class Atlas:
    """`means[kind, row, column]` is the mean direction: short where fingers of that kind vary."""

    def __init__(self, means: np.ndarray) -> None:
        from scipy import fft  # It is slow to import, and most comparisons need no atlas.

        self.means = means
        sharpness = concentration(means) * SKIN
        along = sharpness * np.exp(1j * np.angle(means))
        rest = -np.log(np.i0(sharpness)) - _OFF_SKIN * ~SKIN
        # The log density of a direction is linear in its two components, with these coefficients.
        self._spectra = fft.rfft2(np.array([along.real, along.imag, rest], np.float32))

    def fits(self, flow: Flow, turns: np.ndarray) -> np.ndarray:
        """How much likelier the flow is than one at random, as a logarithm, in each placing.

        Element [turn, kind, row, column] is for the flow multiplied by that turn, with its origin
        in that cell. Summing over the flow for every shift is a correlation, so FFTs do it.
        """
        from scipy import fft

        cells = _wrapped(np.outer(turns, flow.places) / CELL)
        turned = np.outer(turns**2, flow.directions)
        grids = np.zeros((3, len(turns), ROWS * COLUMNS), np.float32)
        for grid, values in zip(grids, (turned.real, turned.imag, 1), strict=True):
            np.add.at(grid, (np.arange(len(turns))[:, None], cells), values * flow.weights)
        spectra = fft.rfft2(grids.reshape(3, -1, 1, *SHAPE)).conj()
        return fft.irfft2(sum(map(np.multiply, spectra, self._spectra)), SHAPE)

    def objections(self, flow: Flow, turns: np.ndarray) -> np.ndarray | float:
        """What each placing costs, in the units of `fits`, for going against the examiner."""
        cost: np.ndarray | float = 0.0
        for kind, place in flow.landmarks:
            shifts = np.rint(np.c_[(turns * place).imag, (turns * place).real] / CELL).astype(int)
            misses = self._landmark_costs[kind]
            cost = cost + np.array([np.roll(misses, -shift, (1, 2)) for shift in shifts])
        if flow.pattern in _CORES_OF:
            other = [cores not in _CORES_OF[flow.pattern] for cores in self._core_counts]
            cost = cost + _CONTRADICTED * np.reshape(other, (-1, 1, 1))
        return cost

    @cached_property
    def landmarks(self) -> dict[LandmarkKind, list[np.ndarray]]:
        """The cores and deltas of each kind: where the flow turns once, forwards or backwards."""
        m = self.means
        corners = m[:, :-1, :-1], m[:, :-1, 1:], m[:, 1:, 1:], m[:, 1:, :-1]
        turned = sum(np.angle(corners[side] * corners[side - 1].conj()) for side in range(4))
        places = PLACES[:-1, :-1] + CELL * (0.5 + 0.5j)
        known = np.abs(places - _PATTERN_MIDDLE) < _PATTERN_RADIUS
        windings = np.rint(turned / (2 * np.pi)) * known
        return {
            LandmarkKind.CORE: [places[each > 0] for each in windings],
            LandmarkKind.DELTA: [places[each < 0] for each in windings],
        }

    @cached_property
    def _core_counts(self) -> list[int]:
        """A whorl's cores may share a cell, so its deltas count too."""
        cores, deltas = self.landmarks.values()
        return [min(max(map(len, both)), 2) for both in zip(cores, deltas, strict=True)]

    @cached_property
    def _landmark_costs(self) -> dict[LandmarkKind, np.ndarray]:
        def cost(places: np.ndarray) -> np.ndarray:
            distances = np.abs(PLACES[..., None] - places) / _LANDMARK_ERROR
            return (0.5 * distances**2).min(axis=-1, initial=_CONTRADICTED).astype(np.float32)

        return {kind: np.array([*map(cost, each)]) for kind, each in self.landmarks.items()}


def with_mirror_images(means: np.ndarray) -> np.ndarray:
    """The kinds, and then the same for the other hand."""
    return np.concatenate([means, means[..., ::-1].conj()])


def packed(means: np.ndarray) -> np.ndarray:
    """As the atlas is shipped: the kinds of one hand, with each component in a signed byte."""
    return np.rint(127 * np.array([means.real, means.imag]) * SKIN).astype(np.int8)


@cache
def shipped_atlas() -> Atlas:
    """It is part of the computation: another atlas needs another `REVISION`."""
    real, imaginary = np.load(resource("parameters", "flow-atlas.npy")) / 127
    return Atlas(with_mirror_images(real + 1j * imaginary))
