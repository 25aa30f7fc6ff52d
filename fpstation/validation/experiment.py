"""The paper's simulation study: every simulated mark against every print, and its figures."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import binom

from fpstation.core import Configuration, Settings
from fpstation.core.models import PUBLISHED
from fpstation.core.version import __version__
from fpstation.fitting.scores import Tally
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
    settings = Settings(model=PUBLISHED.name, seed=seed, budget=budget)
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


#: The Monte Carlo error that the paper reports reaching.
PAPER_ERROR = 0.2

_GOOD_OF_258 = 88
_LOG10_THRESHOLDS = range(6)
_SIGNIFICANCE = 0.001


def figures_of(experiment: Experiment) -> dict[str, Any]:
    """All that the study found. Its PDF is made from this alone."""
    scores = experiment.log10_lr
    return {
        "fpstation": __version__,
        "fingers": len(scores),
        "seed": experiment.seed,
        "parameters": experiment.parameters.as_dict(),
        "budget": experiment.budget,
        "repeat_above": REPEAT_ABOVE,
        "repeat_budget": max(Settings.budget, experiment.budget),
        "cpu_seconds": round(experiment.cpu_seconds, 1),
        "subsets": {
            name: _subset(experiment, marks)
            for name, marks in split(experiment.mark_counts).items()
        },
        "tail": tail_test(scores[~np.eye(len(scores), dtype=bool)]),
        "print_counts": experiment.print_counts.tolist(),
        "mark_counts": experiment.mark_counts.tolist(),
        "shared_counts": experiment.shared_counts.tolist(),
        "log10_lr": scores.round(3).tolist(),
        "mc_error": experiment.mc_error.round(3).tolist(),
    }


def split(mark_counts: np.ndarray) -> dict[str, np.ndarray]:
    """The marks of each subset, the largest being good: 88, 85 and 85 of 258."""
    order = np.argsort(-mark_counts, kind="stable")
    good = round(len(order) * _GOOD_OF_258 / FINGERS)
    bad, ugly = np.array_split(order[good:], 2)
    return {"all": order, "good": order[:good], "bad": bad, "ugly": ugly}


def subset_of(matrix: np.ndarray, marks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The entries of these marks against every print, and which of them are mates."""
    return matrix[marks].ravel(), np.eye(len(matrix), dtype=bool)[marks].ravel()


def tail_test(non_mates: np.ndarray) -> list[dict[str, Any]]:
    """A right Λ has mean 1 over non-mates, so at most 1/x of them exceed x (Markov's inequality).

    `allowed` is the count that a share of exactly 1/x would pass once in a thousand studies.
    """
    rows = []
    for log10_x in _LOG10_THRESHOLDS:
        share, count = 10.0**-log10_x, int(np.count_nonzero(non_mates > log10_x))
        allowed = int(binom.ppf(1 - _SIGNIFICANCE, len(non_mates), share))
        rows.append(
            {
                "log10_x": log10_x,
                "count": count,
                "bound": share * len(non_mates),
                "allowed": allowed,
                "holds": count <= allowed,
            }
        )
    return rows


def _subset(experiment: Experiment, marks: np.ndarray) -> dict[str, Any]:
    scores, mated = subset_of(experiment.log10_lr, marks)
    errors, _ = subset_of(experiment.mc_error, marks)
    sizes, lowest, highest = (
        experiment.mark_counts[marks],
        scores[mated].min(),
        scores[~mated].max(),
    )
    return {
        "marks": marks.tolist(),
        "mark_sizes": [int(sizes.min()), int(sizes.max())],
        "lowest_mate": float(lowest),
        "median_mate": float(np.median(scores[mated])),
        "median_non_mate": float(np.median(scores[~mated])),
        "highest_non_mate": float(highest),
        "separated": bool(lowest > highest),
        "eer": Tally.of(scores, mated).eer(),
        "largest_mate_error": float(errors[mated].max()),
        "largest_repeated_error": float(errors[scores > REPEAT_ABOVE].max(initial=0.0)),
        "median_non_mate_error": float(np.median(errors[~mated])),
        "precise_non_mates": float(np.mean(errors[~mated] < PAPER_ERROR)),
    }
