"""Measures the search from a photograph on composed scenes, or fits the weights of a lead.

    python benchmarks/photographs.py measure DATA IMAGES WORK --baseline RELEASE [--scenes 40]
    python benchmarks/photographs.py fit DATA IMAGES WORK [--scenes 40]

IMAGES holds the images of DATA/rolled, under the same names. `fit` uses the inked people and the
twice-rolled fingers with odd numbers, and `measure` the others, each among its own strangers. The
smears are of yet other people. RELEASE is a checkout of 1.1.0, which proposes minutiae on the whole
scene and then searches. Each search's result is kept in WORK, so a run can be taken up again.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from PIL import Image
from scenes import scene
from scipy.optimize import minimize
from scipy.special import softmax

import fpstation
from fpstation.comparison.leads import prepare_print, read_photograph
from fpstation.inference.leads.matcher import WEIGHTS, Matcher, measures

#: By their numbers, the people who were rolled once.
STRANGERS = {"measure": range(110), "fit": range(110, 160)}
SMEARS = range(160, 200)


class Print(NamedTuple):
    name: str
    minutiae: Path
    image: Path

    def load(self) -> fpstation.Impression:
        return replace(
            fpstation.load(self.minutiae), image=fpstation.load(self.image).image, ppi=500
        )


class Fingers:
    """`twice` holds the print and the other impression of each finger that can leave a mark."""

    def __init__(self, data: Path, images: Path, part: str) -> None:
        self._parity = int(part == "fit")
        self.twice: list[list[Print]] = []
        for kind in ("inked", "rolled"):
            with (data / kind / "index.csv").open() as file:
                rows = list(csv.DictReader(file))
            for row in rows:
                if int(row.get("person") or row["finger"][1:]) % 2 == self._parity:
                    folder, ending = (data / kind, ".jpg") if kind == "inked" else (images, ".png")
                    both, name = (row["print"], row["other"]), f"{kind}-{row['finger']}"
                    self.twice.append(
                        [
                            Print(name, data / kind / n, (folder / n).with_suffix(ending))
                            for n in both
                        ]
                    )
        once = [
            Print(path.stem, path, images / "single" / f"{path.stem}.wsq")
            for path in sorted((data / "rolled/single").glob("*.csv"))
        ]
        self._smears = [each for each in once if int(each.name[:3]) in SMEARS]
        self.prints = [print for print, _ in self.twice]
        self.prints += [each for each in once if int(each.name[:3]) in STRANGERS[part]]

    def scenes(self, count: int, work: Path) -> Iterator[tuple[str, Path]]:
        """The name of each scene's mate, and the scene's file."""
        for number, row in enumerate(np.random.default_rng(0).permutation(len(self.twice))[:count]):
            other = self.twice[row][1]
            if not (path := work / f"{other.name}.png").exists():
                random = np.random.default_rng([self._parity, number])
                smears = random.integers(len(self._smears), size=random.integers(1, 3))
                grey = scene(other.load(), [self._smears[n].load() for n in smears], random)
                Image.fromarray(grey).save(path, dpi=(500, 500))
            yield other.name, path


def command(source: Path, kept: Path, *words: object) -> dict[str, Any]:
    """The JSON that a command of that checkout writes, if any, with its CPU seconds as `cpu`."""
    if not kept.exists():
        line, before = [sys.executable, "-m", "fpstation", *map(str, words)], os.times()
        environment = {**os.environ, "PYTHONPATH": str(source)}
        done = subprocess.run(line, capture_output=True, cwd=source, env=environment, check=False)
        if done.returncode not in (0, 2):  # 2 is a refusal, as of a scene with no proposals
            sys.exit(done.stderr.decode())
        written = json.loads(done.stdout) if done.stdout.startswith(b"{") else {}
        kept.write_text(json.dumps({**written, "cpu": sum(os.times()[2:4]) - sum(before[2:4])}))
    return json.loads(kept.read_text())


def outcome(mate: str, result: dict[str, Any]) -> tuple[float, float]:
    """The mate's figure, and how far it leads the best stranger. It is −inf if not listed."""
    figures = {Path(each["print"]).stem: each["log10_lr"] for each in result.get("candidates", ())}
    figure = figures.pop(mate, -np.inf)
    return figure, figure - max(figures.values(), default=0)


