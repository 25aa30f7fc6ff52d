"""One comparison under one model, stage by stage."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from fpstation.core import Configuration, Impression, Notice, Parameters, Progress, Result, Settings
from fpstation.core.result import LN10, Variation
from fpstation.inference import chains, estimates, notices
from fpstation.inference.engine import UNMATCHED, Engine
from fpstation.inference.engines import engine_for
from fpstation.inference.explanation import leave_one_out, variations, with_contributions
from fpstation.inference.posterior import Posterior, alignment_of, probable_matching
from fpstation.inference.replicates import Estimate, refine
from fpstation.inference.tasks import HERE, Tasks
from fpstation.inference.weighing import weigh


class Computation:
    """Iterate to compute. Each step holds the result so far; `result` is final at the end."""

    result: Result
    _estimate: Estimate
    _posterior: Posterior
    _shown: np.ndarray | None

    def __init__(
        self,
        print: Impression,
        mark: Impression,
        parameters: Parameters,
        settings: Settings,
        tasks: Tasks = HERE,
    ) -> None:
        self._impressions = print, mark
        self._print = Configuration.of(print, "print")
        self._mark = Configuration.of(mark, "mark")
        self._parameters, self._settings, self._tasks = parameters, settings, tasks
        self._engine = engine_for(self._print, self._mark, parameters, settings.revision)

    @staticmethod
    def figure(
        print: Configuration, mark: Configuration, parameters: Parameters, settings: Settings
    ) -> tuple[float, float, float | None]:
        """The first stage's log10 Λ alone, with its error and what the ridges added, if weighed."""
        return *weigh(print, mark, parameters, settings), None

    def __iter__(self) -> Iterator[Progress]:
        stages = [self._sum_over_matchings]
        if self._settings.chains:
            stages.append(self._run_chains)
        if self._settings.explain:
            stages.append(self._explain)
        if self._settings.method == "chib":
            stages.append(self._run_chib)
        for done, stage in enumerate(stages):
            for words, share in stage():
                self._tasks.check()
                yield Progress(words, (done + share) / len(stages), self.result)
        self._note(notices.about_precision(self.result))
        self._note(notices.about_model(self.result))

    def _sum_over_matchings(self) -> Iterator[tuple[str, float]]:
        for estimate in refine(self._engine, self._settings, self._tasks):
            self._adopt(estimate)
            yield "Summing over matchings", (estimate.work / self._settings.budget) ** 0.5
        if self._shown is not None:
            engine, posterior, shown = self._engine, self._posterior, self._shown
            self._note(notices.about_alignment(engine, self._mark, posterior, shown, self.result))

    def _adopt(self, estimate: Estimate) -> None:
        self._estimate, self._posterior = estimate, Posterior.of(estimate)
        pairs = self._posterior.pairs()
        probable = probable_matching(pairs, len(self._mark))
        enough = np.count_nonzero(probable != UNMATCHED) >= 2
        self._shown = probable if enough else self._posterior.heaviest(2)
        alignment = None
        if self._shown is not None:
            alignment = alignment_of(self._engine.pose(self._shown), *self._impressions)
        self.result = Result(
            settings=self._settings,
            parameters=self._parameters.as_dict(),
            log10_lr=estimate.log10_lr,
            mc_error=estimate.mc_error,
            print_count=len(self._print),
            mark_count=len(self._mark),
            work=estimate.work,
            pairs=pairs,
            alignment=alignment,
        )

    def _run_chains(self) -> Iterator[tuple[str, float]]:
        rotation = self.result.alignment.rotation if self.result.alignment else 0.0
        steps = chains.sample(self._engine, self._posterior, rotation, self._settings, self._tasks)
        for share, traces in steps:
            self.result = replace(self.result, traces=traces)
            yield "Running the chains", share
        self.result = replace(self.result, diagnostics=chains.diagnose(self.result.traces))
        self._note(notices.about_chains(self.result.diagnostics))

    def _explain(self) -> Iterator[tuple[str, float]]:
        count = len(self._mark)
        pairs = with_contributions(self._engine, self.result.pairs, count)
        self.result = replace(self.result, pairs=pairs)
        for figures in leave_one_out(
            self._print, self._mark, self._parameters, self._settings, self._estimate, self._tasks
        ):
            yield "Leaving out each mark minutia", len(figures) / count
        self.result = replace(self.result, leave_one_out=figures)
        if estimates.is_large(self._print, self._mark):
            self._estimate_sensitivity()

    def _estimate_sensitivity(self) -> None:
        """Otherwise it is computed afresh, and only for a report."""
        settings = self._settings
        under = estimates.under_other_engines(self._engine, self._estimate, settings.seed)

        def varied(variation: tuple[str, float, Parameters]) -> Variation:
            name, value, parameters = variation
            engine = engine_for(self._print, self._mark, parameters, settings.revision)
            return Variation(name, value, self._whole_figure(under(engine), engine, parameters))

        found = self._tasks.map(varied, variations(self._parameters))
        self.result = replace(self.result, sensitivity=tuple(found))
        self._note([estimates.NOTICE])

    def _whole_figure(self, log10_lr: float, engine: Engine, parameters: Parameters) -> float:
        """The engine's figure, with whatever else this model weighs."""
        return log10_lr

    def _run_chib(self) -> Iterator[tuple[str, float]]:
        from fpstation.inference.published.chib import chib
        from fpstation.inference.published.engine import PublishedEngine

        assert isinstance(self._engine, PublishedEngine)
        start = self._posterior.matchings[self._posterior.weights.argmax()].copy()
        log_lr, error, sweeps = yield from chib(
            self._engine, start, self._settings.seed, self._settings
        )
        particles = self.result
        self.result = replace(particles, log10_lr=log_lr / LN10, mc_error=error / LN10, work=sweeps)
        self._note(notices.about_chib(self.result, particles))

    def _note(self, found: Iterable[Notice]) -> None:
        self.result = replace(self.result, notices=(*self.result.notices, *found))
