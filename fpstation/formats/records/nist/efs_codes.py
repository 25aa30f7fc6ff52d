"""The Extended Feature Set's codes for what an analysis records."""

from fpstation.core.analysis import MarkValue, Pattern, TonalReversal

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


def _table(text: str) -> dict[str, str]:
    return dict(entry.strip().split(" ", 1) for entry in text.split("|"))


OTHER_SUBSTRATE = "4A"
SUBSTRATES = _table(
    "1A paper | 1B cardboard | 1C raw wood | 1D porous surface | 2A plastic | 2B glass | "
    "2C painted metal | 2D unpainted metal | 2E glossy paint | 2F adhesive side of tape | "
    "2G non-adhesive side of tape | 2H aluminium foil | 2I non-porous surface | 3A rubber | "
    "3B leather | 3C emulsion side of a photograph | 3D paper side of a photograph | "
    "3E glossy paper | 3F satin or matt paint | 3G semi-porous surface | 4A other | 4B unknown"
)
OTHER_METHOD = "OTH"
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
