"""Writes CSV that a spreadsheet will not run as formulas."""

import re
from collections.abc import Iterable, Mapping, Sequence

_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|\.\d+)([eE][+-]?\d+)?")


def guarded(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. Numbers are left as they are."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def format_row(cells: Iterable[object]) -> str:
    """One line of formula-safe CSV, with its line end. None is an empty cell."""
    return ",".join(_cell("" if cell is None else str(cell)) for cell in cells) + "\n"


def _cell(text: str) -> str:
    text = guarded(text)
    # Semicolons and tabs too: a spreadsheet may split on them, and so expose a formula.
    if text != text.strip() or any(character in text for character in ',;\t"\r\n'):
        return '"' + text.replace('"', '""') + '"'
    return text


def format_table(header: Sequence[str], rows: Iterable[Mapping[str, object]]) -> bytes:
    """A whole CSV file in UTF-8, with a byte-order mark only where a spreadsheet needs one."""
    text = format_row(header) + "".join(
        format_row(row.get(name) for name in header) for row in rows
    )
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")
