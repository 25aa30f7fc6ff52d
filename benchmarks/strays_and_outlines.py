"""Does a comparison weigh the right skin: the print's own impression, and the mark's own ridges?

python benchmarks/strays_and_outlines.py {strays,outlines} DATA IMAGES

IMAGES holds single/ and double/, with the image of each file in those folders of DATA/rolled. Only
people and fingers of odd number are used: the signs of a stray were fitted on the even ones.
"""

import argparse
import csv
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, permutations
from pathlib import Path

import numpy as np
from degradation import KINDS, degraded
from PIL import Image, ImageDraw
from scipy.spatial import ConvexHull

from fpstation import Impression, compare, load
from fpstation.comparison.notices import about_agreement
from fpstation.comparison.strays import OwnImpression
from fpstation.core import Configuration
from fpstation.imaging.ink import Ink
from fpstation.imaging.ridge_match.degrading import as_from_a_scene
from fpstation.inference.screening import PrintSet, Screen

#: A finger's print, its small mark, and the whole impression that the mark was cut from.
Finger = tuple[Impression, Impression, Impression]
COMPOSED, SCENES, SCENE_SIDE = 150, 60, 768


def pictured(table: Path, image: Path) -> Impression:
    return replace(load(table, ppi=500), image=load(image).image)


