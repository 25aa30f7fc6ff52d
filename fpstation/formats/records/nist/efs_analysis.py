"""An analysis to and from the fields of the Extended Feature Set."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from fpstation.core import InputError
from fpstation.core.analysis import Analysis, MarkValue
from fpstation.formats.records.nist import efs_codes as codes
from fpstation.formats.records.nist.records import Record, field_text, optional_item
from fpstation.formats.records.positions import position_code, stated_analysis

#: The fields that `read` takes something from.
FIELDS = (301, 302, 307, 314, 315, 316, 351, 352, 353, 355, 357)
UNSPECIFIED = "UNSPECIFIED"
#: No field 9.301 would claim that the impression is upright to within 15°.
_ANY_ORIENTATION = (0, 180)
#: A development that has no code goes at the end of the comment, after these words.
_DEVELOPMENT = "Development: "
_LONGEST_COMMENT = 126


def read(record: Record, notes: list[str], unread: list[str]) -> Analysis:
    """What is worth a warning is added to `notes`, and what is left behind to `unread`."""
    comment, found, development = _text(record.fields.get(351, "")).rpartition(_DEVELOPMENT)
    methods = [items[0].upper() for items in record.subfields(352)]
    if not found or codes.OTHER_METHOD not in methods:
        comment = comment + found + development
        development = ", ".join(codes.METHODS.get(code, code) for code in methods)
    assessment = record.text(353).upper()
    if any(set(items[1:4]) - {UNSPECIFIED, ""} for items in record.subfields(353)):
        unread.append("who assessed the value, and when (9.353)")
    if len(record.subfields(302)) > 1 or any(any(i[1:]) for i in record.subfields(302)):
        unread.append("further positions and segments (9.302)")
    if any(items[0].upper() != "OTHER" for items in record.subfields(357)):
        unread.append("the outlines of the distortions (9.357)")
    analysis = replace(
        stated_analysis(record.integer(302), record.integer(3), record.integer(316)),
        value=MarkValue.NO_VALUE if assessment == "NONPRINT" else codes.VALUES.get(assessment),
        pattern=_pattern(record, unread),
        tonal_reversal=codes.TONAL_REVERSALS.get(record.text(314).upper()),
        possibly_mirrored=record.text(315).upper() == "U",
        substrate="; ".join(map(_substrate, record.subfields(355))),
        development=development.strip(),
        distortion="; ".join(map(_distortion, record.subfields(357))),
        notes=comment.strip(),
    )
    try:
        items = next(iter(record.subfields(301)), [])
        turn, spread = (optional_item(items, index, "the orientation") for index in (0, 1))
        if (turn, spread) != _ANY_ORIENTATION:
            analysis = replace(analysis, orientation=turn, orientation_uncertainty=spread)
    except InputError as error:
        notes.append(f"The orientation (9.301) is unread: {error}")
    return analysis


def _text(stored: str) -> str:
    """Fields are kept as Latin-1, but free text is more often UTF-8."""
    with suppress(UnicodeError):
        stored = stored.encode("latin-1").decode()
    return re.sub("[\x1c-\x1f]", " ", stored)


def _pattern(record: Record, unread: list[str]) -> Any:
    classes = [(*map(str.upper, items), "")[:2] for items in record.subfields(307)]
    if not classes:
        return None
    general, sub = classes[0]
    if len(classes) > 1 or (general, sub.replace("PA", "")) not in codes.PATTERNS:
        unread.append("the pattern's subclass or alternatives (9.307)")
    return codes.PATTERNS.get((general, sub)) or codes.PATTERNS.get((general, ""))


def _substrate(items: list[str]) -> str:
    code, description = items[0].upper(), _text(" ".join(items[1:])).strip()
    name = "" if code == codes.OTHER_SUBSTRATE and description else codes.SUBSTRATES.get(code, code)
    return ": ".join(filter(None, (name, description)))


def _distortion(items: list[str]) -> str:
    kind, comment = items[0].lower(), _text(" ".join(items[2:])).strip()
    return ": ".join(filter(None, ("" if kind == "other" and comment else kind, comment)))


def fields(analysis: Analysis, outline: str, notes: list[str]) -> dict[int, str]:
    """The fields by number, some of them empty. `outline` is the polygon of the whole region."""
    orientation: tuple[int, int | None] = _ANY_ORIENTATION
    if analysis.orientation is not None:
        spread = analysis.orientation_uncertainty
        turn = 180 - (180 - round(analysis.orientation)) % 360
        orientation = (turn, None if spread is None else round(spread))
    named = [codes.code_of(part, codes.METHODS) for part in re.split("[,;]", analysis.development)]
    methods = [code for code in named if code]
    comment = analysis.notes
    if analysis.development and None in named:
        methods.append(codes.OTHER_METHOD)
        comment = f"{comment} {_DEVELOPMENT}{analysis.development}".strip()
    if len(comment) > _LONGEST_COMMENT:
        notes.append(
            f"The notes exceed {_LONGEST_COMMENT} characters, which a strict reader may refuse."
        )
    now = datetime.now(UTC).strftime("%Y%m%d%H%M%SZ")
    if analysis.value:
        notes.append("The value is dated now, and its examiner is not named.")
    subfields: dict[int, list[Any]] = {
        301: [orientation],
        302: [[position_code(analysis)]],
        307: [code for code, pattern in codes.PATTERNS.items() if pattern == analysis.pattern],
        314: [[c] for c, kind in codes.TONAL_REVERSALS.items() if kind == analysis.tonal_reversal],
        316: [] if analysis.quality is None else [[round(analysis.quality), "0000", 1]],
        351: [[comment]],
        352: [[code] for code in methods],
        353: [[c, *[UNSPECIFIED] * 3, now] for c, v in codes.VALUES.items() if v == analysis.value],
        355: _coded_substrates(analysis.substrate),
        357: [["OTHER", outline, analysis.distortion]] if analysis.distortion else [],
    }
    return {number: field_text(rows) for number, rows in subfields.items()}


def _coded_substrates(text: str) -> list[list[str]]:
    parts = [part.partition(": ") for part in text.split("; ")]
    coded = [[codes.code_of(name, codes.SUBSTRATES) or "", rest] for name, _, rest in parts]
    if all(code for code, _ in coded):
        return coded
    return [[codes.OTHER_SUBSTRATE, text]] if text else []
