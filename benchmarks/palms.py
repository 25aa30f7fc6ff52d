"""Palms and large marks, on rolled prints laid side by side. All times are CPU times.

python benchmarks/palms.py figures DATA    # against the same marks on their one print
python benchmarks/palms.py growth DATA     # time and memory, by the size of the print
python benchmarks/palms.py report DATA     # a report against the figure alone
"""

import argparse
import math
import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from palm_data import large_mark, rolled, side_by_side

import fpstation
from fpstation.comparison.examine import examine
from fpstation.core import Configuration, Impression
from fpstation.inference.screening import PrintSet, Screen

Fingers = list[tuple[Configuration, Configuration]]


def cpu(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def figures(fingers: Fingers) -> None:
    """A mate should lose the ratio of the areas, and a stranger should gain nothing."""
    prints, losses, strangers = [print for print, _ in fingers], [], []
    for n in range(0, len(fingers), 5):
        own, mark, stranger = prints[n], fingers[n][1], fingers[n - 1][1]
        palm = side_by_side(prints[n:] + prints[:n], 5000)
        alone = _figure(own, mark)
        if alone > 4:
            losses.append((alone - _figure(palm, mark), math.log10(len(palm) / len(own))))
        strangers.append((_figure(own, stranger), _figure(palm, stranger)))
    lost, expected = np.transpose(losses)
    print(
        f"{len(lost)} mates lose a median of {np.median(lost):.2f} ({np.std(lost):.2f} either way)"
    )
    print(f"  where the areas alone give {np.median(expected):.2f}")
    for name, found in zip(("one print", "the palm"), np.transpose(strangers), strict=True):
        middle, most = np.median(found), found.max()
        print(f"{len(found)} strangers on {name}: median {middle:.2f}, highest {most:.2f}")


def _figure(print: Configuration, mark: Configuration) -> float:
    return fpstation.compare(print.to_impression(), mark.to_impression()).log10_lr


def growth(fingers: Fingers) -> None:
    prints, mark = [print for print, _ in fingers], fingers[-1][1]
    for count in (1001, 1250, 2500, 5000):  # the first loads the kernels
        palm = side_by_side(prints, count)
        compare = partial(fpstation.compare, palm.to_impression(), mark.to_impression())
        times = {
            "elastic": cpu(compare),
            "with other readings": cpu(partial(compare, other_readings=True)),
            "published, 20,000 particles": cpu(
                partial(compare, model="published", budget=20_000, tolerance=1e-6)
            ),
            "screen": cpu(lambda palm=palm: Screen(mark).scores(PrintSet.of([palm]))),
        }
        tracemalloc.start()
        compare()
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        if count > 1001:
            print(count, *(f"{name} {t:.3f} s;" for name, t in times.items()), f"{peak:.0f} MB")


def report(fingers: Fingers) -> None:
    prints, rng = [print for print, _ in fingers], np.random.default_rng(0)
    palm, other = side_by_side(prints, 5000), side_by_side(prints[150:], 5000)
    cases = {
        "200 against 200": (_middle(palm, 200), large_mark(palm, 200, rng)),
        "300 against 300": (_middle(palm, 300), large_mark(palm, 300, rng)),
        "300 against a stranger's 300": (_middle(other, 300), large_mark(palm, 300, rng)),
        "300 against 5,000": (palm.to_impression(), large_mark(palm, 300, rng)),
    }
    examine(*(each.to_impression() for each in fingers[0]))
    with tempfile.TemporaryDirectory() as folder:
        for name, sides in cases.items():
            files = [_written(side, Path(folder, f"{n}.csv")) for n, side in enumerate(sides)]
            alone = cpu(partial(fpstation.compare, *files))
            plain, whole = _command(*files), _command(*files, "--report", Path(folder, "r.pdf"))
            Path(folder, "r.pdf").unlink()
            print(
                f"{name}: the report takes {whole:.1f} s, {whole / plain:.1f}× plain `compare` "
                f"({plain:.1f} s) and {whole / alone:.1f}× its computation ({alone:.1f} s)",
                flush=True,
            )


def _middle(palm: Configuration, count: int) -> Impression:
    return palm.take(np.abs(palm.r - palm.r.mean()).argsort()[:count]).to_impression()


def _written(impression: Impression, path: Path) -> Path:
    rows = (f"{m.x:.1f},{m.y:.1f},{m.angle:.1f},{m.type}\n" for m in impression.minutiae)
    path.write_text("x,y,angle,type\n" + "".join(rows))
    return path


def _command(*arguments: str | Path) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, "-m", "fpstation", "compare", *map(str, arguments)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def main() -> None:
    parts = {each.__name__: each for each in (figures, growth, report)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("data", type=Path)
    arguments = parser.parse_args()
    parts[arguments.part](rolled(arguments.data))


if __name__ == "__main__":
    main()
