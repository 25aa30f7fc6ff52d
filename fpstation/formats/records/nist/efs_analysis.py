"""An analysis to and from the fields of the Extended Feature Set."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from fpstation.core import InputError
from fpstation.core.analysis import Analysis, MarkValue, Pattern, TonalReversal
from fpstation.formats.records.fields import position_code, stated_analysis
from fpstation.formats.records.nist.records import Record, field_text, optional_item

VALUES = {
    "VALUE": MarkValue.OF_VALUE,
    "LIMITED": MarkValue.EXCLUSION_ONLY,
    "NOVALUE": MarkValue.NO_VALUE,
}
TONAL_REVERSALS = {"N": TonalReversal.WHOLE, "P": TonalReversal.PART, "U": TonalReversal.POSSIBLE}
#: By the class and the subclass.
PATTERNS = {
    ("AU", ""): Pattern.ARCH,
    ("AU", "TA"): Pattern.TENTED_ARCH,
    ("LS", ""): Pattern.LEFT_LOOP,
    ("RS", ""): Pattern.RIGHT_LOOP,
    ("WU", ""): Pattern.WHORL,
    ("UC", ""): Pattern.UNCLASSIFIABLE,
}

OTHER_SUBSTRATE = "4A"
OTHER_METHOD = "OTH"

#: The fields that `read` takes something from.
FIELDS = (301, 302, 307, 314, 315, 316, 351, 352, 353, 355, 357)
UNSPECIFIED = "UNSPECIFIED"
#: No field 9.301 would claim that the impression is upright to within 15°.
_ANY_ORIENTATION = (0, 180)
#: A development that has no code goes at the end of the comment, after these words.
_DEVELOPMENT = "Development: "
_LONGEST_COMMENT = 126


def _table(text: str) -> dict[str, str]:
    return dict(entry.strip().split(" ", 1) for entry in text.split("|"))


SUBSTRATES = _table(
    "1A paper | 1B cardboard | 1C raw wood | 1D porous surface | 2A plastic | 2B glass | "
    "2C painted metal | 2D unpainted metal | 2E glossy paint | 2F adhesive side of tape | "
    "2G non-adhesive side of tape | 2H aluminium foil | 2I non-porous surface | 3A rubber | "
    "3B leather | 3C emulsion side of a photograph | 3D paper side of a photograph | "
    "3E glossy paper | 3F satin or matt paint | 3G semi-porous surface | 4A other | 4B unknown"
)
METHODS = _table(
    "12I indanedione | ADX Ardrox | ALS alternate light source | AMB amido black | "
    "AY7 acid yellow 7 | BAR basic red | BLE bleach | BLP black powder | "
    "BPA black powder for tape | BRY basic yellow 40 | CBB Coomassie blue | CDS Crowle's stain | "
    "COG colloidal gold | DAB diaminobenzidine | DFO DFO | FLP fluorescent powder | GEN genipin | "
    "GRP grey powder | GTV gentian violet | HCA hydrochloric acid | IOD iodine fuming | "
    "ISR iodine spray | LAS laser | LCV leucocrystal violet | LIQ Liquinox | LQD Liqui-Drox | "
    "MBD MBD | MBP magnetic black powder | MGP magnetic grey powder | "
    "MPD modified physical developer | MRM MRM | NIN ninhydrin | OTH other | "
    "PDV physical developer | R6G rhodamine 6G | RAM RAM | RUV reflected ultraviolet | "
    "SAO safranin O | SDB Sudan black | SGF cyanoacrylate | SPR small particle reagent | "
    "SSP sticky-side powder | SVN silver nitrate | TEC europium chelate | TID titanium dioxide | "
    "VIS visual examination | WHP white powder | ZIC zinc chloride"
)


def code_of(words: str, table: dict[str, str]) -> str | None:
    wanted = words.strip().casefold()
    return next((code for code, name in table.items() if name.casefold() == wanted), None)


def read(record: Record, notes: list[str], unread: list[str]) -> Analysis:
    """What is worth a warning is added to `notes`, and what is left behind to `unread`."""
    comment, found, development = _text(record.fields.get(351, "")).rpartition(_DEVELOPMENT)
    methods = [items[0].upper() for items in record.subfields(352)]
    if not found or OTHER_METHOD not in methods:
        comment = comment + found + development
        development = ", ".join(METHODS.get(code, code) for code in methods)
    assessment = record.text(353).upper()
    if any(set(items[1:4]) - {UNSPECIFIED, ""} for items in record.subfields(353)):
        unread.append("who assessed the value, and when (9.353)")
    if len(record.subfields(302)) > 1 or any(any(i[1:]) for i in record.subfields(302)):
        unread.append("further positions and segments (9.302)")
    if any(items[0].upper() != "OTHER" for items in record.subfields(357)):
        unread.append("the outlines of the distortions (9.357)")
    analysis = replace(
        stated_analysis(record.integer(302), record.integer(3), record.integer(316)),
        value=MarkValue.NO_VALUE if assessment == "NONPRINT" else VALUES.get(assessment),
        pattern=_pattern(record, unread),
        tonal_reversal=TONAL_REVERSALS.get(record.text(314).upper()),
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
    if len(classes) > 1 or (general, sub.replace("PA", "")) not in PATTERNS:
        unread.append("the pattern's subclass or alternatives (9.307)")
    return PATTERNS.get((general, sub)) or PATTERNS.get((general, ""))


def _substrate(items: list[str]) -> str:
    code, description = items[0].upper(), _text(" ".join(items[1:])).strip()
    name = "" if code == OTHER_SUBSTRATE and description else SUBSTRATES.get(code, code)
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
    named = [code_of(part, METHODS) for part in re.split("[,;]", analysis.development)]
    methods = [code for code in named if code]
    comment = analysis.notes
    if analysis.development and None in named:
        methods.append(OTHER_METHOD)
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
        307: [code for code, pattern in PATTERNS.items() if pattern == analysis.pattern],
        314: [[c] for c, kind in TONAL_REVERSALS.items() if kind == analysis.tonal_reversal],
        316: [] if analysis.quality is None else [[round(analysis.quality), "0000", 1]],
        351: [[comment]],
        352: [[code] for code in methods],
        353: [[c, *[UNSPECIFIED] * 3, now] for c, v in VALUES.items() if v == analysis.value],
        355: _coded_substrates(analysis.substrate),
        357: [["OTHER", outline, analysis.distortion]] if analysis.distortion else [],
    }
    return {number: field_text(rows) for number, rows in subfields.items()}


def _coded_substrates(text: str) -> list[list[str]]:
    parts = [part.partition(": ") for part in text.split("; ")]
    coded = [[code_of(name, SUBSTRATES) or "", rest] for name, _, rest in parts]
    if all(code for code, _ in coded):
        return coded
    return [[OTHER_SUBSTRATE, text]] if text else []
