"""Small pieces of wording that several parts of the report share."""

import unicodedata
from collections.abc import Iterable
from datetime import datetime

from fpstation.case import Case, Item

_MONTHS = "January February March April May June July August September October November December"


def whence(case: Case, mark: Item) -> str:
    """Such as "exhibit AB/1, kitchen window", or nothing."""
    lift = case.lift_of(mark)
    return ", ".join(filter(None, (lift.exhibit and f"exhibit {lift.exhibit}", lift.place)))


def finger_of(print: Item) -> str:
    """Such as "right index, rolled". A print whose finger is not known goes by its label."""
    return print.analysis.title.lower() if print.analysis.position else shortened(print.label)


def shortened(name: str, limit: int = 48) -> str:
    """A name for a table. Both ends are kept, since names often differ only at the end."""
    name = " ".join(name.split())
    if len(name) > limit:
        name = f"{name[: limit * 2 // 3 - 1]}…{name[-(limit // 3) :]}"
    # Without these isolates, a name that runs from the right would swallow the words beside it.
    from_right = any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in name)
    return f"\u2068{name}\u2069" if from_right else name


def day(moment: datetime) -> str:
    """In English, whatever the computer's locale."""
    return f"{moment.day} {_MONTHS.split()[moment.month - 1]} {moment.year}"


def when(time: str) -> str:
    """A time of the audit trail, within a sentence."""
    moment = datetime.fromisoformat(time)
    return f"{day(moment)} at {moment:%H:%M}"


def probability(value: float) -> str:
    """An estimate from a sample, so never shown as certain."""
    return "> 0.99" if value > 0.99 else "< 0.01" if value < 0.01 else f"{value:.2f}"


def ranges(numbers: Iterable[int]) -> str:
    """Such as "1–4, 7, 8"."""
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return ", ".join(f"{r[0]}–{r[-1]}" if len(r) > 2 else ", ".join(map(str, r)) for r in runs)


#: The most characters of a name, and of a remark.
SHORT, LONG = 110, 300


class Excerpts:
    """`in_full` gathers the caption and the whole text of everything that was cut."""

    def __init__(self) -> None:
        self.in_full: list[tuple[str, str]] = []

    def of(self, caption: str, text: str, limit: int) -> str:
        if len(text) <= limit and text.count("\n") <= limit // LONG * 2:
            return text
        if (caption, text) not in self.in_full:
            self.in_full.append((caption, text))
        line = " ".join(text.split())
        whole_words = line[:limit].rsplit(" ", 1)[0]
        start = whole_words if len(line) > limit and len(whole_words) > limit / 2 else line[:limit]
        return f"{start} … (in full under Notes)"
