"""For a large mark or a palm: what the result rests on, estimated from the matchings already found.

Repeating such a comparison for each minutia and each parameter would take many minutes.
"""

from collections.abc import Callable

import numpy as np

from fpstation.core import Configuration, Notice
from fpstation.core.configuration import MAX_MINUTIAE
from fpstation.core.result import ESTIMATED, LN10
from fpstation.inference.engine import UNMATCHED, Engine
from fpstation.inference.posterior import Posterior
from fpstation.inference.replicates import Estimate
from fpstation.inference.streams import stream

#: A mark of more minutiae than this is large.
LARGE_MARK = 100
#: With so many pairs there is one alignment, and one matching can stand for all.
SETTLED_PAIRS = 40
#: As many matchings are weighed again as this work, draws × pairs³, allows, within these limits.
_WORK, _DRAWS = 2e8, (16, 400)

NOTICE = Notice(
    ESTIMATED,
    "With so many minutiae, the figures without each one and under other parameters are estimated "
    "from this run’s matchings, and not computed afresh. Those under other parameters tend to run "
    "low. The reported figure itself is computed in full.",
)


def is_large(print: Configuration, mark: Configuration) -> bool:
    return len(mark) > LARGE_MARK or len(print) > MAX_MINUTIAE


def under_other_engines(engine: Engine, estimate: Estimate, seed: int) -> Callable[[Engine], float]:
    """log10 Λ under another engine: Λ × the posterior mean of the ratio of the two f(ξ)."""
    posterior = Posterior.of(estimate)
    count = int(np.clip(_WORK / (1 + posterior.mean_pairs) ** 3, *_DRAWS))
    drawn = posterior.draw(count, stream(seed, "sensitivity"))
    draws, times = np.unique(drawn, axis=0, return_counts=True)
    log_weights = np.log(times / count) - engine.log_f(draws)

    def figure(other: Engine) -> float:
        log_ratio = np.logaddexp.reduce(log_weights + other.log_f(draws))
        return estimate.log10_lr + float(log_ratio) / LN10

    return figure


def without_one(engine: Engine, estimate: Estimate) -> Callable[[Engine, int], float]:
    """log10 Λ without mark minutia b, given the engine that lacks it.

    Let ξ give each minutia its likeliest partner. Λ times the probability of b's partner in ξ is
    the sum over the matchings that share it. Without b they all change much as ξ does.
    """
    posterior = Posterior.of(estimate)
    matching, chances = _likeliest_partners(posterior)
    (log_whole,) = engine.log_f(matching[None])

    def figure(reduced: Engine, b: int) -> float:
        (log_reduced,) = reduced.log_f(np.delete(matching, b)[None])
        return estimate.log10_lr + float(np.log(chances[b]) + log_reduced - log_whole) / LN10

    return figure


def _likeliest_partners(posterior: Posterior) -> tuple[np.ndarray, np.ndarray]:
    """A matching, and the probability of each of its entries. The surest minutiae choose first."""
    tables = [np.bincount(column + 1, posterior.weights) for column in posterior.matchings.T]
    matching = np.full(len(tables), UNMATCHED, np.int16)
    for b in sorted(range(len(tables)), key=lambda b: -tables[b].max()):
        likeliest_first = np.argsort(-tables[b], kind="stable") - 1
        matching[b] = next(a for a in likeliest_first if a == UNMATCHED or a not in matching)
    chances = np.array([table[a + 1] for table, a in zip(tables, matching, strict=True)])
    return matching, np.maximum(chances, 1 / len(posterior.weights))
