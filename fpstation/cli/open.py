"""`fpstation [CASE]`: the window."""

import argparse
from pathlib import Path

from fpstation.core import InputError
from fpstation.gui.display import require_display


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", nargs="?", type=Path, metavar="CASE", help="a case file")


def run(arguments: argparse.Namespace) -> int:
    if arguments.case is not None and not arguments.case.is_file():
        raise InputError(f"{arguments.case}: there is no such case file.")
    require_display()
    from fpstation.gui import application

    return application.run(arguments.case)
