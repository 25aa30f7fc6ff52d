"""Decoding a case's images and computing its figures again.

What is stored is already covered by the hashes. So a failure here says that this release, on this
computer, does not arrive at the same thing, and never that the record was altered.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace
from functools import cache
from itertools import groupby

import numpy as np

from fpstation.calibration.calibration import calibration_from
from fpstation.case.finding import Finding, failure_words
from fpstation.case.item import Item
from fpstation.case.origins import SourceFile
from fpstation.case.records import expanded, sha256
from fpstation.case.run import Run
from fpstation.case.state import Case
from fpstation.comparison.compare import compare
from fpstation.comparison.mismatch import mismatch_between
from fpstation.core import Cancelled, Result
from fpstation.core.mismatch import Mismatch
from fpstation.core.models import model_named
from fpstation.core.plain import from_plain
from fpstation.core.settings import REVISION
from fpstation.core.wording import counted, raw_figure, signed
from fpstation.formats import Imported, ReadOptions
from fpstation.models.parameter_file import parameters_from

#: Processors round differently in the last digits.
_ROUNDING = 1e-6
#: Such a difference can flip one random choice, after which the two are independent estimates.
_STANDARD_ERRORS, _LEAST_ALLOWANCE = 4.0, 0.02
#: Decoders of lossy formats may differ by this share of the range of grey.
_DECODER_ALLOWANCE = 0.02
_BRIEF_RUNS_A_LINE = 200


def picture_findings(case: Case) -> Iterator[Finding]:
    """Whether the pixels that were shown are those of a file that was imported."""
    for item in case.items.values():
        # A part has the pixels and the files of the lift or card that it was cut from.
        if item.picture and item.sources and item.cut_from not in case.items:
            yield _picture(case, item)
        if item.perspective and item.cut_from not in case.items:
            yield _correction(case, item)


def _correction(case: Case, item: Item) -> Finding:
    assert item.picture is not None and item.perspective is not None
    name = f"The correction of the perspective of {item.name}"
    try:
        again = item.perspective.warped(item.picture.uncorrected.pixels(case.contents))
    except Exception as error:
        return Finding(False, f"{name} cannot be made again: {failure_words(error)}")
    if sha256(again.tobytes()) != item.picture.sha256:
        return Finding(False, f"{name} does not give the stored image.")
    return Finding(True, f"{name} is reproduced, bit for bit.")


def _picture(case: Case, item: Item) -> Finding:
    assert item.picture is not None
    stored, failures = item.picture.uncorrected.pixels(case.contents), ""
    for source in reversed(item.sources):
        try:
            image = _decoded(case, source)
            if image is None or (image.shape, image.dtype) != (stored.shape, stored.dtype):
                continue
            gap = int((np.maximum(image, stored) - np.minimum(image, stored)).max())
        except Exception as error:
            failures += f" {failure_words(error)}"
            continue
        if gap <= _DECODER_ALLOWANCE * np.iinfo(stored.dtype).max:
            within = f", to within {gap} grey levels" if gap else ""
            return Finding(True, f"The image of {item.name} is that of {source.name}{within}.")
    return Finding(False, f"The image of {item.name} is not found in its imported files.{failures}")


def _decoded(case: Case, source: SourceFile) -> np.ndarray | None:
    options = from_plain(ReadOptions, source.options)
    file = Imported(source.name, case.contents[source.sha256], options, source.index)
    return file.impression().image


class Recomputation:
    """Yields the findings about each run, computed again under its own settings and revision."""

    def __init__(self, case: Case, threads: int, cancelled: Callable[[], bool] | None) -> None:
        self._case, self._threads, self._cancelled = case, threads, cancelled
        self._calibration = cache(lambda key: calibration_from(expanded(case.contents[key])))

    def __iter__(self) -> Iterator[Finding]:
        for (brief, _), runs in groupby(
            self._case.runs.values(), lambda r: (r.brief, (r.number - 1) // _BRIEF_RUNS_A_LINE)
        ):
            if brief:
                yield from self._summed_up(list(runs))
            else:
                yield from (finding for run in runs for finding in self._of(run, self._threads))

    def _summed_up(self, runs: list[Run]) -> Iterator[Finding]:
        """One line for the brief runs that come out the same, as there may be thousands."""
        with ThreadPoolExecutor(self._threads) as pool:
            found = list(pool.map(lambda run: list(self._of(run, 1)), runs))
        odd = [each for each in found if not all(f.ok and f.exact for f in each)]
        yield from (finding for each in odd for finding in each)
        if same := len(runs) - len(odd):
            span = f"Runs {runs[0].number} to {runs[-1].number}"
            yield Finding(True, f"{span}: {counted(same, 'figure')} reproduced.")

    def _of(self, run: Run, threads: int) -> Iterator[Finding]:
        for result in filter(None, (*run.results, run.cross_check)):
            yield self._recomputed(run, result, threads)
        if run.result.calibrated:
            yield self._calibrated(run)
        if run.result.mismatch and run.result.settings.revision <= REVISION:
            yield self._judged_again(run, run.result.mismatch)

    def _recomputed(self, run: Run, stored: Result, threads: int) -> Finding:
        name = f"Run {run.number}, {stored.model} model by {stored.settings.method}"
        version = run.versions.get("fpstation", "unknown")
        if stored.settings.revision > REVISION:
            return Finding(
                False,
                f"{name}: cannot be recomputed: fpstation {version} used revision "
                f"{stored.settings.revision} of the computation, and this one has those up to "
                f"{REVISION}. Upgrade fpstation.",
            )
        try:
            fresh = compare(
                *self._case.impressions(run.inputs),
                parameters=parameters_from(stored.model, stored.parameters),
                calibration=None,
                threads=threads,
                cancelled=self._cancelled,
                **asdict(replace(stored.settings, chains=0, explain=False)),
            )
        except Cancelled:
            raise
        except Exception as error:
            return Finding(False, f"{name}: cannot be recomputed: {failure_words(error)}")
        return judged(name, stored, replace(fresh, pairs=()) if run.brief else fresh, version)

    def _judged_again(self, run: Run, stored: Mismatch) -> Finding:
        name = f"Run {run.number}: support for different fingers"
        with_images = model_named(run.result.model).needs_images
        try:
            fresh = mismatch_between(*self._case.impressions(run.inputs), with_images)
        except Exception as error:
            return Finding(False, f"{name} cannot be judged again: {failure_words(error)}")
        then, now = ("earned" if each.earned else "not earned" for each in (stored, fresh))
        same = then == now
        return Finding(same, f"{name} was {then}, {'then as now' if same else f'but is {now}'}.")

    def _calibrated(self, run: Run) -> Finding:
        result, stored = run.result, run.result.calibrated
        assert stored is not None
        name = f"Run {run.number}: the calibrated log10 LR of {signed(stored.log10_lr)}"
        try:
            fresh = self._calibration(run.calibration).of(result)
        except Exception as error:
            return Finding(
                False, f"{name} has no usable calibration in the case: {failure_words(error)}"
            )
        same = abs(fresh.log10_lr - stored.log10_lr) <= _ROUNDING
        same &= (fresh.bound, fresh.phrase) == (stored.bound, stored.phrase)
        verb = "follows" if same else "does not follow"
        return Finding(same, f"{name} {verb} from its calibration.")


def judged(name: str, stored: Result, fresh: Result, version: str) -> Finding:
    """Whether a stored result is what computing it again gives."""
    gap = abs(fresh.log10_lr - stored.log10_lr)
    if gap <= _ROUNDING:
        if not _same_pairs(stored, fresh, 0.001):
            return Finding(False, f"{name}: the figure is reproduced, but not its pairs.")
        return Finding(True, f"{name}: log10 Λ = {raw_figure(stored)} is reproduced.")
    both = f"fpstation {version} recorded {raw_figure(stored)}, and {raw_figure(fresh)} is found"
    if gap <= max(_STANDARD_ERRORS * math.hypot(stored.mc_error, fresh.mc_error), _LEAST_ALLOWANCE):
        text = f"{name}: not identical, but within the Monte Carlo error: {both}."
        return Finding(True, text, exact=False)
    return Finding(False, f"{name}: not reproduced: {both}.")


def _same_pairs(stored: Result, fresh: Result, allowance: float) -> bool:
    found = {(pair.print, pair.mark): pair.probability for pair in fresh.pairs}
    return len(stored.matching) == len(fresh.matching) and all(
        abs(found.get((pair.print, pair.mark), 0.0) - pair.probability) <= allowance
        for pair in stored.matching
    )
