"""Earlier revisions of the computation, kept only so that stored results recompute.

No new comparison runs this, and nothing here may be improved: its figures are fixed.

Revision 2 is that of release 1.1.0. It differs from today's only where the ridges model meets an
examiner's region, all of which it weighed, however far from the minutiae it was drawn.

Revision 1 is that of release 1.0.0. It differs from revision 2 in the elastic model's particles.
They had no roots: each replicate searched all matchings, and later rounds favoured the best
matching of the round before.
"""

import copy
from collections.abc import Sequence

import numpy as np

from fpstation.core import Configuration, Impression
from fpstation.imaging.ridge_match import cutout
from fpstation.inference.arithmetic import signed
from fpstation.inference.elastic import particles, partners
from fpstation.inference.elastic.engine import ElasticEngine
from fpstation.inference.elastic.particles import MOST_OPENING, SHARPNESS, Sample
from fpstation.inference.elastic.problem import Problem
from fpstation.inference.elastic.stretch import workspace
from fpstation.inference.engine import UNMATCHED, Particles
from fpstation.inference.jit import inline, kernel
from fpstation.models.elastic.parameters import ElasticParameters

#: Once Λ exceeds the empty matching's term by so many nats, searches start among the pairs found.
_CLEAR_GAIN = 8.0
#: The most that a particle is favoured by, in nats.
_MOST_FAVOUR = 12.0
#: Nothing of a region counted beyond this distance from the minutiae, in pixels at 500 ppi.
_FARTHEST = 160.0


def pictured_in_revision_2(impression: Impression, role: str) -> cutout.PicturedConfiguration:
    if not (region := cutout.region_of(impression)):
        return cutout.PicturedConfiguration.of(impression, role)
    plain = Configuration.of(impression, role)
    bounds = [cutout.neighbourhood(impression, _FARTHEST), *region]
    return cutout.PicturedConfiguration.joined(plain, cutout.cut_within(impression, role, bounds))


class ElasticRevision1(ElasticEngine):
    def __init__(
        self, print: Configuration, mark: Configuration, parameters: ElasticParameters
    ) -> None:
        super().__init__(print, mark, parameters)
        possible = len(print) * len(mark)
        self.first_count = 1_024 if possible <= 80 else min(max(possible // 4, 96), 1_024)
        self._starts = particles.central_starts(self.problem)
        self._favourite, self._gain_a_pair = np.full(len(mark), UNMATCHED, np.int16), 0.0
        self._checked = False

    def in_doubt(self, log_lr: float, counts: Sequence[int], size: int, hard: bool) -> bool:
        return not self._checked and log_lr > 0

    def focused(self, pilot: Particles) -> "ElasticRevision1":
        best = 1 + int(pilot.log_weights[1:].argmax())
        (matching,) = self.laid_out(pilot.matchings[best : best + 1])
        paired = self.problem.mark["r"][matching != UNMATCHED]
        gain = float(np.logaddexp.reduce(pilot.log_weights) - pilot.log_weights[0])
        engine = copy.copy(self)
        engine._starts = paired if gain > _CLEAR_GAIN else particles.central_starts(self.problem)
        engine._favourite, engine._gain_a_pair, engine._checked = matching, gain / len(paired), True
        return engine

    def sample(self, count: int, state: np.ndarray) -> Sample:
        favour, gate = (self._favourite, self._gain_a_pair), particles.gate_for(count)
        return _sample(self.problem, self._starts, *favour, count, gate, state)


@kernel
def _sample(
    problem: Problem,
    starts: np.ndarray,
    favourite: np.ndarray,
    gain_a_pair: float,
    count: int,
    gate: float,
    state: np.ndarray,
) -> Sample:
    """A particle's `credit` is 1 once it shares a pair with the favourite matching, and else 0.

    That opens its gate in full, and favours it by the gain of each of those pairs still to come.
    """
    size, to_come = len(problem.mark), 0
    for partner in favourite:
        to_come += partner != UNMATCHED
    order = particles.visiting_order(problem.mark, starts, UNMATCHED, state)
    (pool, children), alive = particles.new_pool(problem, count), 1
    for step in range(size):
        b = signed(order[step])
        for p in range(1, alive):
            favoured, usual = pool.particles[p].credit, particles.opening(pool.particles[p])
            pool.gates[p] = gate + (MOST_OPENING if favoured else usual)
        particles.set_windows(problem, pool, alive, order, step)
        done = 1
        n = partners.begin(problem, order, step, UNMATCHED, children, done)
        while done < alive:
            done, n = particles.expand_some(problem, pool, alive, done, step, b, children, n)
            if done < alive:
                children = particles.doubled(children)
        to_come -= favourite[b] != UNMATCHED
        priorities, favour = np.empty((2, n)), min(gain_a_pair * to_come, _MOST_FAVOUR)
        _prioritise(children[:n], favourite[b], favour, priorities[0])
        alive = particles.survive(pool, children[:n], priorities, count, order, step, state)
    found = particles.new_sample(alive, size)
    particles.weigh_exactly(problem, pool, alive, True, workspace(size), found, 0)
    return found


@inline
def _prioritise(children: np.ndarray, wanted: int, favour: float, out: np.ndarray) -> None:
    for i, child in enumerate(children):
        if wanted != UNMATCHED and child.partner == wanted:
            child.credit = 1.0
        out[i] = SHARPNESS * (child.score + favour * child.credit)
