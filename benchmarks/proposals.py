"""Weighs plain against rolled impressions from their images alone.

    python benchmarks/proposals.py FOLDER [--against OLD]

FOLDER holds NAME_rolled.png and NAME_plain.png for each finger, at 500 ppi. OLD is a checkout of
another release, whose time and proposals on each rolled print are compared with this one's.
"""

import argparse
import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import fpstation
from fpstation.imaging.proposals import propose

#: Each print gets a new process, so its time includes loading the extractor.
TIMED = """
import json, sys, time, fpstation
impression = fpstation.load(sys.argv[1], ppi=500)
start = time.process_time()
from fpstation.imaging.proposals import propose
found = propose(impression)
print(json.dumps([time.process_time() - start, [(m.x, m.y) for m in found]]))
"""


def timed(checkout: Path, image: Path) -> tuple[float, np.ndarray]:
    command = [sys.executable, "-c", TIMED, str(image.resolve())]
    seconds, places = json.loads(subprocess.check_output(command, cwd=checkout))
    return seconds, np.array(places)


def against(old: Path, images: list[Path]) -> None:
    totals = np.zeros(5)
    for image in images:
        (then, before), (now, after) = (timed(c, image) for c in (old, Path(__file__).parents[1]))
        kept = (np.linalg.norm(before[:, None] - after, axis=2).min(axis=1) <= 1.5).sum()
        totals += then, now, len(before), len(after), kept
    then, now = totals[:2] / len(images)
    print(f"A rolled print: {now:.2f} s of processor time, against {then:.2f} s: {now / then:.2f}")
    print("Proposals: {:.0f} before, {:.0f} now, and {:.0f} in both".format(*totals[2:]))


def extracted(path: Path) -> fpstation.Impression:
    impression = fpstation.load(path, ppi=500)
    return replace(impression, minutiae=propose(impression))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--against", type=Path, metavar="OLD")
    arguments = parser.parse_args()
    folder = arguments.folder
    names = sorted(path.stem.removesuffix("_rolled") for path in folder.glob("*_rolled.png"))
    if len(names) < 2:
        parser.error(f"{folder} needs the images of two fingers or more")
    if arguments.against:
        against(arguments.against, [folder / f"{name}_rolled.png" for name in names])
    prints = {name: extracted(folder / f"{name}_rolled.png") for name in names}
    print("finger  rolled  plain  log10 Λ  best of the other fingers")
    for name in names:
        mark = extracted(folder / f"{name}_plain.png")
        weights = {other: fpstation.compare(prints[other], mark).log10_lr for other in names}
        own, counts = weights.pop(name), (len(prints[name].minutiae), len(mark.minutiae))
        print(f"{name:6}  {counts[0]:6}  {counts[1]:5}  {own:7.1f}  {max(weights.values()):7.1f}")


if __name__ == "__main__":
    main()
