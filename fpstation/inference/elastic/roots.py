"""Finds the candidate alignments of a mark on a print, and divides the matchings among them.

A *root* is a pair that stands for an alignment. Stratum j holds the matchings that contain root j
and no earlier root; the *rest* contain no root. Every matching lies in exactly one of these, so
their sums add up to Λ however well or badly the roots were chosen.

The best supported pairs are tried as roots, each by a small run of particles on a fixed stream, so
the seed has no part in this. If one alignment stands out, it is then explored from several of its
pairs, since a badly stretched mark can be continued in more than one way.
"""

import math
from typing import NamedTuple

import numpy as np

from fpstation.core.configuration import MAX_MINUTIAE
from fpstation.inference.arithmetic import norm
from fpstation.inference.elastic.particles import (
    ROOTED_GATE,
    Focus,
    Sample,
    central_starts,
    sample_strata,
)
from fpstation.inference.elastic.problem import Problem
from fpstation.inference.jit import inline, kernel
from fpstation.inference.streams import stream
from fpstation.inference.tiles import tiles_of

Root = tuple[int, int]

#: A mark of n minutiae has 4 + n²/10 candidate roots, but no more than this, or in haste than that.
_MOST_CANDIDATES, _HASTY_CANDIDATES = 160, 16
#: On a palm more pairs are well supported by chance, so even a small mark gets this many.
_LEAST_ON_A_PALM = 96
#: The particles of a run that tries a root, and of one that explores an alignment.
_TRIAL_COUNT, _EXPLORING_COUNT = 12, 96
#: Once explorations disagree by so many nats, the others get this many particles.
_DISAGREEMENT, _HARD_COUNT = 0.7, 384
#: An alignment is explored once for so many mark minutiae, up to a limit.
_MINUTIAE_AN_EXPLORATION, _MOST_EXPLORATIONS = 4, 12
#: The log of the share of Λ below which a stratum is left among the rest.
_NEGLIGIBLE = math.log(0.01)
#: At most so many further roots are taken from the matchings that the trials find.
_MOST_FOLLOWERS = 16
#: Alignments are explored when they outweigh the empty matching by so many nats.
_STANDS_OUT = 4.0
#: Once an alignment outweighs it by so many, the less supported candidates are not tried.
_BEYOND_DOUBT, _LEAST_TRIED = 30.0, 8
#: No partner is given a chance below this, and a root with ten times as much counts as likely.
_LEAST_CHANCE = 0.003


class Strata(NamedTuple):
    """The roots, a row (print, mark) each, and the log of each stratum's estimated sum."""

    roots: np.ndarray
    log_sums: np.ndarray

    def places(self, matchings: np.ndarray) -> np.ndarray:
        """The stratum of each matching. The rest count as the last."""
        holds = matchings[:, self.roots[:, 1]] == self.roots[:, 0]
        return np.column_stack([holds, np.ones(len(holds), bool)]).argmax(axis=1)


NO_STRATA = Strata(np.empty((0, 2), np.int64), np.empty(0))


