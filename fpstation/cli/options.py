"""The flags that choose a model and steer its samplers, shared by the commands that compare."""

import argparse
from pathlib import Path

from fpstation.core import Parameters, Settings
from fpstation.core.settings import MODELS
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
