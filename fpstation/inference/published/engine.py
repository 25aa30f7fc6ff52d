"""The published model on one print and one mark, step by step.

1. `problem` centres and scales the two sides.
2. `closed_form` gives f(ξ), the term of one matching in Λ, from a few running sums.
3. `particles` sums f(ξ) over the matchings. That is the figure.
4. `chain` is the paper's sampler: Gibbs steps on `theta`, then moves on the `matching`.

Apart from a comparison, `chib` finds Λ again from such chains, and `stochastic_em` fits ω and κ.
"""

from functools import cached_property

import numpy as np

from fpstation.core import Configuration
from fpstation.inference.engine import Particles, Pose
from fpstation.inference.published import closed_form
from fpstation.inference.published.chain import GibbsChain
from fpstation.inference.published.closed_form import sums_of
from fpstation.inference.published.particles import plan_of, run_particles
from fpstation.inference.published.problem import problem_of
from fpstation.inference.published.theta import Prior, central_theta, prior_of
from fpstation.models.published.parameters import PublishedParameters


class PublishedEngine:
    """See `fpstation.inference.engine.Engine`."""

    def __init__(
        self, print: Configuration, mark: Configuration, parameters: PublishedParameters
    ) -> None:
        self.problem = problem_of(print, mark, parameters)
        self.first_count = min(max(500, 5 * len(print)), 5_000)
        self._parameters = parameters
        self._plan = plan_of(self.problem.model, parameters)
        self._centres = complex(print.r.mean()), complex(mark.r.mean())

    @cached_property
    def prior(self) -> Prior:
        return prior_of(self.problem.model, self._parameters)

    def particles(self, count: int, state: np.ndarray) -> Particles:
        return run_particles(self.problem, self._plan, count, state)

    def log_f(self, matchings: np.ndarray) -> np.ndarray:
        rows, out = np.array(matchings, np.int16, order="C"), np.empty(len(matchings))
        closed_form.log_f(self.problem, self._plan.terms, self._plan.log_counts[-1], rows, out)
        return out

    def pose(self, matching: np.ndarray) -> Pose:
        sums = sums_of(self.problem, np.array(matching, np.int16))
        theta = central_theta(self.problem.model, sums)[0]
        on_print = self._centres[0] + self.problem.unit * theta["tau_a"]
        on_mark = self._centres[1] + self.problem.unit * theta["tau_b"]
        return Pose(complex(theta["psi"]), complex(on_print - theta["psi"] * on_mark))

    def chain(self, start: np.ndarray, state: np.ndarray) -> GibbsChain:
        return GibbsChain(self.problem, self.prior, start, state)
