"""The figures of a validation in words, the same in the PDF, the terminal and the window."""

from fpstation.batch.summary import Summary
from fpstation.calibration.map import CalibrationMap
from fpstation.core.wording import signed, times
from fpstation.fitting.scores import RARE_FALSE_MATCH_RATE
from fpstation.validation.assessment import Assessment
from fpstation.validation.bootstrap import Group, Interval

KINDS = {
    "raw": "Raw Λ",
    "calibrated": "Calibrated on this data",
    "shipped": "Shipped calibration",
}
FIGURES = {
    "eer": "Equal error rate",
    "miss_rate": "Mates missed at 0.1% false matches",
    "rare_miss_rate": "Mates missed at 0.01% false matches",
    "cllr": "Cllr",
    "cllr_min": "Cllr-min",
    "misleading_mates": "Misleading: mates below 1",
    "misleading_non_mates": "Misleading: non-mates above 1",
}


def figures_of(assessment: Assessment) -> dict[str, str]:
    """The captions of those figures for which the non-mates are enough."""
    enough = assessment.data.non_mates >= 1 / RARE_FALSE_MATCH_RATE
    return {name: words for name, words in FIGURES.items() if enough or name != "rare_miss_rate"}


def figure_text(group: Group, kind: str, name: str) -> tuple[str, str]:
    """A figure and its interval, such as ("4.5%", "3.1–6.0"); empty where there is none."""
    found: Interval | None = group.figures.get(kind, {}).get(name)
    if found is None:
        return "", ""
    rate = not name.startswith("cllr")

    def number(value: float) -> str:
        return f"{100 * value:.{2 if 0 < value < 0.001 else 1}f}" if rate else f"{value:.3f}"

    value = number(found.value) + "%" * rate
    if found.low is None or found.high is None or found.low == found.high:
        return value, ""
    return value, f"{number(found.low)}–{number(found.high)}"


def headline(assessment: Assessment) -> list[list[str]]:
    """The figures of all pairs as a table with a header: a column for each kind of score."""
    kinds = [kind for kind in KINDS if kind in assessment.tallies]
    rows = [["", *(KINDS[kind] for kind in kinds)]]
    for name, caption in figures_of(assessment).items():
        texts = (figure_text(assessment.overall, kind, name) for kind in kinds)
        rows.append([caption, *(f"{v} ({span})" if span else v for v, span in texts)])
    return rows


def footnote(assessment: Assessment) -> str:
    """What the headline table needs to be understood."""
    units = "people" if assessment.data.people else "fingers"
    sentences = {
        "raw": f"In brackets: 95% intervals from resampling {units}."
        if assessment.overall.figures["raw"]["cllr"].low is not None
        else f"The {units} are too few for intervals.",
        "calibrated": "The figures calibrated on this data are cross-validated: each pair was "
        f"calibrated without either of its {units}.",
        "shipped": "The last column tests the calibration that comes with fpstation.",
    }
    said = [sentences[kind] for kind in KINDS if kind in assessment.tallies]
    if assessment.data.weighed:
        said.append(
            f"{assessment.data.weighed:,} pairs were weighed in full; a weighted sample stands for "
            "the other non-mates, whose number is estimated from it."
        )
    if assessment.caught < 1:
        said.append(
            f"Judged by the mates, the sample would hold {assessment.caught:.1%} of any strong "
            "non-mates, and the upper bound is lowered to match."
        )
    return " ".join(said)


def cautions(assessment: Assessment, summary: Summary) -> list[str]:
    """What a reader must know before trusting the figures."""
    left_out = (
        f"{summary.failed:,} of {summary.rows:,} rows could not be scored and are left out of "
        "every figure. If they are the harder pairs, the figures are too good."
    )
    return [*assessment.cautions, *([left_out] if summary.failed else [])]


def extent(assessment: Assessment) -> str:
    data = assessment.data
    return f"{data.mates:,} mates and {data.non_mates:,} non-mates from {data.fingers:,} fingers"


def bounds(fitted: CalibrationMap) -> str:
    return (
        f"The data supports likelihood ratios from 1/{times(fitted.lower)} to "
        f"{times(fitted.upper)} (log₁₀ from {signed(fitted.lower)} to {signed(fitted.upper)})."
    )
