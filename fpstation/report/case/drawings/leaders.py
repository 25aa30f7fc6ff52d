"""Where a chart's numbers stand round its frame, so that their leader lines hide nothing.

A leader runs straight from a minutia's ring to one of the places round the frame. It is *clean* if
it leaves across the minutia's ridge, passes clear of every other pair, and neither crosses nor
crowds another leader. Lengths are millimetres of paper, and points are x + iy from the top left.
"""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

#: Two such frames, each with a ring of numbers, fill a sheet of A4 or Letter on its side.
FRAME = (111.0, 111.0)
#: The least angle between a leader and its minutia's ridge, and between it and the frame.
_ACROSS_RIDGE, _ACROSS_FRAME = math.sin(math.radians(30)), math.sin(math.radians(25))
#: The least room between a leader and another pair's ring or tail.
_CLEARANCE = 0.5
#: The least room between the middle or the end of a leader and any other leader.
_APART = 2.5
#: The least room between two numbers, enough for three digits, and the step between their places.
_PITCH, _STEP = 5.8, 2.0
#: No number stands nearer to a corner, since its leader would run along the frame.
_CORNER = 6.0
#: What a leader costs, in millimetres of its length: for slanting along its ridge, for covering an
#: unpaired minutia, for a number that has no room round it, and for any fault.
_SLANTING, _COVERING, _CROWDING, _FAULT = 30.0, 15.0, 120.0, 1e4
#: A millimetre that follows a ridge costs this many more.
_FOLLOWING = 5.0
#: In the first turns of the search every leader moves, and later only those that clash.
_SPREADING_TURNS, _MOST_TURNS = 3, 24
#: A chart of more sheets than this gives up sooner, since a pair can as well go on to the next.
_MANY_SHEETS, _TURNS_IF_MANY = 3, 5
#: More leaders than this hide the ridges, so the pairs are shared among sheets of fewer.
_MOST_ON_ONE_SHEET, _MOST_ON_EACH_SHEET = 40, 30
#: The two frames are alike if a typical pair lies this near to the same spot in both.
_ALIKE = 8.0

#: By a pair's index: the index of its place round the frame.
Places = dict[int, int]


