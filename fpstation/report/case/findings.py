"""What the report states in words, for a reader with no statistics.

It never gives the probability of a proposition.
"""

import io
import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from PIL import Image

from fpstation.case import (
    Case,
    Caution,
    Conclusion,
    Details,
    Item,
    Opinion,
    SubjectRole,
    TrailEntry,
    standing,
)
from fpstation.case.held import held, not_held
from fpstation.core import Calibrated, Result
from fpstation.core.analysis import MarkValue, TonalReversal
from fpstation.core.mismatch import NO_CORRESPONDENCE
from fpstation.core.models import model_named
from fpstation.core.result import MISREAD
from fpstation.core.wording import listed, minutiae, ratio, times
from fpstation.report.case.drawings.chart import charts
from fpstation.report.case.drawings.pictures import overlay, ridge_map
from fpstation.report.case.drawings.sketch import Assets, Sketch
from fpstation.report.case.grounds import grounds, reasoned
from fpstation.report.case.pair_table import pair_table
from fpstation.report.case.reported import ReportedPair
from fpstation.report.case.words import LONG, SHORT, Excerpts, day, when, whence

# The case's particulars and the main limits, which page one of every report has.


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
    return model_named(result.model).needs_images or result.ridges is not None


def _logo(png: bytes) -> bytes:
    image = Image.open(io.BytesIO(png))
    scale = min(_LOGO_WIDTH / image.width, _LOGO_HEIGHT / image.height)
    size = image.width * scale, image.height * scale
    sketch = Sketch(*size)
    sketch.picture(size, image)
    return sketch.svg()


# One mark against one print.


_ROLES = {
    SubjectRole.SUSPECT: "a suspect’s",
    SubjectRole.VICTIM: "a victim’s",
    SubjectRole.ELIMINATION: "taken for elimination",
}


def findings(pair: ReportedPair, excerpts: Excerpts) -> dict[str, Any]:
    return {
        "mark": _item(pair.case, pair.mark, excerpts),
        "print": _item(pair.case, pair.print, excerpts),
        "lead": [
            excerpts.of("Lead", referring(each), 2 * LONG)
            for each in pair.cautions
            if each.code == "lead_first" and not each.amber
        ],
        "weight": weight(pair),
        "cautions": [
            excerpts.of("Caution", referring(c), 2 * LONG) for c in pair.cautions if c.amber
        ],
        "conclusion": _examiner(pair, excerpts),
        "verifications": _verifiers(pair, excerpts),
    }


def referring(caution: Caution) -> str:
    """A caution's words, with the appendix to turn to."""
    if not caution.appendix:
        return caution.message
    words = caution.message.removesuffix(".")
    opening = f"{words[:-1]}; " if words.endswith(")") else f"{words} ("
    return f"{opening}Appendix {caution.appendix})."


def illustrations(pair: ReportedPair, assets: Assets) -> dict[str, Any]:
    reasons = grounds(pair, assets)
    # With no pairs to show, a chart would only repeat the pictures that go with the grounds.
    shown = [chart for chart in charts(pair) if chart.rows or pair.comparison.charts or not reasons]
    return {
        "grounds": reasons,
        "charts": [chart.content(assets) for chart in shown],
        "overlay": overlay(pair, assets),
        "ridges": ridge_map(pair, assets),
        "pairs": pair_table(pair),
    }


def minutia_notes(item: Item) -> Iterator[tuple[str, str]]:
    for key, minutia in item.minutiae.items():
        if minutia.note:
            yield f"Minutia {item.number(key)} of {item.name}", minutia.note


def _item(case: Case, item: Item, excerpts: Excerpts) -> dict[str, str]:
    role = item.role.capitalize()
    subject = case.subjects.get(item.subject or 0)
    name = subject.name if subject else ""
    finger = item.analysis.title.lower() if item.analysis.position else ""
    facts = (
        excerpts.of("Exhibit and place", whence(case, item), SHORT),
        finger if finger not in item.label.lower() else "",
        f"of {excerpts.of('Subject', name, SHORT)}" if name not in item.label else "",
        _ROLES[subject.role] if subject and subject.role else "",
        minutiae(len(item.minutiae)),
        "" if item.picture else "no image",
        "" if item.ppi else "scale assumed",
        "corrected for perspective" if item.perspective else "",
    )
    return {
        "label": excerpts.of(role, item.label, SHORT),
        "description": excerpts.of(f"{role}: description", item.description, SHORT),
        "facts": "; ".join(filter(None, facts)),
    }


