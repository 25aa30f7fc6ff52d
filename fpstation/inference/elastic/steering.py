"""Where the particle search spends its effort.

The order of the minutiae and the priorities for thinning change only the variance of the estimate.
The gate is different: a pair that fits worse than it allows is never tried, and its weight is lost.
"""

import math
from typing import NamedTuple

import numpy as np

from fpstation.inference.elastic.forecast import sort_by_distance
from fpstation.inference.engine import UNMATCHED
from fpstation.inference.jit import inner, kernel
from fpstation.inference.streams import below

# These gave the least variance for the time, on real marks.
_INWARDS = 0.3  # a search starts this far from the centre towards a mark minutia
_SHARPNESS = 1.4  # a child survives in proportion to its weight to the power of half this
_TAPER = 0.6  # the share of the particles given up by the last minutia

#: Once Λ exceeds the empty matching's term by so many nats, searches start among the pairs found.
_CLEAR_GAIN = 8.0
#: The most credit, in nats. More would leave no particles to look for a better matching.
_MOST_CREDIT = 12.0
#: A first pair's support is credited at this rate, and so much of that is left after each step.
_SUPPORT_RATE, _SUPPORT_LEFT = 0.7, 0.8


class Focus(NamedTuple):
    """Each replicate works outward from one of `starts`, so that they do not all miss alike.

    A strong matching may begin with poor pairs, which thinning would lose. So a particle also
    survives by its `log_chances`: for each mark minutia, of having no partner and then each print
    minutia, as earlier runs found them. They may be empty. Revision 1 has none, and instead credits
    a particle that shares a pair with `matching` with `gain` for each of its pairs still to come.

    Without chances, a young particle is credited by its first pair's `support`, if that is given.
    """

    starts: np.ndarray
    matching: np.ndarray
    gain: float
    log_chances: np.ndarray = np.empty((0, 0))
    support: np.ndarray = np.empty((0, 0), np.float32)


def unfocused(mark: np.ndarray) -> Focus:
    return Focus(_INWARDS * mark["r"], np.full(len(mark), UNMATCHED, np.int16), 0.0)


def focus_on(mark: np.ndarray, matching: np.ndarray, gain: float) -> Focus:
    """`gain` is the log of Λ over f(∅), as the replicate that found `matching` gave it."""
    paired = mark["r"][matching != UNMATCHED]
    starts = paired if gain > _CLEAR_GAIN else unfocused(mark).starts
    return Focus(starts, matching, gain / len(paired))


@kernel
def visiting_order(
    mark: np.ndarray, focus: Focus, root: int, state: np.ndarray
) -> tuple[np.ndarray, int]:
    """The rows of the mark, and the number of pairs in focus. A `root` of 0 or more comes first."""
    order, pairs = np.empty(len(mark), np.uint64), 0
    for b in range(len(mark)):
        order[b] = b
        pairs += focus.matching[b] >= 0
    if root < 0:
        sort_by_distance(mark, focus.starts[below(state, len(focus.starts))], order)
    else:
        order[0], order[root] = root, 0
        sort_by_distance(mark, mark[root].r, order[1:])
    return order, pairs


def gate(count: int) -> float:
    """The misfit, in nats, that a pair may have: 7 leaves out 0.3% of its weight, and 10 0.02%."""
    return min(max(1.5 * math.log(count), 7.0), 12.0)


@inner
def survivors(count: int, share_done: float) -> int:
    return int(count * (1 - _TAPER * share_done))


@inner
def prioritise(children: np.ndarray, focus: Focus, b: int, to_come: int, out: np.ndarray) -> None:
    """Write the log weights by which to thin."""
    wanted, credit = focus.matching[b], min(focus.gain * to_come, _MOST_CREDIT)
    for i, child in enumerate(children):
        child.favoured |= (child.partner == wanted) & (wanted >= 0)
        out[i] = _SHARPNESS * (child.score + credit * child.favoured)
    if len(focus.log_chances):
        _favour_expected(children, focus.log_chances[b], out)
    elif len(focus.support):
        _favour_supported(children, focus.support[b], out)


@inner
def _favour_supported(children: np.ndarray, support: np.ndarray, out: np.ndarray) -> None:
    for i in range(1, len(children)):
        child = children[i]
        first = child.pairs == 1 and child.partner >= 0
        child.expected = support[child.partner] if first else _SUPPORT_LEFT * child.expected
        out[i] += _SHARPNESS * _SUPPORT_RATE * child.expected


@inner
def _favour_expected(children: np.ndarray, log_chances: np.ndarray, out: np.ndarray) -> None:
    """Judge each child by its weight so far or by its chance, whichever sets it nearer the best."""
    best_score = best_chance = -np.inf
    for i in range(1, len(children)):
        child = children[i]
        child.expected += log_chances[child.partner + 1]
        best_score = max(best_score, child.score)
        best_chance = max(best_chance, child.expected + child.boost)
    for i, child in enumerate(children):
        chance = child.expected + child.boost - best_chance
        out[i] = _SHARPNESS * max(child.score - best_score, chance)
