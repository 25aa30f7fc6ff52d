"""What release 1.1.0 wrote with its shipped parameters and calibrations stays usable."""

import json
import shutil
from pathlib import Path

import pytest
from pypdf import PdfReader

import fpstation
from fpstation.case import CaseFile, edits, read_case
from fpstation.cli.main import main

FOLDER = Path(__file__).with_name("release-1.1.0")
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


def copied(name, folder):
    return shutil.copyfile(FOLDER / f"{name}.fpcase", folder / f"{name}.fpcase")


@pytest.mark.parametrize("name", ["ridges", "search", "verified"])
def test_a_case_verifies_is_reported_and_can_be_edited(name, tmp_path, capsys):
    path = copied(name, tmp_path)
    assert main(["verify", str(path)]) == 0
    out = capsys.readouterr().out
    assert out.count("is reproduced") == (2 if name in EXPECTED["figures"] else 0)
    assert "not identical" not in out
    assert main(["report", str(path)]) == 0
    assert f"SYNTHETIC {name}" in PdfReader(path.with_suffix(".pdf")).pages[0].extract_text()
    assert path.read_bytes() == (FOLDER / path.name).read_bytes()
    with CaseFile.open(path) as file:
        old = file.case
        file.apply(edits.set_ppi(old, old.marks[0].id, 510))
    new = read_case(path)
    assert new == file.case
    assert new.trail[: len(old.trail)] == old.trail


@pytest.mark.parametrize("model, name", [("elastic", "search"), ("ridges", "ridges")])
def test_the_parameter_and_calibration_files_keep_their_digests_and_their_figures(model, name):
    parameters = fpstation.load_parameters(FOLDER / f"{model}-parameters.json")
    calibration = fpstation.load_calibration(FOLDER / f"{model}-calibration.json")
    digests = {"parameters": parameters.digest(), "calibration": calibration.digest}
    assert digests == EXPECTED[model]
    case = read_case(FOLDER / f"{name}.fpcase")
    options = {"seed": 1, "revision": 2, "parameters": parameters, "calibration": calibration}
    then = fpstation.compare(*case.impressions(case.runs[1].inputs), **options)
    figures = [then.log10_lr, then.calibrated_log10_lr]
    assert figures == pytest.approx(EXPECTED["figures"][name], abs=1e-6)