def _examiner(pair: ReportedPair, excerpts: Excerpts) -> dict[str, str]:
    ours = pair.account.conclusion(pair.print.id)
    if ours is None or ours.about == pair.mark.id:
        shown = _no_verdict(pair.comparison.conclusion, "Examiner", excerpts)
    else:
        shown = _opinion(pair, ours, "Examiner", _circumstances(pair, ours.entry), excerpts)
    past = (each.verdict for each in pair.account.examiners if each.about == pair.concluded_on)
    if earlier := [each for each in dict.fromkeys(past) if not ours or each != ours.verdict]:
        shown["recorded"] = (
            f"{shown['recorded']} It was earlier recorded as {listed(earlier)}.".strip()
        )
    return shown


def _verifiers(pair: ReportedPair, excerpts: Excerpts) -> list[dict[str, str]]:
    """Every verdict that a verifier ever gave, in their order."""
    shown, on_print = [], pair.account.verifications(pair.print.id)
    # Where the examiner's conclusion is on the person, so may be the verdict that differs from it.
    for each in pair.account.verifiers:
        if each not in on_print and each.about != pair.concluded_on:
            continue
        time = when(each.entry.time)
        if each.returned is None:
            recorded = f"{_circumstances(pair, each.entry)} It is not recorded as blind."
        elif not each.blind:
            recorded = f"Received on {time}. Not blind: this work had already come back once."
        elif each.stands:
            recorded = f"Reached blind, from the images alone; received on {time}."
        else:
            recorded = f"The first, blind verdict; received on {time}."
        recorded += " It was later changed or withdrawn." * (not each.stands)
        shown.append(_opinion(pair, each, "Verifier", recorded, excerpts))
    return shown or [_no_verdict(pair.comparison.verification, "Verifier", excerpts)]


def _opinion(
    pair: ReportedPair, stated: Opinion, who: str, recorded: str, excerpts: Excerpts
) -> dict[str, str]:
    scope, further = "", []
    if needed := stated.grounds.better_prints_needed:
        further.append(f"Better prints needed: {excerpts.of('Better prints', needed, SHORT)}")
    if reasoned(pair, stated):
        further.append("The reasons follow, with the images.")
    if stated.about == pair.mark.id:
        scope = " (the mark is of no value)"
    elif stated.about == pair.print.subject:
        prints = pair.account.prints_covered(stated)
        scope = f" (this subject’s {held(prints, pair.mark)})"
        if stated.links:
            scope = " (of this subject)"
        elif stated.excludes:
            further.insert(0, not_held(prints))
    said = _no_verdict(Conclusion(None, stated.name, stated.remarks), who, excerpts)
    verdict = stated.verdict.capitalize() + scope
    return said | {"verdict": verdict, "further": "\n".join(further), "recorded": recorded}


def _no_verdict(stated: Conclusion | None, who: str, excerpts: Excerpts) -> dict[str, str]:
    stated = stated or Conclusion()
    return {
        "verdict": "",
        "name": excerpts.of(who, stated.name, SHORT),
        "remarks": excerpts.of(f"{who}’s remarks", stated.remarks, LONG),
        "further": "",
        "recorded": "",
    }


def _circumstances(pair: ReportedPair, entry: TrailEntry) -> str:
    """When a conclusion was recorded, and whether the software can have influenced it."""
    case, mark, print = pair.case, pair.mark, pair.print
    compared = case.history.tried.get(mark.serial, {}).get(print.serial)
    recorded = f"Recorded on {when(entry.time)}"
    if print.found or (compared and compared < entry.number):
        recorded += ", after the software compared the two"
    elif compared:
        recorded += ", before the software compared the two"
    edited = any(standing(case.analysis_changes(item.id, entry)) for item in (mark, print))
    return f"{recorded}." + " The mark-up was edited afterwards." * edited


