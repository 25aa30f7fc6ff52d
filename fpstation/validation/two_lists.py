"""A list of marks and a list of prints, turned into a weighted list of pairs."""

import hashlib
import sqlite3
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fpstation.batch.output import writing_table
from fpstation.batch.pair_list import LIST_COLUMNS, PPI_WORDS, ROLES, PairFiles, Side
from fpstation.batch.scoring import BatchPlan, Watch
from fpstation.core import Configuration, Impression, InputError
from fpstation.core.cores import cores
from fpstation.core.models import MODELS
from fpstation.core.output_guard import NamedInput
from fpstation.core.version import __version__
from fpstation.formats.errors import quoted, within
from fpstation.formats.tables.table import Row, open_table
from fpstation.validation.known_pairs import name_in

USUAL_SAMPLE, LEAST_SAMPLE = 50_000, 100
_LISTED_ERRORS = 5
_DETAILS = ("finger", "person", "ppi", "impression", "image")
_HEADER = (
    *(column for role in ROLES for column in (role, *(f"{role}_{name}" for name in _DETAILS))),
    *("mated", "weight", "chance"),
)


@dataclass(frozen=True)
class TwoLists:
    """Every mark against every print. All mates are weighed, and about `sample` non-mates."""

    marks: Path
    prints: Path
    sample: int = USUAL_SAMPLE

    def __post_init__(self) -> None:
        check_sample(self.sample)


def check_sample(sample: int) -> None:
    if sample < LEAST_SAMPLE:
        raise InputError(f"The sample must hold at least {LEAST_SAMPLE} non-mates.")


class Listed(NamedTuple):
    """A print or a mark: its cells for the list of pairs, and its minutiae.

    `cut_from` is the file of the print that a mark was cut from, if any. That pair is left out.
    """

    cells: tuple[str, ...]
    finger: str
    side: Side
    cut_from: str


def _minutiae_of(side: Side) -> Side:
    """Without any image: all sides are held at once, and the first pass needs none."""
    found = side.configuration
    return side._replace(configuration=Configuration(found.r, found.s, found.t), skin=None)


@dataclass(frozen=True, kw_only=True)
class Crossing:
    """Marks and prints that are ready to be crossed, and what there is to say of their reading.

    `inputs` are the files that were read. `held` has those impressions that are in no file of
    their own, by their first cell.
    """

    marks: list[Listed]
    prints: list[Listed]
    sample: int
    inputs: list[NamedInput]
    cautions: list[str]
    remarks: list[str]
    held: dict[str, Impression] | None = None

    def write_pairs(self, path: Path, screenings: Path, plan: BatchPlan, watch: Watch) -> None:
        """`screenings` keeps the first pass, so that an interrupted run need not repeat it."""
        fingers = np.array([print.finger for print in self.prints])
        files = np.array([print.cells[0] for print in self.prints])
        with open_first_pass(screenings, [print.side for print in self.prints]) as first:
            threads = cores(plan.jobs)
            first.screen([mark.side for mark in self.marks], threads, watch)
            counts = np.zeros(LEVELS)
            for mark in self.marks:
                counts += np.bincount(first.levels(mark.side)[fingers != mark.finger], None, LEVELS)
            by_level = chances_by_level(counts, self.sample)
            random = np.random.default_rng(plan.recipe.settings.seed)
            drawn: list[tuple[int, Listed, int, str, str]] = []
            for done, mark in enumerate(self.marks):
                watch.step("Drawing the sample", done, len(self.marks))
                mated, chances = fingers == mark.finger, by_level[first.levels(mark.side)]
                weights = np.where(mated, 1.0, 1 / chances)
                chosen = (random.random(len(weights)) * weights < 1) & (files != mark.cut_from)
                drawn += [
                    (i, mark, int(mated[i]), f"{weights[i]:.7g}", f"{chances[i]:.4g}")
                    for i in np.flatnonzero(chosen).tolist()
                ]
        if MODELS[plan.recipe.settings.model].needs_images:
            # Reading a print's ridges costs several comparisons, and only the latest are kept.
            drawn.sort(key=lambda pair: pair[0])
        with writing_table(path, _HEADER) as add:
            add((*self.prints[i].cells, *mark.cells, *rest) for i, mark, *rest in drawn)
        watch.step("Drawing the sample", len(self.marks), len(self.marks))


def read_lists(lists: TwoLists, plan: BatchPlan, watch: Watch) -> Crossing:
    """Both lists and their files. A file that cannot be compared is left out."""
    reader = _ListReader(plan, watch)
    prints, marks = reader.read(lists.prints, "print"), reader.read(lists.marks, "mark")
    if not {print.finger for print in prints} & {mark.finger for mark in marks}:
        raise InputError(
            f"{lists.marks} and {lists.prints} name no finger in common, so there are no mates."
        )
    caution = (
        f"{len(reader.left_out):,} of the listed files could not be read, and are left out of "
        "every figure. If they are the harder ones, the figures are too good."
    )
    return Crossing(
        marks=marks,
        prints=prints,
        sample=lists.sample,
        inputs=reader.inputs,
        cautions=[caution] if reader.left_out else [],
        remarks=reader.notes + reader.left_out[:_LISTED_ERRORS],
    )


