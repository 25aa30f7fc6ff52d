"""Counts the ridges between the same two minutiae in two inked impressions of a finger.

    python benchmarks/ridge_counts.py DATA/inked

It takes 30 fingers of the people with even numbers, and in each up to 10 pairs of pairs that lie
1 to 7 mm apart.
"""

import argparse
import csv
import math
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

import numpy as np

import fpstation
from fpstation.imaging.ridge_reader import RidgeReader

SIDES = ("print", "other")


def differences(folder: Path, row: dict[str, str]) -> Iterator[tuple[int, bool]]:
    """How far the two counts differ, and whether both were sure."""
    first, second = (fpstation.load(folder / row[side]) for side in SIDES)
    readers = [RidgeReader(fpstation.load(folder / row[f"{s}_image"]).image, 500) for s in SIDES]
    pairs = [
        [(m.x, m.y) for m in (first.minutiae[pair.print], second.minutiae[pair.mark])]
        for pair in fpstation.compare(first, second).pairs
        if pair.probability > 0.9
    ]
    lines = [(a, b) for a, b in combinations(pairs, 2) if 20 < math.dist(a[0], b[0]) < 140]
    for index in np.random.default_rng(0).permutation(len(lines))[:10]:
        one, other = map(RidgeReader.count, readers, *lines[index])
        yield abs(one.ridges - other.ridges), one.sure and other.sure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    with (folder / "index.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if int(row["person"]) % 2 == 0][::5][:30]
    apart, sure = np.array([each for row in rows for each in differences(folder, row)]).T
    for name, some in (("Both sure", apart[sure == 1]), ("The rest", apart[sure == 0])):
        print(
            f"{name}: {len(some)}; same {np.mean(some == 0):.0%}, within 1 {np.mean(some <= 1):.0%}"
        )


if __name__ == "__main__":
    main()
