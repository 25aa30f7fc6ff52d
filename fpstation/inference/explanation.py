"""What each pair adds, and the result without each mark minutia or under other parameters."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fpstation.core import Configuration, Pair, Parameters, Settings
from fpstation.core.models import model_named
from fpstation.core.result import LN10
from fpstation.inference.engine import UNMATCHED, Engine
from fpstation.inference.engines import engine_for
from fpstation.inference.estimates import LARGE_MARK, SETTLED_PAIRS, is_large, without_one
from fpstation.inference.posterior import Posterior, probable_matching
from fpstation.inference.replicates import Estimate, refine
from fpstation.inference.streams import stream
from fpstation.inference.tasks import Tasks
from fpstation.models.elastic.parameters import REGIME_PREFIXES
from fpstation.models.parameter_file import parameters_from

#: Particles × (mark minutiae)² up to which the comparison is repeated for each minutia.
_MOST_TO_REPEAT = 10_000_000
#: Otherwise matchings are drawn and reweighted: as many as this work, draws × minutiae × pairs³,
#: allows, within these limits.
_REWEIGHTING_WORK, _DRAWS = 1e10, (4, 24)
_DRAWS_IF_LARGE = 8
_MINUTIAE_A_STEP = 8
_VARIATION = 1.25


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
    if estimate.work * count**2 <= _MOST_TO_REPEAT and not is_large(print, mark):
        evaluate: Callable[[Engine, int], float] = partial(_repeated, settings)
    else:
        evaluate = _by_reweighting(engine_for(print, mark, parameters), estimate, settings.seed)

    def without(b: int) -> float:
        rest = mark.take(np.arange(count) != b)
        return evaluate(engine_for(print, rest, parameters, settings.revision), b)

    found: list[float] = []
    for begin in range(0, count, _MINUTIAE_A_STEP):
        found += tasks.map(without, range(begin, min(begin + _MINUTIAE_A_STEP, count)))
        yield tuple(found)


def variations(parameters: Parameters) -> Iterator[tuple[str, float, Parameters]]:
    """Each main parameter a fifth lower and a quarter higher: its name, its value, and all.

    An elastic parameter is varied in all regimes at once.
    """
    usual = parameters.as_dict()
    for name in model_named(parameters.model).varied:
        for factor in (1 / _VARIATION, _VARIATION):
            values = {
                each: float(np.clip(value * factor, *parameters.ranges[each]))
                for each, value in usual.items()
                if each in (prefix + name for prefix in REGIME_PREFIXES)
            }
            yield name, values[name], parameters_from(parameters.model, usual | values)


def _by_reweighting(whole: Engine, estimate: Estimate, seed: int) -> Callable[[Engine, int], float]:
    posterior = Posterior.of(estimate)
    count, pairs = posterior.matchings.shape[1], posterior.mean_pairs
    if count > LARGE_MARK and pairs >= SETTLED_PAIRS:
        return without_one(whole, estimate)
    affordable = int(np.clip(_REWEIGHTING_WORK / (count * (1 + pairs) ** 3), *_DRAWS))
    wanted = affordable if count <= LARGE_MARK else _DRAWS_IF_LARGE
    draws = posterior.draw(wanted, stream(seed, "leave one out"))
    return partial(_reweighted, whole, estimate, draws)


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
