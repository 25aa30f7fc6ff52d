"""How well the elastic model tells mates from non-mates, and how far the seed moves its figure.

python benchmarks/elastic_accuracy.py held-out WORK [--only NAME …]
python benchmarks/elastic_accuracy.py seeds WORK [--only NAME …]
python benchmarks/elastic_accuracy.py simulated [--pairs 3000]

WORK is what benchmarks/elastic_data.py made. `held-out` scores each mark with the parameters that
benchmarks/elastic_fit.py fitted on the other fold, and leaves the scores in WORK/NAME-held-out.csv.
"""

import argparse
from functools import cache
from pathlib import Path

import numpy as np
from elastic_data import fold_of, read, rows_of, write_rows

from fpstation import load_parameters
from fpstation.calibration.calibration import shipped_calibration
from fpstation.core import Settings
from fpstation.fitting.scores import Scores, Tally
from fpstation.inference.weighing import weigh
from fpstation.models.elastic.close_non_matches import close_non_match
from fpstation.models.parameter_file import default_parameters
from fpstation.validation.assessment import cross_validate

SETS = ("inked", "rolled", "marks", "noisy")
QUICK = Settings(budget=4_000)
SHIPPED = default_parameters("elastic")
minutiae = cache(read)


def held_out_scores(work: Path, name: str) -> Scores:
    by_fold = [load_parameters(work / f"{fold}.json") for fold in (1, 0)]
    rows = rows_of(work / f"{name}-pairs.csv")
    for row in rows:
        sides = minutiae(row["print"]), minutiae(row["mark"])
        row["log10_lr"] = str(weigh(*sides, by_fold[fold_of(row, "mark")], QUICK)[0])
    write_rows(work / f"{name}-held-out.csv", rows)
    fingers, people = (
        [
            [row.get(f"{role}_{unit}") or row[f"{role}_finger"] for row in rows]
            for role in ("print", "mark")
        ]
        for unit in ("finger", "person")
    )
    raw, mated, weight = np.array(
        [[row[column] for row in rows] for column in ("log10_lr", "mated", "weight")], float
    )
    counts = [len(minutiae(row["mark"])) for row in rows]
    return Scores.of(raw, mated, counts, *fingers, people, weight, crossed="chance" in rows[0])


def held_out(work: Path, name: str) -> str:
    scores = held_out_scores(work, name)
    mates, others = scores.totals()
    if not mates:
        calibrated = shipped_calibration(SHIPPED).map(scores.log10_lr, scores.mark_count)
        raw, reported = (scores.weight[each > 4].sum() for each in (scores.log10_lr, calibrated))
        return (
            f"of {others:,}, {raw:.0f} above a raw 10⁴ and {reported:.0f} above a calibrated 10⁴; "
            f"the highest raw figure is {scores.log10_lr.max():.1f}"
        )
    tally = Tally.of(scores.log10_lr, scores.mated, scores.weight)
    cllr = Tally.of(cross_validate(scores), scores.mated, scores.weight).cllr()
    return (
        f"{mates} mates, {others:,} non-mates: EER {tally.eer():.1%}, missed at 0.1% "
        f"{tally.miss_rate():.1%}, at 0.01% {tally.miss_rate(1e-4):.1%}, calibrated Cllr {cllr:.3f}"
    )


def seeds(work: Path, name: str) -> str:
    """A mate differs if two of four seeds lie apart by over 0.1 and four combined errors."""
    rows, gaps, spreads, stated = rows_of(work / f"{name}-pairs.csv"), [], [], []
    for row in (row for row in rows if row["mated"] == "1"):
        sides = minutiae(row["print"]), minutiae(row["mark"])
        figures, errors = np.transpose([weigh(*sides, SHIPPED, Settings(seed=s)) for s in range(4)])
        apart = np.abs(figures[:, None] - figures)
        gaps.append(
            apart[apart > np.maximum(0.1, 4 * np.hypot(errors[:, None], errors))].max(initial=0)
        )
        spreads.append(figures.var(ddof=1))
        stated.append(np.mean(errors**2))
        if gaps[-1]:
            print(Path(row["mark"]).name, figures.round(2), errors.round(2))
    return (
        f"{np.count_nonzero(gaps)} of {len(gaps)} mates differ, by at most {max(gaps):.2f}; stated "
        f"error {np.mean(stated) ** 0.5:.3f}, spread {np.mean(spreads) ** 0.5:.3f}"
    )


def simulated(count: int) -> str:
    rng = np.random.default_rng(2014)  # not the fit's seed
    found = np.array([weigh(*close_non_match(rng), SHIPPED, QUICK)[0] for _ in range(count)])
    return f"{np.sum(found > 3)} of {count} above a raw 10³; the highest is {found.max():.1f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=("held-out", "seeds", "simulated"))
    parser.add_argument("work", type=Path, nargs="?", metavar="WORK")
    parser.add_argument("--only", nargs="+", choices=(*SETS, "hand", "delta"))
    parser.add_argument("--pairs", type=int, default=3000)
    arguments = parser.parse_args()
    if arguments.what == "simulated":
        print(simulated(arguments.pairs))
    elif arguments.work is None:
        parser.error("WORK is needed")
    else:
        measure, usual = (
            (seeds, SETS) if arguments.what == "seeds" else (held_out, (*SETS, "delta"))
        )
        for name in arguments.only or usual:
            print(f"{name}: {measure(arguments.work, name)}", flush=True)
