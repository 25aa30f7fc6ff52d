"""Finds the encoding of a text file, and the files that a list from another system names.

The code page of text that is not Unicode is a guess, and is always reported as one.
"""

import codecs
import io
import re
import unicodedata
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from fpstation.core import InputError
from fpstation.formats.tables.header import key, unqualified

_CELL = re.compile(rb"[^,;\t\r\n]+")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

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


def _keep_bytes(error: UnicodeError) -> tuple[str | bytes, int]:
    """Take a byte as Latin-1: a stray one in UTF-8, or one that Windows-1252 leaves out."""
    if isinstance(error, UnicodeDecodeError):
        return error.object[error.start : error.end].decode("latin-1"), error.end
    assert isinstance(error, UnicodeEncodeError)
    return error.object[error.start : error.end].encode("latin-1"), error.end


codecs.register_error("fpstation-keep", _keep_bytes)


def encoding_of(file: BinaryIO) -> str:
    """By byte-order mark, else by content. The file is left at its start."""
    head = file.read(4096)
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if encoding is None and b"\0" in head.rstrip(b"\0"):
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) < len(head) / 4 or min(even, odd) > len(head) / 20:
            raise InputError("not a text file.")
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    if encoding is None:
        encoding = "utf-8" if _is_utf8(head, file) else LEGACY
    file.seek(0)
    return encoding


def _is_utf8(chunk: bytes, file: BinaryIO) -> bool:
    """Whether most of what is not ASCII is valid: one stray byte should not garble the rest."""
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    beyond_ascii = invalid = 0
    while chunk:
        following = file.read(2**20)
        text = decoder.decode(chunk, final=not following)
        if not text.isascii():
            beyond_ascii += len(text) - len(text.encode("ascii", "ignore"))
            invalid += text.count("\ufffd")
        chunk = following
    return 4 * invalid <= beyond_ascii


def code_page_guess(file: BinaryIO, known: Collection[str] = ()) -> str:
    """The likeliest code page of a file that is not Unicode. The file is left at its start.

    A word or two is too little for statistics, so a page that gives more `known` words wins.
    """
    cells = dict.fromkeys(_CELL.findall(file.read(2**20)))
    file.seek(0)
    sample = b"\n".join(cell for cell in cells if not cell.isascii())[:4096]
    pages = (_likeliest(sample.replace(b"\n", b" ")), LEGACY, *CODE_PAGES, "koi8_r", "euc_jp")
    return max(pages, key=lambda page: len(_words(sample.decode(page, "replace")) & {*known}))


def _words(text: str) -> set[str]:
    """The keys of the cells and of the words that are not ASCII, and a degree sign in brackets."""
    cells = (unqualified(cell).strip('" ') for cell in text.splitlines())
    words = (*(cell for cell in cells if cell.isalpha()), *re.findall(r"[^\W\d_]{2,}", text))
    keys = {key(word) for word in words if not word.isascii()}
    keys |= set(re.findall(r"(?<=[(\[])°(?=[)\]])", text))
    return {word for word in keys if len(word) > 2 or not word.isascii()}


def as_text(
    file: BinaryIO, code_page: str | None = None, known: Collection[str] = ()
) -> io.TextIOWrapper:
    """The file as text, with its line ends untouched. For `known`, see `code_page_guess`."""
    encoding = code_page or encoding_of(file)
    if encoding == LEGACY and not code_page:
        encoding = code_page_guess(file, known)
    errors = "fpstation-keep" if encoding in (LEGACY, "utf-8", "utf-8-sig") else "replace"
    return io.TextIOWrapper(file, encoding, errors, newline="")


def _reread(text: str, code_page: str) -> str:
    """What text that was read as `LEGACY` says in another code page."""
    return text.encode(LEGACY, "fpstation-keep").decode(code_page, "replace")


def _likeliest(sample: bytes) -> str:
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


def find_file(folder: Path, name: str) -> Path | None:
    """The file as named, else with Windows separators, pasted spaces or accents made plain."""
    plain = name.replace("\\", "/").replace("\u00a0", " ")
    forms = (unicodedata.normalize(form, plain) for form in ("NFC", "NFD"))
    for spelling in dict.fromkeys((name, plain, *forms)):
        try:
            if (folder / spelling).exists():
                return folder / spelling
        except (OSError, ValueError):
            continue
    return None


def code_page_of(folder: Path, names: Collection[str], guess: str) -> str:
    """The code page in which most of `names`, which were read as `LEGACY`, are files.

    Where the names do not decide, it is `guess`.
    """
    found = {
        page: frozenset(filter(None, (find_file(folder, _reread(name, page)) for name in names)))
        for page in (guess, LEGACY, *CODE_PAGES)
    }
    best = max(found, key=lambda page: len(found[page]))
    for files in found.values():
        if len(files) == len(found[best]) and files != found[best]:
            raise InputError(
                f"it may name {min(found[best] - files).name} or {min(files - found[best]).name}, "
                "depending on its code page. Save it as UTF-8."
            )
    return best
