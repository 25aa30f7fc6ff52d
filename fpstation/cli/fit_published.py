"""`fpstation fit --model published`: the paper's estimates, from lists of mates and from cases."""

import argparse
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tqdm import tqdm

from fpstation.batch.pair_list import PairFiles, Reading
from fpstation.case import EXTENSION, Account, Verdict, read_case
from fpstation.cli.batch_options import say
from fpstation.core import Configuration, InputError
from fpstation.core.cores import cores
from fpstation.fitting.published import (
    ROUNDS,
    Example,
    add_pairs,
    fit_published,
    read_examples,
    unpaired,
)
from fpstation.formats.errors import within
from fpstation.inference.tasks import Tasks
from fpstation.models.parameter_file import save_parameters
from fpstation.models.published.parameters import PublishedParameters

_AGAINST = (Verdict.EXCLUSION, Verdict.DIFFERENT_SOURCES)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument_group(
        "with --model published",
        "A list with the columns print, mark, print_row and mark_row gives known matchings, a line "
        f"for each pair of minutiae, with rows counted from 0. A case ({EXTENSION}) gives the "
        "examiner's pairs. For the mated lines of any other list, the matchings are inferred.",
    )


def run(arguments: argparse.Namespace) -> int:
    files = PairFiles(Reading())
    examples: list[Example] = []
    for path in arguments.pairs:
        is_case = path.suffix.lower() == EXTENSION
        examples += _case_examples(path) if is_case else read_examples(path, files)
    say(*files.warnings())
    inferred = sum(example.matching is None for example in examples)
    with (
        ThreadPoolExecutor(cores()) as pool,
        tqdm(desc="Inferring matchings", total=ROUNDS, unit="", disable=not inferred) as bar,
    ):
        fit = fit_published(examples, arguments.seed, Tasks(pool), bar.update)
    source = {
        "files": [path.name for path in arguments.pairs],
        "comparisons": len(examples),
        "inferred_matchings": inferred,
        "pairs": fit.pairs,
        "seed": arguments.seed,
        "cautions": list(fit.cautions),
    }
    save_parameters(arguments.out, fit.parameters, source)
    say(*fit.cautions)
    print(
        f"The published model, fitted on {len(examples):,} comparisons "
        f"({inferred:,} with inferred matchings) and {fit.pairs:,} pairs of minutiae\n"
    )
    print(f"{'':12}{'estimate':>10}{'paper':>10}")
    paper = PublishedParameters().as_dict()
    for name, value in fit.parameters.as_dict().items():
        print(f"{name:12}{value:10.4g}{paper[name]:10.5g}")
    print(f"\nParameters: {arguments.out}")
    return 0


def _case_examples(path: Path) -> list[Example]:
    found = list(_examiners_pairs(path))
    if not found:
        raise InputError(
            f"{path}: the examiner has recorded no pairs in this case, other than in comparisons "
            "judged to be of different fingers."
        )
    return found


def _examiners_pairs(path: Path) -> Iterator[Example]:
    case = read_case(path)
    for mark in case.marks:
        for print in case.prints:
            comparison = case.comparison(mark.id, print.id)
            account = Account.of(case, mark.id)
            opinions = (account.conclusion(print.id), *account.verifications(print.id))
            if not comparison.pairs or any(o and o.verdict in _AGAINST for o in opinions):
                continue
            with within(str(path)):
                sides = (
                    Configuration.of(case.impression(print.id), "print"),
                    Configuration.of(case.impression(mark.id), "mark"),
                )
                matching = unpaired(len(mark.ids))
                rows = ((print.ids.index(a), mark.ids.index(b)) for a, b in comparison.pairs)
                add_pairs(matching, rows)
            yield Example(*sides, matching)
