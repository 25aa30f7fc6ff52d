"""The elastic model's particles, spread over the candidate alignments and all that lies between."""

import copy
import threading

import numpy as np

from fpstation.core import Configuration
from fpstation.inference.elastic import steering
from fpstation.inference.elastic.engine import ElasticEngine
from fpstation.inference.elastic.strata import REST, ROOTED_GATE, sample_strata
from fpstation.inference.elastic.survey import Survey
from fpstation.inference.engine import UNMATCHED, Particles
from fpstation.inference.streams import stream
from fpstation.models.elastic.parameters import ElasticParameters

#: The strata need fewer particles than one search over everything: this share of them.
_FIRST_SHARE, _LEAST_FIRST = 0.6, 96
#: A stratum's particles go by its share of Λ to this power, and are never fewer than so many.
_EVENNESS, _LEAST_COUNT = 0.7, 6
#: The matchings with no root are given particles as if they held at least this much of Λ; the
#: first number applies when no alignment stands out, and the second when one does.
_LEAST_REST = (0.8, 0.1)
#: A matching with no root that holds this share of a replicate's weight gets a root of its own.
_OVERLOOKED = 0.05


class StratifiedEngine(ElasticEngine):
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
        super().__init__(print, mark, parameters)
        self._hasty, share = hasty, 0 if hasty else _FIRST_SHARE
        if not self.few_pairs:
            self.first_count = max(int(share * self.first_count), _LEAST_FIRST)
        self._log_rest = float(self.log_f(np.full((1, len(mark)), UNMATCHED))[0])
        self._survey: Survey | None = None
        self._plans: dict[int, np.ndarray] = {}
        self._surveying = threading.Lock()

    @property
    def survey(self) -> Survey:
        """It is made at first use, since the closed form and the chains do not need it."""
        with self._surveying:
            self._survey = self._survey or Survey(self.problem, self._log_rest, self._hasty)
            return self._survey

    def focused(self, pilot: Particles) -> "StratifiedEngine":
        """Share out the particles by what the pilot found, and add a root if it found a new one."""
        rows, engine = self.laid_out(pilot.matchings), copy.copy(self)
        engine._survey = survey = copy.copy(self.survey)
        engine._plans = {}
        places, top = survey.strata.places(rows), pilot.log_weights.max()
        weights = np.exp(pilot.log_weights - top)
        sums = np.bincount(places, weights, len(survey.strata.roots) + 1)
        # The pilot may have been unlucky in a stratum, so the earlier estimate keeps a say.
        earlier = np.append(survey.strata.log_sums, self._log_rest)
        log_sums = np.logaddexp(top + np.log(sums + 1e-300), earlier) - np.log(2)
        survey.strata = survey.strata._replace(log_sums=log_sums[:-1])
        engine._log_rest = float(log_sums[-1])
        if survey.chances is not None:
            survey.learn(rows, pilot.log_weights, 0.5)
        rootless = weights * (places == len(sums) - 1) * ((rows != UNMATCHED).sum(axis=1) >= 3)
        if rootless.max() > _OVERLOOKED * sums.sum():
            survey.add_roots(survey.best_pair_of(rows[rootless.argmax()]), stream(0, "overlooked"))
        return engine

    def sample(self, count: int, state: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        survey, gates = self.survey, (steering.gate(count), ROOTED_GATE)
        if count not in self._plans:
            self._plans[count] = self._plan(count)
        plan = self._plans[count]
        return sample_strata(self.problem, survey.focuses, survey.strata.roots, plan, gates, state)

    def _plan(self, count: int) -> np.ndarray:
        """How `sample_strata` is to share out so many particles."""
        survey = self.survey
        log_sums = np.append(self._log_rest, survey.strata.log_sums)
        shares = np.exp(log_sums - np.logaddexp.reduce(log_sums))
        shares[0] = max(shares[0], _LEAST_REST[survey.chances is not None])
        shares **= _EVENNESS
        rest, *counts = np.maximum(count * shares / shares.sum(), _LEAST_COUNT).tolist()
        rooted = zip(counts, map(survey.steers, survey.strata.roots.tolist()), strict=True)
        return np.array([(REST, rest, 0), *((j, *run) for j, run in enumerate(rooted))], np.int64)
