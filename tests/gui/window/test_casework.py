import sqlite3
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit, QTableView

from fpstation.case import CaseFile, Conclusion, Verdict, read_case
from fpstation.case.storage import database
from fpstation.gui.controls.commands.items import grouped
from tests.gui.window.examiner import LEFT, MARK, PRINT, choosing, pick, push, retype, texts


def test_the_first_screen_guides_and_leads_to_the_demo(empty):
    assert empty.pane(MARK).empty.isVisible() and empty.pane(PRINT).empty.isVisible()
    assert not empty.window.commands["compare"].isEnabled()
    push(empty.window, "Try the demo")
    empty.rest()
    assert empty.window.commands["compare"].isEnabled()
    assert "Compare" in empty.card.advice.text()
    assert empty.window.close(), "an untouched demo closes without a question"


def test_dropped_files_join_or_become_further_items(empty, files):
    empty.drop(MARK, files / "mark.csv")
    assert empty.canvas().scene.image is None and len(empty.minutiae()) > 10
    assert empty.pane().header.resolution.text() == "500 ppi?"
    count = len(empty.minutiae())
    empty.drop(MARK, files / "mark.png", answers=["Join"])
    assert (len(empty.case.marks), len(empty.minutiae())) == (1, count)
    assert empty.canvas().scene.image is not None
    empty.drop(PRINT, *sorted(files.iterdir()))
    empty.wait(lambda: len(empty.case.prints) == 2)
    assert all(item.picture and item.minutiae for item in empty.case.prints)
    QTest.keyClick(empty.pane(PRINT).header.chooser, Qt.Key.Key_Up)
    assert len(empty.canvas(PRINT).scene.impression.minutiae) == count


def test_files_are_grouped_by_name():
    def groups(*names):
        return [[path.name for path in group] for group in grouped(list(map(Path, names)))]

    assert groups("b.csv", "a.PNG") == [["a.PNG", "b.csv"]]
    assert groups("a.csv", "b.tif", "a.tif", "c.an2") == [["a.tif", "a.csv"], ["b.tif"], ["c.an2"]]


def test_a_bad_file_gets_a_message_and_changes_nothing(demo, tmp_path):
    before = demo.case
    (tmp_path / "bad.csv").write_text("x,y,angle,type\n1,2,north,ending\n")
    demo.drop(MARK, tmp_path / "bad.csv")
    assert "bad.csv" in demo.message()
    assert demo.case is before


def test_changes_after_the_lock_are_flagged(empty, files):
    empty.drop(MARK, files / "mark.png", files / "mark.csv")
    empty.answers.append("Lock")
    QTest.mouseClick(empty.pane().header.lock, LEFT)
    assert not empty.case.locks[empty.item().id].print_seen
    assert empty.pane().header.lock.text() == "locked"
    deleted = empty.minutiae()[-1]
    empty.click(empty.place(-1))
    empty.keys("Del")
    empty.drag(empty.place(2), empty.place(2) + 10)
    assert (empty.canvas().scene.flagged, empty.canvas().scene.removed) == ({2}, (deleted,))
    assert empty.pane().header.lock.text() == "changed"
    assert texts(empty.sidebar.minutiae.table)[2][0] == "⚑ 3"
    empty.command("lock")
    assert "2 changes" in empty.message()


def test_conclusions_are_peoples_own_and_belong_to_one_comparison(compared, files):
    both, forms = compared.session.both(), compared.sidebar.conclusions
    assert compared.case.comparison(*both).conclusion is None
    compared.tab("Case")
    retype(compared.sidebar.case.fields["examiner"], "A")
    compared.keys("Return")
    compared.tab("Conclusion")
    pick(forms.examiner.verdict, "Inconclusive")
    QTest.keyClick(forms.examiner.verdict, Qt.Key.Key_End)
    pick(forms.verifier.verdict, "Exclusion")
    retype(forms.verifier.remarks, "Still being typed")
    compared.drop(PRINT, files / "mark.csv")
    stated = compared.case.comparison(*both)
    assert stated.conclusion == Conclusion(Verdict.INCONCLUSIVE, "A")
    assert stated.verification == Conclusion(Verdict.EXCLUSION, "", "Still being typed")
    assert (forms.examiner.verdict.currentIndex(), forms.verifier.remarks.toPlainText()) == (0, "")


def test_a_saved_case_reopens_from_the_recent_ones_with_its_result(compared, launch, tmp_path):
    figure = compared.card.raw.text()
    compared.keys("Ctrl+S", answers=[choosing(tmp_path / "burglary")])
    compared.rest()
    compared.tab("Case")
    retype(compared.sidebar.case.fields["notes"], "Typed just before closing")
    assert compared.window.close()
    again = launch()
    push(again.window, "Open burglary")
    again.rest()
    assert again.window.windowTitle().startswith("burglary")
    assert again.case.details.notes == "Typed just before closing"
    assert again.card.raw.text() == figure
    again.command("show_chains")
    assert again.window.stage.links.links and again.window.chains.isVisible()


def test_leaving_an_untitled_case_asks_first(demo, tmp_path):
    demo.keys(".", "Del")
    kept, untitled = demo.minutiae(), demo.session.file.path
    demo.answers.append("Cancel")
    assert not demo.window.close()
    demo.keys("Ctrl+N", answers=["Save…", lambda dialog: dialog.reject()])
    assert demo.minutiae() == kept
    demo.keys("Ctrl+Q", answers=["Save…", choosing(tmp_path / "kept.fpcase")])
    demo.wait(lambda: not demo.window.isVisible())
    assert list(read_case(tmp_path / "kept.fpcase").marks[0].minutiae.values()) == kept
    assert not untitled.exists()


