"""Cautions about what the examiner and the verifier stated."""

from fpstation.case.cautioning.words import listed, stated, weight
from fpstation.case.details import Verdict, same_name
from fpstation.case.run import Run
from fpstation.case.state import Case
from fpstation.core import Notice

#: The log10 of the figure below which a conclusion in its direction says more than the figure.
_LEAST_SUPPORT = {Verdict.IDENTIFICATION: 2.0, Verdict.SAME_SOURCE: 0.0}
#: From this log10 on, a figure conflicts with a conclusion that leans neither way.
_STRONG = 3.0


def conflicting_conclusions(case: Case, run: Run) -> Notice | None:
    said, figure = case.covering(run.inputs.mark.id, run.inputs.print.id), weight(run.result)
    conflicts = {
        person: each.verdict
        for person, each in (("examiner", said.conclusion), ("verifier", said.verification))
        if each and each.verdict and _conflicts(each.verdict, figure)
    }
    if not conflicts:
        return None
    whose = " and the ".join(f"{person}’s" for person in conflicts)
    what = "conclusions" if len(conflicts) > 1 else "conclusion"
    verb = "conflict" if len(conflicts) > 1 else "conflicts"
    verdicts = listed(dict.fromkeys(conflicts.values()))
    message = f"The {whose} {what} ({verdicts}) {verb} with the figure: {stated(run.result)}."
    return Notice("conclusion_conflicts", message)


def _conflicts(verdict: Verdict, figure: float) -> bool:
    if verdict.direction > 0:
        return figure < _LEAST_SUPPORT[verdict]
    return figure > 0 if verdict.direction < 0 else abs(figure) >= _STRONG


def rejected_pairs(case: Case, run: Run) -> Notice | None:
    mark, print = run.inputs.mark, run.inputs.print
    own = case.comparison(mark.id, print.id).pairs
    marks, prints = mark.ids, print.ids
    found = {(prints[pair.print], marks[pair.mark]) for pair in run.result.matching}
    rejected = sorted(mark.number(m) for p, m in own if (p, m) not in found)
    if run.brief or not rejected:
        return None
    message = (
        f"The model rejects {len(rejected)} of the examiner’s {len(own)} own "
        f"pair{'s' * (len(own) > 1)} (minutia{'e' * (len(rejected) > 1)} {listed(rejected)} of "
        "the mark)."
    )
    return Notice("pairs_rejected", message)


def verifier_differs(case: Case, mark: int, print: int) -> Notice | None:
    """A blind conclusion is told even if the verifier has changed it since."""
    said, blind = case.covering(mark, print), case.blind_verification(mark, print)
    ours = said.conclusion.verdict if said.conclusion else None
    for theirs, how in (
        (blind and blind[1], "blind conclusion"),
        (said.verification, "conclusion"),
    ):
        if ours and theirs and theirs.verdict not in (None, ours):
            message = (
                f"The verifier’s {how} ({theirs.verdict}) differs from the examiner’s ({ours})."
            )
            return Notice("verifier_differs", message)
    return None


def one_name(case: Case, mark: int, print: int) -> Notice | None:
    said = case.covering(mark, print)
    examiner = (said.conclusion.name if said.conclusion else "") or case.details.examiner
    if not (said.verification and same_name(examiner, said.verification.name)):
        return None
    message = (
        "The examiner and the verifier have one name, so the verification may not be independent."
    )
    return Notice("same_name", message)
