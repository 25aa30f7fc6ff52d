"""A mark or a print of a case, with its files, its mark-up and the lock on its analysis."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from functools import cached_property
from operator import attrgetter
from statistics import fmean
from typing import Any

from fpstation.case.carrying import Carrier, rounded
from fpstation.case.origins import AppliedReading, Found, Picture, SourceFile
from fpstation.case.outline import Polygon
from fpstation.case.records import by_id, compressed, sha256
from fpstation.core import Impression, InputError, Landmark, Minutia
from fpstation.core.analysis import Analysis
from fpstation.core.configuration import MAX_MINUTIAE
from fpstation.core.impression import MM_PER_INCH, STANDARD_PPI
from fpstation.core.positions import FINGER_NAMES, FOOT_NAMES, JOINTS, LEFT_PALM, RIGHT_PALM, SLAPS
from fpstation.imaging.adjustments import Adjustments
from fpstation.imaging.perspective import Perspective

Feature = Minutia | Landmark
#: The fields of an item that hold features by id.
FEATURE_FIELDS = ("minutiae", "proposals", "landmarks")
#: Those, and all else that it holds by id and that has a place on its image.
PLACED_FIELDS = (*FEATURE_FIELDS, "ridge_traces")
#: The fields of an item on which a result may depend.
EVIDENCE_FIELDS = ("serial", "picture", "ppi", "mirrored", "region", "landmarks", "minutiae")
#: Skin is measured in the square cells that hold a minutia. A rolled finger fills under 15 cm².
_CELL_CM, _LEAST_PALM_CM2 = 0.5, 22.0


class Role(StrEnum):
    MARK = "mark"
    PRINT = "print"


#: A change to these fields of a minutia outdates no result. So a print's can be checked freely.
NOT_EVIDENCE = {Role.MARK: {"note"}, Role.PRINT: {"note", "confidence", "unchecked"}}


class PrintView(StrEnum):
    """Whether a print was in view while a mark was analysed. Each value is also its caption."""

    NEVER_SHOWN = "no print had been shown beside the mark"
    HIDDEN = "the print was hidden, but had been shown beside the mark earlier"
    VISIBLE = "a print was in view"


@dataclass(frozen=True)
class RidgeTrace:
    """A ridge that the examiner followed. It does not enter Λ."""

    points: Polygon
    on_reconstruction: bool = False


@dataclass(frozen=True, kw_only=True)
class Item:
    """Features are held by id, in the order in which they are numbered for people.

    `proposals` wait to be accepted, and are no part of the impression. `serial` starts as the id,
    and changes when another impression is loaded in this one's place. `notes` come from the readers
    of its files; `description` is the examiner's. `deleted` holds the ids of former minutiae, whose
    numbers are not given out again. A `sheet` is a lift or a scanned card: it is not compared
    itself, but other items are `cut_from` it. A lift, or a mark that is on none, has an `exhibit`
    number and the `place` where it was found.
    """

    id: int
    serial: int
    role: Role
    label: str = ""
    description: str = ""
    sources: tuple[SourceFile, ...] = ()
    notes: tuple[str, ...] = ()
    picture: Picture | None = None
    width: int | None = None
    height: int | None = None
    ppi: float | None = None
    mirrored: bool = False
    region: Polygon = ()
    adjustments: Adjustments = field(default_factory=Adjustments)
    minutiae: Mapping[int, Minutia] = field(default_factory=dict)
    proposals: Mapping[int, Minutia] = field(default_factory=dict)
    landmarks: Mapping[int, Landmark] = field(default_factory=dict)
    deleted: tuple[int, ...] = ()
    ridge_traces: Mapping[int, RidgeTrace] = field(default_factory=dict)
    doubts: tuple[str, ...] = ()
    analysis: Analysis = field(default_factory=Analysis)
    print_view: PrintView | None = None
    subject: int | None = None
    sheet: bool = False
    cut_from: int | None = None
    found: Found | None = None
    reading: AppliedReading | None = None
    ppi_from_match: bool = False
    exhibit: str = ""
    place: str = ""

    def __post_init__(self) -> None:
        for name in PLACED_FIELDS:
            object.__setattr__(self, name, by_id(getattr(self, name)))

    @property
    def name(self) -> str:
        """As it stands within a sentence."""
        return f"{self.role} “{self.label}”"

    @property
    def ids(self) -> tuple[int, ...]:
        """The id of the minutia in each row of the impression, and so of a `Result`."""
        return tuple(self.minutiae)

    def number(self, minutia: int) -> int:
        """The number by which people know a minutia, even a deleted one. It never changes."""
        return self._numbers[minutia]

    @property
    def numbers(self) -> tuple[int, ...]:
        """The number of the minutia in each row."""
        return tuple(map(self._numbers.__getitem__, self.minutiae))

    @cached_property
    def _numbers(self) -> dict[int, int]:
        return {key: n for n, key in enumerate(sorted((*self.minutiae, *self.deleted)), 1)}

    @property
    def finger_key(self) -> tuple[int, ...]:
        """The same for all prints that are known to show one finger, or one palm."""
        skin = self.analysis.finger or self.palm
        return (self.subject, skin) if self.subject and skin else (self.serial,)

    @property
    def palm(self) -> int | None:
        """The position of the full palm that a print is known to show, in whole or in part."""
        hands = RIGHT_PALM, LEFT_PALM
        return next((hand[0] for hand in hands if self.analysis.position in hand), None)

    @property
    def palm_sized(self) -> bool:
        """Whether the minutiae cover far more skin than a finger has. A slap's may, and is none."""
        if self.analysis.position in (JOINTS, *SLAPS):
            return False
        side = _CELL_CM * 10 / MM_PER_INCH * (self.ppi or STANDARD_PPI)
        cells = {(each.x // side, each.y // side) for each in self.minutiae.values()}
        return len(cells) * _CELL_CM**2 > _LEAST_PALM_CM2 or len(self.minutiae) > MAX_MINUTIAE

    @property
    def fingers(self) -> tuple[int, ...]:
        """The fingers, from 1 to 10, that a print is known to show. A slap shows several."""
        finger = self.analysis.finger
        return (finger,) if finger else SLAPS.get(self.analysis.position or 0, ())

    @property
    def outline_on_sheet(self) -> Polygon:
        """Where the item lies on the lift or card that it was cut from, in that one's pixels."""
        if not (self.picture and self.picture.box):
            return ()
        left, top, right, bottom = self.picture.box
        outline = tuple((x + left, y + top) for x, y in self.region)
        return outline or ((left, top), (right, top), (right, bottom), (left, bottom))

    @property
    def perspective(self) -> Perspective | None:
        return self.picture.perspective if self.picture else None

    @property
    def places_on_original(self) -> Polygon:
        """Its minutiae, or else its outline, in the pixels of the whole image as imported."""
        places = [(m.x, m.y) for m in self.minutiae.values()] or self.region
        return tuple(map(tuple, self.picture.to_original(places).tolist())) if self.picture else ()

    def carried_to(self, picture: Picture) -> "Item":
        """The item with all its mark-up on another correction of its photograph, or on none."""
        assert self.picture is not None
        carrier = Carrier(self.picture, picture)
        left, top, right, bottom = picture.box or (0, 0, picture.shape[1], picture.shape[0])
        features: dict[str, Any] = {
            name: {key: carrier.feature(each) for key, each in getattr(self, name).items()}
            for name in FEATURE_FIELDS
        }
        traces = {
            key: replace(each, points=carrier.polygon(each.points))
            for key, each in self.ridge_traces.items()
        }
        orientation, rotation = self.analysis.orientation, self.adjustments.rotation
        if orientation is not None:
            orientation = self._turned_from_up(carrier, orientation)
        if rotation:  # What the view showed upright stays so.
            way = 1 if self.mirrored else -1
            rotation = way * self._turned_from_up(carrier, way * rotation)
        return replace(
            self,
            picture=picture,
            width=right - left,
            height=bottom - top,
            ppi=picture.perspective.ppi if picture.perspective else None,
            region=carrier.polygon(self.region),
            ridge_traces=traces,
            analysis=replace(self.analysis, orientation=orientation),
            adjustments=replace(self.adjustments, rotation=rotation, notches=()),
            **features,
        )

    def _turned_from_up(self, carrier: Carrier, degrees: float) -> float:
        """A direction at the middle of the mark, counted from straight up, once it is carried."""
        middle = (self.width or 0) / 2, (self.height or 0) / 2
        places = [(m.x, m.y) for m in self.minutiae.values()] or self.region or [middle]
        x, y = map(fmean, zip(*places, strict=True))
        return round((carrier.angle((x, y), 90 + degrees) + 90) % 360 - 180, 1)

    def impression(self, contents: Mapping[str, bytes]) -> Impression:
        return Impression(
            tuple(self.minutiae.values()),
            self.ppi,
            image=self.picture.pixels(contents) if self.picture else None,
            width=self.width,
            height=self.height,
            mirrored=self.mirrored,
            landmarks=tuple(self.landmarks.values()),
            region=self.region,
            label=self.label,
            notes=self.notes,
            doubts=self.doubts,
            analysis=self.analysis,
            numbers=self.numbers,
        )

    def same_evidence(self, other: "Item") -> bool:
        """Whether the two differ at most in words, display and pending proposals."""
        return self is other or self._evidence == other._evidence

    @cached_property
    def _evidence(self) -> str:
        """A digest, since an overview asks about the same two items thousands of times."""
        read = attrgetter(
            *(f.name for f in fields(Minutia) if f.name not in NOT_EVIDENCE[self.role])
        )
        minutiae = [(key, read(minutia)) for key, minutia in self.minutiae.items()]
        rest = [getattr(self, name) for name in EVIDENCE_FIELDS if name != "minutiae"]
        return sha256((json.dumps(minutiae) + ascii((rest, self.analysis.tonal_reversal))).encode())

    @cached_property
    def as_compared(self) -> "Item":
        """The item as a run keeps it."""
        return replace(self, proposals={}) if self.proposals else self

    @cached_property
    def record(self) -> tuple[str, bytes]:
        """The SHA-256 and the bytes by which all runs share one stored copy of this item."""
        data = compressed(self)
        return sha256(data), data


def count_fingers(prints: Iterable[Item]) -> int:
    """How many fingers the prints show at most. Nobody has more than ten, and a palm is none."""
    by_person: dict[int, list[Item]] = {}
    for item in prints:
        if not (item.subject and (item.analysis.of_palm or item.analysis.position in FOOT_NAMES)):
            by_person.setdefault(item.subject or -item.serial, []).append(item)
    count = 0
    for own in by_person.values():
        known = {finger for item in own for finger in item.fingers}
        count += min(len(known) + sum(not item.fingers for item in own), len(FINGER_NAMES))
    return count


def count_palms(prints: Iterable[Item]) -> int:
    """How many palms the prints show at most. Several areas of one palm count once."""
    palms = {
        item.finger_key: item.subject or -item.serial for item in prints if item.analysis.of_palm
    }
    return sum(min(count, 2) for count in Counter(palms.values()).values())


class Flag(StrEnum):
    ADDED = "added"
    CHANGED = "changed"
    DELETED = "deleted"


@dataclass(frozen=True)
class Lock:
    """The mark as it was analysed. `print_seen` says that a print had already been loaded."""

    analysis: Item
    print_seen: bool

    def beside(self, mark: Item) -> Item:
        """The analysis in the mark's present pixels, if its perspective was corrected since."""
        then, now = self.analysis.picture, mark.picture
        if then and now and then != now and then.uncorrected == now.uncorrected:
            with suppress(InputError):  # a minutia that was deleted may lie beyond the horizon
                return self.analysis.carried_to(now)
        return self.analysis

    def flags(self, mark: Item) -> dict[int, Flag]:
        """The minutiae, cores and deltas that are not as they were locked, by id."""
        analysis = self.beside(mark)
        carried = analysis is not self.analysis
        locked, present = _features(analysis, carried), _features(mark, carried)
        flags = dict.fromkeys(locked.keys() - present.keys(), Flag.DELETED)
        for key, feature in present.items():
            if feature != locked.get(key):
                flags[key] = Flag.CHANGED if key in locked else Flag.ADDED
        return dict(sorted(flags.items()))


def _features(item: Item, carried: bool) -> dict[int, Feature]:
    features: dict[int, Feature] = {**item.minutiae, **item.landmarks}
    return {key: rounded(each) for key, each in features.items()} if carried else features
