"""Prepares the marks and the lists, with images, on which the ridges model is calibrated.

python benchmarks/ridges_data.py DATA IMAGES WORK

IMAGES holds single/ and double/, with the image of each file in those folders of DATA/rolled.
WORK gets marks.csv and prints.csv, to be crossed; small-pairs.csv; and the marks that are cut here.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from elastic_data import SMALL_SIZES, Rows, rows_of, shared_fingers, write_rows
from elastic_marks import MOST_OMITTED, misplaced
from PIL import Image
from tqdm import tqdm

from fpstation import Impression, Minutia, compare, load
from fpstation.batch.recipe import ScoringRecipe
from fpstation.batch.scoring import BatchPlan, Watch
from fpstation.core import STANDARD_PPI, Configuration, Settings
from fpstation.formats import write
from fpstation.imaging.ridge_match.degrading import degraded_at_random, stretched
from fpstation.models.parameter_file import default_parameters
from fpstation.models.singularities import singular_points
from fpstation.validation.two_lists import TwoLists, read_lists

#: Clean marks have from the least to the most minutiae, evenly on a log scale. Those as from a
#: scene have this median, and this standard deviation of the logarithm.
SIZES, SCENE_SIZE, SCENE_SPREAD = (3, 80), 13, 0.55
#: With these, and two impressions' own differences, marks fit their prints as examiners' pairs do
#: in NIST SD302. `stretch_of` measures that. SCALE is a median and a deviation of the logarithm.
SCALE, SHEAR, BEND, WAVE, INVENTED = (1.025, 0.042), 0.025, 2.3, 0.012, 0.12
#: Each inked finger gives so many more small, clean marks, with this sample of non-mates in all.
#: Without them, the Cllr of inked marks is a sixth higher, though that of degraded marks is lower.
SMALL_MARKS, SMALL_SAMPLE = 8, 2_000
_MM_A_PIXEL = 25.4 / STANDARD_PPI


def nearest(whole: Impression, centre: complex, size: int) -> np.ndarray:
    return np.argsort(np.abs(Configuration.of(whole).r - centre))[:size]


def part(whole: Impression, rows: np.ndarray) -> Impression:
    return replace(whole, minutiae=tuple(whole.minutiae[row] for row in rows))


def from_a_scene(
    whole: Impression, centre: complex, rng: np.random.Generator
) -> tuple[Impression, np.ndarray]:
    """A mark stretched, marked as if by hand and degraded, and its true minutiae's rows."""
    size = round(np.clip(SCENE_SIZE * np.exp(SCENE_SPREAD * rng.normal()), *SIZES))
    seen = nearest(whole, centre, round(size / (1 - rng.uniform(0, MOST_OMITTED))))
    rows = rng.permutation(seen)[:size]
    turn = SCALE[0] * np.exp(2j * np.pi * rng.random() + SCALE[1] * rng.normal())
    strain = rng.normal(size=(3, 2)) @ [1, 1j] * [SHEAR, BEND, WAVE]
    mark = stretched(part(whole, rows), turn, *strain)
    marked, false = misplaced(Configuration.of(mark), rng, INVENTED)
    minutiae = tuple(
        Minutia(z.real, -z.imag, m.angle, m.type)
        for z, m in zip(marked.r, marked.to_impression().minutiae, strict=True)
    )
    return degraded_at_random(replace(mark, minutiae=minutiae), rng), np.where(false, -1, rows)


def anywhere(whole: Impression, rng: np.random.Generator) -> complex:
    places = Configuration.of(whole).r
    return rng.choice(places) * 0.8 + places.mean() * 0.2


def marks_of(whole: Impression, rng: np.random.Generator) -> Iterator[tuple[str, Impression]]:
    """A clean mark, one as from a scene, and one such at a core or delta, where strangers agree."""
    size = round(np.exp(rng.uniform(*np.log(SIZES))))
    yield "cut", part(whole, nearest(whole, anywhere(whole, rng), size))
    yield "scene", from_a_scene(whole, anywhere(whole, rng), rng)[0]
    if len(places := singular_points(Configuration.of(whole))):
        yield "singular", from_a_scene(whole, rng.choice(places), rng)[0]


def stretch_of(fingers: list[tuple[Impression, Impression]]) -> str:
    """How marks as from a scene fit their prints, by the pairs of the two whole impressions."""
    rng, gaps, scales, counts = np.random.default_rng(302), [], [], []
    for print_, whole in fingers:
        matching = compare(print_, whole, calibration=None, budget=1000).matching
        partners = {pair.mark: pair.print for pair in matching}
        for _ in range(4):
            mark, rows = from_a_scene(whole, anywhere(whole, rng), rng)
            paired = [i for i, row in enumerate(rows) if row in partners]
            ours = Configuration.of(mark).r[paired]
            theirs = Configuration.of(print_).r[[partners[row] for row in rows[paired]]]
            counts.append((len(rows), len(paired)))
            if len(paired) >= 3:
                design = np.column_stack([ours, np.ones(len(ours))])
                fit = np.linalg.lstsq(design, theirs)[0]
                gaps += (np.abs(design @ fit - theirs) * _MM_A_PIXEL).tolist()
                scales.append(abs(fit[0]))
    median, ninetieth = np.quantile(gaps, [0.5, 0.9])
    least, most = np.quantile(scales, [0.05, 0.95])
    size, pairs = np.median(counts, axis=0)
    return (
        f"a residual of {median:.2f} mm at the median and {ninetieth:.2f} at the 90th centile; "
        f"nine scales in ten from {least:.2f} to {most:.2f}; "
        f"a median of {size:g} minutiae, {pairs:g} paired"
    )


