"""Thins weighted children to about M distinct particles, keeping every weight unbiased."""

import math

import numpy as np

from fpstation.inference.arithmetic import quick_exp
from fpstation.inference.jit import inline, lean
from fpstation.inference.streams import uniform


@lean
def thin(
    log_weights: np.ndarray,
    target: int,
    state: np.ndarray,
    kept: np.ndarray,
    log_boosts: np.ndarray,
    roots: np.ndarray,
) -> int:
    """Keep child i with probability p = min(1, t·√w), by systematic sampling.

    Child 0, the empty matching, is always kept. Writes the survivors' indices, in order, to `kept`
    and their −log p to `log_boosts`, and returns their number: at most `target` + 1. Both need
    room for `target` + 2, and `roots` is scratch space as long as `log_weights`.
    """
    count = len(log_weights)
    if count <= target + 1:
        for i in range(count):
            kept[i], log_boosts[i] = i, 0.0
        return count
    top = -np.inf
    for i in range(1, count):
        top = max(top, log_weights[i])
    for i in range(count):
        roots[i] = quick_exp(_log_root(log_weights[i], top))
    roots[0] = 0.0
    scale = _scale(roots[:count], target)
    survivors, passed, total = 1, 0, uniform(state)
    kept[0], log_boosts[0] = 0, 0.0
    for i in range(1, count):
        total += min(scale * roots[i], 1.0)
        kept[survivors] = i
        survivors += int(total) > passed
        passed = int(total)
    log_scale = math.log(scale)
    for n in range(1, survivors):
        log_boosts[n] = max(-log_scale - _log_root(log_weights[kept[n]], top), 0.0)
    return survivors


@inline
def _log_root(log_weight: float, top: float) -> float:
    return 0.5 * min(max(log_weight - top, -600.0), 0.0)


@inline
def _scale(roots: np.ndarray, target: int) -> float:
    """A t with Σ min(1, t·root) just under `target`. Newton's steps approach it from below."""
    scale = 0.0
    for _ in range(50):
        certain, rest = 0, 0.0
        for i in range(len(roots)):
            sure = scale * roots[i] >= 1.0
            certain += sure
            rest += 0.0 if sure else roots[i]
        if certain + scale * rest > 0.97 * target:
            break
        scale = (target - certain) / rest
    return scale
