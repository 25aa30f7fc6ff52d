"""`fpstation simulate`: prints and marks drawn from the published model, with their truth."""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np

from fpstation.core import InputError
from fpstation.core.configuration import MAX_MINUTIAE, MIN_MINUTIAE
from fpstation.core.files import write_atomically
from fpstation.fitting.published import ROW_COLUMNS
from fpstation.formats import write
from fpstation.formats.tables.table import format_table
from fpstation.models.parameter_file import load_parameters
from fpstation.models.published.parameters import PublishedParameters
from fpstation.models.published.simulator import Mates, simulate

_NON_MATES = 9
_PAIRS, _MATCHINGS = "pairs.csv", "matchings.csv"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="FOLDER",
        help=f"a new or empty folder, for prints/, marks/, {_PAIRS} and {_MATCHINGS}",
    )
    add_simulation_options(parser, range(1, 100_001), default=20)
    parser.add_argument(
        "--mark-size",
        type=whole_number(MIN_MINUTIAE, MAX_MINUTIAE),
        metavar="N",
        help="minutiae in each mark (default: a uniform share of the finger's, as in the paper)",
    )
    parser.add_argument(
        "--non-mates",
        type=whole_number(0, 10_000),
        default=_NON_MATES,
        metavar="N",
        help=f"other fingers' prints to list with each mark in {_PAIRS} (default: %(default)s)",
    )


def run(arguments: argparse.Namespace) -> int:
    folder, count = arguments.out, arguments.fingers
    parameters, random = simulation_options(arguments), np.random.default_rng(arguments.seed)
    fingers = [simulate(random, parameters, arguments.mark_size) for _ in range(count)]
    names = [f"{number + 1:0{len(str(count))}}" for number in range(count)]
    _make_folders(folder)
    for name, mates in zip(names, fingers, strict=True):
        write(mates.print.to_impression(), folder / _files(name, name)["print"])
        write(mates.mark.to_impression(), folder / _files(name, name)["mark"])
    others = min(arguments.non_mates, count - 1)
    pairs = (
        _pair_line(names[(i + step) % count], name)
        for i, name in enumerate(names)
        for step in range(others + 1)
    )
    write_atomically(folder / _PAIRS, format_table(list(_pair_line("", "")), pairs))
    lines = (line for both in zip(names, fingers, strict=True) for line in _matching_lines(*both))
    write_atomically(folder / _MATCHINGS, format_table(("print", "mark", *ROW_COLUMNS), lines))
    print(f"Mates: {count:,}. Non-mates: {count * others:,}.")
    print(f"For batch and validate: {folder / _PAIRS}")
    print(f"For fit --model published: {folder / _MATCHINGS}")
    return 0


def _make_folders(folder: Path) -> None:
    try:
        if folder.is_dir() and any(folder.iterdir()):
            raise InputError(f"{folder}: the folder is not empty. Name a new one.")
        for part in ("prints", "marks"):
            (folder / part).mkdir(parents=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror or error}.") from error


def _files(of_print: str, of_mark: str) -> dict[str, str]:
    return {"print": f"prints/{of_print}.csv", "mark": f"marks/{of_mark}.csv"}


def _pair_line(of_print: str, of_mark: str) -> dict[str, object]:
    return {
        **_files(of_print, of_mark),
        "mated": int(of_print == of_mark),
        "print_finger": f"finger-{of_print}",
        "mark_finger": f"finger-{of_mark}",
    }


def _matching_lines(name: str, mates: Mates) -> list[dict[str, object]]:
    """Mates that share no minutia get one line with no rows."""
    pairs = [{"print_row": a, "mark_row": b} for b, a in enumerate(mates.matching) if a >= 0]
    return [{**_files(name, name), **pair} for pair in pairs or [{}]]


# The flags that `experiment` shares.


def add_simulation_options(parser: argparse.ArgumentParser, fingers: range, default: int) -> None:
    parser.add_argument(
        "--fingers",
        type=whole_number(fingers[0], fingers[-1]),
        default=default,
        metavar="N",
        help="how many to simulate, each with a print and a mark (default: %(default)s)",
    )
    parser.add_argument(
        "--parameters",
        type=Path,
        metavar="FILE",
        help="from `fpstation fit --model published` (default: the paper's)",
    )
    parser.add_argument(
        "--seed", type=whole_number(0, 2**63 - 1), default=0, metavar="N", help="default: 0"
    )


def simulation_options(arguments: argparse.Namespace) -> PublishedParameters:
    """The parameters to simulate with."""
    path = arguments.parameters
    parameters = load_parameters(path) if path else PublishedParameters()
    if not isinstance(parameters, PublishedParameters):
        raise InputError(
            f"{path}: these are parameters of the {parameters.model} model. Only the published "
            "model describes whole fingers that can be simulated."
        )
    return parameters


def whole_number(low: int, high: int) -> Callable[[str], int]:
    """An argparse type."""

    def parse(text: str) -> int:
        if text.isdecimal() and low <= int(text) <= high:
            return int(text)
        raise argparse.ArgumentTypeError(f"must be a whole number from {low} to {high}: {text!r}")

    return parse
