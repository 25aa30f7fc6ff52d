"""Checks a case from its bytes up. Is the record intact, and do its results come out again?"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from fpstation.case.errors import Damaged
from fpstation.case.finding import Finding, failure_words
from fpstation.case.returned import verifier_case
from fpstation.case.state import Case
from fpstation.case.storage.database import examined
from fpstation.core import Cancelled
from fpstation.core.files import StrPath


def verify_case(
    path: StrPath, *, threads: int = 1, cancelled: Callable[[], bool] | None = None
) -> Iterator[Finding]:
    """Each finding as it is made. The file is only read."""
    case, problems = examined(path)
    yield from (_record(False, f"{problem[0].upper()}{problem[1:]}.") for problem in problems)
    if not problems:
        yield _record(True, f"Contents: all {len(case.contents)} match their SHA-256.")
        yield _record(True, f"Audit trail: entries 1 to {len(case.trail)} form an unbroken chain.")
        yield _record(True, f"The last entry's hash is {case.head}.")
        yield _record(True, "The case as stored is what the audit trail gives.")
    try:
        yield from _repeated(case, threads, cancelled)
    except Cancelled:
        raise
    except Exception as error:
        yield Finding(False, f"The rest could not be checked: {failure_words(error)}")


def _repeated(case: Case, threads: int, cancelled: Callable[[], bool] | None) -> Iterator[Finding]:
    cases = [("", case)]
    for key, returned in case.returned.items():
        name = f"The verifier's case {returned.file}"
        try:
            theirs = verifier_case(case, key)
        except Damaged as error:
            yield _record(False, f"{name}: {error}.")
            continue
        yield _returned(case, key, theirs, name)
        cases.append((f"{name}: ", theirs))
    # Loading the compiler can itself fail for want of memory, which must not hide the record.
    from fpstation.case.reproduction import Recomputation, picture_findings

    for prefix, each in cases:
        for findings in (picture_findings(each), Recomputation(each, threads, cancelled)):
            yield from (replace(finding, text=prefix + finding.text) for finding in findings)


def _returned(case: Case, key: int, theirs: Case, name: str) -> Finding:
    returned = case.returned[key]
    began = case.blind_copies[returned.copy].head in {entry.hash for entry in theirs.trail}
    if not began or theirs.head != returned.head:
        return _record(False, f"{name} does not lead from the blind copy to its recorded end.")
    count = len(theirs.trail)
    return _record(
        True, f"{name}: entries 1 to {count} form an unbroken chain from the blind copy."
    )


def _record(ok: bool, text: str) -> Finding:
    return Finding(ok, text, about_record=True)
