"""`fpstation fit --model elastic`: fit to lists of mates and non-mates."""

import argparse
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tqdm import tqdm

from fpstation.batch.pair_list import PairFiles, Reading
from fpstation.cli.batch_options import say
from fpstation.core import Parameters
from fpstation.core.cores import cores
from fpstation.fitting.elastic import ROUNDS, Labelled, fit_elastic
from fpstation.formats.errors import within
from fpstation.inference.tasks import Tasks
from fpstation.models.parameter_file import default_parameters, save_parameters
from fpstation.validation.known_pairs import open_known_pairs, truth_of


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument_group(
        "with --model elastic",
        "Each list has the columns print, mark and mated (1 or 0), and weight if its non-mates "
        "are a sample, as in the sample.csv of `validate --marks`. The lists weigh the same.",
    )


def run(arguments: argparse.Namespace) -> int:
    files = PairFiles(Reading())
    lists = [_read(path, files) for path in arguments.pairs]
    say(*files.warnings())
    with ThreadPoolExecutor(cores()) as pool, tqdm(desc="Fitting", total=ROUNDS, unit="") as bar:
        parameters = fit_elastic(lists, arguments.seed, Tasks(pool), bar.update)
    mates = sum(pair.mated for each in lists for pair in each)
    save_fit(arguments, parameters, mates, sum(map(len, lists)) - mates, parameters.as_dict())
    return 0


def save_fit(
    arguments: argparse.Namespace, fit: Parameters, mates: int, others: int, names: Iterable[str]
) -> None:
    """Write the file, and show the parameters of these `names` beside the shipped ones."""
    files = [f"{path.resolve().parent.name}/{path.name}" for path in arguments.pairs]
    source = {"files": files, "mates": mates, "non_mates": others, "seed": arguments.seed}
    save_parameters(arguments.out, fit, source)
    print(f"The {fit.model} model, fitted on {mates:,} mates and {others:,} non-mates\n")
    print(f"{'':18}{'estimate':>10}{'shipped':>10}")
    shipped = default_parameters(fit.model)
    for name in names:
        print(f"{name:18}{getattr(fit, name):10.4g}{getattr(shipped, name):10.4g}")
    print(f"\nParameters: {arguments.out}")
    print("Run `fpstation validate` with them, on other fingers, to get their calibration.")


def _read(path: Path, files: PairFiles) -> list[Labelled]:
    found = []
    with open_known_pairs(path) as table:
        say(*(f"{path}: {note}" for note in table.notes))
        for row in table:
            with within(row.place):
                print, mark = files.read(row)
                found.append(Labelled(print.configuration, mark.configuration, *truth_of(row)))
    return found
