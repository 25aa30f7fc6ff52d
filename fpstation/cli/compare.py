"""`fpstation compare`: weigh the evidence of one mark against one print."""

import argparse
import json
import sys
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from fpstation.calibration.calibration import Calibration, load_calibration
from fpstation.case import Case, Caution, Role, cautions, edits
from fpstation.cli.inputs import add_input_options, load_input
from fpstation.cli.options import (
    add_calibration_option,
    add_model_options,
    add_readings_option,
    model_options,
)
from fpstation.cli.output import guard_output
from fpstation.comparison.compare import compare
from fpstation.comparison.examine import examine
from fpstation.core import Result
from fpstation.core.cores import cores
from fpstation.core.plain import to_plain
from fpstation.core.settings import METHODS
from fpstation.core.version import __version__
from fpstation.core.wording import calibrated_figure, raw_figure, signed
from fpstation.formats import LoadedInput

_OF_RIDGES = ("minutiae_log10_lr", "added")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("print", type=Path, metavar="PRINT", help="the exemplar's minutiae")
    parser.add_argument("mark", type=Path, metavar="MARK", help="the minutiae of the mark")
    parser.add_argument("--json", action="store_true", help="write the result as JSON")
    parser.add_argument("--report", type=Path, metavar="OUT.pdf", help="also write the report")
    parser.add_argument("--paper", choices=("a4", "letter"), default="a4", help="of the report")
    parser.add_argument(
        "--method",
        choices=METHODS,
        default=METHODS[0],
        help="chib is a cross-check for the published model (default: %(default)s)",
    )
    parser.add_argument(
        "--explain",
        action="store_true",
        help="also run the chains, and show what each pair and each mark minutia adds",
    )
    add_calibration_option(parser)
    add_readings_option(parser, default=True)
    add_model_options(parser)
    add_input_options(parser)


def run(arguments: argparse.Namespace) -> int:
    settings, parameters = model_options(arguments)
    calibration = load_calibration(arguments.calibration) if arguments.calibration else None
    inputs = load_input(arguments, "print"), load_input(arguments, "mark")
    impressions = [each.impression for each in inputs]
    full = settings.in_full() if arguments.explain or arguments.report else settings
    options = {
        **asdict(full),
        "parameters": parameters,
        "calibration": calibration or "shipped",
        "other_readings": arguments.other_readings,
        "threads": cores(),
    }
    if arguments.report:
        guard_output(arguments.report, arguments)
        results = examine(*impressions, **options)
    else:
        results = (compare(*impressions, **options),)
    case = _as_case(*inputs, results, calibration)
    if arguments.report:
        from fpstation.report.case import report_comparison

        for warning in report_comparison(case, arguments.report, arguments.paper):
            print(f"fpstation: {warning}", file=sys.stderr)
    told = _stated(case), cautions(case, case.marks[0].id, case.prints[0].id)
    print(json.dumps(_document(*told), indent=1) if arguments.json else "\n".join(_lines(*told)))
    return 0


def _as_case(
    print: LoadedInput,
    mark: LoadedInput,
    results: Sequence[Result],
    calibration: Calibration | None,
) -> Case:
    """A case in memory, so that the cautions and the report are those that the window gives."""
    case = Case()
    for role, loaded in ((Role.MARK, mark), (Role.PRINT, print)):
        case = case.after(edits.add_item(case, role, loaded.impression, loaded.files))
    inputs = case.inputs(case.marks[0].id, case.prints[0].id)
    return case.after(edits.record_run(case, inputs, results, calibration))


def _stated(case: Case) -> Result:
    """The result of the case's one run. A figure that is in doubt gets no verbal phrase."""
    (run,) = case.runs.values()
    if (calibrated := run.result.calibrated) and (doubt := case.doubt(run)):
        return replace(run.result, calibrated=calibrated.withheld(doubt))
    return run.result


def _document(result: Result, found: Sequence[Caution]) -> dict[str, Any]:
    reading, ridges = result.other_reading, result.ridges
    return {
        "model": result.model,
        "method": result.settings.method,
        "seed": result.settings.seed,
        "log10_lr": result.log10_lr,
        "mc_error": result.mc_error,
        "tolerance_met": result.tolerance_met,
        "calibrated_log10_lr": result.calibrated_log10_lr,
        "calibration": to_plain(result.calibrated),
        "mismatch": to_plain(result.mismatch),
        "seconds": round(result.seconds, 4),
        "rotation": result.alignment.rotation if result.alignment else None,
        "other_reading": reading and {"words": reading.words, **to_plain(reading)},
        **({"ridges": {name: getattr(ridges, name) for name in _OF_RIDGES}} if ridges else {}),
        "notices": to_plain(result.notices),
        "cautions": [{"code": c.code, "message": c.in_full} for c in found if c.amber],
        "pairs": to_plain(result.pairs),
        "leave_one_out": result.leave_one_out,
        "diagnostics": to_plain(result.diagnostics),
        "parameters": result.parameters,
        "version": __version__,
    }


def _lines(result: Result, found: Sequence[Caution]) -> Iterator[str]:
    settings = result.settings
    yield f"Model       {result.model}, by {settings.method}, seed {settings.seed}"
    yield f"Minutiae    {result.print_count} in the print, {result.mark_count} in the mark"
    yield f"Raw         log10 Λ = {raw_figure(result)} (uncalibrated; not for reporting)"
    if calibrated := result.calibrated:
        yield f"Calibrated  log10 LR = {calibrated_figure(calibrated)}"
        yield f"            {calibrated.phrase}"
        if anchor := result.anchored:
            yield f"            {anchor.reason}"
        yield f"            Calibration: {calibrated.source}"
    else:
        yield "Calibrated  none: no calibration applies to this method and these parameters"
    yield from (f"Caution     {each.in_full}" for each in found if each.amber)
    if figures := result.leave_one_out:
        yield f"Without any one mark minutia: {signed(min(figures))} to {signed(max(figures))}"
    for each in result.diagnostics:
        if each.r_hat is not None:
            yield f"Chains      {each.name}: R-hat {each.r_hat:.3f}, ESS {each.ess:.0f}"
    yield f"Pairs       {len(result.matching)} more probable than not"
    if result.matching:
        adds = "    adds" if settings.explain else ""
        yield f"\n  mark  print  probability{adds}   (minutiae counted from 1)"
    for pair in result.matching:
        adds = "" if pair.contribution is None else f"{signed(pair.contribution):>8}"
        yield f"{pair.mark + 1:6}{pair.print + 1:7}{pair.probability:13.3f}{adds}"
    yield from (f"\nNote: {each.in_full}" for each in found if not each.amber)