def measure(fingers: Fingers, count: int, work: Path, baseline: Path) -> None:
    # The baseline makes no use of the prints' images, so it is spared reading them.
    prints, tables = work / "prints", work / "tables"
    for each in fingers.prints:
        for folder, path in (
            (prints, each.minutiae),
            (prints, each.image),
            (tables, each.minutiae),
        ):
            folder.mkdir(exist_ok=True)
            if not (link := folder / f"{each.name}{path.suffix}").exists():
                link.symlink_to(path)
    here, flags = Path(fpstation.__file__).parents[1], ("--ppi", 500, "--json")
    rows = []
    for mate, path in fingers.scenes(count, work):
        table, kept = path.with_suffix(".csv"), path.with_suffix
        proposed = command(baseline, kept(".extract"), "extract", path, "--enhance", "--out", table)
        old = command(baseline, kept(".old"), "search", table, tables, *flags)
        new = command(here, kept(".new"), "search", path, prints, *flags)
        rows.append((*outcome(mate, old), *outcome(mate, new), new["cpu"] / proposed["cpu"]))
        print(mate, *(f"{value:7.1f}" for value in rows[-1]), flush=True)
    table = np.array(rows).T
    print(f"{count} scenes among {len(fingers.prints)} prints")
    for name, (figures, leads) in (("baseline", table[:2]), ("leads", table[2:4])):
        first, clear, high = np.sum([leads > 0, leads >= 3, (leads > 0) & (figures > 5)], axis=1)
        print(f"{name}: {first} mates first, {clear} of them by 3 or more, {high} over 5")
    print(f"A search takes a median of {np.median(table[4]):.2f} times the baseline's extract.")


def fit(fingers: Fingers, count: int, work: Path) -> None:
    """A conditional logit: which of 101 prints is the mate, of each scene and of a disc in it."""
    prints = {each.name: prepare_print(each.load()) for each in fingers.prints}
    random, searches = np.random.default_rng(0), []
    for mate, path in fingers.scenes(count, work):
        read = read_photograph(fpstation.load(path))
        middle = read.places.mean() + 45 * complex(*random.normal(size=2))
        disc = read.layout.within(np.abs(read.places - middle) < random.uniform(70, 115))
        for matcher in map(Matcher, (read.layout, disc)):
            strangers = random.permutation([name for name in prints if name != mate])[:100]
            searches.append([measures(matcher.matches(prints[n])) for n in (mate, *strangers)])
    table = np.array(searches)
    spread = table[:, 1:].std(axis=(0, 1, 2))

    def loss(weights: np.ndarray) -> float:
        scores = (table @ (weights / spread)).max(axis=2)
        # The floor is for the mates whose place was not found at all.
        return 0.1 * weights @ weights - np.log(softmax(scores, axis=1)[:, 0] + 0.003).sum()

    weights = minimize(loss, np.full(len(spread), 0.3)).x / spread
    print(dict(zip(WEIGHTS, weights.round(3).tolist(), strict=True)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=STRANGERS)
    for name in ("data", "images", "work"):
        parser.add_argument(name, type=lambda text: Path(text).resolve())
    parser.add_argument("--baseline", type=lambda text: Path(text).resolve())
    parser.add_argument("--scenes", type=int, default=40)
    arguments = parser.parse_args()
    arguments.work.mkdir(parents=True, exist_ok=True)
    fingers = Fingers(arguments.data, arguments.images, arguments.part)
    if arguments.part == "fit":
        fit(fingers, arguments.scenes, arguments.work)
    else:
        measure(fingers, arguments.scenes, arguments.work, arguments.baseline)


if __name__ == "__main__":
    main()
