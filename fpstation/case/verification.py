"""Checks a case from its bytes up: the hashes, the chain, the originals, and every result."""

import json
import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace

import numpy as np

from fpstation.calibration.calibration import calibration_from
from fpstation.case.database import examined
from fpstation.case.item import Item
from fpstation.case.origins import SourceFile
from fpstation.case.run import Run
from fpstation.case.state import Case
from fpstation.comparison.compare import compare
from fpstation.core import InputError, Result
from fpstation.core.files import StrPath
from fpstation.core.plain import from_plain
from fpstation.core.wording import raw_figure, signed
from fpstation.formats import Imported, ReadOptions
from fpstation.models.parameter_file import parameters_from

#: Processors round differently in the last digits.
_ROUNDING = 1e-6
#: Such a difference can flip one random choice, after which the two are independent estimates.
_STANDARD_ERRORS, _LEAST_ALLOWANCE = 4.0, 0.02
#: Decoders of lossy formats may differ by this share of the range of grey.
_DECODER_ALLOWANCE = 0.02


@dataclass(frozen=True)
class Finding:
    ok: bool
    text: str


def verify_case(
    path: StrPath, *, threads: int = 1, cancelled: Callable[[], bool] | None = None
) -> Iterator[Finding]:
    """Each finding as it is made. The file is only read."""
    case, problems = examined(path)
    yield from (Finding(False, f"{problem[0].upper()}{problem[1:]}.") for problem in problems)
    if not problems:
        yield Finding(True, f"Contents: all {len(case.contents)} match their SHA-256.")
        yield Finding(True, f"Audit trail: entries 1 to {len(case.trail)} form an unbroken chain.")
        yield Finding(True, f"The last entry's hash is {case.head}.")
        yield Finding(True, "The case as stored is what the audit trail gives.")
    for item in case.items.values():
        yield from _picture(case, item)
    for run in case.runs.values():
        for result in (*run.results, *([run.cross_check] if run.cross_check else [])):
            yield _recomputed(case, run, result, threads, cancelled)
        yield from _calibrated(case, run)


def _picture(case: Case, item: Item) -> Iterator[Finding]:
    """Whether the pixels that were shown are those of a file that was imported."""
    if item.picture is None or not item.sources:
        return
    stored, failures = replace(item.picture, box=None).pixels(case.contents), []
    for source in reversed(item.sources):
        try:
            image = _decoded(case, source)
        except InputError as error:
            failures.append(str(error))
            continue
        if image is None or (image.shape, image.dtype) != (stored.shape, stored.dtype):
            continue
        gap = int((np.maximum(image, stored) - np.minimum(image, stored)).max())
        if gap <= _DECODER_ALLOWANCE * np.iinfo(stored.dtype).max:
            within = f", to within {gap} grey levels" if gap else ""
            yield Finding(True, f"The image of {item.name} is that of {source.name}{within}.")
            return
    causes = "".join(f" {failure}" for failure in failures)
    yield Finding(False, f"The image of {item.name} is not found in its imported files.{causes}")


def _decoded(case: Case, source: SourceFile) -> np.ndarray | None:
    options = from_plain(ReadOptions, source.options)
    return (
        Imported(source.name, case.contents[source.sha256], options, source.index)
        .impression()
        .image
    )


def _recomputed(
    case: Case, run: Run, stored: Result, threads: int, cancelled: Callable[[], bool] | None
) -> Finding:
    name = f"Run {run.number}, {stored.model} model by {stored.settings.method}"
    try:
        fresh = compare(
            *case.impressions(run.inputs),
            parameters=parameters_from(stored.model, stored.parameters),
            calibration=None,
            threads=threads,
            cancelled=cancelled,
            **asdict(replace(stored.settings, chains=0, explain=False)),
        )
    except InputError as error:
        return Finding(False, f"{name}: cannot be recomputed: {error}")
    return judged(name, stored, fresh, run.versions.get("fpstation", "unknown"))


def judged(name: str, stored: Result, fresh: Result, version: str) -> Finding:
    """Whether a stored result is what computing it again gives."""
    gap = abs(fresh.log10_lr - stored.log10_lr)
    if gap <= _ROUNDING:
        if not _same_pairs(stored, fresh, 0.001):
            return Finding(False, f"{name}: the figure is reproduced, but not its pairs.")
        return Finding(True, f"{name}: log10 Λ = {raw_figure(stored)} is reproduced.")
    both = f"fpstation {version} recorded {raw_figure(stored)}, and {raw_figure(fresh)} is found"
    # The recorded error is not trusted further than the one found now bears out.
    error = math.hypot(min(stored.mc_error, 3 * fresh.mc_error), fresh.mc_error)
    if gap <= max(_STANDARD_ERRORS * error, _LEAST_ALLOWANCE):
        return Finding(True, f"{name}: not identical, but within the Monte Carlo error: {both}.")
    return Finding(False, f"{name}: not reproduced: {both}.")


def _same_pairs(stored: Result, fresh: Result, allowance: float) -> bool:
    found = {(pair.print, pair.mark): pair.probability for pair in fresh.pairs}
    return len(stored.matching) == len(fresh.matching) and all(
        abs(found.get((pair.print, pair.mark), 0.0) - pair.probability) <= allowance
        for pair in stored.matching
    )


def _calibrated(case: Case, run: Run) -> Iterator[Finding]:
    result, stored = run.result, run.result.calibrated
    if stored is None:
        return
    name = f"Run {run.number}: the calibrated log10 LR of {signed(stored.log10_lr)}"
    try:
        calibration = calibration_from(json.loads(case.contents[run.calibration or ""]))
    except (KeyError, ValueError) as error:
        yield Finding(False, f"{name} has no usable calibration in the case: {error}")
        return
    fresh = calibration.apply(result.log10_lr, result.mark_count)
    same = abs(fresh.log10_lr - stored.log10_lr) <= _ROUNDING
    same &= (fresh.bound, fresh.phrase) == (stored.bound, stored.phrase)
    yield Finding(same, f"{name} {'follows' if same else 'does not follow'} from its calibration.")
