"""`fpstation.compare`: the one way in for the window, the command line and Python callers."""

import time
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, Literal

from fpstation.calibration.calibration import Calibration, shipped_calibration
from fpstation.comparison.input_notices import about_inputs
from fpstation.comparison.sensitivity import parameter_sensitivity
from fpstation.core import (
    STANDARD_PPI,
    Impression,
    InputError,
    Minutia,
    Parameters,
    Progress,
    Result,
    Settings,
)
from fpstation.core.files import StrPath
from fpstation.core.settings import MODELS, USUAL_CHAINS
from fpstation.formats import load
from fpstation.inference.run import Computation
from fpstation.inference.tasks import Tasks
from fpstation.models.parameter_file import default_parameters

_SHARE_OF_FIRST_MODEL = 0.75


def compare(
    print: Impression | StrPath,
    mark: Impression | StrPath,
    *,
    parameters: Parameters | None = None,
    calibration: Calibration | Literal["shipped"] | None = "shipped",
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
    comparison raises `Cancelled`.
    """
    started = time.perf_counter()
    chosen = Settings.implied(parameters, **settings)
    parameters = parameters or default_parameters(chosen.model)
    if not isinstance(calibration, Calibration | None) and calibration != "shipped":
        raise InputError('calibration must be "shipped", None, or what load_calibration returns.')
    scale = shipped_calibration(parameters) if isinstance(calibration, str) else calibration
    if scale is not None:
        scale.check(parameters)
    print, mark = _impression(print), _impression(mark)
    with ExitStack() as stack:
        if executor is None and threads > 1:
            executor = stack.enter_context(ThreadPoolExecutor(threads))
        run = Computation(print, mark, parameters, chosen, Tasks(executor, cancelled))
        for step in run:
            if progress is not None:
                progress(step)
    result = run.result
    # A calibration is fitted to the particles' figures, and Chib's run lower for most non-mates.
    if scale is not None and chosen.method == "particles":
        result = replace(
            result,
            calibrated=scale.apply(result.log10_lr, result.mark_count),
            notices=(*result.notices, *scale.notices(result.mark_count)),
        )
    notices = (*about_inputs(print=print, mark=mark), *result.notices)
    return replace(result, notices=notices, seconds=time.perf_counter() - started)


def examine(
    print: Impression | StrPath,
    mark: Impression | StrPath,
    *,
    parameters: Parameters | None = None,
    calibration: Calibration | Literal["shipped"] | None = "shipped",
    progress: Callable[[Progress], object] | None = None,
    **options: Any,
) -> tuple[Result, ...]:
    """All that the window and the report show: the chosen model, explained, then the other one.

    The other model runs with its default parameters and its shipped calibration.
    """

    def within(begin: float, end: float) -> Callable[[Progress], object] | None:
        if progress is None:
            return None
        return lambda step: progress(replace(step, fraction=begin + (end - begin) * step.fraction))

    print, mark = _impression(print), _impression(mark)
    options = {"chains": USUAL_CHAINS, "explain": True} | options
    first = compare(
        print,
        mark,
        parameters=parameters,
        calibration=calibration,
        progress=within(0, _SHARE_OF_FIRST_MODEL),
        **options,
    )
    first = replace(first, sensitivity=parameter_sensitivity(print, mark, first))
    (other,) = (model for model in MODELS if model != first.model)
    options |= {"model": other, "method": "particles", "explain": False}
    return first, compare(print, mark, progress=within(_SHARE_OF_FIRST_MODEL, 1), **options)


def warm_up(model: str) -> None:
    """Compile a model's kernels, or load them from the cache, by a tiny comparison."""
    corners = ((0, 0, 10), (60, 5, 100), (10, 70, 200), (80, 90, 300), (40, 130, 50))
    tiny = Impression(tuple(Minutia(*corner) for corner in corners), STANDARD_PPI)
    compare(tiny, tiny, model=model, calibration=None, chains=1, sweeps=100, explain=True)


def _impression(source: Impression | StrPath) -> Impression:
    return source if isinstance(source, Impression) else load(source)
