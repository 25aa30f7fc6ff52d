"""The speed of `fpstation search`, how it grows with the collection, and the mates that it keeps.

    python benchmarks/search.py speed DATA [--prints 2000] [--baseline CHECKOUT]
    python benchmarks/search.py kept DATA [--marks N]

`speed` runs whole commands on that many prints and on ten times as many: the rolled prints, and
turned, shaken copies of them. The baseline is `batch --budget 1000` on the same pairs, run from
CHECKOUT if one is given. `kept` searches for real marks, as they are and as if marked by hand.
"""

import argparse
import os
import shutil
import tempfile
from contextlib import chdir
from itertools import cycle, islice
from pathlib import Path

import elastic_marks
import numpy as np
from batch_scale import measure
from elastic_data import read, rows_of

import fpstation
from fpstation.core import Configuration
from fpstation.formats import write

#: The mean number of minutiae in 12 examiners' marks from crime scenes.
USUAL_SIZE = 24


def index_of(folder: Path) -> list[tuple[Path, Path]]:
    """Each print with its mark."""
    rows = rows_of(folder / ("pairs.csv" if folder.name == "noisy" else "index.csv"))
    return [(folder / r["print"], folder / r["mark"]) for r in rows if r.get("mated") != "0"]


def write_collection(folder: Path, prints: list[Configuration], count: int) -> None:
    random = np.random.default_rng(0)
    folder.mkdir()
    for number, each in enumerate(islice(cycle(prints), count)):
        turn = np.exp(2j * np.pi * random.random())
        shaken = each.r + (number >= len(prints)) * random.normal(0, 8, (len(each), 2)) @ [1, 1j]
        minutiae = Configuration(turn * shaken, turn * each.s, each.t).to_impression().minutiae
        rows = (f"{m.x:.1f},{m.y:.1f},{round(m.angle, 1) % 360},{m.type}\n" for m in minutiae)
        (folder / f"{number}.csv").write_text("x,y,angle,type\n" + "".join(rows))


def speed(data: Path, scratch: Path, count: int, baseline: Path) -> None:
    index = index_of(data / "rolled")
    paths = [*(path for path, _ in index), *sorted((data / "rolled/single").glob("*.csv"))]
    prints = [read(path) for path in paths]
    small = sorted((mark for _, mark in index), key=lambda path: path.stat().st_size)
    random, larger = np.random.default_rng(0), scratch / "mark.csv"
    write(elastic_marks.by_hand(prints[0], USUAL_SIZE, random).to_impression(), larger, "csv")
    print("| Minutiae | Prints | Command | CPU seconds | MB | Times the baseline's speed |")
    print("|---|---|---|---|---|---|")
    # The smallest collection only gets the kernels compiled.
    for size in (60, count, 10 * count):
        write_collection(folder := scratch / str(size), prints, size)
        for mark in (small[len(small) // 2], larger):
            runs, minutiae = commands(mark, folder, baseline), len(fpstation.load(mark).minutiae)
            for name, (_, cpu, memory, _) in runs.items() if size >= count else ():
                figures = f"{cpu:.2f} | {memory:.0f} | {runs['batch'][1] / cpu:.1f}"
                print(f"| {minutiae} | {size:,} | {name} | {figures} |", flush=True)


def commands(mark: Path, folder: Path, baseline: Path) -> dict[str, tuple[float, ...]]:
    """The measures of the baseline, and of a search with and without a prepared collection."""
    pairs, out = folder.with_suffix(".csv"), folder.with_name("scores.csv")
    pairs.write_text("print,mark\n" + "".join(f"{path},{mark}\n" for path in folder.iterdir()))
    with chdir(baseline):
        runs = {"batch": measure("batch", pairs, "--out", out, "--budget", 1000, "--jobs", 1)}
    shutil.rmtree(folder.with_name("collections"), ignore_errors=True)
    for name in ("first search", "later search"):
        runs[name] = measure("search", mark, folder, "--jobs", 1)
    return runs


def kept(data: Path, scratch: Path, most: int | None) -> None:
    """A mate that outweighs the first candidate counts as lost, even if a third might beat it."""
    random = np.random.default_rng(0)
    for name in ("rolled", "inked", "noisy"):
        index = index_of(data / name)
        shutil.copytree(data / "rolled/single", folder := scratch / name)
        for path, _ in index:
            shutil.copyfile(path, folder / f"mate-{path.name}")
        sample = [index[i] for i in random.permutation(len(index))[:most]]
        for kind in ("as they are",) if name == "noisy" else ("as they are", "by hand"):
            first = lost = 0
            for path, mark_path in sample:
                mark = fpstation.load(mark_path)
                if kind == "by hand":
                    own = Configuration.of(mark)
                    mark = elastic_marks.by_hand(own, len(own), random).to_impression()
                result = fpstation.search(mark, folder, top=1, jobs=1)
                (best,) = result.candidates
                first += best.name == f"mate-{path.name}"
                lost += fpstation.compare(path, mark).log10_lr > best.log10_lr
            print(
                f"{len(sample)} {name} marks, {kind}, in {result.searched:,} prints: {first} mates "
                f"first, at most {lost} lost; {first / (first + lost):.1%} kept",
                flush=True,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=("speed", "kept"))
    parser.add_argument("data", type=lambda text: Path(text).resolve())
    parser.add_argument("--prints", type=int, default=2000, help="in the smaller collection")
    parser.add_argument("--baseline", type=Path, default=Path(), metavar="CHECKOUT")
    parser.add_argument("--marks", type=int, help="the most of each set (default: all)")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["FPSTATION_CACHE_DIR"] = scratch
        if arguments.what == "speed":
            speed(arguments.data, Path(scratch), arguments.prints, arguments.baseline)
        else:
            kept(arguments.data, Path(scratch), arguments.marks)


if __name__ == "__main__":
    main()
