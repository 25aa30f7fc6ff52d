"""The likelihood ratio in words. They never give the probability of a proposition."""

import math

from fpstation.core import Calibrated
from fpstation.core.wording import signed, times
from fpstation.report.case.reported import ReportedPair

_EVEN = math.log10(2) - 1e-12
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
            "No calibration applies to the model, method and parameters that were used. The raw "
            "figures in Appendix A have not been tested against known sources, and must not be "
            "quoted as the weight of the evidence."
        )
    if pair.run and pair.case.pending_reading(pair.run):
        return {
            "sentence": "No statement of support is given, since the mark may have been misread.",
            "phrase": "",
            "basis": (
                f"As the mark now stands, the calibrated likelihood ratio is {ratio(calibrated)}. "
                "It must not be relied on until the first caution below is settled."
            ),
        }
    bound = ", the limit of what the calibration’s data can support" if calibrated.bound else ""
    return {
        "sentence": sentence(calibrated),
        "phrase": calibrated.phrase,
        "basis": (
            f"Calibrated likelihood ratio: {ratio(calibrated)}{bound}. "
            f"{_ridges(pair)}The words come from the scale in Appendix D."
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


def ratio(calibrated: Calibrated) -> str:
    """Such as "about 1,900" or "at most 1/50", rounded towards 1."""
    value = calibrated.log10_lr
    qualifier = {"upper": "at least", "lower": "at most", None: "about"}[calibrated.bound]
    inverse = "1/" if value < 0 and times(value) != "1" else ""
    return f"{qualifier} {inverse}{times(value)}"


def _ridges(pair: ReportedPair) -> str:
    """What the ridges added to the one figure, or why it leaves that out."""
    if pair.result is None:
        return ""
    if (ridges := pair.result.ridges) is None:  # Compare All may keep nothing but the figure.
        return "The ridges between the minutiae were weighed too. " * (
            pair.result.model == "ridges"
        )
    before, after = (signed(ridges.minutiae_log10_lr + more, 1) for more in (0, ridges.added))
    if before == after:
        return "The ridges between the minutiae were weighed too, and made almost no difference. "
    change = "raised" if ridges.added > 0 else "lowered"
    change += f" the uncalibrated score from {before} to {after}"
    if pair.by_minutiae_alone and ridges.added > 0:
        return (
            f"The ridges between the minutiae {change}, but the figure rests on the minutiae "
            "alone, whose calibration reaches further. "
        )
    return f"It includes the ridges between the minutiae, which {change}. "


def _no_ratio(reason: str) -> dict[str, str]:
    return {"sentence": "No likelihood ratio is reported.", "phrase": reason, "basis": ""}
