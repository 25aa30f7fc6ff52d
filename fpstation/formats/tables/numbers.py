"""Numbers as people type them: decimal commas, grouped thousands, a unit after the value."""

import re
from collections.abc import Iterable
from contextlib import suppress

from fpstation.core import InputError
from fpstation.formats.errors import Placed, quoted

_SPELLING = str.maketrans("−–－．，’\u00a0\u202f\u2009", "---.,'   ")
_LONGEST = 80
_UNIT = re.compile(r"\s*(°|º|deg|degrees|px|ppi|dpi|%)$", re.IGNORECASE)
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other} ']\d{{3}})+([{mark}]\d*)?")
    for mark, other in (".,", ",.")
}


def _tidy(text: str) -> str:
    text = text.translate(_SPELLING).strip().removeprefix("'")
    return _UNIT.sub("", text) if len(text) <= _LONGEST else "too long"


def decimal_mark(cells: Iterable[tuple[int, str, float]], delimiter: str) -> str:
    """Whether a table writes "." or "," for decimals, from (line, text, largest sensible value).

    "1,234" proves nothing, unless 1234 would make no sense in its column.
    """
    proofs: dict[str, int] = {}
    doubts: list[tuple[int, str]] = []
    for line, cell, largest in cells:
        text = _tidy(cell)
        marks = [character for character in text if character in ".,"]
        if not marks or not any(character.isdigit() for character in text):
            continue
        if _EITHER.fullmatch(text) and abs(int(text.replace(marks[0], ""))) <= largest:
            doubts.append((line, text))
        elif marks.count(marks[-1]) == 1:
            proofs.setdefault(marks[-1], line)
    if len(proofs) == 2 and doubts:
        raise _ambiguous(*doubts[0])
    if proofs:
        return "".join(proofs)
    for line, text in doubts:
        if delimiter == ";" or "," in text:
            raise _ambiguous(line, text)
    return "."


def _ambiguous(line: int, text: str) -> InputError:
    return Placed(
        f"line {line}: {quoted(text)} is ambiguous: its separator may mark decimals or thousands. "
        "Save the numbers without thousands separators, or with another number of decimals."
    )


def unit_after(cell: str) -> str:
    """The unit that `number` passes over, if any."""
    found = _UNIT.search(cell[-_LONGEST:])
    return found[1].lower() if found else ""


def possible_values(cell: str) -> dict[str, float]:
    """What a lone number is for each decimal mark with which it can be read."""
    found = {}
    for mark in ".,":
        with suppress(InputError):
            found[mark] = number("", cell, mark)
    return found


def number(name: str, cell: str, decimal: str = ".") -> float:
    """The value of a cell. `decimal` is what `decimal_mark` gave."""
    text = _tidy(cell)
    if not text:
        raise InputError(f"{name} is empty.")
    for mark in decimal:
        if _PLAIN.fullmatch(plain := text.replace(mark, ".")) and (mark == "." or "." not in text):
            return float(plain)
    for mark in decimal:
        if _GROUPED[mark].fullmatch(text):
            return float(re.sub(rf"[^\d+{mark}-]", "", text).replace(mark, "."))
    raise InputError(f"{name} must be a finite number, not {quoted(cell)}.")
