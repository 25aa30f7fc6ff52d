"""Tells a print's own impression from strays: other fingers that reach into its box.

A plain impression may reach in from below, or a neighbour's roll from the side, and either may
touch the print. So no gap is asked for. The minutiae are split into groups where they thin out, and
each group is scored on the signs of a stray. Lengths are pixels at 500 ppi, and prints are taken to
stand roughly upright, as on a card. docs/method.md says how well this works.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from fpstation.core import Configuration, Impression
from fpstation.core.configuration import MAX_MINUTIAE
from fpstation.core.positions import JOINTS

if TYPE_CHECKING:
    from fpstation.imaging.ink import Ink

#: The density of minutiae is smoothed over this length. Two groups stay apart if it falls between
#: them to this share of the lower peak.
_SMOOTHING, _VALLEY = 45.0, 0.7
#: A minutia is linked to so many of its nearest, within this distance.
_LINKS, _LONGEST_LINK = 12, 110.0
_FEWEST_IN_STRAY, _FEWEST_OWN = 4, 15
#: Minutiae that spread further than this are those of a palm, or of several fingers on purpose.
_LARGEST_BOX = 1200.0
#: A stray may outnumber the print's own minutiae only from this far below them, and only so much.
_WELL_BELOW, _GREATEST_SHARE = 200.0, 0.65

#: The signs are those of `_signs` and then of `_signs_in_ink`. These weights give the log odds of a
#: stray. They come from a logistic regression on real and composed strays, rounded.
_BY_MINUTIAE = np.array([-13.9, 3.1, 1.2, 2.9, 3.2, 5.7])
_WITH_INK = np.array([-9.3, 2.0, 1.1, 2.5, 2.4, 4.8, -1.7, 2.0])
#: With log odds below this by the minutiae, the image is not asked: it could not tip the balance.
_RULED_OUT = -5.0


class OwnImpression:
    """The part of a print that its own finger left. `strays` is true for each other minutia.

    Unless the print is `suspect`, no image of it could show a stray, so none need be opened.
    """

    def __init__(self, print: Impression) -> None:
        self._print, self._minutiae = print, Configuration.of(print, "print")
        self.strays = np.zeros(len(self._minutiae), bool)
        self.suspect = False
        analysis, r = print.analysis, self._minutiae.r
        several = not analysis.of_one_finger or analysis.position == JOINTS or len(r) > MAX_MINUTIAE
        if not several and max(np.ptp(r.real), np.ptp(r.imag)) <= _LARGEST_BOX:
            self._set_strays_aside()

    def misses(self, rows: Sequence[int]) -> bool:
        """Whether most of those minutiae of the print lie on strays.

        A mark that also fits many of the print's own shows that both are one piece of skin.
        """
        own = int(np.count_nonzero(~self.strays[list(rows)]))
        return 2 * own < len(rows) and own < _FEWEST_OWN

    def covers(self, places: np.ndarray) -> np.ndarray:
        """Whether each place lies among the own minutiae, and on ink if there is an image."""
        own = self._minutiae.r[~self.strays]
        # A lone minutia on the card's text would stretch the hull over blank card.
        if len(own) <= MAX_MINUTIAE:  # On a palm that is too little to be worth the search.
            kept = in_company(own, _LONGEST_LINK)
            own = own[kept] if kept.sum() >= _FEWEST_OWN else own
        inside = enclosed(places, own)
        return inside & self._ink.at(places) if inside.any() and self._ink else inside

    @cached_property
    def _ink(self) -> "Ink | None":
        if self._print.image is None:
            return None
        from fpstation.imaging.ink import Ink  # Minutiae alone need no image filters.

        return Ink(self._print)

    def _set_strays_aside(self) -> None:
        """The clearest goes first, so that the others are judged against less that is foreign."""
        labels = _groups(self._minutiae.r)
        groups = [labels == label for label in np.unique(labels)]
        while groups:
            odds = [self._log_odds(group) for group in groups]
            if max(odds) <= 0:
                return
            self.strays |= groups.pop(int(np.argmax(odds)))

    def _log_odds(self, rows: np.ndarray) -> float:
        group, rest = self._minutiae.take(rows), self._minutiae.take(~rows & ~self.strays)
        if len(group) < _FEWEST_IN_STRAY or len(rest) < _FEWEST_OWN:
            return -np.inf
        below = (_middle(rest.r) - group.r.mean()).imag > _WELL_BELOW
        if 1 - len(rest) / len(rows) > (_GREATEST_SHARE if below else 0.5):
            return -np.inf
        signs = _signs(group, rest)
        alone = float(_BY_MINUTIAE @ signs)
        self.suspect |= alone > _RULED_OUT
        if alone <= _RULED_OUT or self._ink is None:
            return alone
        seen = float(_WITH_INK @ (*signs, *_signs_in_ink(group.r, self._ink)))
        # Where blank card parts the two, a stray need not run out of the image.
        joined = self._ink.along(group.r[:, None], rest.r[:: 1 + len(rest) // 30]).mean() > 0.05
        return seen if joined else max(seen, alone)


def _groups(r: np.ndarray) -> np.ndarray:
    """A label for each minutia: the row of the densest one in its group.

    Links are taken from the densest down. Each joins its two groups, unless it lies in a valley.
    """

    def density(places: np.ndarray) -> np.ndarray:
        return np.exp(-0.5 * (np.abs(places[:, None] - r) / _SMOOTHING) ** 2).sum(axis=1)

    distances = np.abs(r[:, None] - r)
    nearest = distances.argsort(axis=1, kind="stable")[:, : 1 + _LINKS]
    linked = np.zeros(distances.shape, bool)
    np.put_along_axis(linked, nearest, True, axis=1)
    first, second = np.nonzero(np.triu((linked | linked.T) & (distances < _LONGEST_LINK), 1))
    peaks = density(r)
    passes = np.min([peaks[first], peaks[second], density((r[first] + r[second]) / 2)], axis=0)
    labels = np.arange(len(r))
    for link in np.lexsort((distances[first, second], -passes)):
        one, other = labels[first[link]], labels[second[link]]
        lower, higher = (one, other) if peaks[one] < peaks[other] else (other, one)
        if lower != higher and passes[link] > _VALLEY * peaks[lower]:
            labels[labels == lower] = higher
    return labels


def _signs(group: Configuration, rest: Configuration) -> tuple[float, ...]:
    """What sets a stray apart from a second joint, or from a part that a scar has cut off."""
    # A stray lies far from the middle of the box, and above all to one side of the finger.
    distance = abs(group.r.mean() - _middle(np.append(group.r, rest.r))) / 100
    offset = (group.r.mean() - _middle(rest.r)) / 100
    flow, side = group.s**2, np.sign(offset.real)  # Doubled angles make opposite directions equal.

    # The ridges of one finger run on across a gap, and those of two fingers do not.
    distances = np.abs(group.r[:, None] - rest.r)
    facing = distances.min(axis=1).argsort()[: max(4, len(group) // 2)]
    weights = np.exp(-distances[facing] / 30)
    opposite = weights @ rest.s**2 / weights.sum(axis=1)
    break_in_flow = 0.6 - (flow[facing] * opposite.conj()).real.mean()

    # A finger's ridges fall away to its sides. On the near flank of the next finger they rise.
    near_flank = (side * group.r.real).argsort()[: max(4, 2 * len(group) // 3)]
    rise = side * flow[near_flank].imag.mean()

    # Below a finger, parallel ridges are its second joint, and curved ones another's tip.
    curve = (0.75 - abs(flow.mean())) * np.clip(-offset.imag - 1, 0, 2)

    sure = len(group) / (len(group) + 6)  # A few directions say little.
    return 1.0, distance, abs(offset.real), sure * break_in_flow, sure * rise, sure * curve


def _middle(r: np.ndarray) -> complex:
    return complex(np.median(r.real), np.median(r.imag))


def _signs_in_ink(group: np.ndarray, ink: "Ink") -> tuple[float, float]:
    """A stray comes from outside: how far off the image's edge is, and whether ink leads there."""
    edges = (
        ink.left + 1j * group.imag,
        ink.right + 1j * group.imag,
        group.real + 1j * ink.bottom,
    )
    distance = min(np.abs(edge - group).mean() for edge in edges) / 100
    return distance, max(ink.along(group, edge).mean() for edge in edges)


def in_company(places: np.ndarray, reach: float) -> np.ndarray:
    """Whether each place has two others within reach."""
    return (np.abs(places[:, None] - places) < reach).sum(axis=1) > 2


def enclosed(points: np.ndarray, by: np.ndarray) -> np.ndarray:
    """Whether each point is inside the convex hull of `by`: no half-turn around it is empty."""
    bearings = np.sort(np.angle(by - points[:, None]), axis=1)
    gaps = np.diff(bearings, axis=1, append=bearings[:, :1] + 2 * np.pi)
    return gaps.max(axis=1) < np.pi
