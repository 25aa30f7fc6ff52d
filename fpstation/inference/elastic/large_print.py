"""Lays out a palm as `problem` lays out a finger, in time that grows only with its size.

There every two minutiae of the print are set against each other. Here only neighbours are.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from fpstation.core import Configuration
from fpstation.core.configuration import MIN_MINUTIAE
from fpstation.inference.elastic.problem import (
    BLOCK,
    EDGE_WIDTH,
    LOOK_ALIKE_KAPPA,
    LOOK_ALIKE_REACH,
    MINUTIA,
    Problem,
    lay_out,
    outline_of,
    raster_of,
)
from fpstation.models.elastic.parameters import ElasticParameters

#: So many standard deviations away, a neighbour would count less than 10⁻⁷.
_DEVIATIONS = 6.0


def lay_out_large(
    print: Configuration, mark: Configuration, parameters: ElasticParameters
) -> tuple[Problem, np.ndarray, np.ndarray]:
    """What `lay_out` returns."""
    problem, _, mark_rows = lay_out(print.take(np.arange(MIN_MINUTIAE)), mark, parameters)
    fields, print_rows = _print_fields(print, parameters.bandwidth)
    return problem._replace(**fields), print_rows, mark_rows


@lru_cache(maxsize=2)  # An explanation lays out one print again for each minutia of the mark.
def _print_fields(print: Configuration, bandwidth: float) -> tuple[dict[str, Any], np.ndarray]:
    rows, count = print.r.argsort(), len(print)
    minutiae = np.zeros(count, MINUTIA)
    r, s = print.r[rows] - print.r.mean(), print.s[rows]
    minutiae["r"], minutiae["s"], minutiae["t"] = r, s, print.t[rows]

    near, alike = _company(r, s, bandwidth)
    density = (count / np.mean(np.abs(r) ** 2) + (1 + near) / bandwidth**2) / (4 * math.pi)
    minutiae["log_density"], minutiae["crowding"] = np.log(density), np.log1p(alike)

    outline = outline_of(minutiae)
    beyond = np.full(count, -EDGE_WIDTH)
    for across, up, offset in outline.T:
        beyond = np.maximum(beyond, across * r.real + up * r.imag - offset)
    minutiae["edge"] = 1 + beyond / EDGE_WIDTH

    columns = np.array([r.real, r.imag, s.real, s.imag], np.float32)
    padded = np.pad(columns, ((0, 0), (0, -count % BLOCK)), constant_values=1e18)
    fields = {
        "print": minutiae,
        "blocks": np.ascontiguousarray(padded.reshape(4, -1, BLOCK).swapaxes(0, 1)),
        "outline": outline,
        "raster": raster_of(minutiae, outline),
        "log_mean_density": math.log(density.mean()),
        "mean_print_crowding": float(minutiae["crowding"].mean()),
    }
    return fields, rows


def _company(r: np.ndarray, s: np.ndarray, bandwidth: float) -> tuple[np.ndarray, np.ndarray]:
    """Soft counts of the other minutiae near each one, and of its look-alikes."""
    reach = _DEVIATIONS * max(bandwidth, LOOK_ALIKE_REACH)
    i, j = KDTree(np.column_stack([r.real, r.imag])).query_pairs(reach, output_type="ndarray").T
    squares, turns = np.abs(r[i] - r[j]) ** 2, 1 - (s[i] * s[j].conj()).real

    def summed(weights: np.ndarray) -> np.ndarray:
        return np.bincount(i, weights, len(r)) + np.bincount(j, weights, len(r))

    near = summed(np.exp(-squares / (2 * bandwidth**2)))
    return near, summed(np.exp(-squares / (2 * LOOK_ALIKE_REACH**2) - LOOK_ALIKE_KAPPA * turns))
