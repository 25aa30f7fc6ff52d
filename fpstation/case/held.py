"""How far the exclusion of a person reaches: the skin whose prints were held, and the rest.

Skin counts as held only where a print is recorded as showing it.
"""

from collections.abc import Collection, Iterable, Iterator

from fpstation.case.item import Item, count_fingers, count_palms
from fpstation.core.analysis import ImpressionType, JointView
from fpstation.core.positions import FINGER_NAMES, JOINTS, LEFT_PALM, PALM_NAMES, RIGHT_PALM
from fpstation.core.wording import counted, listed

_HANDS = {"right": range(1, 6), "left": range(6, 11)}
#: The views of a finger's length that show its sides, its joints, and the pad of its last segment.
_OF_SIDES = {JointView.ROLLED, JointView.ALL}
_OF_JOINTS = {*_OF_SIDES, JointView.CENTRE}
_OF_PAD = {*_OF_JOINTS, JointView.DISTAL}
_FULL_PALMS = ({"full palm"}, {"full palm with writer’s palm"}, {"upper palm", "lower palm"})


def count_held(prints: Iterable[Item], mark: Item) -> tuple[int, int, str]:
    """Of the kind of skin that left the mark: how many are held, of how many, and its name."""
    if mark.analysis.of_palm:
        return count_palms(_with_detail(prints)), len(_HANDS), "palm"
    return count_fingers(_pads(prints)), len(FINGER_NAMES), "finger"


def held(prints: Iterable[Item], mark: Item) -> str:
    """Such as "2 fingers held"."""
    count, _, unit = count_held(prints, mark)
    return f"{counted(count, unit)} held"


def not_held(prints: Iterable[Item]) -> str:
    """The fingers, sides, tips, joints and palms that one person's prints do not show, in words."""
    prints = _with_detail(prints)
    lacking = [*_of_fingers(prints), *_of_palms(prints)]
    words = f"Not held: {'; '.join(lacking)}." if lacking else "Every finger and palm is held."
    if unnamed := sum(not (print.fingers or print.palm) for print in prints):
        words += f" For {counted(unnamed, 'print')}, the finger or palm is not recorded."
    return words


def _with_detail(prints: Iterable[Item]) -> list[Item]:
    return [print for print in prints if print.picture or print.minutiae]


def _pads(prints: Iterable[Item]) -> list[Item]:
    """A tip or a joint alone is not its finger."""
    return [
        print
        for print in _with_detail(prints)
        if print.analysis.position != JOINTS or print.analysis.joint_view in _OF_PAD
    ]


def _of_fingers(prints: list[Item]) -> Iterator[str]:
    """The areas are given for the fingers that are held, as the others are lacking whole."""

    def shown(by: Iterable[Item]) -> set[int]:
        return {finger for print in by for finger in print.fingers}

    def viewed(views: Collection[JointView]) -> set[int]:
        return shown(print for print in prints if print.analysis.joint_view in views)

    pads = _pads(prints)
    known, count = shown(pads), count_fingers(pads)
    if count > len(known):
        # Which fingers are lacking cannot be told, so any of them may lack an area.
        known = set(FINGER_NAMES)
        if count < len(known):
            yield f"at least {counted(len(known) - count, 'finger')}"
    elif missing := FINGER_NAMES.keys() - known:
        yield _named(missing)
    rolled = shown(p for p in pads if p.analysis.impression_type is ImpressionType.ROLLED)
    areas: dict[frozenset[int], list[str]] = {}
    for area, fingers in (
        ("sides", rolled | viewed(_OF_SIDES)),
        ("tips", viewed({JointView.TIP})),
        ("joints", viewed(_OF_JOINTS)),
    ):
        if lacking := known - fingers:
            areas.setdefault(frozenset(lacking), []).append(area)
    for alike, names in areas.items():
        every = "the fingers held" if len(known) < len(FINGER_NAMES) else "every finger"
        yield f"the {listed(names)} of {every if alike == known else _named(alike)}"


def _named(fingers: Collection[int]) -> str:
    """Such as "the right thumb and ring, and all five left fingers"."""
    hands = []
    for hand, own in _HANDS.items():
        names = [FINGER_NAMES[finger].split()[-1] for finger in own if finger in fingers]
        if names:
            whole = len(names) == len(own)
            hands.append(f"all five {hand} fingers" if whole else f"the {hand} {listed(names)}")
    return "all ten fingers" if len(fingers) == len(FINGER_NAMES) else ", and ".join(hands)


def _of_palms(prints: list[Item]) -> Iterator[str]:
    positions = {print.analysis.position for print in prints}
    if positions.isdisjoint(PALM_NAMES):
        unnamed = any(print.analysis.of_palm for print in prints)
        yield "any palm known to be the right or the left" if unnamed else "both palms"
        return
    for hand, codes in zip(_HANDS, (RIGHT_PALM, LEFT_PALM), strict=True):
        areas = [PALM_NAMES[code].partition(" ")[2] for code in codes if code in positions]
        if not any(each.issubset(areas) for each in _FULL_PALMS):
            yield f"the {hand} palm" + f", but for its {listed(areas)}" * bool(areas)
        elif not any("writer’s palm" in area for area in areas):
            yield f"the {hand} writer’s palm"
