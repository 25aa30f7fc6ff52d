"""Keeps a command from writing over a case, or over a file that it was told to read."""

import argparse
from pathlib import Path

from fpstation.core.output_guard import check_output

#: The arguments that name a file to read, with what that file is to the user.
_INPUTS = {
    "file": "the input file",
    "image": "the input image",
    "print": "the print",
    "mark": "the mark",
    "print_image": "the print’s image",
    "mark_image": "the mark’s image",
    "parameters": "the parameter file",
    "calibration": "the calibration file",
    "scale": "the verbal scale",
}


def guard_output(path: Path, arguments: argparse.Namespace) -> None:
    """Call this before any long work, so that a refusal comes at once."""
    check_output(path, ((what, getattr(arguments, name, None)) for name, what in _INPUTS.items()))
