"""What Appendix D admits about a calibration."""

from dataclasses import replace

import numpy as np
import pytest

from fpstation.calibration.calibration import Provenance, Tippett, load_calibration
from fpstation.core.resources import resource
from fpstation.fitting.scores import Tally
from fpstation.report.case.appendices.calibration_limits import limits
from fpstation.report.case.appendices.statistics import calibration_of
from fpstation.report.case.drawings.sketch import Assets
from fpstation.report.case.reported import ReportedPair
from fpstation.validation.assessment import tippett_curves
from tests.case.samples import calibration, examined, pair_case

ELASTIC = load_calibration(resource("calibration", "elastic.json"))


def test_it_is_known_where_each_shipped_calibrations_parameters_came_from():
    for path in resource("calibration").glob("*.json"):
        shipped = load_calibration(path)
        expected = "other" if shipped.model == "published" else "same"
        assert limits(shipped, None)["fitted_on"] == expected, path.name


def test_nothing_is_claimed_of_other_data_or_other_parameters():
    own_data = replace(ELASTIC, data=replace(ELASTIC.data, sha256="0" * 64))
    for own in (own_data, replace(ELASTIC, parameter_digest="0" * 64)):
        assert limits(own, None)["fitted_on"] is None


@pytest.mark.parametrize(("people", "couples"), [(12, 66), (0, 45)])
def test_with_no_errors_the_bound_by_people_is_about_their_pairs(people, couples):
    """All that limits it then is one added miss among the people, and one false match."""
    perfect = replace(
        calibration(),
        data=Provenance(500, 50_000, 100, "", "", people=people),
        tippett=tippett_curves(Tally.of([-2, 3.5], [False, True])),
    )
    count = people or 10
    expected = (couples + 1) * count / (count + 1)
    assert float(limits(perfect, None)["by_people"]) == pytest.approx(expected, abs=1.5)


def test_the_counts_near_a_figure_are_those_of_the_scores():
    scores = np.repeat([-1.5, 0.42, 1.72, 2.22, 3.02, 2.12], [960, 31, 5, 3, 1, 40])
    made = replace(
        calibration(),
        data=Provenance(40, 1000, 100, "", ""),
        tippett=tippett_curves(Tally.of(scores, scores == 2.12)),
    )
    found = limits(made, 2.0)
    assert found["near"] == {"mates": "40", "non_mates": "8", "higher": "1"}
    assert found["sparse"] == {"from": "2.8", "here": True}
    assert not limits(made, 0.2)["sparse"]["here"]
    assert limits(replace(made, tippett=Tippett((), (), ())), 2.0)["near"] is None


def test_the_report_says_it_in_words(report):
    case, mark, print = pair_case()
    case = examined(case, mark, print, ELASTIC, parameters=None, chains=0)
    text = " ".join(" ".join(report(case)).split())
    for words in (
        "Only 25,317 of the pairs were weighed in full",
        "parameters were fitted on these same fingers, so",
        "only an order of magnitude",
        "about 110,000 at most",
        "within a factor of three",
        "A figure stays at 1/10 or above",
        "This case’s figure lies in that range",
    ):
        assert words in text


def test_a_run_from_before_the_floor_is_not_said_to_have_one():
    case, mark, print = pair_case()
    case = examined(case, mark, print, ELASTIC, parameters=None, chains=0, revision=2)
    pair = ReportedPair(case, case.item(mark), case.item(print))
    assert not calibration_of(ELASTIC, [pair], None, Assets())["with_floor"]
