import pytest

from fpstation.case import Case, Conclusion, Role, Verdict, edits
from fpstation.core import Minutia
from fpstation.imaging.adjustments import Adjustments
from fpstation.report.case import write_report
from tests.case.samples import added, calibration, examined, finger, imported, mark_of
from tests.report.case.reading import pages


@pytest.fixture
def report(tmp_path):
    """Writes a report, and returns the text of its pages."""

    def report(case, write=write_report, **options):
        report.warnings = write(case, report.path, **options)
        return pages(report.path)

    report.path = tmp_path / "report.pdf"
    return report


@pytest.fixture(scope="session")
def worked():
    """A case with some history, whose first print is the mark's mate."""
    case = Case().after(edits.set_details(Case(), reference="REF-17", laboratory="The Laboratory"))
    case, mark = added(case, Role.MARK, *imported(mark_of(finger(0))))
    case = case.after(edits.lock(case, mark))
    case, print = added(case, Role.PRINT, *imported(finger(0)))
    case, other = added(case, Role.PRINT, finger(1, label="other"))
    case = case.after(edits.add_features(case, mark, [Minutia(290, 290, 0, origin="examiner")]))
    case = case.after(edits.set_adjustments(case, mark, Adjustments(gamma=1.5)))
    for each in (other, print):
        case = examined(case, mark, each, calibration(), seed=4242)
    conclusion = Conclusion(Verdict.INCONCLUSIVE, "First Person", "Too little detail.")
    return case.after(edits.set_conclusion(case, mark, print, conclusion)), mark, print, other