def _round_the_frame() -> tuple[np.ndarray, np.ndarray]:
    width, height = FRAME
    corners = np.array([0, width, width + 1j * height, 1j * height, 0])
    ends, outward = [], []
    for start, side in zip(corners, np.diff(corners), strict=False):
        way, count = side / abs(side), int((abs(side) - 2 * _CORNER) // _STEP) + 1
        ends.append(start + way * np.linspace(_CORNER, abs(side) - _CORNER, count))
        outward.append(np.full(count, -1j * way))
    return np.concatenate(ends), np.concatenate(outward)


#: The places round the frame, clockwise from its top left, and the way out from each.
ENDS, OUTWARD = _round_the_frame()
_BETWEEN_PLACES = np.abs(ENDS[:, None] - ENDS)


def as_complex(points: ArrayLike) -> np.ndarray:
    return np.reshape(points, (-1, 2)) @ np.array([1, 1j])


def place_near(point: complex) -> int:
    return int(np.abs(ENDS - point).argmin())


def distance(point: ArrayLike, start: ArrayLike, end: ArrayLike) -> np.ndarray:
    """From points to straight lines that end."""
    along, offset = np.subtract(end, start), np.subtract(point, start)
    return np.abs(offset - along * (offset / along).real.clip(0, 1))


@dataclass(frozen=True, eq=False)
class Targets:
    """The pairs in one frame: rings of `radius` at `points`, with tails that end at `tails`.

    Leaders must keep `reach` away from `obstacles`, and would rather not cover the `unpaired`, nor
    follow the `flow`. That is a grid over the frame: the ridges' direction with its angle doubled,
    as long as they are clear, from 0 to 1.
    """

    points: np.ndarray
    tails: np.ndarray
    radius: float
    unpaired: np.ndarray = field(default_factory=lambda: np.zeros(0, complex))
    obstacles: np.ndarray = field(default_factory=lambda: np.zeros(0, complex))
    reach: float = 0.0
    flow: np.ndarray = field(default_factory=lambda: np.zeros((1, 1), complex))

    def only(self, pairs: list[int]) -> "Targets":
        return replace(self, points=self.points[pairs], tails=self.tails[pairs])

    @cached_property
    def headings(self) -> np.ndarray:
        """This and the other tables have a row for each pair, and a column for each place."""
        return np.exp(1j * np.angle(ENDS - self.points[:, None]))

    @cached_property
    def starts(self) -> np.ndarray:
        return self.points[:, None] + self.radius * self.headings

    @cached_property
    def faulty(self) -> np.ndarray:
        """The leaders that are not clean, whatever the others do."""
        covering = [self._covers(pair) for pair in range(len(self.points))]
        return (
            np.reshape(covering, self.starts.shape).astype(bool)
            | (self._across_ridge < _ACROSS_RIDGE)
            | ((self.headings / OUTWARD).real < _ACROSS_FRAME)
        )

    @cached_property
    def costs(self) -> np.ndarray:
        covered = np.zeros(self.starts.shape)
        for point in self.unpaired:
            covered += distance(point, self.starts, ENDS) < self.radius
        return (
            np.abs(ENDS - self.starts) * (1 + _FOLLOWING * self._following)
            + _SLANTING * (1 - self._across_ridge)
            + _COVERING * covered
            + _FAULT * self.faulty
        )

    @cached_property
    def _across_ridge(self) -> np.ndarray:
        return np.abs(np.sin(np.angle(self.headings / (self.tails - self.points)[:, None])))

    @property
    def _following(self) -> np.ndarray:
        """The share of a leader that lies along clear ridges, which curve as it goes."""
        walk = self.starts + np.linspace(0, 1, 12)[:, None, None] * (ENDS - self.starts)
        rows, columns = (
            (along * count / side).astype(int).clip(0, count - 1)
            for along, count, side in zip(
                (walk.imag, walk.real), self.flow.shape, FRAME[::-1], strict=True
            )
        )
        return ((self.flow[rows, columns] / self.headings**2).real.clip(0) ** 2).mean(axis=0)

    def _covers(self, pair: int) -> np.ndarray:
        points, tails = (np.delete(each, pair)[:, None] for each in (self.points, self.tails))
        line = self.starts[pair], ENDS
        # From a ring that overlaps its own, a leader can do no better than to lead away.
        leading_away = np.hypot(self.radius, np.abs(points - self.points[pair])) - 1e-9
        ring = distance(points, *line) < np.minimum(self.radius + _CLEARANCE, leading_away)
        tail = (distance(tails, *line) < _CLEARANCE) | _cross(points, tails, *line)
        # A pair that lies right at an obstacle must still be able to leave it.
        obstacles = self.obstacles[np.abs(self.obstacles - self.points[pair]) > self.reach]
        hit = distance(obstacles[:, None], *line) < self.reach
        return (ring | tail).any(axis=0) | hit.any(axis=0)

    def clashes(self, pair: int, tried: ArrayLike, places: Places) -> np.ndarray:
        """Whether a pair's leader to each place `tried` crosses or crowds each one of `places`."""
        ours, theirs = np.reshape(tried, (-1, 1)), list(places.values())
        line = self.starts[pair, ours], ENDS[ours]
        others = self.starts[list(places), theirs], ENDS[theirs]
        room = np.minimum(_room(line, others), _room(others, line))
        clash = _cross(*line, *others) | (room < _APART) | (_BETWEEN_PLACES[ours, theirs] < _PITCH)
        return clash & (np.array(list(places)) != pair)

    def faults(self, places: Places) -> dict[int, int]:
        """The pairs whose leaders are not clean, each with its number of faults."""
        counts = {
            pair: int(self.faulty[pair, place] + self.clashes(pair, place, places).sum())
            for pair, place in places.items()
        }
        return {pair: count for pair, count in counts.items() if count}


def _room(line: tuple[np.ndarray, np.ndarray], other: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    """Between the middle and the end of a line, and another line."""
    start, end = line
    return np.minimum(distance((start + end) / 2, *other), distance(end, *other))


def _cross(a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray) -> np.ndarray:
    """Whether the line from a to b crosses that from c to d."""
    first, second = np.conj(b - a), np.conj(d - c)
    return (((c - a) * first).imag * ((d - a) * first).imag < 0) & (
        ((a - c) * second).imag * ((b - c) * second).imag < 0
    )


def sheets(sides: Sequence[Targets]) -> list[list[Places]]:
    """Clean leaders for all the pairs, by sheet and then by side.

    Pairs keep their order, but one for which a sheet has no clean place moves on to the next.
    """
    count = len(sides[0].points)
    fewest = 1 if count <= _MOST_ON_ONE_SHEET else math.ceil(count / _MOST_ON_EACH_SHEET)
    found = _on_sheets(sides, fewest)
    # A short chart looks better in even shares than with a last sheet of leftovers.
    if fewest <= 2 and len(found) > fewest:
        return min(_on_sheets(sides, fewest + 1), found, key=len)
    return found


def _on_sheets(sides: Sequence[Targets], count: int) -> list[list[Places]]:
    shares = [share.tolist() for share in np.array_split(range(len(sides[0].points)), count)]
    found: list[list[Places]] = []
    waiting: list[int] = []
    turns = _TURNS_IF_MANY if count > _MANY_SHEETS else _MOST_TURNS
    while shares or waiting:
        pairs = waiting + (shares.pop(0) if shares else [])
        sheet = _clean([s.only(pairs) for s in sides], turns) if pairs else [{} for _ in sides]
        found.append([{pairs[n]: place for n, place in places.items()} for places in sheet])
        waiting = [pair for pair in pairs if pair not in found[-1][0]]
    return found


def _clean(sides: Sequence[Targets], turns: int) -> list[Places]:
    """Places for as many pairs as can have clean ones on every side, and for one at least."""
    mark, print = sides
    shared = None
    if np.median(np.abs(mark.points - print.points)) < _ALIKE:
        # A number is easiest to find if it stands at the same place in both frames.
        shared = _settled(sides, (mark.costs + print.costs) / 2, _evenly(mark), turns)
    sheet = [_cleanest(side, shared, turns) for side in sides]
    while len(sheet[0]) > 1:
        faults = Counter(mark.faults(sheet[0])) + Counter(print.faults(sheet[1]))
        if not faults:
            break
        worst = max(faults, key=lambda pair: (faults[pair], pair))
        for places in sheet:
            del places[worst]
    return sheet


def _cleanest(side: Targets, shared: Places | None, turns: int) -> Places:
    """The places that both sides share, as far as they can be made clean, or else its own."""
    tried = [_repaired(side, shared, turns)] if shared else []
    if not tried or side.faults(tried[0]):
        tried.append(_settled([side], side.costs, _evenly(side), turns))
    return min(tried, key=lambda places: len(side.faults(places)))


def _evenly(side: Targets) -> Places:
    """Evenly spaced places, dealt out by the least total length, so that no two leaders cross."""
    count = len(side.points)
    spaced = (np.arange(count) + 0.5) * len(ENDS) // count
    places = spaced.astype(int)
    _, dealt = linear_sum_assignment(np.abs(side.points[:, None] - ENDS[places]))
    return dict(enumerate(places[dealt].tolist()))


def moved(side: Targets, places: Places, pinned: Places) -> Places:
    """One sheet's places, with some `pinned` elsewhere. The others move only to keep clean."""
    pairs = list(places)
    fixed = {n: pinned[pair] for n, pair in enumerate(pairs) if pair in pinned}
    if not fixed:
        return places
    found = _repaired(
        side.only(pairs), dict(enumerate(places.values())) | fixed, _MOST_TURNS, fixed
    )
    return {pairs[n]: place for n, place in found.items()}


def unclean(side: Targets, places: Places) -> list[int]:
    """One sheet's pairs whose leaders are not clean. Those of other sheets are not in the way."""
    pairs = list(places)
    return [pairs[n] for n in side.only(pairs).faults(dict(enumerate(places.values())))]


def _repaired(side: Targets, places: Places, turns: int, pinned: Collection[int] = ()) -> Places:
    if not side.faults(places):
        return dict(places)
    costs = _FAULT * side.faulty.astype(float)
    for pair, place in places.items():
        costs[pair] += _BETWEEN_PLACES[place] + _PITCH * (_BETWEEN_PLACES[place] > 0)
    return _settled([side], costs, places, turns, pinned, spread=False)


def _settled(
    sides: Sequence[Targets],
    costs: np.ndarray,
    places: Places,
    turns: int,
    pinned: Collection[int] = (),
    spread: bool = True,
) -> Places:
    """Move one leader at a time to its cheapest place, and return the cleanest state met.

    A clash weighs more each time that it is met again, until it is cheaper to disturb a third
    leader. That gets the search out of dead ends, and needs no random numbers.
    """
    places, pairs = dict(places), list(places)
    weights = np.ones((len(costs), len(costs)))
    elbow_room = 2 * sum(FRAME) / max(len(places), 4)

    def move(pair: int) -> None:
        tried = np.flatnonzero(costs[pair] < costs[pair].min() + _FAULT / 4)
        clashes = np.any([side.clashes(pair, tried, places) for side in sides], axis=0)
        total = costs[pair, tried] + _FAULT * clashes @ weights[pair, pairs]
        if spread:
            others = [place for other, place in places.items() if other != pair]
            crowding = (1 - _BETWEEN_PLACES[tried][:, others] / elbow_room).clip(0)
            total += _CROWDING * (crowding**2).sum(axis=1)
        best = total.argmin()
        places[pair] = int(tried[best])
        weights[pair, pairs] += clashes[best]
        weights[pairs, pair] += clashes[best]
        troubled.discard(pair)
        if clashes[best].any():
            troubled.update((pair, *np.compress(clashes[best], pairs).tolist()))

    troubled: set[int] = set()
    cleanest, fewest = dict(places), math.inf
    for turn in range(turns):
        everyone = turn < (_SPREADING_TURNS if spread else 1)
        for pair in pairs:
            if pair not in pinned and (everyone or pair in troubled):
                move(pair)
        if len(troubled) <= fewest:
            cleanest, fewest = dict(places), len(troubled)
        if not everyone and not troubled.difference(pinned):
            return places
    return cleanest
