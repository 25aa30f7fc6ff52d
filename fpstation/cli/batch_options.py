"""What `batch` and `validate` share: their flags, the progress bar and the closing remarks."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from fpstation.batch.pair_list import ROLES, Reading
from fpstation.batch.recipe import ScoringRecipe
from fpstation.batch.scoring import BatchPlan
from fpstation.batch.summary import Summary
from fpstation.batch.watch import Watch
from fpstation.calibration.calibration import Calibration, parameters_for
from fpstation.cli.options import (
    add_file_options,
    add_model_options,
    model_options,
    read_options_of,
)

#: In a log file the bar is redrawn this seldom.
_LOG_SECONDS = 30


def add_batch_options(parser: argparse.ArgumentParser) -> None:
    add_model_options(parser)
    add_file_options(parser)
    where = parser.add_argument_group("where to work").add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, metavar="N", help="the most cores to use (default: all)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="a Dask cluster that you trust")


def plan_of(arguments: argparse.Namespace, calibration: Calibration | None = None) -> BatchPlan:
    settings, parameters = model_options(arguments)
    return BatchPlan(
        recipe=ScoringRecipe(
            parameters or parameters_for(settings.model, calibration),
            settings,
            getattr(arguments, "other_readings", False),
        ),
        reading=Reading(*(read_options_of(arguments, role) for role in ROLES)),
        jobs=arguments.jobs,
        scheduler=arguments.scheduler,
    )


@contextmanager
def progress_bars() -> Iterator[Watch]:
    """A bar on standard error for each stage."""
    bars: dict[str, tqdm] = {}
    interval = 0.1 if sys.stderr.isatty() else _LOG_SECONDS

    def show(stage: str, done: int, total: int) -> None:
        if not total:
            return
        if stage not in bars:
            close()
            bars[stage] = tqdm(
                desc=stage, total=total, unit="", mininterval=interval, maxinterval=2 * interval
            )
        bars[stage].update(done - bars[stage].n)

    def close() -> None:
        for bar in bars.values():
            bar.close()

    try:
        yield Watch(show)
    except KeyboardInterrupt:
        close()
        say("The scores so far are kept: give the same command to go on.")
        raise
    finally:
        close()


def say(*remarks: str) -> None:
    for remark in remarks:
        print(f"fpstation: {remark}", file=sys.stderr)


def resumption(summary: Summary) -> str:
    return f" ({summary.resumed:,} kept from an earlier run)" if summary.resumed else ""
