"""What release 1.0.0 wrote with its shipped parameters and calibration stays usable."""

import json
import shutil
from pathlib import Path

import pytest
from pypdf import PdfReader

import fpstation
from fpstation.case import CaseFile, edits, read_case
from fpstation.cli.main import main

FOLDER = Path(__file__).with_name("release-1.0.0")
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


@pytest.fixture(params=list(EXPECTED["figures"]))
def path(request, tmp_path):
    name = f"{request.param}.fpcase"
    return shutil.copyfile(FOLDER / name, tmp_path / name)


def test_a_case_verifies_with_the_very_same_figures(path, capsys):
    assert main(["verify", str(path)]) == 0
    out = capsys.readouterr().out
    assert (out.count("is reproduced"), "not identical" in out) == (2, False)
    assert "follows from its calibration" in out


def test_a_case_is_reported(path):
    assert main(["report", str(path)]) == 0
    assert f"SYNTHETIC {path.stem}" in PdfReader(path.with_suffix(".pdf")).pages[0].extract_text()
    assert path.read_bytes() == (FOLDER / path.name).read_bytes()


def test_a_case_can_be_edited_and_keeps_its_hashes(path):
    with CaseFile.open(path) as file:
        old = file.case
        assert old.runs[1].result.log10_lr == EXPECTED["figures"][path.stem][0]
        file.apply(edits.delete_features(old, old.marks[0].id, old.marks[0].ids[:1]))
    new = read_case(path)
    assert new == file.case
    assert new.trail[:-2] == old.trail
    assert new.out_of_date(new.runs[1])


def test_the_parameter_and_calibration_files_keep_their_digests_and_their_figures(path):
    parameters = fpstation.load_parameters(FOLDER / "parameters.json")
    calibration = fpstation.load_calibration(FOLDER / "calibration.json")
    assert parameters.digest() == EXPECTED["parameters"]
    assert calibration.digest == EXPECTED["calibration"]
    case = read_case(path)
    pair, options = case.impressions(case.runs[1].inputs), {"seed": 1, "parameters": parameters}
    then = fpstation.compare(*pair, calibration=calibration, revision=1, **options)
    figures = [then.log10_lr, then.calibrated_log10_lr]
    assert figures == pytest.approx(EXPECTED["figures"][path.stem], abs=1e-6)
    now = fpstation.compare(*pair, calibration=calibration, **options)
    assert now.calibrated.digest == calibration.digest
