"""`fpstation inspect`: shows what a file holds. What the file leaves open is shown as unknown."""

import argparse
import json
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from fpstation.cli.inputs import add_input_options, advice, read_options, warn
from fpstation.core import Impression, InputError
from fpstation.core.analysis import Analysis
from fpstation.core.positions import JOINTS, POSITION_NAMES
from fpstation.core.wording import counted
from fpstation.formats import CONVENTIONS, Contents, ReadOptions, Unstated, read
from fpstation.formats.conventions import UNITS
from fpstation.formats.entry import UNPLACED, FileEntry
from fpstation.formats.errors import within
from fpstation.formats.geometry import doubted, noted
from fpstation.formats.importing import assemble, checked, choose, open_sources
from fpstation.imaging.plausibility import doubts

_IN_TITLE = ("position", "area", "impression_type", "joints_of", "joint_view")


class _Shown(NamedTuple):
    number: int
    entry: FileEntry
    impression: Impression
    #: Which of "x", "y", "angle" and "height" the file does not settle.
    unknown: tuple[str, ...] = ()


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="in any format that is read")
    parser.add_argument("--json", action="store_true", help="print JSON; notes go to stderr")
    add_input_options(parser, roles=("file",))


def run(arguments: argparse.Namespace) -> int:
    contents, shown = _survey(arguments, read_options(arguments, "file"))
    if arguments.json:
        warn(contents.name, contents.notes)
        for one in shown:
            where = f", impression {one.number}" if len(contents.entries) > 1 else ""
            warn(contents.name + where, one.impression.notes)
        print(json.dumps({"format": contents.format, "impressions": list(map(_plain, shown))}))
        return 0
    count = len(contents.entries)
    print(f"{contents.name}: {contents.format}, {counted(count, 'impression')}")
    for note in contents.notes:
        print(f"Note: {note}")
    for one in shown:
        _describe(one, listed=len(shown) == 1)
    return 0


def _survey(arguments: argparse.Namespace, options: ReadOptions) -> tuple[Contents, list[_Shown]]:
    if arguments.image:
        try:
            source, picture = open_sources(arguments.file, arguments.image, arguments.impression)
        except Unstated as error:
            raise InputError(f"{error} Use --{error.choice}.") from error
        try:
            joined = assemble(source, picture, options).impression
            shown = _Shown(source.number, source.entry, doubted(joined, *doubts(joined)))
        except Unstated as error:
            advised = f"{error} Use --{error.choice}.{advice((source, picture), options)}"
            raise InputError(advised) from error
        return source.contents, [shown]
    contents = read(arguments.file)
    with within(str(arguments.file)):
        contents = contents.decoded() if arguments.impression is None else contents
    numbers = range(1, len(contents.entries) + 1)
    if arguments.impression is not None:
        contents = choose(contents, arguments.impression).contents
        numbers = range(arguments.impression, arguments.impression + 1)
    elif numbers and all(e.damage and not e.stated.minutiae for e in contents.entries):
        choose(contents, 1)  # nothing can be read, and this says why
    with within(str(arguments.file)):
        return contents, [_as_far_as_stated(n, contents.entries[n - 1], options) for n in numbers]


def _as_far_as_stated(number: int, entry: FileEntry, options: ReadOptions) -> _Shown:
    try:
        impression = checked(entry.impression(options, square=False))
    except Unstated as error:
        if options.convention and error.choice == "convention":
            raise
        unknown: tuple[str, ...] = ("x", "y")
        if error.choice == "convention":
            flips = any(CONVENTIONS[name].from_bottom for name in entry.conventions)
            unknown = ("x", "y") if entry.units_per_inch else ("y",) if flips else ()
            unknown = ("x", "y") if entry.conventions == UNITS else (*unknown, "angle")
        cause = str(error).removeprefix(f"{entry.stated.label}: ")
        note = f"{cause[0].upper()}{cause[1:]} Use --{error.choice}."
        stated = replace(entry.stated, ppi=options.ppi or entry.stated.ppi)
        return _Shown(number, entry, noted(stated, note), unknown)
    if entry.aspect != 1:  # no one figure holds for the file's own pixels
        return _Shown(number, entry, replace(impression, ppi=None))
    unplaced = ("y", "height") if UNPLACED in impression.notes else ()
    return _Shown(number, entry, doubted(impression, *doubts(impression)), unplaced)


def _plain(shown: _Shown) -> dict[str, Any]:
    impression = shown.impression
    minutiae = [
        {
            **{
                name: None if name in shown.unknown else round(getattr(m, name), 6)
                for name in ("x", "y", "angle")
            },
            "type": str(m.type),
        }
        for m in impression.minutiae
    ]
    return {
        "width": impression.width,
        "height": None if "height" in shown.unknown else impression.height,
        "ppi": impression.ppi,
        "minutiae": None if shown.entry.unread else minutiae,
    }


def _describe(shown: _Shown, listed: bool) -> None:
    impression, plain = shown.impression, _plain(shown)
    print(f"\nImpression {shown.number}" + (f": {shown.entry.title}" if shown.entry.title else ""))
    size = f"{plain['width']} × {plain['height']} pixels" if plain["width"] else "size unknown"
    if (image := impression.image) is not None:
        size += f", {8 * image.itemsize}-bit {'grey' if image.ndim == 2 else 'colour'}"
    else:
        size = f"{'unread' if shown.entry.damage else 'none'}; {size}"
    print(f"  Image       {size}{', mirrored' if impression.mirrored else ''}")
    assumed = "" if shown.entry.has_picture else "; taken as 500 ppi unless you give --ppi"
    ppi = f"{impression.ppi:g} ppi" if impression.ppi else f"unknown{assumed}"
    print(
        f"  Resolution  {'not square' if shown.entry.aspect != 1 and not impression.ppi else ppi}"
    )
    kinds = Counter(str(m.type) for m in impression.minutiae)
    detail = f" ({', '.join(f'{kind} {n}' for kind, n in sorted(kinds.items()))})" if kinds else ""
    print(f"  Minutiae    {'unread' if shown.entry.unread else kinds.total()}{detail}")
    if marks := Counter(str(m.kind) for m in impression.landmarks):
        print(f"  Landmarks   {', '.join(f'{kind} {n}' for kind, n in sorted(marks.items()))}")
    if impression.analysis.joints_of or impression.analysis.joint_view:
        print(f"  Position    {POSITION_NAMES[JOINTS]} ({JOINTS})")
    for name, value in vars(impression.analysis).items():
        if value != getattr(Analysis(), name) and name not in _IN_TITLE:
            print(
                f"  {name.replace('_', ' ').capitalize():<11} {'yes' if value is True else value}"
            )
    for note in impression.notes:
        print(f"  {'Warning' if note in impression.doubts else 'Note'}: {note}")
    if listed and plain["minutiae"]:
        print(f"\n{'row':>6}{'x':>10}{'y':>10}{'angle':>10}  type")
        for row, m in enumerate(plain["minutiae"]):
            cells = ("?" if m[name] is None else f"{m[name]:.1f}" for name in ("x", "y", "angle"))
            print(f"{row:>6}{''.join(cell.rjust(10) for cell in cells)}  {m['type']}")
