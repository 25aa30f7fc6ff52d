"""Signed reports, and `verify --report`."""

import io
import shutil
import sqlite3
import subprocess
from contextlib import closing
from dataclasses import replace

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from pypdf import PdfReader, PdfWriter

from fpstation.case import (
    Case,
    CaseFile,
    Conclusion,
    Grounds,
    Role,
    Verdict,
    edits,
    read_case,
    write_new_case,
)
from fpstation.case.progress import unfinished
from fpstation.case.trail import ORIGIN, link
from fpstation.cli.main import main
from fpstation.core import InputError
from fpstation.core.analysis import MarkValue
from fpstation.formats.images.decoder import decode
from fpstation.report.case import write_report
from fpstation.report.signing import SigningKey
from fpstation.report.typesetting import typeset
from tests.case.samples import added, finger
from tests.report.certificates import PASSPHRASE, write_certificate


def small_case(reference="REF-1"):
    case = Case().after(edits.set_details(Case(), reference=reference))
    case, _ = added(case, Role.MARK, finger(0, 8, label="door"))
    case, _ = added(case, Role.PRINT, finger(1, 8, label="thumb"))
    return case.after(edits.remark("Received sealed"))


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder, case = tmp_path_factory.mktemp("signed"), small_case()
    write_new_case(folder / "case.fpcase", case)
    write_certificate(folder / "lab.p12", key=rsa.generate_private_key(65537, 2048))
    write_report(case, folder / "signed.pdf", key=SigningKey(folder / "lab.p12", PASSPHRASE))
    write_report(case, folder / "unsigned.pdf")
    curve = SigningKey(write_certificate(folder / "curve.p12"), PASSPHRASE)
    (folder / "curve.pdf").write_bytes(curve.sign((folder / "unsigned.pdf").read_bytes()))
    return folder


