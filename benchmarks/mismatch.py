"""How often true mates fall below 1/10, and how often strangers still reach 1/30.

    python benchmarks/mismatch.py atlas DATA            # writes the shipped atlas of flows
    python benchmarks/mismatch.py mates DATA [IMAGES]
    python benchmarks/mismatch.py strangers DATA IMAGES [--model ridges]
    python benchmarks/mismatch.py scenes DATA

IMAGES holds the pictures of DATA/rolled, in `single` and `double`. With it, `mates` uses the ridges
model. People are split by their numbers. The even ones fit the atlas, those that leave 1 on
division by 4 served to choose the thresholds, and those that leave 3 are measured here.
"""

import argparse
import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from scenes import scene
from scipy.ndimage import distance_transform_edt, gaussian_filter, map_coordinates

import fpstation
from fpstation import Impression
from fpstation.comparison.mismatch import mismatch_between
from fpstation.core import Configuration, Landmark
from fpstation.core.mismatch import FLOOR
from fpstation.core.resources import resource
from fpstation.fitting.flow_atlas import fit_atlas
from fpstation.imaging import wave_map
from fpstation.imaging.proposals import propose
from fpstation.models.flow_atlas import packed

KINDS = 16
RANDOM = np.random.default_rng(0)
Files = tuple[Path, Path | None]


def person(path: Path) -> int:
    return int(re.search(r"\d+", path.stem)[0])


def rolled(arguments: argparse.Namespace, folder: str) -> list[Files]:
    found = []
    for path in sorted((arguments.data / "rolled" / folder).glob("*.csv")):
        image = arguments.images and next((arguments.images / folder).glob(f"{path.stem}.*"))
        found += [(path, image)] * (person(path) % 4 == arguments.people)
    return found


def twice(arguments: argparse.Namespace) -> Iterator[tuple[Files, Files]]:
    """Two impressions of each finger, rolled and then plain."""
    both = rolled(arguments, "double")
    yield from zip(both[::2], both[1::2], strict=True)
    folder = arguments.data / "inked"
    with (folder / "index.csv").open() as index:
        for row in csv.DictReader(index):
            if int(row["person"]) % 4 == arguments.people:
                yield tuple(
                    (folder / row[k], folder / row[f"{k}_image"]) for k in ("print", "other")
                )


def load(files: Files, pictured: bool) -> Impression:
    return fpstation.load(files[0], image=files[1] if pictured else None, ppi=500)


def places(impression: Impression) -> np.ndarray:
    return np.array([complex(m.x, m.y) for m in impression.minutiae])


def part(whole: Impression, kept: np.ndarray) -> Impression:
    """Those minutiae. The image is blank wherever the nearest minutia is one that was cut away."""
    image = whole.image
    if image is not None:
        seeds = np.zeros(image.shape[:2], int)
        x, y = np.rint([places(whole).real, places(whole).imag]).astype(int)
        seeds[y.clip(0, len(image) - 1), x.clip(0, image.shape[1] - 1)] = 1 + kept
        nearest = distance_transform_edt(seeds == 0, return_distances=False, return_indices=True)
        image = np.where(seeds[tuple(nearest)] == 2, image, np.uint8(np.quantile(image, 0.9)))
    minutiae = [m for m, keep in zip(whole.minutiae, kept, strict=True) if keep]
    return replace(whole, minutiae=minutiae, image=image)


def around(whole: Impression, centre: complex, size: int) -> Impression:
    """The nearest minutiae. Half of the marks that have no image are perturbed as if by hand."""
    mark = part(whole, np.abs(places(whole) - centre).argsort().argsort() < size)
    if mark.image is not None or RANDOM.random() < 0.5:
        return mark
    noise = RANDOM.normal(size=(len(mark.minutiae), 3)) * (2.7, 2.7, 6)
    moved = zip(mark.minutiae, noise, strict=True)
    return replace(
        mark,
        minutiae=[replace(m, x=m.x + x, y=m.y + y, angle=m.angle + a) for m, (x, y, a) in moved],
    )


def any_size(most: int) -> int:
    return min(round(np.exp(RANDOM.uniform(np.log(6), np.log(50)))), most)


def reported(print: Impression, mark: Impression) -> float:
    """The calibrated figure, or the floor if it is not earned, which spares the comparison."""
    pictured = print.image is not None and mark.image is not None
    if not mismatch_between(print, mark, pictured).earned:
        return FLOOR
    model = "ridges" if pictured else "elastic"
    return fpstation.compare(print, mark, model=model, budget=4000).calibrated_log10_lr


def missing_places(
    print: Impression, other: Impression, repeats: int
) -> Iterator[tuple[str, Impression, Impression]]:
    bare = (replace(each, image=None) for each in (print, other))
    whole = fpstation.compare(*bare, budget=1000)
    if whole.log10_lr < 5:  # Without a sure alignment, the mark's place on the print is unknown.
        return
    on_print = places(print)
    for _ in range(repeats):
        mark = around(other, RANDOM.choice(places(other)), any_size(len(other.minutiae)))
        laid = whole.alignment.to_print([(m.x, m.y) for m in mark.minutiae]) @ [1, 1j]
        away = (laid.mean() - on_print.mean()) / abs(laid.mean() - on_print.mean())
        for kind, kept in (
            ("the print whole", np.ones(len(on_print), bool)),
            ("the print cut short of the mark", (on_print / away).real < (laid / away).real.min()),
            ("a hole where the mark lies", np.abs(on_print[:, None] - laid).min(axis=1) > 28),
        ):
            if kept.sum() >= 8:
                yield kind, print if kept.all() else part(print, kept), mark


