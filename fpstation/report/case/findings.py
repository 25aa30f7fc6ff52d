"""What was found on comparing one mark with one print, for a reader with no statistics."""

from collections.abc import Iterator
from typing import Any

from fpstation.case import Case, Conclusion, Item, SubjectRole, TrailEntry, standing
from fpstation.case.cautioning.words import listed
from fpstation.case.details import comparison_key
from fpstation.core import Notice
from fpstation.report.case.assets import Assets
from fpstation.report.case.cautions import referring
from fpstation.report.case.drawings.chart import charts
from fpstation.report.case.drawings.overlay import overlay
from fpstation.report.case.drawings.ridge_map import ridge_map
from fpstation.report.case.excerpts import LONG, SHORT, Excerpts
from fpstation.report.case.pair_table import pair_table
from fpstation.report.case.reported import ReportedPair
from fpstation.report.case.weight import weight
from fpstation.report.case.words import minutiae, when

_ROLES = {
    SubjectRole.SUSPECT: "a suspect’s",
    SubjectRole.VICTIM: "a victim’s",
    SubjectRole.ELIMINATION: "taken for elimination",
}


def findings(pair: ReportedPair, cautions: list[Notice], excerpts: Excerpts) -> dict[str, Any]:
    return {
        "mark": _item(pair.case, pair.mark, excerpts),
        "print": _item(pair.case, pair.print, excerpts),
        "weight": weight(pair),
        "cautions": [excerpts.of("Caution", referring(each), LONG) for each in cautions],
        "conclusion": _conclusion(pair, "conclusion", "Examiner", excerpts),
        "verification": _conclusion(pair, "verification", "Verifier", excerpts),
    }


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
        finger if finger not in item.label.lower() else "",
        f"of {excerpts.of('Subject', name, SHORT)}" if name not in item.label else "",
        _ROLES[subject.role] if subject and subject.role else "",
        minutiae(len(item.minutiae)),
        "" if item.picture else "no image",
    )
    return {
        "label": excerpts.of(role, item.label, SHORT),
        "description": excerpts.of(f"{role}: description", item.description, SHORT),
        "facts": "; ".join(filter(None, facts)),
    }


def _conclusion(pair: ReportedPair, field: str, who: str, excerpts: Excerpts) -> dict[str, str]:
    case, mark, about = pair.case, pair.mark.id, pair.concluded_on
    stated: Conclusion | None = getattr(case.comparison(mark, about), field)
    entry = case.conclusion_entry(mark, about, field)
    if stated is None or entry is None:
        return {"verdict": "", "name": "", "remarks": "", "recorded": ""}
    recorded = _circumstances(pair, entry)
    if field == "verification" and case.verified_blind(mark, about):
        recorded = f"Reached blind, from the images alone; received on {when(entry.time)}."
    elif field == "verification":
        recorded += " It is not recorded as blind."
    if earlier := [each for each in _verdicts(case, mark, about, field) if each != stated.verdict]:
        recorded += f" It was earlier recorded as {listed(earlier)}."
    whole = " (all of this subject’s fingers)" * (about != pair.print.id)
    return {
        "verdict": stated.verdict.capitalize() + whole if stated.verdict else "",
        "name": excerpts.of(who, stated.name, SHORT),
        "remarks": excerpts.of(f"{who}’s remarks", stated.remarks, LONG),
        "recorded": recorded,
    }


def _verdicts(case: Case, mark: int, about: int, field: str) -> list[str]:
    """Every verdict that was ever recorded in that field, but for slips that were undone."""
    place = ["comparisons", comparison_key(mark, about)]
    recorded = (
        ((after or {}).get(field) or {}).get("verdict")
        for entry in standing(case.history.of(*place))
        for path, _, after in entry.changes
        if path == place
    )
    return list(dict.fromkeys(filter(None, recorded)))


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
