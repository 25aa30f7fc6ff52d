import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QMessageBox, QTableWidget

import fpstation
from fpstation.gui.validation.dialog import ValidationDialog
from tests.validation.known_source import make_fingers, write_list

LONG = 300_000  # the kernels may have to be compiled


@pytest.fixture
def dialog(qtbot, tmp_path):
    dialog = ValidationDialog()
    qtbot.addWidget(dialog)
    dialog.show()
    assert not dialog.start.isEnabled()
    pairs = write_list(tmp_path / "pairs.csv", make_fingers(tmp_path, 6))
    dialog.form.pairs.line.setText(str(pairs))
    yield dialog
    dialog.shut_down()


def click(qtbot, button):
    assert button.isVisible()
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton)


def wait(qtbot, dialog):
    qtbot.waitUntil(lambda: not dialog.running, timeout=LONG)


def test_from_a_list_to_a_calibration_in_use(qtbot, dialog, tmp_path, monkeypatch):
    qtbot.keyClicks(dialog.form.label, "Our ink cards")
    click(qtbot, dialog.start)
    assert not dialog.form.isEnabled()
    wait(qtbot, dialog)
    table = dialog.pages.currentWidget().tabs.widget(0).findChild(QTableWidget)
    cllr = dialog.validation.assessment.overall.figures["raw"]["cllr"].value
    assert table.item(2, 1).text().startswith(f"{cllr:.3f}")

    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url) or True)
    click(qtbot, dialog.report)
    assert opened[0].toLocalFile() == str(tmp_path / "pairs-validation" / "validation.pdf")
    with qtbot.waitSignal(dialog.calibration_chosen) as chosen:
        click(qtbot, dialog.use)
    assert fpstation.load_calibration(chosen.args[0]).label == "Our ink cards"


def test_earlier_results_are_not_replaced_unasked(qtbot, dialog, tmp_path, monkeypatch):
    (tmp_path / "calibration.json").write_text("in use")
    dialog.form.folder.line.setText(str(tmp_path))
    monkeypatch.setattr(QMessageBox, "question", lambda *_, **__: QMessageBox.StandardButton.No)
    click(qtbot, dialog.start)
    assert not dialog.running
    assert (tmp_path / "calibration.json").read_text() == "in use"


def test_stop_and_close_end_the_run(qtbot, dialog):
    click(qtbot, dialog.start)
    click(qtbot, dialog.stop)
    wait(qtbot, dialog)
    assert dialog.status.text().startswith("Stopped")
    click(qtbot, dialog.start)
    dialog.close()
    wait(qtbot, dialog)
    assert not dialog.isVisible()
    assert dialog.validation is None


def test_errors_show_as_plain_text(qtbot, dialog, tmp_path):
    dialog.form.ppi.setText("fine")
    click(qtbot, dialog.start)
    assert "must be a number" in dialog.problem.text()
    dialog.form.ppi.clear()
    dialog.form.pairs.line.setText(str(tmp_path / "<b>absent.csv"))
    click(qtbot, dialog.start)
    wait(qtbot, dialog)
    assert "<b>absent.csv" in dialog.problem.text()
    assert dialog.problem.textFormat() == Qt.TextFormat.PlainText
    assert dialog.form.isEnabled()


def test_a_list_of_marks_meets_a_list_of_prints(qtbot, dialog, tmp_path):
    for role, field in (("mark", dialog.form.pairs), ("print", dialog.form.prints)):
        rows = [[f"{role[0]}{finger}.csv", f"f{finger}"] for finger in range(6)]
        field.line.setText(str(write_list(tmp_path / f"{role}s.csv", rows, [role, "finger"])))
    click(qtbot, dialog.start)
    wait(qtbot, dialog)
    assert dialog.validation.summary.rows == 6 * 6
    assert (tmp_path / "marks-validation" / "validation.pdf").is_file()


def test_a_trial_needs_its_cases_and_its_table(qtbot, dialog, tmp_path):
    form = dialog.form
    form.ppi.setText("left over")
    form.from_trial.click()
    assert not form.pairs.isVisible()
    form.truth.line.setText(str(tmp_path / "truth.csv"))
    assert not dialog.start.isEnabled()
    form.cases.line.setText(str(tmp_path))
    click(qtbot, dialog.start)
    wait(qtbot, dialog)
    assert "holds no case files" in dialog.problem.text()
