"""The ridges model on the command line, and in a case."""

import csv
import json
from dataclasses import replace

import pytest
from PIL import Image

from fpstation import load
from fpstation.calibration import old_rule
from fpstation.calibration.calibration import load_calibration
from fpstation.calibration.map import CalibrationMap
from fpstation.case import CaseFile, Role, edits
from fpstation.cli.main import main
from fpstation.fitting.scores import Tally
from fpstation.formats import write
from fpstation.models.parameter_file import default_parameters, load_parameters
from fpstation.validation import assessment
from tests.ridges.pictures import pair, ridges, small

FINGERS = 3, 4
HEADER = "print,print_image,mark,mark_image,mated"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ridges")
    for seed in FINGERS:
        print, mark = pair(seed)
        for name, each in ((f"p{seed}", print), (f"m{seed}", small(mark))):
            write(replace(each, image=None), folder / f"{name}.csv")
            Image.fromarray(each.image).save(folder / f"{name}.png", dpi=(500, 500))
    return folder


def listing(path, repeats=1, more=()):
    rows = [f"p{p}.csv,p{p}.png,m{m}.csv,m{m}.png,{int(p == m)}" for p in FINGERS for m in FINGERS]
    path.write_text("\n".join([HEADER, *rows * repeats, *more]))
    return str(path)


def test_a_batch_gives_the_figures_of_compare_and_names_a_missing_image(folder, capsys):
    pairs, out = listing(folder / "batch.csv", more=["p3.csv,p3.png,m3.csv,,1"]), folder / "out.csv"
    assert main(["batch", pairs, "--out", str(out), "--model", "ridges", "--jobs", "1"]) == 0
    rows = rows_in(out)
    files = [str(folder / name) for name in ("p3.csv", "m3.csv", "p3.png", "m3.png")]
    capsys.readouterr()
    flags = "--print-image", files[2], "--mark-image", files[3], "--model", "ridges", "--json"
    assert main(["compare", *files[:2], *flags]) == 0
    single = json.loads(capsys.readouterr().out)
    assert single["ridges"]["added"] > 3
    for name in ("log10_lr", "mc_error", "calibrated_log10_lr"):
        assert float(rows[0][name]) == single[name]
    assert "mark_image" in rows[-1]["error"]
    assert main(["compare", *files[:2], "--model", "ridges"]) == 2
    assert "the print has no image" in capsys.readouterr().err


def rows_in(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_validate_measures_the_figures_that_compare_and_batch_report(folder, monkeypatch):
    """Two fingers carry no calibration, so a map whose bounds no pair reaches stands in."""
    gentle = CalibrationMap((3, 50), (-50.0, 50.0), ((-2.0, 2.0), (-3.0, 3.0)), -5.0, 5.0)
    monkeypatch.setattr(assessment, "fit_map", lambda _: gentle)
    out, words = folder / "validation", ["--model", "ridges", "--jobs", "1"]
    for role in ("mark", "print"):
        rows = (f"{role[0]}{n}.csv,{role[0]}{n}.png,{n}" for n in FINGERS)
        (folder / f"{role}s.csv").write_text("\n".join([f"{role},{role}_image,finger", *rows]))
    lists = "--marks", str(folder / "marks.csv"), "--prints", str(folder / "prints.csv")
    assert main(["validate", *lists, "--out", str(out), *words]) == 0
    sample = rows_in(out / "sample.csv")
    # A print's pairs stand together, so that its ridges are read once.
    assert [row["print_finger"] for row in sample] == ["3", "3", "4", "4"]

    own = out / "calibration.json"
    words += ["--calibration", str(own), "--out", str(out / "batch.csv")]
    assert main(["batch", str(out / "sample.csv"), *words]) == 0
    by_batch = [float(row["calibrated_log10_lr"]) for row in rows_in(out / "batch.csv")]
    measured = json.loads((out / "validation.json").read_text())["overall"]["figures"]
    sides = [[load(row[r], image=row[f"{r}_image"]) for r in ("print", "mark")] for row in sample]
    for kind, calibration in (("shipped", "shipped"), ("calibrated", load_calibration(own))):
        reported = [ridges(*each, calibration=calibration).calibrated_log10_lr for each in sides]
        tally = Tally.of(reported, [row["mated"] == "1" for row in sample])
        assert measured[kind]["cllr"]["value"] == pytest.approx(tally.cllr(), rel=1e-9)
    assert by_batch == reported


def test_a_fit_keeps_the_elastic_parameters_and_learns_from_its_pairs(folder):
    pairs, out = listing(folder / "fit.csv", repeats=15), folder / "fitted.json"
    assert main(["fit", pairs, "--out", str(out), "--model", "ridges"]) == 0
    fitted, mark = load_parameters(out), small(pair(3)[1])
    assert fitted.elastic() == default_parameters("elastic")
    mate, other = (ridges(pair(seed)[0], mark, parameters=fitted) for seed in FINGERS)
    assert mate.by_ridges > 0 > other.by_ridges
    assert mate.calibrated is None


def test_a_case_keeps_and_verifies_a_result(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("fpstation.case.file.untitled_folder", lambda: tmp_path)
    print, mark = pair()
    mark = replace(small(mark), region=((100, 100), (230, 110), (220, 240), (90, 230)))
    with CaseFile.new() as file:
        for role, impression in ((Role.MARK, mark), (Role.PRINT, print)):
            file.apply(edits.add_item(file.case, role, impression, ()))
        inputs = file.case.inputs(file.case.marks[0].id, file.case.prints[0].id)
        result = ridges(*file.case.impressions(inputs))
        assert result.ridges == ridges(print, mark).ridges
        file.apply(edits.record_run(file.case, inputs, [result]))
        file.save_as(tmp_path / "a.fpcase")
    assert main(["verify", str(tmp_path / "a.fpcase")]) == 0
    assert "ridges model by particles: log10 Λ" in capsys.readouterr().out


@pytest.mark.parametrize("revision", [2, 3])
def test_a_brief_run_verifies_and_only_an_old_one_takes_the_larger_figure(
    tmp_path, monkeypatch, revision
):
    monkeypatch.setattr("fpstation.case.file.untitled_folder", lambda: tmp_path)
    print, mark = pair()
    with CaseFile.new() as file:
        for role, impression in ((Role.MARK, mark), (Role.PRINT, print)):
            file.apply(edits.add_item(file.case, role, impression, ()))
        inputs = file.case.inputs(file.case.marks[0].id, file.case.prints[0].id)
        result = ridges(*file.case.impressions(inputs), revision=revision)
        assert old_rule.gave(result.calibrated) == (revision == 2)
        assert "minutiae alone" not in old_rule.shown_source(result.calibrated)
        file.apply(edits.record_scores(file.case, [(inputs, result)]))
        file.save_as(tmp_path / "a.fpcase")
    assert main(["verify", str(tmp_path / "a.fpcase")]) == 0