def read_fingers(folder: Path, images: Path | None = None) -> Iterator[Finger]:
    with (folder / "index.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        if int(row.get("person") or row["finger"][1:]) % 2:
            print_, other = (
                pictured(
                    folder / row[role],
                    (images / row[role]).with_suffix(".png")
                    if images
                    else folder / row[f"{role}_image"],
                )
                for role in ("print", "other")
            )
            yield print_, load(folder / row["mark"], ppi=500), other


def places(impression: Impression) -> np.ndarray:
    return np.array([(m.x, m.y) for m in impression.minutiae])


def noticed(print_: Impression, mark: Impression) -> tuple[float, bool, bool]:
    """The raw figure, and whether `other_finger` arises without the print's image and with it."""
    result = compare(replace(print_, image=None), replace(mark, image=None), budget=4000)
    seen = replace(result, notices=tuple(about_agreement(print_, mark, result)))
    return result.log10_lr, result.on_stray, seen.on_stray


def tell(what: str, found: list[tuple[float, bool, bool]]) -> None:
    _, bare, seen = np.sum(found, axis=0)
    print(f"{what}: {len(found)}; noticed by minutiae {bare:.0f}, with the image {seen:.0f}")


def with_stray(
    box: Impression, guest: Impression, below: bool, random: np.random.Generator
) -> Impression | None:
    """The guest reaches in from below or from a side. None if it shows little or covers much."""
    (left, top), (right, _) = places(guest).min(axis=0), places(guest).max(axis=0)
    if below:
        shift = random.uniform(-150, box.width - 150), box.height - random.uniform(100, 340) - top
    else:
        depth = random.uniform(80, 240)
        shift = random.choice([depth - right, box.width - depth - left]), random.uniform(0, 200)
    shift = np.rint(shift).astype(int)

    def inked(impression: Impression, points: np.ndarray) -> np.ndarray:
        return inside(impression, points) & Ink(impression).at(points @ [1, -1j])

    shown = inside(box, moved := places(guest) + shift)
    covered = inked(box, moved)
    if (shown & ~covered).sum() < max(8, 3 * covered.sum()):
        return None
    # Where two impressions cross, an extractor finds the minutiae of neither.
    crossed = inked(guest, places(box) - shift)
    minutiae = [m for m, lost in zip(box.minutiae, crossed, strict=True) if not lost]
    for row in np.flatnonzero(shown & ~covered):
        minutiae.append(replace(guest.minutiae[row], x=moved[row, 0], y=moved[row, 1]))
    layer = Image.new("F", (box.width, box.height), 1.0)
    tones = np.minimum(guest.image / np.quantile(guest.image, 0.95), 1).astype(np.float32)
    layer.paste(Image.fromarray(tones), shift.tolist())
    return replace(box, minutiae=minutiae, image=(box.image * np.asarray(layer)).astype(np.uint8))


def inside(impression: Impression, points: np.ndarray) -> np.ndarray:
    return ((points >= 0) & (points < (impression.width, impression.height))).all(axis=1)


def strays(data: Path, images: Path) -> None:
    plain, rolled = [*read_fingers(data / "inked")], [*read_fingers(data / "rolled", images)]
    for name, fingers in (("inked", plain), ("rolled", rolled)):
        tell(f"Mates, {name}", [noticed(p, mark) for p, *marks in fingers for mark in marks])

    tables = sorted(p for p in (data / "rolled/single").glob("*.csv") if int(p.stem[:3]) % 2)
    boxes = {p.stem: pictured(p, images / "single" / f"{p.stem}.wsq") for p in tables}
    # These boxes have second joints, but no mates. Each minutia and its nine nearest stand for one.
    for name, image in (("by minutiae", False), ("with the image", True)):
        shares = {}
        for label, box in boxes.items():
            own = OwnImpression(box if image else replace(box, image=None))
            r = places(box) @ [1, 1j]
            nearest = np.abs(r[:, None] - r).argsort(axis=1)[:, :10]
            shares[label] = np.mean([own.misses(rows) for rows in nearest])
        print(f"Places on a stray in {len(boxes)} boxes, {name}: {np.mean([*shares.values()]):.2%}")
        print("   ", *(label for label, share in shares.items() if share))

    for _, labels in groupby(boxes, lambda label: label[:3]):
        card = {label: Configuration.of(boxes[label]) for label in labels}
        prints = PrintSet.of([*card.values()])
        scores = {m: dict(zip(card, Screen(card[m]).scores(prints), strict=True)) for m in card}
        for mark, box in permutations(card, 2):
            if scores[mark][box] > 6:
                print(f"Two fingers of a card, {mark} on {box}:", noticed(boxes[box], boxes[mark]))

    random, hosts = np.random.default_rng(2026), [*boxes.values()]
    for name, fingers in (("plain, from below", plain), ("rolled, from a side", rolled)):
        hits = []
        while len(hits) < COMPOSED:
            guest, _, mate = fingers[random.integers(len(fingers))]
            box = with_stray(hosts[random.integers(len(hosts))], guest, fingers is plain, random)
            if box and (found := noticed(box, mate))[0] > 2:
                hits.append(found)
        tell(f"Hits on composed strays, {name}", hits)


def widened(points: np.ndarray, margin: float) -> np.ndarray:
    circle = margin * np.exp(2j * np.pi * np.arange(16) / 16).view(float).reshape(-1, 2)
    around = (points[:, None] + circle).reshape(-1, 2)
    return around[ConvexHull(around).vertices]


def boxed(points: np.ndarray, margin: float) -> np.ndarray:
    (left, top), (right, bottom) = points.min(axis=0) - margin, points.max(axis=0) + margin
    return np.array([(left, top), (right, top), (right, bottom), (left, bottom)])


def in_a_scene(
    whole: Impression, others: list[Impression], random: np.random.Generator
) -> tuple[Impression, np.ndarray]:
    """A mark marked as if by hand, among other people's ridges and clutter, and its true edge."""
    r = places(whole) @ [1, 1j]
    rows = np.abs(r - random.choice(r)).argsort()[: random.integers(6, 25)]
    mark = as_from_a_scene(replace(whole, minutiae=[whole.minutiae[i] for i in rows]), random)
    scene, half = Image.new("L", (SCENE_SIDE, SCENE_SIDE)), SCENE_SIDE // 2
    for n, other in enumerate(others):
        smear = Image.fromarray(other.image).rotate(
            random.uniform(0, 360), Image.Resampling.BICUBIC
        )
        scene.paste(smear.crop((64, 64, 64 + half, 64 + half)), (n % 2 * half, n // 2 * half))
    cluttered = degraded(np.asarray(scene), random.choice(KINDS), 0.5 * random.uniform(), random)
    edge, shown = widened(places(mark), random.uniform(12, 50)), Image.new("1", mark.image.shape)
    ImageDraw.Draw(shown).polygon(edge.ravel().tolist(), fill=1)
    scene, shift = Image.fromarray(cluttered), half - mark.width // 2
    scene.paste(Image.fromarray(mark.image), (shift, shift), shown)
    minutiae = [replace(m, x=m.x + shift, y=m.y + shift) for m in mark.minutiae]
    return Impression(minutiae, 500, image=np.asarray(scene)), edge + shift


def outlines(data: Path, images: Path) -> None:
    fingers, random = [*read_fingers(data / "inked")], np.random.default_rng(2026)
    smears = [finger[0] for finger in read_fingers(data / "rolled", images)]
    prints = PrintSet.of([Configuration.of(finger[0]) for finger in fingers])
    added = defaultdict(list)
    for own in random.permutation(len(fingers))[:SCENES]:
        others = [smears[n] for n in random.integers(len(smears), size=4)]
        mark, edge = in_a_scene(fingers[own][2], others, random)
        ranked = np.argsort(-Screen(Configuration.of(mark)).scores(prints))
        regions = {
            "none": (),
            "whole photograph": boxed(np.array([(0, 0), (SCENE_SIDE, SCENE_SIDE)]), 0),
            "wide margin": widened(edge, 60),
            "box": boxed(edge, 15),
            "tight": edge,
        }
        for name, region in regions.items():
            outlined = replace(mark, region=region)
            strangers = ranked[ranked != own][:3] if name in ("none", "tight") else ()
            for n in (own, *strangers):
                for revision in (2, 3) if n == own else (3,):
                    options = {"model": "ridges", "revision": revision, "budget": 4000}
                    result = compare(fingers[n][0], outlined, **options)
                    added["Mates" if n == own else "Non-mates", revision, name].append(
                        result.by_ridges
                    )
    for (kind, revision, name), figures in sorted(added.items()):
        change = np.subtract(figures, added[kind, revision, "none"])
        print(
            f"{kind}, revision {revision}, {name}: the ridges add {np.mean(figures):.2f}, at most "
            f"{max(figures):.2f}; against no outline {change.min():+.2f} to {change.max():+.2f}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("strays", "outlines"))
    parser.add_argument("data", type=Path)
    parser.add_argument("images", type=Path)
    arguments = parser.parse_args()
    (strays if arguments.what == "strays" else outlines)(arguments.data, arguments.images)


if __name__ == "__main__":
    main()