def test_discarding_deletes_and_an_interruption_keeps_an_untitled_case(demo, launch, synthetic):
    demo.keys(".", "Del")
    demo.keys("Ctrl+N", answers=["Discard"])
    assert (dict(demo.case.items), CaseFile.abandoned()) == ({}, [])
    demo.enter(synthetic).keys(".", "Del")
    kept = demo.minutiae()
    demo.window.leave_at_once()
    again = launch()
    push(again.window, f"Recover the unsaved case of {CaseFile.abandoned()[0].stem[:16]}")
    again.rest()
    assert again.minutiae() == kept


def test_save_as_proposes_a_free_name_and_refuses_that_of_another_case(demo, tmp_path):
    with CaseFile.new(demo.case) as other:
        other.save_as(taken := tmp_path / f"{demo.case.details.reference or 'case'}.fpcase")
    before, proposed = taken.read_bytes(), []

    def insist(dialog):
        proposed.extend(dialog.selectedFiles())
        choosing(taken)(dialog)

    demo.state.preferences.folder = str(tmp_path)
    demo.command("save_as", insist)
    assert "this is a case file" in demo.message()
    assert proposed == [str(taken.with_stem(f"{taken.stem} (2)"))]
    assert taken.read_bytes() == before and demo.session.file.untitled


def test_a_case_open_elsewhere_is_offered_as_a_copy(empty, synthetic, tmp_path):
    with CaseFile.new(synthetic) as elsewhere:
        elsewhere.save_as(tmp_path / "busy.fpcase")
        empty.drop(MARK, tmp_path / "busy.fpcase", answers=["Open a Copy"])
        empty.wait(empty.item)
    assert empty.session.file.untitled and len(empty.case.items) == 2


@pytest.mark.parametrize("content", [b"", b"not a case at all" * 100])
def test_a_file_that_is_no_case_leaves_the_open_one(demo, tmp_path, content):
    before = demo.case
    (tmp_path / "x.fpcase").write_bytes(content)
    demo.keys("Ctrl+O", answers=[choosing(tmp_path / "x.fpcase")])
    assert "x.fpcase" in demo.message()
    assert demo.case is before


def test_a_full_disk_shows_a_banner_and_loses_nothing(demo, tmp_path, monkeypatch):
    def full(*_):
        raise sqlite3.OperationalError("database or disk is full")

    demo.command("save_as", choosing(tmp_path / "a.fpcase"))
    demo.rest()
    count = len(demo.minutiae())
    with monkeypatch.context() as disk:
        disk.setattr(database, "insert", full)
        demo.keys(".", "Del")
        assert demo.window.banner.isVisible() and len(demo.minutiae()) == count - 1
        demo.answers.append("Cancel")
        assert not demo.window.close()
    push(demo.window.banner, "Try Again")
    assert not demo.window.banner.isVisible()
    assert demo.window.close()
    assert len(read_case(tmp_path / "a.fpcase").marks[0].minutiae) == count - 1


def test_an_item_is_renamed_and_removed_and_the_trail_tells(demo):
    def rename(dialog):
        retype(dialog.findChild(QLineEdit), "Glass <1>")
        push(dialog, "OK")

    def read(dialog):
        entries = [row[-1] for row in texts(dialog.findChild(QTableView))]
        assert entries[:2] == ["Undo: Remove mark “Glass <1>”", "Remove mark “Glass <1>”"]
        push(dialog, "Close")

    demo.command("describe", rename)
    demo.command("remove")
    assert demo.pane().empty.isVisible()
    demo.keys("Ctrl+Z")
    assert demo.pane().header.chooser.currentText() == "Glass <1>"
    demo.command("trail", read)


def test_no_export_replaces_an_imported_file_or_a_case(empty, files, tmp_path):
    def as_csv(dialog):
        empty.wait(dialog.save.isEnabled)
        dialog.save.click()

    original = (files / "mark.csv").read_bytes()
    (tmp_path / "mark.csv").write_bytes(original)
    empty.drop(MARK, tmp_path / "mark.csv")
    empty.command("save_as", choosing(tmp_path / "a.fpcase"))
    empty.rest()
    for name, cause in (("mark.csv", "imported into the case"), ("a.fpcase", "a case file")):
        empty.command("export", as_csv, choosing(tmp_path / name))
        assert cause in empty.message()
    assert (tmp_path / "mark.csv").read_bytes() == original
    (own := tmp_path / "own.csv").write_text("mine")
    for answer, kept in (("Cancel", True), ("Replace", False)):
        empty.command("export", as_csv, choosing(own), answer)
        assert (own.read_text() == "mine") is kept


@pytest.mark.parametrize(("name", "marks"), [("another.png", 2), ("mark.png", 1)])
def test_join_is_the_default_only_for_a_file_of_the_same_name(empty, files, tmp_path, name, marks):
    (tmp_path / name).write_bytes((files / "mark.png").read_bytes())
    empty.drop(MARK, files / "mark.csv")
    empty.drop(MARK, tmp_path / name, answers=[lambda box: box.defaultButton().click()])
    assert len(empty.case.marks) == marks
