"""One mark's figure against each of many prints, with no pairs or chains. It is imported late."""

from collections.abc import Sequence
from concurrent.futures import Executor, as_completed
from typing import Any

import numpy as np

from fpstation.case import Case, Inputs
from fpstation.comparison.compare import compare
from fpstation.comparison.reading_search import CLEAR_SUPPORT, all_readings, as_read
from fpstation.core import Configuration, Result
from fpstation.gui.state.jobs import Job
from fpstation.inference.screening import PrintSet, Screen

#: The other readings of a mark are weighed against this many prints: those that screen best.
_MOST_REREAD = 3


def quick_figures(
    case: Case, batch: Sequence[Inputs], keywords: dict[str, Any], executor: Executor, job: Job
) -> list[Result]:
    """A mark that clearly matches nobody is also read otherwise, in case of a slip."""

    def figure(inputs: Inputs, other_readings: bool = False) -> Result:
        job.check()
        steering: dict[str, Any] = {"other_readings": other_readings, "cancelled": job.cancelled}
        print, mark = case.impressions(inputs)
        return compare(print, mark, **keywords, **steering)

    futures = [executor.submit(figure, inputs) for inputs in batch]
    try:
        for done, future in enumerate(as_completed(futures), 1):
            future.result()
            job.report(done)
    finally:
        for future in futures:
            future.cancel()
    results = [future.result() for future in futures]
    if results and max(each.log10_lr for each in results) < CLEAR_SUPPORT:
        for place in _likeliest_if_misread(case, batch, job):
            results[place] = figure(batch[place], other_readings=True)
    return results


def _likeliest_if_misread(case: Case, batch: Sequence[Inputs], job: Job) -> list[int]:
    mark = Configuration.of(batch[0].mark.impression(case.contents))
    prints = PrintSet.of([Configuration.of(each.print.impression(case.contents)) for each in batch])
    best = np.full(len(batch), -np.inf)
    for reading in all_readings():
        job.check()
        best = np.maximum(best, Screen(as_read(mark, reading)).scores(prints))
    return np.argsort(-best, kind="stable")[:_MOST_REREAD].tolist()
