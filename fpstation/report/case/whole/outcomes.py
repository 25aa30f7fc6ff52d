"""What came of each mark: in a line for the summary, and subject by subject."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from fpstation.case import Case, Comparison, Item, MarkRow, Run, Subject, Verdict
from fpstation.case.cautioning.words import listed
from fpstation.core.analysis import MarkValue
from fpstation.core.wording import counted
from fpstation.report.case.analysis import VALUES
from fpstation.report.case.weight import ratio
from fpstation.report.case.words import finger_of, shortened

_MOST_NAMED = 3
_NOT_CONCLUDED = "No conclusion"


class Stated(NamedTuple):
    """What the examiner and the verifier said about one print, or about a whole subject."""

    about: Item | Subject
    said: Comparison
    blind: bool

    @property
    def verdict(self) -> Verdict | None:
        return self.said.conclusion.verdict if self.said.conclusion else None

    @property
    def verified(self) -> Verdict | None:
        return self.said.verification.verdict if self.said.verification else None


def statements(case: Case, mark: Item) -> list[Stated]:
    every: tuple[Item | Subject, ...] = (*case.subjects.values(), *case.prints)
    found = (
        Stated(about, case.comparison(mark.id, about.id), case.verified_blind(mark.id, about.id))
        for about in every
    )
    return [each for each in found if each.said.conclusion or each.said.verification]


def summary_row(case: Case, row: MarkRow, stated: Sequence[Stated]) -> dict[str, Any]:
    value = row.mark.analysis.value
    outcome = [(VALUES[value], "")] if value and value is not MarkValue.OF_VALUE else []
    for verdict in Verdict:
        if about := [each.about for each in stated if each.verdict is verdict]:
            outcome.append((verdict.capitalize(), _names(case, about)))
    runs = [cell.run for cell in row.cells if cell.run]
    highest = max(runs, key=lambda r: (not case.out_of_date(r), r.result.log10_lr), default=None)
    linked = (each.about.id for each in stated if each.verdict and each.verdict.direction > 0)
    # The figure of a print that the examiner names is shown, even if another's is higher.
    shown = [*filter(None, (case.latest_run(row.mark.id, key) for key in linked))][:_MOST_NAMED]
    shown += [highest] if highest and all(highest is not run for run in shown) else []
    return {
        "id": row.mark.id,
        "label": shortened(row.mark.label),
        "outcome": outcome or [(_NOT_CONCLUDED, "")],
        "verification": _verification([each for each in stated if each.verdict]),
        "figures": [(figure(case, r), _name(case, case.item(r.inputs.print.id))) for r in shown],
    }


def tally(case: Case, marks: Iterable[tuple[Item, Sequence[Stated]]]) -> list[tuple[str, str]]:
    """How many marks came to each outcome. A mark counts once, under its most positive one."""
    counts, people = Counter[str](), dict[str, Counter[str]]()
    for mark, stated in marks:
        verdict = next((v for v in Verdict if any(s.verdict is v for s in stated)), None)
        no_value = mark.analysis.value is MarkValue.NO_VALUE
        otherwise = VALUES[MarkValue.NO_VALUE] if no_value else _NOT_CONCLUDED
        counts[outcome := verdict.capitalize() if verdict else otherwise] += 1
        if verdict and verdict.direction > 0:
            sources = {_person(case, each.about) for each in stated if each.verdict is verdict}
            people.setdefault(outcome, Counter()).update(sorted(sources))
    order = (*(v.capitalize() for v in Verdict), VALUES[MarkValue.NO_VALUE], _NOT_CONCLUDED)

    def words(outcome: str) -> str:
        whose = [f"{name} ({n})" for name, n in people.get(outcome, Counter()).most_common()]
        return counted(counts[outcome], "mark") + (f": {listed(whose)}" if whose else "")

    return [(outcome, words(outcome)) for outcome in order if counts[outcome]]


def _verification(concluded: Sequence[Stated]) -> str:
    checked = [each for each in concluded if each.verified]
    if not checked:
        return "None" if concluded else ""
    if any(each.verified != each.verdict for each in checked):
        return "Differs"
    blind = ", blind" * all(each.blind for each in checked)
    if len(checked) == len(concluded):
        return f"Agrees{blind}"
    return f"Agrees{blind}; {len(concluded) - len(checked)} of {len(concluded)} not verified"


def figure(case: Case, run: Run) -> str:
    if case.out_of_date(run):
        return "out of date"
    if run.result.calibrated is None:
        return "not calibrated"
    return ratio(run.result.calibrated) + ", in doubt" * bool(case.pending_reading(run))


def _names(case: Case, about: Sequence[Item | Subject]) -> str:
    if len(about) > _MOST_NAMED and {each.id for each in about} == case.subjects.keys():
        return f"all {len(about)} subjects"
    return listed((_name(case, each) for each in about), _MOST_NAMED)


def _name(case: Case, about: Item | Subject) -> str:
    if isinstance(about, Subject):
        return shortened(about.name)
    return _person(case, about) + (f" ({finger_of(about)})" if about.subject else "")


def _person(case: Case, about: Item | Subject) -> str:
    if isinstance(about, Subject):
        return shortened(about.name)
    return shortened(case.subjects[about.subject].name if about.subject else about.label)
