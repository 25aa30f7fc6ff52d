"""`fpstation fit --model ridges`: fit the ridges' weights to lists of pairs with images."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from tqdm import tqdm

from fpstation.batch.pair_list import PairFiles, Reading
from fpstation.cli.batch_options import say
from fpstation.cli.fit_elastic import save_fit
from fpstation.core import InputError, Settings
from fpstation.core.models import ELASTIC
from fpstation.formats.errors import within
from fpstation.models.elastic.parameters import ElasticParameters
from fpstation.models.parameter_file import default_parameters, load_parameters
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
    elastic = load_parameters(path) if path else default_parameters(ELASTIC.name)
    if not isinstance(elastic, ElasticParameters):
        raise InputError(f"{path}: these parameters are for the {elastic.model} model.")
    files = PairFiles(Reading(), images=True)
    examples = np.array(list(tqdm(_examples(arguments, files, elastic), "Comparing", unit="")))
    say(*files.warnings())
    parameters = fit_ridges(examples, elastic)
    mates = int(examples["mated"].sum()) // 2
    save_fit(arguments, parameters, mates, len(examples) // 2 - mates, WEIGHTS)
    return 0


def _examples(
    arguments: argparse.Namespace, files: PairFiles, elastic: ElasticParameters
) -> Iterator[np.ndarray]:
    from fpstation.fitting.ridges import Truth, examples_of

    settings = Settings(seed=arguments.seed)
    for path in arguments.pairs:
        with open_known_pairs(path) as table:
            files.note_list(table)
            for row in table:
                with within(row.place):
                    print, mark = (side.configuration for side in files.read(row))
                    yield from examples_of(print, mark, Truth(*truth_of(row)), elastic, settings)
