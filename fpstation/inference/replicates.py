"""Estimates Λ from independent particle replicates, adding work until it is precise enough."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from fpstation.core import Settings
from fpstation.core.result import LN10
from fpstation.inference.engine import Engine, Particles
from fpstation.inference.streams import stream
from fpstation.inference.tasks import HERE, Tasks

_ROUND = 4  # replicates run at a time
#: Up to this many times the tolerance, rounds are pooled. Beyond it some replicates have missed
#: much of the weight, and the estimate starts afresh with far larger ones.
_POOLED_EXCESS, _LEAP = 5.0, 3
#: An error that was once so many times the tolerance shows that rare particles hold much weight.
#: The figure is then trusted only from this many replicates.
_HARD_EXCESS, _HARD_REPLICATES = 1.5, 16
#: Such a mark of n minutiae also gets this many times n² particles, or else so many divided by n.
_HARD_WORK, _MOST_HARD_WORK = 40, 3_000_000
#: Below this Λ, where most non-mates lie, the first figure that is precise enough stands.
_CHECKED_FROM = 0.1
_GROWTH = (1.2, 1.5)  # from one pooled round to the next, more as the error is larger
_MOST_PARTICLES = 16_384  # in one replicate; the elastic model numbers them in 16 bits
_MOST_ENTRIES = 1_000_000  # particles × mark minutiae: bounds memory, and the wait for Cancel


@dataclass(frozen=True)
class Estimate:
    """log10 Λ and its standard error, from `replicates` weighted by their `counts` of particles.

    `work` counts all particles spent, also in replicates that were set aside.
    """

    log10_lr: float
    mc_error: float
    replicates: tuple[Particles, ...]
    counts: tuple[int, ...]
    work: int


class Focusing(ABC):
    """An engine that can learn from one round of replicates."""

    @abstractmethod
    def focused(self, pilot: Particles) -> Engine:
        """An engine whose replicates are as unbiased, and more precise on what `pilot` found."""

    def in_doubt(self, log_lr: float, counts: Sequence[int], size: int, hard: bool) -> bool:
        """Whether replicates of these counts are too few to trust, for a mark of `size` minutiae.

        Replicates can agree on part of a strong matching, so focused rounds check the figure.
        """
        if log_lr <= math.log(_CHECKED_FROM):
            return False
        if not hard:
            return len(counts) < 2 * _ROUND
        least = min(_HARD_WORK * size**2, _MOST_HARD_WORK // size)
        return len(counts) < _HARD_REPLICATES or sum(counts) < least


def refine(engine: Engine, settings: Settings, tasks: Tasks = HERE) -> Iterator[Estimate]:
    """Yield ever better estimates. The last meets the tolerance, or is all the budget allows."""
    count = min(engine.first_count, settings.budget // _ROUND)
    replicates: list[Particles] = []
    totals: list[float] = []
    counts: list[int] = []
    work, hard = 0, False
    for round_ in itertools.count():
        states = [stream(settings.seed, "replicate", _ROUND * round_ + i) for i in range(_ROUND)]
        replicates += (fresh := tasks.map(partial(engine.particles, count), states))
        totals += [float(np.logaddexp.reduce(particles.log_weights)) for particles in fresh]
        counts += [count] * _ROUND
        work += _ROUND * count
        log_lr, error = log_mean(totals, counts)
        # The spread of a few replicates is itself uncertain: this is the deviation of Student's t.
        error *= math.sqrt((len(totals) - 1) / (len(totals) - 3))
        yield Estimate(log_lr / LN10, error / LN10, tuple(replicates), tuple(counts), work)

        excess = error / LN10 / settings.tolerance
        hard, size = hard or excess > _HARD_EXCESS, fresh[0].matchings.shape[1]
        affordable = (settings.budget - work) // _ROUND
        unchecked = isinstance(engine, Focusing) and engine.in_doubt(log_lr, counts, size, hard)
        if (excess <= 1.0 and not unchecked) or affordable < count // 2:
            return
        if isinstance(engine, Focusing):
            engine = engine.focused(replicates[totals.index(max(totals))])
        most = min(_MOST_PARTICLES, _MOST_ENTRIES // size, affordable)
        if most >= 2 * count and excess > _POOLED_EXCESS:
            count, replicates, totals, counts = min(_LEAP * count, most), [], [], []
        else:
            count = min(int(count * min(max(excess, _GROWTH[0]), _GROWTH[1])), most)


def log_mean(logs: Sequence[float], weights: Sequence[int]) -> tuple[float, float]:
    """The log of the weighted mean of exp(logs), and its jackknife standard error.

    Unlike the delta method's, this error keeps growing when one replicate outweighs the rest.
    """
    top, n, whole = max(logs), len(logs), sum(weights)
    parts = [w * math.exp(max(log - top, -600.0)) for log, w in zip(logs, weights, strict=True)]
    without = [math.log(sum(parts[:i] + parts[i + 1 :]) / (whole - weights[i])) for i in range(n)]
    centre = sum(without) / n
    variance = (n - 1) / n * sum([(value - centre) ** 2 for value in without])
    return top + math.log(sum(parts) / whole), math.sqrt(variance)
