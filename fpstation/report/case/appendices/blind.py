"""Appendix J: each blind verification, how it differs from the examiner's work, and its trail."""

from typing import Any

from fpstation.case import Case, Opinion, differences, verifier_case
from fpstation.report.case.appendices.trail import trail
from fpstation.report.case.words import ranges, when


def blind(case: Case, returned: int, marks: set[int]) -> dict[str, Any]:
    record, found = case.returned[returned], differences(case, returned)
    conclusions = [each for each in found.conclusions if each.mark.id in marks]
    return {
        "name": record.name,
        "file": record.file,
        "received": when(case.history.of("returned", returned)[0].time),
        "blind": found.blind,
        "labels": found.labels,
        "minutiae": [
            [
                each.ours.label,
                str(len(each.agreed)),
                ranges(map(each.ours.number, each.only_ours)) or "none",
                str(len(each.only_theirs)),
            ]
            for each in found.marks
            if each.ours.id in marks
        ],
        "agreed": sum(each.agree for each in conclusions),
        "unverified": sum(not each.theirs for each in conclusions),
        "differing": [
            [each.mark.label, each.against, _verdict(each.ours), _verdict(each.theirs)]
            for each in conclusions
            if each.theirs and not each.agree
        ],
        "trail": trail(verifier_case(case, returned)),
    }


def _verdict(opinion: Opinion | None) -> str:
    return opinion.verdict if opinion else "no conclusion"
