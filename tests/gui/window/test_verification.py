"""Conclusions, the cautions on the card, blind verification, and the reports of a whole case."""

import sqlite3
from contextlib import closing
from dataclasses import replace

from PIL import Image
from pypdf import PdfReader

from fpstation.case import Conclusion, Verdict, edits, read_case
from tests.gui.window.examiner import MARK, PRINT, choosing, pick, push, retype, texts


def test_a_blind_verification_goes_out_and_comes_back_with_its_differences(
    compared, launch, tmp_path
):
    both, marked = compared.session.both(), compared.minutiae()
    compared.session.edit(edits.set_details, examiner="Examiner 4")
    compared.session.edit(edits.set_conclusion, *both, Conclusion(Verdict.IDENTIFICATION))
    compared.command("blind_export", choosing(tmp_path / "blind"))
    compared.rest()
    compared._watch.stop()
    verifier = launch()
    verifier.drop(MARK, tmp_path / "blind.fpcase")
    assert verifier.minutiae() == verifier.minutiae(PRINT) == [] and verifier.shown is None
    verifier.keys("M")
    for place in ((marked[0].x, marked[0].y), (marked[1].x, marked[1].y), (20, 320)):
        verifier.drag(place, (160, 10))
    verifier.session.edit(edits.set_details, examiner="examiner 4")
    verifier.tab("Conclusion")
    boxes = verifier.sidebar.conclusions
    assert boxes.examiner.person.text() == "Verifier" and not boxes.verifier.isVisible()
    pick(boxes.examiner.verdict, "Inconclusive")
    verifier.leave()
    compared._watch.start()

    def read(dialog):
        assert "1 different" in dialog.summary.text()
        assert texts(dialog.conclusions)[0][2:] == ["✕ identification", "✕ inconclusive"]
        assert texts(dialog.marks)[0][4:] == ["2", str(len(marked) - 2), "1"]
        assert len(dialog.canvas.scene.proposals) == 1
        push(dialog, "Verifier’s Audit Trail…")
        push(dialog, "Close")

    compared.command("blind_import", choosing(tmp_path / "blind.fpcase"), read, "Close")
    compared.wait(lambda: not compared.answers)
    compared.rest()
    forms = compared.sidebar.conclusions
    assert forms.returned.text() == "Verifier examiner 4: inconclusive (blind)."
    for words in ("A verifier differs: inconclusive", "one name"):
        assert words in compared.amber()
    assert "one login" in compared.details() and compared.card.cautions.more.isVisible()


def test_the_window_records_changes_with_the_print_in_view(demo):
    demo.keys(".", "Del", ".", "Del")
    demo.rest()
    assert "2 minutiae changed with the print in view" in demo.amber()


def test_checking_a_prints_minutia_shows_and_leaves_the_result_standing(demo, kernels):
    print, panel = demo.item(PRINT), demo.sidebar.minutiae
    unchecked = [replace(m, unchecked=True, confidence="yellow") for m in demo.minutiae(PRINT)]
    impression = replace(demo.case.impression(print.id), minutiae=unchecked)
    demo.session.edit(edits.add_item, PRINT, impression)
    first, second, third, *_ = demo.compare().shown.result.matching
    demo.click(demo.place(first.print, PRINT), PRINT)
    assert "unchecked" in panel.about.text()
    demo.keys("2")
    assert "unchecked" not in panel.about.text()
    panel.table.model().setData(panel.table.model().index(second.print, 2), "green")
    demo.keys("Esc", "P")
    demo.click(demo.place(third.mark))
    demo.click(demo.place(third.print, PRINT), PRINT)
    assert panel.about.text().startswith(f"{len(unchecked) - 3} unchecked")
    assert not demo.shown.out_of_date and not demo.amber()


def test_a_person_is_excluded_as_a_whole(whole):
    forms = whole.sidebar.conclusions
    whole.tab("Conclusion")
    pick(forms.scope, "About all of the subject’s prints")
    pick(forms.examiner.verdict, "Exclusion")
    whole.command("overview")
    whole.rest()
    assert texts(whole.window.overview.table)[0][1] == "Exclusion, to do: verify"


def test_the_card_tells_of_an_earlier_result_and_a_conflicting_conclusion(compared):
    assert not compared.card.cautions.isVisible(), "a clear mate has nothing amber"
    both, print = compared.session.both(), compared.item(PRINT)
    compared.session.edit(edits.set_conclusion, *both, Conclusion(Verdict.IDENTIFICATION))
    compared.session.edit(edits.delete_features, print.id, [p for p, _ in compared.shown.matching])
    said = compared.compare().amber()
    for words in ("earlier result", "edited after a result", "conflicts with the figure"):
        assert words in said


def test_a_whole_case_is_reported_with_no_run(whole, kernels, tmp_path):
    def everything(dialog):
        pick(dialog.scope, "The whole case")
        assert "Not yet concluded: “Mark 1” and “Mark 2”" in dialog.unfinished.text()
        retype(dialog.fields["examiner"], "Examiner 4")
        push(dialog, "Export…")

    whole.command("report", everything, choosing(tmp_path / "all"))
    whole.rest()
    text = PdfReader(tmp_path / "all.pdf").pages[0].extract_text()
    assert all(f"Mark {number}" in text for number in (1, 2, 3)) and not whole.case.runs


def test_the_chart_is_exported_as_an_image(compared, tmp_path):
    compared.command("chart", "Save and Export…", choosing(tmp_path / "chart"))
    compared.rest()
    with Image.open(tmp_path / "chart.png") as chart:
        assert chart.width > 1000
    assert "chart.png" in compared.case.trail[-1].text


def test_edits_wait_for_a_reader_and_are_written_when_it_leaves(demo, tmp_path):
    demo.command("save_as", choosing(tmp_path / "a.fpcase"))
    demo.rest()
    count = len(demo.minutiae())
    with closing(sqlite3.connect(tmp_path / "a.fpcase", isolation_level=None)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM sqlite_master").fetchall()
        demo.keys(".", "Del", ".", "Del")
        assert len(demo.minutiae()) == count - 2 and demo.session.file.unsaved == 2
        assert not demo.window.banner.isVisible()
        demo.wait(demo.window.banner.isVisible)
    demo.wait(lambda: not demo.window.banner.isVisible())
    assert len(read_case(tmp_path / "a.fpcase").marks[0].minutiae) == count - 2
