"""What the examiner recorded about a mark before comparing it."""

from fpstation.case import Case, Item
from fpstation.core.analysis import MarkValue, TonalReversal
from fpstation.report.case.words import when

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
