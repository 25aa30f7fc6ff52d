"""A ground-truth trial: the marks and prints of its cases, and the table of each mark's source.

The table is the only truth. Nothing here is told what an examiner concluded.
"""

import hashlib
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import combinations
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from fpstation.batch.pair_list import Side
from fpstation.core import Configuration, Impression, InputError
from fpstation.core.output_guard import CASE_EXTENSION
from fpstation.core.positions import FINGER_NAMES
from fpstation.core.wording import counted, listed
from fpstation.formats.errors import quoted
from fpstation.formats.subject_files import guessed
from fpstation.formats.tables.table import Row, open_table
from fpstation.validation.two_lists import USUAL_SAMPLE, Crossing, Listed, check_sample

_COLUMNS = {
    "case": ("case file", "file"),
    "mark": ("mark label", "label", "latent", "fingermark"),
    "person": ("person id", "subject", "donor"),
    "finger": ("finger number", "position"),
    "held": ("prints held",),
}
#: In the column person, this leaves a mark out.
_UNKNOWN = "unknown"
_LISTED_SLIPS, _NAMED = 8, 3


@dataclass(frozen=True)
class Trial:
    """A folder of case files, and the table of their marks' true sources."""

    cases: Path
    truth: Path
    sample: int = USUAL_SAMPLE

    def __post_init__(self) -> None:
        check_sample(self.sample)


class Source(NamedTuple):
    """A finger, from 1 to 10, of a person whose name has been through `_plain`."""

    person: str
    finger: int

    def __str__(self) -> str:
        return f"{self.person}, {FINGER_NAMES[self.finger].lower()}"


@dataclass(frozen=True, eq=False, kw_only=True)
class Marked:
    """A mark or a print of a case. `case` is the file's path within the trial's folder.

    `unusable` says why it is left out, and `doubts` what may make its figures too good: each as
    words that can follow "3 marks". `unchecked` says that proposals were accepted unseen. `image`
    names the pixels that it is cut from, and `corner` is where in them. A print has the `person`
    and the `finger` that its case gives it.
    """

    case: str
    role: str
    label: str
    impression: Impression
    unusable: str = ""
    doubts: tuple[str, ...] = ()
    unchecked: bool = False
    image: str = ""
    corner: tuple[int, int] = (0, 0)
    person: str = ""
    finger: int | None = None

    @property
    def name(self) -> str:
        return f"{self.role} “{self.label}” in {self.case}"

    def side(self) -> Side:
        found = Configuration.of(self.impression, self.role)
        digest = hashlib.sha256(found.r.tobytes() + found.s.tobytes() + found.t.tobytes())
        return Side(found, digest.digest(), ())

    def covers(self, other: "Marked") -> bool:
        """Whether the middle of the other's minutiae lies among these, on one image."""
        own, theirs = self._places(), other._places()
        return all(min(a) <= sum(b) / len(b) <= max(a) for a, b in zip(own, theirs, strict=True))

    def _places(self) -> tuple[list[float], list[float]]:
        (left, top), minutiae = self.corner, self.impression.minutiae
        return [left + m.x for m in minutiae], [top + m.y for m in minutiae]


def cross_trial(trial: Trial, cases: Sequence[str], items: Iterable[Marked]) -> Crossing:
    """Every usable mark with every usable print. Slips in the table stop this, all at once."""
    marks: list[Marked] = []
    prints = _Prints()
    for item in items:
        if item.role == "mark":
            marks.append(item)
        else:
            prints.add(item)
    if not prints.kept:
        raise InputError(
            f"{trial.cases}: its cases hold no print that can be used. Each print needs a subject, "
            f"a finger and minutiae. {' '.join(_tallied(prints.left_out))}".rstrip()
        )
    truth = _Truth(trial.truth, cases, marks, prints)
    kept, copies = _without_copies(truth)
    left_out = [(mark, mark.unusable) for mark in marks if mark.unusable]
    left_out += [(mark, "of unknown source") for mark in truth.unknown if not mark.unusable]
    held = set(prints.kept.values())
    if not held & set(kept.values()) or len(held | set(kept.values())) < 2:
        raise InputError(
            f"{trial.cases}: the fingers are too few. A validation needs marks with a print of "
            "their own finger, and prints of other fingers. "
            f"{' '.join(_tallied(left_out + prints.left_out))}".rstrip()
        )
    doubted = [(mark, doubt) for mark in kept for doubt in mark.doubts]
    unchecked = [(mark, "with unchecked proposals") for mark in kept if mark.unchecked]
    lost = prints.fingers - held
    unmated = [(mark, "whose finger has no usable print") for mark in kept if kept[mark] in lost]
    return Crossing(
        marks=[_listed(*each) for each in kept.items()],
        prints=[_listed(*each) for each in prints.kept.items()],
        sample=trial.sample,
        inputs=[("the table of true sources", trial.truth)],
        held={item.name: item.impression for item in (*kept, *prints.kept)},
        cautions=[
            *_tallied(left_out),
            *_tallied(unmated, "No mate could be weighed for"),
            *_tallied(doubted, "The figures may be too good, with"),
            *_tallied(unchecked, "Not wholly an examiner’s mark-up:"),
            *_marked_twice(kept, truth),
            *prints.cautions(),
        ],
        remarks=[
            *truth.notes,
            f"{counted(len(cases), 'case')} gave {counted(len(kept), 'mark')} and "
            f"{counted(len(prints.kept), 'print')}, besides "
            f"{counted(copies + prints.copies, 'copy', 'copies')} of them.",
            *_tallied(prints.left_out),
        ],
    )


