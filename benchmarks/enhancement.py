"""Counts the minutiae found in degraded inked prints, with and without enhancement.

    python benchmarks/enhancement.py DATA/inked [--prints 60] [--no-region] [--fit]

The truth is the clean image's minutiae. A proposal is right within 12 px and 30° of one that no
better proposal has taken. The region is their convex hull, widened by 14 px, as an examiner might
outline the mark. `--fit` gives the weights of the ranking, from the people with odd numbers;
otherwise only those with even numbers are used.
"""

import argparse
import csv
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from degradation import KINDS, degraded
from scipy.optimize import minimize
from scipy.spatial import ConvexHull

import fpstation
from fpstation.imaging.proposals import propose
from fpstation.imaging.ranking import Support, candidates
from fpstation.imaging.reconstruction import reconstruct
from fpstation.imaging.standard_picture import StandardPicture
from fpstation.imaging.task import Task

HARMS = {"slight": 0.0, "moderate": 0.4, "severe": 0.8}
Case = tuple[tuple[str, str], fpstation.Impression]


def cases(folder: Path, parity: int, count: int, outlined: bool) -> Iterator[Case]:
    """The kind and the degree of harm, and the degraded print with the clean one's minutiae."""
    with (folder / "index.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if int(row["person"]) % 2 == parity]
    for index, row in enumerate(rows[:: max(1, len(rows) // count)][:count]):
        clean, image = (fpstation.load(folder / row[key]) for key in ("print", "print_image"))
        kind, harm = KINDS[index % len(KINDS)], list(HARMS)[index % len(HARMS)]
        spoilt = degraded(image.image, kind, HARMS[harm], np.random.default_rng([parity, index]))
        around = 14 * np.exp(2j * np.pi * np.arange(12) / 12)
        places = (np.array([complex(m.x, m.y) for m in clean.minutiae])[:, None] + around).ravel()
        points = np.column_stack([places.real, places.imag])
        region = points[ConvexHull(points).vertices].tolist() if outlined else ()
        yield (kind, harm), replace(clean, image=spoilt, ppi=500, region=region)


def bare_surfaces(parity: int) -> Iterator[fpstation.Impression]:
    """One of each kind, with no finger on it, outlined as if there were."""
    paper = np.full((400, 400), 255, np.uint8)
    paper[:12] = 0  # The degradation takes its black from here.
    region = ((50, 50), (350, 50), (350, 350), (50, 350))
    for index, kind in enumerate(KINDS):
        image = degraded(paper, kind, HARMS["moderate"], np.random.default_rng([parity, index, 1]))
        yield fpstation.Impression(ppi=500, image=image, region=region)


def right(found: Sequence[Sequence[float]], truth: Sequence[fpstation.Minutia]) -> list[bool]:
    """For each x, y and angle, in order, whether it takes one of the true minutiae."""
    if not truth:
        return [False] * len(found)
    x, y, angle = np.array([(m.x, m.y, m.angle) for m in truth]).T
    free, verdicts = np.ones(len(truth), bool), []
    for one in found:
        alike = free & (np.abs((angle - one[2] + 180) % 360 - 180) <= 30)
        distance = np.where(alike, np.hypot(x - one[0], y - one[1]), np.inf)
        verdicts.append(bool(distance.min() <= 12))
        free[distance.argmin()] &= not verdicts[-1]
    return verdicts


def measure(prints: Iterator[Case]) -> None:
    totals: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(7, int))
    for groups, mark in prints:
        plain, enhanced = (
            right([(m.x, m.y, m.angle) for m in propose(mark, enhance=enhance)], mark.minutiae)
            for enhance in (False, True)
        )
        best = enhanced[: len(enhanced) // 2]
        counts = (n for found in (plain, enhanced, best) for n in (sum(found), len(found)))
        row = np.array([len(mark.minutiae), *counts])
        for group in (*groups, "all"):
            totals[group] += row
    print("          true   plain: found right   enhanced: found right   ratio   better half right")
    for group in (name for name in (*KINDS, *HARMS, "all") if name in totals):
        true, plain, proposed, enhanced, offered, best, half = totals[group]
        print(
            f"{group:9} {true:4} {plain:14} {plain / max(proposed, 1):5.0%} {enhanced:17} "
            f"{enhanced / max(offered, 1):5.0%} {enhanced / max(plain, 1):7.2f} "
            f"{best / max(half, 1):19.0%}"
        )
    invented = [len(propose(surface, enhance=True)) for surface in bare_surfaces(0)]
    print("Proposals on 15 mm squares with no finger:", dict(zip(KINDS, invented, strict=True)))


def fit(prints: Iterator[Case]) -> None:
    rows, verdicts = [], []
    for mark in (*(mark for _, mark in prints), *bare_surfaces(1)):
        reconstruction = reconstruct(StandardPicture(mark), Task())
        found = candidates(reconstruction, Task())
        rows += [(*support, 1.0) for _, support in found]
        places = [(*reconstruction.in_image(d.x, d.y), d.angle) for d, _ in found]
        verdicts += right(places, mark.minutiae)
    signed = np.array(rows) * np.where(verdicts, -1, 1)[:, None]
    weights = minimize(lambda w: np.logaddexp(0, signed @ w).mean(), np.zeros(len(rows[0]))).x
    print(Support(*weights[:-1].round(1).tolist()), f"intercept {weights[-1]:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--prints", type=int, default=60)
    parser.add_argument("--no-region", action="store_true", help="leave the outline to SUFS")
    parser.add_argument("--fit", action="store_true")
    arguments = parser.parse_args()
    prints = cases(arguments.folder, int(arguments.fit), arguments.prints, not arguments.no_region)
    (fit if arguments.fit else measure)(prints)


if __name__ == "__main__":
    main()
