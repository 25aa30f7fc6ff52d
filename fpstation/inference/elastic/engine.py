"""The elastic model on one print and one mark, step by step.

1. `problem` lays out the two sides and the parameters, with `large_print` for a palm.
2. `closed_form` gives f(ξ), the term of one matching in Λ, once `stretch` has fitted the skin.
3. `roots` finds the candidate alignments, and divides the matchings among them.
4. `particles` sums f(ξ) over each division, adding one mark minutia at a time with its plausible
   `partners`. The total is the figure.
5. `chain` walks among the matchings, for the traces.

Apart from a comparison, `reweighting` finds Λ again under other parameters, for fitting them.
"""

import copy
import threading

import numpy as np

from fpstation.core import Configuration
from fpstation.core.configuration import MAX_MINUTIAE
from fpstation.inference.elastic import chain
from fpstation.inference.elastic.closed_form import log_f_by_regime
from fpstation.inference.elastic.particles import REST, Sample, gate_for
from fpstation.inference.elastic.problem import Problem, lay_out
from fpstation.inference.elastic.roots import RootSearch
from fpstation.inference.elastic.stretch import fit_stretch, workspace
from fpstation.inference.engine import UNMATCHED, Particles, Pose, Sweeps
from fpstation.inference.jit import kernel
from fpstation.inference.replicates import Focusing
from fpstation.inference.streams import stream
from fpstation.models.elastic.parameters import ElasticParameters

#: The first replicates get this many particles for every four possible pairs, within these limits.
_FIRST_RATE, _FIRST_COUNTS = 0.6, (96, 614)
#: With this few possible pairs, so many particles can hold nearly every plausible matching.
_FEW_PAIRS, _COUNT_FOR_FEW = 80, 1_024
#: A stratum's particles go by its share of Λ to this power, and are never fewer than so many.
_EVENNESS, _LEAST_COUNT = 0.7, 6
#: The matchings with no root are given particles as if they held at least this much of Λ; the
#: first number applies when no alignment stands out, and the second when one does.
_LEAST_REST = (0.8, 0.1)
#: A matching with no root that holds this share of a replicate's weight gets a root of its own.
_OVERLOOKED = 0.05


