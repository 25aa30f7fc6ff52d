"""What the ridges add to mates as their marks degrade, and on a card that no fit has seen.

python benchmarks/ridges_degraded.py DATA
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from ridges_pairs import QUICK, read_fingers

from fpstation import compare, load
from fpstation.imaging.ridge_match.cutout import PicturedConfiguration
from fpstation.imaging.ridge_match.degrading import KINDS, degraded
from fpstation.inference.ridges.prepared import prepared_mark, prepared_print
from fpstation.inference.ridges.run import RidgeComputation
from fpstation.models.parameter_file import default_parameters

SEVERITIES = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
PARAMETERS = default_parameters("ridges")


def degrading(data: Path) -> None:
    """Every mate at each severity. The kinds of damage take turns."""
    fingers, random = read_fingers(data), np.random.default_rng(11)
    for severity in SEVERITIES:
        added = []
        for i, finger in enumerate(fingers):
            image = degraded(finger.other.image, KINDS[i % len(KINDS)], severity, random)
            mark = PicturedConfiguration.of(replace(finger.mark, image=image))
            added.append(RidgeComputation.figure(finger.print, mark, PARAMETERS, QUICK)[2])
        print(
            f"severity {severity}: added, median {np.median(added):+.2f}, mean "
            f"{np.mean(added):+.2f}, least {min(added):+.2f}, most {max(added):+.2f}; "
            f"{np.sum(np.less(added, -0.3))} of {len(added)} more than halved"
        )
    usual = [load(data / "card" / "f03_rolled.csv", image=data / "card" / "f03_rolled.png")] * 30
    timing("Marks of 5 to 12 minutiae on a rolled print", usual, [f.mark for f in fingers[:30]])


def card(data: Path) -> None:
    """Whole plain impressions against rolled prints."""
    prints, marks = (
        [
            load(path, image=path.with_suffix(".png"))
            for path in sorted(data.glob(f"card/*{kind}.csv"))
        ]
        for kind in ("rolled", "plain")
    )
    known = [PicturedConfiguration.of(each, "print") for each in prints]
    found = map(PicturedConfiguration.of, marks)
    figures = np.array(
        [[RidgeComputation.figure(p, m, PARAMETERS, QUICK) for p in known] for m in found]
    )
    mated, raw, added = np.eye(len(known), dtype=bool), figures[..., 0], figures[..., 2]
    print(f"Card: added to mates {added[mated].min():+.1f} to {added[mated].max():+.1f}")
    print(f"  the highest non-mates: {np.sort(raw[~mated])[-3:].round(1)}")
    timing("Whole impressions", prints, marks)


def timing(name: str, prints: list, marks: list) -> None:
    """CPU seconds a pair, with both images prepared afresh."""
    seconds = {}
    for model in ("elastic", "ridges"):
        compare(prints[0], marks[0], model=model)
        started = time.process_time()
        for pair in zip(prints, marks, strict=True):
            prepared_print.cache_clear()
            prepared_mark.cache_clear()
            compare(*pair, model=model)
        seconds[model] = (time.process_time() - started) / len(prints)
    print(f"{name}: elastic {seconds['elastic']:.3f} s, ridges {seconds['ridges']:.3f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, metavar="DATA")
    folder = parser.parse_args().data
    degrading(folder)
    card(folder)
