"""Exporting a signed report from the window."""

from fpstation.case.records import sha256
from fpstation.report.checking import check_report
from tests.gui.window.examiner import choosing, push
from tests.report.certificates import PASSPHRASE, write_certificate


def test_a_report_is_signed_and_only_the_certificates_path_is_kept(demo, tmp_path):
    certificate, seen = write_certificate(tmp_path / "lab.p12"), {}

    def sign(dialog):
        seen["unfinished"] = dialog.unfinished.isVisible() and dialog.unfinished.text()
        dialog.sign.setChecked(True)
        dialog.certificate.line.setText(str(certificate))
        dialog.passphrase.setText("wrong")
        push(dialog, "Export…")
        seen["refusal"] = dialog.refusal.isVisible() and dialog.refusal.text()
        dialog.passphrase.setText(PASSPHRASE)
        push(dialog, "Export…")

    demo.command("report", sign, choosing(path := tmp_path / "signed.pdf"))
    demo.rest()
    assert f"Not yet concluded: “{demo.case.marks[0].label}”" in seen["unfinished"]
    assert "the passphrase is wrong" in seen["refusal"]
    assert demo.case.trail[-1].text.endswith(sha256(path.read_bytes()))
    checked = check_report(path, demo.case.trail, certificate.with_suffix(".pem"))
    assert checked.passed and "this very file" in checked.lines[-1].text
    stored = demo.state.preferences.path().read_text(encoding="utf-8")
    assert certificate.name in stored and PASSPHRASE not in stored
