"""The figures as the panels write them."""

from fpstation.core import Calibrated
from fpstation.core.wording import times


def ratio(calibrated: Calibrated) -> str:
    """The likelihood ratio as a headline: "at least 1,500", or "1/40" where it is below 1."""
    size = times(calibrated.log10_lr)
    bound = {"upper": "at least ", "lower": "at most ", None: ""}[calibrated.bound]
    return bound + (f"1/{size}" if calibrated.log10_lr < 0 and size != "1" else size)
