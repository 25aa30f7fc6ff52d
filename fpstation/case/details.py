"""What people state in a case: its particulars, and their own pairs and conclusions."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum

from fpstation.case.chart_layout import ChartLayout


@dataclass(frozen=True, kw_only=True)
class Details:
    """`same_source` and `different_source` are the propositions. `logo` is a content's SHA-256."""

    reference: str = ""
    examiner: str = ""
    laboratory: str = ""
    notes: str = ""
    same_source: str = "The mark was left by the finger that made the print."
    different_source: str = "The mark was left by a finger of some other, unknown person."
    logo: str | None = None


class SubjectRole(StrEnum):
    SUSPECT = "suspect"
    VICTIM = "victim"
    ELIMINATION = "elimination"


@dataclass(frozen=True)
class Subject:
    """A person whose prints are in the case. `name` may be a code. A blind copy has no `role`."""

    id: int
    name: str
    role: SubjectRole | None = None


class Verdict(StrEnum):
    """Each value is also its caption."""

    IDENTIFICATION = "identification"
    SAME_SOURCE = "support for the same source"
    INCONCLUSIVE = "inconclusive"
    DIFFERENT_SOURCES = "support for different sources"
    EXCLUSION = "exclusion"
    NO_VALUE = "not suitable for comparison"

    @property
    def direction(self) -> int:
        """1 for the same source, −1 for different sources, and 0 for neither."""
        same, different = Verdict.SAME_SOURCE, Verdict.DIFFERENT_SOURCES
        return {Verdict.IDENTIFICATION: 1, same: 1, different: -1, Verdict.EXCLUSION: -1}.get(
            self, 0
        )


@dataclass(frozen=True)
class Grounds:
    """Why a person concludes against the same source, or what they would need to decide.

    The `anchor` places the mark on the skin: a core, a delta, or flow that can lie in one place
    only. The `target_group` is the clear detail near it that was looked for on the print.
    `better_prints_needed` names an area of skin.
    """

    pattern: str = ""
    anchor: str = ""
    target_group: str = ""
    better_prints_needed: str = ""

    @staticmethod
    def asked_for(verdict: Verdict | None) -> tuple[str, ...]:
        """The fields that go with a verdict."""
        if verdict and verdict.direction < 0:
            return "pattern", "anchor", "target_group"
        return ("better_prints_needed",) if verdict is Verdict.INCONCLUSIVE else ()

    @staticmethod
    def caption(name: str) -> str:
        return name.replace("_", " ").capitalize()

    @property
    def rows(self) -> list[tuple[str, str]]:
        """A caption and a text for each field that is filled in."""
        return [(self.caption(name), text) for name, text in vars(self).items() if text]

    @property
    def lines(self) -> list[str]:
        return [f"{caption}: {text}" for caption, text in self.rows]


@dataclass(frozen=True)
class Conclusion:
    """A person's own opinion. Nothing fills it in from Λ.

    One against a subject reaches no further than the prints that were `held` when it was chosen.
    These are their serials. With None, as before format 3, it covers all that the case holds.
    """

    verdict: Verdict | None = None
    name: str = ""
    remarks: str = ""
    grounds: Grounds = Grounds()
    held: tuple[int, ...] | None = None


#: x and y in an item's own pixels, as for its minutiae.
Place = tuple[float, float]


@dataclass(frozen=True)
class Discrepancy:
    """Where a person sees a mark and a print differ. It has a place on one of them, or on both.

    It goes by a `letter`, since pairs go by numbers.
    """

    letter: str
    note: str = ""
    on_mark: Place | None = None
    on_print: Place | None = None

    @property
    def words(self) -> str:
        return f"Discrepancy {self.letter}" + (f": {self.note}" if self.note else "")

    def place(self, role: str) -> Place | None:
        """Where it lies on the "mark" or the "print"."""
        return self.on_mark if role == "mark" else self.on_print

    def placed(self, role: str, place: Place | None) -> "Discrepancy":
        return replace(self, on_mark=place) if role == "mark" else replace(self, on_print=place)


@dataclass(frozen=True)
class Comparison:
    """The human side of one mark against one print, or against a subject as a whole.

    `pairs` holds the examiner's own, as (print minutia id, mark minutia id). They never enter Λ,
    nor do the `discrepancies`. `dismissed` holds the words of the other readings of the mark, or
    of the warning of another finger, that the examiner turned down. `charts` has the layout of the
    chart of their "own" pairs, and that of the "model"'s, where they arranged one.
    """

    pairs: tuple[tuple[int, int], ...] = ()
    conclusion: Conclusion | None = None
    verification: Conclusion | None = None
    dismissed: tuple[str, ...] = ()
    discrepancies: tuple[Discrepancy, ...] = ()
    charts: Mapping[str, ChartLayout] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class BlindCopy:
    """A copy that was made for a verifier. It is known again by `head`, its last hash then.

    `originals` pairs the id of each of its items and subjects with the serial or id in this case.
    """

    head: str
    originals: tuple[tuple[int, int], ...]


@dataclass(frozen=True, kw_only=True)
class ReturnedCase:
    """A blind copy as the verifier `name` gave it back. `trail` is the SHA-256 of its entries.

    Its verdicts are read from those entries. `conclusions` is unused since format 3.
    """

    copy: int
    name: str
    file: str
    head: str
    trail: str
    conclusions: Mapping[str, Conclusion] = field(default_factory=dict)


def same_name(one: str, other: str) -> bool:
    """Whether two names are the same but for case, accents, punctuation and the order of words."""

    def words(name: str) -> list[str]:
        letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
        return sorted(re.findall(r"\w+", "".join(letters).casefold()))

    return words(one) == words(other) != []


def comparison_key(mark: int, print: int) -> str:
    return f"{mark}:{print}"
