"""Fits the elastic model with `fpstation fit`, on the lists of benchmarks/elastic_data.py.

python benchmarks/elastic_fit.py WORK [--fold 0|1]

Without --fold this gives WORK/all.json, the shipped parameters. With it, only pairs of two people
in that fold are used, and the result is WORK/0.json or WORK/1.json.
"""

import argparse
from pathlib import Path

import numpy as np
from elastic_data import SAMPLES, fold_of, rows_of, write_rows

from fpstation.cli.main import main as fpstation

#: To save time, this share is kept of the non-mates that the first pass did not single out.
KEPT = 0.25


def fit(work: Path, fold: int | None) -> None:
    name, rng, lists = "all" if fold is None else str(fold), np.random.default_rng(0), []
    (work / name).mkdir(exist_ok=True)
    for kind in (*SAMPLES, "marks", "noisy"):
        rows = []
        for row in rows_of(work / f"{kind}-pairs.csv"):
            singled_out = row["mated"] == "1" or float(row.get("chance", 0)) == 1
            chance = 1.0 if singled_out else KEPT if fold is None else 2 * KEPT
            within = fold is None or fold_of(row, "print") == fold_of(row, "mark") == fold
            if within and rng.random() < chance:
                rows.append(row | {"weight": str(float(row["weight"]) / chance)})
        lists.append(str(write_rows(work / name / f"{kind}.csv", rows)))
    fpstation(["fit", *lists, "--out", str(work / f"{name}.json")])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("work", type=Path, metavar="WORK")
    parser.add_argument("--fold", type=int, choices=(0, 1))
    arguments = parser.parse_args()
    fit(arguments.work, arguments.fold)
