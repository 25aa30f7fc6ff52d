"""`fpstation fit --model ridges`: fit the ridges' weights to lists of pairs with images."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from tqdm import tqdm

from fpstation.batch.pair_list import PairFiles, Reading
from fpstation.cli.batch_options import say
from fpstation.core import InputError, Settings
from fpstation.formats.errors import within
from fpstation.models.elastic.parameters import ElasticParameters
from fpstation.models.parameter_file import default_parameters, load_parameters, save_parameters
from fpstation.models.ridges.parameters import WEIGHTS
from fpstation.validation.known_pairs import open_known_pairs, truth_of


def configure(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "with --model ridges",
        "Each list has the columns print, print_image, mark, mark_image and mated (1 or 0), and "
        "weight if its non-mates are a sample. Every mark is also used degraded.",
    )
    group.add_argument(
        "--elastic",
        type=Path,
        metavar="FILE",
        help="the parameters that weigh the minutiae (default: the shipped ones)",
    )


def run(arguments: argparse.Namespace) -> int:
    from fpstation.fitting.ridges import fit_ridges

    path = arguments.elastic
    elastic = load_parameters(path) if path else default_parameters("elastic")
    if not isinstance(elastic, ElasticParameters):
        raise InputError(f"{path}: these parameters are for the {elastic.model} model.")
    files = PairFiles(Reading(), images=True)
    examples = np.array(list(tqdm(_examples(arguments, files, elastic), "Comparing", unit="")))
    say(*files.warnings())
    parameters = fit_ridges(examples, elastic)
    mates = int(examples["mated"].sum()) // 2
    others = len(examples) // 2 - mates
    names = [f"{path.resolve().parent.name}/{path.name}" for path in arguments.pairs]
    source = {"files": names, "mates": mates, "non_mates": others, "seed": arguments.seed}
    save_parameters(arguments.out, parameters, source)
    print(f"The ridges model, fitted on {mates:,} mates and {others:,} non-mates\n")
    print(f"{'':18}{'estimate':>10}{'shipped':>10}")
    shipped = default_parameters("ridges")
    for name in WEIGHTS:
        print(f"{name:18}{getattr(parameters, name):10.4g}{getattr(shipped, name):10.4g}")
    print(f"\nParameters: {arguments.out}")
    print("Run `fpstation validate` with them, on other fingers, to get their calibration.")
    return 0


def _examples(
    arguments: argparse.Namespace, files: PairFiles, elastic: ElasticParameters
) -> Iterator[np.ndarray]:
    from fpstation.fitting.ridges import Truth, examples_of

    settings = Settings(seed=arguments.seed)
    for path in arguments.pairs:
        with open_known_pairs(path) as table:
            for row in table:
                with within(row.place):
                    print, mark = (side.configuration for side in files.read(row))
                    yield from examples_of(print, mark, Truth(*truth_of(row)), elastic, settings)
