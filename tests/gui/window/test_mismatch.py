"""The window says what a failure to match means."""

import numpy as np

from fpstation.case import Role
from fpstation.gui.controls.panels import ranking
from tests.comparison.flowing import CORE, where
from tests.report.case.test_mismatch import PRINT, compared


def test_earned_support_is_ringed_on_both_sides_and_unearned_is_not(empty):
    empty.enter(compared(PRINT))
    assert "The mark’s core fixes its place" in empty.card.phrase.text()
    for role in Role:
        ring = empty.canvas(role).scene.disagreement
        assert abs(complex(*np.mean(ring.points, axis=0)) - CORE) < 60

    empty.enter(compared(where(PRINT, lambda m: m.y > 330)))
    assert empty.card.headline.text() == "1/10"
    (row,) = ranking._rows(empty.case, empty.item()).values()
    assert row[-1].text == "no correspondence"
    assert empty.card.phrase.text().startswith("No correspondence was found.")
    assert [empty.canvas(role).scene.disagreement for role in Role] == [None, None]
