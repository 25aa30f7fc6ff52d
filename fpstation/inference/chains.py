"""Runs several Markov chains side by side, started from the particles, and checks that they mix.

Split R-hat and the effective sample size follow Gelman et al., Bayesian Data Analysis, 3rd ed.
"""

from collections.abc import Iterator, Sequence
from operator import methodcaller

import numpy as np

from fpstation.core import Diagnostic, Settings, Trace
from fpstation.inference.engine import Engine
from fpstation.inference.posterior import Posterior
from fpstation.inference.streams import stream
from fpstation.inference.tasks import Tasks

_STEPS = 20
_MOST_SWEEPS_A_STEP = 200
_BURN_IN = 0.2  # short, as the chains start from the posterior
LEAST_DRAWS = 20


def sample(
    engine: Engine, posterior: Posterior, rotation: float, settings: Settings, tasks: Tasks
) -> Iterator[tuple[float, tuple[Trace, ...]]]:
    """Yield the share done and the traces so far. Rotations are unwrapped around `rotation`."""
    starts = posterior.draw(settings.chains, stream(settings.seed, "starts"))
    chains = [
        engine.chain(start.copy(), stream(settings.seed, "chain", i))
        for i, start in enumerate(starts)
    ]
    stores: list[dict[str, np.ndarray]] = [{} for _ in chains]
    step = min(settings.sweeps // _STEPS, _MOST_SWEEPS_A_STEP)
    burn_in = int(_BURN_IN * settings.sweeps)
    for begin in range(0, settings.sweeps, step):
        end = min(begin + step, settings.sweeps)
        parts = tasks.map(methodcaller("advance", end - begin), chains)
        for store, part in zip(stores, parts, strict=True):
            for name, values in part.values.items():
                if name not in store:
                    store[name] = np.empty(settings.sweeps)
                store[name][begin:end] = _near(values, rotation) if name == "rotation" else values
        traces = (Trace({name: v[:end] for name, v in s.items()}, burn_in) for s in stores)
        yield end / settings.sweeps, tuple(traces)


def _near(degrees: np.ndarray, centre: float) -> np.ndarray:
    return (degrees - centre + 180.0) % 360.0 - 180.0 + centre


def diagnose(traces: Sequence[Trace]) -> tuple[Diagnostic, ...]:
    """The diagnostics of every traced quantity, after burn-in."""
    found = []
    for name in traces[0].values:
        draws = np.array([trace.values[name][trace.burn_in :] for trace in traces], dtype=float)
        found.append(Diagnostic(name, *summarise(draws)))
    return tuple(found)


def summarise(draws: np.ndarray) -> tuple[float | None, float | None]:
    """R-hat and ESS of chains given as rows; None for both if the quantity never varied."""
    n = draws.shape[1] // 2
    if 2 * n < LEAST_DRAWS:
        raise ValueError(f"{draws.shape[1]} draws a chain are too few to summarise.")
    size = max(float(np.abs(draws).max()), 1.0)
    if np.ptp(draws) <= 1e-9 * size:
        return None, None
    halves = np.concatenate([draws[:, :n], draws[:, -n:]])
    # Chains that each sit still, in different places, get a large R-hat and not an infinite one.
    between = halves.mean(axis=1).var(ddof=1)
    within = max(halves.var(axis=1, ddof=1).mean(), 1e-4 * between)
    pooled = (n - 1) / n * within + between
    if pooled == 0:
        return None, None
    correlation = 1 - (within - _autocovariance(halves).mean(axis=0) * n / (n - 1)) / pooled
    return float(np.sqrt(pooled / within)), float(halves.size / _correlation_time(correlation))


def _autocovariance(chains: np.ndarray) -> np.ndarray:
    n = chains.shape[1]
    spectrum = np.fft.rfft(chains - chains.mean(axis=1, keepdims=True), 2 * n)
    return np.fft.irfft(np.abs(spectrum) ** 2)[:, :n] / n


def _correlation_time(correlation: np.ndarray) -> float:
    """Geyer's initial monotone sequence."""
    sums = correlation[: len(correlation) // 2 * 2].reshape(-1, 2).sum(axis=1)
    return max(2 * float(np.minimum.accumulate(sums).clip(min=0).sum()) - 1, 1.0)
