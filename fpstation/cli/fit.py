"""`fpstation fit`: estimate a model's parameters from pairs of known source."""

import argparse
from pathlib import Path

from fpstation.batch.pair_list import listed_inputs, refuse_repeats
from fpstation.cli import fit_elastic, fit_published, fit_ridges
from fpstation.core import Settings
from fpstation.core.output_guard import check_output
from fpstation.core.settings import MODELS


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "pairs", type=Path, nargs="+", metavar="PAIRS.csv", help="one or more lists of pairs"
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="PARAMETERS.json", help="the file to write"
    )
    parser.add_argument("--model", choices=MODELS, default=Settings.model, help="default: elastic")
    parser.add_argument("--seed", type=int, default=Settings.seed, metavar="N", help="default: 0")
    fit_elastic.configure(parser)
    fit_published.configure(parser)
    fit_ridges.configure(parser)


def run(arguments: argparse.Namespace) -> int:
    settings = Settings(model=arguments.model, seed=arguments.seed)
    refuse_repeats(arguments.pairs)
    check_output(arguments.out, listed_inputs(arguments.pairs))
    commands = {"elastic": fit_elastic, "published": fit_published, "ridges": fit_ridges}
    return commands[settings.model].run(arguments)
