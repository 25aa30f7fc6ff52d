"""How right the published model's computations are, on data simulated from it.

python benchmarks/published_accuracy.py [matching] [chib] [fit] [budget]
"""

import itertools
import sys
from collections.abc import Iterator

import numpy as np

from fpstation.comparison.compare import compare
from fpstation.core import Result, Settings
from fpstation.fitting.published import Example, fit_published
from fpstation.inference.weighing import weigh
from fpstation.models.published.parameters import PublishedParameters
from fpstation.models.published.simulator import Mates, simulate
from fpstation.validation.experiment import SCREENING_BUDGET

PAPER = PublishedParameters()


def sharing_ten(seed: int, count: int) -> Iterator[Mates]:
    random = np.random.default_rng(seed)
    drawn = (simulate(random) for _ in itertools.count())
    return itertools.islice((m for m in drawn if np.sum(m.matching >= 0) >= 10), count)


def result_of(mates: Mates, method: str = "particles") -> Result:
    sides = mates.print.to_impression(), mates.mark.to_impression()
    return compare(*sides, parameters=PAPER, method=method, calibration=None)


def matching() -> None:
    """Found: 3/4 of the true pairs are more probable than not, and 3/4 of such pairs are true."""
    counts = []
    for mates in sharing_ten(1, 500):
        listed = result_of(mates).matching
        right = sum(mates.matching[pair.mark] == pair.print for pair in listed)
        counts.append((right, np.sum(mates.matching >= 0), len(listed)))
    right, true, listed = np.array(counts).T
    found = np.sum(right >= 0.75 * np.maximum(true, listed))
    print(f"True matching found for {found} of {len(counts)} mates")
    print(f"  true pairs listed: {right.sum() / true.sum():.2%}")
    print(f"  listed pairs true: {right.sum() / listed.sum():.2%}")


def chib() -> None:
    gaps = np.abs(
        [result_of(m, "chib").log10_lr - result_of(m).log10_lr for m in sharing_ten(2, 100)]
    )
    print(
        f"Chib's method within 0.2 of the particles for {np.sum(gaps < 0.2)} of {len(gaps)} mates"
    )
    print(f"  median gap {np.median(gaps):.3f}, largest {gaps.max():.3f}")


def fit() -> None:
    random, repeats = np.random.default_rng(3), 50
    studies = ([Example(*simulate(random)) for _ in range(258)] for _ in range(repeats))
    fits = [fit_published(study).parameters.as_dict() for study in studies]
    print(f"Estimates from 258 mates, {repeats} times: true, mean, SD, share within 2 SD of true")
    for name, true in PAPER.as_dict().items():
        values = np.array([found[name] for found in fits])
        spread = values.std(ddof=1)
        within = np.mean(abs(values - true) < 2 * spread)
        print(f"  {name:12}{true:10.5g}{values.mean():10.5g}{spread:10.2g}{within:8.0%}")


def budget() -> None:
    """Λ is estimated without bias, so its logarithm runs low when it is uncertain."""
    random = np.random.default_rng(4)
    print(f"Non-mates at a budget of {SCREENING_BUDGET:,} against {Settings.budget:,}, medians:")
    for size in (20, 60, 110):
        figures = []
        for _ in range(10):
            sides = simulate(random).print, simulate(random, PAPER, size).mark
            (low, _), (full, error) = (
                weigh(*sides, PAPER, Settings(model="published", budget=work))
                for work in (SCREENING_BUDGET, Settings.budget)
            )
            figures.append((full, error, low - full))
        full, error, gap = np.median(figures, axis=0)
        print(f"  mark of {size}: log10 Λ {full:.1f} ± {error:.2f}; the small budget {gap:+.2f}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (matching, chib, fit, budget)}
    for name in sys.argv[1:] or parts:
        parts[name]()
