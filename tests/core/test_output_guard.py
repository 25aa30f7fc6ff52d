"""No command writes over a case or over one of its inputs, and each says why."""

import hashlib
import shutil
from pathlib import Path

import pytest

from fpstation.cli.main import main
from fpstation.core import InputError
from fpstation.core.files import write_atomically
from fpstation.core.output_guard import check_output
from fpstation.core.resources import resource

CASE = Path(__file__).parents[1] / "case" / "version-1.fpcase"
WRITERS = [
    "batch pairs.csv --out {}",
    "convert mark.csv {} --to csv",
    "compare print.csv mark.csv --report {}",
    "fit pairs.csv --out {}",
    "report other.fpcase --out {}",
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"{40 * k},{9 * k * k},{50 * k},ending\n" for k in range(6))
    for name in ("print.csv", "mark.csv", "scan.png"):
        Path(name).write_text("x,y,angle,type\n" + rows)
    Path("pairs.csv").write_text("print,mark,mated,mark_image\nprint.csv,mark.csv,1,scan.png\n")
    shutil.copyfile(CASE, "other.fpcase")
    shutil.copyfile(resource("parameters", "elastic.json"), "own.json")
    shutil.copyfile(resource("calibration", "elastic.json"), "calibration.json")


def refused(command, name, capsys):
    before = Path(name).read_bytes()
    assert main(command.format(name).split()) == 2
    assert Path(name).read_bytes() == before
    return capsys.readouterr().err


@pytest.mark.parametrize("command", WRITERS)
@pytest.mark.parametrize("name", ["burglary.fpcase", "a-case-renamed.csv"])
def test_a_case_is_never_replaced(command, name, capsys):
    shutil.copyfile(CASE, name)
    assert f"{name}: this is a case file" in refused(command, name, capsys)


@pytest.mark.parametrize(
    ("command", "name", "cause"),
    [
        ("batch pairs.csv --out {}", "pairs.csv", "the list of pairs"),
        ("batch pairs.csv --out {}", "mark.csv", "the mark named in pairs.csv, line 2"),
        ("batch pairs.csv --out {}", "scan.png", "the mark’s image named in pairs.csv"),
        ("batch pairs.csv --parameters own.json --out {}", "own.json", "the parameter file"),
        ("batch pairs.csv --calibration {0} --out {0}", "calibration.json", "the calibration"),
        ("fit pairs.csv --out {}", "print.csv", "the print named in pairs.csv"),
        ("compare print.csv mark.csv --report {}", "print.csv", "the print,"),
        ("convert mark.csv {}", "mark.csv", "the input file"),
    ],
)
def test_an_input_is_never_replaced(command, name, cause, capsys):
    assert f"{name}: this is {cause}" in refused(command, name, capsys)


def test_an_input_is_known_by_any_of_its_names(capsys):
    Path("alias.csv").hardlink_to("mark.csv")
    assert "this is the mark named" in refused("batch pairs.csv --out {}", "alias.csv", capsys)


@pytest.mark.parametrize("command", WRITERS[:2])
def test_an_earlier_output_is_replaced(command):
    for _ in range(2):
        assert main(command.format("out.csv").split()) == 0


@pytest.mark.parametrize("name", ["damaged.fpcase", "DAMAGED.FPCASE", "open.fpcase-journal"])
def test_no_write_at_all_replaces_a_damaged_case_or_a_journal(name):
    Path(name).write_bytes(b"\0" * 200)
    with pytest.raises(InputError, match="case file"):
        write_atomically(name, b"%PDF")
    assert Path(name).read_bytes() == b"\0" * 200


def test_an_imported_file_is_known_by_its_content():
    imported = {hashlib.sha256(Path("mark.csv").read_bytes()).hexdigest()}
    check_output("pairs.csv", imported=imported)
    with pytest.raises(InputError, match="imported into the case"):
        check_output("mark.csv", imported=imported)


@pytest.mark.parametrize("model", ["elastic", "published"])
def test_a_list_named_twice_is_refused_by_both_fits(model, capsys):
    assert main(f"fit pairs.csv ./pairs.csv --model {model} --out new.json".split()) == 2
    assert "named twice" in capsys.readouterr().err
