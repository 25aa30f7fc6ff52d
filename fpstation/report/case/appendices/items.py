"""Appendix G: each mark and print, what was done to its image, and its files."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from fpstation.case import Case, Item, SourceFile
from fpstation.core import Origin
from fpstation.core.plain import to_plain
from fpstation.core.wording import counted
from fpstation.formats import ReadOptions
from fpstation.report.case.appendices.trail import line
from fpstation.report.case.words import ranges

#: These options of a reader are not choices of the examiner's.
_INTERNAL = ("insist", "as_release_1")
_NOTCHED = ". A notch can also weaken ridges of the background’s spacing and direction."
_ORIGINS = {
    Origin.EXAMINER: "marked by the examiner",
    Origin.IMPORTED: "imported",
    Origin.PROPOSED: "proposed by software and accepted by the examiner",
}


def geometry(item: Item) -> Iterator[tuple[str, str]]:
    yield "Image", f"{item.width} × {item.height} pixels" if item.picture else "none"
    how = ", estimated from a match and not measured" * item.ppi_from_match
    yield "Resolution", f"{item.ppi:.6g} ppi{how}" if item.ppi else "not stated; taken as 500 ppi"
    yield "Mirrored", "yes; reversed for the comparison" if item.mirrored else "no"


def described(case: Case, item: Item) -> dict[str, Any]:
    return {
        "title": f"{item.role.capitalize()} “{item.label}”",
        "facts": [("Image", _image(item)), *_handling(case, item), *_mark_up(item)],
        "reconstructed": any(each.on_reconstruction for each in item.minutiae.values()),
        "steps": [line(entry) for entry in case.adjustment_history(item.id)],
        "notes": list(dict.fromkeys((*item.doubts, *item.notes))),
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


def _image(item: Item) -> str:
    size, resolution, _ = (value for _, value in geometry(item))
    mirrored = "mirrored, and reversed for the comparison" if item.mirrored else "not mirrored"
    return f"{size}; {'' if item.ppi else 'resolution '}{resolution}; {mirrored}"


def _handling(case: Case, item: Item) -> Iterator[tuple[str, str]]:
    if item.picture and item.picture.box:
        left, top, right, bottom = item.picture.box
        source = case.items.get(item.cut_from or 0)
        whole = f"“{source.label}”" if source else "a larger image"
        yield "Cut from", f"{whole}, x {left} to {right} and y {top} to {bottom}"
    if reading := item.reading:
        yield "Other reading", f"{reading.words}; found from the match with “{reading.against}”"
    if item.picture:
        yield (
            "Image adjustments",
            item.adjustments.describe() + _NOTCHED * bool(item.adjustments.notches),
        )


def _mark_up(item: Item) -> Iterator[tuple[str, str]]:
    origins = Counter(minutia.origin for minutia in item.minutiae.values())
    marked = "; ".join(f"{count} {_ORIGINS[origin]}" for origin, count in origins.items()) or "none"
    if item.proposals:
        marked += f". Not used: {counted(len(item.proposals), 'pending proposal')}"
    yield "Minutiae", marked
    for caption, keys in (
        ("Accepted unchecked", [key for key, m in item.minutiae.items() if m.unchecked]),
        ("On a reconstruction", [key for key, m in item.minutiae.items() if m.on_reconstruction]),
        ("Deleted", item.deleted),
    ):
        if keys:
            yield caption, f"minutia{'e' * (len(keys) > 1)} {ranges(map(item.number, keys))}"
    if traces := item.ridge_traces.values():
        drawn = sum(each.on_reconstruction for each in traces)
        yield "Ridges traced", f"{len(traces)}" + f", {drawn} on a reconstruction" * bool(drawn)


def _reading(source: SourceFile) -> str:
    """The choices made in reading a file, where they were not the defaults."""
    usual = to_plain(ReadOptions()) | {name: source.options.get(name) for name in _INTERNAL}
    chosen = {"impression": source.index + 1} if source.index else {}
    chosen |= {name: value for name, value in source.options.items() if value != usual.get(name)}
    return ", ".join(f"{name} {value}".removesuffix(".0") for name, value in chosen.items())
