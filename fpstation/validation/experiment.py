"""The paper's simulation study: every simulated mark against every simulated print."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fpstation.core import Configuration, Settings
from fpstation.inference.tasks import HERE, Tasks
from fpstation.inference.weighing import weigh
from fpstation.models.published.parameters import PublishedParameters
from fpstation.models.published.simulator import simulate

FINGERS = 258
#: The particles that every comparison gets. Nearly all are non-mates far below Λ = 1.
SCREENING_BUDGET = 1_000
#: Above this log10 Λ, mated or not, a comparison is done again as `fpstation compare` does it.
REPEAT_ABOVE = -1.0

_PRINTS_A_TASK = 32


@dataclass(frozen=True, eq=False, kw_only=True)
class Experiment:
    """The matrices have a row for each mark and a column for each print: mates on the diagonal."""

    parameters: PublishedParameters
    seed: int
    budget: int
    print_counts: np.ndarray
    mark_counts: np.ndarray
    shared_counts: np.ndarray
    log10_lr: np.ndarray
    mc_error: np.ndarray
    cpu_seconds: float


def run_experiment(
    fingers: int = FINGERS,
    parameters: PublishedParameters | None = None,
    seed: int = 0,
    budget: int = SCREENING_BUDGET,
    tasks: Tasks = HERE,
    progress: Callable[[], object] | None = None,
) -> Experiment:
    """The fingers are those of `fpstation simulate`. `progress` is called after each mark."""
    started = time.process_time()
    parameters = parameters or PublishedParameters()
    settings = Settings(model="published", seed=seed, budget=budget)
    random = np.random.default_rng(seed)
    mates = [simulate(random, parameters) for _ in range(fingers)]
    print_counts = np.array([len(m.print) for m in mates])
    # Prints of one size come together, because they share the engine's tables.
    order = np.argsort(print_counts, kind="stable")
    prints = [mates[column].print for column in order]
    batches = [prints[i : i + _PRINTS_A_TASK] for i in range(0, fingers, _PRINTS_A_TASK)]
    figures = np.empty((fingers, fingers, 2))
    for row, finger in enumerate(mates):
        found = tasks.map(partial(_weigh_all, finger.mark, parameters, settings), batches)
        figures[row, order] = np.concatenate(found)
        if progress is not None:
            progress()
    return Experiment(
        parameters=parameters,
        seed=seed,
        budget=budget,
        print_counts=print_counts,
        mark_counts=np.array([len(m.mark) for m in mates]),
        shared_counts=np.array([np.count_nonzero(m.matching >= 0) for m in mates]),
        log10_lr=figures[..., 0],
        mc_error=figures[..., 1],
        cpu_seconds=time.process_time() - started,
    )


def _weigh_all(
    mark: Configuration,
    parameters: PublishedParameters,
    screening: Settings,
    prints: list[Configuration],
) -> list[tuple[float, float]]:
    figures = []
    for print in prints:
        found = weigh(print, mark, parameters, screening)
        if found[0] > REPEAT_ABOVE and screening.budget < Settings.budget:
            found = weigh(print, mark, parameters, replace(screening, budget=Settings.budget))
        figures.append(found)
    return figures