def _plain(name: str) -> str:
    """A name, the same whatever its capitals, spacing and encoding of accents."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _listed(item: Marked, source: Source) -> Listed:
    return Listed((item.name, str(source), source.person, "", "", ""), str(source), item.side(), "")


def _tallied(items: Iterable[tuple[Marked, str]], opening: str = "Left out:") -> list[str]:
    """A sentence for each role and reason, which names the first few."""
    groups: dict[tuple[str, str], list[str]] = {}
    for item, reason in items:
        groups.setdefault((item.role, reason), []).append(f"“{item.label}” in {item.case}")
    return [
        f"{opening} {counted(len(names), role)} {reason} ({listed(names, _NAMED)})."
        for (role, reason), names in groups.items()
    ]


class _Prints:
    """The prints of all cases. Of one that is in several, the fullest mark-up is kept."""

    def __init__(self) -> None:
        self.kept: dict[Marked, Source] = {}
        self.copies = 0
        #: Each subject's name, by its plain form.
        self.people: dict[str, str] = {}
        #: The fingers of which some case has a print, usable or not.
        self.fingers: set[Source] = set()
        self._unusable: list[Marked] = []
        self._with_minutiae: dict[bytes, tuple[Marked, Source]] = {}
        self._on_image: dict[str, list[Marked]] = {}

    @property
    def left_out(self) -> list[tuple[Marked, str]]:
        """A print is not missed if another case has it in a usable state."""
        used = {(item.image, item.finger) for item in self.kept if item.image}
        return [(p, p.unusable) for p in self._unusable if (p.image, p.finger) not in used]

    def add(self, item: Marked) -> None:
        source = Source(_plain(item.person), item.finger or 0)
        if item.person:
            self.people.setdefault(source.person, item.person)
            self.fingers.add(source)
        if item.unusable:
            self._unusable.append(item)
            return
        first, its_source = self._with_minutiae.setdefault(item.side().digest, (item, source))
        if first is not item:
            self._check(first, its_source, item, source)
            self.copies += 1
            return
        neighbours = self._on_image.setdefault(item.image, []) if item.image else []
        alike = (
            other
            for other in neighbours
            if other.covers(item) or (other.corner, self.kept[other]) == (item.corner, source)
        )
        if twin := next(alike, None):
            self._check(twin, self.kept[twin], item, source)
            self.copies += 1
            if len(twin.impression.minutiae) >= len(item.impression.minutiae):
                return
            neighbours.remove(twin)
            del self.kept[twin]
        neighbours.append(item)
        self.kept[item] = source

    def cautions(self) -> list[str]:
        """Two cases may each have a "Suspect" of their own, and nothing but this would show it."""
        first_case: dict[Source, str] = {}
        names = dict.fromkeys(
            f"“{item.person}”"
            for item, source in self.kept.items()
            if first_case.setdefault(source, item.case) != item.case
        )
        words = (
            f"Different cases hold different prints of {listed(names, _NAMED)}. Subjects of one "
            "name are taken to be one person: check that they are."
        )
        return [words] if names else []

    @staticmethod
    def _check(first: Marked, its_source: Source, item: Marked, source: Source) -> None:
        if its_source != source:
            raise InputError(
                f"The {first.name} and the {item.name} are one print, but the first is filed as "
                f"“{its_source}” and the second as “{source}”. A person must have the same name in "
                "every case, and a print the same finger."
            )


class _Truth:
    """The table, checked against the cases."""

    def __init__(
        self, path: Path, cases: Sequence[str], marks: Sequence[Marked], prints: _Prints
    ) -> None:
        self.path, self._prints = path, prints
        self._marks: dict[str, list[Marked]] = {case: [] for case in cases}
        for mark in marks:
            self._marks[mark.case].append(mark)
        self.sources: dict[Marked, Source] = {}
        self.unknown: list[Marked] = []
        self.lines: dict[Marked, int] = {}
        slips = []
        with open_table(path, _COLUMNS, ("case", "mark", "person", "finger")) as table:
            self.notes = [f"{path}: {note}" for note in table.notes]
            for row in table:
                try:
                    self._read(row)
                except InputError as error:
                    slips.append(f"{row.place}: {error}")
        slips += [
            f"{path}: no row gives the source of {mark.name}."
            for mark in marks
            if mark not in self.lines and not mark.unusable
        ]
        if more := slips[_LISTED_SLIPS:]:
            slips[_LISTED_SLIPS:] = [f"The table has {counted(len(more), 'more slip')}."]
        if slips:
            raise InputError("\n".join(slips))

    def _read(self, row: Row) -> None:
        for column in ("case", "mark"):
            if not row[column]:
                raise InputError(f"the {column} is not named.")
        mark = self._mark(self._case(row["case"]), row["mark"])
        if mark in self.lines:
            raise InputError(f"{mark.name} is given twice: it is on line {self.lines[mark]} too.")
        self.lines[mark] = row.line
        if _plain(row["person"]) == _UNKNOWN and _UNKNOWN not in self._prints.people:
            self.unknown.append(mark)
        else:
            self.sources[mark] = self._source(row)

    def _case(self, cell: str) -> str:
        """A case goes by its path in the folder or, if no other has it, by its file's name."""

        def stem(name: str) -> PurePosixPath:
            return PurePosixPath(_plain(name).replace("\\", "/").removesuffix(CASE_EXTENSION))

        wanted = stem(cell)
        found = [case for case in self._marks if stem(case) == wanted]
        found = found or [case for case in self._marks if stem(case).name == str(wanted)]
        if not found:
            hint = _hint(str(wanted), (str(stem(case)) for case in self._marks))
            raise InputError(f"the folder has no case {quoted(cell)}.{hint}")
        if found[1:] and cell not in found:
            raise InputError(f"{quoted(cell)} may be {listed(found)}. Give its path in the folder.")
        return cell if cell in found else found[0]

    def _mark(self, case: str, cell: str) -> Marked:
        marks = self._marks[case]
        found = [mark for mark in marks if mark.label == cell]
        found = found or [mark for mark in marks if _plain(mark.label) == _plain(cell)]
        if not found:
            labels = listed(quoted(mark.label) for mark in marks) or "none"
            raise InputError(f"{case} has no mark {quoted(cell)}. It has {labels}.")
        if found[1:]:
            raise InputError(f"{case} has several marks {quoted(cell)}. Give each its own label.")
        return found[0]

    def _source(self, row: Row) -> Source:
        person, people = row["person"], self._prints.people
        if not person:
            raise InputError(f"the person is not named. Write {_UNKNOWN} to leave the mark out.")
        if not (finger := _finger(row["finger"])):
            raise InputError(
                "the finger must be a number from 1 (right thumb) to 10 (left little), or a name "
                f"such as “left index”, not {quoted(row['finger'])}."
            )
        source = Source(_plain(person), finger)
        expected = row.flag("held") if row["held"] else True
        if expected == (source in self._prints.fingers):
            return source
        whose = f"the {FINGER_NAMES[finger].lower()} of {quoted(person)}"
        if not expected:
            raise InputError(f"held says no, but the cases do hold a print of {whose}.")
        lack = f"no case has a print of {whose}."
        if source.person not in people:
            lack = f"no case has a subject {quoted(person)}.{_hint(person, people.values())}"
        raise InputError(f"{lack} For a finger that no case should have, write no under held.")


