"""What each part of the elastic model is worth, and how it fares on close non-matches.

python benchmarks/elastic_accuracy.py folds DATA [--only NAME]
python benchmarks/elastic_accuracy.py close [--pairs 3000]
python benchmarks/elastic_accuracy.py card DATA
python benchmarks/elastic_accuracy.py error DATA

`folds` deals the fingers into two folds, fits the parameters on the pairs within one, and scores
the marks of the other. DATA holds marks/, noisy/ and card/.
"""

import argparse
import csv
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np

from fpstation import load
from fpstation.batch.workers import cores
from fpstation.core import Configuration, Parameters, Settings
from fpstation.fitting.elastic import START, Labelled, fit_elastic
from fpstation.inference.run import weigh
from fpstation.inference.tasks import Tasks
from fpstation.models.elastic.close_non_matches import close_non_match
from fpstation.models.elastic.parameters import REGIME_PREFIXES, ElasticParameters
from fpstation.models.parameter_file import default_parameters
from fpstation.validation import metrics

TASKS = Tasks(ThreadPoolExecutor(cores()))
QUICK = Settings(budget=4_000)
#: What is switched off in each variant. The plain form is not fitted.
VARIANTS: dict[str, dict[str, float] | None] = {
    "plain form": None,
    "whole model": {},
    "one regime": {"fine_share": 0, "rough_share": 0},
    "no strain": {prefix + "strain": 0 for prefix in REGIME_PREFIXES},
    "no turning": {"turning": 0},
    "no crowding": {"print_crowding": 0, "mark_crowding": 0},
    "no type rarity": {"type_rarity": 0},
    "no overlap": {"overlap": 0},
}


@cache
def read(path: Path) -> Configuration:
    return Configuration.of(load(path))


def listed(folder: Path) -> tuple[list[Labelled], np.ndarray]:
    """The pairs, and a number for the finger of each print and each mark."""
    with (folder / "pairs.csv").open() as file:
        rows = list(csv.DictReader(file))
    pairs = [
        Labelled(read(folder / r["print"]), read(folder / r["mark"]), r["mated"] == "1")
        for r in rows
    ]
    names = [(r["print_finger"], r["mark_finger"]) for r in rows]
    return pairs, np.unique(names, return_inverse=True)[1].reshape(-1, 2)


def scored(pairs: Sequence[Sequence], parameters: Parameters, settings: Settings) -> np.ndarray:
    """A row of log10 Λ, and a row of its errors."""
    return np.array(TASKS.map(lambda p: weigh(p[0], p[1], parameters, settings), pairs)).T


def close_pairs(count: int) -> list[tuple[Configuration, Configuration]]:
    rng = np.random.default_rng(2014)  # not the fit's seed
    return [close_non_match(rng) for _ in range(count)]


def folds(data: Path, only: str | None) -> None:
    sets = [listed(data / name) for name in ("marks", "noisy")]
    print("| Variant | " + "EER | Missed | Cllr, calibrated | Non-mates above 1 | " * 2 + "Close |")
    for name, off in VARIANTS.items():
        if only not in (None, name):
            continue
        found, close = [np.empty(len(pairs)) for pairs, _ in sets], []
        for fold in (0, 1):
            parameters = ElasticParameters()
            if off is not None:
                within = [
                    [pairs[i] for i in np.flatnonzero((fingers % 2 == fold).all(axis=1))]
                    for pairs, fingers in sets
                ]
                start = replace(START, **off)
                parameters = fit_elastic(within, tasks=TASKS, start=start, fixed=list(off))
            for scores, (pairs, fingers) in zip(found, sets, strict=True):
                rows = np.flatnonzero(fingers[:, 1] % 2 != fold)
                scores[rows] = scored([pairs[i] for i in rows], parameters, QUICK)[0]
            close.append(scored(close_pairs(400)[fold::2], parameters, QUICK)[0].max())
        cells = [cell for s, each in zip(found, sets, strict=True) for cell in figures(s, *each)]
        print(f"| {name} | {' | '.join(cells)} | {max(close):.1f} |", flush=True)


def figures(scores: np.ndarray, pairs: list[Labelled], fingers: np.ndarray) -> list[str]:
    mated, counts = np.array([(pair.mated, len(pair.mark)) for pair in pairs]).T
    mated = mated == 1
    return [
        f"{metrics.eer(scores, mated):.1%}",
        f"{metrics.miss_rate(scores, mated):.1%}",
        f"{metrics.cross_validated_cllr(scores, mated, counts, *fingers.T):.3f}",
        f"{metrics.misleading(scores, mated)[1]:.1%}",
    ]


def close(count: int) -> None:
    pairs = close_pairs(count)
    print("| | Above log10 Λ = 0 | Above 3 | Highest |")
    for name, parameters in (("plain", ElasticParameters()), ("shipped", SHIPPED)):
        s = scored(pairs, parameters, Settings(budget=20_000))[0]
        print(f"| {name} | {np.mean(s > 0):.1%} | {np.sum(s > 3)} of {count} | {s.max():.1f} |")


def card(data: Path) -> None:
    """Inked prints, which no fit has seen."""
    rolled, plain = (sorted((data / "card").glob(f"*_{kind}.csv")) for kind in ("rolled", "plain"))
    pairs = [(read(a), read(b)) for a, b in product(rolled, plain)]
    table = scored(pairs, SHIPPED, Settings())[0].reshape(len(rolled), -1)
    others = table[~np.eye(len(table), dtype=bool)]
    print("mates:", table.diagonal().round(1))
    print(f"non-mates: {others.min():.1f} to {others.max():.1f}, {np.sum(others > 0)} above 0")


def error(data: Path) -> None:
    """The default run against one with a tenth of the tolerance."""
    pairs = listed(data / "marks")[0][::9]
    usual, stated = scored(pairs, SHIPPED, Settings())
    gaps = usual - scored(pairs, SHIPPED, Settings(seed=1, tolerance=0.005))[0]
    print(f"{len(pairs)} pairs: stated error {np.sqrt(np.mean(stated**2)):.3f} (root mean square)")
    print(f"actual {np.sqrt(np.mean(gaps**2)):.3f}, mean {gaps.mean():.3f}")
    print(f"beyond 0.1: {np.mean(np.abs(gaps) > 0.1):.1%}; {gaps.min():.2f} to {gaps.max():.2f}")


SHIPPED = default_parameters("elastic")

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=("folds", "close", "card", "error"))
    parser.add_argument("data", type=Path, nargs="?", metavar="DATA")
    parser.add_argument("--only", choices=VARIANTS)
    parser.add_argument("--pairs", type=int, default=3000)
    arguments = parser.parse_args()
    if arguments.what == "close":
        close(arguments.pairs)
    elif arguments.data is None:
        parser.error("DATA is needed")
    elif arguments.what == "folds":
        folds(arguments.data, arguments.only)
    else:
        {"card": card, "error": error}[arguments.what](arguments.data)
