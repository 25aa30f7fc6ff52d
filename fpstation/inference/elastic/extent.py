"""How far the pairs of a matching extend, and what else of the print lies under the mark."""

from typing import NamedTuple

import numpy as np

from fpstation.inference.arithmetic import dot, norm, scaled, signed
from fpstation.inference.elastic.problem import Problem
from fpstation.inference.elastic.stretch import Fit, Workspace
from fpstation.inference.jit import inner

#: Pairs that spread over fewer pixels than this share hardly more of the flow than one does.
NARROW = 30.0


class Extent(NamedTuple):
    """Each side's paired minutiae: their centre, and their mean squared distance from it."""

    print_centre: complex
    mark_centre: complex
    print_variance: float
    mark_variance: float


@inner
def extent_of(problem: Problem, matching: np.ndarray, fit: Fit, work: Workspace) -> Extent:
    sum_x = sum_y = 0j
    squares_x = squares_y = 0.0
    for i in range(fit.k):
        b = signed(work.rows[i])
        x, y = problem.print[matching[b]].r, problem.mark[b].r
        sum_x, squares_x = sum_x + x, squares_x + norm(x)
        sum_y, squares_y = sum_y + y, squares_y + norm(y)
    x, y = scaled(1 / fit.k, sum_x), scaled(1 / fit.k, sum_y)
    return Extent(x, y, squares_x / fit.k - norm(x), squares_y / fit.k - norm(y))


@inner
def unmarked_share(problem: Problem, matching: np.ndarray, fit: Fit, extent: Extent) -> float:
    """Of the print's minutiae under the mark, the share that has no partner.

    The mark's area is the ellipse of its second moments, laid on the print without stretch.
    """
    centre = extent.print_centre - fit.turn * extent.mark_centre
    oval = problem.mark_oval * fit.turn * fit.turn
    unmarked = 0.0
    for a in range(len(problem.print)):
        unmarked += _covered(problem.print[a].r - centre, problem.mark_round, oval)
    for b in range(len(matching)):
        if matching[b] >= 0:
            unmarked -= _covered(problem.print[matching[b]].r - centre, problem.mark_round, oval)
    return unmarked / (unmarked + fit.k + 1)


@inner
def _covered(z: complex, round_: float, oval: complex) -> float:
    """1 near the mark's centre, ½ at a Mahalanobis distance of √3, and 0 further out."""
    cover = 1.5 - (round_ * norm(z) - dot(oval, z * z)) / 3
    cover = cover if cover < 1 else 1.0
    return cover if cover > 0 else 0.0
