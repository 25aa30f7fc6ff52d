"""`fpstation extract`: propose minutiae in an image."""

import argparse
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

from fpstation.cli.inputs import add_input_options, load_input, warn
from fpstation.cli.output import guard_output
from fpstation.core import InputError
from fpstation.formats.writing import format_for, write
from fpstation.imaging.adjustments import Adjustments
from fpstation.imaging.proposals import propose


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="IMAGE", help="an image or an ANSI/NIST file")
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="FILE",
        help="the minutiae file to write: .csv, .an2, .iso or .xyt",
    )
    parser.add_argument(
        "--invert", action="store_true", help="the ridges are lighter than their background"
    )
    add_input_options(parser, roles=("file",))


def run(arguments: argparse.Namespace) -> int:
    out = arguments.out
    format = format_for(out)
    guard_output(out, arguments)
    impression = load_input(arguments, "file").impression
    if impression.image is not None and impression.ppi is None:
        raise InputError(f"{arguments.file}: the resolution is unknown. Use --ppi.")
    with tqdm(total=1, bar_format="{l_bar}{bar}| {elapsed}", disable=None, leave=False) as bar:
        minutiae = propose(
            impression,
            progress=lambda share: bar.update(share - bar.n),
            adjustments=Adjustments(invert=arguments.invert),
        )
    if not minutiae:
        raise InputError(
            f"{arguments.file}: no minutiae were found, so nothing was written. "
            f"Check that the image is a fingerprint at {impression.ppi:g} ppi."
        )
    image = impression.image if format == "ansi-nist-itl" else None
    warn(str(out), write(replace(impression, minutiae=minutiae, image=image), out, format))
    print(f"{out}: {len(minutiae)} minutiae proposed at {impression.ppi:g} ppi. Check them.")
    return 0
