"""Moves on the matching given θ, among the pairs whose weight exp w(a, b | θ) is not negligible.

The paper's move may take a partner from another mark minutia, with no accept step. That does not
leave the posterior invariant. So `move_partners` draws among the free print minutiae only, and
`move_swaps` makes the other changes properly.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fpstation.inference.arithmetic import dot, norm, scaled
from fpstation.inference.engine import UNMATCHED
from fpstation.inference.jit import inline, lean
from fpstation.inference.published.problem import Problem, near
from fpstation.inference.streams import below, uniform

#: A pair whose log weight is lower is left out. To stay unpaired has log weight 0.
_LEAST = -12.0
#: Far outliers can have any weight. Beyond this they are certain, and products must not overflow.
_MOST = 300.0

CANDIDATE = np.dtype([("a", "i4"), ("b", "i4"), ("weight", "f8")], align=True)


class Candidates(NamedTuple):
    """Mark minutia b may take `pairs[starts[b]:starts[b + 1]]`."""

    starts: np.ndarray
    pairs: np.ndarray


class Matching(NamedTuple):
    """Each mark minutia's print minutia and the reverse, or UNMATCHED."""

    partners: np.ndarray
    holders: np.ndarray


def empty_candidates(n_print: int, n_mark: int) -> Candidates:
    return Candidates(np.zeros(n_mark + 1, np.uint32), np.empty(n_print * n_mark, CANDIDATE))


def matching_of(partners: np.ndarray, n_print: int) -> Matching:
    holders = np.full(n_print, UNMATCHED, np.int16)
    holders[partners[partners >= 0]] = np.flatnonzero(partners >= 0)
    return Matching(partners.astype(np.int16), holders)


@lean
def find_candidates(problem: Problem, rho0: float, theta: np.record, found: Candidates) -> None:
    model, mark, members = problem.model, problem.mark, problem.grid.members
    stiffness = theta.precision * model.excess
    reward = model.log_pair - math.log(rho0 * theta.missed_a * theta.missed_b)
    count = 0
    for b in range(model.n_mark):
        y = mark.r[b] - theta.tau_b
        centre = theta.tau_a + scaled(model.coupling / model.excess, theta.psi * y)
        direction = scaled(model.kappa, theta.psi * mark.s[b])
        base = reward + theta.precision * norm(y)
        least = _LEAST - base - problem.log_types[mark.t[b] + 1, mark.t[b] + 1]
        radius = math.sqrt(max(model.kappa - least, 0.0) / stiffness)
        first, last = near(problem.grid, centre, radius)
        for i in range(first, last):
            fit = dot(direction, members[i].s) - stiffness * norm(members[i].r - centre)
            if fit > least:
                log_weight = base + fit + problem.log_types[members[i].t + 1, mark.t[b] + 1]
                if log_weight > _LEAST:
                    pair = found.pairs[count]
                    pair.a, pair.b = members[i].row, b
                    pair.weight = math.exp(min(log_weight, _MOST))
                    count += 1
        found.starts[b + 1] = count


@inline
def free_weight(candidates: Candidates, matching: Matching, b: int) -> float:
    """The total weight of b's choices: no partner, its own, or a free one."""
    total = 1.0
    for i in range(candidates.starts[b], candidates.starts[b + 1]):
        holder = matching.holders[candidates.pairs[i].a]
        total += candidates.pairs[i].weight * ((holder == UNMATCHED) | (holder == b))
    return total


@lean
def move_partners(
    candidates: Candidates, matching: Matching, first: int, state: np.ndarray
) -> None:
    """Redraw the partner of each mark minutia from `first` on."""
    partners, holders = matching
    for b in range(first, len(partners)):
        left = uniform(state) * free_weight(candidates, matching, b)
        if partners[b] != UNMATCHED:
            holders[partners[b]] = UNMATCHED
            partners[b] = UNMATCHED
        for i in range(candidates.starts[b], candidates.starts[b + 1]):
            pair = candidates.pairs[i]
            left -= pair.weight * (holders[pair.a] == UNMATCHED)
            if left < 0.0:
                partners[b], holders[pair.a] = pair.a, b
                break


@inline
def pair_weight(candidates: Candidates, a: int, b: int) -> float:
    """exp w(a, b), which is 1 where a is UNMATCHED."""
    weight = 1.0 if a == UNMATCHED else 0.0
    for i in range(candidates.starts[b], candidates.starts[b + 1]):
        if candidates.pairs[i].a == a:
            weight = candidates.pairs[i].weight
    return weight


@lean
def move_swaps(candidates: Candidates, matching: Matching, first: int, state: np.ndarray) -> None:
    """Propose as many swaps as there are candidates, among mark minutiae from `first` on.

    In a swap, a mark minutia takes another's partner and gives its own in return. The pair to make
    is uniform over the candidates, and one candidate undoes the change, so the proposal is
    symmetric.
    """
    partners, holders = matching
    start: Any = np.int64(candidates.starts[first])
    count: Any = np.int64(candidates.starts[-1]) - start
    for _ in range(count):
        pair = candidates.pairs[start + below(state, count)]
        a, b = pair.a, pair.b
        rival, own = holders[a], partners[b]
        if rival < first or rival == b:
            continue
        before = pair_weight(candidates, own, b) * pair_weight(candidates, a, rival)
        if uniform(state) * before < pair.weight * pair_weight(candidates, own, rival):
            partners[b], holders[a], partners[rival] = a, b, own
            if own != UNMATCHED:
                holders[own] = rival
