"""`fpstation verify CASE`: is the record intact, and are its figures reproduced?

The exit status is 0 if both hold, 1 if the record is not intact, 2 if the file cannot be read as a
case, and 3 if the record is intact but something was not reproduced. A report that fails its
check counts as a record that is not intact, and one that cannot be read as bad input.
"""

import argparse
from pathlib import Path

from fpstation.case.storage.database import examined
from fpstation.case.verification import verify_case
from fpstation.core import InputError
from fpstation.core.cores import cores


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", type=Path, metavar="CASE", help="a .fpcase file; it is only read")
    parser.add_argument("--trail", action="store_true", help="also list each entry with its hash")
    parser.add_argument(
        "--report",
        type=Path,
        metavar="PDF",
        help="also check this report's signature, and that the case holds the history that it saw",
    )
    parser.add_argument(
        "--certificate",
        type=Path,
        metavar="FILE",
        help="the laboratory's public certificate (PEM or DER), which must have signed the report",
    )


def run(arguments: argparse.Namespace) -> int:
    report = None
    if arguments.report:
        from fpstation.report.checking import check_report

        trail = examined(arguments.case)[0].trail
        report = check_report(arguments.report, trail, arguments.certificate)
    elif arguments.certificate:
        raise InputError("--certificate needs --report PDF.")
    if arguments.trail:
        for entry in examined(arguments.case)[0].trail:
            _say(f"{entry.number:<6} {entry.hash} {entry.time} {entry.account}: {entry.text}")
    intact = reproduced = exact = True
    for finding in verify_case(arguments.case, threads=cores()):
        if finding.about_record:
            intact &= finding.ok
        else:
            reproduced &= finding.ok
        exact &= finding.exact
        word = "ok" if finding.ok else "FAILED" if finding.about_record else "OPEN"
        _say(f"{word:6} {finding.text}")
    for line in report.lines if report else ():
        _say(f"{line.word:6} {line.text}")
    how = "reproduced" if exact else "reproduced within their Monte Carlo error"
    sound = "intact" if report is None or report.passed else "consistent in itself"
    _say(f"Record: {sound if intact else 'NOT intact: it is damaged or has been altered'}.")
    if not reproduced:
        _say("Figures and images: NOT all reproduced; see the lines marked OPEN.")
    else:
        _say(f"Figures and images: {how}{'' if intact else ', as far as the record is intact'}.")
    if report:
        _say(f"Report: {report.summary}.")
    if not intact or (report and not report.passed):
        _say(f"{arguments.case}: NOT verified.")
        return 1
    _say(f"{arguments.case}: {'verified' if reproduced else 'intact, but not reproduced here'}.")
    return 0 if reproduced else 3


def _say(line: str) -> None:
    """A label or a file name could hold a line break, or a terminal's control codes."""
    print("".join(c if c.isprintable() else ascii(c)[1:-1] for c in line), flush=True)