def _finger(cell: str) -> int | None:
    """From a number, however a spreadsheet wrote it, or from a name."""
    try:
        number = float(cell.replace(",", "."))
    except ValueError:
        return guessed(cell).finger
    return int(number) if number in FINGER_NAMES else None


def _hint(typed: str, names: Iterable[str]) -> str:
    return "".join(f" The nearest is {name!r}." for name in get_close_matches(typed, [*names], 1))


def _without_copies(truth: _Truth) -> tuple[dict[Marked, Source], int]:
    """The usable marks, and how many more only repeat one of them, as in a copy of a case."""
    with_minutiae: dict[bytes, Marked] = {}
    usable = [mark for mark in truth.sources if not mark.unusable]
    # In the order of the cases, so that the order of the table's rows changes no figure.
    for mark in sorted(usable, key=lambda mark: (mark.case, mark.label)):
        first = with_minutiae.setdefault(mark.side().digest, mark)
        if truth.sources[first] != truth.sources[mark]:
            raise InputError(
                f"{truth.path}, line {truth.lines[mark]}: {mark.name} has the very minutiae of "
                f"{first.name}, to which line {truth.lines[first]} gives another source."
            )
    kept = {mark: truth.sources[mark] for mark in with_minutiae.values()}
    return kept, len(usable) - len(kept)


def _marked_twice(marks: dict[Marked, Source], truth: _Truth) -> list[str]:
    """One mark by two examiners must have one source. Marks can overlap, so this only warns."""
    shared = Counter(mark.image for mark in marks if mark.image)
    lines = [
        f"{truth.lines[one]} with {truth.lines[other]}"
        for one, other in combinations((mark for mark in marks if shared[mark.image] > 1), 2)
        if one.image == other.image and marks[one] != marks[other] and one.covers(other)
    ]
    words = (
        "The table gives different sources to marks that lie in one place on one image. Compare "
        f"line {listed(lines, _NAMED)}."
    )
    return [words] if lines else []
