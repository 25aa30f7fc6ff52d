"""`fpstation batch`: score a list of pairs."""

import argparse
from pathlib import Path

from fpstation.batch.run import score_list
from fpstation.calibration.calibration import load_calibration, shipped_calibration
from fpstation.cli.batch_options import add_batch_options, plan_of, progress_bars, resumption, say
from fpstation.cli.options import add_calibration_option, add_readings_option
from fpstation.cli.output import guard_output
from fpstation.core import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "If the run is interrupted, the same command goes on where it stopped."
    parser.add_argument(
        "pairs",
        type=Path,
        metavar="PAIRS.csv",
        help="with the columns print and mark: paths relative to the list",
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="SCORES.csv", help="the same rows, with scores"
    )
    add_calibration_option(parser)
    add_readings_option(parser, default=False)
    add_batch_options(parser)


def run(arguments: argparse.Namespace) -> int:
    own = load_calibration(arguments.calibration) if arguments.calibration else None
    plan = plan_of(arguments, own)
    guard_output(arguments.out, arguments)
    calibration = own or shipped_calibration(plan.recipe.parameters)
    if calibration is None:
        say("No shipped calibration fits these parameters: calibrated_log10_lr stays empty.")
    with progress_bars() as watch:
        summary = score_list(arguments.pairs, arguments.out, plan, calibration, watch)
    say(*summary.remarks())
    scored = summary.rows - summary.failed
    if not scored:
        raise InputError(f"{arguments.pairs}: no row could be scored; see {arguments.out}.")
    print(f"Scored {scored:,} of {summary.rows:,} pairs{resumption(summary)}: {arguments.out}")
    return 0
