"""`fpstation fit`: estimate a model's parameters from pairs of known source."""

import argparse
from pathlib import Path

from fpstation.batch.pair_list import listed_inputs, refuse_repeats
from fpstation.core import Settings
from fpstation.core.models import MODELS, part
from fpstation.core.output_guard import check_output


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "pairs", type=Path, nargs="+", metavar="PAIRS.csv", help="one or more lists of pairs"
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="PARAMETERS.json", help="the file to write"
    )
    fitted = {name: model.fit for name, model in MODELS.items() if model.fit}
    parser.add_argument(
        "--model", choices=fitted, default=Settings.model, help="default: %(default)s"
    )
    parser.add_argument("--seed", type=int, default=Settings.seed, metavar="N", help="default: 0")
    for command in fitted.values():
        part(command).configure(parser)


def run(arguments: argparse.Namespace) -> int:
    settings = Settings(model=arguments.model, seed=arguments.seed)
    refuse_repeats(arguments.pairs)
    check_output(arguments.out, listed_inputs(arguments.pairs))
    return int(part(MODELS[settings.model].fit).run(arguments))
