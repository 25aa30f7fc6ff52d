"""`fpstation verify CASE`. The exit status is 0 if every check holds, and 1 if any fails."""

import argparse
from pathlib import Path

from fpstation.batch.workers import cores
from fpstation.case.database import examined
from fpstation.case.verification import verify_case


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", type=Path, metavar="CASE", help="a .fpcase file; it is only read")
    parser.add_argument("--trail", action="store_true", help="also list each entry with its hash")


def run(arguments: argparse.Namespace) -> int:
    if arguments.trail:
        for entry in examined(arguments.case)[0].trail:
            _say(f"{entry.number:<6} {entry.hash} {entry.time} {entry.account}: {entry.text}")
    failures = 0
    for finding in verify_case(arguments.case, threads=cores()):
        failures += not finding.ok
        _say(f"{'ok' if finding.ok else 'FAILED':6} {finding.text}")
    print(f"{arguments.case}: {'NOT verified' if failures else 'verified'}.")
    return 1 if failures else 0


def _say(line: str) -> None:
    """A label or a file name could hold a line break, or a terminal's control codes."""
    print("".join(c if c.isprintable() else ascii(c)[1:-1] for c in line), flush=True)