# The likelihood ratio in words.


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
    if doubt := pair.case.doubt(pair.latest):
        # The caution just below says in which reading the mark would match.
        doubt = "the mark may have been misread" if doubt == MISREAD else doubt
        return {
            "sentence": f"No statement of support is given, since {doubt}.",
            "phrase": "",
            "basis": (
                f"As the two now stand, the calibrated likelihood ratio is {figure}. "
                "It must not be relied on until the caution below is settled."
            ),
        }
    if calibrated.unearned:
        return {
            "sentence": NO_CORRESPONDENCE,
            "phrase": calibrated.phrase.removeprefix(NO_CORRESPONDENCE).strip(),
            "basis": (
                f"Calibrated likelihood ratio: {figure}. A mark can fail to match the finger that "
                "left it, so the software gives no figure below 1/10 here, and excludes nobody."
            ),
        }
    anchored = pair.result.anchored
    bound = ", the limit of what the calibration’s data can support" if calibrated.bound else ""
    return {
        "sentence": sentence(calibrated),
        "phrase": f"{calibrated.phrase} {anchored.reason}" if anchored else calibrated.phrase,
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
    if pair.result is None or not _weighs_ridges(pair.result):
        return ""
    weighed, added = "The ridges between the minutiae were weighed too", pair.result.by_ridges
    if added is None:  # Compare All may keep nothing but the figure.
        return f"{weighed}. "
    if abs(added) < _LITTLE:
        return f"{weighed}, and made almost no difference. "
    if added > 0 and pair.by_old_rule:
        return f"{weighed}, and agree, but the figure rests on the minutiae alone. "
    return f"{weighed}, and count {'for' if added > 0 else 'against'} the same finger. "


def _no_ratio(reason: str) -> dict[str, str]:
    return {"sentence": "No likelihood ratio is reported.", "phrase": reason, "basis": ""}


# What the examiner recorded about a mark before comparing it.


VALUES = {
    MarkValue.OF_VALUE: "Of value",
    MarkValue.EXCLUSION_ONLY: "Of value for exclusion only",
    MarkValue.NO_VALUE: "Of no value",
}
_REVERSALS = {
    TonalReversal.WHOLE: "The ridges are light on a dark ground",
    TonalReversal.PART: "In part, the ridges are light on a dark ground",
    TonalReversal.POSSIBLE: "The tones may be reversed",
}


def analysis(case: Case, mark: Item) -> list[tuple[str, str]]:
    """A caption and a text for each field that is filled in."""
    stated, locked, view = mark.analysis, case.lock_entry(mark.id), case.print_view(mark.id)
    rows = [
        ("Value", VALUES[stated.value] if stated.value else ""),
        ("Skin", (stated.area or "").capitalize()),
        ("Pattern", (stated.pattern or "").capitalize()),
        ("Orientation", _orientation(stated.orientation, stated.orientation_uncertainty)),
        ("Tones", _REVERSALS[stated.tonal_reversal] if stated.tonal_reversal else ""),
        ("Mirroring", "The image may be reversed left to right" * stated.possibly_mirrored),
        ("Substrate", stated.substrate),
        ("Development", stated.development),
        ("Distortion", stated.distortion),
        ("Notes", stated.notes),
        ("Locked", when(locked.time) if locked else ""),
    ]
    if not (rows := [(caption, text) for caption, text in rows if text]):
        return []
    seen = view.capitalize() if view else "Whether a print was in view is not recorded"
    return [*rows, ("During the analysis", seen)]


def _orientation(turn: float | None, uncertainty: float | None) -> str:
    if uncertainty == 180:
        return "Cannot be told"
    if turn is None:
        return ""
    sense = "counter-clockwise" if turn > 0 else "clockwise"
    stated = f"{abs(turn):.0f}° {sense} from upright" if round(turn) else "Upright"
    return stated + (f", give or take {uncertainty:.0f}°" if uncertainty else "")