def fingers_of(data: Path, images: Path) -> Iterator[dict[str, str]]:
    """Each finger with two impressions: its set, its names, and the paths of its files."""
    shared = shared_fingers(data)
    for kind in ("inked", "rolled"):
        for row in rows_of(data / kind / "index.csv"):
            own = shared.get(row["finger"], row)
            files = {name: data / kind / row[name] for name in ("print", "mark", "other")}
            for name, role in (("print", "print"), ("other", "other"), ("mark", "other")):
                files[f"{name}_image"] = (
                    data / kind / row[f"{name}_image"]
                    if kind == "inked"
                    else (images / row[role]).with_suffix(".png")
                )
            person = f"inked-{own['person']}" if "person" in own else ""
            names = {"set": kind, "finger": own["finger"], "person": person}
            yield names | {name: str(path) for name, path in files.items()}


def pictured(finger: dict[str, str], role: str) -> Impression:
    with Image.open(finger[f"{role}_image"]) as image:
        return replace(load(finger[role], ppi=STANDARD_PPI), image=np.asarray(image.convert("L")))


def listed(role: str, table: object, image: object, names: dict[str, str]) -> dict[str, str]:
    files = {role: str(table), f"{role}_image": str(image), f"{role}_ppi": f"{STANDARD_PPI:g}"}
    return files | {name: names[name] for name in ("finger", "person", "set")}


def write_marks(fingers: Rows, folder: Path) -> Iterator[dict[str, str]]:
    folder.mkdir(parents=True, exist_ok=True)
    for number, finger in enumerate(tqdm(fingers, "Fingers", mininterval=30)):
        yield listed("mark", finger["mark"], finger["mark_image"], finger)
        for kind, mark in marks_of(pictured(finger, "other"), np.random.default_rng([21, number])):
            table, image = folder / f"{kind}-{number}.csv", Path(finger["other_image"])
            write(replace(mark, image=None), table, "csv")
            if kind != "cut":
                Image.fromarray(mark.image).save(image := table.with_suffix(".png"))
            yield listed("mark", table, image, finger | {"set": f"{finger['set']}-{kind}"})


def write_small_pairs(fingers: Rows, work: Path) -> None:
    """The small marks against their fingers' prints, as `validate`'s first pass draws them."""
    marks = []
    for number, finger in enumerate(fingers):
        rng, whole = np.random.default_rng([22, number]), load(finger["other"], ppi=STANDARD_PPI)
        for k, size in enumerate(rng.integers(*SMALL_SIZES, SMALL_MARKS, endpoint=True)):
            table = work / "marks" / f"small-{number}-{k}.csv"
            write(part(whole, nearest(whole, anywhere(whole, rng), size)), table, "csv")
            marks.append(listed("mark", table, finger["other_image"], finger | {"set": "small"}))
    prints = (listed("print", each["print"], each["print_image"], each) for each in fingers)
    lists = write_rows(work / "small-marks.csv", marks), write_rows(work / "inked.csv", prints)
    plan = BatchPlan(recipe=ScoringRecipe(default_parameters("ridges"), Settings(model="ridges")))
    crossing = read_lists(TwoLists(*lists, SMALL_SAMPLE), plan, Watch())
    crossing.write_pairs(work / "small-pairs.csv", work / "screenings", plan, Watch())


def prints_of(fingers: Rows, data: Path, images: Path) -> Iterator[dict[str, str]]:
    yield from (listed("print", each["print"], each["print_image"], each) for each in fingers)
    for table in sorted((data / "rolled" / "single").glob("*.csv")):
        person = table.stem.split("_")[0]
        names = {"finger": f"single-{table.stem}", "person": f"single-{person}", "set": "single"}
        yield listed("print", table, images / "single" / f"{table.stem}.wsq", names)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name in ("data", "images", "work"):
        parser.add_argument(name, type=lambda path: Path(path).absolute(), metavar=name.upper())
    arguments = parser.parse_args()
    data, images, work = arguments.data, arguments.images, arguments.work
    fingers = list(fingers_of(data, images))
    some = [(pictured(each, "print"), pictured(each, "other")) for each in fingers[::6]]
    print("Marks as from a scene:", stretch_of(some), flush=True)
    write_rows(work / "marks.csv", write_marks(fingers, work / "marks"))
    write_rows(work / "prints.csv", prints_of(fingers, data, images))
    write_small_pairs([each for each in fingers if each["set"] == "inked"], work)


if __name__ == "__main__":
    main()
