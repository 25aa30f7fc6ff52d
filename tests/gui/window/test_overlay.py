from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from fpstation.case import edits
from fpstation.gui.drawing.scene import places
from fpstation.imaging.adjustments import Adjustments
from tests.gui.window.examiner import LEFT, MARK, PRINT, pixels, texts


def test_links_grid_and_laid_minutiae_show_the_matching_and_can_be_hidden(compared):
    stage, matching = compared.window.stage, compared.shown.result.matching
    laid = places(compared.canvas(PRINT).scene.laid_minutiae)
    assert len(matching) >= 12
    for pair in matching:
        assert np.hypot(*(laid[pair.mark] - compared.place(pair.print, PRINT))) < 6
    assert sum(link.probability > 0.5 for link in stage.links.links) == len(matching)
    for name in ("show_links", "show_laid", "show_grid", "show_markup"):
        before = pixels(stage.sides.parent())[: stage.sides.height()]
        compared.command(name)
        assert (pixels(stage)[: stage.sides.height()] != before).any(2).sum() > 200, name


def test_the_pairs_table_sorts_and_selects_in_both_views(compared):
    table, result = compared.sidebar.pairs.table, compared.shown.result
    header = table.horizontalHeader()
    place = header.rect().center()
    place.setX(header.sectionViewportPosition(3) + 12)
    QTest.mouseClick(header.viewport(), LEFT, pos=place)
    weakest = min(result.pairs, key=lambda p: np.inf if p.contribution is None else p.contribution)
    first = texts(table)[0]
    assert first[:2] == [str(weakest.mark + 1), f"p{weakest.print + 1}"]
    assert float(first[3].replace("−", "-")) == pytest.approx(weakest.contribution, abs=0.006)
    assert float(first[4]) == pytest.approx(result.leave_one_out[weakest.mark], abs=0.006)
    compared.click_row(table, 0)
    assert compared.canvas(MARK).scene.selected == {weakest.mark}
    assert compared.canvas(PRINT).scene.selected == {weakest.print}
    other = next(pair for pair in result.matching if pair.mark != weakest.mark)
    compared.click(compared.place(other.mark))
    ids = compared.item(PRINT).ids[other.print], compared.item(MARK).ids[other.mark]
    assert ids in table.selected_keys()
    assert compared.canvas(PRINT).scene.partners == {other.print}


def test_minutiae_keep_their_numbers_when_an_earlier_one_is_deleted(compared):
    last = compared.shown.result.matching[-1]
    ends = tuple(compared.place(last.mark)), tuple(compared.place(last.print, PRINT))
    compared.click(compared.place(0))
    compared.keys("Del")
    assert ends in [(link.mark, link.print) for link in compared.window.stage.links.links]
    rows = [row[:2] for row in texts(compared.sidebar.pairs.table)]
    assert [str(last.mark + 1), f"p{last.print + 1}"] in rows


def test_own_pairs_show_disagreement_and_never_enter_the_result(compared):
    run = compared.shown.run
    right, wrong, other = run.result.matching[:3]
    compared.keys("P")
    for mark, print in ((right.mark, right.print), (wrong.mark, other.print)):
        compared.click(compared.place(mark))
        compared.click(compared.place(print, PRINT), PRINT)
    rows = {
        (int(m) - 1, int(p[1:] or 0) - 1): row[-1]
        for m, p, *row in texts(compared.sidebar.pairs.table)
    }
    assert "agrees" in rows[right.mark, right.print]
    assert "differs" in rows[wrong.mark, other.print]
    assert "differs" in rows[wrong.mark, wrong.print]
    own = [link.disputed for link in compared.window.stage.links.links if link.examiners]
    assert sorted(own) == [False, True]
    assert not compared.shown.out_of_date
    assert compared.compare().shown.run.results == run.results
    compared.click(compared.place(other.print, PRINT), PRINT)
    compared.click(compared.place(wrong.mark))
    assert len(compared.case.comparison(*compared.session.both()).pairs) == 1
    table, before = compared.sidebar.pairs.table, compared.minutiae()
    compared.click_row(table, ["agrees" in row[-1] for row in texts(table)].index(True))
    compared.keys("Del")
    assert compared.case.comparison(*compared.session.both()).pairs == ()
    assert compared.minutiae() == before


