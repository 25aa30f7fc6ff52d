"""`fpstation verify CASE`: is the record intact, and are its figures reproduced?

The exit status is 0 if both hold, 1 if the record is not intact, 2 if the file cannot be read as a
case, and 3 if the record is intact but something was not reproduced.
"""

import argparse
from pathlib import Path

from fpstation.case.storage.database import examined
from fpstation.case.verification import verify_case
from fpstation.core.cores import cores


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", type=Path, metavar="CASE", help="a .fpcase file; it is only read")
    parser.add_argument("--trail", action="store_true", help="also list each entry with its hash")


def run(arguments: argparse.Namespace) -> int:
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
    how = "reproduced" if exact else "reproduced within their Monte Carlo error"
    _say(f"Record: {'intact' if intact else 'NOT intact: it is damaged or has been altered'}.")
    if not reproduced:
        _say("Figures and images: NOT all reproduced; see the lines marked OPEN.")
    else:
        _say(f"Figures and images: {how}{'' if intact else ', as far as the record is intact'}.")
    if not intact:
        _say(f"{arguments.case}: NOT verified.")
        return 1
    _say(f"{arguments.case}: {'verified' if reproduced else 'intact, but not reproduced here'}.")
    return 0 if reproduced else 3


def _say(line: str) -> None:
    """A label or a file name could hold a line break, or a terminal's control codes."""
    print("".join(c if c.isprintable() else ascii(c)[1:-1] for c in line), flush=True)
