"""What the titles, comments and headings of a table say about its scale and its angles."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from fpstation.core.impression import MAX_PPI, MIN_PPI, STANDARD_PPI, Doubt
from fpstation.formats.entry import READ_AS_NATIVE
from fpstation.formats.errors import quoted
from fpstation.formats.resolution import agree

_LENGTH_WORDS = {
    None: "px pix pixel pixels pixeln pixeles пикс 像素",
    1.0: "in inch inches zoll pouce pouces pulgadas pollici",
    2.54: "cm centimetre centimetres centimeter centimeters zentimeter centimetros см",
    25.4: "mm millimetre millimetres millimeter millimeters millimetern milimetros мм 毫米",
    25_400.0: "μm um micron microns micrometre micrometres micrometer micrometers mikrometer мкм",
}
#: How many of each unit make an inch; None for pixels.
LENGTHS = {word: per_inch for per_inch, words in _LENGTH_WORDS.items() for word in words.split()}
HUNDREDTHS = 2540.0


def _any(words: Iterable[str]) -> str:
    return "(?:" + "|".join(sorted(words, key=len, reverse=True)) + ")(?![a-z])"


_NUMBER = r"(?<![\d.])(?<!\d,)(?P<number>[1-9]\d?[,. ']\d00(?![\d.,])|\d+(?:[.,]\d+)?)"
_LENGTH = f"(?P<length>{_any(word for word in LENGTHS if LENGTHS[word])})"
_PIXEL = _any(("px", "pix", "pixel", "pixels", "pixeles", "dots", "points", "punkte"))
_PER = r"[\s_]*(?:/|per|pro|par|por)[\s_]*"
_GAP = r"[\s:=,;\"()\[\]]*"
_RATES = (
    rf"(?<![a-z])(?:{_PIXEL}{_PER}|pp){_LENGTH}",
    r"(?<![a-z])(?:[dp]pi|ppp)(?![a-z])",
    rf"(?<![a-z]){_LENGTH}{_PER}(?P<size>{_PIXEL})",
)
RESOLUTION_WORDS = (
    *("resolution", "auflosung", "resolucion", "resolucao", "risoluzione", "resolutie"),
    *("разрешение", "分辨率", "解像度"),
)
_WORD = f"(?:{'|'.join(RESOLUTION_WORDS)})"
_PIXEL_SIZE = r"(?P<size>pixel[\s_]*(?:size|width|pitch|spacing))"
_RESOLUTIONS = [
    *(rf"{_NUMBER}[\s-]*{rate}" for rate in _RATES),
    rf"{_NUMBER}(?=\s*[x×]\s*\d+\s*[dp]pi)",
    *(rf"{rate}{_GAP}{_NUMBER}(?![\d.,]*\s*[x×/-]\s*\d)" for rate in _RATES),
    rf"{_PIXEL_SIZE}{_GAP}{_NUMBER}\s*{_LENGTH}",
    rf"{_PIXEL_SIZE}[\s_(\[]*{_LENGTH}{_GAP}{_NUMBER}",
    rf"\b1\s*(?P<size>{_PIXEL})\s*=\s*{_NUMBER}\s*{_LENGTH}",
    rf"\b1\s*{_LENGTH}\s*=\s*{_NUMBER}\s*{_PIXEL}",
    rf"{_WORD}{_GAP}{_NUMBER}(?![\d.,]*\s*[x×a-z])",
]
_MENTION = rf"{_WORD}|(?<![a-z])[dp]pi(?![a-z])"
_HUNDREDTHS = r"(?:0[.,]01|1/100(?:th)?|hundredths? of a)\s*(?:mm|millimet\w+)|10\s*[μu]m"
_UNIT = (
    r"(?:\b(?:units?|einheit(?:en)?|unites?|unidad(?:es)?|eenheid|in|en)\b[\s:=,;\"]*(?:of )?|\()"
    rf"(?!in {_any(LENGTHS)})(?:(?P<fine>{_HUNDREDTHS})|(?P<length>{_any(LENGTHS)}))(?!{_PER})"
)
_COUNTER = r"(?:counter|anti)[\s_-]*clockwise|gegen (?:den )?uhrzeiger\w*|anti[\s-]*hora\w+|\bccw\b"
_CLOCKWISE = r"clockwise|uhrzeigersinn|sens horaire|sentido horario|(?<![a-z])cw\b"
_UPWARD = (
    r"(?:bottom|lower)[\s_-]*left|\by\b[\s(\[-]*(?:axis )?(?:up|upwards?|from (?:the )?bottom)\b"
)
_OTHER_UNIT = (
    r"(?:angle|direction|theta|orientation|winkel).*"
    r"(?:\b0\s*(?:-|–|\.\.|to)\s*(?:25[56]|179|63)\b|/256|(?:iso|incits|ansi)\b.*units|\b2\s*(?:°|deg))"
)
_SWAPPED = r"\bx\b\W*(?:is )?(?:the )?rows?\b|\by\b\W*(?:is )?(?:the )?col(?:umn)?s?\b"


def plain(text: str) -> str:
    """Text in lower case and without accents, as the patterns here expect it."""
    letters = unicodedata.normalize("NFKD", text[:400]).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def resolutions(text: str) -> list[float]:
    """Every resolution that a text states, in ppi."""
    text = plain(text)
    if not any(map(str.isdigit, text)):
        return []
    found = (_ppi(one.groupdict()) for form in _RESOLUTIONS for one in re.finditer(form, text))
    return [round(ppi, 2) for ppi in found if MIN_PPI <= ppi <= MAX_PPI]


def _ppi(parts: dict[str, str]) -> float:
    per_inch, text = LENGTHS[parts.get("length") or "in"] or 1.0, parts["number"]
    grouped = not parts.get("length") and re.fullmatch(r"\d+\D\d00", text)
    value = float(
        re.sub(r"\D", "", text) if grouped else re.sub(r"[ ']", "", text).replace(",", ".")
    )
    if parts.get("size"):
        return per_inch / value if value else 0.0
    return value * per_inch


def length_units(text: str) -> set[float | None]:
    """The units of position that a text states, each as so many to the inch; None for pixels."""
    found = re.finditer(_UNIT, plain(text))
    return {HUNDREDTHS if match["fine"] else LENGTHS[match["length"]] for match in found}


def without_scale(text: str) -> str:
    """What a text says besides its resolution and its unit of position."""
    text = plain(text)
    for form in (*_RESOLUTIONS, _UNIT):
        text = re.sub(form, " ", text)
    return text


def says_clockwise(text: str) -> bool:
    return bool(re.search(_CLOCKWISE, re.sub(_COUNTER, "", plain(text))))


def says_upward(text: str) -> bool:
    return bool(re.search(_UPWARD, plain(text)))


class TitleFacts(NamedTuple):
    ppi: float | None = None
    units_per_inch: float | None = None
    notes: tuple[str, ...] = ()


def title_facts(remarks: Sequence[str], ppi: float | None, extent: float) -> TitleFacts:
    """The scale that a table's remarks give. `ppi` is that of a column, which outranks them.

    `extent` is how far apart the minutiae lie, in the file's units.
    """
    notes: list[str] = []
    stated = [(value, line) for line in remarks for value in resolutions(line)]
    values = [*([ppi] if ppi else []), *(value for value, _ in stated)]
    if rival := next((value for value in values if not agree(value, values[0])), None):
        used = f"The column's {ppi:g} ppi is used" if ppi else "Neither is used"
        notes.append(Doubt(f"The file states both {values[0]:g} and {rival:g} ppi. {used}."))
    elif stated and not ppi:
        ppi = stated[0][0]
        notes.append(f"The resolution, {ppi:g} ppi, is taken from {_cited(stated[0][1])}.")
    elif not ppi:
        unclear = (
            line for line in remarks if re.search(rf"^(?=.*\d).*(?:{_MENTION})", plain(line))
        )
        notes += [Doubt(f"No resolution could be read from {_cited(one)}.") for one in unclear][:1]
    units = {unit: line for line in remarks for unit in length_units(line)}
    unit = next(filter(None, units), None)
    # A title may speak of the ruler or of the object. No impression is wider than a palm.
    if unit and (len(units) > 1 or extent / unit > 5):
        notes.append(Doubt(f"Positions were read as pixels, in spite of {_cited(units[unit])}."))
        unit = None
    elif unit:
        notes.append(f"The unit of position is taken from {_cited(units[unit])}.")
    return TitleFacts(ppi, unit, tuple(notes))


def angle_doubts(remarks: Sequence[str]) -> list[Doubt]:
    """A title may as well describe the photograph as the table, so it is quoted, not obeyed."""
    return [
        Doubt(f"{READ_AS_NATIVE}, but has {_cited(line)}. If need be, choose its convention.")
        for line in remarks
        if says_clockwise(line)
        or (says_upward(line) and re.search(r"origin|\by\b", plain(line)))
        or re.search(f"{_OTHER_UNIT}|{_SWAPPED}", plain(line).replace("_", " "))
    ][:1]


def unused_resolutions(lines: Iterable[str]) -> list[str]:
    """The first of the lines that states a resolution other than the one taken anyway."""
    odd = (line for line in lines if not all(agree(v, STANDARD_PPI) for v in resolutions(line)))
    return [_cited(line) for line in islice(odd, 1)]


def _cited(line: str) -> str:
    return f"the line {quoted(line.strip('#,; '))}"
