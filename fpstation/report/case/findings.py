"""What was found on comparing one mark with one print, for a reader with no statistics."""

from collections.abc import Iterator
from typing import Any

from fpstation.case import Item
from fpstation.report.case.assets import Assets
from fpstation.report.case.cautions import cautions
from fpstation.report.case.drawings.chart import charts
from fpstation.report.case.drawings.overlay import overlay
from fpstation.report.case.excerpts import LONG, SHORT, Excerpts
from fpstation.report.case.pair_table import pair_table
from fpstation.report.case.reported import ReportedPair, numbers
from fpstation.report.case.weight import weight
from fpstation.report.case.words import minutiae, when


def findings(pair: ReportedPair, excerpts: Excerpts, assets: Assets) -> dict[str, Any]:
    return {
        "mark": _item(pair.mark, excerpts),
        "print": _item(pair.print, excerpts),
        "weight": weight(pair),
        "cautions": list(cautions(pair)),
        "conclusion": _conclusion(pair, "conclusion", "Examiner", excerpts),
        "verification": _conclusion(pair, "verification", "Verifier", excerpts),
        "charts": [chart.content(assets) for chart in charts(pair)],
        "overlay": overlay(pair, assets),
        "pairs": pair_table(pair),
    }


def minutia_notes(item: Item) -> Iterator[tuple[str, str]]:
    for number, minutia in zip(numbers(item), item.minutiae.values(), strict=True):
        if minutia.note:
            yield f"Minutia {number} of {item.name}", minutia.note


def _item(item: Item, excerpts: Excerpts) -> dict[str, str]:
    role = item.role.capitalize()
    return {
        "label": excerpts.of(role, item.label, SHORT),
        "description": excerpts.of(f"{role}: description", item.description, SHORT),
        "facts": minutiae(len(item.minutiae)) + ("" if item.picture else ", no image"),
    }


def _conclusion(pair: ReportedPair, field: str, person: str, excerpts: Excerpts) -> dict[str, str]:
    case, mark, print = pair.case, pair.mark.id, pair.print.id
    stated, entry = getattr(pair.comparison, field), case.conclusion_entry(mark, print, field)
    if stated is None or entry is None:
        return {"verdict": "", "name": "", "remarks": "", "recorded": ""}
    serials = [pair.mark.serial, pair.print.serial]
    informed = any(earlier.tried == serials for earlier in case.trail[: entry.number])
    order = "after" if informed else "before"
    recorded = f"Recorded on {when(entry.time)}, {order} the software compared the two."
    if any(case.analysis_changes(item, entry) for item in (mark, print)):
        recorded += " The mark-up was edited afterwards."
    return {
        "verdict": (stated.verdict or "").capitalize(),
        "name": excerpts.of(person, stated.name, SHORT),
        "remarks": excerpts.of(f"{person}’s remarks", stated.remarks, LONG),
        "recorded": recorded,
    }
