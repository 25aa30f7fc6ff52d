"""A comparison in full, as the window and the report show it."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

from fpstation.calibration.calibration import Calibration
from fpstation.comparison.compare import compare, loaded
from fpstation.comparison.sensitivity import parameter_sensitivity
from fpstation.comparison.warm_up import compiling_ahead, groups_for
from fpstation.core import Impression, Notice, Parameters, Progress, Result, Settings
from fpstation.core.configuration import MAX_MINUTIAE
from fpstation.core.files import StrPath
from fpstation.core.models import ELASTIC, PUBLISHED
from fpstation.core.result import CHAINS_SHORT
from fpstation.core.settings import USUAL_CHAINS
from fpstation.inference.estimates import LARGE_MARK

_SHARE_OF_FIRST_MODEL = 0.75
_SWEEPS = Settings.sweeps
_FEWEST_CHAINS, _FEWEST_SWEEPS, _LEAST_BUDGET = 2, 100, 6_000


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
    readings are tried under the chosen model only. For a large mark the usual chains are cut down,
    and for that or a palm the other model gets less work, and no chains.
    The chosen model's figure is never cut.
    """

    def within(begin: float, end: float) -> Callable[[Progress], object] | None:
        if progress is None:
            return None
        return lambda step: progress(replace(step, fraction=begin + (end - begin) * step.fraction))

    print, mark = loaded(print), loaded(mark)
    options = {"chains": USUAL_CHAINS, "explain": True} | options
    # What these checks cost grows about as fast as this share falls.
    share = min(LARGE_MARK / max(len(mark.minutiae), 1), 1) ** 5
    sweeps = max(int(round(share * _SWEEPS, -2)), _FEWEST_SWEEPS)
    if short := sweeps < _SWEEPS == options.get("sweeps", _SWEEPS) and options["chains"]:
        options |= {"sweeps": sweeps, "chains": min(options["chains"], _FEWEST_CHAINS)}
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
    if not first.sensitivity:
        first = replace(first, sensitivity=parameter_sensitivity(print, mark, first))
    other = ELASTIC if first.model == PUBLISHED.name else PUBLISHED
    options |= {"model": other.name, "method": "particles", "explain": False}
    first = _with_short_chains(first) if short else first
    on_palm, budget = len(print.minutiae) > MAX_MINUTIAE, first.settings.budget
    if short or on_palm:
        options["chains"] = 0
    allowed = 0 if on_palm else math.ceil(share * budget)
    options["budget"] = min(max(allowed, _LEAST_BUDGET), budget)
    second = compare(print, mark, progress=within(_SHARE_OF_FIRST_MODEL, 1), **options)
    if second.settings.budget < budget and not second.tolerance_met:
        second = _with_less_work(second, budget)
    return first, second


def _with_short_chains(result: Result) -> Result:
    """That such chains have not settled says nothing of the comparison."""
    kept = (each for each in result.notices if each.code not in ("chains_disagree", "chains_slow"))
    words = (
        f"To save time on so large a mark, the chains ran {result.settings.sweeps:,} sweeps in "
        f"place of {_SWEEPS:,}, and may not have settled. The second model ran none. No figure "
        "comes from the chains."
    )
    return replace(result, notices=(*kept, Notice(CHAINS_SHORT, words)))


def _with_less_work(result: Result, usual: int) -> Result:
    """The notice that it missed its tolerance also says why."""
    why = (
        f" To save time on so many minutiae, this second model was allowed "
        f"{result.settings.budget:,} particles in place of {usual:,}, so its figure may run low."
    )
    notices = (
        replace(each, message=each.message + why) if each.code == "tolerance_missed" else each
        for each in result.notices
    )
    return replace(result, notices=tuple(notices))
