"""Finds the columns of a table that are not read, but whose headings suggest that they matter.

Any other extra column, such as a date or an examiner's name, is passed over without a word.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches

from fpstation.formats.errors import quoted
from fpstation.formats.tables.header import Columns, key, unqualified
from fpstation.formats.tables.statements import RESOLUTION_WORDS, plain

ROLE_WORDS = {
    "print": ("print", "exemplar", "reference", "ref", "known", "gallery", "tenprint"),
    "mark": ("mark", "latent", "fingermark", "questioned", "probe", "trace"),
}
#: The columns whose absence changes a result unnoticed, without their role, and words for each.
_ALIKE = {
    "ppi": rf"\w*[dp]pi|ppp|[dp]p[cm]m|res|resol|resolu\w*|{'|'.join(RESOLUTION_WORDS)}"
    r"|^scale( factor)?$"
    r"|magnification|zoom|(px|pixels?|dots) (per )?(mm|cm|inch)|pixel (size|pitch|spacing)"
    r"|(mm|[uμ]m|microns?) (per )?(px|pixel)",
    "weight": r"weight\w*|wt|wgt|^w$|gewicht\w*|poids|peso|multiplicity|^(count|freq\w*)$",
    "person": r"^(person|subject|subj|donor|individual|participant)s?( ?(id|no|nr|number|name))?$",
    "mated": r"mated?|genuine|truth|^(label|same|target)$|is (match|same)|non ?mated?|impost[eo]r",
    "row": r"^(row|index|idx|minutia)( (id|no|nr|number|index))?$",
    "cut_from": r"^(cut|cropped)|source print|parent",
    "mirrored": r"mirror\w*|flip\w*|gespiegelt|laterally|^reversed$",
    "type": r"^(minutiae? )?(type|typ|kind)( (code|id))?$",
    "unit": r"^(?!angle).*units?",
}
#: No table has a column for these, yet its writer may expect them to be obeyed.
_CHOOSES_ROWS = (
    r"^(is )?(excluded?|included?|deleted?|removed?|rejected|ignored?|skip|omit|use|used|keep"
    r"|valid|active|enabled)$"
)
_HOW_TO_READ = (
    r"convention|^((angle|length|position|xy) )?units?$|^angle (units?|ref\w*|zero|scale)\b"
    rf"|clockwise|{_ALIKE['mirrored']}"
)
_ROLE = {word: role for role, words in ROLE_WORDS.items() for word in words}


def lookalikes(
    header: Sequence[str], places: Mapping[str, int], columns: Columns
) -> Iterator[tuple[int, str, str]]:
    """Each such column's index, the kind of column that it resembles, and a note that names it."""
    for index, heading in enumerate(header):
        if index in places.values():
            continue
        role, words = _role_and_words(heading)
        unused = f"The column {quoted(heading)} was not used"
        if meant := _meant(heading, role, words, places, columns):
            advice = f"If it is meant as {' or '.join(meant)}, rename it."
            if taken := [name for name in meant if name in places]:
                advice = f"{' and '.join(quoted(header[places[name]]) for name in taken)} was."
            yield index, _kind(meant[0]), f"{unused}. {advice}"
        elif re.search(_CHOOSES_ROWS, words):
            yield index, "rows", f"{unused}: every row counts. Delete any that should not."
        elif re.search(_HOW_TO_READ, words):
            yield index, "reading", f"{unused}, though it may say how the minutiae are to be read."


def _role_and_words(heading: str) -> tuple[str | None, str]:
    spaced = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))
    words = re.findall(r"[^\W_]+", spaced)
    role = next((_ROLE[word] for word in words if word in _ROLE), None)
    return role, " ".join(word for word in words if word not in _ROLE)


def _kind(name: str) -> str:
    return name.removeprefix("print_").removeprefix("mark_")


def _meant(
    heading: str, role: str | None, words: str, places: Mapping[str, int], columns: Columns
) -> list[str]:
    other = {"print": "mark_", "mark": "print_"}.get(role or "", "\0")
    watched = [name for name in columns if _kind(name) in _ALIKE and not name.startswith(other)]
    absent = {key(name): name for name in watched if name not in places}
    bare = _role_and_words(unqualified(heading))[1]
    alike = [
        name
        for name in absent.values()
        if any(re.search(rf"\b(?:{_ALIKE[_kind(name)]})\b", text) for text in (words, bare))
        and (role or _kind(name) != "row")
    ]
    # A slip of the keys: one letter wrong, missing or out of place.
    typed = key(unqualified(heading))
    long = [name for name in absent if len(name) > 5 and name[0] == typed[:1]]
    near = get_close_matches(typed, long, 1, 0.83)
    outranked = [
        name
        for name in watched
        if name.endswith("_ppi") and name in places and key(heading) in map(key, columns[name])
    ]
    return alike or [absent[name] for name in near] or outranked
