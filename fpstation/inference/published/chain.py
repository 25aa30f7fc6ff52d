"""The paper's Metropolis-within-Gibbs sampler, corrected."""

import numpy as np

from fpstation.inference.engine import Sweeps
from fpstation.inference.jit import lean
from fpstation.inference.published.closed_form import store, sums_of
from fpstation.inference.published.matching import (
    Candidates,
    Matching,
    empty_candidates,
    find_candidates,
    matching_of,
    move_partners,
    move_swaps,
)
from fpstation.inference.published.problem import Problem
from fpstation.inference.published.theta import (
    THETA,
    Prior,
    central_theta,
    log_joint,
    move_mark_share,
    move_print_share,
    move_rotation,
    move_scale,
    move_shifts,
)

#: The blocks of θ, in the order of a sweep. Chib's method holds the first few fixed.
BLOCKS = PRINT_SHARE, MARK_SHARE, SHIFTS, SCALE, ROTATION = range(5)

_CACHE_LINE = 128


class GibbsChain:
    """One chain, started at a matching and the θ that suits it."""

    def __init__(
        self, problem: Problem, prior: Prior, start: np.ndarray, state: np.ndarray
    ) -> None:
        model = problem.model
        self._problem, self._prior, self._state = problem, prior, _apart(state)
        starts, pairs = empty_candidates(model.n_print, model.n_mark)
        self._candidates = Candidates(_apart(starts), pairs)
        self._matching = Matching(*map(_apart, matching_of(start, model.n_print)))
        self.theta = _apart(central_theta(model, sums_of(problem, self._matching.partners)))

    def run(self, sweeps: int, fixed: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """θ and the matching after each sweep, with the first `fixed` blocks left as they are."""
        thetas = np.empty(sweeps, THETA)
        matchings = np.empty((sweeps, self._problem.model.n_mark), np.int16)
        now = self.theta, self._matching, self._candidates, self._state
        _run(self._problem, self._prior, fixed, *now, thetas, matchings)
        return thetas, matchings

    def advance(self, sweeps: int) -> Sweeps:
        thetas, matchings = self.run(sweeps)
        values = {
            "log_posterior": thetas["log_posterior"].copy(),
            "pairs": thetas["pairs"].astype(float),
            "rotation": np.degrees(np.angle(thetas["psi"])),
            "delta_a": 1 - thetas["missed_a"],
            "delta_b": 1 - thetas["missed_b"],
            "sigma": self._problem.unit / np.sqrt(thetas["precision"]),
        }
        return Sweeps(values, matchings)


def _apart(array: np.ndarray) -> np.ndarray:
    """A copy on cache lines of its own, so that chains on other threads do not slow this one."""
    margin = _CACHE_LINE // array.itemsize + 1
    padded = np.zeros(len(array) + 2 * margin, array.dtype)
    padded[margin:-margin] = array
    return padded[margin:-margin]


@lean
def _run(
    problem: Problem,
    prior: Prior,
    fixed: int,
    now: np.ndarray,
    matching: Matching,
    candidates: Candidates,
    state: np.ndarray,
    thetas: np.ndarray,
    matchings: np.ndarray,
) -> None:
    model, theta, everyone = problem.model, now[0], 0
    # As in the paper, a sweep makes at least nA updates of the matching.
    rounds = (model.n_print + model.n_mark - 1) // model.n_mark
    for sweep in range(len(thetas)):
        if fixed <= PRINT_SHARE:
            move_print_share(model, prior, theta, state)
        if fixed <= MARK_SHARE:
            move_mark_share(model, prior, theta, state)
        if fixed <= SHIFTS:
            move_shifts(model, theta, state)
        if fixed <= SCALE:
            move_scale(model, theta, state)
        move_rotation(model, theta, state)
        find_candidates(problem, prior.rho0, theta, candidates)
        for _ in range(rounds):
            move_partners(candidates, matching, everyone, state)
        move_swaps(candidates, matching, everyone, state)
        sums = sums_of(problem, matching.partners)
        store(theta, sums)
        theta.log_posterior = log_joint(model, prior, sums, theta)
        thetas[sweep] = theta
        for b in range(model.n_mark):
            matchings[sweep, b] = matching.partners[b]
