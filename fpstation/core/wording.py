"""The figures in words, the same in the window, the report and the terminal."""

import math
from collections.abc import Iterable

from fpstation.core.result import Calibrated, Result

_BOUND_WORDS = {"upper": "at least ", "lower": "at most ", None: ""}


def noun(count: int, one: str, many: str = "") -> str:
    """The word that goes with a count. `many` is for an irregular plural."""
    return one if count == 1 else many or f"{one}s"


def counted(count: int, one: str, many: str = "") -> str:
    """Such as "1 print" or "1,200 prints"."""
    return f"{count:,} {noun(count, one, many)}"


def minutiae(count: int) -> str:
    return counted(count, "minutia", "minutiae")


def listed(things: Iterable[object], most: int = 6) -> str:
    """Such as "3, 7 and 9", or "A, B and 14 more"."""
    words = [str(thing) for thing in things]
    if len(words) > most:
        words[most:] = [f"{len(words) - most} more"]
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def signed(value: float, digits: int = 2) -> str:
    """A number with a true minus sign, and none on a zero."""
    return f"{value:z.{digits}f}".replace("-", "−")


def raw_figure(result: Result) -> str:
    """The uncalibrated log10 Λ with its Monte Carlo error, rounded up: "12.34 ± 0.02"."""
    return f"{signed(result.log10_lr)} ± {max(math.ceil(result.mc_error * 100), 1) / 100:.2f}"


def calibrated_figure(calibrated: Calibrated) -> str:
    """The calibrated log10 LR: "2.31", or "at least 3.20" at a bound."""
    return _BOUND_WORDS[calibrated.bound] + signed(calibrated.log10_lr)


def times(log10_lr: float) -> str:
    """How many times more probable under the favoured proposition: "1,500".

    Rounded towards 1, to two significant digits, so that it never overstates.
    """
    size = abs(log10_lr) + 1e-9
    exponent = math.floor(size)
    digits = math.floor(10 ** (size - exponent + 1))
    return f"{digits / 10:g}" if exponent == 0 else f"{digits * 10 ** (exponent - 1):,}"


def ratio(calibrated: Calibrated, unbounded: str = "") -> str:
    """The likelihood ratio: "at least 1,500", or "1/40". `unbounded` goes before one like that."""
    size = times(calibrated.log10_lr)
    inverse = "1/" * (calibrated.log10_lr < 0 and size != "1")
    return f"{_BOUND_WORDS[calibrated.bound] or unbounded}{inverse}{size}"


def figure_in_words(calibrated: Calibrated, unbounded: str = "") -> str:
    """The ratio where it stands alone, as in a table. An unearned one would pass for support."""
    return "no correspondence found" if calibrated.unearned else ratio(calibrated, unbounded)
