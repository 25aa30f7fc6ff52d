"""The wait on a fresh machine, against an earlier release. Run it on an otherwise idle machine.

python benchmarks/first_start.py CHECKOUT

CHECKOUT holds the earlier release's source. Each side starts with an empty cache of kernels, and
runs `compare`, then a `ridges` report, and then both again, now warm.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PIL import Image

#: Simple stripes and a few minutiae suffice, since the work that is timed is the compiling.
_SIZE, _RIDGE_PERIOD, _MINUTIAE = 400, 9, 40


def commands(folder: Path) -> dict[str, list[str]]:
    """The mark is part of the print, and too small for its other readings to be skipped."""
    random = np.random.default_rng(0)
    rows = np.column_stack(
        [random.uniform(30, _SIZE - 30, (_MINUTIAE, 2)), random.uniform(0, 360, _MINUTIAE)]
    )
    for name, part in (("print", rows), ("mark", rows[:6])):
        lines = [f"{x:.1f},{y:.1f},{angle:.1f},ending" for x, y, angle in part]
        (folder / f"{name}.csv").write_text("\n".join(["x,y,angle,type", *lines]))
        stripes = 100 * np.sin(2 * np.pi * np.indices((_SIZE, _SIZE))[0] / _RIDGE_PERIOD)
        grey = (128 + stripes + random.uniform(-20, 20, stripes.shape)).astype(np.uint8)
        Image.fromarray(grey).save(folder / f"{name}.png", dpi=(500, 500))
    compare = ["compare", "print.csv", "mark.csv"]
    images = ["--print-image", "print.png", "--mark-image", "mark.png"]
    return {
        "compare": compare,
        "ridges report": [*compare, *images, "--model", "ridges", "--report", "report.pdf"],
    }


def timed(checkout: Path, cache: Path, words: list[str]) -> tuple[float, float]:
    """Seconds by the clock, and of CPU in the command and all its children."""
    environment = os.environ | {"PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": str(cache)}
    started, before = time.perf_counter(), os.times()
    command = [sys.executable, "-m", "fpstation", *words]
    subprocess.run(command, cwd=cache.parent, env=environment, check=True, capture_output=True)
    after = os.times()
    cpu = after.children_user + after.children_system
    return time.perf_counter() - started, cpu - before.children_user - before.children_system


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path)
    checkouts = {
        "earlier": parser.parse_args().checkout.resolve(),
        "this": Path(__file__).resolve().parents[1],
    }
    if not (checkouts["earlier"] / "fpstation" / "__main__.py").is_file():
        parser.error("CHECKOUT must hold the folder fpstation.")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        runs = commands(folder)
        for start in ("First", "Warm"):
            for what, words in runs.items():
                (old, old_cpu), (new, new_cpu) = (
                    timed(checkout, folder / side, words) for side, checkout in checkouts.items()
                )
                print(
                    f"{start} {what}: {new:.1f} s against {old:.1f} s, a ratio of {new / old:.2f}"
                    f" (CPU {new_cpu:.1f} s against {old_cpu:.1f} s)",
                    flush=True,
                )


if __name__ == "__main__":
    main()
