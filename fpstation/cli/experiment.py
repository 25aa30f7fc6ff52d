"""`fpstation experiment`: the paper's simulation study, as JSON and as a PDF."""

import argparse
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tqdm import tqdm

from fpstation.cli.simulate import (
    add_simulation_options,
    simulation_options,
    whole_number,
)
from fpstation.core import InputError
from fpstation.core.cores import cores
from fpstation.core.files import make_writable_folder, write_atomically, write_document
from fpstation.inference.tasks import Tasks
from fpstation.report.experiment import experiment_pdf, summary_rows, tail_rows
from fpstation.report.typesetting import PAPERS
from fpstation.validation.experiment import FINGERS, SCREENING_BUDGET, figures_of, run_experiment

_JSON, _PDF = "experiment.json", "experiment.pdf"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "At the paper's size this takes about a quarter of an hour of one core."
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("experiment"),
        metavar="FOLDER",
        help=f"for {_JSON} and {_PDF} (default: ./%(default)s)",
    )
    add_simulation_options(parser, range(3, 1_001), default=FINGERS)
    parser.add_argument(
        "--budget",
        type=whole_number(1_000, 10**9),
        default=SCREENING_BUDGET,
        metavar="N",
        help="the particles for each comparison; those near or above Λ = 1 are then repeated "
        "with the usual budget (default: %(default)s)",
    )
    parser.add_argument(
        "--jobs",
        type=whole_number(1, 4096),
        metavar="N",
        help="the most cores to use (default: all)",
    )
    parser.add_argument("--paper", choices=PAPERS, default="a4", help="default: a4")


def run(arguments: argparse.Namespace) -> int:
    folder, fingers = arguments.out, arguments.fingers
    parameters = simulation_options(arguments)
    _prepare(folder)
    interval = 0.1 if sys.stderr.isatty() else 30
    with (
        ThreadPoolExecutor(cores(arguments.jobs)) as pool,
        tqdm(desc="Comparing each mark", total=fingers, unit="", mininterval=interval) as bar,
    ):
        experiment = run_experiment(
            fingers, parameters, arguments.seed, arguments.budget, Tasks(pool), bar.update
        )
    figures = figures_of(experiment)
    write_document(folder / _JSON, "experiment", 1, figures)
    write_atomically(folder / _PDF, experiment_pdf(figures, arguments.paper))
    for rows in (summary_rows(figures), tail_rows(figures)):
        first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
        for caption, *cells in rows:
            print("   ".join([caption.ljust(first), *map(str.rjust, cells, widths)]).rstrip())
        print()
    print("The paper's study of real marks is not reproduced: its data, NIST SD27, is withdrawn.")
    print(f"Figures: {folder / _JSON}\nReport: {folder / _PDF}")
    return 0


def _prepare(folder: Path) -> None:
    """Find out now, not after the run, that the results cannot be saved."""
    try:
        make_writable_folder(folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror or error}.") from error
