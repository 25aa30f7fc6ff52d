"""Page one, for a reader with no statistics. It never gives the probability of a proposition."""

import io
import math
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from PIL import Image

from fpstation.case import Details, Item
from fpstation.core import Calibrated
from fpstation.core.wording import counted, times
from fpstation.report.case.sketch import Sketch
from fpstation.report.case.subject import Subject
from fpstation.report.case.words import day, minutiae, when

#: These concern the traces and the cross-check, which the appendix shows, and not the result.
TECHNICAL = ("chains_disagree", "chains_slow", "methods_disagree", "no_matching")
_SHORT, _LONG = 110, 300
_LOGO_WIDTH, _LOGO_HEIGHT = 44.0, 16.0
_EVEN = math.log10(2) - 1e-12


def summary(subject: Subject, created: datetime, assets: dict[str, bytes]) -> dict[str, Any]:
    details, excerpts = subject.case.details, _Excerpts()
    if details.logo:
        assets["logo.svg"] = _logo(subject.case.contents[details.logo])
    content = {
        "logo": details.logo is not None,
        "laboratory": excerpts.of("Laboratory", details.laboratory, _SHORT),
        "reference": excerpts.of("Case reference", details.reference, _SHORT),
        "examiner": excerpts.of("Examiner", details.examiner, _SHORT),
        "date": day(created),
        "mark": _item(subject.mark, excerpts),
        "print": _item(subject.print, excerpts),
        "first": excerpts.of("Proposition A", details.same_source, _LONG),
        "second": excerpts.of("Proposition B", details.different_source, _LONG),
        "weight": weight(subject.result.calibrated) if subject.result.calibrated else None,
        "conclusion": _conclusion(subject, "conclusion", "Examiner", excerpts),
        "verification": _conclusion(subject, "verification", "Verifier", excerpts),
        "cautions": list(_cautions(subject)),
        "limits": list(_limits(subject, excerpts)),
    }
    return content | {"notes": [*excerpts.in_full, *_notes(subject)]}


def weight(calibrated: Calibrated) -> dict[str, str]:
    """The likelihood ratio as a figure, in a sentence, and in the scale's words."""
    value, bound = calibrated.log10_lr, calibrated.bound
    favoured, other = "AB" if value > 0 else "BA"
    qualifier = {"upper": "at least", "lower": "at most", None: "about"}[bound]
    inverse = "1/" if value < 0 and times(value) != "1" else ""
    sentence = (
        f"The findings are {'at least' if bound else 'about'} {times(value)} times more "
        f"probable if proposition {favoured} is true than if proposition {other} is true."
    )
    if abs(value) < _EVEN and not bound:
        sentence = "The findings are about equally probable whether proposition A or B is true."
    figure = f"{qualifier} {inverse}{times(value)}"
    return {"figure": figure, "sentence": sentence, "phrase": calibrated.phrase}


class _Excerpts:
    """Keeps page one to one page. What is cut short there stands in full under Notes."""

    def __init__(self) -> None:
        self.in_full: list[tuple[str, str]] = []

    def of(self, caption: str, text: str, limit: int) -> str:
        if len(text) <= limit and text.count("\n") <= limit // _LONG * 2:
            return text
        self.in_full.append((caption, text))
        line = " ".join(text.split())
        whole_words = line[:limit].rsplit(" ", 1)[0]
        start = whole_words if len(line) > limit and len(whole_words) > limit / 2 else line[:limit]
        return f"{start} … (in full under Notes)"


def _logo(png: bytes) -> bytes:
    image = Image.open(io.BytesIO(png))
    scale = min(_LOGO_WIDTH / image.width, _LOGO_HEIGHT / image.height)
    size = image.width * scale, image.height * scale
    sketch = Sketch(*size)
    sketch.picture(size, image)
    return sketch.svg()


def _item(item: Item, excerpts: _Excerpts) -> dict[str, str]:
    role = item.role.capitalize()
    return {
        "label": excerpts.of(role, item.label, _SHORT),
        "description": excerpts.of(f"{role}: description", item.description, _SHORT),
        "facts": minutiae(len(item.minutiae)) + ("" if item.picture else ", no image"),
    }


def _conclusion(subject: Subject, field: str, person: str, excerpts: _Excerpts) -> dict[str, str]:
    case, mark, print = subject.case, subject.mark.id, subject.print.id
    stated, entry = getattr(subject.comparison, field), case.conclusion_entry(mark, print, field)
    if stated is None or entry is None:
        return {"verdict": "", "name": "", "remarks": "", "recorded": ""}
    serials = [subject.mark.serial, subject.print.serial]
    informed = any(earlier.tried == serials for earlier in case.trail[: entry.number])
    order = "after" if informed else "before"
    recorded = f"Recorded on {when(entry.time)}, {order} the software compared the two."
    if any(case.analysis_changes(item, entry) for item in (mark, print)):
        recorded += " The mark-up was edited afterwards."
    return {
        "verdict": (stated.verdict or "").capitalize(),
        "name": excerpts.of(person, stated.name, _SHORT),
        "remarks": excerpts.of(f"{person}’s remarks", stated.remarks, _LONG),
        "recorded": recorded,
    }


def _cautions(subject: Subject) -> Iterator[str]:
    """What a reader must know about this case in particular."""
    case, mark, result = subject.case, subject.mark.id, subject.result
    if not result.tolerance_met:
        yield (
            "The computation missed its tolerance: its numerical error is "
            f"{result.mc_error:.2g} where {result.settings.tolerance:g} was required (Appendix A). "
            "Repeating it with other random numbers could give a different figure."
        )
    elif not all(other.tolerance_met for other in subject.run.results):
        yield "The second model of Appendix A missed its tolerance. The result does not use it."
    notices = (
        *(subject.calibration.notices(result.mark_count) if subject.calibration else ()),
        *result.notices,
    )
    told = (*TECHNICAL, "tolerance_missed")
    yield from dict.fromkeys(notice.message for notice in notices if notice.code not in told)
    if (tried := case.prints_tried(mark)) > 1:
        yield (
            f"The mark was compared with {tried} prints (Appendix E). The more prints are tried, "
            "the greater the chance that one of them fits by coincidence."
        )
    if changes := case.changes_after_lock(mark):
        yield (
            f"The analysis of the mark was changed after it had been locked "
            f"({counted(len(changes), 'edit')}, Appendix F)."
        )


def _limits(subject: Subject, excerpts: _Excerpts) -> Iterator[str]:
    details, calibrated = subject.case.details, subject.result.calibrated
    yield (
        "A likelihood ratio weighs the findings. It does not say how probable either proposition "
        "is: that depends on the other evidence too, and is for the court."
    )
    if calibrated and subject.calibration:
        label = excerpts.of("Calibration data", subject.calibration.label, _LONG).rstrip(".")
        bound = " The figure is at the limit of what that data can support." * bool(
            calibrated.bound
        )
        yield (
            f"The figure is calibrated on test data, described as “{label}”. It holds here only as "
            f"far as this case resembles that data (Appendix D).{bound}"
        )
    yield (
        "Only the position, direction and type of the marked minutiae are weighed, so an error in "
        "marking them carries into the result. Nothing follows about when or how the mark was left."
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


def _notes(subject: Subject) -> Iterator[tuple[str, str]]:
    if subject.case.details.notes:
        yield "Case notes", subject.case.details.notes
    for item in (subject.mark, subject.print):
        for number, minutia in enumerate(item.minutiae.values(), 1):
            if minutia.note:
                yield f"{item.role.capitalize()} minutia {number}", minutia.note
