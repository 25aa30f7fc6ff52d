"""The likelihood ratio in words. They never give the probability of a proposition."""

import math

from fpstation.core import Calibrated
from fpstation.core.wording import ratio, times
from fpstation.report.case.reported import ReportedPair

_EVEN = math.log10(2) - 1e-12
_LITTLE = 0.1
_SAME = "the mark was left by the finger that made the print"
_DIFFERENT = "the mark was left by an unrelated finger"


def weight(pair: ReportedPair) -> dict[str, str]:
    """The headline, the verbal phrase under it, and the small print."""
    if pair.latest is None:
        return _no_ratio("The case holds no computed result for this mark and this print.")
    if pair.result is None:
        return _no_ratio("The mark or the print was edited after the software compared them.")
    if (calibrated := pair.result.calibrated) is None:
        return _no_ratio(
            "No calibration applies to the settings that were used. The figures in Appendix A have "
            "not been tested against known sources, and must not be quoted as the weight of the "
            "evidence."
        )
    figure, tried = ratio(calibrated, "about "), pair.case.fingers_tried(pair.mark.id)
    if not pair.settled:
        return {
            "sentence": "No statement of support is given, since the mark may have been misread.",
            "phrase": "",
            "basis": (
                f"As the mark now stands, the calibrated likelihood ratio is {figure}. "
                "It must not be relied on until the caution below is settled."
            ),
        }
    bound = ", the limit of what the calibration’s data can support" if calibrated.bound else ""
    return {
        "sentence": sentence(calibrated),
        "phrase": calibrated.phrase,
        "basis": (
            f"Calibrated likelihood ratio: {figure}{bound}. "
            + f"This finger is one of {tried:,} tried. " * (tried > 1)
            + f"{_ridges(pair)}The words come from the scale in Appendix D."
        ),
    }


def sentence(calibrated: Calibrated) -> str:
    value = calibrated.log10_lr
    if abs(value) < _EVEN and not calibrated.bound:
        return f"The findings are about equally probable whether {_SAME} or by an unrelated finger."
    favoured, other = (_SAME, _DIFFERENT) if value > 0 else (_DIFFERENT, _SAME)
    return (
        f"The findings are {'at least' if calibrated.bound else 'about'} {times(value)} times more "
        f"probable if {favoured} than if {other.replace('the mark', 'it')}."
    )


def _ridges(pair: ReportedPair) -> str:
    """What the ridges did to the figure. Their numbers stand with the map of agreement."""
    if pair.result is None or (pair.result.ridges is None and pair.result.model != "ridges"):
        return ""
    weighed, added = "The ridges between the minutiae were weighed too", pair.result.by_ridges
    if added is None:  # Compare All may keep nothing but the figure.
        return f"{weighed}. "
    if abs(added) < _LITTLE:
        return f"{weighed}, and made almost no difference. "
    if added > 0 and pair.by_minutiae_alone:
        return f"{weighed}, and agree, but the figure rests on the minutiae alone. "
    return f"{weighed}, and count {'for' if added > 0 else 'against'} the same finger. "


def _no_ratio(reason: str) -> dict[str, str]:
    return {"sentence": "No likelihood ratio is reported.", "phrase": reason, "basis": ""}
