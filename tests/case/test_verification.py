import sys
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

from fpstation.case import Case, CaseFile, Role, edits, read_case
from fpstation.case.reproduction import judged
from fpstation.cli.main import main
from fpstation.core import InputError
from tests.case.samples import added, calibration, examined, finger, imported, mark_of, tamper


@pytest.fixture(scope="module")
def case():
    case, mark = added(Case(), Role.MARK, *imported(mark_of(finger(0))))
    case, print = added(case, Role.PRINT, *imported(finger(0), with_image=False))
    case = examined(case, mark, print, calibration(), seed=7)
    return case.after(edits.delete_features(case, mark, case.item(mark).ids[:2]))


@pytest.fixture
def verify(tmp_path, capsys):
    def verify(case, *statements, flags=()):
        with CaseFile.new(case) as file:
            file.flush()
        tamper(file.path, *statements)
        before = file.path.read_bytes()
        status = main(["verify", str(file.path), *flags])
        assert file.path.read_bytes() == before
        return status, capsys.readouterr().out

    return verify


def test_a_run_comes_back_whole(case):
    with CaseFile.new(case) as file:
        file.flush()
    run = read_case(file.path).runs[1]
    assert run == case.runs[1]
    assert [(r.model, r.settings.seed) for r in run.results] == [("elastic", 7), ("published", 7)]
    assert {"fpstation", "numba", "numpy"} <= run.versions.keys()
    for kept, made in zip(run.results[1].traces, case.runs[1].results[1].traces, strict=True):
        np.testing.assert_allclose(kept.values["sigma"], made.values["sigma"], rtol=1e-6)


def test_a_sound_case_verifies_on_the_inputs_of_its_runs(case, verify):
    status, out = verify(case, flags=["--trail"])
    assert status == 0
    assert out.count("is reproduced") == 2
    assert "is that of mark.png" in out
    assert "follows from its calibration" in out
    assert all(entry.hash in out for entry in case.trail)


@pytest.mark.parametrize(
    "statement, finding",
    [
        ("UPDATE trail SET body = replace(body, 'Add', 'Ad') WHERE number = 2", "Entry 2 of"),
        ("DELETE FROM trail WHERE number = 2", "Entry 2 of the audit trail is missing"),
        ("DELETE FROM trail WHERE number = 4", "stops at entry 3"),
        ("UPDATE state SET value = replace(value, 'ending', 'unknown')", "is not what the audit"),
        ("DELETE FROM state WHERE key = 'items/1'", "(items/1) is not what the audit trail"),
        ("UPDATE contents SET data = x'00' WHERE rowid = 1", "do not match their SHA-256"),
        ("DELETE FROM contents WHERE rowid = 1", "are missing"),
    ],
)
def test_an_alteration_is_found(case, verify, statement, finding):
    status, out = verify(case, statement)
    assert (status, finding in out, "NOT verified" in out) == (1, True, True)


def test_a_false_result_in_a_sound_chain_is_found(case, verify):
    run = case.runs[1]
    raw = run.result.log10_lr - 3
    false = replace(run.result, log10_lr=raw, calibrated=calibration().apply(raw, 10))
    status, out = verify(case.after(edits.record_run(case, run.inputs, [false], calibration())))
    assert (status, "Record: intact" in out) == (3, True)
    assert "OPEN   Run 2, elastic model by particles: not reproduced" in out


def test_an_image_that_is_not_the_imported_one_is_found(verify):
    impression, files = imported(finger(0))
    other = replace(impression, image=255 - impression.image, label="a\nok     b")
    status, out = verify(added(Case(), Role.PRINT, other, files)[0])
    assert status == 3
    assert "OPEN   The image of print “a\\nok     b” is not found" in out


def test_last_digits_and_sampling_noise_are_allowed_but_told_apart(case):
    stored = replace(case.runs[1].result, mc_error=0.03)

    def against(gap, **fields):
        finding = judged(
            "Run", stored, replace(stored, log10_lr=stored.log10_lr + gap, **fields), "1"
        )
        return finding.ok, "not identical" in finding.text

    assert against(1e-9) == (True, False)
    assert against(0.1) == (True, True)
    assert against(0.3) == (False, False)
    assert against(0, pairs=()) == (False, False)
    # Four standard errors of the difference, however small the fresh error is.
    assert against(0.119, mc_error=0.001) == (True, True)
    assert against(0.121, mc_error=0.001) == (False, False)


@pytest.mark.parametrize("error", [MemoryError(), EOFError("Ran out of input"), InputError("No.")])
def test_a_failed_computation_is_not_tampering(case, verify, monkeypatch, error):
    monkeypatch.setattr("fpstation.inference.run.Computation.__iter__", Mock(side_effect=error))
    status, out = verify(case)
    assert (status, out.count("cannot be recomputed")) == (3, 2)
    assert "Record: intact" in out
    assert not {"FAILED", "altered", "damaged"} & set(out.replace(".", " ").split())


def test_the_record_is_judged_even_if_the_samplers_cannot_be_loaded(case, verify, monkeypatch):
    monkeypatch.setitem(sys.modules, "fpstation.case.reproduction", None)
    status, out = verify(case)
    assert (status, "Record: intact" in out, "could not be checked" in out) == (3, True, True)


@pytest.mark.parametrize("later", [{"revision": 99}, {"model": "of a later release"}])
def test_a_computation_of_a_later_release_is_not_tampering(case, verify, later):
    run = case.runs[1]
    vars(settings := replace(run.result.settings)).update(later)
    result = replace(run.result, settings=settings, calibrated=None)
    status, out = verify(case.after(edits.record_run(case, run.inputs, [result])))
    assert (status, "Record: intact" in out, out.count("is reproduced")) == (3, True, 2)
    assert ("used revision 99" in out) == ("revision" in later)


def test_a_file_that_is_no_case_exits_with_2(tmp_path, capsys):
    (path := tmp_path / "notes.txt").write_text("not a case at all, but long enough to tell" * 9)
    assert main(["verify", str(path)]) == 2
    assert "notes.txt: not an fpstation case" in capsys.readouterr().err
