"""What a reader of one comparison must be told about its history, in the card and on page one."""

from fpstation.case.cautioning import figure, people, provenance
from fpstation.case.state import Case
from fpstation.core import Notice


def cautions(case: Case, mark: int, print: int) -> tuple[Notice, ...]:
    """The weightiest first. Those about a figure need a run that is up to date."""
    latest = case.latest_run(mark, print)
    run = latest if latest and not case.out_of_date(latest) else None
    # While another reading waits there is no verbal band, and so nothing to conflict with.
    settled = run if run and not case.pending_reading(run) else None
    found = (
        run and provenance.other_reading(case, run),
        settled and figure.earlier_results(case, settled),
        figure.edits_after_result(case, mark, print),
        settled and people.conflicting_conclusions(case, settled),
        settled and people.rejected_pairs(case, settled),
        settled and figure.resting_on_one(case, settled),
        run and figure.higher_print(case, run),
        people.verifier_differs(case, mark, print),
        people.one_name(case, mark, print),
        provenance.applied_reading(case.item(mark)),
        provenance.search(case, mark, print),
        provenance.unchecked(case, mark, print, run),
        provenance.on_reconstruction(case, mark, print, run),
    )
    return tuple(notice for notice in found if isinstance(notice, Notice))
