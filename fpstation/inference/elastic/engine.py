"""The elastic model on one print and one mark."""

import copy

import numpy as np

from fpstation.core import Configuration
from fpstation.inference.elastic import chain, particles, steering
from fpstation.inference.elastic.closed_form import log_f_by_regime
from fpstation.inference.elastic.problem import Problem, lay_out
from fpstation.inference.elastic.stretch import fit_stretch, workspace
from fpstation.inference.engine import UNMATCHED, Focusing, Particles, Pose, Sweeps
from fpstation.inference.jit import kernel
from fpstation.models.elastic.parameters import ElasticParameters

#: The first replicates get a particle for so many possible pairs, within these limits.
_PAIRS_A_PARTICLE, _FIRST_COUNTS = 4, (96, 1_024)
#: With this few possible pairs, the particles can afford to hold nearly every plausible matching.
_FEW_PAIRS = 80


class ElasticEngine(Focusing):
    """The closed form, the pose and the chains, with the particles of revision 1."""

    def __init__(
        self, print: Configuration, mark: Configuration, parameters: ElasticParameters
    ) -> None:
        self._print, self._mark = print, mark
        self.problem, self._print_rows, self._mark_rows = lay_out(print, mark, parameters)
        possible, (least, most) = len(print) * len(mark), _FIRST_COUNTS
        self.few_pairs = possible <= _FEW_PAIRS
        wanted = most if self.few_pairs else possible // _PAIRS_A_PARTICLE
        self.first_count = min(max(wanted, least), most)
        self._focus = steering.unfocused(self.problem.mark)

    def focused(self, pilot: Particles) -> "ElasticEngine":
        best = 1 + int(pilot.log_weights[1:].argmax())
        (matching,) = self.laid_out(pilot.matchings[best : best + 1])
        gain = float(np.logaddexp.reduce(pilot.log_weights) - pilot.log_weights[0])
        engine = copy.copy(self)
        engine._focus = steering.focus_on(self.problem.mark, matching, gain)
        return engine

    def particles(self, count: int, state: np.ndarray) -> Particles:
        matchings, log_weights, _ = self.sample(count, state)
        return Particles(self.restored(matchings), log_weights)

    def sample(self, count: int, state: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Matchings in the order of the problem, with their log weights and their regimes."""
        everything, gate = particles.EVERY_MATCHING, steering.gate(count)
        return particles.sample(self.problem, self._focus, everything, count, gate, state)

    def log_f(self, matchings: np.ndarray) -> np.ndarray:
        return np.logaddexp.reduce(log_f_by_regime(self.problem, self.laid_out(matchings)), axis=1)

    def pose(self, matching: np.ndarray) -> Pose:
        """Under the regime that suits the matching best."""
        inner = self.laid_out(matching[None])
        r = int(log_f_by_regime(self.problem, inner).argmax())
        turn, shift, vectors = _fitted(self.problem, inner[0], r)
        anchors = self._mark.r[self._mark_rows[inner[0] != UNMATCHED]]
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