@pytest.fixture
def here(made, tmp_path, monkeypatch):
    shutil.copytree(made, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FPSTATION_PASSPHRASE", PASSPHRASE)
    return tmp_path


@pytest.fixture
def run(here, capsys):
    def run(words):
        status = main(words.split())
        return status, "".join(capsys.readouterr())

    return run


def test_the_signer_is_named_and_later_entries_are_counted(run):
    with CaseFile.open("case.fpcase") as file:
        file.apply(edits.remark("One"))
        file.apply(edits.remark("Two"))
    status, said = run("verify case.fpcase --report signed.pdf")
    assert status == 0
    assert "Signer: CN=Test Laboratory,O=Tests" in said and "2 entries came later" in said
    assert "Anyone can make a certificate" in said and "identity was not checked" in said


def test_a_namesake_is_told_from_the_laboratory(run, here):
    write_certificate(here / "namesake.p12")
    assert run("verify case.fpcase --report signed.pdf --certificate lab.pem")[0] == 0
    status, said = run("verify case.fpcase --report signed.pdf --certificate namesake.pem")
    assert status == 1 and "not the one that you gave" in said


@pytest.mark.parametrize("report", ["signed.pdf", "unsigned.pdf"])
def test_a_case_rewritten_with_all_its_hashes_is_exposed(run, report):
    true_head = read_case("case.fpcase").head
    with closing(sqlite3.connect("case.fpcase")) as database, database:
        for (name,) in database.execute(
            "SELECT name FROM sqlite_master WHERE type = 'trigger'"
        ).fetchall():
            database.execute(f"DROP TRIGGER {name}")
        head = ORIGIN
        for number, body in database.execute("SELECT number, body FROM trail").fetchall():
            body = body.replace("Received sealed", "Received open")
            head = link(head, body)
            database.execute(
                "UPDATE trail SET body = ?, hash = ? WHERE number = ?", (body, head, number)
            )
        database.execute("UPDATE state SET value = replace(value, ?, ?)", (true_head, head))
    assert read_case("case.fpcase").trail[-1].text == "Received open"
    assert run("verify case.fpcase")[0] == 0
    status, said = run(f"verify case.fpcase --report {report}")
    assert status == 1 and "has been rewritten" in said and "Record: intact" not in said


def test_an_earlier_copy_and_another_case_are_exposed(run, here):
    shutil.copy("case.fpcase", "earlier.fpcase")
    with CaseFile.open("case.fpcase") as file:
        file.apply(edits.remark("Later"))
    assert run("report case.fpcase --whole-case --sign lab.p12")[0] == 0
    assert run("verify case.fpcase --report case.pdf --certificate lab.pem")[0] == 0
    status, said = run("verify earlier.fpcase --report case.pdf")
    assert status == 1 and "an earlier copy" in said
    write_new_case("other.fpcase", small_case("REF-2"))
    status, said = run("verify other.fpcase --report signed.pdf")
    assert status == 1 and "another case" in said


def without_its_first_page(pdf):
    writer = PdfWriter(io.BytesIO(pdf), incremental=True)
    writer.remove_page(0)
    writer.write(changed := io.BytesIO())
    return changed.getvalue()


ALTERATIONS = {
    "a changed letter": lambda pdf: pdf.replace(b"REF-1", b"REF-9"),
    "an appended revision": without_its_first_page,
    "appended bytes": lambda pdf: pdf + b"% more\n",
    "cut short": lambda pdf: pdf[:-300],
}


@pytest.mark.parametrize("how", ALTERATIONS)
def test_an_altered_report_fails(run, here, how):
    (here / "altered.pdf").write_bytes(ALTERATIONS[how]((here / "signed.pdf").read_bytes()))
    status, said = run("verify case.fpcase --report altered.pdf")
    assert status == 1 and "NOT as it was signed" in said


def test_an_unsigned_report_is_called_so_and_fails_where_a_signer_is_expected(run):
    status, said = run("verify case.fpcase --report unsigned.pdf")
    assert status == 0 and "NOT signed; the case holds" in said
    assert run("verify case.fpcase --report unsigned.pdf --certificate lab.pem")[0] == 1


def test_the_hash_that_earlier_releases_only_printed_is_read(run, here):
    case = read_case("case.fpcase")
    page = (
        f"so a case file that holds the hash below at entry {len(case.trail)} has the history "
        f"listed here. Times and logins are not independently attested.\n\n{case.head}\n\n2026"
    )
    (here / "old.pdf").write_bytes(typeset("old.typ", {}, {"old.typ": page.encode()}))
    assert run("verify case.fpcase --report old.pdf")[0] == 0
    write_new_case("other.fpcase", small_case("REF-2"))
    assert run("verify other.fpcase --report old.pdf")[0] == 1


def test_what_is_no_report_or_no_certificate_is_bad_input(run, here):
    (here / "letter.pdf").write_bytes(typeset("a.typ", {}, {"a.typ": b"A letter"}))
    for flags, cause in {
        "--report letter.pdf": "states no audit trail",
        "--report lab.pem": "not a PDF",
        "--report missing.pdf": "cannot be read",
        "--report signed.pdf --certificate lab.p12": "not a certificate",
        "--certificate lab.pem": "needs --report",
    }.items():
        status, said = run(f"verify case.fpcase {flags}")
        assert status == 2 and cause in said


def test_a_report_has_its_history_in_its_keywords_and_is_not_taken_for_a_scan(made):
    report = (made / "signed.pdf").read_bytes()
    assert PdfReader(io.BytesIO(report)).metadata.keywords.startswith("fpstation-trail:")
    with pytest.raises(InputError, match="a report of fpstation's"):
        decode(report)


@pytest.mark.skipif(not shutil.which("pdfsig"), reason="needs poppler's pdfsig")
@pytest.mark.parametrize("report", ["signed.pdf", "curve.pdf"])
def test_poppler_accepts_the_signature(made, report):
    command = ["pdfsig", "-nocert", str(made / report)]
    said = subprocess.run(command, capture_output=True, text=True).stdout
    for expected in ("Signature is Valid", "Total document signed", "ETSI.CAdES.detached"):
        assert expected in said


def test_signing_keeps_what_pdf_a_asks_for(made):
    signed, plain = (PdfReader(made / name) for name in ("curve.pdf", "unsigned.pdf"))
    assert signed.root_object["/Metadata"].get_data() == plain.root_object["/Metadata"].get_data()
    assert signed.metadata == plain.metadata
    xmp = signed.xmp_metadata
    assert (xmp.pdfaid_part, xmp.pdfaid_conformance) == ("2", "B")
    assert signed.pdf_header == "%PDF-1.7" and "/Version" not in signed.root_object
    assert "/OutputIntents" in signed.root_object and "/ID" in signed.trailer
    assert "/Filter" not in signed.root_object["/Metadata"]
    assert "/NeedAppearances" not in signed.root_object["/AcroForm"]
    (field,) = (each.get_object() for each in signed.root_object["/AcroForm"]["/Fields"])
    printed, hidden = 4, 1 | 2 | 32 | 256
    assert field["/F"] & printed and not field["/F"] & hidden and list(field["/Rect"]) == [0] * 4
    assert signed.pages[0].extract_text() == plain.pages[0].extract_text()


ONLY_ENCRYPTS = x509.KeyUsage(False, False, True, *[False] * 6)
UNFIT = {
    "expired on": {"days": (-30, -1)},
    "not valid until": {"days": (2, 30)},
    "no private key": {"with_key": False},
    "key usage": {"extension": ONLY_ENCRYPTS},
    "other purposes": {"extension": x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.SERVER_AUTH])},
    "224 bits": {"key": ec.generate_private_key(ec.SECP224R1())},
}


