"""Finds the encoding of a text file."""

import codecs
import io
import re
from typing import BinaryIO

from fpstation.core import InputError
from fpstation.formats.tables.code_pages import LEGACY, likeliest

_CELL = re.compile(rb"[^,;\t\r\n]+")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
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


def code_page_guess(file: BinaryIO) -> str:
    """The likeliest code page of a file that is not Unicode. The file is left at its start."""
    cells = dict.fromkeys(_CELL.findall(file.read(2**20)))
    file.seek(0)
    return likeliest(b" ".join(cell for cell in cells if not cell.isascii())[:4096])


def as_text(file: BinaryIO, code_page: str | None = None) -> io.TextIOWrapper:
    """The file as text, with its line ends untouched."""
    encoding = code_page or encoding_of(file)
    if encoding == LEGACY and not code_page:
        encoding = code_page_guess(file)
    errors = "fpstation-keep" if encoding in (LEGACY, "utf-8", "utf-8-sig") else "replace"
    return io.TextIOWrapper(file, encoding, errors, newline="")


def reread(text: str, code_page: str) -> str:
    """What text that was read as `LEGACY` says in another code page."""
    return text.encode(LEGACY, "fpstation-keep").decode(code_page, "replace")
