"""How often does sound work show an amber caution?

python benchmarks/cautions.py DATA WORK [--no-images]

Each finger of DATA/inked gives a mark of 8 to 40 minutiae. It is locked, and compared once with ten
fingers as Compare All does it. For two marks in three, its own finger is among the ten. A mark
counts if any of its ten comparisons is amber. WORK keeps the cases, so a second run only counts.
"""

import argparse
import csv
from collections import Counter
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from fpstation import Impression, compare, load
from fpstation.case import Case, Role, cautions, edits, read_case, write_new_case
from fpstation.core.analysis import Analysis
from fpstation.core.models import ELASTIC, RIDGES

FEWEST, MOST = 8, 40
Row = dict[str, str]


def read(folder: Path, row: Row, role: str) -> Impression:
    image = row[f"{role}_image"]
    return load(folder / row[role], **{"image": folder / image, "ppi": 500} if image else {})


def mark_of(folder: Path, row: Row, random: np.random.Generator) -> Impression:
    """Half of the time the data's own small mark, if it is large enough. Else one is cut."""
    if len((mark := read(folder, row, "mark")).minutiae) >= FEWEST and random.random() < 0.5:
        return mark
    whole = read(folder, row, "other")
    count = round(FEWEST * (MOST / FEWEST) ** random.random())
    centre = whole.minutiae[random.integers(len(whole.minutiae))]
    nearest = sorted(whole.minutiae, key=lambda m: np.hypot(m.x - centre.x, m.y - centre.y))
    return replace(whole, minutiae=tuple(nearest[:count]))


def worked(marks: list[Impression], prints: list[Impression]) -> Case:
    case = Case()
    for mark in marks:
        case = case.after(added := edits.add_item(case, Role.MARK, mark))
        case = case.after(edits.lock(case, added.created[0]))
    card = [(replace(p, analysis=Analysis(position=n)), ()) for n, p in enumerate(prints, 1)]
    case = case.after(edits.add_subject(case, "S", None, card))
    for mark in case.marks:
        pairs = [case.inputs(mark.id, print.id) for print in case.prints]
        scores = [(inputs, compare(*case.impressions(inputs))) for inputs in pairs]
        case = case.after(edits.record_scores(case, scores))
        best = case.ranking(mark.id)[0].inputs
        model = RIDGES if best.mark.picture else ELASTIC
        options = {"model": model.name, "explain": True, "other_readings": True}
        result = compare(*case.impressions(best), **options)
        case = case.after(edits.record_run(case, best, [result]))
    return case


def make_cases(folder: Path, work: Path, images: bool) -> None:
    with (folder / "index.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    if not images:
        rows = [{key: "" if "image" in key else cell for key, cell in r.items()} for r in rows]
    for person, group in groupby(rows, lambda row: row["person"]):
        own, random = list(group), np.random.default_rng(int(person))
        others = [rows[n] for n in random.permutation(len(rows)) if rows[n] not in own]
        marks = [m for row in own if len((m := mark_of(folder, row, random)).minutiae) >= FEWEST]
        split = round(len(marks) * 2 / 3)
        for name, some, fingers in (
            ("mates", marks[:split], own + others),
            ("strangers", marks[split:], others),
        ):
            if not (path := work / f"{person}-{name}.fpcase").exists():
                write_new_case(path, worked(some, [read(folder, r, "print") for r in fingers[:10]]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--no-images", action="store_true", help="needs a WORK of its own")
    arguments = parser.parse_args()
    arguments.work.mkdir(parents=True, exist_ok=True)
    make_cases(arguments.data / "inked", arguments.work, not arguments.no_images)
    amber = [
        {c.code for p in case.prints for c in cautions(case, mark.id, p.id) if c.amber}
        for case in map(read_case, sorted(arguments.work.glob("*.fpcase")))
        for mark in case.marks
    ]
    print(f"Amber on {sum(map(bool, amber))} of {len(amber)} marks")
    for code, count in Counter(code for codes in amber for code in codes).most_common():
        print(f"  {code}: {count}")


if __name__ == "__main__":
    main()