@pytest.mark.parametrize("cause", UNFIT)
def test_an_unfit_certificate_leaves_no_report(run, here, cause):
    write_certificate(here / "unfit.p12", **UNFIT[cause])
    status, said = run("report case.fpcase --sign unfit.p12")
    assert status == 2 and cause in said and not (here / "case.pdf").exists()


def test_a_wrong_file_leaves_no_report_and_the_key_is_not_written_over(run, here):
    for flags, cause in {
        "--sign lab.pem": "bare certificate",
        "--sign signed.pdf": "not a PKCS#12 file",
        "--sign lab.p12 --out lab.p12": "the signing certificate",
        "--sign lab.p12 --chart case.pdf": "not a chart",
    }.items():
        status, said = run(f"report case.fpcase {flags}")
        assert status == 2 and cause in said and not (here / "case.pdf").exists()


def test_the_passphrase_can_come_from_standard_input(run, here, monkeypatch):
    monkeypatch.delenv("FPSTATION_PASSPHRASE")
    monkeypatch.setattr("sys.stdin", io.StringIO(f"wrong\n{PASSPHRASE}\n"))
    status, said = run("report case.fpcase --sign curve.p12")
    assert status == 2 and "passphrase is wrong" in said and not (here / "case.pdf").exists()
    status, said = run("report case.fpcase --sign curve.p12")
    assert (
        status == 0 and "Not yet analysed: “door”" in said and "Not yet concluded: “door”" in said
    )
    assert run("verify case.fpcase --report case.pdf --certificate curve.pem")[0] == 0


def test_only_marks_with_work_left_are_named():
    case, smear = added(small_case(), Role.MARK, finger(2, 8, label="smear"))
    door, print = case.marks[0].id, case.prints[0].id
    assert unfinished(case, most_named=1)[0] == "Not yet analysed: “door” and 1 more."
    for mark, value in ((door, MarkValue.OF_VALUE), (smear, MarkValue.NO_VALUE)):
        analysis = replace(case.items[mark].analysis, value=value)
        case = case.after(edits.set_analysis(case, mark, analysis))
    assert unfinished(case) == ("Not yet concluded: “door”.",)
    assert unfinished(case, (door, print)) == ("Not yet concluded: “door” against “thumb”.",)
    assert unfinished(case, (smear, print)) == ()
    excluded = Conclusion(Verdict.EXCLUSION, "E", grounds=Grounds(pattern="a whorl, not a loop"))
    case = case.after(edits.set_conclusion(case, door, print, excluded))
    assert unfinished(case) == unfinished(case, (door, print)) == ()
