"""What each pair adds to the result, and the result without each mark minutia."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fpstation.core import Configuration, Pair, Parameters, Settings
from fpstation.core.result import LN10
from fpstation.inference.engine import UNMATCHED, Engine
from fpstation.inference.engines import engine_for
from fpstation.inference.posterior import Posterior, probable_matching
from fpstation.inference.replicates import Estimate, refine
from fpstation.inference.streams import stream
from fpstation.inference.tasks import Tasks

#: Particles × (mark minutiae)² up to which the comparison is repeated for each minutia.
_MOST_TO_REPEAT = 10_000_000
#: Otherwise matchings are drawn and reweighted: as many as this work, draws × minutiae × pairs³,
#: allows, within these limits.
_REWEIGHTING_WORK, _DRAWS = 1e10, (4, 24)
_MINUTIAE_A_STEP = 8


def with_contributions(engine: Engine, pairs: tuple[Pair, ...], count: int) -> tuple[Pair, ...]:
    """Give each probable pair log10 f(ξ) − log10 f(ξ without it), ξ being the probable pairs."""
    matching = probable_matching(pairs, count)
    paired = np.flatnonzero(matching != UNMATCHED)
    rows = np.tile(matching, (len(paired) + 1, 1))
    rows[np.arange(len(paired)), paired] = UNMATCHED
    log_f = engine.log_f(rows) / LN10
    added = {(matching[b], int(b)): float(log_f[-1] - log_f[i]) for i, b in enumerate(paired)}
    return tuple(replace(pair, contribution=added.get((pair.print, pair.mark))) for pair in pairs)


def leave_one_out(
    print: Configuration,
    mark: Configuration,
    parameters: Parameters,
    settings: Settings,
    estimate: Estimate,
    tasks: Tasks,
) -> Iterator[tuple[float, ...]]:
    """Yield the growing list of log10 Λ without each mark minutia in turn."""
    count = len(mark)
    if estimate.work * count**2 <= _MOST_TO_REPEAT:
        evaluate = partial(_repeated, settings)
    else:
        posterior = Posterior.of(estimate)
        pairs = 1 + posterior.weights @ (posterior.matchings != UNMATCHED).sum(axis=1)
        affordable = int(np.clip(_REWEIGHTING_WORK / (count * pairs**3), *_DRAWS))
        draws = posterior.draw(affordable, stream(settings.seed, "leave one out"))
        evaluate = partial(_reweighted, engine_for(print, mark, parameters), estimate, draws)

    def without(b: int) -> float:
        rest = mark.take(np.arange(count) != b)
        return evaluate(engine_for(print, rest, parameters, settings.revision), b)

    found: list[float] = []
    for begin in range(0, count, _MINUTIAE_A_STEP):
        found += tasks.map(without, range(begin, min(begin + _MINUTIAE_A_STEP, count)))
        yield tuple(found)


def _repeated(settings: Settings, reduced: Engine, b: int) -> float:
    *_, estimate = refine(reduced, settings)
    return estimate.log10_lr


def _reweighted(
    whole: Engine, estimate: Estimate, draws: np.ndarray, reduced: Engine, b: int
) -> float:
    """Λ without b is Λ × the posterior mean of f₋b(ξ less b) / Σ f(ξ with b's partner varied)."""
    log_sums = np.full(len(draws), -np.inf)
    for partner in {UNMATCHED, *draws[:, b].tolist()}:
        varied = draws.copy()
        varied[:, b] = partner
        free = (partner == UNMATCHED) | ((varied == partner).sum(axis=1) == 1)
        log_sums[free] = np.logaddexp(log_sums[free], whole.log_f(varied[free]))
    log_ratios = reduced.log_f(np.ascontiguousarray(np.delete(draws, b, axis=1))) - log_sums
    return estimate.log10_lr + float(np.logaddexp.reduce(log_ratios) - np.log(len(draws))) / LN10