def second_joint(whole: Impression) -> Iterator[tuple[str, Impression, Impression]]:
    """A fingertip's minutiae seldom reach 22 mm below the topmost. What lies lower is the joint."""
    y = places(whole).imag
    if np.ptp(y) > 520 and (low := y > y.min() + 430).sum() >= 6 and (~low).sum() >= 8:
        joint = part(whole, low)
        mark = around(joint, RANDOM.choice(places(joint)), RANDOM.integers(6, 50))
        yield "a mark from the second joint", part(whole, ~low), mark


def mates(arguments: argparse.Namespace) -> None:
    pictured = arguments.images is not None

    def cases() -> Iterator[tuple[str, Impression, Impression]]:
        for both in twice(arguments):
            yield from missing_places(*(load(f, pictured) for f in both), 1 if pictured else 6)
        for files in rolled(arguments, "single")[:: 2 if pictured else 1]:
            for _ in range(1 if pictured else 2):
                yield from second_joint(load(files, pictured))

    tell("below 1/10", ((kind, reported(*pair) < FLOOR) for kind, *pair in cases()))


def cores_in_image(impression: Impression) -> list[complex]:
    """Places that clear ridges turn round, found in the image alone, and not by the atlas."""
    nodes, origin = wave_map.WaveMap.of_print(impression)
    nodes = nodes[::2, ::2].astype(float)
    across = np.angle(nodes[..., wave_map.ACROSS_X] + 1j * nodes[..., wave_map.ACROSS_Y])
    flow = gaussian_filter(np.exp(2j * across) * nodes[..., wave_map.READABLE] / 127, 1.5)
    corners = flow[:-1, :-1], flow[:-1, 1:], flow[1:, 1:], flow[1:, :-1]
    turned = sum(np.angle(corners[side] * corners[side - 1].conj()) for side in range(4))
    found = []
    for row, column in np.argwhere(turned > np.pi) + 0.5:
        ring = column + 1j * row + 5 * np.exp(2j * np.pi * np.arange(24) / 24)
        round_it = map_coordinates(flow, [ring.imag, ring.real], order=1)
        if np.abs(round_it).min() > 0.3 and np.angle(round_it / np.roll(round_it, 1)).sum() > np.pi:
            found.append((origin + 2 * wave_map.STEP * ring.mean()).conjugate())
    return found


def strangers(arguments: argparse.Namespace) -> None:
    pictured, prints = arguments.model == "ridges", rolled(arguments, "single")

    def cases() -> Iterator[tuple[str, Impression]]:
        for _, files in twice(arguments):
            whole = load(files, True)
            cores = cores_in_image(whole)
            whole = whole if pictured else replace(whole, image=None)
            for x_y in cores[:1]:
                mark = around(
                    whole, x_y + RANDOM.normal(0, 15, 2) @ [1, 1j], RANDOM.integers(10, 26)
                )
                yield "a clear core, 10 to 25 minutiae", mark
                core = Landmark("core", x_y.real, x_y.imag)
                yield "the same, with the core marked", replace(mark, landmarks=[core])
            if len(whole.minutiae) >= 35:
                centre = RANDOM.choice(places(whole))
                yield (
                    "35 or more minutiae, anywhere",
                    around(whole, centre, RANDOM.integers(35, 61)),
                )

    def reaches(mark: Impression) -> bool:
        print = load(prints[RANDOM.integers(len(prints))], pictured)
        return reported(print, mark) <= -np.log10(30)

    repeats = range(1 if pictured else 3)
    tell("at 1/30 or below", ((kind, reaches(mark)) for kind, mark in cases() for _ in repeats))


def scenes(arguments: argparse.Namespace) -> None:
    def cases() -> Iterator[tuple[str, Impression, Impression]]:
        fingers = [both for both in twice(arguments) if "inked" in both[0][0].parts]
        for number, (print, other) in enumerate(fingers):
            smears = [load(fingers[number - step][1], True) for step in (20, 40)]
            photograph = Impression(ppi=500, image=scene(load(other, True), smears, RANDOM))
            if len(proposed := propose(photograph)) < 3:
                continue
            unlabelled = [replace(m, unchecked=False) for m in proposed]
            for kind, minutiae in (("as proposed", proposed), ("label lost", unlabelled)):
                mark = replace(photograph, minutiae=minutiae)
                yield f"{kind}, ridges", load(print, True), mark
                yield f"{kind}, elastic", load(print, False), replace(mark, image=None)

    tell("below 1/10", ((kind, reported(*pair) < FLOOR) for kind, *pair in cases()))


def tell(event: str, outcomes: Iterator[tuple[str, bool]]) -> None:
    counts = Counter(outcomes)
    for kind in dict.fromkeys(kind for kind, _ in counts):
        some, every = counts[kind, True], counts[kind, True] + counts[kind, False]
        print(f"{kind}: {some} of {every} {event} ({some / every:.1%})")


def atlas(arguments: argparse.Namespace) -> None:
    paths = sorted((arguments.data / "rolled").glob("[sd]*/*.csv"))
    prints = [Configuration.of(fpstation.load(path)) for path in paths if person(path) % 2 == 0]
    means = fit_atlas(full := [print for print in prints if len(print) >= 40], KINDS)
    np.save(resource("parameters", "flow-atlas.npy"), packed(means))
    print(f"Fitted on {len(full)} prints.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    tasks = {task.__name__: task for task in (atlas, mates, strangers, scenes)}
    parser.add_argument("task", choices=tasks)
    parser.add_argument("data", type=Path)
    parser.add_argument("images", type=Path, nargs="?")
    parser.add_argument("--model", default="elastic", choices=("elastic", "ridges"))
    parser.add_argument("--people", type=int, default=3, choices=(1, 3))
    arguments = parser.parse_args()
    tasks[arguments.task](arguments)
