"""The flags that the commands which compare have in common."""

import argparse
from pathlib import Path

from fpstation.core import Parameters, Settings
from fpstation.core.models import MODELS
from fpstation.formats import CONVENTIONS, ReadOptions
from fpstation.models.parameter_file import load_parameters


def add_model_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("model")
    group.add_argument(
        "--model", choices=MODELS, help="default: the parameter file's model, else elastic"
    )
    group.add_argument("--parameters", type=Path, metavar="FILE", help="from `fpstation fit`")
    group.add_argument("--seed", type=int, default=Settings.seed, metavar="N", help="default: 0")
    group.add_argument(
        "--tolerance",
        type=float,
        default=Settings.tolerance,
        metavar="T",
        help="the Monte Carlo error of log10 Λ to reach (default: %(default)s)",
    )
    group.add_argument(
        "--budget",
        type=int,
        default=Settings.budget,
        metavar="N",
        help="the most particles to spend on one comparison (default: %(default)s)",
    )


def add_file_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    """For a command that reads many files."""
    group = parser.add_argument_group("reading files")
    group.add_argument("--ppi", type=float, help="the resolution, instead of what a file states")
    for role in ("print", "mark"):
        group.add_argument(f"--{role}-ppi", type=float, metavar="PPI", help=f"for {role}s alone")
    group.add_argument(
        "--convention",
        choices=CONVENTIONS,
        metavar="NAME",
        help=f"for files that do not state their own: {', '.join(CONVENTIONS)}",
    )
    for role in ("print", "mark"):
        group.add_argument(
            f"--{role}-convention",
            choices=CONVENTIONS,
            metavar="NAME",
            help=f"for {role}s alone; a table with a header obeys it too",
        )
    return group


def read_options_of(arguments: argparse.Namespace, role: str) -> ReadOptions:
    """A table with a header obeys only its own role's convention, not the shared one."""
    ppi, own = getattr(arguments, f"{role}_ppi"), getattr(arguments, f"{role}_convention")
    return ReadOptions(
        arguments.ppi if ppi is None else ppi, own or arguments.convention, insist=bool(own)
    )


def add_calibration_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--calibration",
        type=Path,
        metavar="FILE",
        help="from `fpstation validate` (default: the shipped one)",
    )


def add_readings_option(parser: argparse.ArgumentParser, default: bool) -> None:
    parser.add_argument(
        "--other-readings",
        action=argparse.BooleanOptionalAction,
        default=default,
        help="unless it clearly matches, also try the mark mirrored, at other scales and in other "
        f"conventions (default: {'yes' if default else 'no'})",
    )


def model_options(arguments: argparse.Namespace) -> tuple[Settings, Parameters | None]:
    """The settings and the parameters that the flags of `add_model_options` ask for."""
    parameters = load_parameters(arguments.parameters) if arguments.parameters else None
    settings = Settings.implied(
        parameters,
        model=arguments.model,
        method=getattr(arguments, "method", Settings.method),
        seed=arguments.seed,
        tolerance=arguments.tolerance,
        budget=arguments.budget,
    )
    return settings, parameters