class _ListReader:
    def __init__(self, plan: BatchPlan, watch: Watch) -> None:
        self._files, self._watch = PairFiles(plan.reading), watch
        self._people: dict[str, str] = {}
        self.inputs: list[NamedInput] = []
        self.notes: list[str] = []
        self.left_out: list[str] = []

    def read(self, path: Path, role: str) -> list[Listed]:
        columns = {name: LIST_COLUMNS[name] for name in LIST_COLUMNS if name.startswith(role)}
        columns[role] = (*columns[role], "file", "path")
        columns[f"{role}_finger"] = ("finger", "finger id", *columns[f"{role}_finger"])
        columns[f"{role}_person"] = ("person", "person id", "subject", "donor")
        columns[f"{role}_ppi"] = (*PPI_WORDS, *columns[f"{role}_ppi"])
        columns["cut_from"] = ()
        found: dict[tuple[str, str], Listed] = {}
        self.inputs.append((f"the list of {role}s", path))
        with open_table(path, columns, (role, f"{role}_finger")) as table:
            self.notes += [f"{path}: {note}" for note in table.notes]
            for row in table:
                self._watch.step(f"Reading the {role}s", 0, 0)
                with within(row.place):
                    cells = self._cells(row, role)
                    cut_from = row["cut_from"] and str(row.path("cut_from").resolve())
                    if (key := (cells[0], row[f"{role}_impression"])) in found:
                        raise InputError(f"{quoted(row[role])} is listed twice.")
                try:
                    found[key] = Listed(
                        cells, cells[1], _minutiae_of(self._files.side(row, role)), cut_from
                    )
                except InputError as error:
                    self.left_out.append(f"{row.place}: {error}")
        if not found:
            cause = "".join(f" The last error: {error}" for error in self.left_out[-1:])
            raise InputError(f"{path}: lists no {role} that can be compared.{cause}")
        return list(found.values())

    def _cells(self, row: Row, role: str) -> tuple[str, ...]:
        finger, person, ppi, impression, image = (name_in(row, f"{role}_{n}") for n in _DETAILS)
        if not finger:
            raise InputError("the finger is not named.")
        if person and (earlier := self._people.setdefault(finger, person)) != person:
            raise InputError(
                f"the finger {quoted(finger)} belongs to {quoted(earlier)} elsewhere, but to "
                f"{quoted(person)} here. Each finger needs a name of its own."
            )
        paths = [row.path(name).resolve() for name in (role, f"{role}_image")[: 1 + bool(image)]]
        self.inputs += [(f"a file named in {row.place}", path) for path in paths]
        return str(paths[0]), finger, person, ppi, impression, str(paths[1]) if image else ""


# Screens every mark against every print, and gives each non-mate its chance of being weighed.
#
# Millions of pairs are too many to weigh in full, and nearly all of them would only repeat that
# strangers score low. So those that screen highest are all weighed, and the others are sampled. A
# pair drawn with chance p then counts as 1/p pairs, which keeps every rate unbiased.


#: A screening figure is kept as one byte: tenths of log10 Λ, counted from the lowest.
LEVELS, _LOWEST, _STEP = 256, -8.0, 0.1
#: The chance falls by this power of ten for each unit of the screening figure.
_SLOPE = 0.8
#: This share of the sample is spread evenly, so that no pair goes without a chance.
_EVEN_SHARE = 0.25
_MARKS_A_STEP = 8


class FirstPass:
    """The screening levels of each mark against all the prints, kept on disk and not in memory."""

    def __init__(self, store: sqlite3.Connection, prints: Sequence[Side]) -> None:
        self._store, self._prints = store, prints
        digests = b"".join(print.digest for print in prints)
        self._name = hashlib.sha256(__version__.encode() + digests).digest()

    def screen(self, marks: Sequence[Side], threads: int, watch: Watch) -> None:
        """Screen those marks that an earlier run has not."""
        from fpstation.inference.screening import PrintSet, Screen

        prints = PrintSet.of(print.configuration for print in self._prints)

        def screened(mark: Side) -> tuple[bytes, bytes]:
            steps = (Screen(mark.configuration).scores(prints) - _LOWEST) / _STEP
            return self._name + mark.digest, steps.clip(0, LEVELS - 1).astype(np.uint8).tobytes()

        waiting = [mark for mark in marks if not len(self.levels(mark))]
        with ThreadPoolExecutor(threads) as pool:
            for done in range(0, len(waiting), step := _MARKS_A_STEP * threads):
                watch.step("Screening marks", done, len(waiting))
                rows = list(pool.map(screened, waiting[done : done + step]))
                with self._store:
                    self._store.executemany("INSERT OR IGNORE INTO levels VALUES (?, ?)", rows)
        watch.step("Screening marks", len(waiting), len(waiting))

    def levels(self, mark: Side) -> np.ndarray:
        """A level for each print, or none if the mark has not been screened."""
        query = "SELECT levels FROM levels WHERE key = ?"
        row = self._store.execute(query, (self._name + mark.digest,)).fetchone()
        return np.frombuffer(row[0] if row else b"", np.uint8)


@contextmanager
def open_first_pass(path: Path, prints: Sequence[Side]) -> Iterator[FirstPass]:
    try:
        with closing(sqlite3.connect(path.absolute())) as store:
            store.execute("PRAGMA synchronous = NORMAL")
            store.execute("CREATE TABLE IF NOT EXISTS levels (key BLOB PRIMARY KEY, levels BLOB)")
            yield FirstPass(store, prints)
    except sqlite3.Error as error:
        raise InputError(f"{path}: {error}. Delete it to screen the pairs again.") from error


def chances_by_level(pairs: np.ndarray, wanted: int) -> np.ndarray:
    """Given the number of pairs at each level, chances that draw about `wanted` of them."""
    if wanted >= pairs.sum():
        return np.ones(LEVELS)
    # A row for each level from which every pair might be taken, down to far below the lowest.
    below = np.arange(-LEVELS, 2 * LEVELS, 0.25)[:, None] - np.arange(LEVELS)
    chances = np.clip(10 ** (-_SLOPE * _STEP * below), _EVEN_SHARE * wanted / pairs.sum(), 1.0)
    return chances[np.argmax(chances @ pairs <= wanted)]
