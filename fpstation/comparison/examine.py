"""A comparison in full, as the window and the report show it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

from fpstation.calibration.calibration import Calibration
from fpstation.comparison.compare import compare, loaded
from fpstation.comparison.sensitivity import parameter_sensitivity
from fpstation.comparison.warm_up import compiling_ahead, groups_for
from fpstation.core import Impression, Parameters, Progress, Result
from fpstation.core.files import StrPath
from fpstation.core.models import ELASTIC, PUBLISHED
from fpstation.core.settings import USUAL_CHAINS

_SHARE_OF_FIRST_MODEL = 0.75


def examine(
    print: Impression | StrPath,
    mark: Impression | StrPath,
    *,
    parameters: Parameters | None = None,
    calibration: Calibration | Literal["shipped"] | None = "shipped",
    other_readings: bool = True,
    progress: Callable[[Progress], object] | None = None,
    **options: Any,
) -> tuple[Result, ...]:
    """All that the window and the report show: the chosen model, explained, then the other one.

    The other model runs with its default parameters and its shipped calibration. The mark's other
    readings are tried under the chosen model only.
    """

    def within(begin: float, end: float) -> Callable[[Progress], object] | None:
        if progress is None:
            return None
        return lambda step: progress(replace(step, fraction=begin + (end - begin) * step.fraction))

    print, mark = loaded(print), loaded(mark)
    options = {"chains": USUAL_CHAINS, "explain": True} | options
    with compiling_ahead(groups_for(ELASTIC.name, PUBLISHED.name, chains=True)):
        first = compare(
            print,
            mark,
            parameters=parameters,
            calibration=calibration,
            other_readings=other_readings,
            progress=within(0, _SHARE_OF_FIRST_MODEL),
            **options,
        )
    first = replace(first, sensitivity=parameter_sensitivity(print, mark, first))
    other = ELASTIC if first.model == PUBLISHED.name else PUBLISHED
    options |= {"model": other.name, "method": "particles", "explain": False}
    return first, compare(print, mark, progress=within(_SHARE_OF_FIRST_MODEL, 1), **options)
