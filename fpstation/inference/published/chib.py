"""Chib's method: Λ is the joint density at one point (θ*, ξ*) over the posterior density there.

The posterior ordinate is a product over the blocks of θ and the mark's minutiae. Each factor is
averaged over a run in which the earlier blocks are fixed and its own block is still free. The
estimate covers only the alignments that these runs visit.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from fpstation.core import Settings
from fpstation.inference.engine import UNMATCHED
from fpstation.inference.jit import lean
from fpstation.inference.published.chain import BLOCKS, MARK_SHARE, PRINT_SHARE, SCALE, SHIFTS
from fpstation.inference.published.closed_form import sums_of
from fpstation.inference.published.engine import PublishedEngine
from fpstation.inference.published.matching import (
    Candidates,
    Matching,
    empty_candidates,
    find_candidates,
    free_weight,
    matching_of,
    move_partners,
    move_swaps,
    pair_weight,
)
from fpstation.inference.published.problem import Model
from fpstation.inference.published.theta import (
    Prior,
    log_joint,
    log_rotation_density,
    log_scale_density,
    log_share_density,
    log_shifts_density,
    mark_share_law,
    print_share_law,
)
from fpstation.inference.streams import stream

_BLOCK_NAMES = ("δA", "δB", "the shifts", "the scale", "the rotation")
_STAGES = len(BLOCKS) + 1
_BURN_IN = 200  # short, as every run starts at a mode
_SWEEPS = 5_000  # a stage, as in the paper
_SMALL = 130  # with fewer minutiae in all, sweeps are cheap and modes are many, so run longer
_MOST_EXTENSION = 16  # times the planned sweeps of a stage, when it misses the tolerance
_PARTNER_SWEEPS = 1_000
_BATCHES = 20

Step = tuple[str, float]


class Factor(NamedTuple):
    """The log of one factor of the ordinate, the variance of that, and the sweeps spent."""

    log_value: float
    variance: float
    sweeps: int


def chib(
    engine: PublishedEngine, start: np.ndarray, seed: int, settings: Settings
) -> Generator[Step, None, tuple[float, float, int]]:
    """Yield (stage, share done). Return log Λ, its standard error and the sweeps spent.

    `start` is a matching of high posterior probability, around which θ* is chosen.
    """
    problem = engine.problem
    yield "Chib's method: choosing a point", 0.0
    star = _central_point(engine, start, stream(seed, "chib", "point"))
    allowed = (settings.tolerance * math.log(10)) ** 2 / _STAGES
    factors = []
    for block in BLOCKS:
        state = stream(seed, "chib", "block", block)
        factors.append((yield from _block_factor(engine, start, star, block, allowed, state)))

    candidates = empty_candidates(problem.model.n_print, problem.model.n_mark)
    find_candidates(problem, engine.prior.rho0, star[0], candidates)
    best = best_matching(candidates, problem.model.n_print)
    state = stream(seed, "chib", "matching")
    for b in range(len(best)):
        factors.append(_partner_factor(candidates, best, b, problem.model.n_print, state))
        yield "Chib's method: the matching", (len(BLOCKS) + (b + 1) / len(best)) / _STAGES

    joint = log_joint(problem.model, engine.prior, sums_of(problem, best), star[0])
    log_ordinate, variance, sweeps = map(sum, zip(*factors, strict=True))
    return joint - log_ordinate, math.sqrt(variance), sweeps


def best_matching(candidates: Candidates, n_print: int) -> np.ndarray:
    """The matching of most weight, as an assignment problem."""
    pairs = candidates.pairs[: candidates.starts[-1]]
    gains = np.zeros((len(candidates.starts) - 1, n_print))
    gains[pairs["b"], pairs["a"]] = np.maximum(np.log(pairs["weight"]), 0.0)
    marks, prints = linear_sum_assignment(gains, maximize=True)
    matching = np.full(len(gains), UNMATCHED, np.int16)
    matching[marks] = np.where(gains[marks, prints] > 0, prints, UNMATCHED)
    return matching


def _central_point(engine: PublishedEngine, start: np.ndarray, state: np.ndarray) -> np.ndarray:
    """θ*. The paper takes posterior means, which can fall between two alignments."""
    chain = engine.chain(start, state)
    star = chain.theta.copy()
    thetas, _ = chain.run(_BURN_IN)
    for share in ("missed_a", "missed_b"):
        star[share] = thetas[share].mean()
    return star


def _block_factor(
    engine: PublishedEngine,
    start: np.ndarray,
    star: np.ndarray,
    block: int,
    allowed_variance: float,
    state: np.ndarray,
) -> Generator[Step, None, Factor]:
    model = engine.problem.model
    planned = _SWEEPS * max(1, _SMALL // (model.n_print + model.n_mark))
    stride = min(max(5_000_000 // (model.n_print * model.n_mark), 50), 2_500)
    chain = engine.chain(start, state)
    chain.theta[:] = star
    chain.run(_BURN_IN, fixed=block)
    parts: list[np.ndarray] = []
    wanted = planned
    while True:
        while stride * len(parts) < wanted:
            thetas, _ = chain.run(stride, fixed=block)
            parts.append(log_block_densities(model, engine.prior, block, thetas, star))
            share = min(stride * len(parts) / planned, 1.0)
            yield f"Chib's method: {_BLOCK_NAMES[block]}", (block + share) / _STAGES
        logs = np.concatenate(parts)
        factor = _averaged(np.exp(logs - logs.max()), logs.max())
        if factor.variance <= allowed_variance or wanted >= _MOST_EXTENSION * planned:
            return factor
        wanted *= 2


def _partner_factor(
    candidates: Candidates, best: np.ndarray, b: int, n_print: int, state: np.ndarray
) -> Factor:
    """P(ξ*_b | θ*, ξ*_<b). It is exact at once unless a later minutia competes for b's partners."""
    first, middle, last = candidates.starts[[b, b + 1, -1]]
    wanted = candidates.pairs["a"]
    contested = np.isin(wanted[first:middle], wanted[middle:last]).any()
    chances = np.empty(_PARTNER_SWEEPS if contested else 1)
    partner_chances(candidates, matching_of(best, n_print), b, int(best[b]), state, chances)
    return _averaged(chances, 0.0) if contested else Factor(math.log(chances[0]), 0.0, 1)