def test_the_twin_cursor_and_linked_views_find_the_counterpart(compared):
    pair = compared.shown.result.matching[0]
    here, there = compared.place(pair.mark), compared.place(pair.print, PRINT)
    QTest.mouseMove(compared.canvas(), compared.on_screen(here))
    compared.wait(lambda: compared.canvas(PRINT).twin_cursor)
    assert compared.canvas(PRINT).twin_cursor == pytest.approx(there, abs=6)
    compared.keys("L")
    compared.scroll(there, 2, PRINT)
    zoom = compared.canvas(PRINT).viewport.zoom
    assert compared.canvas().viewport.zoom == pytest.approx(zoom)
    for each in compared.shown.result.matching:
        mark = compared.on_screen(compared.place(each.mark))
        print = compared.on_screen(compared.place(each.print, PRINT), PRINT)
        assert (mark - print).manhattanLength() < 20 * zoom
    turned = compared.canvas().viewport.rotation
    compared.session.edit(edits.set_adjustments, compared.item().id, Adjustments(rotation=5))
    assert compared.canvas().viewport.rotation == turned
    compared.keys("L")
    assert compared.canvas().viewport.rotation == 5


def test_blend_and_flicker_lay_the_marks_ridges_on_the_prints(compared):
    compared.keys("O")
    canvas = compared.canvas(PRINT)
    middle = compared.shown.result.alignment.to_print(places(compared.minutiae()).mean(0))
    x, y = compared.on_screen(middle, PRINT).toTuple()
    patch = np.s_[y - 40 : y + 40, x - 40 : x + 40, 0]
    print = pixels(canvas)[patch]
    QTest.keyClick(compared.window.stage.overlay.blend, Qt.Key.Key_End)
    compared.rest()
    mark = pixels(canvas)[patch]
    assert np.abs(mark - print).mean() > 10
    assert np.corrcoef(mark.ravel(), print.ravel())[0, 1] > 0.6
    compared.command("flicker")
    for opacity in (0.0, 1.0, 0.0):
        compared.wait(lambda opacity=opacity: canvas.scene.laid_opacity == opacity)
    compared.session.edit(edits.add_item, PRINT, compared.case.impression(compared.item(PRINT).id))
    assert compared.window.stage.overlay.blend.value() == 0
    assert not compared.window.commands["flicker"].isChecked()


def test_two_own_pairs_link_the_views_and_blend_with_no_model_run(compared, synthetic):
    first, *_, third, second = compared.shown.result.matching
    by_hand = compared.enter(synthetic)
    commands, blend = by_hand.window.commands, by_hand.window.stage.overlay.blend
    by_hand.keys("P")
    for pair in (first, second):
        assert not (commands["link_views"].isEnabled() or blend.isEnabled())
        by_hand.click(by_hand.place(pair.mark))
        by_hand.click(by_hand.place(pair.print, PRINT), PRINT)
    by_hand.keys("L", "K")
    mark = by_hand.on_screen(by_hand.place(third.mark))
    print = by_hand.on_screen(by_hand.place(third.print, PRINT), PRINT)
    assert (mark - print).manhattanLength() < 20 * by_hand.canvas().viewport.zoom
    by_hand.wait(lambda: by_hand.canvas(PRINT).scene.laid_image)
    assert not by_hand.case.runs


def test_compare_zooms_to_the_pairs_and_a_non_mate_leaves_the_print_in_view(demo, kernels):
    whole = demo.canvas(PRINT).viewport
    demo.compare()
    assert demo.canvas(PRINT).viewport.zoom > 1.15 * whole.zoom
    for pair in demo.shown.result.matching:
        assert (
            demo.canvas(PRINT).rect().contains(demo.on_screen(demo.place(pair.print, PRINT), PRINT))
        )
    demo.keys("L")
    mate, random = demo.case.impression(demo.item(PRINT).id), np.random.default_rng(2)
    stranger = [replace(m, angle=random.uniform(0, 360)) for m in mate.minutiae[::2]]
    demo.session.edit(edits.add_item, PRINT, replace(mate, minutiae=stranger))
    assert demo.compare().shown.result.log10_lr < 0
    assert not demo.window.commands["link_views"].isChecked()
    viewport = demo.canvas(PRINT).viewport
    assert viewport.shows(viewport.to_screen(places(stranger))).all()
