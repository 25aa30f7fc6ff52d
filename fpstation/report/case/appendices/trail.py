"""Appendix I: the audit trail."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import groupby
from typing import Any

from fpstation.case import Case, TrailEntry

#: More entries than this in a row that only begin or record a run are told in one line.
_MOST_RUN_ENTRIES = 24


def trail(case: Case) -> dict[str, Any]:
    sittings = [
        (heading, list(_lines(entries))) for heading, entries in groupby(case.trail, _sitting)
    ]
    return {
        "sittings": sittings,
        "lines": sum(len(lines) for _, lines in sittings),
        "entries": len(case.trail),
        "renumbered_until": sum(entry.format == 1 for entry in case.trail),
        "head": case.head,
    }


def line(entry: TrailEntry, remark: str = "") -> list[str]:
    return [
        str(entry.number),
        f"{datetime.fromisoformat(entry.time):%H:%M:%S}",
        entry.text + remark,
    ]


def _lines(entries: Iterable[TrailEntry]) -> Iterator[list[str]]:
    for only_runs, group in groupby(entries, lambda e: bool(e.tried or e.run) and not e.changes):
        stretch = list(group)
        if only_runs and len(stretch) > _MOST_RUN_ENTRIES:
            text = (
                f"Entries {stretch[0].number} to {stretch[-1].number} only begin or record runs. "
                "The case file holds each of them."
            )
            yield [*line(stretch[0])[:2], text]
        else:
            for _, repeats in groupby(stretch, lambda entry: entry.text):
                first, *again = repeats
                yield line(first, f" (repeated up to entry {again[-1].number})" if again else "")


def _sitting(entry: TrailEntry) -> str:
    moment = datetime.fromisoformat(entry.time)
    login = f"login {entry.account}" if entry.account else "on export"
    return f"{moment:%Y-%m-%d} ({moment.tzname()}), {login}"