def _averaged(values: np.ndarray, log_unit: float) -> Factor:
    """The mean of a run, with its error from batch means."""
    batches = [batch.mean() for batch in np.array_split(values, _BATCHES)]
    mean = float(values.mean())
    variance = float(np.var(batches, ddof=1)) / _BATCHES / mean**2
    return Factor(log_unit + math.log(mean), variance, len(values))


# The conditional densities whose averages make up the ordinate.


def log_block_densities(
    model: Model, prior: Prior, block: int, thetas: np.ndarray, star: np.ndarray
) -> np.ndarray:
    """For each state, the full conditional density of a block of θ at its value in `star`."""
    if block == PRINT_SHARE:
        law = print_share_law(model, prior, thetas["pairs"], thetas["missed_b"])
        return log_share_density(law, star["missed_a"][0])
    if block == MARK_SHARE:
        # δA is fixed by now, so the density varies with the number of pairs alone.
        pairs, which = np.unique(thetas["pairs"], return_inverse=True)
        law = mark_share_law(model, prior, pairs, star["missed_a"][0])
        return log_share_density(law, star["missed_b"][0])[which]
    out = np.empty(len(thetas))
    _log_pose_densities(model, block, thetas, star, out)
    return out


@lean
def _log_pose_densities(
    model: Model, block: int, thetas: np.ndarray, star: np.ndarray, out: np.ndarray
) -> None:
    for i in range(len(thetas)):
        if block == SHIFTS:
            out[i] = log_shifts_density(model, thetas[i], star[0])
        elif block == SCALE:
            out[i] = log_scale_density(model, thetas[i], star[0])
        else:
            out[i] = log_rotation_density(model, thetas[i], star[0])


@lean
def partner_chances(
    candidates: Candidates, matching: Matching, b: int, a: int, state: np.ndarray, out: np.ndarray
) -> None:
    """Sweep over mark minutiae b and later; after each, the conditional chance that b takes a."""
    weight = pair_weight(candidates, a, b)
    for sweep in range(len(out)):
        move_partners(candidates, matching, b, state)
        move_swaps(candidates, matching, b, state)
        free = a == UNMATCHED or matching.holders[a] == UNMATCHED or matching.holders[a] == b
        out[sweep] = weight / free_weight(candidates, matching, b) if free else 0.0
