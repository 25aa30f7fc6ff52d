"""The posterior over matchings, as the pooled particles give it: its pairs and its alignment."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fpstation.core import Alignment, Impression, Pair
from fpstation.core.alignment import Affine
from fpstation.core.impression import to_plane
from fpstation.core.result import PAIRED
from fpstation.inference.engine import UNMATCHED, Pose
from fpstation.inference.replicates import Estimate
from fpstation.inference.streams import uniform

LEAST_LISTED = 0.01


@dataclass(frozen=True, eq=False)
class Posterior:
    """Matchings, a row each, with weights that sum to 1."""

    matchings: np.ndarray
    weights: np.ndarray

    @classmethod
    def of(cls, estimate: Estimate) -> "Posterior":
        replicates = estimate.replicates
        log_weights = np.concatenate(
            [p.log_weights + np.log(n) for p, n in zip(replicates, estimate.counts, strict=True)]
        )
        weights = np.exp(log_weights - log_weights.max())
        matchings = np.concatenate([particles.matchings for particles in replicates])
        return cls(matchings, weights / weights.sum())

    @property
    def mean_pairs(self) -> float:
        return float(self.weights @ (self.matchings != UNMATCHED).sum(axis=1))

    def pairs(self) -> tuple[Pair, ...]:
        """The pairs worth listing, most probable first."""
        found = []
        for b, column in enumerate(self.matchings.T):
            probabilities = np.bincount(column + 1, self.weights)[1:]
            for a in np.flatnonzero(probabilities >= LEAST_LISTED):
                found.append(Pair(int(a), b, min(float(probabilities[a]), 1.0)))
        return tuple(sorted(found, key=lambda p: (-round(p.probability, 9), p.mark, p.print)))

    def heaviest(self, least_pairs: int, among: np.ndarray | bool = True) -> np.ndarray | None:
        """The matching of most weight with at least so many pairs, out of the rows in `among`."""
        rows = np.flatnonzero(((self.matchings != UNMATCHED).sum(axis=1) >= least_pairs) & among)
        return self.matchings[rows[self.weights[rows].argmax()]] if len(rows) else None

    def shared_with(self, matching: np.ndarray) -> np.ndarray:
        """For each row, the number of its pairs that are also in `matching`."""
        return np.count_nonzero((self.matchings == matching) & (matching != UNMATCHED), axis=1)

    def draw(self, count: int, state: np.ndarray) -> np.ndarray:
        """`count` matchings by systematic sampling, which spreads them over the modes."""
        points = (np.arange(count) + uniform(state)) / count
        rows = np.searchsorted(np.cumsum(self.weights), points)
        return self.matchings[np.minimum(rows, len(self.weights) - 1)]


def probable_matching(pairs: Sequence[Pair], mark_count: int) -> np.ndarray:
    """The matching of the pairs that are more probable than not."""
    matching = np.full(mark_count, UNMATCHED, dtype=np.int16)
    for pair in pairs:
        if pair.probability > PAIRED:
            matching[pair.mark] = pair.print
    return matching


def alignment_of(pose: Pose, print: Impression, mark: Impression) -> Alignment:
    """Turn a pose between two configurations into one between their impressions' pixels."""
    to_print, from_mark = np.linalg.inv(to_plane(print)), to_plane(mark)

    def affine(*columns: complex) -> Affine:
        scaled = np.array(columns) * [*np.diag(from_mark), 1.0]
        (a, d), (b, e), (c, f) = _points(to_print, scaled)
        return (a, b, c), (d, e, f)

    return Alignment(
        matrix=affine(pose.turn, 1j * pose.turn, pose.shift),
        strain=affine(*pose.strain),
        rotation=float(np.degrees(np.angle(pose.turn))),
        anchors=_points(np.linalg.inv(from_mark), pose.anchors),
        weights=_points(to_print, pose.weights),
        length=float(pose.length / abs(from_mark[0, 0])),
    )


def _points(matrix: np.ndarray, plane: np.ndarray) -> tuple[tuple[float, float], ...]:
    return tuple((x, y) for x, y in (matrix @ np.array([plane.real, plane.imag])).T.tolist())
