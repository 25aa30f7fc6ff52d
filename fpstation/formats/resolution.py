"""Decides whether a stated resolution can be believed."""

from typing import NamedTuple

from fpstation.core.impression import MAX_PPI, MIN_PPI

CM_PER_INCH = 2.54
#: ANSI/NIST Type-9 positions are mostly in hundredths of a millimetre.
HUNDREDTHS_PER_INCH = 2540.0


class Resolution(NamedTuple):
    """`aspect` is a pixel's height over its width."""

    ppi: float | None = None
    aspect: float = 1.0
    notes: tuple[str, ...] = ()


def agree(first: float, second: float) -> bool:
    """Whether two resolutions are the same but for rounding, as 197 per cm and 500 ppi are."""
    return abs(first / second - 1) < 0.005


def is_on_resolution(note: str) -> bool:
    """Whether a decoder's note concerns the image's tags, which something else may outrank."""
    return " ppi" in note or "resolution is unknown" in note


def believed(across: float | None, down: float | None = None) -> Resolution:
    """The resolution from what a file states, in pixels per inch."""
    if not across or not across > 1:
        return Resolution()
    down = down or across
    for ppi in (across, down):
        if not MIN_PPI <= ppi <= MAX_PPI:
            default = abs(ppi - 72) < 1.5 or abs(ppi - 96) < 1.5
            reason = "a software default" if default else "not credible for a fingerprint"
            return Resolution(
                notes=(f"The stated {ppi:.4g} ppi is {reason}, so the resolution is unknown.",)
            )
    if agree(across, down):
        return Resolution(round(across, 2))
    if not 1 / 4 <= across / down <= 4:
        return Resolution(
            notes=(f"The stated {across:.5g} × {down:.5g} ppi is not credible, so it is not used.",)
        )
    note = (
        f"The pixels are not square ({across:.5g} ppi across, {down:.5g} down). "
        f"For use, heights are rescaled to {across:.5g} ppi."
    )
    return Resolution(round(across, 2), across / down, (note,))


def stated_in(unit: int | None, across: float, down: float) -> Resolution:
    """From a record's fields. The standards' unit is 1 for the inch and 2 for the centimetre."""
    factor = {1: 1.0, 2: CM_PER_INCH}.get(unit or 0, 0.0)
    return believed(across * factor, down * factor)
