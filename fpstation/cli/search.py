"""`fpstation search`: find the prints of a collection that match a mark best."""

import argparse
import json
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fpstation.batch.search import Candidate, SearchResult, search
from fpstation.calibration.calibration import load_calibration
from fpstation.cli.inputs import load_input
from fpstation.cli.options import (
    add_calibration_option,
    add_file_options,
    add_model_options,
    add_readings_option,
    model_options,
    read_options_of,
)
from fpstation.core import Progress
from fpstation.core.plain import to_plain
from fpstation.core.version import __version__
from fpstation.core.wording import calibrated_figure, counted, signed


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "The first search of a collection prepares it, so later ones are quicker."
    parser.add_argument(
        "mark",
        type=Path,
        metavar="MARK",
        help="the minutiae of the mark, or a photograph with none",
    )
    parser.add_argument(
        "collection", type=Path, metavar="COLLECTION", help="a folder of prints, or a file of them"
    )
    parser.add_argument("--top", type=int, default=10, metavar="N", help="default: %(default)s")
    parser.add_argument("--json", action="store_true", help="write the result as JSON")
    add_calibration_option(parser)
    add_readings_option(parser, default=False)
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="the most cores to use (default: all)"
    )
    add_model_options(parser)
    group = add_file_options(parser)
    group.add_argument("--mark-image", type=Path, metavar="FILE", help="the image of the mark")
    group.add_argument("--mark-impression", type=int, metavar="N", help="which of several, from 1")
    parser.set_defaults(input_prefixed=True, input_roles=("mark",), ignore_exif=False)


def run(arguments: argparse.Namespace) -> int:
    settings, parameters = model_options(arguments)
    mark = load_input(arguments, "mark").impression
    with _progress_bar() as progress:
        result = search(
            mark,
            arguments.collection,
            top=arguments.top,
            read_options=read_options_of(arguments, "print"),
            other_readings=arguments.other_readings,
            parameters=parameters,
            calibration=load_calibration(own) if (own := arguments.calibration) else "shipped",
            jobs=arguments.jobs,
            processes=True,
            progress=progress,
            **asdict(settings),
        )
    for problem in result.skipped:
        print(f"fpstation: skipped {problem}", file=sys.stderr)
    if arguments.json:
        print(json.dumps(_document(result, settings.model, settings.seed), indent=1))
    else:
        print("\n".join(_lines(result)))
    return 0


@contextmanager
def _progress_bar() -> Iterator[Callable[[Progress], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    with tqdm(total=1, bar_format="{l_bar}{bar}| {elapsed}", leave=False) as bar:

        def show(step: Progress) -> None:
            bar.set_description(step.stage, refresh=False)
            bar.update(step.fraction - bar.n)

        yield show


def _document(result: SearchResult, model: str, seed: int) -> dict[str, Any]:
    return {
        "searched": result.searched,
        "candidates": [_entry(each) for each in result.candidates],
        "other_readings": [_entry(each) for each in result.other_readings],
        "skipped": result.skipped,
        "warnings": result.warnings,
        "leads": result.leads,
        "model": "leads" if result.leads else model,
        "seed": seed,
        "seconds": round(result.seconds, 4),
        "version": __version__,
    }


def _entry(candidate: Candidate) -> dict[str, Any]:
    reading, calibrated = candidate.other_reading, candidate.calibrated
    return {
        "print": str(candidate.print),
        "impression": candidate.impression,
        "image": candidate.image and str(candidate.image),
        "name": candidate.name,
        "log10_lr": candidate.log10_lr,
        "mc_error": candidate.mc_error,
        "calibrated_log10_lr": calibrated and calibrated.log10_lr,
        "other_reading": reading and {"words": reading.words, **to_plain(reading)},
        "proposed": candidate.proposed,
        "doubts": candidate.doubts,
        "notices": to_plain(candidate.notices),
    }


def _lines(result: SearchResult) -> Iterator[str]:
    skipped = f"; {len(result.skipped):,} skipped" if result.skipped else ""
    yield f"Searched {counted(result.searched, 'print')}{skipped}.\n"
    yield "rank   lead  print" if result.leads else "rank  raw log10 Λ  calibrated log10 LR  print"
    for rank, each in enumerate(result.candidates, 1):
        figure = calibrated_figure(each.calibrated) if each.calibrated else "none"
        if each.calibrated and each.calibrated.unearned:
            figure = "no correspondence"
        proposed = " (unchecked proposals)" if each.proposed else ""
        if result.leads:
            yield f"{rank:4}{signed(each.log10_lr, 1):>7}  {each.name}"
        else:
            yield f"{rank:4}{signed(each.log10_lr):>13}{figure:>21}  {each.name}{proposed}"
    yield ""
    for each in result.other_readings:
        if reading := each.other_reading:
            estimated = "; the scale was estimated from the match" if reading.ppi else ""
            yield (
                f"Caution: {reading.words}, this mark would match {each.name} "
                f"(raw log10 Λ = {signed(reading.log10_lr, 1)}{estimated})."
            )
    yield from (f"Caution: {c.name}: {n.message}" for c in result.candidates for n in c.notices)
    yield from (f"Note: {c.name}: {doubt}" for c in result.candidates for doubt in c.doubts)
    yield from (f"Note: {warning}" for warning in result.warnings)
    if result.searched > 1:
        figure = "a lead" if result.leads else "a log10 LR"
        yield (
            f"Note: Among {result.searched:,} strangers' prints, the best may reach {figure} of "
            f"about {math.log10(result.searched):.1f} by chance."
        )
