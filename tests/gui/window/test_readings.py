"""Slips in the input, a photograph with no ruler, and the search of a collection."""

import shutil
import threading
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from PySide6.QtTest import QTest

from fpstation.case import edits
from fpstation.core import Cancelled, Impression
from tests.gui.window.examiner import LEFT, MARK, PRINT, choosing, push


@pytest.fixture
def slipped(demo, kernels):
    demo.command("mirror")
    return demo.compare()


def test_a_mirrored_mark_gets_no_phrase_until_the_reading_is_applied(slipped):
    card, steps = slipped.card, len(slipped.session.done)
    assert "would match" in slipped.amber() and "mirrored" in card.cautions.offer.text.text()
    assert card.cautions.offer.isVisible() and not card.phrase.isVisible()
    assert slipped.shown.result.log10_lr < 3, "the figure is never silently replaced"
    push(card, "Apply and Compare")
    slipped.rest()
    assert not slipped.item().mirrored and len(slipped.session.done) == steps + 1
    assert "same finger" in card.phrase.text() and "trying several" in slipped.details()
    slipped.keys("Ctrl+Z")
    slipped.rest()
    assert slipped.item().mirrored and card.cautions.offer.isVisible()


def test_a_dismissed_reading_gives_the_phrase_back_and_is_remembered(slipped):
    push(slipped.card, "Dismiss")
    slipped.rest()
    assert slipped.card.phrase.isVisible() and not slipped.card.cautions.offer.isVisible()
    assert "dismissed" in slipped.details()


def test_compare_all_finds_a_slip_in_a_mark_that_matches_nobody(whole, kernels):
    whole.session.edit(edits.set_mirrored, whole.case.marks[1].id, True)
    whole.command("compare_all", "Every Mark")
    whole.rest()
    (row,) = (r for r in whole.window.overview.model.overview.rows if r.mark.label == "Mark 2")
    assert [cell.in_doubt for cell in row.cells] == [False, True]


def test_a_photograph_with_no_ruler_gets_its_scale_from_the_match(demo, kernels):
    mark = demo.case.impression(demo.item().id)
    larger = [replace(m, x=1.5 * m.x, y=1.5 * m.y) for m in mark.minutiae]
    image = np.asarray(Image.fromarray(mark.image).resize((480, 510)))
    demo.session.edit(edits.add_item, MARK, Impression(larger, image=image))
    demo.command("compare", "Estimate from the Match")
    demo.rest()
    assert demo.item().ppi == pytest.approx(750, rel=0.05)
    assert demo.pane().header.resolution.text().startswith("≈")
    assert demo.shown.result.log10_lr > 10
    assert "estimated from the match" in demo.details()


@pytest.fixture
def collection(case_files, tmp_path, monkeypatch):
    monkeypatch.setenv("FPSTATION_CACHE_DIR", str(tmp_path / "cache"))
    for person in ("S1", "Householder"):
        shutil.copytree(case_files / person, tmp_path / "prints" / person)
    (tmp_path / "prints" / "bad.csv").write_text("x,y,angle,type\n1,2,north,ending\n")
    return tmp_path / "prints"


def test_a_search_lists_candidates_and_a_click_adds_one(demo, collection, kernels):
    def search(dialog):
        push(dialog, "Folder…")
        demo.wait(lambda: not dialog.bar.isVisible())
        assert "4 prints searched, and 1 file skipped" in dialog.status.text()
        assert "bad.csv" in dialog.problems.text()
        best = dialog.gallery.item(0)
        assert "f02_rolled" in best.text() and not best.icon().isNull()
        for _ in range(2):
            place = dialog.gallery.visualItemRect(best).center()
            QTest.mouseClick(dialog.gallery.viewport(), LEFT, pos=place)
        demo.wait(lambda: "Added" in best.text())
        push(dialog, "Close")

    demo.command("search", search, choosing(collection))
    assert len(demo.case.prints) == 2 and demo.item(PRINT).picture
    assert "found by searching 4 prints" in demo.compare().details()


def test_a_cancelled_search_stops_and_records_nothing(demo, collection, kernels, monkeypatch):
    def endless(*_, cancelled, **__):
        while not cancelled():
            threading.Event().wait(0.01)
        raise Cancelled

    def search(dialog):
        push(dialog, "Folder…")
        push(dialog, "Cancel")
        assert dialog.folder.isEnabled()
        push(dialog, "Close")

    monkeypatch.setattr("fpstation.batch.search.search", endless)
    demo.command("search", search, choosing(collection))
    demo.rest()
    assert not demo.case.searches
