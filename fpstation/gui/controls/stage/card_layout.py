"""Where each of a subject's prints stands, as on a ten-print card."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from fpstation.case import Item
from fpstation.core.analysis import ImpressionType
from fpstation.core.positions import (
    FINGER_NAMES,
    JOINTS,
    LEFT_PALM,
    PLAIN_THUMBS,
    POSITION_NAMES,
    RIGHT_PALM,
)

_ACROSS = 5
#: The card's bottom row: the left four fingers, the plain thumbs, and the right four fingers.
_BOTTOM_ROW = (14, 12, 11, 13)
_NOT_HELD = "not held"


class Box(NamedTuple):
    """A box with no `print` says why in `lack`."""

    name: str
    print: Item | None
    lack: str = ""

    @property
    def width(self) -> float:
        """Four fingers have a wider box, so that the bottom row is as long as the others."""
        return 1.5 if self.name in (POSITION_NAMES[13], POSITION_NAMES[14]) else 1.0


class Section(NamedTuple):
    title: str
    rows: list[list[Box]]


def loose(title: str, prints: Sequence[Item], prefix: str = "") -> list[Section]:
    """Prints that have no place on a card, by their labels."""
    boxes = [Box(each.label.removeprefix(prefix), each) for each in prints]
    return [Section(title, _wrapped(boxes))] if boxes else []


def card(prints: Sequence[Item], name: str) -> list[Section]:
    """Every print stands once. A second one for the same box goes among the other prints."""
    left = list(prints)
    held = {finger for each in prints for finger in each.fingers}

    def take(fits: Callable[[Item], bool], most: int | None = None) -> list[Item]:
        found = [each for each in left if fits(each)][:most]
        left[:] = [each for each in left if not any(each is one for one in found)]
        return found

    def box(position: int, plain: bool) -> Box:
        finger = PLAIN_THUMBS.get(position, position)
        if found := take(lambda each: _box_of(each) == (finger, plain), 1):
            return Box(POSITION_NAMES[position], found[0])
        lack = f"no {'plain' if plain else 'rolled'} print"
        return Box(POSITION_NAMES[position], None, lack if plain or finger in held else _NOT_HELD)

    def named(found: list[Item]) -> list[list[Box]]:
        return _wrapped([Box(each.analysis.skin, each) for each in found])

    def palm(hand: tuple[int, ...], side: str) -> list[list[Box]]:
        found = take(lambda each: each.analysis.position in hand)
        found.sort(key=lambda each: hand.index(each.analysis.position or 0))
        return named(found) or [[Box(f"{side} palm", None, _NOT_HELD)]]

    rolled = _wrapped([box(finger, False) for finger in FINGER_NAMES])
    stated = all(b.print.analysis.impression_type for row in rolled for b in row if b.print)
    # Plain fingers that were taken or cut out one by one have two rows of their own.
    singles = {(finger, True) for finger in FINGER_NAMES if finger not in PLAIN_THUMBS.values()}
    if any(_box_of(each) in singles for each in left):
        plain = _wrapped([box(finger, True) for finger in FINGER_NAMES])
        slaps = [box(position, True) for position in _BOTTOM_ROW if position not in PLAIN_THUMBS]
        plain += [slaps] if _holds([slaps]) else []
    else:
        plain = [[box(position, True) for position in _BOTTOM_ROW]]
    sections = (
        Section("Rolled" if stated else "Fingers", rolled),
        Section("Plain", plain),
        Section("Palms", palm(RIGHT_PALM, "Right") + palm(LEFT_PALM, "Left")),
        Section("Joints and tips", named(take(lambda each: each.analysis.position == JOINTS))),
    )
    others = loose("Other prints", left, f"{name}, ")
    return [section for section in sections if _holds(section.rows)] + others


def _box_of(print: Item) -> tuple[int | None, bool]:
    """A print's finger or group of fingers, and whether it is a plain impression."""
    position, kind = print.analysis.position, print.analysis.impression_type
    plain = kind is ImpressionType.PLAIN or position in _BOTTOM_ROW
    return PLAIN_THUMBS.get(position or 0, position), plain


def _holds(rows: list[list[Box]]) -> bool:
    return any(box.print for row in rows for box in row)


def _wrapped(boxes: list[Box]) -> list[list[Box]]:
    return [boxes[start : start + _ACROSS] for start in range(0, len(boxes), _ACROSS)]
