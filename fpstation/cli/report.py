"""`fpstation report CASE`: the PDF of one of a case's comparisons."""

import argparse
import sys
from pathlib import Path

from fpstation.case import Item, read_case
from fpstation.core import InputError
from fpstation.core.output_guard import check_output
from fpstation.report.case import write_report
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


def run(arguments: argparse.Namespace) -> int:
    case, out = read_case(arguments.case), arguments.out
    if out is None:
        out = arguments.case.with_suffix(".pdf")
        if out.exists():
            raise InputError(
                f"{out}: already exists. Name the report with --out, to replace it too."
            )
    check_output(out)
    mark = _labelled(case.marks, arguments.mark, f"{arguments.case}: no mark")
    exemplar = _labelled(case.prints, arguments.print, f"{arguments.case}: no print")
    for warning in write_report(case, out, mark=mark, print=exemplar, paper=arguments.paper):
        print(f"fpstation: warning: {warning}", file=sys.stderr)
    print(f"Wrote {out}")
    return 0


def _labelled(items: tuple[Item, ...], label: str | None, none: str) -> int | None:
    ids = {item.label: item.id for item in items}
    if label is not None and label not in ids:
        known = ", ".join(f"“{name}”" for name in ids) or "none"
        raise InputError(f"{none} is labelled “{label}”. The case has: {known}.")
    return None if label is None else ids[label]
