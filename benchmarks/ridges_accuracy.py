"""Measures the ridges model on inked cards.

python benchmarks/ridges_accuracy.py DATA WORK [--sample N]

WORK holds what benchmarks/elastic_fit.py fitted: all.json, and 0.json and 1.json on the people of
even and of odd number. The comparisons take up to 20 minutes and are kept there.
"""

import argparse
from pathlib import Path

import numpy as np
from ridges_pairs import KIND_NAMES, TRAINING, comparisons, read_fingers

from fpstation import load_parameters
from fpstation.core.result import LN10
from fpstation.fitting.ridges import added_to, fit_ridges
from fpstation.fitting.scores import Scores, Tally
from fpstation.models.ridges.parameters import RidgeParameters
from fpstation.validation.assessment import cross_validate

Table = tuple[np.ndarray, np.ndarray]


def scores_of(table: Table, log10_lr: np.ndarray) -> Scores:
    examples, labels = table
    fingers, people = (labels["print"], labels["mark"]), ("print_person", "mark_person")
    persons = labels[people[0]], labels[people[1]]
    mated, weight = examples["mated"], examples["weight"]
    return Scores.of(log10_lr, mated, labels["count"], *fingers, persons, weight)


def fitted_by_fold(training: Table, work: Path) -> list[RidgeParameters]:
    """For the marks of each fold, weights fitted on pairs wholly within the other."""
    examples, labels = training
    folds = labels["mark_person"] % 2, labels["print_person"] % 2
    elastic = load_parameters(work / "all.json")
    return [fit_ridges(examples[(folds[0] != k) & (folds[1] != k)], elastic) for k in (0, 1)]


def report(name: str, table: Table, added: np.ndarray) -> None:
    examples = table[0]
    mated, elastic = examples["mated"], examples["log_lr"] / LN10
    print(f"{name}: {mated.sum()} mates, {np.sum(~mated):,} non-mates weighed")
    for model, figures in (("elastic", elastic), ("ridges", elastic + added)):
        scores = scores_of(table, figures)
        tally = Tally.of(figures, mated, scores.weight)
        cllr = Tally.of(cross_validate(scores), mated, scores.weight).cllr()
        print(
            f"  {model:8} missed at 0.01% {tally.miss_rate(1e-4):.1%}, calibrated Cllr {cllr:.3f},"
            f" EER {tally.eer():.1%}, highest non-mate {figures[~mated].max():.1f}"
        )
    gains = added[mated]
    print(
        f"  added to mates: median {np.median(gains):+.1f}, least {gains.min():+.1f},"
        f" {np.sum(gains < -0.3)} more than halved"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("work", type=Path, metavar="WORK")
    parser.add_argument("--sample", type=int, default=301, help="non-mates a mark, held out")
    arguments = parser.parse_args()
    work = arguments.work

    def compared(file: str, folds: list[str], best: int, sample: int, kinds: int) -> Table:
        if not (work / file).exists():
            by_fold = [load_parameters(work / f"{name}.json") for name in folds]
            np.savez(
                work / file,
                *comparisons(read_fingers(arguments.data), by_fold, best, sample, kinds),
            )
        examples, labels = np.load(work / file).values()
        return examples, labels

    training = examples, labels = compared("ridges.npz", ["all", "all"], *TRAINING, len(KIND_NAMES))
    fitted = fitted_by_fold(training, work)

    def added_in(table: Table) -> np.ndarray:
        by_fold = [added_to(table[0], each) / LN10 for each in fitted]
        return np.choose(table[1]["mark_person"] % 2, by_fold)

    added = added_in(training)
    for kind, name in enumerate(KIND_NAMES):
        rows = labels["kind"] == kind
        report(name, (examples[rows], labels[rows]), added[rows])
    held_out = compared("ridges-held-out.npz", ["1", "0"], 20, arguments.sample, 1)
    report("Given marks, people held out of the elastic fit too", held_out, added_in(held_out))


if __name__ == "__main__":
    main()
