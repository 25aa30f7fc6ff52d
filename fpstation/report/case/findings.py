"""What was found on comparing one mark with one print, for a reader with no statistics."""

from collections.abc import Iterator
from typing import Any

from fpstation.case import (
    Case,
    Caution,
    Conclusion,
    Item,
    Opinion,
    SubjectRole,
    TrailEntry,
    standing,
)
from fpstation.case.item import count_fingers
from fpstation.core.wording import counted, listed, minutiae
from fpstation.report.case.assets import Assets
from fpstation.report.case.drawings.chart import charts
from fpstation.report.case.drawings.overlay import overlay
from fpstation.report.case.drawings.ridge_map import ridge_map
from fpstation.report.case.excerpts import LONG, SHORT, Excerpts
from fpstation.report.case.pair_table import pair_table
from fpstation.report.case.reported import ReportedPair
from fpstation.report.case.weight import weight
from fpstation.report.case.words import when, whence

_ROLES = {
    SubjectRole.SUSPECT: "a suspect’s",
    SubjectRole.VICTIM: "a victim’s",
    SubjectRole.ELIMINATION: "taken for elimination",
}


def findings(pair: ReportedPair, excerpts: Excerpts) -> dict[str, Any]:
    return {
        "mark": _item(pair.case, pair.mark, excerpts),
        "print": _item(pair.case, pair.print, excerpts),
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
    return {
        "charts": [chart.content(assets) for chart in charts(pair)],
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
    shown = []
    for each in pair.account.verifications(pair.print.id):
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
    scope = ""
    if stated.about == pair.mark.id:
        scope = " (the mark is of no value)"
    elif stated.about == pair.print.subject:
        held = counted(count_fingers(pair.case.prints_of(stated.about)), "finger")
        scope = " (of this subject)" if stated.links else f" (this subject’s {held} held)"
    said = _no_verdict(Conclusion(None, stated.name, stated.remarks), who, excerpts)
    return said | {"verdict": stated.verdict.capitalize() + scope, "recorded": recorded}


def _no_verdict(stated: Conclusion | None, who: str, excerpts: Excerpts) -> dict[str, str]:
    stated = stated or Conclusion()
    return {
        "verdict": "",
        "name": excerpts.of(who, stated.name, SHORT),
        "remarks": excerpts.of(f"{who}’s remarks", stated.remarks, LONG),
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
