"""`fpstation.compare`: the one way in for the window, the command line and Python callers."""

import time
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, Literal

from fpstation.calibration.calibration import Calibration, parameters_for, shipped_calibration
from fpstation.comparison.mismatch import mismatch_between
from fpstation.comparison.notices import about_agreement, about_inputs
from fpstation.comparison.readings import with_other_reading
from fpstation.comparison.warm_up import compiling_ahead, groups_for
from fpstation.core import (
    Impression,
    InputError,
    Parameters,
    Progress,
    Result,
    Settings,
)
from fpstation.core.files import StrPath
from fpstation.core.mismatch import FLOOR_REVISION
from fpstation.core.models import MODELS, part
from fpstation.formats import load
from fpstation.inference.run import Computation
from fpstation.inference.tasks import Tasks


def compare(
    print: Impression | StrPath,
    mark: Impression | StrPath,
    *,
    parameters: Parameters | None = None,
    calibration: Calibration | Literal["shipped"] | None = "shipped",
    other_readings: bool = False,
    threads: int = 1,
    executor: Executor | None = None,
    progress: Callable[[Progress], object] | None = None,
    cancelled: Callable[[], bool] | None = None,
    **settings: Any,
) -> Result:
    """Weigh the evidence that `mark` and `print` come from the same finger.

    `settings` are `model`, `method`, `seed`, `tolerance`, `budget`, `chains`, `sweeps` and
    `explain`. The work runs on `executor` if one is given, else on `threads` threads; the result
    is the same either way. `progress` is told of each step. Once `cancelled()` is true, the
    comparison raises `Cancelled`. With `other_readings`, a mark that does not clearly match is also
    tried mirrored, at other scales and in other conventions: see `Result.other_reading`.
    """
    started = time.perf_counter()
    chosen = Settings.implied(parameters, **settings)
    parameters = parameters or parameters_for(chosen.model, calibration)
    scale = calibration_for(parameters, calibration, chosen.revision)
    print, mark = loaded(print), loaded(mark)
    with ExitStack() as stack:
        if executor is None and threads > 1:
            executor = stack.enter_context(ThreadPoolExecutor(threads))
        tasks = Tasks(executor, cancelled)
        chains, chib = chosen.chains > 0, chosen.method == "chib"
        kernels = groups_for(chosen.model, chains=chains, chib=chib, readings=other_readings)
        stack.enter_context(compiling_ahead(kernels, tasks.check))
        computation = part(MODELS[chosen.model].computation)
        result = _computed(computation(print, mark, parameters, chosen, tasks), progress)
        noticed = *about_inputs(print=print, mark=mark), *about_agreement(print, mark, result)
        result = replace(result, notices=(*noticed, *result.notices))
        if other_readings:
            bare = replace(chosen, chains=0, explain=False)
            result = with_other_reading(
                result,
                print,
                mark,
                parameters,
                lambda p, m: _computed(Computation(p, m, parameters, bare, tasks)).log10_lr,
                tasks,
            )
    # A calibration is fitted to the particles' figures, and Chib's run lower for most non-mates.
    if scale is not None and chosen.method == "particles":
        notices = *result.notices, *scale.notices(result.mark_count)
        if chosen.revision >= FLOOR_REVISION and scale.of(result).log10_lr < 0:
            found = mismatch_between(print, mark, MODELS[chosen.model].needs_images)
            result = replace(result, mismatch=found)
        result = replace(result, calibrated=scale.of(result), notices=notices)
    return replace(result, seconds=time.perf_counter() - started)


def loaded(source: Impression | StrPath) -> Impression:
    return source if isinstance(source, Impression) else load(source)


def calibration_for(
    parameters: Parameters, asked: Calibration | Literal["shipped"] | None, revision: int
) -> Calibration | None:
    """The calibration that a caller asks for, checked against the parameters."""
    if not isinstance(asked, Calibration | None) and asked != "shipped":
        raise InputError('calibration must be "shipped", None, or what load_calibration returns.')
    calibration = shipped_calibration(parameters, revision) if isinstance(asked, str) else asked
    if calibration is not None:
        calibration.check(parameters)
    return calibration


def _computed(
    computation: Computation, progress: Callable[[Progress], object] | None = None
) -> Result:
    for step in computation:
        if progress is not None:
            progress(step)
    return computation.result
