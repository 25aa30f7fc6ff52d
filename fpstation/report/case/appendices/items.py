"""Appendix G: each mark and print, what was done to its image, and its files."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from fpstation.case import Item, SourceFile
from fpstation.core import Origin
from fpstation.core.plain import to_plain
from fpstation.core.wording import counted
from fpstation.formats import ReadOptions

_ORIGINS = {
    Origin.EXAMINER: "marked by the examiner",
    Origin.IMPORTED: "imported",
    Origin.PROPOSED: "proposed by software and accepted by the examiner",
}


def geometry(item: Item) -> Iterator[tuple[str, str]]:
    yield "Image", f"{item.width} × {item.height} pixels" if item.picture else "none"
    yield "Resolution", f"{item.ppi:.6g} ppi" if item.ppi else "not stated; taken as 500 ppi"
    yield "Mirrored", "yes; reversed for the comparison" if item.mirrored else "no"


def described(item: Item) -> dict[str, Any]:
    origins = Counter(minutia.origin for minutia in item.minutiae.values())
    marked = "; ".join(f"{count} {_ORIGINS[origin]}" for origin, count in origins.items())
    if item.proposals:
        marked += f". Not used: {counted(len(item.proposals), 'pending proposal')}"
    return {
        "title": f"{item.role.capitalize()} “{item.label}”",
        "facts": [
            *geometry(item),
            ("Image adjustments", item.adjustments.describe()),
            ("Minutiae", marked or "none"),
        ],
        "notes": item.notes,
        "files": [
            {
                "name": source.name,
                "size": counted(source.size, "byte"),
                "read": _reading(source),
                "sha256": source.sha256,
            }
            for source in item.sources
        ],
    }


def _reading(source: SourceFile) -> str:
    """The choices made in reading a file, where they were not the defaults."""
    usual = to_plain(ReadOptions())
    chosen = {"impression": source.index + 1} if source.index else {}
    chosen |= {name: value for name, value in source.options.items() if value != usual.get(name)}
    return ", ".join(f"{name} {value}".removesuffix(".0") for name, value in chosen.items())
