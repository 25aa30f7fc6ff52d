"""Who concluded what about a mark: the examiner, and every verifier that there has been.

It is read from the audit trails, ours and the verifiers', and not from what stands in the case now.
So no verdict can be lost by changing it, by sending a copy again, or by removing a print.
"""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from fpstation.case.details import Conclusion, Discrepancy, Grounds, Verdict, same_name
from fpstation.case.item import Item
from fpstation.case.records import expanded, sha256
from fpstation.case.state import Case
from fpstation.case.trail import TrailEntry, replayed, standing
from fpstation.core.analysis import MarkValue
from fpstation.core.plain import from_plain

_EXAMINERS, _VERIFIERS = "conclusion", "verification"


@dataclass(frozen=True)
class Opinion:
    """One verdict of one person.

    `about` is the id of a print or a subject, or the mark's own where that is of no value. It is
    negative for what is not in the case now; `what` names it all the same. `entry` brought the
    verdict into this case, and entry number `until` replaced or withdrew it. `returned` is the id
    of the verifier's case that it came in. `grounds` and `held` are as in a `Conclusion`.
    `discrepancies` are its author's own, each with the id of our print.
    """

    verdict: Verdict
    name: str
    remarks: str
    about: int
    what: str
    entry: TrailEntry
    login: str
    until: int | None = None
    returned: int | None = None
    blind: bool = False
    grounds: Grounds = dataclasses.field(default_factory=Grounds)
    held: tuple[int, ...] | None = None
    discrepancies: tuple[tuple[int, Discrepancy], ...] = ()

    @property
    def stands(self) -> bool:
        return self.until is None

    @property
    def links(self) -> bool:
        """Whether it is for the same source."""
        return self.verdict.direction > 0

    @property
    def excludes(self) -> bool:
        """Whether it is for different sources."""
        return self.verdict.direction < 0

    @property
    def reasons(self) -> list[str]:
        """Its grounds, and the discrepancies that it brings, a line each."""
        return [*self.grounds.lines, *(each.words for _, each in self.discrepancies)]


class Dissent(NamedTuple):
    """`ours` is None where a verifier found a source on which the examiner says nothing."""

    theirs: Opinion
    ours: Opinion | None

    @property
    def open(self) -> bool:
        return self.theirs.stands and (self.ours is None or self.ours.stands)


