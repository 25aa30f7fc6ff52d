"""Makes the marks and the comparisons on which the ridges model is fitted and measured."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image
from tqdm import tqdm

from fpstation import load
from fpstation.core import Configuration, Impression, Settings
from fpstation.fitting.ridges import Truth, example_of
from fpstation.imaging.ridge_match.cutout import PicturedConfiguration
from fpstation.imaging.ridge_match.degrading import as_from_a_scene
from fpstation.inference.screening import PrintSet, Screen
from fpstation.models.elastic.parameters import ElasticParameters

KIND_NAMES = "Given marks", "Those, as from a scene", "Marks cut anywhere", "Those, as from a scene"
GIVEN, GIVEN_SPOILT, CUT, CUT_SPOILT = range(4)
_EXTRA_KINDS = (GIVEN_SPOILT, CUT, CUT_SPOILT)
_SIZES = (4, 60)  # of the cut marks, evenly on a log scale
QUICK = Settings(budget=4_000)
#: Each mark meets so many prints that screen best, and a sample of so many more.
TRAINING = 10, 6
_LABELS = "mark", "print", "kind", "count", "mark_person", "print_person"
LABEL = np.dtype([(name, "i4") for name in _LABELS])


class Finger(NamedTuple):
    person: int
    print: PicturedConfiguration
    mark: Impression
    other: Impression  # the whole impression that the mark was cut from


def read_fingers(data: Path) -> list[Finger]:
    folder = data / "inked"

    def read(row: dict[str, str], role: str) -> Impression:
        with Image.open(folder / row[f"{role}_image"]) as image:
            return replace(load(folder / row[role], ppi=500), image=np.asarray(image.convert("L")))

    with (folder / "index.csv").open(newline="") as file:
        return [
            Finger(
                int(row["person"]),
                PicturedConfiguration.of(read(row, "print"), "print"),
                read(row, "mark"),
                read(row, "other"),
            )
            for row in csv.DictReader(file)
        ]


def marks_of(finger: Finger, random: np.random.Generator) -> Iterator[tuple[int, Impression]]:
    yield GIVEN, finger.mark
    other, places = finger.other, Configuration.of(finger.other).r
    for kind in _EXTRA_KINDS:
        minutiae = finger.mark.minutiae
        if kind != GIVEN_SPOILT:
            size = round(np.exp(random.uniform(*np.log(_SIZES))))
            nearest = np.argsort(np.abs(places - random.choice(places)))[:size]
            minutiae = tuple(other.minutiae[row] for row in nearest)
        mark = replace(other, minutiae=minutiae)
        yield kind, mark if kind == CUT else as_from_a_scene(mark, random)


def chosen(
    fingers: Sequence[Finger], best: int, sample: int, kinds: int = 4
) -> Iterator[tuple[int, int, Impression, dict[int, float]]]:
    """The first so many kinds of mark of each finger, each with the weights of its prints.

    A mark meets its mate, the `best` other prints by the screen, and a weighted `sample` of the
    rest.
    """
    prints = PrintSet.of([finger.print for finger in fingers])
    for i, finger in enumerate(tqdm(fingers, "Fingers", mininterval=30)):
        random = np.random.default_rng([2026, i])
        for kind, mark in list(islice(marks_of(finger, random), kinds)):
            scores = Screen(Configuration.of(mark)).scores(prints)
            ranked = [j for j in np.argsort(-scores, kind="stable") if j != i]
            rest = random.permutation(ranked[best:])
            weights = dict.fromkeys([i, *ranked[:best]], 1.0)
            yield (
                i,
                kind,
                mark,
                weights | {j: len(rest) / len(rest[:sample]) for j in rest[:sample]},
            )


def comparisons(
    fingers: Sequence[Finger], by_fold: Sequence[ElasticParameters], *choice: int
) -> tuple[np.ndarray, np.ndarray]:
    """Examples and their labels. A mark is weighed under the parameters at its person's fold."""
    examples, labels = [], []
    for i, kind, impression, weights in chosen(fingers, *choice):
        mark, person = PicturedConfiguration.of(impression), fingers[i].person
        for j, weight in weights.items():
            truth, parameters = Truth(i == j, weight), by_fold[person % 2]
            examples.append(example_of(fingers[j].print, mark, truth, parameters, QUICK))
            labels.append((i, j, kind, len(mark), person, fingers[j].person))
    return np.array(examples), np.array(labels, LABEL)
