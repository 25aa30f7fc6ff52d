"""The speed and memory of the elastic model. Run it on an otherwise idle machine.

python benchmarks/elastic_speed.py DATA

The batch is set against a stated 0.18 ms a pair for NIST's Bozorth3, which is not timed here.
"""

import argparse
import csv
import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from published_speed import seconds

import fpstation
from fpstation.comparison.examine import examine
from fpstation.comparison.warm_up import groups_for, warm_up
from fpstation.core import Configuration, Settings
from fpstation.inference.elastic.engine import ElasticEngine
from fpstation.inference.streams import stream
from fpstation.inference.weighing import weigh
from fpstation.models.elastic.close_non_matches import FlowPattern, cut_mark
from fpstation.models.parameter_file import default_parameters

BOZORTH = 0.18e-3
SHIPPED = default_parameters("elastic")


def batch(pairs: Path) -> None:
    for jobs in ("1", "2"):
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder, "scores.csv")
            command = ["batch", pairs, "--out", out, "--jobs", jobs]
            started = time.perf_counter()
            subprocess.run([sys.executable, "-m", "fpstation", *command], capture_output=True)
            whole = time.perf_counter() - started
            with out.open() as file:
                each = np.array([float(row["seconds"]) for row in csv.DictReader(file)])
        figures = {"mean": each.mean(), "median": np.median(each), "command": whole / len(each)}
        for name, figure in figures.items():
            print(f"batch --jobs {jobs}, {name}: {1e3 * figure:.2f} ms, {figure / BOZORTH:.1f}×")


def two_impressions(count: int) -> tuple[Configuration, Configuration]:
    """Of one finger, each with a tenth of its own."""
    rng = np.random.default_rng(0)
    pattern = replace(FlowPattern.draw(rng), density=8e-4, crowding=1.0)
    finger = cut_mark(pattern.finger(rng), 0j, count + count // 10, rng)
    print, mark = (finger.take(rng.permutation(len(finger))[:count]) for _ in range(2))
    moved = mark.r + 6 * np.exp(1j * mark.r.real / 110) + rng.normal(0, 2, (count, 2)) @ [1, 1j]
    return print, Configuration(moved, mark.s * np.exp(1j * rng.normal(0, 0.08, count)), mark.t)


def ten_times_the_mark() -> None:
    print_, whole = two_impressions(200)
    for size in (20, 200):
        mark = cut_mark(whole, 0j, size, np.random.default_rng(1))
        replicate = partial(ElasticEngine(print_, mark, SHIPPED).particles, 1000, stream(0))
        replicate()  # so that loading the kernels does not count
        tracemalloc.start()
        replicate()
        peak = tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
        run = seconds(partial(weigh, print_, mark, SHIPPED, Settings()), 1)
        print(
            f"Mark of {size}: 1,000 particles {1e3 * seconds(replicate):.1f} ms and {peak:.1f} MB;"
            f" to the tolerance {1e3 * run:.0f} ms"
        )


def rolled_against_rolled() -> None:
    sides = [side.to_impression() for side in two_impressions(200)]
    started = time.perf_counter()
    results = examine(*sides, threads=2)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10
    print(f"200 against 200, in full: {time.perf_counter() - started:.1f} s, peak {peak:.0f} MB")
    print("  ", [(r.model, round(r.log10_lr, 2), round(r.mc_error, 3)) for r in results])


def two_threads(data: Path) -> None:
    sides = [fpstation.load(data / "card" / name) for name in ("f03_rolled.csv", "f03_plain.csv")]
    one, two = (
        seconds(partial(fpstation.compare, *sides, chains=4, threads=n), 15, time.perf_counter)
        for n in (1, 2)
    )
    print(f"Two threads against one, with chains: {one:.2f} s to {two:.2f} s, {one / two:.2f}×")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, metavar="DATA")
    folder = parser.parse_args().data
    warm_up(groups_for("elastic", chains=True, readings=True))
    rolled_against_rolled()
    ten_times_the_mark()
    two_threads(folder)
    batch(folder / "marks" / "pairs.csv")