class RootSearch:
    """What is known of where Λ lies: `strata`, and each pair's `chances` if any stand out."""

    def __init__(self, problem: Problem, log_empty: float, hasty: bool) -> None:
        self._problem, self._log_empty = problem, log_empty
        self._support = _support_by_tiles(problem)
        self._starts = central_starts(problem)
        plain = Focus(support=self._support - self._support.mean())
        #: The focus of a stratum whose root is unlikely, and of one whose root is likely.
        self.focuses = plain, plain
        self.chances: np.ndarray | None = None
        self.strata = NO_STRATA
        state = stream(0, "survey")  # the name fixes the stream, and so the figures
        count = min(
            4 + len(problem.mark) ** 2 // 10, _HASTY_CANDIDATES if hasty else _MOST_CANDIDATES
        )
        if len(problem.print) > MAX_MINUTIAE:
            count = max(count, _HASTY_CANDIDATES if hasty else _LEAST_ON_A_PALM)
        self.add_roots(_greatest(self._support, count), state)
        if not hasty and self.strata.log_sums.max(initial=-np.inf) > log_empty + _STANDS_OUT:
            self._explore(state)

    def is_likely(self, root: Root) -> bool:
        a, b = root
        return self.chances is not None and self.chances[b, a + 1] > 10 * _LEAST_CHANCE

    def sample(self, plan: np.ndarray, gate: float, state: np.ndarray) -> Sample:
        """One replicate over the strata. `gate` is that of the matchings with no root."""
        roots, gates = self.strata.roots, (gate, ROOTED_GATE)
        return sample_strata(self._problem, self._starts, self.focuses, roots, plan, gates, state)

    def add_roots(self, candidates: list[Root], state: np.ndarray) -> None:
        """Try each candidate as a further root, and keep those whose strata have weight.

        An alignment does not end with its root, since some of its matchings lack that pair. So a
        root puts forward another pair of its best matching, until little of the alignment remains.
        """
        roots = [(a, b) for a, b in self.strata.roots.tolist()]
        log_sums = self.strata.log_sums.tolist()
        log_total = float(np.logaddexp.reduce([self._log_empty, *log_sums]))
        waiting, tried, followers = candidates[::-1], 0, 0
        while waiting:
            if (root := waiting.pop()) in roots:
                continue
            rows, weights = self._run([*roots, root], _TRIAL_COUNT, state)
            log_sum, tried = float(np.logaddexp.reduce(weights)), tried + 1
            if log_sum > log_total + _NEGLIGIBLE:
                log_total = float(np.logaddexp(log_total, log_sum))
                roots.append(root)
                log_sums.append(log_sum)
                if log_sum > self._log_empty + 1 and followers < _MOST_FOLLOWERS:
                    waiting += self.best_pair_of(rows[weights.argmax()], but=root[1])
                    followers += 1
            elif tried >= _LEAST_TRIED and log_total > self._log_empty + _BEYOND_DOUBT:
                break
        kept = np.array(log_sums) > log_total + _NEGLIGIBLE
        self.strata = Strata(
            np.array(roots, np.int64).reshape(-1, 2)[kept], np.array(log_sums)[kept]
        )

    def best_pair_of(self, matching: np.ndarray, but: int = -1) -> list[Root]:
        """The matching's surest pair, other than that of mark minutia `but`, if it has one."""
        worth = self._support if self.chances is None else self.chances[:, 1:]
        pairs = [(a, b) for b, a in enumerate(matching.tolist()) if a >= 0 and b != but]
        return [max(pairs, key=lambda pair: worth[pair[1], pair[0]])] if pairs else []

    def learn(self, rows: np.ndarray, log_weights: np.ndarray, share: float) -> None:
        """Move the chances by `share` of the way to those among these weighted matchings."""
        size, choices = len(self._problem.mark), len(self._problem.print) + 1
        weights = np.exp(log_weights - np.logaddexp.reduce(log_weights))
        cells = rows + 1 + choices * np.arange(size)
        found = np.bincount(cells.ravel(), weights.repeat(size), size * choices).reshape(size, -1)
        self.chances = found if self.chances is None else share * found + (1 - share) * self.chances
        plain = self.focuses[0]
        self.focuses = plain, plain._replace(log_chances=np.log(self.chances + _LEAST_CHANCE))

    def _explore(self, state: np.ndarray) -> None:
        """Run from the heaviest root, and then from the likely pair furthest from all so far."""
        places, earlier = self._problem.mark["r"], self.strata
        a, b = earlier.roots[earlier.log_sums.argmax()].tolist()
        distances, log_total = np.full(len(places), np.inf), -np.inf
        count = _EXPLORING_COUNT
        for done in range(min(1 + len(places) // _MINUTIAE_AN_EXPLORATION, _MOST_EXPLORATIONS)):
            rows, weights = self._run([(a, b)], count, state)
            log_sum = float(np.logaddexp.reduce(weights))
            if done and abs(log_sum - log_total + math.log(done)) > _DISAGREEMENT:
                count = _HARD_COUNT
            log_total = float(np.logaddexp(log_total, log_sum))
            self.learn(rows, weights, math.exp(log_sum - log_total))
            assert self.chances is not None
            distances = np.minimum(distances, np.abs(places - places[b]))
            b = int(np.argmax((distances + 1) * self.chances[:, 1:].max(axis=1) ** 2))
            a = int(self.chances[b, 1:].argmax())
        assert self.chances is not None
        # Of the pairs that are all but certain, one near the middle of the mark is the best root.
        surest = _greatest(self.chances[:, 1:] - 1e-4 * np.abs(places)[:, None], 1)
        self.strata = NO_STRATA
        self.add_roots(surest + [(a, b) for a, b in earlier.roots.tolist()], state)

    def _run(
        self, roots: list[Root], count: int, state: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The matchings and log weights of the stratum of the last root."""
        plan = np.array([(len(roots) - 1, count, self.is_likely(roots[-1]))], np.int64)
        table, gates = np.array(roots, np.int64), (ROOTED_GATE, ROOTED_GATE)
        return sample_strata(self._problem, self._starts, self.focuses, table, plan, gates, state)[
            :2
        ]


def _greatest(table: np.ndarray, count: int) -> list[Root]:
    """The pairs (print, mark) with the greatest entries in a table by mark and print, in order."""
    flat, count = -table.ravel(), min(count, table.size)
    chosen = np.flatnonzero(flat <= np.partition(flat, count - 1)[count - 1])
    marks, prints = np.divmod(chosen[flat[chosen].argsort(kind="stable")[:count]], table.shape[1])
    return list(zip(prints.tolist(), marks.tolist(), strict=True))


# A pair fixes a pose. Its *support* is a rough log likelihood ratio of the nearest mark minutiae
# under that pose. The support only decides where to look.

_MARK_NEIGHBOURS, _PRINT_NEIGHBOURS = 10, 24
#: A neighbour's position may be off by this many pixels, and by this share of its distance.
_ERROR, _STRETCH = 6.0, 0.16
#: The concentration of a neighbour's direction, which holds the errors of two minutiae.
_KAPPA = 25.0
#: What types that agree add, and types that differ take away, in nats.
_TYPES = 0.4


def _support_by_tiles(problem: Problem) -> np.ndarray:
    if len(problem.print) <= MAX_MINUTIAE:
        return support_of(problem)
    support = np.empty((len(problem.mark), len(problem.print)), np.float32)
    for rows, own in tiles_of(problem.print["r"]):
        support[:, rows[own]] = support_of(problem._replace(print=problem.print[rows]))[:, own]
    return support


@kernel
def support_of(problem: Problem) -> np.ndarray:
    """A row for each mark minutia, and a column for each print minutia."""
    c = problem.constants[0]
    crowding = c.print_crowding + c.shared_crowding * problem.mean_mark_crowding
    around_print = _neighbours(problem.print, _PRINT_NEIGHBOURS, crowding)
    around_mark = _neighbours(problem.mark, _MARK_NEIGHBOURS, c.mark_crowding)
    support = np.zeros((len(problem.mark), len(problem.print)), np.float32)
    best = np.empty(len(problem.print), np.float32)
    for b, y in enumerate(problem.mark):
        for j in range(len(around_mark)):
            _best_gains(around_print, around_mark, j, b, best)
            for a in range(len(best)):
                support[b, a] += best[a]
        for a, x in enumerate(problem.print):
            support[b, a] += _TYPES * x.t * y.t - x.log_density - crowding * x.crowding
    return support


@inline
def _best_gains(print: np.ndarray, mark: np.ndarray, j: int, b: int, best: np.ndarray) -> None:
    """For each print minutia as b's partner, what b's j-th neighbour gains by its best partner."""
    x, y, cos, sin = mark[j, 0, b], mark[j, 1, b], mark[j, 2, b], mark[j, 3, b]
    variance = _ERROR**2 + _STRETCH**2 * (x * x + y * y)
    peak = 0.5 * math.log(2 * _KAPPA / math.pi) - math.log(variance) - _KAPPA
    level, kind = np.float32(peak + mark[j, 4, b]), np.float32(_TYPES * mark[j, 5, b])
    precision, kappa = np.float32(1 / variance), np.float32(_KAPPA)
    for a in range(len(best)):
        best[a] = 0
    for i in range(len(print)):
        for a in range(len(best)):
            dx, dy = print[i, 0, a] - x, print[i, 1, a] - y
            gain = level + print[i, 4, a] + kind * print[i, 5, a] - precision * (dx * dx + dy * dy)
            gain += kappa * (print[i, 2, a] * cos + print[i, 3, a] * sin)
            best[a] = gain if gain > best[a] else best[a]


@kernel
def _neighbours(minutiae: np.ndarray, most: int, crowding: float) -> np.ndarray:
    """[neighbour, (x, y, cos, sin, log rarity, type), minutia], as seen from that minutia."""
    count = min(most, len(minutiae) - 1)
    found = np.empty((count, 6, len(minutiae)), np.float32)
    rows, distances = np.empty(count + 1, np.int64), np.empty(count + 1)
    for a, centre in enumerate(minutiae):
        _find_nearest(minutiae, a, rows, distances)
        for i in range(count):
            other = minutiae[rows[i]]
            r, s = (other.r - centre.r) * centre.s.conjugate(), other.s * centre.s.conjugate()
            found[i, 0, a], found[i, 1, a] = r.real, r.imag
            found[i, 2, a], found[i, 3, a] = s.real, s.imag
            found[i, 4, a], found[i, 5, a] = -other.log_density - crowding * other.crowding, other.t
    return found


@inline
def _find_nearest(minutiae: np.ndarray, a: int, rows: np.ndarray, distances: np.ndarray) -> None:
    """Fill `rows`, but for its spare last place, with the minutiae nearest to a.

    Rows close to a's are tried first: in a sorted print they are the likeliest to stay.
    """
    filled = 0
    for step in range(2, 2 * len(minutiae)):
        other = a + (step >> 1) * (1 - 2 * (step & 1))
        if 0 <= other < len(minutiae):
            i, distance = filled, norm(minutiae[other].r - minutiae[a].r)
            while i > 0 and distances[i - 1] > distance:
                rows[i], distances[i] = rows[i - 1], distances[i - 1]
                i -= 1
            rows[i], distances[i] = other, distance
            filled = min(filled + 1, len(rows) - 1)
