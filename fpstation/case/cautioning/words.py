"""The phrases that the cautions share."""

from collections.abc import Iterable

from fpstation.core import Calibrated, Result
from fpstation.core.wording import signed, times

_MOST_LISTED = 6


def weight(result: Result) -> float:
    """The log10 of the figure that is reported."""
    return result.calibrated.log10_lr if result.calibrated else result.log10_lr


def stated(result: Result) -> str:
    return ratio(result.calibrated) if result.calibrated else raw(result.log10_lr)


def ratio(calibrated: Calibrated) -> str:
    """Such as "at least 3,300 to 1 for the same finger"."""
    side = "the same finger" if calibrated.log10_lr > 0 else "different fingers"
    odds = times(calibrated.log10_lr)
    if odds == "1":
        return "no support either way"
    return f"{'at least ' * bool(calibrated.bound)}{odds} to 1 for {side}"


def raw(log10_lr: float) -> str:
    return f"raw log₁₀ Λ = {signed(log10_lr, 1)}"


def listed(things: Iterable[object], most: int = _MOST_LISTED) -> str:
    words = [str(thing) for thing in things]
    if len(words) > most:
        words[most:] = [f"{len(words) - most} more"]
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))