class Account:
    """Both lists of opinions are in the order in which they entered the case."""

    def __init__(self, case: Case, mark: int) -> None:
        self._case, self._mark = case, mark
        own = list(map(self._with_discrepancies, _entered(case, mark, _EXAMINERS)))
        self.examiners = _with_no_value(case, mark, own)
        checked = *_entered(case, mark, _VERIFIERS), *_all_returned(case, mark)
        self.verifiers = sorted(checked, key=lambda each: each.entry.number)

    def _with_discrepancies(self, ours: Opinion) -> Opinion:
        """Those that are marked in this case are the examiner's."""
        marked = (
            (print.id, each)
            for print in (self.prints_covered(ours) if ours.stands and self._any_marked else ())
            for each in self._case.comparison(self._mark, print.id).discrepancies
        )
        return replace(ours, discrepancies=tuple(marked))

    @cached_property
    def _any_marked(self) -> bool:
        """Most cases have none, and are spared the look at each print."""
        return any(each.discrepancies for each in self._case.comparisons.values())

    @classmethod
    def of(cls, case: Case, mark: int) -> "Account":
        """A report asks about one mark for each of hundreds of prints, so the answer is kept."""
        if mark not in case.accounts:
            case.accounts[mark] = cls(case, mark)
        return case.accounts[mark]

    def conclusion(self, about: int) -> Opinion | None:
        """The examiner's on a print or a subject, or else a wider one that covers it."""
        stated = {each.about: each for each in self.examiners if each.stands}
        wider = stated.get(self._subject_of(about))
        covers = wider and not wider.links and self._case.was_among(about, wider.held)
        return stated.get(about, wider if covers else stated.get(self._mark))

    def prints_covered(self, opinion: Opinion) -> tuple[Item, ...]:
        """The print that a verdict is about, or those of its subject that it reaches."""
        if opinion.about in self._case.subjects:
            prints = self._case.prints_of(opinion.about)
            return tuple(p for p in prints if self._case.was_among(p.id, opinion.held))
        item = self._case.items.get(opinion.about)
        return (item,) if item and item.id != self._mark else ()

    def verifications(self, about: int) -> list[Opinion]:
        """Every verifier's verdict that bears on a print or a subject."""
        if (ours := self.conclusion(about)) and ours.about == about:
            return self.checks(ours)
        wider = self._subject_of(about), self._mark
        return [
            each
            for each in self.verifiers
            if each.about == about
            or (each.about in wider and not each.links and self._case.was_among(about, each.held))
        ]

    def checks(self, ours: Opinion) -> list[Opinion]:
        """The verifiers' verdicts that bear out one of the examiner's, or go against it.

        To exclude one finger does not bear out the exclusion of a person.
        """
        return [
            each
            for each in self.verifiers
            if self.meet(ours, each)
            and (each.links or each.verdict != ours.verdict or not self._narrower(each, ours))
        ]

    @cached_property
    def dissents(self) -> list[Dissent]:
        """Also those that have ended, because the verifier or the examiner gave way."""
        found = []
        for theirs in self.verifiers:
            met = [
                ours
                for ours in self.examiners
                if (ours.until is None or ours.until > theirs.entry.number)
                and self.meet(ours, theirs)
            ]
            if differing := [ours for ours in met if ours.verdict != theirs.verdict]:
                found.append(Dissent(theirs, differing[-1]))
            elif theirs.links and not met:
                found.append(Dissent(theirs, None))
        return found

    def meet(self, ours: Opinion, theirs: Opinion) -> bool:
        """Whether the examiner and a verifier answer one question, so that they agree or differ."""
        if ours.about == theirs.about or self._mark in (ours.about, theirs.about):
            return True
        own = [each for each in self.examiners if each.stands or each is ours]
        other = [each for each in self.verifiers if _one_verifier(each, theirs)]
        if self._narrower(ours, theirs):
            return self._speaks_for(theirs, other, ours, own)
        return self._narrower(theirs, ours) and self._speaks_for(ours, own, theirs, other)

    def _speaks_for(
        self,
        wide: Opinion,
        beside_wide: Sequence[Opinion],
        narrow: Opinion,
        beside_narrow: Sequence[Opinion],
    ) -> bool:
        """Whether one person's verdict on a subject is also theirs on the other person's finger.

        Each comes with all that its author said. Whoever names a person need not name each finger.
        """
        if any(each.about == narrow.about and each.stands for each in beside_wide):
            return False
        named_too = any(
            each.links and wide.about in (each.about, self._subject_of(each.about))
            for each in beside_narrow
        )
        return narrow.links or not (wide.links and named_too)

    def _narrower(self, one: Opinion, other: Opinion) -> bool:
        return self._subject_of(one.about) == other.about

    def _subject_of(self, about: int) -> int:
        """0 where it has none."""
        item = self._case.items.get(about)
        return (item.subject or 0) if item else 0


def _one_verifier(one: Opinion, other: Opinion) -> bool:
    return one.name == other.name or same_name(one.name, other.name)


def _entered(case: Case, mark: int, field: str) -> Iterator[Opinion]:
    """The verdicts that were ever entered in one box of this case, but for slips undone."""
    prefixes = tuple(f"{case.history.added[serial].id}:" for serial in case.serials(mark))
    for part, entries in case.history.entries.items():
        if part[0] == "comparisons" and str(part[1]).startswith(prefixes):
            yield from _in_box(case, mark, str(part[1]), field, standing(entries))


def _in_box(
    case: Case, mark: int, key: str, field: str, entries: Sequence[TrailEntry]
) -> list[Opinion]:
    """A name, remarks and grounds are typed after the verdict, in edits of their own."""
    found: list[Opinion] = []
    first_name = ""
    for entry, stated in _conclusions(entries, key, field):
        last = found[-1] if found and found[-1].stands else None
        if last and last.verdict == stated.verdict:
            # Chosen again for more prints, it dates from then.
            since = last.entry if last.held in (None, stated.held) else entry
            found[-1] = _opinion(stated, last.about, last.what, since, last.login)
            first_name = first_name or stated.name
            continue
        if last:
            # The next verifier may have typed their own name over this one's first.
            found[-1] = replace(last, name=first_name, until=entry.number)
        serials = [case.history.serial_at(int(each), entry) for each in key.split(":")]
        if stated.verdict and serials[0] in case.serials(mark):
            found.append(_opinion(stated, *_known_as(case, serials[1]), entry, entry.account))
            first_name = stated.name
    return found


