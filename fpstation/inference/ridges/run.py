"""The ridges model, step by step: the elastic model's stages, with the ridges weighed in.

1. `prepared` reads each image as `waves`, and lays a lattice of sites over the mark.
2. `alignments.find_alignments` takes starting matchings from the minutiae and from the flow. For
   each, `trials` refines a `warp` on the ridges, and `agreement` measures how well they then agree.
3. The elastic model sums over matchings, as it does without images.
4. `factor` multiplies that sum by the ridges' ratio, averaged over the alignments.
5. `agreement.with_map` shows where the ridges agree under the best alignment.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fpstation.core import Configuration, Impression, InputError, Notice, Parameters, Settings
from fpstation.core.ridge_evidence import RidgeEvidence
from fpstation.imaging.ridge_match.cutout import PicturedConfiguration
from fpstation.inference.engine import UNMATCHED, Engine
from fpstation.inference.engines import engine_for, pictured
from fpstation.inference.posterior import Posterior, alignment_of
from fpstation.inference.replicates import Estimate, refine
from fpstation.inference.ridges.agreement import with_map
from fpstation.inference.ridges.alignments import Alignments, find_alignments, weigh_matchings
from fpstation.inference.ridges.factor import log_ratios, reweighted, with_ridges
from fpstation.inference.ridges.prepared import prepared_mark, prepared_print
from fpstation.inference.run import Computation
from fpstation.inference.tasks import HERE, Tasks
from fpstation.models.ridges.parameters import RidgeParameters


class RidgeComputation(Computation):
    """The pairs and the alignment follow the ridges. The chains sample the minutiae alone."""

    _alignments: Alignments

    def __init__(
        self,
        print: Impression,
        mark: Impression,
        parameters: Parameters,
        settings: Settings,
        tasks: Tasks = HERE,
    ) -> None:
        assert isinstance(parameters, RidgeParameters)
        self._with_weights = parameters
        self._pictured = (
            pictured(print, "print", settings.revision),
            pictured(mark, "mark", settings.revision),
        )
        super().__init__(print, mark, parameters, settings, tasks)

    @staticmethod
    def figure(
        print: Configuration, mark: Configuration, parameters: Parameters, settings: Settings
    ) -> tuple[float, float, float]:
        assert isinstance(parameters, RidgeParameters)
        if not isinstance(print, PicturedConfiguration) or not isinstance(
            mark, PicturedConfiguration
        ):
            raise InputError(
                "The ridges model compares images, and there are none here. Use elastic."
            )
        engine = engine_for(print, mark, parameters, settings.revision)
        found = find_alignments(print, mark, engine, parameters)
        *_, estimate = refine(engine, settings)
        added, error = with_ridges(found, parameters, estimate.log10_lr, estimate.mc_error)
        return estimate.log10_lr + added, error, added

    def _adopt(self, estimate: Estimate) -> None:
        found, parameters = self._alignments, self._with_weights
        added, error = with_ridges(found, parameters, estimate.log10_lr, estimate.mc_error)
        ratios = log_ratios(found.measures, found.to_object, parameters)
        particles = reweighted(Posterior.of(estimate), found, ratios)
        super()._adopt(
            Estimate(estimate.log10_lr + added, error, (particles,), (1,), estimate.work)
        )
        self._estimate = estimate
        # The ridges can settle an alignment on a single pair, which the minutiae never do.
        if len(pairs := self.result.matching) == 1 and added > 0:
            self._shown = np.full(len(self._mark), UNMATCHED, np.int16)
            self._shown[pairs[0].mark] = pairs[0].print
            pose = self._engine.pose(self._shown)
            self.result = replace(self.result, alignment=alignment_of(pose, *self._impressions))
        evidence = RidgeEvidence(minutiae_log10_lr=estimate.log10_lr, added=added)
        self.result = replace(self.result, ridges=evidence)

    def _sum_over_matchings(self) -> Iterator[tuple[str, float]]:
        self._alignments = find_alignments(*self._pictured, self._engine, self._with_weights)
        yield from super()._sum_over_matchings()
        print, mark = prepared_print(self._pictured[0]), prepared_mark(self._pictured[1])
        if self._shown is not None and self.result.ridges:
            evidence = with_map(self.result.ridges, print, mark, self._shown, self._impressions[1])
            self.result = replace(self.result, ridges=evidence)
        sides = ("print", print.trust), ("mark", mark.trust)
        if unread := " or the ".join(role for role, trust in sides if not trust.at_all):
            words = (
                f"No readable ridges bear out the minutiae in the image of the {unread}, so the "
                "ridges count neither way. The figure is that of the minutiae alone."
            )
            self._note([Notice("input_note", words)])

    def _explain(self) -> Iterator[tuple[str, float]]:
        """Without a minutia, each alignment is weighed again. Its ridges stay as they were."""
        yield from super()._explain()
        figures = self._tasks.map(self._without, range(len(self._mark)))
        self.result = replace(self.result, leave_one_out=tuple(figures))

    def _whole_figure(self, log10_lr: float, engine: Engine, parameters: Parameters) -> float:
        assert isinstance(parameters, RidgeParameters)
        found = self._alignments
        weighed = weigh_matchings(engine, found.matchings)
        again = Alignments(*weighed, found.measures, found.to_object)
        return log10_lr + with_ridges(again, parameters, log10_lr, 0.0)[0]

    def _without(self, b: int) -> float:
        found, minutiae_alone = self._alignments, self.result.leave_one_out[b]
        others = np.arange(len(self._mark)) != b
        # An alignment that rested on this minutia alone is lost with it.
        left = (found.matchings[:, others] != UNMATCHED).any(axis=1)
        if not left.any():
            return minutiae_alone
        mark, revision = self._mark.take(others), self._settings.revision
        engine = engine_for(self._print, mark, self._with_weights, revision)
        weighed = weigh_matchings(engine, found.matchings[left][:, others])
        fewer = Alignments(*weighed, found.measures[left], found.to_object)
        return minutiae_alone + with_ridges(fewer, self._with_weights, minutiae_alone, 0.0)[0]
