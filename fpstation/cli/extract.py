"""`fpstation extract`: propose minutiae in an image."""

import argparse
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from tqdm import tqdm

from fpstation.cli.inputs import add_input_options, load_input, warn
from fpstation.cli.output import guard_output
from fpstation.core import Impression, InputError
from fpstation.core.analysis import TonalReversal
from fpstation.core.minutia import MAX_COORDINATE
from fpstation.core.wording import counted
from fpstation.formats.writing import format_for, write
from fpstation.imaging.adjustments import Adjustments
from fpstation.imaging.proposals import propose

_REVERSALS = {
    TonalReversal.WHOLE: "The file records light ridges, so the image was read inverted.",
    TonalReversal.PART: "The file records light ridges in a part of the image. Endings and "
    "bifurcations may be swapped there.",
    TonalReversal.POSSIBLE: "The file records that the ridges may be light. If they are, use "
    "--invert, or endings and bifurcations will be swapped.",
}
_RECONSTRUCTED = "Check each on the original: enhancement can draw ridges where there are none."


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
        "--enhance", action="store_true", help="reconstruct the ridges of a poor mark first"
    )
    parser.add_argument(
        "--region",
        metavar='"X,Y X,Y X,Y …"',
        help="search only inside this polygon, given in the image's pixels",
    )
    parser.add_argument(
        "--invert", action="store_true", help="the ridges are lighter than their background"
    )
    add_input_options(parser, roles=("file",))


def run(arguments: argparse.Namespace) -> int:
    out = arguments.out
    format_for(out)  # An unknown extension is refused before any work is done.
    guard_output(out, arguments)
    impression = _impression(arguments)
    with tqdm(total=1, bar_format="{l_bar}{bar}| {elapsed}", disable=None, leave=False) as bar:
        minutiae = propose(
            impression,
            progress=lambda share: bar.update(share - bar.n),
            adjustments=Adjustments(invert=arguments.invert),
            enhance=arguments.enhance,
        )
    if not minutiae:
        hint = "" if arguments.enhance else " On a poor mark, try --enhance."
        raise InputError(
            f"{arguments.file}: no minutiae were found, so nothing was written. Check that the "
            f"{'region holds' if impression.region else 'image is'} a fingerprint at "
            f"{impression.ppi:g} ppi.{hint}"
        )
    format = format_for(out, impression)
    image = impression.image if format.startswith("nist") else None
    warn(str(out), write(replace(impression, minutiae=minutiae, image=image), out, format))
    count = counted(len(minutiae), "minutia", "minutiae")
    advice = _RECONSTRUCTED if arguments.enhance else "Check them."
    print(f"{out}: {count} proposed at {impression.ppi:g} ppi. {advice}")
    return 0


def _impression(arguments: argparse.Namespace) -> Impression:
    region = None if arguments.region is None else _polygon(arguments.region)
    impression = load_input(arguments, "file").impression
    if impression.image is None:
        return impression
    if impression.ppi is None:
        raise InputError(f"{arguments.file}: the resolution is unknown. Use --ppi.")
    if reversal := impression.analysis.tonal_reversal:
        warn(str(arguments.file), [_REVERSALS[reversal]])
    if region is None:
        return impression
    height, width = impression.image.shape[:2]
    if (region.max(axis=0) < 0).any() or (region.min(axis=0) >= (width, height)).any():
        raise InputError(f"--region lies outside {arguments.file}, of {width} × {height} pixels.")
    return replace(impression, region=tuple(map(tuple, region.tolist())))


def _polygon(text: str) -> np.ndarray:
    words = re.sub(r"\s*,\s*", ",", text).replace(";", " ").split()
    corners = np.reshape([_corner(word) for word in words], (-1, 2))
    if len(corners) < 3:
        raise InputError(
            f"--region has {counted(len(corners), 'corner')}, and needs three or more, in quotes: "
            '"X,Y X,Y X,Y".'
        )
    if np.linalg.matrix_rank(corners - corners[0]) < 2:
        raise InputError("--region encloses nothing: its corners lie on one line.")
    return corners


def _corner(word: str) -> tuple[float, float]:
    try:
        x, y = map(float, word.split(","))
    except ValueError:
        raise InputError(f"--region: {word!r} is not a corner. Write each one as X,Y.") from None
    if not (abs(x) <= MAX_COORDINATE and abs(y) <= MAX_COORDINATE):
        raise InputError(f"--region: the corner {word!r} lies beyond any image.")
    return x, y