def _conclusions(
    entries: Sequence[TrailEntry], key: str, field: str
) -> Iterator[tuple[TrailEntry, Conclusion]]:
    """Each entry that changed one box of a comparison, with what the box then held."""
    for entry in entries:
        for path, before, after in entry.changes:
            if path == ["comparisons", key]:
                old, new = ((each or {}).get(field) for each in (before, after))
                if old != new:
                    yield entry, from_plain(Conclusion, new or {})


def _opinion(stated: Conclusion, about: int, what: str, entry: TrailEntry, login: str) -> Opinion:
    assert stated.verdict is not None
    opinion = Opinion(stated.verdict, stated.name, stated.remarks, about, what, entry, login)
    return replace(opinion, grounds=stated.grounds, held=stated.held)


def _known_as(case: Case, serial: int) -> tuple[int, str]:
    """`about` and `what` for a subject's id or an item's serial."""
    if serial in case.subjects:
        return serial, f"subject “{case.subjects[serial].name}”"
    if former := case.history.added.get(serial):
        if item := case.holder(serial):
            return item.id, item.name
        return -serial, f"{former.role} “{former.label}”, since removed"
    return -serial, f"subject “{case.history.first_name(serial)}”, since removed"


def _with_no_value(case: Case, mark: int, opinions: list[Opinion]) -> list[Opinion]:
    """To find a mark of no value is the examiner's verdict on every print, if there is no other."""
    item = case.item(mark)
    if item.analysis.value is not MarkValue.NO_VALUE or any(each.stands for each in opinions):
        return sorted(opinions, key=lambda each: each.entry.number)
    first, *later = case.history.of("items", mark)
    entry = next((e for e in reversed(later) if e.touches("items", mark, "analysis")), first)
    stated = Conclusion(Verdict.NO_VALUE, case.details.examiner)
    return [*opinions, _opinion(stated, mark, item.name, entry, entry.account)]


def _all_returned(case: Case, mark: int) -> list[Opinion]:
    """A verdict that comes back again unchanged counts once, as it first came."""
    found: list[Opinion] = []
    for key in case.returned:
        for new in returned_opinions(case, key, mark):
            earlier = [
                place
                for place, old in enumerate(found)
                if old.returned != key
                and _one_verifier(old, new)
                and (old.about == new.about or mark in (old.about, new.about))
            ]
            if any(found[n].stands and found[n].verdict == new.verdict for n in earlier):
                continue
            for place in earlier:
                found[place] = replace(found[place], until=found[place].until or new.entry.number)
            # A fresh copy does not make blind a verifier who has answered this question before.
            found.append(replace(new, blind=new.blind and not (earlier and new.name)))
    return found


def returned_opinions(case: Case, returned: int, mark: int) -> Iterator[Opinion]:
    """What one returned case says about a mark."""
    record, entry = case.returned[returned], case.history.of("returned", returned)[0]
    sent, serials = dict(case.blind_copies[record.copy].originals), case.serials(mark)
    for each in verdicts_in(case.contents[record.trail]):
        if sent.get(each.mark) in serials:
            known = (
                _known_as(case, sent[each.about])
                if each.about in sent
                else (-case.next_id - each.about, "something that the verifier added")
            )
            opinion = _opinion(each.stated, *known, entry, each.login)
            held = opinion.held and tuple(sent[key] for key in opinion.held if key in sent)
            yield replace(
                opinion,
                returned=returned,
                blind=case.first_return(returned),
                held=held,
                discrepancies=tuple(_on_our_images(case, mark, sent, each.discrepancies)),
            )


class CopyDiscrepancy(NamedTuple):
    """`print` is a serial in the verifier's case. `pixels` are the SHA-256s of the mark's image
    and the print's, on which the places are measured.
    """

    print: int
    discrepancy: Discrepancy
    pixels: tuple[str, ...]


def _on_our_images(
    case: Case, mark: int, sent: dict[int, int], found: Sequence[CopyDiscrepancy]
) -> Iterator[tuple[int, Discrepancy]]:
    """A place is left out if either person has changed that image since the copy was made."""
    for serial, discrepancy, pixels in found:
        if serial in sent and (print := case.holder(sent[serial])):
            for item, theirs in zip((case.item(mark), print), pixels, strict=True):
                if _pixels_hash(case, item) != theirs:
                    discrepancy = discrepancy.placed(item.role, None)
            yield print.id, discrepancy


