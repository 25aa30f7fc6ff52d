"""`fpstation report CASE`: the PDF of one comparison or of the whole case, or a chart."""

import argparse
import sys
from pathlib import Path

from fpstation.case import Case, Item, read_case
from fpstation.core import InputError
from fpstation.report.case import write_case_report, write_chart, write_report
from fpstation.report.case.reported import candidates
from fpstation.report.typesetting import PAPERS


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", type=Path, metavar="CASE", help="a .fpcase file; it is only read")
    parser.add_argument(
        "--out", type=Path, metavar="OUT.pdf", help="default: the case's name, with .pdf"
    )
    for role in ("mark", "print"):
        parser.add_argument(
            f"--{role}", metavar="LABEL", help=f"the {role} to report, if several were compared"
        )
    parser.add_argument("--paper", choices=PAPERS, default="a4", help="default: a4")
    parser.add_argument(
        "--whole-case", action="store_true", help="report every mark, and then the comparisons"
    )
    parser.add_argument(
        "--chart",
        type=Path,
        metavar="FILE",
        help="write the chart (.png, .tif, .jpg or .pdf), and a report only with --out",
    )
    parser.add_argument(
        "--chart-pairs",
        choices=("own", "model"),
        help="whose pairs the chart shows (default: the examiner's own, if there are any)",
    )


def run(arguments: argparse.Namespace) -> int:
    _check_flags(arguments)
    case, out, paper = read_case(arguments.case), arguments.out, arguments.paper
    mark = _labelled(case.marks, arguments.mark, f"{arguments.case}: no mark")
    exemplar = _labelled(case.prints, arguments.print, f"{arguments.case}: no print")
    if chart := arguments.chart:
        pairs = arguments.chart_pairs
        _tell(chart, write_chart(case, chart, mark=mark, print=exemplar, pairs=pairs, paper=paper))
        if out is None:
            return 0
    if out is None:
        out = arguments.case.with_suffix(".pdf")
        if out.exists():
            raise InputError(
                f"{out}: already exists. Name the report with --out, to replace it too."
            )
    if arguments.whole_case or (mark is None and exemplar is None and _nothing_compared(case)):
        _tell(out, write_case_report(case, out, paper=paper))
    else:
        _tell(out, write_report(case, out, mark=mark, print=exemplar, paper=paper))
    return 0


def _check_flags(arguments: argparse.Namespace) -> None:
    for name in ("mark", "print", "chart"):
        if arguments.whole_case and getattr(arguments, name) is not None:
            raise InputError(f"--{name} is for one comparison, and cannot go with --whole-case.")
    if arguments.chart_pairs and not arguments.chart:
        raise InputError("--chart-pairs needs --chart FILE.")
    if arguments.chart and arguments.out and arguments.chart.resolve() == arguments.out.resolve():
        raise InputError(f"{arguments.out}: the chart and the report cannot have one name.")


def _nothing_compared(case: Case) -> bool:
    """Then only the whole case can be meant, as when its one mark is of no value."""
    return not candidates(case, None, None)


def _tell(written: Path, warnings: tuple[str, ...]) -> None:
    for warning in warnings:
        print(f"fpstation: warning: {warning}", file=sys.stderr)
    print(f"Wrote {written}")


def _labelled(items: tuple[Item, ...], label: str | None, none: str) -> int | None:
    ids = {item.label: item.id for item in items}
    if label is not None and label not in ids:
        known = ", ".join(f"“{name}”" for name in ids) or "none"
        raise InputError(f"{none} is labelled “{label}”. The case has: {known}.")
    return None if label is None else ids[label]
