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
    """It speaks of the findings, since odds on a proposition are for the court to judge."""
    side = "the same finger" if calibrated.log10_lr > 0 else "different fingers"
    odds, bound = times(calibrated.log10_lr), "at least " * bool(calibrated.bound)
    if odds == "1":
        return "no support either way"
    return f"findings {bound}{odds} times more probable if from {side}"


def raw(log10_lr: float) -> str:
    return f"raw score {signed(log10_lr, 1)}"


def listed(things: Iterable[object], most: int = _MOST_LISTED) -> str:
    words = [str(thing) for thing in things]
    if len(words) > most:
        words[most:] = [f"{len(words) - most} more"]
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))
