"""`fpstation convert`: writes an impression in another format."""

import argparse
from pathlib import Path

from fpstation.cli.inputs import add_input_options, load_input, warn
from fpstation.cli.output import guard_output
from fpstation.core.wording import minutiae
from fpstation.formats import WRITERS, write
from fpstation.formats.writing import format_for


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="in any format that is read")
    parser.add_argument("out", type=Path, metavar="OUT", help="a .csv, .an2, .iso or .xyt file")
    parser.add_argument(
        "--to",
        choices=WRITERS,
        metavar="FORMAT",
        help=f"{', '.join(WRITERS)} (default: by the extension of OUT)",
    )
    add_input_options(parser, roles=("file",))


def run(arguments: argparse.Namespace) -> int:
    out: Path = arguments.out
    if not arguments.to:
        format_for(out)  # A wrong extension is named before a long read.
    impression = load_input(arguments, "file").impression
    format = arguments.to or format_for(out, impression)
    guard_output(out, arguments)
    warn(out.name, write(impression, out, format))
    count = len(impression.minutiae)
    print(f"Wrote {minutiae(count)} to {out} ({WRITERS[format].title}).")
    return 0
