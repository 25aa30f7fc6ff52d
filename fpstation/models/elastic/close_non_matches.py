"""Simulates different fingers that share a ridge pattern: the hardest non-mates.

The flow is Sherlock and Monro's zero-pole model of a loop or a whorl. Where ridges of constant
spacing fan out, new ones must begin, so minutiae crowd near cores and deltas and mostly point the
way the ridges diverge.
"""

from dataclasses import dataclass

import numpy as np

from fpstation.core import Configuration

_RIDGE_PERIOD = 9.5  # pixels at 500 ppi, like every length here
_HALF_WIDTH, _HALF_HEIGHT = 300.0, 330.0
_MOST_INTENSITY = 5e-3
MARK_SIZES = (15, 50)


@dataclass(frozen=True)
class FlowPattern:
    """The ridge flow that two fingers share, and how their minutiae follow it."""

    cores: tuple[complex, ...]
    deltas: tuple[complex, ...]
    density: float  # minutiae a square pixel, far from cores and deltas
    crowding: float  # how many times more there are at a core or delta
    reach: float  # how far from it they crowd
    one_way: float  # the share that point the way the ridges diverge
    scatter: float  # the standard deviation of a direction about the flow, in radians
    spacing: float  # the least distance between minutiae
    bifurcations: float  # their share

    @classmethod
    def draw(cls, rng: np.random.Generator) -> "FlowPattern":
        """A loop or a whorl, with equal chance."""
        core = complex(rng.normal(0, 15), rng.normal(50, 15))
        sides = (-1, 1) if rng.random() < 0.5 else (rng.choice((-1, 1)),)
        deltas = [core + complex(s * rng.uniform(80, 190), -rng.uniform(120, 210)) for s in sides]
        second = core + complex(rng.normal(0, 12), -rng.uniform(15, 60))
        return cls(
            cores=(core, second)[: len(sides)],
            deltas=tuple(deltas),
            density=rng.uniform(1e-4, 4e-4),
            crowding=rng.uniform(1.0, 9.0),
            reach=rng.uniform(35, 80),
            one_way=min(rng.uniform(0.85, 1.1), 1.0),
            scatter=np.radians(rng.uniform(0.5, 6)),
            spacing=rng.uniform(4, 14),
            bifurcations=rng.uniform(0.2, 0.55),
        )

    def flow(self, r: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The unit direction in which the ridges diverge, and the rate of that, per pixel."""
        signs = np.array([1] * len(self.cores) + [-1] * len(self.deltas))
        offsets = r[:, None] - np.array(self.cores + self.deltas)
        along = np.exp(0.5j * (np.angle(offsets) @ signs))
        divergence = 0.5 * (along[:, None] / offsets).real @ signs
        return np.where(divergence < 0, -along, along), np.abs(divergence)

    def finger(self, rng: np.random.Generator) -> Configuration:
        """The minutiae of a new finger with this pattern, as a rolled print shows them."""
        count = rng.poisson(_MOST_INTENSITY * np.pi * _HALF_WIDTH * _HALF_HEIGHT)
        disc = np.sqrt(rng.random(count)) * np.exp(2j * np.pi * rng.random(count))
        r = _HALF_WIDTH * disc.real + 1j * _HALF_HEIGHT * disc.imag
        direction, divergence = self.flow(r)
        nearest = np.abs(r[:, None] - np.array(self.cores + self.deltas)).min(axis=1)
        intensity = self.density * (1 + self.crowding * np.exp(-0.5 * (nearest / self.reach) ** 2))
        intensity += 0.5 * divergence / _RIDGE_PERIOD
        rows = np.flatnonzero(rng.random(count) * _MOST_INTENSITY < intensity)
        crowded = np.tril(np.abs(r[rows, None] - r[rows]) < self.spacing, -1).any(axis=1)
        rows = rows[~crowded]
        ways = np.where(rng.random(len(rows)) < self.one_way, 1, -1)
        s = ways * direction[rows] * np.exp(1j * rng.normal(0, self.scatter, len(rows)))
        return Configuration(r[rows], s, np.where(rng.random(len(s)) < self.bifurcations, 1, -1))


def close_non_match(rng: np.random.Generator) -> tuple[Configuration, Configuration]:
    """A rolled print, and a mark from around a delta of another finger of the same pattern."""
    pattern = FlowPattern.draw(rng)
    centre = rng.choice(pattern.deltas) + complex(*rng.normal(0, 15, 2))
    size = int(rng.integers(*MARK_SIZES, endpoint=True))
    return pattern.finger(rng), cut_mark(pattern.finger(rng), centre, size, rng)


def cut_mark(
    impression: Configuration, centre: complex, size: int, rng: np.random.Generator
) -> Configuration:
    """The `size` minutiae nearest to `centre`, turned at random."""
    part = impression.take(np.argsort(np.abs(impression.r - centre))[:size])
    turn = np.exp(2j * np.pi * rng.random())
    return Configuration(turn * (part.r - centre), turn * part.s, part.t)
