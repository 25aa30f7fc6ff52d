"""The flags that say how to read a mark or a print, shared by every command that reads one."""

import argparse
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fpstation.core import InputError
from fpstation.formats import CONVENTIONS, LoadedInput, ReadOptions, Unstated, read
from fpstation.formats.conventions import NBIS, NEUTRAL
from fpstation.formats.entry import FileEntry
from fpstation.formats.geometry import doubted
from fpstation.formats.importing import ChosenEntry, assemble, open_sources


def add_input_options(
    parser: argparse.ArgumentParser, roles: Sequence[str] = ("print", "mark")
) -> None:
    """Add the flags, but not the files: the command's own arguments are named after `roles`.

    With one role the flags are --image, --impression and so on; with two, --mark-image.
    """
    group = parser.add_argument_group("reading files")
    parser.set_defaults(input_prefixed=len(roles) > 1, input_roles=tuple(roles))
    group.add_argument(
        "--ppi", type=float, metavar="PPI", help="the resolution, instead of what a file states"
    )
    group.add_argument(
        "--convention",
        choices=CONVENTIONS,
        metavar="NAME",
        help=f"for a file that does not state its own: {', '.join(CONVENTIONS)}",
    )
    group.add_argument(
        "--ignore-exif", action="store_true", help="use images as stored, without turning them"
    )
    for role in roles:
        prefix, of = (f"--{role}-", f"the {role}") if len(roles) > 1 else ("--", "the minutiae")
        group.add_argument(f"{prefix}image", type=Path, metavar="FILE", help=f"the image of {of}")
        group.add_argument(
            f"{prefix}impression",
            type=int,
            metavar="N",
            help="which of several in the file, from 1 as `fpstation inspect` lists them",
        )
        if len(roles) > 1:
            group.add_argument(f"{prefix}ppi", type=float, metavar="PPI", help=f"for {of} alone")
            group.add_argument(
                f"{prefix}convention", choices=CONVENTIONS, metavar="NAME", help=f"for {of} alone"
            )


def _own(arguments: argparse.Namespace, role: str, name: str) -> Any:
    return getattr(arguments, f"{role}_{name}" if arguments.input_prefixed else name)


def read_options(arguments: argparse.Namespace, role: str) -> ReadOptions:
    ppi = _own(arguments, role, "ppi")
    return ReadOptions(
        ppi=arguments.ppi if ppi is None else ppi,
        convention=_own(arguments, role, "convention") or arguments.convention,
        upright=not arguments.ignore_exif,
        insist=bool(_own(arguments, role, "convention")),
    )


def load_input(arguments: argparse.Namespace, role: str) -> LoadedInput:
    """Read the file `arguments.ROLE` as the flags ask, and print any warnings."""
    from fpstation.imaging.plausibility import doubts

    options = read_options(arguments, role)
    prefix = f"--{role}-" if arguments.input_prefixed else "--"
    sources: tuple[ChosenEntry, ChosenEntry | None] | None = None
    try:
        image, number = (_own(arguments, role, name) for name in ("image", "impression"))
        sources = open_sources(getattr(arguments, role), image, number)
        options = _settled(options, sources[0].entry, arguments, role)
        impression, files = assemble(*sources, options)
    except Unstated as error:
        hint = advice(sources, options) if sources else ""
        raise InputError(f"{error} Use {prefix}{error.choice}.{hint}") from error
    impression = doubted(impression, *doubts(impression))
    warn(impression.label, impression.notes)
    return LoadedInput(impression, files)


def _settled(
    options: ReadOptions, entry: FileEntry, arguments: argparse.Namespace, role: str
) -> ReadOptions:
    """A convention that a table could be in is obeyed or refused, unless it is another file's."""
    name, label = options.convention, entry.stated.label
    if entry.conventions or not entry.overrides or name in (None, *NEUTRAL):
        return options
    if options.insist and name not in entry.overrides:
        raise InputError(f"{label}: its header or its values do not fit the convention {name}.")
    if options.insist:
        return options
    others = [other for other in arguments.input_roles if other != role]
    if any(_leaves_convention_open(arguments, other) for other in others):
        return replace(options, convention=None)
    if name in entry.overrides and name not in NBIS:
        flags = " or ".join(f"--{one}-convention" for one in arguments.input_roles)
        raise InputError(
            f"--convention {name} could be meant for either file, since each has a convention of "
            f"its own. Use {flags}."
        )
    return options


def _leaves_convention_open(arguments: argparse.Namespace, role: str) -> bool:
    try:
        return any(entry.conventions for entry in read(getattr(arguments, role)).entries)
    except InputError:
        return True  # Its own turn will give the message.


def advice(sources: tuple[ChosenEntry, ChosenEntry | None], options: ReadOptions) -> str:
    """Which convention follows the ridges, if there is an image and one clearly does."""
    from fpstation.imaging.flow import clear_best, ridge_agreements

    names = sources[0].entry.conventions
    try:
        choices = [assemble(*sources, replace(options, convention=n)).impression for n in names]
    except InputError:
        return ""
    best = clear_best(ridge_agreements(choices)) if choices else None
    return "" if best is None else f" On this image, {names[best]} follows the ridges best."


def warn(name: str, notes: Iterable[str]) -> None:
    for note in notes:
        print(f"fpstation: {name}: {note}", file=sys.stderr)