class ElasticEngine(Focusing):
    """Each replicate samples the matchings with no root, and each stratum outward from its root.

    A `hasty` engine looks for few roots and starts with few particles. It gives a rough figure.
    """

    def __init__(
        self,
        print: Configuration,
        mark: Configuration,
        parameters: ElasticParameters,
        hasty: bool = False,
    ) -> None:
        self._print, self._mark, self._hasty = print, mark, hasty
        self.problem, self._print_rows, self._mark_rows = _laid_out(print, mark, parameters)
        self.first_count = _first_count(len(print) * len(mark), hasty)
        self._log_rest = 0.0  # the log of the sum over the matchings with no root
        self._search: RootSearch | None = None
        self._plans: dict[int, np.ndarray] = {}
        self._searching = threading.Lock()

    def particles(self, count: int, state: np.ndarray) -> Particles:
        matchings, log_weights, _ = self.sample(count, state)
        return Particles(self.restored(matchings), log_weights)

    @property
    def search(self) -> RootSearch:
        """It is made at first use, since the closed form and the chains do not need it."""
        with self._searching:
            if self._search is None:
                self._log_rest = float(self.log_f(np.full((1, len(self._mark)), UNMATCHED))[0])
                self._search = RootSearch(self.problem, self._log_rest, self._hasty)
            return self._search

    def focused(self, pilot: Particles) -> "ElasticEngine":
        """Share out the particles by what the pilot found, and add a root if it found a new one."""
        rows, search = self.laid_out(pilot.matchings), copy.copy(self.search)
        engine = copy.copy(self)
        engine._search, engine._plans = search, {}
        places, top = search.strata.places(rows), pilot.log_weights.max()
        weights = np.exp(pilot.log_weights - top)
        sums = np.bincount(places, weights, len(search.strata.roots) + 1)
        # The pilot may have been unlucky in a stratum, so the earlier estimate keeps a say.
        earlier = np.append(search.strata.log_sums, self._log_rest)
        log_sums = np.logaddexp(top + np.log(sums + 1e-300), earlier) - np.log(2)
        search.strata = search.strata._replace(log_sums=log_sums[:-1])
        engine._log_rest = float(log_sums[-1])
        if search.chances is not None:
            search.learn(rows, pilot.log_weights, 0.5)
        rootless = weights * (places == len(sums) - 1) * ((rows != UNMATCHED).sum(axis=1) >= 3)
        if rootless.max() > _OVERLOOKED * sums.sum():
            search.add_roots(search.best_pair_of(rows[rootless.argmax()]), stream(0, "overlooked"))
        return engine

    def sample(self, count: int, state: np.ndarray) -> Sample:
        if count not in self._plans:
            self._plans[count] = self._plan(count)
        return self.search.sample(self._plans[count], gate_for(count), state)

    def _plan(self, count: int) -> np.ndarray:
        """How `sample_strata` is to share out so many particles."""
        search = self.search
        log_sums = np.append(self._log_rest, search.strata.log_sums)
        shares = np.exp(log_sums - np.logaddexp.reduce(log_sums))
        shares[0] = max(shares[0], _LEAST_REST[search.chances is not None])
        shares **= _EVENNESS
        rest, *counts = np.maximum(count * shares / shares.sum(), _LEAST_COUNT).tolist()
        rooted = zip(counts, map(search.is_likely, search.strata.roots.tolist()), strict=True)
        return np.array([(REST, rest, 0), *((j, *run) for j, run in enumerate(rooted))], np.int64)

    def log_f(self, matchings: np.ndarray) -> np.ndarray:
        return np.logaddexp.reduce(log_f_by_regime(self.problem, self.laid_out(matchings)), axis=1)

    def pose(self, matching: np.ndarray) -> Pose:
        """Under the regime that suits the matching best."""
        rows = self.laid_out(matching[None])
        r = int(log_f_by_regime(self.problem, rows).argmax())
        turn, shift, vectors = _fitted(self.problem, rows[0], r)
        anchors = self._mark.r[self._mark_rows[rows[0] != UNMATCHED]]
        weights = vectors[0] + 1j * vectors[1]
        regime, centre = self.problem.regimes[r], self._mark.r.mean()
        # The weights sum to zero, so the strain's coefficients do not depend on the origin.
        along, up = regime["strain"] ** 2 * (np.array([anchors.real, anchors.imag]) @ weights)
        return Pose(
            turn,
            shift + self._print.r.mean() - turn * centre,
            anchors,
            weights * regime["amplitude"] ** 2,
            float(regime["length"]),
            (along, up, -along * centre.real - up * centre.imag),
        )

    def chain(self, start: np.ndarray, state: np.ndarray) -> "ElasticChain":
        return ElasticChain(self, self.laid_out(start[None])[0], state)

    def laid_out(self, matchings: np.ndarray) -> np.ndarray:
        """The caller's matchings in the order of the problem."""
        inverses = self._print_rows.argsort(), self._mark_rows.argsort()
        return _renumbered(np.ascontiguousarray(matchings, np.int16), *inverses)

    def restored(self, matchings: np.ndarray) -> np.ndarray:
        """The problem's matchings in the caller's order."""
        return _renumbered(matchings, self._print_rows, self._mark_rows)


def _laid_out(
    print: Configuration, mark: Configuration, parameters: ElasticParameters
) -> tuple[Problem, np.ndarray, np.ndarray]:
    if len(print) <= MAX_MINUTIAE:
        return lay_out(print, mark, parameters)
    from fpstation.inference.elastic.large_print import lay_out_large  # Its imports take a while.

    return lay_out_large(print, mark, parameters)


def _first_count(possible_pairs: int, hasty: bool) -> int:
    if possible_pairs <= _FEW_PAIRS:
        return _COUNT_FOR_FEW
    least, most = _FIRST_COUNTS
    return least if hasty else min(max(int(_FIRST_RATE * (possible_pairs // 4)), least), most)


class ElasticChain:
    def __init__(self, engine: ElasticEngine, matching: np.ndarray, state: np.ndarray) -> None:
        self._engine, self._matching, self._state = engine, matching, state
        self._tools = chain.tools_for(engine.problem)

    def advance(self, sweeps: int) -> Sweeps:
        problem = self._engine.problem
        traces, visited = chain.advance(problem, self._matching, self._tools, sweeps, self._state)
        return Sweeps(dict(zip(chain.TRACED, traces, strict=True)), self._engine.restored(visited))


@kernel
def _fitted(problem: Problem, matching: np.ndarray, r: int) -> tuple[complex, complex, np.ndarray]:
    work = workspace(len(matching))
    fit = fit_stretch(problem, matching, r, work)
    return fit.turn, fit.shift, work.vectors[:2, : fit.k]


@kernel
def _renumbered(matchings: np.ndarray, print_rows: np.ndarray, mark_rows: np.ndarray) -> np.ndarray:
    out = np.empty(matchings.shape, np.int16)
    for i in range(len(matchings)):
        for b, row in enumerate(mark_rows):
            out[i, row] = UNMATCHED if matchings[i, b] < 0 else print_rows[matchings[i, b]]
    return out
