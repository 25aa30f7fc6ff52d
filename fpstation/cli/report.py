"""`fpstation report CASE`: the PDF of one comparison or of the whole case, or a chart."""

import argparse
import getpass
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from fpstation.case import Case, Item, read_case
from fpstation.case.progress import unfinished
from fpstation.core import InputError
from fpstation.core.output_guard import check_output
from fpstation.report.case import write_case_report, write_chart, write_report
from fpstation.report.case.reported import candidates, chosen
from fpstation.report.typesetting import PAPERS

if TYPE_CHECKING:
    from fpstation.report.signing import SigningKey

_PASSPHRASE = "FPSTATION_PASSPHRASE"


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
        "--sign",
        type=Path,
        metavar="FILE.p12",
        help="sign the report with this PKCS#12 certificate. Its passphrase is taken from "
        f"{_PASSPHRASE}, or else asked for, or read from standard input",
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
    key = _signing_key(arguments.sign, (out, arguments.chart)) if arguments.sign else None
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
        _warn(unfinished(case))
        warnings = write_case_report(case, out, paper=paper, key=key)
    else:
        pair = chosen(case, mark, exemplar)
        _warn(unfinished(case, (pair.mark.id, pair.print.id)))
        warnings = write_report(case, out, mark=mark, print=exemplar, paper=paper, key=key)
    _tell(out, warnings, ", signed" if key else "")
    return 0


def _check_flags(arguments: argparse.Namespace) -> None:
    for name in ("mark", "print", "chart"):
        if arguments.whole_case and getattr(arguments, name) is not None:
            raise InputError(f"--{name} is for one comparison, and cannot go with --whole-case.")
    if arguments.sign and arguments.chart and not arguments.out:
        raise InputError("--sign is for a report, not a chart. Name the report with --out.")
    if arguments.chart_pairs and not arguments.chart:
        raise InputError("--chart-pairs needs --chart FILE.")
    if arguments.chart and arguments.out and arguments.chart.resolve() == arguments.out.resolve():
        raise InputError(f"{arguments.out}: the chart and the report cannot have one name.")


def _nothing_compared(case: Case) -> bool:
    """Then only the whole case can be meant, as when its one mark is of no value."""
    return not candidates(case, None, None)


def _signing_key(path: Path, outputs: Iterable[Path | None]) -> "SigningKey":
    from fpstation.report.signing import SigningKey

    for output in filter(None, outputs):
        check_output(output, [("the signing certificate", path)])
    if not path.exists():
        raise InputError(f"{path}: there is no such file.")
    return SigningKey(path, _passphrase(path))


def _passphrase(path: Path) -> str:
    """Never an argument, which other users and the shell's history could see."""
    if _PASSPHRASE in os.environ:
        return os.environ[_PASSPHRASE]
    try:
        if sys.stdin and sys.stdin.isatty():
            return getpass.getpass(f"Passphrase for {path.name}: ")
        return sys.stdin.readline().rstrip("\r\n") if sys.stdin else ""
    except (EOFError, OSError, UnicodeError) as error:
        raise InputError(f"{path}: no passphrase could be read. Set {_PASSPHRASE}.") from error


def _warn(warnings: tuple[str, ...]) -> None:
    for warning in warnings:
        print(f"fpstation: warning: {warning}", file=sys.stderr)


def _tell(written: Path, warnings: tuple[str, ...], how: str = "") -> None:
    _warn(warnings)
    print(f"Wrote {written}{how}")


def _labelled(items: tuple[Item, ...], label: str | None, none: str) -> int | None:
    ids = {item.label: item.id for item in items}
    if label is not None and label not in ids:
        known = ", ".join(f"“{name}”" for name in ids) or "none"
        raise InputError(f"{none} is labelled “{label}”. The case has: {known}.")
    return None if label is None else ids[label]
