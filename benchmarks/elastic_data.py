"""Prepares the marks and the lists on which the elastic model is fitted, calibrated and tested.

python benchmarks/elastic_data.py DATA WORK

DATA holds inked/, rolled/, marks/ and noisy/. WORK gets the marks that are cut from them, a list of
each kind of print and of mark, and weighted lists of pairs drawn by `validate`'s first pass.
People are dealt into folds 0 and 1, by the parity of their number, or else of the finger's.
"""

import argparse
import csv
import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import count
from pathlib import Path

import numpy as np
from elastic_marks import agreement, anywhere, at_singular_points, by_hand

from fpstation import load
from fpstation.batch.recipe import ScoringRecipe
from fpstation.batch.scoring import BatchPlan, Watch
from fpstation.core import Configuration, Settings
from fpstation.fitting.elastic import START
from fpstation.formats import write
from fpstation.inference.screening import PrintSet, Screen
from fpstation.validation.two_lists import TwoLists, read_lists

Rows = list[dict[str, str]]
#: The sizes of the marks that are cut here, from the least to the most, evenly on a log scale.
SIZES = (5, 80)
#: Small marks are where the model errs, so each finger gives several more, of these sizes.
SMALL_MARKS, SMALL_SIZES = 5, (5, 12)
SAME_FINGER = 10.0
#: Each weighted list of pairs: its kinds of mark, its kinds of print, and its sample of non-mates.
SAMPLES = {
    "inked": (["inked"], ["inked"], 5_000),
    "rolled": (["rolled"], ["rolled"], 5_000),
    "small-inked": (["small-inked"], ["inked"], 10_000),
    "small-rolled": (["small-rolled"], ["rolled"], 10_000),
    "cut": (["cut"], ["inked", "rolled", "single"], 3_000),
    "hand": (["hand"], ["inked", "rolled", "single"], 4_000),
    "core": (["core"], ["single"], 1_000),
    "delta": (["delta"], ["single"], 2_500),
}


def read(path: Path | str) -> Configuration:
    return Configuration.of(load(path))


def rows_of(path: Path) -> Rows:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def write_rows(path: Path, rows: Iterable[dict[str, str]]) -> Path:
    rows = list(rows)
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0] | rows[-1])
        writer.writeheader()
        writer.writerows(rows)
    return path


def fold_of(row: dict[str, str], role: str) -> int:
    name = row.get(f"{role}_person") or row[f"{role}_finger"]
    return int(re.findall(r"\d+", name)[-1]) % 2


def shared_fingers(data: Path) -> dict[str, dict[str, str]]:
    """The row of `inked` for each finger of `rolled` that is on an inked card too.

    Neither source says that they overlap. Between whole prints, the screen gives 36 pairs 16 or
    more, and no other more than 7.
    """
    inked, rolled = (rows_of(data / kind / "index.csv") for kind in ("inked", "rolled"))
    prints, found = PrintSet.of(read(data / "rolled" / row["print"]) for row in rolled), {}
    for row in inked:
        scores = Screen(read(data / "inked" / row["print"])).scores(prints)
        found |= {rolled[i]["finger"]: row for i in np.flatnonzero(scores > SAME_FINGER)}
    return found


def cut_marks(data: Path, work: Path) -> None:
    """Write the marks, and a list `KIND-marks.csv` or `KIND-prints.csv` of each kind."""
    rng, lists, hand_mates = np.random.default_rng(2026), defaultdict(list), []
    (work / "marks").mkdir(parents=True, exist_ok=True)

    numbers, shared, others = count(), shared_fingers(data), []

    def size() -> int:
        return round(np.exp(rng.uniform(*np.log(SIZES))))

    def add(kind: str, role: str, path: Path, names: dict[str, str]) -> None:
        lists[f"{kind}-{role}s"].append({role: str(path)} | names)

    def add_cut(kind: str, mark: Configuration, names: dict[str, str]) -> None:
        write(mark.to_impression(), path := work / "marks" / f"{kind}-{next(numbers)}.csv", "csv")
        add(kind, "mark", path, names)

    for kind in ("inked", "rolled"):
        for row in rows_of(data / kind / "index.csv"):
            own = shared.get(row["finger"], row)
            person = f"inked-{own['person']}" if "person" in own else ""
            names = {"finger": own["finger"], "person": person}
            for role in ("print", "mark"):
                add(kind, role, data / kind / row[role], names)
            other = read(data / kind / row["other"])
            others.append((kind, other, names))
            add_cut("cut", anywhere(other, size(), rng), names)
            add_cut("hand", mark := by_hand(other, size(), rng), names)
            hand_mates.append((read(data / kind / row["print"]), mark))
    for path in sorted((data / "rolled" / "single").glob("*.csv")):
        names = {"finger": f"single-{path.stem}", "person": f"single-{path.stem.split('_')[0]}"}
        add("single", "print", path, names)
        whole, names = read(path), names | {"cut_from": str(path)}
        add_cut("single", (anywhere, by_hand)[rng.integers(2)](whole, size(), rng), names)
        for kind, mark in at_singular_points(whole, rng).items():
            add_cut(kind, mark, names)
    for kind, other, names in others:
        for small in rng.integers(*SMALL_SIZES, SMALL_MARKS, endpoint=True):
            add_cut(f"small-{kind}", anywhere(other, small, rng), names)
    for name, rows in lists.items():
        write_rows(work / f"{name}.csv", rows)
    print("Marks as if made by hand:", agreement(hand_mates[::2], START), flush=True)


def joined(work: Path, name: str, role: str, kinds: list[str]) -> Path:
    """One list of the marks, or of the prints, of these kinds."""
    rows = (row for kind in kinds for row in rows_of(work / f"{kind}-{role}.csv"))
    return write_rows(work / f"{name}-all-{role}.csv", rows)


def draw_pairs(work: Path, name: str, marks: list[str], prints: list[str], sample: int) -> Path:
    """Write the weighted list `NAME-pairs.csv`, which for cores and deltas has only strangers."""
    lists = joined(work, name, "marks", marks), joined(work, name, "prints", prints)
    plan, path = BatchPlan(recipe=ScoringRecipe(START, Settings())), work / f"{name}-pairs.csv"
    crossing = read_lists(TwoLists(*lists, sample), plan, Watch())
    crossing.write_pairs(path, work / "screenings", plan, Watch())
    if name in ("core", "delta"):
        write_rows(path, (r for r in rows_of(path) if r["print_person"] != r["mark_person"]))
    return path


def copy_pairs(data: Path, work: Path) -> None:
    """Copy the lists of `marks` and `noisy`, in which each pair stands for itself."""
    for name in ("marks", "noisy"):
        rows = [row | {"weight": "1"} for row in rows_of(data / name / "pairs.csv")]
        files = ({role: str(data / name / row[role]) for role in ("print", "mark")} for row in rows)
        write_rows(work / f"{name}-pairs.csv", map(dict.__or__, rows, files))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("work", type=Path, metavar="WORK")
    arguments = parser.parse_args()
    data, work = arguments.data.absolute(), arguments.work.absolute()
    cut_marks(data, work)
    copy_pairs(data, work)
    for name, recipe in SAMPLES.items():
        print(draw_pairs(work, name, *recipe), flush=True)


if __name__ == "__main__":
    main()
