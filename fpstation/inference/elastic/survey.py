"""Finds the candidate alignments of a mark on a print. The seed has no part in this.

The best supported pairs are tried as roots, each by a small run of particles on a fixed stream. If
one alignment stands out, it is then explored from several of its pairs, since a badly stretched
mark can be continued in more than one way.
"""

import math

import numpy as np

from fpstation.inference.elastic import steering
from fpstation.inference.elastic.neighbourhoods import support_of
from fpstation.inference.elastic.problem import Problem
from fpstation.inference.elastic.strata import NO_STRATA, ROOTED_GATE, Strata, sample_strata
from fpstation.inference.streams import stream

Root = tuple[int, int]

#: A mark of n minutiae has 4 + n²/10 candidate roots, but no more than this, or in haste than that.
_MOST_CANDIDATES, _HASTY_CANDIDATES = 160, 16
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
#: No partner is given a chance below this, and a root with ten times as much is steered by them.
_LEAST_CHANCE = 0.003


class Survey:
    """What is known of where Λ lies: `strata`, and each pair's `chances` if any stand out."""

    def __init__(self, problem: Problem, log_empty: float, hasty: bool) -> None:
        self._problem, self._log_empty = problem, log_empty
        self._support = support_of(problem)
        plain = steering.unfocused(problem.mark)
        plain = plain._replace(support=self._support - self._support.mean())
        #: The focus of a stratum that the chances do not steer, and of one that they do.
        self.focuses = plain, plain
        self.chances: np.ndarray | None = None
        self.strata = NO_STRATA
        state = stream(0, "survey")
        count = min(
            4 + len(problem.mark) ** 2 // 10, _HASTY_CANDIDATES if hasty else _MOST_CANDIDATES
        )
        self.add_roots(_greatest(self._support, count), state)
        if not hasty and self.strata.log_sums.max(initial=-np.inf) > log_empty + _STANDS_OUT:
            self._explore(state)

    def steers(self, root: Root) -> bool:
        a, b = root
        return self.chances is not None and self.chances[b, a + 1] > 10 * _LEAST_CHANCE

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
        plan = np.array([(len(roots) - 1, count, self.steers(roots[-1]))], np.int64)
        table, gates = np.array(roots, np.int64), (ROOTED_GATE, ROOTED_GATE)
        return sample_strata(self._problem, self.focuses, table, plan, gates, state)[:2]


def _greatest(table: np.ndarray, count: int) -> list[Root]:
    """The pairs (print, mark) with the greatest entries in a table by mark and print, in order."""
    flat, count = -table.ravel(), min(count, table.size)
    chosen = np.flatnonzero(flat <= np.partition(flat, count - 1)[count - 1])
    marks, prints = np.divmod(chosen[flat[chosen].argsort(kind="stable")[:count]], table.shape[1])
    return list(zip(prints.tolist(), marks.tolist(), strict=True))
