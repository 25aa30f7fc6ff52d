"""Guesses the code page of text that is not Unicode. A guess is always reported as one."""

import re
from contextlib import suppress

#: Taken where nothing speaks against it. Digits and separators are the same in every code page.
LEGACY = "cp1252"
#: The other code pages in which spreadsheets save, the commonest first.
CODE_PAGES = (
    *("cp1251", "cp1250", "gbk", "cp932", "cp949", "cp950", "cp1253", "cp1254", "cp1255"),
    *("cp1256", "cp1257", "cp874", "cp850", "cp437", "cp852", "cp866", "mac_roman"),
)
#: Western text has its accented letters in ones and twos, and its symbols outside words.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f]{4}|(?<![a-zA-Z])[À-ÿ]{2,}(?![a-zA-Z])|[a-z][À-Þ]|[ƒ†‡ˆ‰˜¤¥¦¨¬¯¸]"
    r"|[a-zA-ZÀ-ÿ][‚„£¹³¿¡±¶¼½¾][a-zA-ZÀ-ÿ]"
)


def likeliest(sample: bytes) -> str:
    with suppress(UnicodeDecodeError):
        if not _NOT_WESTERN.search(sample.decode(LEGACY)):
            return LEGACY
    from charset_normalizer import from_bytes

    order = [LEGACY, *CODE_PAGES]
    # The library trusts no statistic of a short text, so a short one is repeated.
    best = from_bytes((sample + b" ") * (1 + 200 // len(sample)), cp_isolation=order).best()
    alike = best.could_be_from_charset if best else []
    return next((page for page in order if page in alike), LEGACY)


def guess_note(code_page: str) -> str:
    name = code_page.replace("cp125", "Windows-125")
    return (
        f"The file is not Unicode, so its code page was guessed: {name}. If letters look wrong, "
        "save it as UTF-8."
    )
