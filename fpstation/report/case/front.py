"""What page one of every report states: the case's particulars, and the main limits."""

import io
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from PIL import Image

from fpstation.case import Case, Details
from fpstation.core import Result
from fpstation.report.case.assets import Assets
from fpstation.report.case.drawings.sketch import Sketch
from fpstation.report.case.excerpts import LONG, SHORT, Excerpts
from fpstation.report.case.reported import ReportedPair
from fpstation.report.case.words import day

_LOGO_WIDTH, _LOGO_HEIGHT = 44.0, 16.0
#: What was weighed, under each kind of model, and in a case that used both.
_FEATURES = (
    "the position, direction and type of the marked minutiae (the points where ridges end or fork)"
)
_BETWEEN = (
    "the flow and the phase of the ridges between them, where the original images are readable"
)
_MINUTIAE = f"Only {_FEATURES} are weighed."
_RIDGES = (
    f"The software weighs {_FEATURES}, and {_BETWEEN}. Pores, scars and creases are not weighed."
)
_EITHER = f"The software weighs {_FEATURES} and, only where a comparison says so, {_BETWEEN}."


def front(
    case: Case, pairs: Sequence[ReportedPair], created: datetime, excerpts: Excerpts, assets: Assets
) -> dict[str, Any]:
    details = case.details
    return {
        "logo": assets.add(_logo(case.contents[details.logo])) if details.logo else None,
        "laboratory": excerpts.of("Laboratory", details.laboratory, SHORT),
        "reference": excerpts.of("Case reference", details.reference, SHORT),
        "examiner": excerpts.of("Examiner", details.examiner, SHORT),
        "date": day(created),
        "propositions": [
            excerpts.of("Same finger", details.same_source, LONG),
            excerpts.of("Different fingers", details.different_source, LONG),
        ],
        "limits": list(_limits(details, pairs, excerpts)),
    }


def _limits(details: Details, pairs: Sequence[ReportedPair], excerpts: Excerpts) -> Iterator[str]:
    if not any(pair.result for pair in pairs):
        yield "No computed figure is reported. The conclusions are the examiner’s own judgement."
        yield "Nothing follows about when or how a mark was left."
        return
    yield (
        "A likelihood ratio weighs the findings. It does not say how probable either proposition "
        "is: that depends on the other evidence too, and is for the court."
    )
    labels = dict.fromkeys(each.label for pair in pairs if (each := pair.basis))
    if labels:
        quoted = " and ".join(
            f"“{excerpts.of('Calibration data', label, LONG).rstrip('.')}”" for label in labels
        )
        yield (
            f"The calibration rests on test data, described as {quoted}. A figure holds only as "
            "far as this case resembles that data (Appendix D)."
        )
    with_ridges = [_weighs_ridges(pair.result) for pair in pairs if pair.result]
    weighed = _RIDGES if all(with_ridges) else _EITHER if any(with_ridges) else _MINUTIAE
    yield (
        f"{weighed} An error in marking the minutiae carries into the result. Nothing follows "
        "about when or how a mark was left."
    )
    usual = Details()
    if (details.same_source, details.different_source) != (
        usual.same_source,
        usual.different_source,
    ):
        yield (
            "The examiner worded the propositions. Whatever their wording, the software weighs the "
            "finger that made the print against an unrelated finger."
        )


def _weighs_ridges(result: Result) -> bool:
    return result.model == "ridges" or result.ridges is not None


def _logo(png: bytes) -> bytes:
    image = Image.open(io.BytesIO(png))
    scale = min(_LOGO_WIDTH / image.width, _LOGO_HEIGHT / image.height)
    size = image.width * scale, image.height * scale
    sketch = Sketch(*size)
    sketch.picture(size, image)
    return sketch.svg()