def _pixels_hash(case: Case, item: Item) -> str | None:
    """A blind copy holds a part of a lift or card as an image of its own."""
    if item.picture and item.picture.box:
        return sha256(item.picture.pixels(case.contents).tobytes())
    return item.picture.sha256 if item.picture else None


class CopyVerdict(NamedTuple):
    """`mark` and `about` are serials in the verifier's case."""

    mark: int
    about: int
    stated: Conclusion
    login: str
    discrepancies: tuple[CopyDiscrepancy, ...] = ()


@lru_cache(maxsize=32)
def verdicts_in(trail: bytes) -> tuple[CopyVerdict, ...]:
    """The verdicts with which a verifier's stored trail ends, whichever box they stand in."""
    entries = [TrailEntry.read(body, hash) for _, body, hash in expanded(trail)]
    state = replayed(entries, {"details": {}, "items": {}, "comparisons": {}})
    owner = state["details"].get("examiner", "")

    def serial(key: str) -> int:
        """A part that the verifier cut from an image stands for that image."""
        item = state["items"].get(key, {"serial": int(key)})
        return int(item.get("cut_from") or item["serial"])

    def discrepancies(mark: int, about: int) -> Iterator[CopyDiscrepancy]:
        """Those against a print, or against any print of a subject."""
        for key, comparison in state["comparisons"].items():
            ids = key.split(":")
            for plain in comparison.get("discrepancies", ()) if serial(ids[0]) == mark else ():
                items = [state["items"][each] for each in ids]
                if about in (serial(ids[1]), items[1].get("subject")):
                    yield _uncut(serial(ids[1]), from_plain(Discrepancy, plain), items)

    logins = _logins(entries)
    found: dict[tuple[int, int, Verdict], CopyVerdict] = {}
    for key, comparison in state["comparisons"].items():
        mark, about = map(serial, key.split(":"))
        for field in (_EXAMINERS, _VERIFIERS):
            stated = from_plain(Conclusion, comparison[field] or {})
            if verdict := stated.verdict:
                held = stated.held and tuple(serial(str(each)) for each in stated.held)
                stated = replace(stated, name=stated.name or owner, held=held)
                found[mark, about, verdict] = CopyVerdict(
                    mark, about, stated, logins[key, field], tuple(discrepancies(mark, about))
                )
    owner = owner or next((each.stated.name for each in found.values() if each.stated.name), "")
    for key, item in state["items"].items():
        mark = serial(key)
        compared = any(of == mark and verdict is not Verdict.NO_VALUE for of, _, verdict in found)
        if item["analysis"]["value"] == MarkValue.NO_VALUE and not compared:
            found = {at: each for at, each in found.items() if each.mark != mark}
            stated = Conclusion(Verdict.NO_VALUE, owner, item["analysis"]["notes"])
            login = logins.get((int(key), "analysis"), entries[-1].account)
            found[mark, mark, Verdict.NO_VALUE] = CopyVerdict(mark, mark, stated, login)
    return tuple(found.values())


def _uncut(print: int, found: Discrepancy, items: Sequence[dict[str, Any]]) -> CopyDiscrepancy:
    """With its places measured on the whole images, should the verifier have cut parts out."""
    pictures = [item.get("picture") or {} for item in items]
    for item, picture in zip(items, pictures, strict=True):
        if (place := found.place(item["role"])) and (box := picture.get("box")):
            found = found.placed(item["role"], (place[0] + box[0], place[1] + box[1]))
    return CopyDiscrepancy(print, found, tuple(picture.get("sha256", "") for picture in pictures))


def _logins(entries: Sequence[TrailEntry]) -> dict[tuple[Any, ...], str]:
    """Who last changed each verdict, by comparison and box, and each item's analysis."""
    logins = {}
    for entry in entries:
        for path, before, after in entry.changes:
            if path[0] == "comparisons":
                for field in (_EXAMINERS, _VERIFIERS):
                    if _verdict_in(before, field) != _verdict_in(after, field):
                        logins[path[1], field] = entry.account
            elif path[2:] == ["analysis"]:
                logins[path[1], "analysis"] = entry.account
    return logins


def _verdict_in(comparison: dict[str, Any] | None, field: str) -> str | None:
    return ((comparison or {}).get(field) or {}).get("verdict")
