"""Sets a template from resources/report as PDF/A, in memory.

A template gets its content from `json("/data.json")` and never as markup, so whatever a user typed
stays text. A character that no font can draw is printed as its code, and the report says so.
"""

import json
import re
import unicodedata
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from typing import Any

import typst

from fpstation.core import FpstationError, InputError
from fpstation.core.resources import resource
from fpstation.core.version import __version__
from fpstation.report.fonts import fallback_order, font_book, stray_marks

PAPERS = {"a4": "a4", "letter": "us-letter"}

_NO_GLYPH = re.compile(r'the text `"(.*?)"` (?:could not be displayed|contains)')
_RUST_ESCAPE = re.compile(r"\\u\{([0-9a-f]+)\}")
#: Controls, private codes and halves of surrogate pairs have no agreed shape in any font.
_SHAPELESS = ("Cc", "Co", "Cs")
#: From the characters to print as codes, and whether to use system fonts, to the PDF and its codes.
_Attempt = Callable[[set[str], bool], tuple[bytes, list[str]]]

#: Every keyword starts so, by which the reader of scans tells our own PDFs.
_OURS = "fpstation"


def typeset(
    template: str,
    data: Mapping[str, Any],
    assets: Mapping[str, bytes] | None = None,
    *,
    paper: str = "a4",
    created: datetime | None = None,
    warn: Callable[[str], object] | None = None,
    ppi: int | None = None,
    keyword: str = "",
) -> bytes:
    """The PDF of `resources/report/<template>`, such as "validation.typ".

    `assets` are files by name, which the template reads as `image("/name.svg")`. Keep users' text
    out of them: it is checked for missing glyphs only in `data`. `warn` is told of any.
    With `ppi`, a template of one page is returned as a PNG of that resolution instead.
    `keyword` goes into the PDF's metadata. It must be plain ASCII, and no user's text.
    """
    if paper not in PAPERS:
        raise InputError(f"The paper must be {' or '.join(PAPERS)}, not {paper!r}.")
    folder = resource("report")
    files = {p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*.typ")}
    keywords = f'#set document(keywords: "{keyword or _OURS}")\n'
    files |= {"main.typ": f'{keywords}#include "{template}"'.encode(), **(assets or {})}
    moment = int((created or datetime.now(UTC)).timestamp())
    try:
        pdf, codes = _with_any_fonts(partial(_compile, files, data, paper, moment, ppi))
    except (typst.TypstError, _MissingGlyphs) as error:
        raise FpstationError(f"The report could not be typeset: {error}") from error
    if codes and warn is not None:
        warn(f"No font can draw {', '.join(codes)}; the report shows these numbers instead.")
    return pdf


class _MissingGlyphs(Exception):
    def __init__(self, characters: set[str]) -> None:
        super().__init__(f"no font has {', '.join(map(_code, sorted(characters)))}.")
        self.characters = characters


def _with_any_fonts(attempt: _Attempt) -> tuple[bytes, list[str]]:
    with suppress(_MissingGlyphs):
        return attempt(set(), False)
    # A system font may be one that PDF/A cannot embed; then the codes are printed after all.
    with suppress(typst.TypstError, _MissingGlyphs):
        return _with_codes(attempt, system=True)
    return _with_codes(attempt, system=False)


def _with_codes(attempt: _Attempt, system: bool) -> tuple[bytes, list[str]]:
    missing: set[str] = set()
    while True:
        try:
            return attempt(missing, system)
        except _MissingGlyphs as error:
            if error.characters <= missing:
                raise
            missing |= error.characters


def _compile(
    files: dict[str, bytes],
    data: Mapping[str, Any],
    paper: str,
    moment: int,
    ppi: int | None,
    missing: set[str],
    system: bool,
) -> tuple[bytes, list[str]]:
    coded: set[str] = set()
    content = json.dumps(_printable(data, missing, coded), allow_nan=False)
    codes = [_code(character) for character in sorted(coded)]
    frame = {
        "paper": PAPERS[paper],
        "fonts": fallback_order(),
        "version": __version__,
        "coded": codes,
    }
    project: Any = files | {"data.json": content.encode(), "frame.json": json.dumps(frame).encode()}
    try:
        pdf = typst.compile(
            project, font_paths=font_book(system), pdf_standards="a-2b", timestamp=moment
        )
    except typst.TypstError as error:
        named = "".join(_NO_GLYPH.findall(error.diagnostic))
        named = _RUST_ESCAPE.sub(lambda match: chr(int(match[1], 16)), named)
        if characters := {character for character in named if not character.isascii()}:
            raise _MissingGlyphs(characters) from error
        error.add_note(error.diagnostic)
        raise
    # Only PDF/A refuses a missing glyph, so a picture is first set as a PDF too.
    if ppi is not None:
        return typst.compile(project, font_paths=font_book(system), format="png", ppi=ppi), codes
    return pdf, codes


def _printable(value: Any, missing: set[str], coded: set[str]) -> Any:
    """`value` with codes in place of what cannot be drawn. Those characters join `coded`."""
    if isinstance(value, Mapping):
        return {key: _printable(item, missing, coded) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_printable(item, missing, coded) for item in value]
    if not isinstance(value, str):
        return value
    text = value.replace("\r\n", "\n")
    found = stray_marks(text) | {
        character
        for character in set(text) - set("\t\n\r")
        if character in missing or unicodedata.category(character) in _SHAPELESS
    }
    coded |= found
    return text.translate({ord(character): f"[{_code(character)}]" for character in found})


def _code(character: str) -> str:
    return f"U+{ord(character):04X}"
